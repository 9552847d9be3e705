//! `immstart network`

use std::path::{Path, PathBuf};

use anyhow::Result;
use immstart::{Settings, flow};

use crate::console::Console;
use crate::exit::refuse;
use crate::input::TraceFile;
use crate::output::{Drafts, Text, print_text};
use crate::preflight::check_files;

const EXAMPLES: &str = "\
The network has about n²/2 arcs, so a drawing is readable for a dozen jobs at most.

Examples:
  immstart network log.swf.gz --serial --first 6 -m 2 | dot -Tsvg > h.svg";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Network {
    #[command(flatten)]
    trace: TraceFile,

    /// Save the DOT text, in place of printing it
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
}

impl Network {
    pub(super) fn run(&self, settings: &Settings, console: &Console) -> Result<()> {
        let extension = self.output.as_deref().and_then(Path::extension).unwrap_or_default();
        if !["", "dot", "gv", "txt"].iter().any(|known| extension.eq_ignore_ascii_case(known)) {
            refuse!(
                "-o: the network is DOT text; end the name with .dot, and draw it with Graphviz"
            );
        }
        check_files(self.trace.with(settings), self.output.as_deref())?;
        let mut inquiry = console.inquiry(settings);
        let problem = inquiry.setup(self.trace.source(settings, console))?.problem();
        let network = flow::Network::new(&problem).map_err(|error| inquiry.failed(error))?;
        match &self.output {
            Some(file) => {
                let mut drafts = Drafts::default();
                drafts.write(Text { file, content: &network.dot() })?;
                drafts.commit()
            }
            None => print_text(network.dot(), console),
        }
    }
}
