//! Work as a weighted sum of columns.

use std::str::FromStr;

use crate::OptionError;
use crate::error::Quoted;

/// A job's work in seconds, as a weighted sum of columns: `"ContextTokens*0.001 + GeneratedTokens/50 + 0.2".parse()`.
///
/// `$3` is the third column. A name with an operator in it goes in quotes.
#[derive(Debug, Clone, PartialEq)]
pub struct WorkFormula {
    /// Each column with its weight.
    pub(super) terms: Vec<(String, f64)>,
    pub(super) constant: f64,
}

enum Operand<'a> {
    Number(f64),
    Column(&'a str),
}

impl FromStr for WorkFormula {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        parse(text).map_err(|fault| {
            OptionError(format!(
                "{} {fault}; write a weighted sum of columns, such as 'A*0.001+B*0.02'",
                Quoted(text)
            ))
        })
    }
}

fn parse(text: &str) -> Result<WorkFormula, &'static str> {
    let mut formula = WorkFormula { terms: Vec::new(), constant: 0.0 };
    let mut rest = text.trim();
    while !rest.is_empty() {
        let mut weight = if rest.starts_with('-') { -1.0 } else { 1.0 };
        rest = rest.strip_prefix(['+', '-']).unwrap_or(rest);
        let (mut column, mut divides) = (None, false);
        loop {
            match operand(&mut rest)? {
                Operand::Number(number) if divides => weight /= number,
                Operand::Number(number) => weight *= number,
                Operand::Column(_) if divides => return Err("divides by a column"),
                Operand::Column(_) if column.is_some() => return Err("multiplies two columns"),
                Operand::Column(name) => column = Some(name),
            }
            divides = rest.starts_with('/');
            let Some(after) = rest.strip_prefix(['*', '/']) else { break };
            rest = after;
        }
        if !(rest.is_empty() || rest.starts_with(['+', '-'])) {
            return Err("lacks an operator");
        }
        if !weight.is_finite() {
            return Err("has a weight that is not a finite number");
        }
        match column {
            Some(name) => formula.terms.push((name.to_owned(), weight)),
            None => formula.constant += weight,
        }
    }
    if formula.terms.is_empty() && formula.constant <= 0.0 {
        Err("gives no work")
    } else {
        Ok(formula)
    }
}

/// Takes a number or a name off `rest`, with the blanks around it.
fn operand<'a>(rest: &mut &'a str) -> Result<Operand<'a>, &'static str> {
    let text = rest.trim_start();
    if let Some(quote @ ('"' | '\'' | '`')) = text.chars().next() {
        let (name, after) = text[1..].split_once(quote).ok_or("has a quote that is not closed")?;
        *rest = after.trim_start();
        return Ok(Operand::Column(name));
    }
    let is_exponent = |at: usize| {
        text[..at].strip_suffix(['e', 'E']).is_some_and(|digits| digits.parse::<f64>().is_ok())
    };
    let operator = text.match_indices(['+', '-', '*', '/']).find(|&(at, _)| !is_exponent(at));
    let (word, after) = text.split_at(operator.map_or(text.len(), |(at, _)| at));
    *rest = after;
    match word.trim_end() {
        "" => Err("lacks a column or a number beside an operator"),
        word if word.matches('(').count() != word.matches(')').count() => Err("has brackets"),
        word => Ok(word.parse().map_or(Operand::Column(word), Operand::Number)),
    }
}
