//! Resolves names and checks types. A fault is reported once, and what depends on it is passed over in silence.

mod call;
mod declare;
mod expression;
mod place;
mod statement;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use taktc_runtime::dialect::val3::types::Type;

use super::codes;
use super::project::{Origin, Project, ProjectId, Workspace};
use super::syntax::ast::Name;
use super::tree::{Checked, Facts, ProgramId, VariableId};
use crate::diagnostic::{self, Code, Diagnostic};
use crate::source::Span;

/// Checks every project, and adds what it finds to that project's faults.
pub fn check(workspace: &mut Workspace) -> Checked {
    let Some(first) = workspace.projects.keys().next() else { return Checked::default() };
    let mut checker = Checker {
        workspace,
        checked: Checked::default(),
        scopes: SecondaryMap::new(),
        records: SecondaryMap::new(),
        system: Vec::new(),
        project: first,
        locals: FxHashMap::default(),
        scratch: Vec::new(),
        facts: Facts::default(),
        callees: FxHashMap::default(),
        signal_hint: Type::Dio,
    };
    for (program, body) in checker.declare_all() {
        checker.check_program(program, &body);
    }
    checker.checked
}

#[derive(Clone, Default)]
struct Scope {
    globals: FxHashMap<String, VariableId>,
    programs: FxHashMap<String, ProgramId>,
}

struct Checker<'a> {
    workspace: &'a mut Workspace,
    checked: Checked,
    scopes: SecondaryMap<ProjectId, Scope>,
    records: SecondaryMap<ProjectId, declare::Definition>,
    /// `world` and `flange`.
    system: Vec<VariableId>,

    // What is being checked.
    project: ProjectId,
    locals: FxHashMap<String, VariableId>,
    /// Local variables that the source does not declare.
    scratch: Vec<VariableId>,
    facts: Facts,
    /// By alias and program. A generated path calls one program of thousands of libraries thousands of times.
    callees: FxHashMap<(Option<usize>, ProgramId), call::Callee>,
    /// The type that a signal of a supplied `io` library gets if it is first named here.
    signal_hint: Type,
}

/// Past this many faults in a project, no time is spent on suggestions.
const MOST_SUGGESTIONS: usize = 200;

impl Checker<'_> {
    fn current(&self) -> &Project {
        &self.workspace.projects[self.project]
    }

    /// Reports a fault, and gives the `None` that stands for what was faulty.
    fn fail<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.workspace.projects[self.project].faults.push(diagnostic);
        None
    }

    fn error<T>(&mut self, code: &'static Code, span: Span, message: String, help: &str) -> Option<T> {
        self.fail(Diagnostic::new(code, span, message).help(help))
    }

    /// Reports that `owner` has no `what` of this name, unless that follows from a file that could not be read.
    fn unknown<T>(
        &mut self,
        name: &Name,
        what: &str,
        owner: ProjectId,
        known: impl Fn(&Self) -> Vec<&str>,
    ) -> Option<T> {
        let project = &self.workspace.projects[owner];
        let all_lost = if what == "program" { project.lost.all_programs } else { project.lost.all_data };
        if all_lost || project.lost.names.iter().any(|lost| lost.eq_ignore_ascii_case(&name.text)) {
            return None;
        }
        let whose = if owner == self.project { String::new() } else { format!(" in the library `{}`", project.name) };
        let error =
            Diagnostic::new(codes::UNKNOWN_NAME, name.span, format!("there is no {what} `{}`{whose}", name.text));
        if project.origin == Origin::Loose && project.settings.data.is_empty() {
            let lost = &mut self.workspace.projects[owner].lost;
            (lost.all_data, lost.all_programs) = (true, true);
            let help = "these programs have no .pjx and no .dtx file beside them, so further names are not checked";
            return self.fail(error.help(help));
        }
        let candidates = if self.current().faults.len() < MOST_SUGGESTIONS { known(self) } else { Vec::new() };
        let help = match diagnostic::closest(&name.text, candidates) {
            Some(closest) => format!("did you mean `{closest}`?"),
            None if what == "variable" => "declare it in the .dtx file, or among the program's locals".into(),
            None => "list it in the .pjx file".into(),
        };
        self.fail(error.help(help))
    }

    /// The index of an alias, and the library that gives its interface.
    fn alias(&mut self, name: &Name) -> Option<(usize, ProjectId)> {
        let aliases = &self.current().aliases;
        match aliases.iter().position(|alias| alias.name == name.text) {
            Some(index) => Some((index, aliases[index].library?)),
            None => self.unknown(name, "library", self.project, |checker| {
                checker.current().aliases.iter().map(|alias| &*alias.name).collect()
            }),
        }
    }

    fn type_name(&self, ty: Type) -> String {
        self.checked.type_name(ty)
    }

    fn private<T>(&mut self, name: &Name, declared: Option<Span>) -> Option<T> {
        let mut error =
            Diagnostic::new(codes::PRIVATE, name.span, format!("`{}` is private to its library", name.text));
        error.related.extend(declared.map(|span| (span, "declared here".into())));
        self.fail(error.help("declare it public"))
    }
}
