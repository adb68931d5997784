//! Declarations of routines (chapter 5).

use rustc_hash::FxHashMap;

use super::scope::Meaning;
use super::{Checker, Context};
use crate::diagnostic::Diagnostic;
use crate::dialect::rapid::codes;
use crate::dialect::rapid::model::{
    Body, Gap, LabelId, Local, LocalId, Mode, Parameter, Routine, RoutineId, RoutineKind, Storage,
};
use crate::dialect::rapid::syntax::ast::{self, Declaration, DeclarationKind, Name, Visibility};
use crate::dialect::rapid::syntax::names::Symbol;
use crate::dialect::rapid::types::{CONFORMANT, Kind, TypeId};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Statements,
    Error,
    /// BACKWARD or UNDO.
    OtherHandler,
}

#[derive(Default)]
pub struct LoopExits {
    pub after_loop: Option<LabelId>,
    pub after_turn: Option<LabelId>,
}

/// The routine whose body is being checked.
pub struct RoutineContext {
    pub id: RoutineId,
    pub body: Body,
    pub names: FxHashMap<Symbol, Meaning>,
    declared_at: FxHashMap<Symbol, Span>,
    pub part: Part,
    pub loop_variables: Vec<LocalId>,
    /// The labels of the statement lists that enclose the current statement.
    pub reachable_labels: rustc_hash::FxHashSet<LabelId>,
    /// The first gap in the current statement.
    pub gap: Option<Gap>,
    /// Where BREAK and CONTINUE go in each enclosing loop, once they are used.
    pub loop_exits: Vec<LoopExits>,
}

impl<'a> Checker<'a> {
    pub(super) fn routine(&mut self) -> &mut RoutineContext {
        self.context.routine.as_mut().expect("statements and local names occur only in a routine")
    }

    pub(super) fn body(&self) -> &Body {
        &self.context.routine.as_ref().expect("local names occur only in a routine").body
    }

    /// `None` for a variable.
    pub(super) fn parameter(&self, local: LocalId) -> Option<Parameter> {
        self.model.routines[self.context.routine.as_ref()?.id].parameters.get(local.as_u32() as usize).copied()
    }

    pub(super) fn note_gap(&mut self, gap: Gap) {
        if let Some(routine) = &mut self.context.routine {
            routine.gap.get_or_insert(gap);
        }
    }

    pub(super) fn heading(&mut self, declaration: &Declaration, routine: &'a ast::Routine) -> RoutineId {
        let name = declaration.name.span;
        match (routine.kind, &routine.parameters) {
            (RoutineKind::Trap, Some(_)) => {
                self.error(codes::SYNTAX, name, "a trap routine has no parameters", "remove the parentheses");
            }
            (RoutineKind::Procedure | RoutineKind::Function, None) if !self.in_library() => {
                self.error(codes::SYNTAX, name, "the list of parameters is missing", "add `()` after the name");
            }
            _ => {}
        }
        let result = routine.result.map(|name| {
            let ty = self.type_named(name);
            if self.model.types[ty].has_value || self.in_library() {
                return ty;
            }
            let message = format!("a function cannot return a {}, which has no value", self.type_name(ty));
            self.error(codes::VALUE_CLASS, name.span, message, "use a VAR parameter");
            TypeId::INVALID
        });
        let parameters = self.parameters(routine.parameters.as_deref().unwrap_or_default());
        let id = self.model.routines.push(Routine {
            name,
            owner: self.owner(),
            is_local: declaration.visibility == Visibility::Local,
            kind: routine.kind,
            result,
            is_computed_data: self.in_library() && routine.parameters.is_none() && result.is_some(),
            parameters,
            binding: routine.binding,
            intrinsic: None,
            body: None,
        });
        match routine.binding {
            Some(binding) => self.bind(id, binding),
            None => self.unchecked.push_back((id, routine)),
        }
        id
    }

