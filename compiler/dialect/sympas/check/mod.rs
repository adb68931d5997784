//! Resolves names and checks types. A method that returns `None` has reported why, or met an earlier error.

mod call;
mod expression;
mod reference;
mod scope;
mod statement;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use taktc_runtime::dialect::sympas::vocabulary::{Event, TASKS};

use self::scope::{Meaning, Scope};
use super::codes;
use super::lex::Lexed;
use super::syntax::{self, Declaration, ExpressionKind, Name, TypeName, Unary};
use super::tree::{LabelId, Program, Role, Routine, RoutineId, Type, Uses, Variable, VariableId};
use crate::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::source::{Sources, Span};

/// `axes` are the predefined axis names, in the order of their numbers.
pub fn check<'s>(
    program: &syntax::Program<'s>,
    lexed: &Lexed,
    axes: &'s [String],
    sources: &'s Sources,
    diagnostics: &mut Diagnostics,
) -> Program {
    let mut checker = Checker {
        diagnostics,
        scopes: vec![Scope::default()],
        variables: PrimaryMap::new(),
        routines: PrimaryMap::new(),
        progress: SecondaryMap::new(),
        labels: PrimaryMap::new(),
        open: Vec::new(),
        enabled: Vec::new(),
        uses: Uses::default(),
        incomplete: lexed.incomplete,
    };
    for (number, name) in axes.iter().enumerate() {
        let axis = checker.variable(name, Type::Integer, Role::Axis { number: number as i32, reassigned: false });
        checker.scopes[0].insert(name, (Meaning::Axis(axis), None));
    }
    checker.scopes.push(Scope::default());
    let main = checker.new_routine(program.name.unwrap_or(Name::new("main", program.block.begin)));
    checker.block(main, &program.block);
    let task = checker.task(&lexed.tasks, sources);
    let handlers = checker.handlers();
    Program {
        task,
        variables: checker.variables,
        routines: checker.routines,
        main,
        entry: main,
        handlers,
        uses: checker.uses,
    }
}

struct Checker<'s, 'd> {
    diagnostics: &'d mut Diagnostics,
    /// The axis names, the program's block, and the block of the routine that is being checked.
    scopes: Vec<Scope<'s>>,
    variables: PrimaryMap<VariableId, Variable>,
    routines: PrimaryMap<RoutineId, Routine>,
    progress: SecondaryMap<RoutineId, Progress>,
    labels: PrimaryMap<LabelId, Label>,
    /// The main program, and the routine that is being checked.
    open: Vec<RoutineId>,
    /// Each event that ENEV names.
    enabled: Vec<(Event, Span)>,
    uses: Uses,
    /// An included file is missing, so unknown names are not reported.
    incomplete: bool,
}

#[derive(Clone, Default)]
struct Progress {
    has_body: bool,
    sets_result: bool,
    /// Its heading has an error, so calls cannot be checked against it.
    is_invalid: bool,
}

struct Label {
    owner: RoutineId,
    placed: Option<Span>,
    first_goto: Option<Span>,
}

