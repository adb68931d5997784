//! `taktc cycle`

use taktc_runtime::launch::Refusal;
use taktc_runtime::options::RunOptions;
use taktc_runtime::outcome::Exit;
use taktc_runtime::report::{self, CycleOptions};

use super::Source;
use crate::probe::Wanted;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  taktc cycle pick.mod --robot irb120 --html report.html
  taktc cycle Backup/ --assume-inputs --routine Pick
  taktc cycle cell/ --json > baseline.json
  taktc cycle cell/ --baseline baseline.json --max-time 12")]
pub(super) struct Cycle {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    report: CycleOptions,
    #[command(flatten)]
    options: RunOptions,
}

impl Cycle {
    pub fn execute(self) -> Result<Exit, Refusal> {
        let cell = self.source.input.cell(self.options.cell.as_deref())?;
        let probes = Some(Wanted::Named(self.report.routine.as_deref()));
        self.source.with_engine(cell, probes, |image, engine, cell| {
            report::cycle(image, engine, cell, self.options, &self.report)
        })
    }
}
