//! Numbers with either decimal mark, and with their digits grouped or not.

use crate::setting;
use std::borrow::Cow;

use immstart_core::message;

use super::Notation;
use crate::DecimalMark::{self, Comma, Point};
use crate::error::ReadErrorKind::{Ambiguous, Value};
use crate::error::{Quoted, Result};

impl Notation {
    /// The finite number in `cell`.
    #[inline]
    pub(crate) fn number(&self, cell: &str) -> Result<f64> {
        match self.plain_number(cell) {
            Some(number) => Ok(number),
            None => self.other_number(cell),
        }
    }

    /// The number in `cell`, if it is spelt as programs do.
    #[inline]
    pub(super) fn plain_number(&self, cell: &str) -> Option<f64> {
        let number = cell.parse().ok().filter(|number: &f64| number.is_finite());
        number.filter(|_| self.decimal_mark != Some(Comma) || !cell.contains('.'))
    }

    fn other_number(&self, cell: &str) -> Result<f64> {
        let shown = Quoted(cell);
        if let Some(number) = self.plain_text(cell).and_then(|plain| finite(&plain)) {
            return Ok(number);
        }
        Err(match (read(cell, Point), read(cell, Comma), self.decimal_mark) {
            (Some(grouped), Some(fraction), _) => Ambiguous.because(message!(
                "{shown} may be {grouped} or {fraction}; add {} or {}", setting::decimal.to("point"), setting::decimal.to("comma")
            )),
            (Some(_), None, _) => Value.because(format!(
                "{shown} has a decimal point, but the file is read with decimal commas; use one mark throughout"
            )),
            (None, Some(_), _) => Value.because(format!(
                "{shown} has a decimal comma, but the file is read with decimal points; use one mark throughout"
            )),
            _ if cell.is_empty() => Value.because("the value is missing; give a number"),
            _ if cell.parse::<f64>().is_ok() => {
                Value.because(format!("{shown} is not a finite number; correct or remove it"))
            }
            _ => Value.because(format!("{shown} is not a number; correct or remove it")),
        })
    }

    /// `cell` with a decimal point and no grouping, unless that is in doubt.
    pub(super) fn plain_text<'a>(&self, cell: &'a str) -> Option<Cow<'a, str>> {
        if self.plain_number(cell).is_some() {
            return Some(cell.into());
        }
        let mark = self.decimal_mark.or_else(|| mark_in(cell));
        respell(cell, mark.or((!cell.contains(',')).then_some(Point))?).map(Cow::from)
    }
}

/// The decimal mark, if `cell` is a number by one and not by the other.
pub(super) fn mark_in(cell: &str) -> Option<DecimalMark> {
    if !cell.contains(['.', ',']) {
        return None;
    }
    match (read(cell, Point), read(cell, Comma)) {
        (Some(_), None) => Some(Point),
        (None, Some(_)) => Some(Comma),
        _ => None,
    }
}

/// A number such as 1.234, unless another of `cells` shows what its point means.
pub(crate) fn doubtful_point<'a>(
    mut cells: impl Iterator<Item = &'a str> + Clone,
) -> Option<&'a str> {
    let is_settled = cells.clone().any(|cell| mark_in(cell).is_some());
    cells.find(|cell| !is_settled && cell.contains('.') && is_number(cell))
}

pub(super) fn is_number(cell: &str) -> bool {
    read(cell, Point).or_else(|| read(cell, Comma)).is_some()
}

fn read(cell: &str, mark: DecimalMark) -> Option<f64> {
    finite(&respell(cell, mark)?)
}

fn finite(plain: &str) -> Option<f64> {
    plain.parse().ok().filter(|number: &f64| number.is_finite())
}

/// `cell` as Rust reads numbers. Groups must have three digits each.
fn respell(cell: &str, mark: DecimalMark) -> Option<String> {
    let (mark, grouping) = if mark == Point { ('.', ',') } else { (',', '.') };
    let (sign, unsigned) = match cell.strip_prefix(['-', '\u{2212}']) {
        Some(unsigned) => ("-", unsigned),
        None => ("", cell),
    };
    let (whole, fraction) = match unsigned.split_once(mark) {
        Some((whole, fraction)) => (whole, format!(".{fraction}")),
        None => (unsigned, String::new()),
    };
    let separators = [grouping, ' ', '\u{A0}', '\u{202F}', '\'', '\u{2019}'];
    let mut groups = whole.split(separators);
    let first = groups.next()?;
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let is_well_grouped = first.len() == whole.len()
        || ((1..=3).contains(&first.len())
            && !first.starts_with('0')
            && groups.all(|group| group.len() == 3 && is_digits(group)));
    is_well_grouped.then(|| format!("{sign}{}{fraction}", whole.replace(separators, "")))
}
