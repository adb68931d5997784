//! Resolves the names and types of a main program and of all the programs that it reaches.
//!
//! The number of coordinates of a kinematic may follow from the first point that is written out, so sizes are known
//! only when everything has been seen.

mod assignment;
mod call;
mod declaration;
mod expression;
mod jumps;
mod kinematics;
mod movement;
mod path;
mod points;
mod statement;
mod transfer;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use taktc_runtime::data::MAX_DATA_BYTES;

use self::jumps::Jumps;
use self::kinematics::{Axes, Mode, Pairing};
use self::points::Usage;
use super::ast::{self, Declaration, Name};
use super::checked::{
    BeltId, ChannelId, Device, KinematicId, Passing, Program, ProgramId, Project, RoutineId, Space, Type, Variable,
    VariableId,
};
use super::codes;
use super::load::Unit;
use super::words::{Keyword, Language};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, closest, shared};
use crate::dialect::Goal;
use crate::source::{Sources, Span};

#[derive(Clone)]
enum Meaning {
    Variable(VariableId),
    Channel(ChannelId),
    Belt(BeltId),
    File(Device),
    Semaphore(u32),
    Subroutine(RoutineId),
    /// `None` if its file is missing or broken.
    Program(Option<ProgramId>, Signature),
    SpecialFunction(u32, Signature),
}

type Signature = Vec<(Type, Passing)>;

/// By folded name, with the place of the declaration.
type Names = FxHashMap<String, (Meaning, Span)>;

/// What one program has declared.
#[derive(Default)]
struct Scope {
    language: Language,
    names: Names,
    public: Names,
    /// After each number of compiler statements.
    modes: Vec<Mode>,
    /// Empty unless it has a list of KINEMATICS.
    kinematics: FxHashMap<String, KinematicId>,
    coordinates: FxHashMap<(KinematicId, Space), Vec<Name>>,
    /// With the names of their parameters.
    subroutines: Vec<(RoutineId, Names)>,
    is_permanent: bool,
}

struct Checker<'a> {
    units: &'a [Unit],
    goal: Goal,
    sources: &'a Sources,
    diagnostics: &'a mut Diagnostics,
    project: Project,
    /// By [`ProgramId`].
    scopes: Vec<Scope>,
    /// By [`KinematicId`].
    axes: Vec<Axes>,
    pairings: Vec<Pairing>,
    usage: SecondaryMap<VariableId, Usage>,
    // Where the checker stands.
    program: ProgramId,
    subroutine: Option<RoutineId>,
    locals: Names,
    mode: Mode,
    jumps: Jumps,
}

pub fn project(units: &[Unit], main: usize, goal: Goal, sources: &Sources, diagnostics: &mut Diagnostics) -> Project {
    let mut checker = Checker {
        units,
        goal,
        sources,
        diagnostics,
        project: Project { code_page: sources.code_page(), ..Project::default() },
        scopes: Vec::new(),
        axes: Vec::new(),
        pairings: Vec::new(),
        usage: SecondaryMap::new(),
        program: ProgramId(0),
        subroutine: None,
        locals: Names::default(),
        mode: Mode::default(),
        jumps: Jumps::default(),
    };
    for (unit, can_run) in reached(units, main) {
        checker.declare_program(unit, can_run);
    }
    for step in [Checker::link_program, Checker::check_program, Checker::teach_points] {
        for index in 0..checker.project.programs.len() {
            checker.program = ProgramId::from_index(index);
            if checker.project.programs[index].can_run {
                step(&mut checker);
            }
        }
    }
    checker.settle_kinematics();
    checker.check_size();
    checker.project
}

/// The units without syntax errors that `main` leads to, each with whether it can be called or started.
fn reached(units: &[Unit], main: usize) -> Vec<(usize, bool)> {
    let (mut found, mut pending) = (vec![(main, true)], vec![main]);
    while let Some(unit) = pending.pop().map(|index| &units[index]) {
        for (name, runs) in unit.named_programs() {
            let Some(&other) = unit.externals.get(&name.key) else { continue };
            let position = found.iter().position(|&(known, _)| known == other).unwrap_or_else(|| {
                found.push((other, false));
                found.len() - 1
            });
            if runs && !std::mem::replace(&mut found[position].1, true) {
                pending.push(other);
            }
        }
    }
    found.retain(|&(unit, _)| units[unit].program.is_some());
    found
}

impl<'a> Checker<'a> {
    /// All that other programs must know of one: its heading and its own data.
    fn declare_program(&mut self, unit: usize, can_run: bool) {
        self.program = ProgramId::from_index(self.scopes.len());
        self.project.programs.push(Program {
            unit,
            name: String::new(),
            main: self.project.routines.next_key(),
            can_run,
            is_started: false,
            is_watched: false,
            is_endless: false,
            halts_in_subroutine: false,
            is_rho4: false,
        });
        let source = self.source();
        self.scopes.push(Scope { language: source.language, ..Scope::default() });
        self.read_directives(&source.directives);
        self.check_program_name(&source.main.heading.name);
        self.current().name = self.spelling(&source.main.heading.name).into();
        self.declare_routine(&source.main, true);
        self.declare_all(&source.main, |declaration| !is_link(declaration));
    }

