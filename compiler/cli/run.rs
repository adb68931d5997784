//! `taktc run`

use taktc_runtime::launch::{self, Refusal};
use taktc_runtime::options::RunOptions;
use taktc_runtime::outcome::Exit;

use super::Source;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  taktc run pick.mod --set di_part=1 --until 60
  taktc run Backup/ --assume-inputs --trace path.csv")]
pub(super) struct Run {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    options: RunOptions,
}

impl Run {
    pub fn execute(self) -> Result<Exit, Refusal> {
        let cell = self.source.input.cell(self.options.cell.as_deref())?;
        self.source.with_engine(cell, None, |image, engine, cell| launch::run(image, engine, cell, self.options))
    }
}
