//! Text from files that must not reach a terminal as it is.

/// Whether `c` can move the cursor, start an escape sequence or a new line, or reorder the text around it.
#[inline]
pub fn can_drive_terminal(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}
