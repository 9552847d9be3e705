//! From a trace and a meter to the machines' watts.

use immstart_core::{ModelError, message};
use immstart_io::{Note, SavedSite};
use immstart_results::Calibration;

use super::{Answer, Error, Input, Inquiry, notes, source};
use crate::setting;
use crate::settings::defaults::Purpose;

/// A fit that misses the later half by more than this share of its energy is in doubt.
const DOUBTFUL_ERROR: f64 = 0.05;

impl Inquiry<'_> {
    /// The idle and busy watts with which the baseline comes nearest to the [`meter`](crate::Settings::meter).
    ///
    /// # Errors
    /// As [`setup`](Self::setup), and if the meter cannot be read or [gives no watts](immstart_io::CalibrationError).
    pub fn calibrate<'i>(
        &mut self,
        input: impl Into<Input<'i>>,
    ) -> Result<Answer<Calibration>, Error> {
        let setup = self.setup_for(input.into(), Purpose::Calibrating)?;
        let Some(file) = self.settings.meter.clone() else {
            let fault = message!("there is no meter to fit to; add {}", setting::meter.to("FILE"));
            return Err(ModelError::conflict(setting::meter, fault).into());
        };
        let meter = self.settings.read_options().read_meter(source(&file))?;
        self.note_all(notes::condensed(meter.notes().to_vec()));
        let problem = &setup.problem;
        let is_placed = |index| problem.jobs().recorded_pool(index).is_some();
        if problem.fleet().pools().len() > 1 && !(0..problem.jobs().len()).all(is_placed) {
            let fault = message!(
                "a fit to several pools needs the pool of every job; add {}",
                setting::column.to("pool=NAME")
            );
            return Err(ModelError::conflict(setting::column, fault).into());
        }
        if setup.machines.or(setup.stated_size).is_none() {
            let text = message!(
                "the meter is taken to cover {} machines, the peak; if there are more, add {}",
                problem.fleet().machines(),
                setting::machines
            );
            self.note_all([Note::new("machines-assumed", text)]);
        }
        let readings = meter.readings_for(problem, self.origin.zoning)?;
        let calibration = immstart_io::calibrate(problem, readings).map_err(|fault| {
            Error::File { file: file.display().to_string(), line: None, fault: fault.message() }
        })?;
        self.note_all(doubts(&calibration));
        Ok(self.answer(calibration))
    }

    /// The site that `calibration` describes, with what the settings were [`set`](crate::Settings::set) to say of its
    /// machines and supply.
    pub fn site(&self, calibration: &Calibration) -> SavedSite {
        self.settings.calibrated_site(calibration, &self.pools)
    }
}

fn doubts(calibration: &Calibration) -> impl Iterator<Item = Note> {
    let drifts = calibration.held_out_excess.is_some_and(|excess| excess.abs() > DOUBTFUL_ERROR);
    let drift = drifts.then(|| {
        let text = message!(
            "the two halves disagree, so the machines or their work changed, or the trace lacks jobs at one end; choose \
             a steady time with {} and {}",
            setting::from,
            setting::to
        );
        Note::new("halves-disagree", text)
    });
    let overruled = calibration.jobs.are_measured().then(|| {
        let text = message!(
            "in other answers the jobs' measured energy overrules the busy power; to go by the meter, add {}",
            setting::column.to("energy=none")
        );
        Note::new("busy-power-overruled", text)
    });
    drift.into_iter().chain(overruled)
}
