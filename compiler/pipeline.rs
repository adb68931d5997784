//! From paths to a program that can run: source → front end → IR → optimiser → machine code.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use taktc_runtime::cell::Cell;
use taktc_runtime::data::MAX_DATA_BYTES;
use taktc_runtime::dialect::Dialect;
use taktc_runtime::encoding::CodePage;
use taktc_runtime::image::Image;
use taktc_runtime::launch::Refusal;

use crate::diagnostic::{Diagnostic, Diagnostics, shared};
use crate::dialect::{self, Goal, Request};
use crate::ir::{self, Layout, Program};
use crate::probe::{self, Wanted};
use crate::source::{self, ReadError, Sources};

/// Which program is meant, and how to read it.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct Input {
    /// Source files, a folder, a RAPID .pgf or backup, or a VAL 3 application
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,
    /// The language [default: by the extension and the content]
    #[arg(long, ignore_case = true)]
    pub dialect: Option<Dialect>,
    /// The routine to start in
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    /// The code page of files that are not Unicode, such as gbk or windows-1251
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<CodePage>,
    /// Make a signal that is declared nowhere an error, instead of inferring it
    #[arg(long)]
    pub strict: bool,
    #[arg(skip)]
    pub steps_back: bool,
}

impl Input {
    /// The folder of the first path.
    pub fn folder(&self) -> &Path {
        let first = &self.paths[0];
        if first.is_dir() { first } else { first.parent().filter(|folder| folder.is_dir()).unwrap_or(Path::new(".")) }
    }

    /// The cell at `path`, or else the `cell.toml` beside the program, or else an empty one.
    pub fn cell(&self, path: Option<&Path>) -> Result<Cell, Refusal> {
        let beside = || source::find_in_any_case(self.folder(), "cell.toml");
        path.map(Path::to_path_buf).or_else(beside).map_or_else(|| Ok(Cell::default()), |path| Cell::load(&path))
    }
}

/// What the front end made of the input.
pub struct Translation {
    pub sources: Sources,
    pub diagnostics: Diagnostics,
    /// Present if lowering was the goal and there is no error.
    pub program: Option<Program>,
}

pub fn translate(input: &Input, cell: &Cell, goal: Goal) -> Result<Translation, Refusal> {
    for path in &input.paths {
        path.metadata().map_err(|cause| Refusal::usage(ReadError { path: path.clone(), cause }))?;
    }
    let dialect = input.dialect.map_or_else(|| dialect::detect(&input.paths), Ok).map_err(Refusal::usage)?;
    let front_end = dialect::front_end(dialect).ok_or_else(|| Refusal::usage("this build lacks that dialect"))?;
    let request = Request {
        paths: &input.paths,
        goal,
        entry: input.entry.as_deref(),
        strict: input.strict,
        steps_back: input.steps_back,
        cell,
    };
    let (mut sources, mut diagnostics) = (Sources::new(input.encoding), Diagnostics::default());
    let mut program = (front_end.translate)(&request, &mut sources, &mut diagnostics).map_err(Refusal::usage)?;
    if let Some(bytes) = program.as_ref().map(Program::data_bytes).filter(|&bytes| bytes > MAX_DATA_BYTES) {
        let message = format!("the program declares {} MiB of data, and the limit is 1 GiB", bytes >> 20);
        diagnostics.report(Diagnostic::new(shared::LIMIT, None, message).help("make its largest arrays smaller"));
    }
    program.take_if(|_| diagnostics.has_errors());
    if let Some(program) = &mut program {
        verify(program, "lowering");
        complete_image(&mut program.image, input, cell);
    }
    Ok(Translation { sources, diagnostics, program })
}

fn complete_image(image: &mut Image, input: &Input, cell: &Cell) {
    let absolute = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.into());
    if image.name.is_empty() {
        image.name = absolute(&input.paths[0]).file_stem().unwrap_or_default().to_string_lossy().into_owned();
    }
    image.home = absolute(if image.home.as_os_str().is_empty() { input.folder() } else { &image.home });
    image.cell = Some(cell.source.clone()).filter(|source| !source.name.is_empty());
}

/// A release build trusts its own stages, which the tests verify.
pub fn verify(program: &Program, stage: &str) {
    if cfg!(debug_assertions)
        && let Err(finding) = ir::verify::verify(program)
    {
        panic!("invalid IR after {stage}: {finding}");
    }
}

/// A program that is ready for code generation.
pub struct Compiled {
    pub program: Program,
    pub layout: Layout,
    pub image: Arc<Image>,
}

/// Optimises the program, and lays it out.
pub fn finish(mut program: Program, sources: &Sources) -> Compiled {
    optimise(&mut program);
    lay_out(program, sources)
}

/// As [`finish`], with the probes that timing a cycle needs.
pub fn finish_for_timing(mut program: Program, sources: &Sources, wanted: Wanted<'_>, optimises: bool) -> Compiled {
    probe::time_routines(&mut program, wanted);
    probe::leave_margins(&mut program);
    verify(&program, "adding probes");
    if optimises {
        optimise(&mut program);
    }
    lay_out(program, sources)
}

fn optimise(program: &mut Program) {
    crate::opt::optimise(program);
    verify(program, "optimising");
}

/// Leaves the code as the front end made it, with every statement and variable in its place.
pub fn lay_out(program: Program, sources: &Sources) -> Compiled {
    let layout = Layout::new(&program);
    let image = Arc::new(layout.image(&program, sources));
    Compiled { program, layout, image }
}
