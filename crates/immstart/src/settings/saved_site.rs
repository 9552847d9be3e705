//! The site that a calibration describes.

use immstart_core::Setting;
use immstart_io::SavedSite;
use immstart_results::{Calibration, PoolWatts};

use super::site::is_of_a_pool;
use super::table::DEFINITIONS;
use super::{Definition, PoolSettings, Settings};
use crate::setting;

/// What the fit replaces, and what belongs to one trace.
const LEFT_OUT: &[Setting] =
    &[setting::site, setting::machines, setting::idle_power, setting::busy_power, setting::horizon];

impl Settings {
    /// The site with the watts of `calibration`, and whatever else was [`set`](Self::set) of the machines and their
    /// supply. Its paths are absolute, so it may be saved anywhere.
    pub(crate) fn calibrated_site(
        &self,
        calibration: &Calibration,
        pools: &[PoolSettings],
    ) -> SavedSite {
        let pool = |(fitted, pool): (&PoolWatts, &PoolSettings)| {
            let watts = |watts| immstart_report::human::significant(watts, 6).replace(',', "");
            let fitted = [
                (setting::machines.0, fitted.machines.to_string()),
                (setting::idle_power.0, watts(fitted.idle_power)),
                (setting::busy_power.0, watts(fitted.busy_power)),
            ];
            fitted.into_iter().chain(pool.settings.as_typed(is_of_a_pool)).collect()
        };
        SavedSite {
            pools: calibration.pools.iter().zip(pools.iter().cycle()).map(pool).collect(),
            shared: self.as_typed(|it| it.group == "Money and carbon" || it.group == "Site"),
        }
    }

    /// The text of each setting that `belongs`.
    fn as_typed(&self, belongs: fn(&Definition) -> bool) -> Vec<(&'static str, String)> {
        let mut settings = self.clone();
        let files = settings.files_mut().map(|(name, file)| {
            (name, std::path::absolute(&file).unwrap_or(file.clone()).display().to_string())
        });
        let values = [self.typed.clone(), files.collect()].concat();
        let kept =
            DEFINITIONS.iter().filter(|it| belongs(it) && !LEFT_OUT.contains(&Setting(it.name)));
        Vec::from_iter(kept.flat_map(|definition| {
            let own = Vec::from_iter(values.iter().filter(|it| it.0 == definition.name).cloned());
            let replaced = if definition.is_list { 0 } else { own.len().saturating_sub(1) };
            own.into_iter().skip(replaced).filter(|it| it.1 != "false")
        }))
    }
}
