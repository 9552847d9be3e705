//! From a file and flags to an instance or a problem.

use std::fs;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use immstart::io::{ReadOptions, Source, Trace};
use immstart::{Instance, Note, Problem};

use crate::console::Console;
use crate::exit::refuse;
use crate::flags::{InputFlags, MachineFlags, ObjectiveFlags};

/// A trace, and the flags that override its settings.
#[derive(clap::Args)]
pub(crate) struct Setup {
    /// A trace or an instance, plain, gzip or zip; - for standard input
    #[arg(value_name = "FILE")]
    pub file: PathBuf,
    #[command(flatten)]
    pub objective: ObjectiveFlags,
    #[command(flatten)]
    pub machines: MachineFlags,
    #[command(flatten)]
    pub input: InputFlags,
}

impl Setup {
    /// The files that it reads.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        [Some(&*self.file), self.machines.power_table.as_deref()].into_iter().flatten()
    }

    /// Reads the trace, applies the flags, and prints what the readers noticed.
    pub(crate) fn trace(&self, console: &mut Console) -> Result<Trace> {
        let options = self.input.options();
        // The small file first, so that a fault in it costs no long read.
        let table = self
            .machines
            .power_table
            .as_ref()
            .map(|file| options.read_power(source(file, console)));
        let table = table.transpose()?;
        let mut trace = match options.read(source(&self.file, console)) {
            Err(_) if is_power_data(&self.file, &options) => bail!(
                "{} holds power levels, not jobs; pass it as --power-table, or to `immstart fit-power`",
                self.file.display()
            ),
            trace => trace?,
        };
        console.note_all(&trace.notes);
        console.note_all(trace.queueing);
        console.note_all(trace.processors);

        self.machines.apply(&mut trace.instance, table.as_ref(), console)?;
        self.objective.apply(&mut trace.instance, console)?;
        console.note_all(Note::of_problem(
            &trace.instance.problem_on(trace.instance.machines.unwrap_or(1))?,
        ));
        Ok(trace)
    }

    /// The problem, which needs a number of machines.
    pub(crate) fn problem(&self, console: &mut Console) -> Result<Problem> {
        let instance = self.trace(console)?.instance;
        match instance.machines {
            Some(machines) => Ok(instance.problem_on(machines)?),
            None => {
                refuse!("give the number of machines with -m N: {}", useful_machines(&instance)?)
            }
        }
    }

    /// Points out a default energy weight, for the commands whose answer depends on it.
    pub(crate) fn note_weight(&self, problem: &Problem, console: &mut Console) {
        if self.objective.energy_weight.is_none() {
            console.note_all(Note::of_energy_weight(problem));
        }
    }
}

/// Any two columns of numbers would pass for a power table, so the file must speak of watts too.
fn is_power_data(file: &Path, options: &ReadOptions) -> bool {
    let is_small = file.metadata().is_ok_and(|about| about.is_file() && about.len() < 1 << 20);
    let names_watts = |text: String| text.to_lowercase().contains("watt");
    is_small
        && fs::read_to_string(file).is_ok_and(names_watts)
        && options.read_measurements(file).is_ok()
}

fn useful_machines(instance: &Instance) -> Result<String> {
    let immstart::Inspection { least_machines, peak, .. } = immstart::inspect(instance)?;
    let range = if least_machines < peak {
        format!(
            "try from {least_machines} (the fewest that fit) to {peak} (the peak at the recorded speed)"
        )
    } else {
        format!("{least_machines} is the fewest that fit")
    };
    Ok(format!("{range}; `immstart fleet` compares sizes"))
}

pub(crate) fn is_stdin(file: &Path) -> bool {
    file == Path::new("-")
}

/// The file to read next, where `-` is standard input.
pub(crate) fn source(file: &Path, console: &Console) -> Source<'static> {
    if is_stdin(file) && io::stdin().is_terminal() {
        console.say("note", "reading from the terminal; end with Ctrl-D");
    } else {
        console.stage("reading");
    }
    if is_stdin(file) { Source::stdin() } else { Source::path(file) }
}

/// What to call `file` in a summary or report.
pub(crate) fn name(file: &Path) -> String {
    if is_stdin(file) {
        "standard input".into()
    } else {
        file.file_name().unwrap_or(file.as_os_str()).to_string_lossy().into_owned()
    }
}
