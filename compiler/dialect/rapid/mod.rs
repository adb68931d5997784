//! The RAPID front end: [`project`] → [`syntax`] → [`check`] → [`model`] → [`lower`].
//!
//! Section numbers in this folder are those of ABB's RAPID kernel manual.

mod check;
mod codes;
mod library;
mod lower;
mod model;
mod project;
mod setup;
mod syntax;
mod targets;
mod types;

use rustc_hash::FxHashMap;
use taktc_runtime::dialect::Dialect;

use self::check::Parsed;
use self::library::Library;
use self::project::Project;
use self::syntax::Parser;
use super::{FrontEnd, Goal, Request};
use crate::diagnostic::Diagnostics;
use crate::ir::Program;
use crate::source::{FileId, ReadError, Sources};

pub const FRONT_END: FrontEnd = FrontEnd {
    dialect: Dialect::Rapid,
    extensions: &["mod", "sys", "modx", "sysx", "prg", "pgf"],
    recognises,
    codes: &[codes::ALL, project::codes::ALL],
    translate,
};

fn recognises(start: &str) -> bool {
    let mut lines = start.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('!'));
    lines.next().is_some_and(|line| line == "%%%" || line.to_ascii_uppercase().starts_with("MODULE "))
}

fn translate(
    request: &Request<'_>,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Result<Option<Program>, ReadError> {
    let projects = project::load(request, sources, diagnostics)?;
    let mut parser = Parser::new();
    let modules = parse(&projects, request.goal, &mut parser, sources, diagnostics);
    if request.goal == Goal::Parse {
        return Ok(None);
    }
    for project in &projects {
        let library = Library::new(project.tasks.iter().map(|task| task.name.as_str()));
        let model = check::project(project, request, &modules, &library, &mut parser, sources, diagnostics);
        if request.goal == Goal::Lower && !diagnostics.has_errors() {
            drop((modules, parser));
            return Ok(Some(lower::program(model, project, request, sources)));
        }
    }
    Ok(None)
}

/// Parses each file once. For a run, the errors of a module that only `Load` could bring in are kept with it.
fn parse(
    projects: &[Project],
    goal: Goal,
    parser: &mut Parser,
    sources: &Sources,
    diagnostics: &mut Diagnostics,
) -> FxHashMap<FileId, Parsed> {
    let tasks = || projects.iter().flat_map(|project| &project.tasks);
    let resident = tasks().flat_map(|task| &task.modules).map(|&file| (file, true));
    let loadable = tasks().flat_map(|task| &task.loadable).map(|&file| (file, goal < Goal::Lower));
    let mut modules = FxHashMap::default();
    for (file, is_reported) in resident.chain(loadable) {
        modules.entry(file).or_insert_with(|| {
            let mut aside = Diagnostics::default();
            let module = parser.module(file, &sources[file].text, if is_reported { diagnostics } else { &mut aside });
            Parsed { module, fault: aside.sorted().into_iter().find(|found| found.is_error()).cloned() }
        });
    }
    modules
}
