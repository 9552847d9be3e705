//! The units of prices and of carbon. One that is not known is never taken for another.

use std::str::FromStr;

use crate::OptionError;
use crate::error::Quoted;
use crate::options::choose;
use crate::table::Name;

pub(super) const CURRENCY_SIGNS: [char; 6] = ['€', '$', '£', '¥', '₹', '₩'];
const HUNDREDTHS: &str =
    "c ct cts cent cents centimes eurocent eurocents snt p pence öre øre ore rp";
const MONEY: &str = "price cost tariff eur euro euros usd dollar dollars gbp chf dkk nok sek kr pln zł czk huf ron \
    bgn try aud cad nzd sgd jpy cny inr krw brl mxn zar";

/// The spellings of each mass, and its grams. A ton may be short or metric, and so is not here.
const MASSES: [(&str, f64); 4] =
    [("g gram grams", 1.0), ("kg", 1e3), ("lb lbs pounds", 453.59237), ("t tonne tonnes", 1e6)];

/// What turns a file's numbers into money or grams for a kWh, or into watts or joules. Dividing keeps 41.88 for a MWh as near as can be.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Scale {
    pub times: f64,
    pub over: f64,
    pub words: String,
}

impl Scale {
    pub(super) fn apply(&self, value: f64) -> f64 {
        value * self.times / self.over
    }
}

/// What a tariff's numbers are the price of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TariffUnit {
    /// `per-kWh`
    PerKwh,
    /// `cents-per-kWh`: hundredths, of any currency.
    CentsPerKwh,
    /// `per-MWh`
    PerMwh,
}

impl TariffUnit {
    /// The money for a kWh at this `price`.
    pub fn for_a_kwh(self, price: f64) -> f64 {
        self.scale().apply(price)
    }

    pub(super) fn scale(self) -> Scale {
        let (over, words) = match self {
            Self::PerKwh => (1.0, "for a kWh"),
            Self::CentsPerKwh => (100.0, "in cents for a kWh"),
            Self::PerMwh => (1000.0, "for a MWh"),
        };
        Scale { times: 1.0, over, words: words.into() }
    }
}

impl FromStr for TariffUnit {
    type Err = OptionError;

    fn from_str(name: &str) -> Result<Self, OptionError> {
        let choices: &[(&[&str], Self)] = &[
            (&["per-kWh"], Self::PerKwh),
            (&["cents-per-kWh"], Self::CentsPerKwh),
            (&["per-MWh"], Self::PerMwh),
        ];
        choose(name, "a unit of prices", choices)
    }
}

/// A unit of carbon intensity, which is g, kg, t or lb for a kWh or a MWh: `"lb/MWh".parse()`.
#[derive(Debug, Clone, PartialEq)]
pub struct CarbonUnit(pub(super) Scale);

impl CarbonUnit {
    /// The grams for a kWh at this `intensity`.
    pub fn for_a_kwh(&self, intensity: f64) -> f64 {
        self.0.apply(intensity)
    }
}

impl FromStr for CarbonUnit {
    type Err = OptionError;

    fn from_str(name: &str) -> Result<Self, OptionError> {
        of_carbon(name).map(Self).ok_or_else(|| {
            OptionError(format!(
                "{} is not a unit of carbon; write g, kg, t or lb over kWh or MWh, as in lb/MWh",
                Quoted(name)
            ))
        })
    }
}

/// What `text` has before its one unit of energy, that unit, and the kWh in it.
pub(super) fn ratio(text: &str) -> Option<(&str, &'static str, f64)> {
    let lower = text.to_ascii_lowercase();
    let (at, energy, kwh) = match (lower.find("kwh"), lower.find("mwh")) {
        (Some(at), None) => (at, "kWh", 1.0),
        (None, Some(at)) => (at, "MWh", 1000.0),
        _ => return None,
    };
    let separators = [' ', '/', '_', '-'];
    let end = lower[..at].trim_end_matches(separators).trim_end_matches("per").len();
    Some((text[..end].trim_end_matches(separators), energy, kwh))
}

fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

pub(super) fn is_money(word: &str) -> bool {
    is_among(word, MONEY)
}

pub(super) fn of_prices(text: &str) -> Option<Scale> {
    let (money, energy, _) = ratio(text)?;
    let words = Name::new(money).words;
    let last = words.last().map_or("", String::as_str);
    // The letters that touch a sign are a country's, as in US$, or a multiple, as in c€ and k€.
    let letters = money
        .strip_suffix(CURRENCY_SIGNS)
        .and_then(|rest| rest.rsplit(|c: char| !c.is_alphabetic()).next());
    let is_hundredth = money.ends_with('¢')
        || money.ends_with("GBp")
        || letters.map_or(is_among(last, HUNDREDTHS), |letters| letters == "c")
        || words.iter().any(|word| word.len() > 1 && is_among(word, HUNDREDTHS));
    let is_whole = letters.map_or(is_money(last), |letters| !["k", "M", "m"].contains(&letters));
    match (energy, is_hundredth, is_whole) {
        ("kWh", true, _) => Some(TariffUnit::CentsPerKwh.scale()),
        ("kWh", false, true) => Some(TariffUnit::PerKwh.scale()),
        (_, false, true) => Some(TariffUnit::PerMwh.scale()),
        _ => None,
    }
}

pub(super) fn of_carbon(text: &str) -> Option<Scale> {
    let (mass, energy, over) = ratio(text)?;
    let words = Name::new(&mass.replace('₂', "2")).words;
    let mut masses = words.iter().filter_map(|word| word.split("co2").next());
    let mass = masses.rfind(|word| !["", "e", "eq", "of"].contains(word))?;
    let (names, times) = MASSES.into_iter().find(|known| is_among(mass, known.0))?;
    Some(Scale { times, over, words: format!("in {}/{energy}", names.split(' ').next()?) })
}
