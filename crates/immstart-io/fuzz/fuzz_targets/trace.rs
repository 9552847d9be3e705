//! Any bytes give an error or jobs, and the jobs survive being saved. A first line `?…` holds options.
#![no_main]

use immstart_io::{ReadOptions, Source, Syntax};

/// Sets the first option that can take `word`.
fn with_option(mut options: ReadOptions, word: &str) -> ReadOptions {
    if let Some(delimiter) = word.strip_prefix('!') {
        options.delimiter = delimiter.parse().ok();
    } else if let Some(width) = word.strip_prefix('<') {
        options.trim_to = Some(width.parse().unwrap_or(usize::MAX));
    } else if let Ok(column) = word.parse() {
        options.column.push(column);
    } else if let Ok(format) = word.parse() {
        options.format = Some(format);
    } else if let Ok(unit) = word.parse() {
        options.time_unit = Some(unit);
    } else if let Ok(release) = word.parse() {
        options.release = Some(release);
    } else if let Ok(formula) = word.parse() {
        options.work_from = Some(formula);
    }
    options
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (words, file) = match bytes.iter().position(|&byte| byte == b'\n') {
        Some(end) if bytes[0] == b'?' => {
            (String::from_utf8_lossy(&bytes[1..end]), &bytes[end + 1..])
        }
        _ => ("".into(), bytes),
    };
    let trace = match words
        .split('&')
        .fold(ReadOptions::new(), with_option)
        .read(Source::new("file", file))
    {
        Ok(trace) => trace,
        Err(error) => return assert!(!error.to_string().contains(char::is_control)),
    };
    assert!(!trace.notes.iter().any(|note| note.to_string().contains(char::is_control)));
    for syntax in [Syntax::Csv, Syntax::Json, Syntax::Ron] {
        let mut saved = Vec::new();
        immstart_io::write(&mut saved, syntax, &trace.instance).unwrap();
        let options = ReadOptions::new();
        let again = options.read(Source::new("saved", saved.as_slice())).unwrap();
        assert_eq!(again.instance.jobs, trace.instance.jobs, "{}", String::from_utf8_lossy(&saved));
    }
});
