//! A job's own cost functions.

use std::fmt;
use std::sync::Arc;

pub(crate) type Function = Arc<dyn Fn(f64) -> f64 + Send + Sync>;

/// Closures that replace one job's QoS function, its power function, or both.
///
/// Nothing can be proved about an arbitrary function, so a result is called optimal only if every such cost is
/// declared [convex](Self::convex). Jobs with closures cannot be saved.
///
/// ```
/// use immstart_core::{CustomCost, Job};
///
/// let impatient = CustomCost::new().with_qos(|duration| duration * duration).convex();
/// let job = Job::new(0.0, 3.0).with_custom_cost(impatient);
/// assert!(job.custom_cost().is_some_and(CustomCost::is_convex));
/// ```
#[derive(Clone, Default)]
pub struct CustomCost {
    pub(crate) qos: Option<Function>,
    pub(crate) power: Option<Function>,
    breakpoints: Vec<f64>,
    convex: bool,
}

impl CustomCost {
    /// A cost that replaces nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Charges `qos(duration)`, times the job's weight. It must never fall as the duration grows.
    ///
    /// The argument is the time since the release, which keeps its precision however late the release is.
    #[must_use]
    pub fn with_qos(self, qos: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { qos: Some(Arc::new(qos)), ..self }
    }

    /// Draws `power(speed)` watts, times the job's power factor. The fleet still decides which speeds exist.
    #[must_use]
    pub fn with_power(self, power: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { power: Some(Arc::new(power)), ..self }
    }

    /// Declares that the QoS is convex in the duration and the power is convex in the speed.
    #[must_use]
    pub fn convex(self) -> Self {
        self.convex_between([])
    }

    /// Declares QoS and energy convex on each span of durations between `breakpoints`. At a breakpoint they may
    /// bend or jump; the breakpoint itself belongs to the span that it ends.
    #[must_use]
    pub fn convex_between(self, breakpoints: impl IntoIterator<Item = f64>) -> Self {
        let mut breakpoints: Vec<f64> = breakpoints.into_iter().collect();
        breakpoints.sort_by(f64::total_cmp);
        Self { breakpoints, convex: true, ..self }
    }

    /// Whether convexity was declared.
    pub fn is_convex(&self) -> bool {
        self.convex
    }

    /// The declared breakpoints, rising.
    pub fn breakpoints(&self) -> &[f64] {
        &self.breakpoints
    }
}

impl fmt::Debug for CustomCost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CustomCost")
            .field("convex", &self.convex)
            .field("breakpoints", &self.breakpoints)
            .finish_non_exhaustive()
    }
}

/// Closures are equal only to their own clones.
impl PartialEq for CustomCost {
    fn eq(&self, other: &Self) -> bool {
        let same = |a: &Option<Function>, b: &Option<Function>| match (a, b) {
            (Some(a), Some(b)) => Arc::ptr_eq(a, b),
            _ => a.is_none() && b.is_none(),
        };
        same(&self.qos, &other.qos)
            && same(&self.power, &other.power)
            && (self.convex, &self.breakpoints) == (other.convex, &other.breakpoints)
    }
}
