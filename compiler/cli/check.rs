//! `taktc check`

use std::path::PathBuf;

use taktc_runtime::launch::Refusal;
use taktc_runtime::outcome::Exit;

use super::Source;
use crate::dialect::Goal;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  taktc check Backup/
  taktc check pick.mod tools.sys --strict --message-format short")]
pub(super) struct Check {
    #[command(flatten)]
    source: Source,
    /// Report only errors of syntax
    #[arg(long)]
    syntax_only: bool,
    /// The cell, whose signals count as declared [default: cell.toml beside the program]
    #[arg(long, value_name = "FILE")]
    cell: Option<PathBuf>,
}

impl Check {
    pub fn execute(self) -> Result<Exit, Refusal> {
        let cell = self.source.input.cell(self.cell.as_deref())?;
        self.source.translate(&cell, if self.syntax_only { Goal::Parse } else { Goal::Check })?;
        Ok(Exit::Done)
    }
}
