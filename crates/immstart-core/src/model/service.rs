//! A problem's targets, and which of them each job is under.

use crate::setting;
use crate::{Jobs, ModelError, Target, message};

/// Targets that fit some jobs.
#[derive(Debug, PartialEq)]
pub(crate) struct Service {
    pub targets: Vec<Target>,
    /// For each target, the jobs that may miss it.
    pub allowed: Vec<usize>,
    /// For the jobs without a class, and then for each class.
    scopes: Vec<Scope>,
}

/// The positions of the targets that the jobs of one class are under.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Scope {
    pub latency: Option<usize>,
    pub deadlines: Vec<usize>,
    pub rejections: Vec<usize>,
}

impl Service {
    pub(super) fn new(jobs: &Jobs, targets: Vec<Target>) -> Result<Self, ModelError> {
        let classes = jobs.classes();
        let mut sizes = vec![0; classes.len() + 1];
        (0..jobs.len()).for_each(|index| sizes[jobs.columns().class.slot(index)] += 1);
        let (mut scopes, mut allowed) = (vec![Scope::default(); sizes.len()], Vec::new());
        for (nth, target) in targets.iter().enumerate() {
            let covered = match target.class() {
                None => 0..sizes.len(),
                Some(class) => {
                    let number = classes.iter().position(|name| name == class);
                    let number = number.ok_or_else(|| no_such_class(target, classes))?;
                    number + 1..number + 2
                }
            };
            allowed.push(target.allowed_among(sizes[covered.clone()].iter().sum()));
            for scope in &mut scopes[covered] {
                if target.is_deadline() {
                    scope.deadlines.push(nth);
                } else if target.longest(1.0).is_none() {
                    scope.rejections.push(nth);
                } else if let Some(other) = scope.latency.replace(nth) {
                    let message = format!(
                        "some jobs are under both {} and {target}, but a job can be under only one latency target \
                         besides p100; drop one, or give each class its own",
                        targets[other]
                    );
                    return Err(ModelError::conflict(setting::target, message));
                }
            }
        }
        Ok(Self { targets, allowed, scopes })
    }

    #[inline]
    pub(crate) fn scope(&self, jobs: &Jobs, index: usize) -> &Scope {
        &self.scopes[jobs.columns().class.slot(index)]
    }

    /// The longest that a job with this `work` may take under all the `targets` at these positions.
    #[inline]
    pub(crate) fn longest(&self, targets: &[usize], work: f64) -> f64 {
        let limits = targets.iter().filter_map(|&nth| self.targets[nth].longest(work));
        limits.fold(f64::INFINITY, f64::min)
    }

    pub(super) fn allows_rejections(&self) -> bool {
        self.scopes.iter().any(|scope| !scope.rejections.is_empty())
    }

    pub(super) fn allows_lateness(&self) -> bool {
        self.scopes.iter().any(|scope| scope.latency.is_some())
    }
}

impl Scope {
    pub(crate) fn all(&self) -> impl Iterator<Item = usize> + '_ {
        self.latency.iter().chain(&self.deadlines).chain(&self.rejections).copied()
    }
}

fn no_such_class(target: &Target, classes: &[String]) -> ModelError {
    let remedy = match classes {
        [] => message!("take classes from a column with {}", setting::column.to("class=NAME")),
        _ if classes.len() > 30 => format!("the classes are {:?} and more", &classes[..30]).into(),
        _ => format!("the classes are {classes:?}").into(),
    };
    ModelError::conflict(
        setting::target,
        message!("the target {target} is for a class that no job has; {}", remedy),
    )
}
