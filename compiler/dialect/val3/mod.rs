//! The front end of Stäubli VAL 3.
//!
//! `project` reads the applications and their libraries, and parses each program with `syntax`. `check` turns them into
//! the typed `tree`, and `lower` turns that into IR. The built-in `instructions` are declared in `stdlib/val3`.

mod check;
mod codes;
mod instructions;
mod lower;
mod project;
mod syntax;
mod tree;

use taktc_runtime::dialect::Dialect;

use self::project::{ProjectId, Workspace};
use self::tree::{Checked, ProgramId};
use super::{FrontEnd, Goal, Request};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::ir::Program;
use crate::source::{ReadError, Sources};

pub const FRONT_END: FrontEnd = FrontEnd {
    dialect: Dialect::Val3,
    extensions: &["pjx", "pgx", "dtx"],
    recognises: |start| start.contains("staubli.com/robotics/VAL3") || start.contains("ProgramNameSpace"),
    codes: &[codes::ALL],
    translate,
};

fn translate(
    request: &Request,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Result<Option<Program>, ReadError> {
    let mut workspace = project::load(request.paths, sources, request.goal == Goal::Parse, request.strict)?;
    if workspace.roots.is_empty() {
        let error = Diagnostic::new(codes::NO_APPLICATION, None, "there is no VAL 3 project or program here");
        diagnostics.report(error.help("name an application's folder or its .pjx file"));
        return Ok(None);
    }
    let checked = if request.goal == Goal::Parse { Checked::default() } else { check::check(&mut workspace) };
    if request.goal != Goal::Lower {
        report_faults(&workspace, &workspace.roots, diagnostics);
        return Ok(None);
    }
    let entry = find_entry(&workspace, &checked, request.entry.unwrap_or("start"));
    let application = entry.as_ref().map(|&entry| vec![checked.programs[entry].project]);
    // Where several applications lie together, the faults of all would only hide that one must be chosen.
    let lone_root = if workspace.roots.len() == 1 { &workspace.roots[..] } else { &[] };
    report_faults(&workspace, application.as_deref().unwrap_or(lone_root), diagnostics);
    match entry {
        _ if diagnostics.has_errors() => Ok(None),
        Ok(entry) => {
            let setup =
                project::Setup::beside(&workspace.projects[checked.programs[entry].project], sources, diagnostics);
            Ok(Some(lower::lower(&workspace, checked, entry, setup)))
        }
        Err(error) => {
            diagnostics.report(*error);
            Ok(None)
        }
    }
}

/// Reports the faults of these projects and of all that they need. Those of a library that only `libLoad` names are
/// an error code at run time, and so a warning here.
fn report_faults(workspace: &Workspace, roots: &[ProjectId], diagnostics: &mut Diagnostics) {
    let needed = workspace.needed_by(roots);
    for fault in needed.iter().flat_map(|&project| &workspace.projects[project].faults) {
        diagnostics.report(fault.clone());
    }
    for &(user, span, library) in &workspace.named_loads {
        let Some(cause) =
            workspace.first_error(library).filter(|_| needed.contains(&user) && !needed.contains(&library))
        else {
            continue;
        };
        let message =
            format!("the library `{}` has errors, so `libLoad` will return 12", workspace.projects[library].name);
        let mut warning = Diagnostic::new(codes::UNLOADABLE, span, message).help("check it on its own to see them all");
        warning.related.extend(cause.span.map(|span| (span, cause.message.clone())));
        diagnostics.report(warning);
    }
}

/// The program `name` of the one application that has it. A library that another of them uses is no application.
fn find_entry(workspace: &Workspace, checked: &Checked, name: &str) -> Result<ProgramId, Box<Diagnostic>> {
    let is_used = |project: ProjectId| {
        let others = workspace.roots.iter().filter(|&&root| root != project).map(|&root| &workspace.projects[root]);
        others.flat_map(|other| other.needs().chain(other.candidates())).any(|used| used == project)
    };
    let roots = workspace.roots.iter().filter(|&&root| workspace.roots.len() == 1 || !is_used(root));
    let entries: Vec<ProgramId> = roots.filter_map(|&root| checked.program_named(root, name)).collect();
    let error = |span, message: String, help: &str| {
        Err(Box::new(Diagnostic::new(codes::NO_APPLICATION, span, message).help(help)))
    };
    match entries[..] {
        [entry] if checked.programs[entry].parameters.is_empty() => Ok(entry),
        [entry] => error(
            Some(checked.programs[entry].span),
            format!("`{name}` has parameters"),
            "start with a program that has none",
        ),
        [] => error(
            None,
            format!("there is no program `{name}` to start with"),
            "name the application, or another program with `--entry`",
        ),
        _ => {
            let names: Vec<&str> =
                entries.iter().map(|&entry| &*workspace.projects[checked.programs[entry].project].name).collect();
            error(
                None,
                format!("there are several applications here: {}", names.join(", ")),
                "name the folder or the .pjx file of one",
            )
        }
    }
}
