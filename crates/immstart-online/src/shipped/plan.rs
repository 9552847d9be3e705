//! A shipped policy as data, which a search can vary and a user can be told.

use immstart_results::{AgeStep, PolicyParameters, Routing, SpeedStep};

use crate::{Arrival, Decision, OnTime, OwnBest, Policy, SpeedTable};

/// What a policy makes of its parameters, from the simplest to deploy.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rule {
    /// The reference level in the pool of the baseline, whatever follows.
    Recorded,
    /// Its one speed, or that of its table.
    Listed,
    /// That, unless the job's fee is less.
    WeighingFees,
    /// At least the table's speed, and then by age.
    Pace,
    OwnBest,
    OnTime,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Plan {
    pub rule: Rule,
    pub routing: Routing,
    pub parameters: PolicyParameters,
}

impl Plan {
    pub(crate) fn of(rule: Rule) -> Self {
        Self { rule, routing: Routing::Pack, parameters: PolicyParameters::default() }
    }

    pub(crate) fn recorded() -> Self {
        Self::of(Rule::Recorded).routed(Routing::Spread)
    }

    pub(crate) fn routed(self, routing: Routing) -> Self {
        Self { routing, ..self }
    }

    pub(crate) fn at(speed: f64) -> Self {
        Self::of(Rule::Listed).with(|it| it.speed = Some(speed))
    }

    pub(crate) fn with(&self, change: impl FnOnce(&mut PolicyParameters)) -> Self {
        let mut plan = self.clone();
        change(&mut plan.parameters);
        plan
    }

    pub(crate) fn with_timeout(&self, seconds: f64) -> Self {
        self.with(|it| it.timeout = seconds.is_finite().then_some(seconds))
    }

    pub(crate) fn with_table(&self, mut steps: Vec<SpeedStep>) -> Self {
        steps.dedup_by_key(|step| step.speed);
        self.with(|it| it.speed_table = steps)
    }

    pub(crate) fn policy(&self) -> impl Policy + '_ {
        let PolicyParameters { speed, speed_table, margin, late_if_saving, .. } = &self.parameters;
        let table =
            speed.map_or_else(|| SpeedTable::new(speed_table.clone()), SpeedTable::constant);
        let speeds: Box<dyn Policy> = match self.rule {
            Rule::Recorded => Box::new(AsRecorded),
            Rule::OwnBest => Box::new(OwnBest),
            Rule::Listed => Box::new(table),
            Rule::WeighingFees => Box::new(table.weighing_fees()),
            Rule::OnTime => Box::new(
                OnTime::new(table)
                    .with_margin(margin.unwrap_or(1.0))
                    .late_if_saving(*late_if_saving),
            ),
            Rule::Pace => Box::new(Blind(table)),
        };
        Planned { speeds, routing: self.routing, parameters: &self.parameters }
    }
}

struct AsRecorded;

impl Policy for AsRecorded {
    fn decide(&mut self, arrival: &Arrival<'_>) -> Decision {
        Decision::Speed(arrival.power().reference_speed())
    }

    fn moves_jobs(&self) -> bool {
        false
    }
}

/// A table's speed, whatever is known of the job.
struct Blind(SpeedTable);

impl Policy for Blind {
    fn decide(&mut self, arrival: &Arrival<'_>) -> Decision {
        Decision::Speed(arrival.speed_from(self.0.speed(arrival)))
    }
}

struct Planned<'a> {
    speeds: Box<dyn Policy>,
    routing: Routing,
    parameters: &'a PolicyParameters,
}

impl Policy for Planned<'_> {
    fn decide(&mut self, arrival: &Arrival<'_>) -> Decision {
        self.speeds.decide(arrival)
    }

    fn fixed_timeout(&self) -> Option<f64> {
        Some(self.parameters.timeout.unwrap_or(f64::INFINITY))
    }

    fn moves_jobs(&self) -> bool {
        self.speeds.moves_jobs()
    }

    fn speed_by_age(&self) -> &[AgeStep] {
        &self.parameters.speed_by_age
    }

    fn routing(&self) -> Routing {
        self.routing
    }

    fn time_limit(&self) -> f64 {
        self.speeds.time_limit()
    }
}
