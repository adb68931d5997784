//! Applies the rules of scope, type and access mode, and builds the [`Model`].
//!
//! Declarations are resolved when they are first named, so their order is free and only what a program reaches of the
//! library is looked at. What has an error gets [`TypeId::INVALID`], which causes no further errors.

mod aggregate;
mod call;
mod declaration;
mod expression;
mod fold;
mod native;
mod operator;
mod routine;
mod scope;
mod signals;
mod statement;
mod unknown;

use std::collections::VecDeque;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;
use taktc_runtime::controller::MAX_TASKS;
use taktc_runtime::native::TextEncoding;

use self::routine::RoutineContext;
use self::scope::{Meaning, Scopes};
use self::signals::Signals;
use self::unknown::Unknowns;
use super::codes;
use super::library::Library;
use super::model::{DataId, Model, Owner, RoutineId, RoutineKind, Task};
use super::project::{self, Project};
use super::syntax::names::Symbol;
use super::syntax::{Parser, ast};
use super::types::{TypeId, Types};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, shared};
use crate::dialect::{Goal, Request};
use crate::source::{FileId, Sources, Span};

pub struct Parsed {
    pub module: ast::Module,
    /// Its first syntax error, if that has not been reported.
    pub fault: Option<Diagnostic>,
}

/// With its module, unless it is a system global persistent.
type SharedName = (Symbol, Option<FileId>);

/// Where the checker stands.
#[derive(Default)]
struct Context {
    /// `None` in the library.
    module: Option<u32>,
    routine: Option<Box<RoutineContext>>,
    /// While something is only tried: how many errors it has had.
    trial_errors: Option<usize>,
    /// Whether the value must be known before the program runs.
    wants_constant: bool,
}

struct Checker<'a> {
    library: &'a Library,
    parser: &'a mut Parser,
    sources: &'a mut Sources,
    diagnostics: &'a mut Diagnostics,
    goal: Goal,
    model: Model,
    signals: Signals,
    unknowns: Unknowns,
    /// Of the static data so far.
    data_bytes: u64,
    /// The data that tasks share. `None` if there is only one task.
    shared: Option<FxHashMap<SharedName, Vec<DataId>>>,
    shared_modules: Vec<FileId>,
    /// The rest belongs to the task that is being checked, which is the last of the model's.
    scopes: Scopes<'a>,
    unchecked: VecDeque<(RoutineId, &'a ast::Routine)>,
    context: Context,
    /// Of expressions and of declarations that wait for each other.
    depth: usize,
    has_too_long_chain: bool,
}

