//! `taktc debug`

use taktc_runtime::host::Pendant;
use taktc_runtime::launch::{self, Refusal};
use taktc_runtime::options::RunOptions;
use taktc_runtime::outcome::Exit;

use super::Source;
use crate::{debugger, pipeline};

#[derive(clap::Args)]
#[command(after_help = "\
It stops before the first statement and reads commands from standard input; `help` lists them.

Examples:
  taktc debug pick.mod
  printf 'break 20\\ncontinue\\nprint count\\narm\\n' | taktc debug pick.mod")]
pub(super) struct Debug {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    options: RunOptions,
}

impl Debug {
    pub fn execute(mut self) -> Result<Exit, Refusal> {
        self.source.input.steps_back = true;
        let cell = self.source.input.cell(self.options.cell.as_deref())?;
        let (program, sources) = self.source.lower(&cell)?;
        let compiled = pipeline::lay_out(program, &sources);
        let controller = launch::prepare(compiled.image.clone(), cell, self.options, Pendant::on_standard_output())?;
        debugger::debug(&compiled, controller)
    }
}
