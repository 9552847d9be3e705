//! Fits `static + dynamic·s^α` to measurements by least squares.
//!
//! For a given α the law is linear in the other two, so only α is searched: on a grid, since the error need not have
//! one valley, and then by Brent's method. The law is kept to those that a power model allows.

use crate::setting;
use crate::{Note, Spelling, Spelt};
use std::io::{self, Write};

use immstart_core::{Message, ModelError, PowerModel, message};
use nalgebra::{DMatrix, DVector};
use serde::Serialize;

use super::PowerTable;
use crate::document::{Annotations, Content, Document, tree};
use crate::table::output::write_table;

const LEAST_ALPHA: f64 = 1.001;
const MOST_ALPHA: f64 = 20.0;
/// The error at one level, as a share of its watts, past which the law misleads.
const TOLERATED: f64 = 0.05;

/// The power law nearest to a table, and how near it is.
///
/// ```
/// use immstart_io::PowerFit;
///
/// let fit = PowerFit::of(&[(500.0, 21.25), (1000.0, 30.0), (1500.0, 53.75), (2000.0, 100.0)], None)?;
/// assert!((fit.alpha - 3.0).abs() < 1e-6 && (fit.static_power - 20.0).abs() < 1e-4);
/// assert!(!fit.prefer_table);
/// # Ok::<(), immstart_io::FitError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PowerFit {
    /// The watts at any speed; never negative.
    pub static_power: f64,
    /// The further watts at the reference level.
    pub dynamic_power: f64,
    /// The exponent, from 1.001 to 20.
    pub alpha: f64,
    /// The level that is speed 1.
    pub reference_level: f64,
    /// The root of the mean squared error, in watts.
    pub rms_error: f64,
    /// The largest error at one measurement, as a share of its watts.
    pub worst_relative_error: f64,
    /// The number of distinct levels.
    pub levels: usize,
    /// Whether the table is the better model; [`advice`](Self::advice) says why.
    pub prefer_table: bool,
}

/// Why no law can be fitted.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum FitError {
    /// Three numbers cannot be found from fewer levels.
    #[error(
        "a fit needs at least 3 distinct levels, and there are {levels}; measure more, or use the table as it is"
    )]
    TooFewLevels {
        /// The number of distinct levels.
        levels: usize,
    },
    /// A level or the reference level is not positive, or watts are negative.
    #[error("{value} cannot be a level or a power; levels must be positive, and watts 0 or more")]
    OutOfRange {
        /// The value given.
        value: f64,
    },
    /// The best law has no dynamic power.
    #[error("{}", self.message().spelt(Spelling::Flags))]
    NotRising,
    /// Speeds were measured, but not at the reference level.
    #[error(
        "no speed was measured at the reference level, {level}; give one of the table's levels"
    )]
    NoSuchLevel {
        /// The reference level.
        level: f64,
    },
}

impl FitError {
    /// What it displays, for any spelling of the settings.
    pub fn message(&self) -> Message {
        match self {
            Self::NotRising => message!(
                "power does not rise with speed, so no law fits; use the table as it is, with {}",
                setting::power_table
            ),
            other => other.to_string().into(),
        }
    }
}

impl PowerFit {
    /// Fits rows of (level, watts), with speeds relative to `reference_level`: by default the fastest.
    ///
    /// # Errors
    /// If a value is out of range, there are fewer than three levels, or power does not rise with speed.
    pub fn of(rows: &[(f64, f64)], reference_level: Option<f64>) -> Result<Self, FitError> {
        let mut levels: Vec<f64> = rows.iter().map(|row| row.0).collect();
        let bad_level = levels
            .iter()
            .copied()
            .chain(reference_level)
            .find(|level| !(1e-100..=1e100).contains(level));
        if let Some(value) =
            bad_level.or(rows.iter().map(|row| row.1).find(|watts| !(0.0..=1e100).contains(watts)))
        {
            return Err(FitError::OutOfRange { value });
        }
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        let [_, _, .., fastest] = levels[..] else {
            return Err(FitError::TooFewLevels { levels: levels.len() });
        };

        let speeds = DVector::from_iterator(rows.len(), rows.iter().map(|row| row.0 / fastest));
        let watts = DVector::from_iterator(rows.len(), rows.iter().map(|row| row.1));
        let alpha = best_alpha(|alpha| Linear::fit(&speeds, &watts, alpha).errors.norm());
        let law = Linear::fit(&speeds, &watts, alpha);
        if law.dynamic_power <= 1e-9 * watts.max() {
            return Err(FitError::NotRising);
        }
        let reference_level = reference_level.unwrap_or(fastest);
        let shares = law
            .errors
            .iter()
            .zip(&watts)
            .map(|(error, watts)| error.abs() / watts.max(1e-9 * law.dynamic_power));
        let fit = Self {
            static_power: law.static_power,
            dynamic_power: law.dynamic_power * (reference_level / fastest).powf(alpha),
            alpha,
            reference_level,
            rms_error: law.errors.norm() / (rows.len() as f64).sqrt(),
            worst_relative_error: shares.fold(0.0, f64::max),
            levels: levels.len(),
            prefer_table: false,
        };
        Ok(Self { prefer_table: fit.advice().is_some(), ..fit })
    }

