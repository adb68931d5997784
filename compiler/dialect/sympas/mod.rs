//! The rw_SymPas front end: `lex` → `parse` → `check` → `lower`, once for the program of each task.
//!
//! Section numbers in this folder are those of the APCI-800x programming and reference manual.

mod check;
mod codes;
mod lex;
mod library;
mod lower;
mod parse;
mod syntax;
mod token;
mod tree;

use std::path::{Path, PathBuf};

use taktc_runtime::dialect::Dialect;
use taktc_runtime::encoding::CodePage;

use super::{FrontEnd, Goal, Request};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::ir;
use crate::source::{ReadError, Sources, has_extension, list_folder};

pub static FRONT_END: FrontEnd =
    FrontEnd { dialect: Dialect::Sympas, extensions: EXTENSIONS, recognises, codes: &[codes::ALL], translate };

const EXTENSIONS: &[&str] = &["src"];

fn recognises(text: &str) -> bool {
    let text = text.to_ascii_lowercase();
    let has_heading = text.lines().any(|line| line.trim_start().starts_with("program "));
    has_heading && text.contains("begin") && text.contains("end.")
}

fn translate(
    request: &Request<'_>,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Result<Option<ir::Program>, ReadError> {
    let axes = request.cell.sympas.axis_names();
    let mut programs = Vec::new();
    for path in request.paths {
        let first = programs.len();
        for path in if path.is_dir() { programs_in(path)? } else { vec![path.clone()] } {
            let file = sources.load(&path, CodePage::WESTERN)?;
            let lexed = lex::lex(file, sources, diagnostics);
            let written = parse::parse(&lexed.tokens, sources, diagnostics).filter(|_| request.goal > Goal::Parse);
            programs.extend(written.map(|written| check::check(&written, &lexed, &axes, sources, diagnostics)));
        }
        // A folder has no order of its own.
        programs[first..].sort_by_key(|program| program.task);
    }
    // A folder of programs that have nothing to do with each other can be checked, but not run.
    if request.goal == Goal::Lower || !request.paths.iter().any(|path| path.is_dir()) {
        check_tasks(&programs, diagnostics);
    }
    if let (Some(name), Some(program)) = (request.entry, programs.first_mut()) {
        choose_entry(program, name, diagnostics);
    }
    let is_wanted = request.goal == Goal::Lower && !diagnostics.has_errors();
    Ok(is_wanted.then(|| lower::lower(&programs, &request.cell.sympas)))
}

/// The sources of a folder, but for those that another one includes.
fn programs_in(folder: &Path) -> Result<Vec<PathBuf>, ReadError> {
    let mut files = list_folder(folder)?;
    files.retain(|file| has_extension(file, EXTENSIONS) && file.is_file());
    let mut included = Vec::new();
    for path in files.iter().filter(|_| files.len() > 1) {
        let mut sources = Sources::default();
        let lexed = lex::lex(sources.load(path, CodePage::WESTERN)?, &mut sources, &mut Diagnostics::default());
        included.extend(lexed.included.iter().filter_map(|&file| sources[file].path.canonicalize().ok()));
    }
    let is_program = |file: &PathBuf| !file.canonicalize().is_ok_and(|real| included.contains(&real));
    // Files that include each other in a ring are all kept, so that the ring is reported.
    if files.iter().any(is_program) {
        files.retain(is_program);
    }
    if files.is_empty() {
        let cause = std::io::Error::other("it holds no .SRC file; name the folder that does, or the files");
        return Err(ReadError { path: folder.into(), cause });
    }
    Ok(files)
}

fn check_tasks(programs: &[tree::Program], diagnostics: &mut Diagnostics) {
    let heading = |program: &tree::Program| program.routines[program.main].span;
    for (index, program) in programs.iter().enumerate() {
        if let Some(other) = programs[..index].iter().find(|other| other.task == program.task) {
            let message = format!("task {} already has a program", program.task);
            let twice = Diagnostic::new(codes::TASK, heading(program), message).related(heading(other), "this one");
            diagnostics.report(twice.help("give each its own `{$TASK n}`, or name only one of the files"));
        }
    }
}

fn choose_entry(program: &mut tree::Program, name: &str, diagnostics: &mut Diagnostics) {
    let fits = |routine: &tree::Routine| routine.name == name && routine.parameters.is_empty();
    match program.routines.iter().find(|(_, routine)| fits(routine)) {
        Some((entry, _)) => program.entry = entry,
        None => {
            let missing = Diagnostic::new(codes::UNDECLARED, None, format!("there is no routine `{name}` to start in"));
            diagnostics.report(missing.help("name a procedure of the first program that has no parameters"));
        }
    }
}
