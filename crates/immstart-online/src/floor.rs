//! The machines of one pool, whether or not it matters which jobs share one.

use immstart_core::Problem;

use crate::Policy;
use crate::hosts::{Hosts, Places};
use crate::machines::Machines;

#[derive(Debug)]
pub(crate) enum Floor {
    Separate(Machines),
    /// With the places of the job whose turn it is.
    Shared(Box<Hosts>, Places),
}

impl Floor {
    /// So many `units` of `problem`'s pool.
    pub(crate) fn new(problem: &Problem, units: usize) -> Self {
        match problem.is_routed() {
            true => Self::Shared(Hosts::new(problem, units).into(), Places::default()),
            false => Self::Separate(Machines::new(problem, units)),
        }
    }

    #[inline]
    pub(crate) fn advance_to(&mut self, now: f64, policy: &mut (impl Policy + ?Sized)) {
        match self {
            Self::Separate(machines) => machines.advance_to(now, policy),
            Self::Shared(hosts, _) => hosts.advance_to(now, policy),
        }
    }

    /// When a machine may next have more room.
    pub(crate) fn next_change(&self) -> Option<f64> {
        match self {
            Self::Separate(machines) => machines.next_end(),
            Self::Shared(hosts, _) => hosts.next_change(),
        }
    }

    /// Makes that change, if it is due by `time`.
    pub(crate) fn advance_through(&mut self, time: f64, policy: &mut (impl Policy + ?Sized)) {
        match self {
            Self::Separate(machines) => machines.advance_through(time, policy),
            Self::Shared(hosts, _) => hosts.advance_to(time, policy),
        }
    }

    #[inline]
    pub(crate) fn has_room(&self, units: usize) -> bool {
        match self {
            Self::Separate(machines) => machines.has_room(units),
            Self::Shared(hosts, _) => hosts.has_room(units),
        }
    }

    #[inline]
    pub(crate) fn busy(&self) -> usize {
        match self {
            Self::Separate(machines) => machines.busy(),
            Self::Shared(hosts, _) => hosts.busy(),
        }
    }

    /// Picks so many `units` `now`. It returns how many are off, and when the others are ready.
    #[inline]
    pub(crate) fn pick(
        &mut self,
        units: usize,
        now: f64,
        policy: &(impl Policy + ?Sized),
    ) -> (usize, f64) {
        match self {
            Self::Separate(machines) => (machines.off_among(units, now), now),
            Self::Shared(hosts, places) => {
                *places = hosts.places(policy.routing(), units, now);
                (places.woken, if places.woken > 0 { now } else { places.ready })
            }
        }
    }

    /// Its machines, unless they are shared. Only these can be under a cap.
    pub(crate) fn separate(&self) -> Option<&Machines> {
        match self {
            Self::Separate(machines) => Some(machines),
            Self::Shared(..) => None,
        }
    }
}
