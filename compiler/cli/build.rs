//! `taktc build`

use std::io::Write;
use std::path::{Path, PathBuf};

use taktc_runtime::launch::Refusal;
use taktc_runtime::outcome::Exit;
use taktc_runtime::replace::Replacement;

use super::{Source, print, spare_inputs};
use crate::codegen::link::Linking;
use crate::codegen::{self, Listing, Target};
use crate::pipeline;
use crate::probe::Wanted;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Emit {
    /// A standalone executable
    Exe,
    /// Its object file
    Obj,
    /// taktc's own intermediate representation
    Ir,
    /// Cranelift's intermediate representation
    Clif,
    /// The machine instructions
    Asm,
}

#[derive(clap::Args)]
#[command(after_help = "\
The executable takes the options of `taktc run`, and with `--cycle` those of `taktc cycle`.

Examples:
  taktc build pick.mod -o pick
  taktc build pick.mod --emit asm
  taktc build pick.mod --emit obj --target aarch64-unknown-linux-gnu -o pick.o")]
pub(super) struct Build {
    #[command(flatten)]
    source: Source,
    /// The file to write. Without it, or with `-`, a listing goes to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// What to write
    #[arg(long, value_enum, default_value = "exe")]
    emit: Emit,
    /// The cell to embed [default: cell.toml beside the program]
    #[arg(long, value_name = "FILE")]
    cell: Option<PathBuf>,
    /// The machine to build for, such as aarch64-unknown-linux-gnu [default: this one]
    #[arg(long, value_name = "TRIPLE")]
    target: Option<Target>,
    #[command(flatten)]
    linking: Linking,
}

impl Build {
    pub fn execute(self) -> Result<Exit, Refusal> {
        let output = self.output.filter(|path| path != Path::new("-"));
        if output.is_none() && matches!(self.emit, Emit::Exe | Emit::Obj) {
            return Err(Refusal::usage("name the file to write with `-o FILE`"));
        }
        let cell = self.source.input.cell(self.cell.as_deref())?;
        let (program, sources) = self.source.lower(&cell)?;
        if let Some(output) = &output {
            spare_inputs(output, &sources, &cell)?;
        }
        let timed = matches!(self.emit, Emit::Exe | Emit::Obj).then(|| program.clone());
        let timed = timed.map(|program| pipeline::finish_for_timing(program, &sources, Wanted::Any, true));
        let (compiled, target) = (pipeline::finish(program, &sources), self.target.unwrap_or_default());
        let object = || codegen::object(&compiled, timed.as_ref().expect("it is made for these two"), &target);
        let bytes = match self.emit {
            Emit::Exe => self.linking.link(&object()?, &target).map_err(Refusal::usage)?,
            Emit::Obj => object()?,
            Emit::Ir => compiled.program.to_string().into(),
            Emit::Clif => codegen::listing(&compiled, &target, Listing::Clif)?.into(),
            Emit::Asm => codegen::listing(&compiled, &target, Listing::Assembly)?.into(),
        };
        let Some(output) = output else { return print(bytes) };
        let create = if self.emit == Emit::Exe { Replacement::create_executable } else { Replacement::create };
        create(&output)
            .and_then(|mut file| file.write_all(&bytes).and_then(|()| file.commit()))
            .map_err(|error| Refusal::usage(format!("cannot write {}: {error}", output.display())))?;
        Ok(Exit::Done)
    }
}