    /// Fits the rows of `table`, whose speeds may have been measured. They are then relative to the mean of those at
    /// `reference_level`: by default the highest.
    ///
    /// # Errors
    /// As [`of`](Self::of), and if speeds were measured, but none at the reference level.
    pub fn of_table(table: &PowerTable, reference_level: Option<f64>) -> Result<Self, FitError> {
        if table.rows().all(|(level, speed, _)| level == speed) {
            return Self::of(table.levels(), reference_level);
        }
        let level =
            reference_level.unwrap_or_else(|| table.rows().map(|row| row.0).fold(0.0, f64::max));
        let speeds: Vec<_> = table.rows().filter(|row| row.0 == level).map(|row| row.1).collect();
        if speeds.is_empty() {
            return Err(FitError::NoSuchLevel { level });
        }
        let unit = speeds.iter().sum::<f64>() / speeds.len() as f64;
        let rows: Vec<_> = table.rows().map(|(_, speed, watts)| (speed / unit, watts)).collect();
        Ok(Self { reference_level: level, ..Self::of(&rows, Some(1.0))? })
    }

    /// Why the table is the better model, if it is.
    pub fn advice(&self) -> Option<String> {
        self.notice().map(|notice| notice.to_string())
    }

    /// That [`advice`](Self::advice) as a note.
    pub fn notice(&self) -> Option<Note> {
        let reason = if self.worst_relative_error > TOLERATED {
            format!("the law misses a level by {:.1}%", 100.0 * self.worst_relative_error)
        } else if self.alpha < 1.01 * LEAST_ALPHA {
            "power rises no faster than speed, which a law must".into()
        } else if self.alpha > 0.99 * MOST_ALPHA {
            "power rises more steeply than a law may".into()
        } else if self.levels == 3 {
            "a law can pass through any three levels, so its error says nothing".into()
        } else {
            return None;
        };
        let advice =
            message!("{reason}; the table is the better model, so use {}", setting::power_table);
        Some(Note::new("prefer-table", advice))
    }

    /// The law as a power model, with no limits on speed.
    ///
    /// # Errors
    /// If a reference level far from the table's took the dynamic power out of range.
    pub fn model(&self) -> Result<PowerModel, ModelError> {
        PowerModel::builder()
            .static_power(self.static_power)
            .dynamic_power(self.dynamic_power)
            .alpha(self.alpha)
            .build()
    }
}

fn best_alpha(error: impl Fn(f64) -> f64) -> f64 {
    const STEPS: i32 = 60;
    let at = |step: i32| {
        LEAST_ALPHA
            * (MOST_ALPHA / LEAST_ALPHA).powf(f64::from(step.clamp(0, STEPS)) / f64::from(STEPS))
    };
    let errors = (0..=STEPS).map(|step| (step, error(at(step))));
    let best = errors.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |best| best.0);
    let least = immstart_opt1d::brent(&error, at(best - 1), at(best + 1));
    least.map_or(at(best), |least| least.at).clamp(LEAST_ALPHA, MOST_ALPHA)
}

/// The best law for one α, with neither part negative.
struct Linear {
    static_power: f64,
    dynamic_power: f64,
    errors: DVector<f64>,
}

impl Linear {
    fn fit(speeds: &DVector<f64>, watts: &DVector<f64>, alpha: f64) -> Self {
        let rising = speeds.map(|speed| speed.powf(alpha));
        let qr = DMatrix::from_columns(&[rising.map(|_| 1.0), rising.clone()]).qr();
        let free = qr.r().solve_upper_triangular(&qr.q().tr_mul(watts));
        let (static_power, dynamic_power) = match free.map(|parts| (parts[0], parts[1])) {
            Some(parts @ (0.0.., 0.0..)) => parts,
            Some((..0.0, _)) => (0.0, rising.dot(watts) / rising.norm_squared()),
            _ => (watts.mean(), 0.0),
        };
        Self {
            static_power,
            dynamic_power,
            errors: (rising * dynamic_power).add_scalar(static_power) - watts,
        }
    }
}

impl Document for PowerFit {}

impl Content for PowerFit {
    fn tree(&self, extra: &Annotations) -> impl Serialize {
        tree!("power-fit", {
            r#static: self.static_power,
            dynamic: self.dynamic_power,
            alpha: self.alpha,
            reference_level: self.reference_level,
            rms_error: self.rms_error,
            worst_relative_error: self.worst_relative_error,
            levels: self.levels,
            prefer_table: self.prefer_table,
            notes: extra.saved_notes(),
        })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        write_table(
            out,
            [vec![
                ("static", self.static_power.into()),
                ("dynamic", self.dynamic_power.into()),
                ("alpha", self.alpha.into()),
                ("reference_level", self.reference_level.into()),
                ("rms_error", self.rms_error.into()),
                ("worst_relative_error", self.worst_relative_error.into()),
                ("levels", self.levels.into()),
                ("prefer_table", self.prefer_table.into()),
            ]],
        )
    }
}
