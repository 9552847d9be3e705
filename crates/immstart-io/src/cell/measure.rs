//! Measurements with their unit in the cell, as `nvidia-smi` writes them.

use super::number::is_number;

/// What to multiply and then divide by for the base unit. Dividing keeps milliwatts exact.
pub(crate) type Scale = (f64, f64);

/// The spellings of each unit, in lower case, with its scale.
pub(crate) type Units = &'static [(&'static [&'static str], Scale)];

pub(crate) const WATTS: Units = &[
    (&["mw", "milliwatts"], (1.0, 1e3)),
    (&["uw", "µw", "μw", "microwatts"], (1.0, 1e6)),
    (&["kw", "kilowatts"], (1e3, 1.0)),
    (&["w", "watt", "watts"], (1.0, 1.0)),
];
pub(crate) const JOULES: Units = &[
    (&["mj", "millijoules"], (1.0, 1e3)),
    (&["uj", "µj", "μj", "microjoules"], (1.0, 1e6)),
    (&["kj", "kilojoules"], (1e3, 1.0)),
    (&["mwh"], (3.6, 1.0)),
    (&["kwh"], (3.6e6, 1.0)),
    (&["wh"], (3600.0, 1.0)),
    (&["j", "joule", "joules"], (1.0, 1.0)),
];
const LEVELS: &[&str] = &["hz", "khz", "mhz", "ghz", "flops", "mflops", "gflops", "tflops", "%"];

/// The number in `cell`, and the unit after it.
pub(crate) fn with_unit(cell: &str) -> (&str, &str) {
    let number = cell.trim_end_matches(|c: char| c.is_alphabetic() || c == '%');
    if number.is_empty() { (cell, "") } else { (number.trim_end(), &cell[number.len()..]) }
}

/// The symbols in which only the capital M tells mega from milli.
pub(crate) const MEGA: [&str; 3] = ["MW", "MJ", "MWh"];

pub(crate) fn scale_of(unit: &str, units: Units) -> Option<Scale> {
    let (times, over) = units.iter().find(|known| known.0.contains(&&*unit.to_lowercase()))?.1;
    Some(if MEGA.iter().any(|mega| unit.starts_with(mega)) {
        (times * 1e9 / over, 1.0)
    } else {
        (times, over)
    })
}

/// The last of `units` that a column's `name` has as a word, as in `energy_kwh`, `Power (MW)` or `powerKW`.
pub(crate) fn unit_in(name: &str, units: Units) -> Option<(String, Scale)> {
    let mut words = Vec::<String>::new();
    for word in name.split(|c: char| !c.is_alphabetic()) {
        // A prefix that stands apart, as in `k_wh`, still counts.
        let prefix = words.pop_if(|last| ["k", "K", "m", "M"].contains(&last.as_str()));
        let mut humps = word.match_indices(char::is_uppercase).map(|(at, _)| at);
        let hump = humps.rfind(|&at| at > 2 && word[..at].ends_with(char::is_lowercase));
        // In `energykWh` the k is the unit's.
        let start = hump.map_or(0, |at| {
            at - usize::from(word[..at].ends_with('k') && word[at..].starts_with('W'))
        });
        words.push(prefix.unwrap_or_default() + &word[start..]);
    }
    words.into_iter().rev().find_map(|word| scale_of(&word, units).map(|scale| (word, scale)))
}

/// Whether `word` is a unit of power, of energy, or of the levels at which those are measured.
pub(crate) fn is_unit(word: &str) -> bool {
    scale_of(word, WATTS).or(scale_of(word, JOULES)).is_some()
        || LEVELS.contains(&&*word.to_lowercase())
}

pub(super) fn is_measurement(cell: &str) -> bool {
    let (number, unit) = with_unit(cell);
    !unit.is_empty() && is_number(number) && is_unit(unit)
}