    /// 5.1
    fn parameters(&mut self, declared: &[ast::Parameter]) -> Vec<Parameter> {
        let mut parameters: Vec<Parameter> = Vec::with_capacity(declared.len());
        for (index, parameter) in declared.iter().enumerate() {
            let &ast::Parameter { name, mode, degree, is_optional, is_alternative, .. } = parameter;
            let element = self.type_named(parameter.ty);
            let problem = match self.model.types[element].kind {
                _ if degree > 3 => Some(("an array has at most three dimensions", "use an array of records")),
                Kind::Switch if !is_optional || mode != Mode::In || degree > 0 => {
                    Some(("a switch must be a plain optional parameter", "write `\\switch` and its name"))
                }
                _ if self.in_library() => None,
                _ if is_alternative && !is_optional => {
                    Some(("only optional parameters have alternatives", "begin them with `\\`"))
                }
                Kind::Switch => None,
                _ if !self.model.types[element].has_value && matches!(mode, Mode::In | Mode::Pers) => {
                    Some(("a parameter whose type has no value must be VAR", "write VAR before its type"))
                }
                _ => None,
            };
            let ty = match problem {
                Some((message, help)) => {
                    self.error(codes::DECLARATION, name.span, message, help);
                    TypeId::INVALID
                }
                None if matches!(self.model.types[element].kind, Kind::Any) => element,
                None => self.model.types.array(element, &[CONFORMANT; 3][..degree]),
            };
            let group = parameters.last().filter(|_| is_alternative).map_or(index, |previous| previous.group);
            let may_be_absent =
                is_optional || is_alternative || declared.get(index + 1).is_some_and(|it| it.is_alternative);
            parameters.push(Parameter { name, ty, mode, is_optional, may_be_absent, group });
        }
        parameters
    }

    pub(super) fn check_body(&mut self, id: RoutineId, routine: &ast::Routine) {
        let context = RoutineContext {
            id,
            body: Body { end: Some(routine.end), ..Body::default() },
            names: FxHashMap::default(),
            declared_at: FxHashMap::default(),
            part: Part::Statements,
            loop_variables: Vec::new(),
            reachable_labels: Default::default(),
            gap: None,
            loop_exits: Vec::new(),
        };
        let module = self.model.routines[id].owner.module;
        self.context = Context { module, routine: Some(Box::new(context)), ..Context::default() };
        for parameter in self.model.routines[id].parameters.clone() {
            let local = self.add_local(parameter.name, parameter.ty, None);
            self.name_in_routine(parameter.name, Meaning::Local(local));
        }
        // Constants come first, since a variable may use one that is declared after it.
        let is_constant =
            |it: &&Declaration| matches!(&it.kind, DeclarationKind::Data(data) if data.storage == Storage::Const);
        for declaration in
            routine.data.iter().filter(is_constant).chain(routine.data.iter().filter(|it| !is_constant(it)))
        {
            let meaning = self.routine_data(declaration);
            self.name_in_routine(declaration.name, meaning);
        }
        for part in
            [&routine.backward, &routine.error, &routine.undo].into_iter().flatten().chain([&routine.statements])
        {
            self.declare_labels(part);
        }

        let statements = self.statements(&routine.statements);
        let recovers = routine.recovers.iter().map(|number| self.recovery_number(number));
        let recovers = recovers.filter(|number| number.ty != TypeId::INVALID).collect();
        let mut handler = |statements: &Option<Vec<ast::Statement>>, part| {
            self.routine().part = part;
            statements.as_ref().map(|statements| self.statements(statements))
        };
        let backward = handler(&routine.backward, Part::OtherHandler);
        let error = handler(&routine.error, Part::Error);
        let undo = handler(&routine.undo, Part::OtherHandler);
        let mut body = Body { statements, backward, error, recovers, undo, ..std::mem::take(&mut self.routine().body) };
        body.callees.sort_unstable_by_key(|callee| callee.as_u32());
        body.callees.dedup();
        self.model.routines[id].body = Some(body);
    }

