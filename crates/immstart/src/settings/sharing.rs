//! How jobs use a machine's slots.

use immstart_core::{Instance, ModelError, Sharing, message};

use super::Settings;
use super::defaults::Purpose;
use crate::setting;

impl Settings {
    /// Overrides the slots of `instance`, whose power is settled.
    pub(super) fn set_sharing(
        &self,
        instance: &mut Instance,
        purpose: Purpose,
    ) -> Result<(), ModelError> {
        let choices = [
            (self.whole_machines, Sharing::WholeMachines),
            (self.own_clocks, Sharing::OwnClocks),
            (self.one_clock, Sharing::OneClock),
        ];
        let chosen = choices.into_iter().find(|choice| choice.0).map(|choice| choice.1);
        // An instance that has slots says how they are used.
        let is_said =
            chosen.is_some() || instance.slots > 1 || instance.sharing != Sharing::default();
        let uses_watts = !matches!(purpose, Purpose::Inspecting | Purpose::Calibrating);
        if self.slots > Some(1) && !is_said && uses_watts && instance.power.has_real_watts() {
            let fault = message!(
                "with real watts, {} must say how jobs use a machine: add {} if they share its clock, as on a GPU; \
                 {} if each has its own speed, as on cores; or {} if they do not share it",
                setting::slots,
                setting::one_clock,
                setting::own_clocks,
                setting::whole_machines
            );
            return Err(ModelError::conflict(setting::slots, fault));
        }
        if let Some(sharing) = chosen.filter(|&it| it != instance.sharing) {
            (instance.sharing, instance.busy_share, instance.slot_slowdown) = (sharing, None, 0.0);
        }
        instance.slots = self.slots.unwrap_or(instance.slots);
        instance.busy_share = self.busy_share.or(instance.busy_share);
        instance.slot_slowdown = self.slot_slowdown.unwrap_or(instance.slot_slowdown);
        let shares_power = instance.sharing == Sharing::OneClock || instance.busy_share > Some(0.0);
        if purpose == Purpose::Calibrating && shares_power {
            let fault = message!(
                "a fit takes each slot to draw its share of the watts; use {} without {}, or {}",
                setting::own_clocks,
                setting::busy_share,
                setting::whole_machines
            );
            return Err(ModelError::conflict(setting::slots, fault));
        }
        Ok(())
    }
}