pub fn project(
    project: &Project,
    request: &Request<'_>,
    modules: &FxHashMap<FileId, Parsed>,
    library: &Library,
    parser: &mut Parser,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Model {
    let mut checker = Checker::new(request.goal, library, parser, sources, diagnostics);
    if project.tasks.len() > MAX_TASKS {
        let message = format!("the program has {} tasks, and the limit is {MAX_TASKS}", project.tasks.len());
        checker.report(Diagnostic::new(shared::LIMIT, None, message).help("leave out the tasks that do not matter"));
        return checker.model;
    }
    checker.shared = (project.tasks.len() > 1).then(FxHashMap::default);
    checker.shared_modules.clone_from(&project.shared_modules);
    checker.declare_signals(project, request.cell);
    checker.expect_unknown_names(project, request.strict);
    for task in &project.tasks {
        checker.begin_task();
        let files = task.modules.iter().map(|file| (file, false)).chain(task.loadable.iter().map(|file| (file, true)));
        checker.declare_modules(files.map(|(file, is_loadable)| (&modules[file], is_loadable)).collect());
        checker.resolve_declarations();
        checker.check_bodies();
        checker.add_data_reached_by_name();
        checker.find_entries(task);
    }
    checker.report_inferred_signals(request.strict);
    checker.model
}

#[cfg(test)]
pub fn whole_library(
    library: &Library,
    parser: &mut Parser,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Model {
    let mut checker = Checker::new(Goal::Lower, library, parser, sources, diagnostics);
    checker.begin_task();
    for id in library.ids() {
        checker.predefined(library.name(id));
    }
    checker.check_bodies();
    checker.model
}

impl<'a> Checker<'a> {
    fn new(
        goal: Goal,
        library: &'a Library,
        parser: &'a mut Parser,
        sources: &'a mut Sources,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        // RobotWare 7 keeps strings in UTF-8. Only a program that needs it is taken to be for such a controller.
        let is_beyond_latin1 = parser.vocabulary.strings.iter().any(|(_, text)| text.chars().any(|c| c > '\u{ff}'));
        let model = Model {
            types: Types::new(|name| parser.vocabulary.names.intern(name)),
            data: PrimaryMap::new(),
            routines: PrimaryMap::new(),
            constants: Vec::new(),
            encoding: if is_beyond_latin1 { TextEncoding::Utf8 } else { TextEncoding::Latin1 },
            signals: Vec::new(),
            tasks: Vec::new(),
        };
        Self {
            library,
            parser,
            sources,
            diagnostics,
            goal,
            model,
            signals: Signals::default(),
            unknowns: Unknowns::default(),
            data_bytes: 0,
            shared: None,
            shared_modules: Vec::new(),
            scopes: Scopes::default(),
            unchecked: VecDeque::new(),
            context: Context::default(),
            depth: 0,
            has_too_long_chain: false,
        }
    }

    fn begin_task(&mut self) {
        self.model.tasks.push(Task::default());
        self.scopes = Scopes::new(&self.model.types, &mut self.parser.vocabulary.names);
    }

    fn task(&mut self) -> &mut Task {
        self.model.tasks.last_mut().expect("a task has been begun")
    }

    fn owner(&self) -> Owner {
        Owner { task: self.model.tasks.len() as u32 - 1, module: self.context.module }
    }

    fn in_library(&self) -> bool {
        self.context.module.is_none()
    }

    fn check_bodies(&mut self) {
        while let Some((id, routine)) = self.unchecked.pop_front() {
            if self.goal == Goal::Lower || self.model.routines[id].owner.module.is_some() {
                self.check_body(id, routine);
            }
        }
        self.context = Context::default();
    }

    fn find_entries(&mut self, task: &project::Task) {
        self.task().entry = self.entry(&task.entry, &task.name);
        for event in &task.event_routines {
            if let Some(routine) = self.startable(&event.routine).filter(|&routine| self.needs_no_arguments(routine)) {
                self.task().event_routines.push((event.event, routine));
            }
        }
    }

    fn needs_no_arguments(&self, routine: RoutineId) -> bool {
        let routine = &self.model.routines[routine];
        routine.kind == RoutineKind::Procedure && routine.parameters.iter().all(|parameter| parameter.is_optional)
    }

    fn entry(&mut self, name: &str, task: &str) -> Option<RoutineId> {
        let Some(routine) = self.startable(name) else {
            if self.goal == Goal::Lower && !self.diagnostics.has_errors() {
                let help = match self.procedures_without_parameters()[..] {
                    [] => format!("add `PROC {name}()`"),
                    ref names => format!("add `PROC {name}()`, or choose with `--entry` among: {}", names.join(", ")),
                };
                let message = format!("task {task} has no procedure `{name}` to start in");
                self.report(Diagnostic::new(codes::ENTRY, None, message).help(help));
            }
            return None;
        };
        if !self.needs_no_arguments(routine) {
            let message = format!("the task starts in `{name}`, which must be a procedure without parameters");
            self.error(
                codes::ENTRY,
                self.model.routines[routine].name,
                message,
                "call it from a procedure that has none",
            );
        }
        Some(routine)
    }

    fn procedures_without_parameters(&self) -> Vec<&str> {
        let task = self.owner().task;
        let own = self.model.routines.iter().filter(|(_, it)| it.owner.task == task && it.owner.module.is_some());
        own.filter(|&(id, _)| self.needs_no_arguments(id)).map(|(_, it)| self.sources.text(it.name)).take(12).collect()
    }

    fn text(&self, span: Span) -> &str {
        self.sources.text(span)
    }

    fn type_name(&self, ty: TypeId) -> &str {
        &self.model.types[ty].name
    }

    fn error(&mut self, code: &'static Code, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.report(Diagnostic::new(code, span, message).help(help));
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        if let Some(errors) = &mut self.context.trial_errors {
            *errors += usize::from(diagnostic.is_error());
            return;
        }
        let may_be_put_off = self.goal == Goal::Lower && diagnostic.is_error();
        match self.context.module.filter(|&module| may_be_put_off && self.task().modules[module as usize].is_loadable) {
            Some(module) => self.spoil_loadable(module, &diagnostic),
            None if self.in_library() && !diagnostic.is_error() && diagnostic.code == codes::BEYOND_GRAMMAR => {}
            None => self.diagnostics.report(diagnostic),
        }
    }

    fn spoil_loadable(&mut self, module: u32, error: &Diagnostic) {
        let place = error.span.map(|span| self.sources.place(span)).unwrap_or_default();
        let module = &mut self.task().modules[module as usize];
        if module.fault.is_none() {
            module.fault = Some(format!("{place}: {}", error.message));
            let message = format!("the module {} cannot be loaded: {}", module.name, error.message);
            let warning = Diagnostic::new(codes::LOADABLE_FAULT, error.span, message);
            self.diagnostics.report(warning.help("`taktc check` lists all its errors"));
        }
    }

    /// Runs a check whose errors are not reported, and gives its result if it had none.
    fn attempt<T>(&mut self, check: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let outer = self.context.trial_errors.replace(0);
        let result = check(self);
        let errors = std::mem::replace(&mut self.context.trial_errors, outer);
        result.filter(|_| errors == Some(0))
    }

    /// A routine of the library that the compiler itself calls, whatever the program declares.
    fn library_routine(&mut self, name: &str) -> Option<RoutineId> {
        match self.predefined(name)? {
            Meaning::Routine(routine) => Some(routine),
            _ => None,
        }
    }
}