    fn link_program(&mut self) {
        let source = self.source();
        self.declare_all(&source.main, is_link);
        for subroutine in &source.subroutines {
            let id = self.declare_routine(subroutine, false);
            let parameters = std::mem::take(&mut self.locals);
            self.scope_mut().subroutines.push((id, parameters));
            self.declare(&subroutine.heading.name, Meaning::Subroutine(id));
        }
    }

    fn check_program(&mut self) {
        let (source, main) = (self.source(), self.current().main);
        self.check_body(main, &source.main);
        self.current().is_endless = self.scope().is_permanent && statement::loops_for_ever(&source.main.body);
        let declared = std::mem::take(&mut self.scope_mut().subroutines);
        for ((id, parameters), subroutine) in declared.into_iter().zip(&source.subroutines) {
            (self.subroutine, self.locals) = (Some(id), parameters);
            self.declare_all(subroutine, |_| true);
            self.check_body(id, subroutine);
        }
        (self.subroutine, self.locals) = (None, Names::default());
    }

    fn check_body(&mut self, id: RoutineId, routine: &ast::Routine) {
        self.project.routines[id].body = self.statements(&routine.body);
        self.resolve_jumps();
    }

    fn check_program_name(&mut self, name: &Name) {
        const LONGEST: usize = 8;
        let (spelling, unit) = (self.spelling(name), self.unit());
        if name.key != unit.key {
            let message = format!("the program `{spelling}` must have the name of its file");
            self.report(codes::NONSTANDARD, name.span, message, format!("call the file {}.QLL", name.key));
        } else if spelling.chars().count() > LONGEST {
            let message = format!("the name of a program has at most {LONGEST} characters");
            self.report(codes::NONSTANDARD, name.span, message, "shorten it, and the name of the file");
        }
    }

    fn check_size(&mut self) {
        let bytes = |variable: &Variable| self.project.bytes_of(&variable.ty);
        let total = self.project.variables.values().map(bytes).fold(0, u64::saturating_add);
        let largest = self.project.variables.values().max_by_key(|variable| bytes(variable));
        if let Some(span) = largest.map(|variable| variable.span).filter(|_| total > MAX_DATA_BYTES) {
            self.report(shared::LIMIT, span, "the program declares more than 1 GiB of data", "make this array smaller");
        }
    }

    fn unit(&self) -> &'a Unit {
        &self.units[self.project.programs[self.program.index()].unit]
    }

    fn source(&self) -> &'a ast::Program {
        self.unit().program.as_ref().expect("only units without syntax errors are checked")
    }

    fn current(&mut self) -> &mut Program {
        &mut self.project.programs[self.program.index()]
    }

    fn scope(&self) -> &Scope {
        &self.scopes[self.program.index()]
    }

    fn scope_mut(&mut self) -> &mut Scope {
        &mut self.scopes[self.program.index()]
    }

    fn spelling(&self, name: &Name) -> &'a str {
        self.sources.text(name.span)
    }

    fn keyword(&self, keyword: Keyword) -> &'static str {
        keyword.spelling(self.scope().language)
    }

    fn declared(&self, name: &Name) -> Option<&(Meaning, Span)> {
        self.locals.get(&name.key).or_else(|| self.scope().names.get(&name.key))
    }

    fn lookup(&self, name: &Name) -> Option<Meaning> {
        self.declared(name).map(|(meaning, _)| meaning.clone())
    }

    fn report(&mut self, code: &'static Code, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.diagnostics.report(Diagnostic::new(code, span, message).help(help));
    }

    /// A question for the declared name that `name` may be a slip for.
    fn suggestion(&self, name: &str) -> Option<String> {
        // Among names of a letter or two, every one is close to every other.
        if self.diagnostics.is_flooded() || name.len() < 3 {
            return None;
        }
        let declared =
            self.locals.values().chain(self.scope().names.values()).map(|&(_, span)| self.sources.text(span));
        let others = declared.filter(|other| !other.eq_ignore_ascii_case(name));
        closest(name, others).map(|other| format!("did you mean `{other}`?"))
    }

    /// Reports that a name is not `what` is needed. `declaration` is the keyword that declares one.
    fn not_a(&mut self, name: &Name, what: &str, declaration: Keyword) {
        let (spelling, keyword) = (self.spelling(name), self.keyword(declaration));
        let entry = if declaration == Keyword::Belt { "501 = " } else { "" };
        let help = self.suggestion(spelling).unwrap_or_else(|| format!("declare it: {keyword}: {entry}{spelling}"));
        self.report(codes::UNKNOWN_NAME, name.span, format!("`{spelling}` is not {what}"), help);
    }
}

/// Whether it needs another program's declarations.
fn is_link(declaration: &Declaration) -> bool {
    matches!(declaration, Declaration::Programs(_) | Declaration::Imports { .. })
}