    /// 7.2
    fn recovery_number(&mut self, number: &ast::Expression) -> crate::dialect::rapid::model::Expression {
        if !matches!(number.kind, ast::ExpressionKind::Number(_) | ast::ExpressionKind::Name(_)) {
            let help = "declare a constant for it";
            self.error(codes::SYNTAX, number.span, "a recovery point lists only numbers and names", help);
        }
        self.typed(number, TypeId::NUM)
    }

    fn routine_data(&mut self, declaration: &Declaration) -> Meaning {
        let DeclarationKind::Data(data) = &declaration.kind else { return Meaning::Broken };
        let name = declaration.name;
        if declaration.visibility != Visibility::Global {
            self.error(codes::DECLARATION, name.span, "LOCAL and TASK are only for a module's data", "remove the word");
        }
        if data.storage == Storage::Pers {
            let help = "move it to the top of the module";
            self.error(codes::DECLARATION, name.span, "a persistent cannot be declared inside a routine", help);
        }
        if data.storage != Storage::Var {
            return self.static_data(declaration, data).map_or(Meaning::Broken, Meaning::Data);
        }
        match self.type_and_value(declaration, data) {
            (ty, initial) if self.is_unusable(data, ty, initial) => Meaning::Broken,
            (ty, initial) => Meaning::Local(self.add_local(name, ty, initial)),
        }
    }

    pub(super) fn add_local(&mut self, name: Name, ty: TypeId, initial: Option<u32>) -> LocalId {
        self.routine().body.locals.push(Local { name: name.span, ty, initial, is_written: false, is_named: false })
    }

    fn name_in_routine(&mut self, name: Name, meaning: Meaning) {
        if name.symbol == Symbol::PLACEHOLDER {
            return;
        }
        let routine = self.routine();
        match routine.declared_at.insert(name.symbol, name.span) {
            Some(other) => self.report_duplicate(name.span.max(other), name.span.min(other), "rename one"),
            None => drop(routine.names.insert(name.symbol, meaning)),
        }
    }

    /// 4.3: a label's scope is the whole routine.
    fn declare_labels(&mut self, statements: &[ast::Statement]) {
        for statement in statements {
            match &statement.kind {
                ast::StatementKind::Label(name) => {
                    let label = self.routine().body.labels.push(());
                    self.name_in_routine(*name, Meaning::Label(label));
                }
                ast::StatementKind::If(it) => {
                    it.branches.iter().for_each(|branch| self.declare_labels(&branch.body));
                    self.declare_labels(&it.otherwise);
                }
                ast::StatementKind::For(it) => self.declare_labels(&it.body),
                ast::StatementKind::While(it) => self.declare_labels(&it.body),
                ast::StatementKind::Test(it) => {
                    it.cases.iter().for_each(|case| self.declare_labels(&case.1));
                    self.declare_labels(&it.default);
                }
                _ => {}
            }
        }
    }

    /// 4.6
    pub(super) fn label(&mut self, name: Name) -> Option<LabelId> {
        match self.routine().names.get(&name.symbol).copied() {
            Some(Meaning::Label(label)) if self.routine().reachable_labels.contains(&label) => return Some(label),
            Some(Meaning::Label(_)) => {
                let place = self.routine().declared_at[&name.symbol];
                let diagnostic =
                    Diagnostic::new(codes::STATEMENT, name.span, "GOTO cannot enter a statement list from outside");
                self.report(diagnostic.related(place, "the label is here").help("move the label out of its block"));
            }
            _ if name.symbol == Symbol::PLACEHOLDER => {}
            _ => {
                let message = format!("there is no label `{}` in this routine", self.text(name.span));
                self.error(
                    codes::UNDECLARED,
                    name.span,
                    message,
                    format!("add `{}:` before a statement", self.text(name.span)),
                );
            }
        }
        None
    }
}
