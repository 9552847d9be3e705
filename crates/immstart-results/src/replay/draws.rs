//! What the fleet draws during a replay: its energy, its bill and its peak.

use immstart_core::shared::{Seat, Spells};
use immstart_core::{EnergyIn, Problem, Terms, Totals};
use immstart_opt1d::Sum;

use super::{Replay, Stint};
use crate::Usage;
use crate::draws::Running;
use crate::moment::Moment;

#[derive(Clone, Copy)]
enum State {
    Running,
    Idle,
    Off,
}

/// A time for which some units do anything but wait idle for a job.
struct Activity {
    state: State,
    start: f64,
    duration: f64,
    units: usize,
    watts: f64,
    joules: f64,
}

impl Replay {
    /// What its shared machines do; nothing unless it matters which jobs share one.
    pub(super) fn spells(&self) -> Spells {
        let (problem, mut seats, mut watts) = (&self.problem.in_joules(), Vec::new(), Vec::new());
        for seat in &self.seats {
            let Some(stint) = &self.stints[seat.job] else { continue };
            let (job, mut start) = (problem.terms(seat.job), seat.start);
            self.for_each_stretch(&job, stint, |duration, whole| {
                seats.push(Seat { start, duration, ..*seat });
                watts.push(job.energy(whole) / whole);
                start += duration;
            });
        }
        Spells::of_seats(problem, &seats, |nth, _| watts[nth], &self.clocks)
    }

    /// Visits each time for which `job` keeps a speed, with the time that all its work would take at that speed.
    #[inline]
    fn for_each_stretch(&self, job: &Terms<'_>, stint: &Stint, mut visit: impl FnMut(f64, f64)) {
        if stint.stretches.is_empty() {
            visit(stint.duration, stint.duration);
        }
        for stretch in &self.stretches[stint.stretches.clone()] {
            visit(stretch.duration, job.profile().duration(stretch.speed));
        }
    }

    /// Visits every draw in a `pool`, which has this `problem`. Units that no job has taken count until `horizon`.
    fn for_each_draw(
        &self,
        (pool, problem): (usize, &Problem),
        spells: &Spells,
        horizon: f64,
        mut visit: impl FnMut(Activity),
    ) {
        let problem = &problem.in_joules();
        let rest = problem.rest();
        let (idle_watts, off_watts) = (rest.idle.watts, rest.off.map_or(0.0, |off| off.watts));
        let resting = |state, start, duration: f64, units: usize, each: f64| {
            let watts = units as f64 * each;
            Activity { state, start, duration, units, watts, joules: watts * duration }
        };
        for (index, stint) in self.stints.iter().enumerate() {
            let Some(stint) = stint.as_ref().filter(|it| it.pool == pool) else { continue };
            let (terms, booting) = (problem.terms(index), self.booting(stint));
            let (taken, units) = (terms.release + stint.queued, terms.units);
            if booting > 0.0 {
                visit(resting(State::Off, taken, booting, stint.woken, off_watts));
                if !problem.is_routed() {
                    visit(resting(State::Idle, taken, booting, units - stint.woken, idle_watts));
                }
            }
            if problem.pool().has_one_clock() {
                continue;
            }
            let mut start = taken + booting;
            self.for_each_stretch(&terms, stint, |duration, whole| {
                let energy = terms.energy(whole);
                let (watts, joules) = (energy / whole, energy * (duration / whole));
                visit(Activity { state: State::Running, start, duration, units, watts, joules });
                start += duration;
            });
        }
        for spell in &spells.all {
            let Running { start, duration, joules, held, .. } =
                Running::of_spell(problem.pool(), spell);
            visit(Activity {
                state: State::Running,
                start,
                duration,
                units: held,
                watts: spell.watts,
                joules,
            });
        }
        for spell in self.off_spells.iter().filter(|it| it.pool == pool) {
            let duration = (spell.to.min(horizon) - spell.from).max(0.0);
            visit(resting(State::Off, spell.from, duration, spell.units, off_watts));
        }
    }

    /// What running, idling and being off come to in a `pool`, if a watt comes to `length` over a start and a duration.
    fn weighed(
        &self,
        pool: (usize, &Problem),
        spells: &Spells,
        length: impl Fn(f64, f64) -> f64,
    ) -> [f64; 3] {
        let (first, horizon) = (self.problem.jobs().start(), self.problem.horizon());
        let (mut parts, mut free) = ([Sum::default(); 3], Sum::default());
        free.add(pool.1.pool().units() as f64 * length(first, horizon - first));
        self.for_each_draw(pool, spells, horizon, |draw| {
            if draw.duration > 0.0 {
                let mean = length(draw.start, draw.duration) / draw.duration;
                parts[draw.state as usize].add(draw.joules * mean);
                let counted = draw.duration.min(horizon - draw.start).max(0.0);
                free.add(-(draw.units as f64) * length(draw.start, counted));
            }
        });
        parts[State::Idle as usize].add(pool.1.in_joules().rest().idle.watts * free.value());
        parts.map(Sum::value)
    }