impl<'s> Checker<'s, '_> {
    fn error<T>(&mut self, code: &'static Code, span: Span, message: String, help: impl Into<String>) -> Option<T> {
        self.report(code, span, message, help);
        None
    }

    fn report(&mut self, code: &'static Code, span: Span, message: String, help: impl Into<String>) {
        self.diagnostics.report(Diagnostic::new(code, span, message).help(help));
    }

    fn current(&self) -> RoutineId {
        self.open[self.open.len() - 1]
    }

    fn variable(&mut self, name: &str, ty: Type, role: Role) -> VariableId {
        self.variables.push(Variable { name: name.into(), ty, role })
    }

    fn new_routine(&mut self, name: Name) -> RoutineId {
        let (parameters, locals, body) = Default::default();
        self.routines.push(Routine {
            name: name.text.into(),
            span: name.span,
            parameters,
            result: None,
            locals,
            may_recurse: false,
            body,
        })
    }

    fn block(&mut self, id: RoutineId, block: &syntax::Block<'s>) {
        self.open.push(id);
        let (mut labels, mut forwards) = (Vec::new(), Vec::new());
        for declaration in &block.declarations {
            match declaration {
                &Declaration::Label(name) => {
                    let label = self.labels.push(Label { owner: id, placed: None, first_goto: None });
                    self.declare(name, Meaning::Label(label));
                    labels.push((name, label));
                }
                Declaration::Constant(name, value) => {
                    let meaning = self.constant(value).unwrap_or(Meaning::Invalid);
                    self.declare(*name, meaning);
                }
                Declaration::Variables(group) => {
                    let declared = self.variable_group(group);
                    if self.open.len() > 1 {
                        self.routines[id].locals.extend(declared);
                    }
                }
                Declaration::Routine(routine) => forwards.push((routine.name, self.routine(routine))),
            }
        }
        self.routines[id].body = self.statements(&block.body);
        self.open.pop();
        if block.damaged || self.incomplete {
            return;
        }
        for (name, label) in labels {
            if let Label { placed: None, first_goto: Some(span), .. } = self.labels[label] {
                let help = format!("put `{name}:` before the statement to jump to");
                self.report(codes::LABEL, span, format!("the label `{name}` marks no statement"), help);
            }
        }
        for (name, routine) in forwards {
            if !self.progress[routine].has_body {
                let message = format!("`{name}` is declared `forward`, but its body never follows");
                self.report(codes::FORWARD, name.span, message, "declare it in full further down");
            }
        }
    }

    fn constant(&mut self, value: &syntax::Expression<'s>) -> Option<Meaning<'s>> {
        if let Some(text) = self.text(value) {
            return Some(Meaning::Text(text));
        }
        let unsigned = match &value.kind {
            ExpressionKind::Unary(Unary::Plus | Unary::Minus, inner) => inner,
            _ => value,
        };
        let checked = self.expression(value)?;
        match checked.as_constant().filter(|_| !matches!(unsigned.kind, ExpressionKind::Chain(..))) {
            Some(constant) => Some(Meaning::Constant(constant, checked.ty)),
            None => {
                let help = "write the result as a number, or compute it into a variable";
                self.error(codes::DECLARATION, value.span, "a constant cannot be calculated".into(), help)
            }
        }
    }

    /// Declares the names in the innermost block, and returns those that are sound.
    fn variable_group(&mut self, group: &syntax::Variables<'s>) -> Vec<VariableId> {
        let is_global = self.scopes.len() == 2;
        let mut declared = Vec::new();
        for &name in &group.names {
            let meaning = match group.type_name {
                TypeName::Value(ty) => {
                    let id = self.variable(name.text, ty, if is_global { Role::Global } else { Role::Local });
                    declared.push(id);
                    Meaning::Variable(id)
                }
                TypeName::Axis if is_global => {
                    Meaning::Axis(self.variable(name.text, Type::Integer, Role::Axis { number: 0, reassigned: false }))
                }
                TypeName::Axis => {
                    let help = format!("declare `{name}` there, and set `{name}.an` from an integer parameter");
                    self.report(
                        codes::DECLARATION,
                        name.span,
                        "only the main program can declare an AXIS".into(),
                        help,
                    );
                    Meaning::Invalid
                }
                TypeName::Invalid => Meaning::Invalid,
            };
            self.declare(name, meaning);
        }
        declared
    }

    fn routine(&mut self, routine: &syntax::Routine<'s>) -> RoutineId {
        let name = routine.name;
        let announced = match self.scopes.last().and_then(|scope| scope.get(name.text)) {
            Some(&(Meaning::Routine(id), _)) if !self.progress[id].has_body && routine.block.is_some() => Some(id),
            _ => None,
        };
        let id = announced.unwrap_or_else(|| {
            let id = self.new_routine(name);
            self.declare(name, Meaning::Routine(id));
            id
        });
        let announced_types = self.heading_types(id);
        self.scopes.push(Scope::default());
        self.heading(id, routine);
        if announced.is_some() && !self.progress[id].is_invalid && announced_types != self.heading_types(id) {
            let message = format!("this heading of `{name}` differs from its `forward` declaration");
            let differs = Diagnostic::new(codes::FORWARD, name.span, message).help("repeat the heading exactly");
            self.diagnostics.report(differs.related(self.routines[id].span, "declared `forward` here"));
        }
        match &routine.block {
            None => self.routines[id].may_recurse = true,
            Some(block) => {
                self.progress[id].has_body = true;
                self.block(id, block);
                if self.routines[id].result.is_some() && !self.progress[id].sets_result && !block.damaged {
                    let message = format!("`{name}` never sets its result");
                    self.report(codes::NO_RESULT, name.span, message, format!("add `{name} := value;`"));
                }
            }
        }
        self.scopes.pop();
        id
    }

    fn heading(&mut self, id: RoutineId, routine: &syntax::Routine<'s>) {
        self.routines[id].parameters = routine.parameters.iter().flat_map(|group| self.variable_group(group)).collect();
        self.routines[id].result = match routine.result {
            Some(TypeName::Value(ty)) => Some(self.variable(routine.name.text, ty, Role::Local)),
            Some(TypeName::Axis) => {
                let message = "a function cannot return an AXIS".into();
                self.error(codes::DECLARATION, routine.name.span, message, "return its number, `an`, as an integer")
            }
            Some(TypeName::Invalid) | None => None,
        };
        let mut types = routine.parameters.iter().map(|group| group.type_name).chain(routine.result);
        self.progress[id].is_invalid |= types.any(|ty| !matches!(ty, TypeName::Value(_)));
    }

    fn heading_types(&self, id: RoutineId) -> (Vec<Type>, Option<Type>) {
        let (routine, ty) = (&self.routines[id], |variable: VariableId| self.variables[variable].ty);
        (routine.parameters.iter().copied().map(ty).collect(), routine.result.map(ty))
    }

    /// The task that the program's `{$TASK}` commands name.
    fn task(&mut self, commands: &[Span], sources: &'s Sources) -> usize {
        let mut task = None;
        for &span in commands {
            let number = match self.find(Name::new(sources.text(span), span).text) {
                Some(Meaning::Constant(value, Type::Integer)) => usize::try_from(value as i32).ok(),
                Some(Meaning::Invalid) => continue,
                _ => sources.text(span).parse().ok(),
            };
            let message = match number.filter(|&number| number < TASKS) {
                Some(number) if *task.get_or_insert(number) == number => continue,
                Some(_) => "the program is already in another task",
                None => "the task must be 0, 1, 2 or 3, or a constant with such a value",
            };
            self.report(codes::DIRECTIVE, span, message.into(), "write one command such as `{$TASK 1}`");
        }
        task.unwrap_or(0)
    }

    fn handlers(&mut self) -> Vec<(Event, RoutineId)> {
        let mut handlers = Vec::new();
        for &event in Event::ALL {
            let name = event.name();
            if let Some(Meaning::Routine(id)) = self.find(name) {
                let Routine { parameters, result, span, .. } = &self.routines[id];
                if !parameters.is_empty() || result.is_some() {
                    let message = format!("the event handler `{name}` must be a procedure without parameters");
                    self.report(codes::DECLARATION, *span, message, format!("write `procedure {name};`"));
                }
                handlers.push((event, id));
            } else if let Some(&(_, span)) =
                self.enabled.iter().find(|(enabled, _)| *enabled == event && !self.incomplete)
            {
                let help = format!("declare `procedure {name};`, in capitals");
                self.report(codes::UNDECLARED, span, format!("the event `{name}` has no handler"), help);
            }
        }
        handlers
    }
}
