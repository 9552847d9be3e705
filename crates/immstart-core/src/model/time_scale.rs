//! The units of time, which files, flags and targets share.

/// A unit of time.
#[derive(Debug, Clone, Copy)]
pub struct TimeScale {
    /// Its symbol, and then its other spellings.
    pub names: &'static [&'static str],
    /// Its length.
    pub nanoseconds: i64,
}

impl TimeScale {
    /// Every unit, rising.
    pub const ALL: [Self; 7] = [
        Self::new(&["ns", "nsec", "nanos", "nanoseconds"], 1),
        Self::new(&["us", "µs", "μs", "usec", "micros", "microseconds"], 1_000),
        Self::new(&["ms", "msec", "millis", "milliseconds"], 1_000_000),
        Self::new(&["s", "sec", "secs", "second", "seconds"], 1_000_000_000),
        Self::new(&["min", "mins", "minutes"], 60_000_000_000),
        Self::new(&["h", "hr", "hrs", "hours"], 3_600_000_000_000),
        Self::new(&["d", "days"], 86_400_000_000_000),
    ];

    const fn new(names: &'static [&'static str], nanoseconds: i64) -> Self {
        Self { names, nanoseconds }
    }

    /// Whether `name` is one of its own, in any letter case.
    pub fn is_named(self, name: &str) -> bool {
        self.names.iter().any(|known| known.eq_ignore_ascii_case(name.trim()))
    }

    /// The unit that `symbol` means after a number. An m is minutes there; in a column's name it could be anything.
    pub fn after_number(symbol: &str) -> Option<Self> {
        let name = if symbol == "m" { "min" } else { symbol };
        Self::ALL.into_iter().find(|unit| unit.is_named(name))
    }

    /// The seconds in so many of it. It divides where it can: 0.001 is not exact, and 1000 is.
    #[inline]
    pub fn to_seconds(self, amount: f64) -> f64 {
        match self.nanoseconds as f64 {
            1e9 => amount,
            unit if unit < 1e9 => amount / (1e9 / unit),
            unit => amount * (unit / 1e9),
        }
    }
}