    /// A boot that takes time takes the wake energy. Otherwise each off spell does, as in the optimum.
    fn wakes(&self, pool: usize) -> f64 {
        if self.start.boot_time_in(self.problem.fleet(), pool) > 0.0 {
            return self.woken_units(pool) as f64;
        }
        self.off_spells.iter().filter(|it| it.pool == pool).map(|it| it.units as f64).sum()
    }

    /// Totals with nothing but the energies of the `pools`.
    pub(super) fn energies(&self, pools: &[Problem], spells: &Spells) -> Totals {
        let mut totals = Totals::default();
        for pool @ (position, problem) in pools.iter().enumerate() {
            let [running, idle, off] = self.weighed(pool, spells, |_, seconds| seconds);
            let (rest, wakes) = (problem.rest(), self.wakes(position));
            let waking = wakes * problem.in_joules().rest().off.map_or(0.0, |off| off.wake_energy);
            let energy = running + idle + off + waking;
            totals.counted_energy += problem.counted_per_joule().map_or_else(
                || {
                    let parts = self.weighed(pool, spells, |start, seconds| {
                        rest.between(start, start + seconds)
                    });
                    let waking = wakes * rest.off.map_or(0.0, |off| off.wake_energy);
                    problem.fleet().supply().energy_in.of(Sum::of(parts), 1.0) + waking
                },
                |scale| scale * energy,
            );
            totals.energy += energy;
            totals.running_energy += running;
            totals.idle_energy += idle;
            totals.off_energy += off;
            totals.wake_energy += waking;
        }
        totals
    }

    /// The bill for its `totals`.
    pub(crate) fn usage(&self, totals: &Totals) -> Usage {
        let jobs = self.problem.jobs();
        let [money, carbon_kg] = [EnergyIn::Money, EnergyIn::Carbon].map(|unit| {
            let signal = self.problem.fleet().supply().signal(unit)?;
            if let Some(value) = signal.as_constant() {
                return Some(unit.of(totals.energy, value));
            }
            let waking = totals.wake_energy * signal.mean(jobs.start(), jobs.last_release());
            let (pools, spells) = (self.problem.by_pool(), self.spells());
            let parts = pools.iter().enumerate().flat_map(|pool| {
                self.weighed(pool, &spells, |start, seconds| signal.integral(start, seconds))
            });
            Some(unit.of(Sum::of(parts) + waking, 1.0))
        });
        Usage::new(totals.energy, money, carbon_kg)
    }

    /// The most watts that the fleet draws at once.
    ///
    /// # Errors
    /// With the first instant at which the log accounts for more units than there are.
    pub fn peak_power(&self) -> Result<f64, f64> {
        self.peak().map(|(_, watts)| watts)
    }

    /// That, after the first instant at which it is drawn.
    pub(super) fn peak(&self) -> Result<(f64, f64), f64> {
        let (problem, pools) = (&self.problem, self.problem.by_pool());
        let origin = problem.jobs().start().abs();
        let mut draws = Vec::with_capacity(self.stints.len() + self.off_spells.len());
        let [mut starts, mut ends] = [(); 2].map(|()| Vec::with_capacity(draws.capacity()));
        let spells = self.spells();
        if let Some(overfull) = spells.all.iter().find(|spell| {
            spell.busy > problem.pool().slots()
                && spell.to - spell.from > 16.0 * f64::EPSILON * spell.to.abs().max(origin)
        }) {
            return Err(overfull.from);
        }
        let mut watts = Sum::default();
        for pool @ (position, problem) in pools.iter().enumerate() {
            let idle_watts = problem.in_joules().rest().idle.watts;
            watts.add(idle_watts * problem.pool().units() as f64);
            self.for_each_draw(
                pool,
                &spells,
                f64::MAX,
                |Activity { start, duration, units, watts, .. }| {
                    // Rounding must not let a draw outlast the start of the next one on its machines.
                    let end = start + duration;
                    let end = end - 16.0 * f64::EPSILON * end.abs().max(origin);
                    if start < end {
                        let above_idle = watts - idle_watts * units as f64;
                        starts.push(Moment::new(start, draws.len()));
                        ends.push(Moment::new(end, draws.len()));
                        draws.push((position, units, above_idle));
                    }
                },
            );
        }
        starts.sort_unstable();
        ends.sort_unstable();
        let mut ends = ends.into_iter().peekable();

        let (mut used, mut peak) = (vec![0; pools.len()], (origin, 0.0));
        for together in starts.chunk_by(|a, b| a.time() == b.time()) {
            let now = together[0].time();
            while let Some(end) = ends.next_if(|end| end.time() <= now) {
                let (pool, units, above_idle) = draws[end.number()];
                used[pool] -= units;
                watts.add(-above_idle);
            }
            for (pool, units, above_idle) in together.iter().map(|start| draws[start.number()]) {
                used[pool] += units;
                watts.add(above_idle);
                if used[pool] > pools[pool].pool().units() {
                    return Err(now);
                }
            }
            if watts.value() > peak.1 {
                peak = (now, watts.value());
            }
        }
        Ok(peak)
    }
}
