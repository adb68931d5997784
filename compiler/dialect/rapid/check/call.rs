//! Calls and their arguments (3.10, 4.5, 5.1).

use super::Checker;
use super::expression::{Access, Reference};
use super::scope::Meaning;
use crate::diagnostic::{Diagnostic, closest};
use crate::dialect::rapid::codes;
use crate::dialect::rapid::model::{
    Argument, Call, Expression, ExpressionKind, Gap, Intrinsic, LocalId, Mode, NameKind, Parameter, RoutineId,
    RoutineKind, Statement, StatementKind, largest_integer,
};
use crate::dialect::rapid::syntax::ast::{self, Name};
use crate::dialect::rapid::types::{Kind, TypeId};
use crate::source::Span;

/// Instructions that are statements of their own kind.
const NEVER_LATE: &[&str] = &["WaitUntil", "RaiseToUser", "StartMoveRetry"];

impl Checker<'_> {
    pub(super) fn procedure_call(&mut self, call: &ast::Call) -> Option<StatementKind> {
        let Some(meaning) = self.look_up(call.callee) else {
            if self.look_in_loadable(call.callee.symbol).is_empty() {
                return self.unknown_callee(call, None, NameKind::Procedure).and(None);
            }
            let name = self.text(call.callee.span).to_owned();
            let name = self.string_constant(&name, call.callee.span);
            return Some(self.late_call(name, &call.arguments, call.callee.span));
        };
        let checked = self.call_of(call, Some(meaning), RoutineKind::Procedure)?;
        let routine = &self.model.routines[checked.routine];
        if routine.owner.module.is_some() {
            return Some(StatementKind::Call(checked));
        }
        match self.text(routine.name) {
            "WaitUntil" => self.wait_until(checked),
            "RaiseToUser" => {
                let body = &mut self.routine().body;
                (body.retries, body.tries_next) = (true, true);
                let passing = Call { routine: self.library_routine("PassToUser")?, ..checked };
                let kind = StatementKind::RaiseToUser(Box::new(self.result_of(passing)));
                self.task().handles_from_afar = true;
                self.in_handler(kind, "RaiseToUser", call.callee.span)
            }
            "StartMoveRetry" => {
                self.routine().body.retries = true;
                let span = call.callee.span;
                let body = [StatementKind::Call(checked), StatementKind::Retry].map(|kind| Statement { kind, span });
                self.in_handler(StatementKind::If(Box::default(), body.into()), "StartMoveRetry", span)
            }
            name => {
                let (is_asynchronous, is_watch) = (name == "ProcerrRecovery", name == "IPers");
                self.task().handles_from_afar |= is_asynchronous;
                self.task().watches_persistents |= is_watch;
                Some(StatementKind::Call(checked))
            }
        }
    }

    /// `WaitUntil` begins the wait. `WaitUntilTurn` takes its arguments of the same names, and is called again and again.
    fn wait_until(&mut self, call: Call) -> Option<StatementKind> {
        let turn = self.library_routine("WaitUntilTurn")?;
        let (mut once, mut repeated) = (Vec::new(), Vec::new());
        for argument in call.arguments {
            let wanted = self.model.routines[call.routine].parameters[argument.parameter as usize];
            let place = self.model.routines[turn].parameters.iter().position(|it| it.name.symbol == wanted.name.symbol);
            let Some(parameter) = place else {
                once.push(argument);
                continue;
            };
            if !wanted.is_optional {
                once.push(Argument { value: Expression::scalar(TypeId::BOOL, 0.0), ..argument });
            }
            repeated.push(Argument { parameter: parameter as u32, ..argument });
        }
        let turn = self.result_of(Call { routine: turn, arguments: repeated.into() });
        Some(StatementKind::Wait(Box::new((Call { routine: call.routine, arguments: once.into() }, turn))))
    }

    pub(super) fn function_call(&mut self, call: &ast::Call) -> Expression {
        let meaning = self.look_up(call.callee).or_else(|| self.look_in_loadable(call.callee.symbol).first().copied());
        let Some(checked) = self.call_of(call, meaning, RoutineKind::Function) else { return Expression::INVALID };
        let subject = checked.arguments.first().map(|argument| &argument.value.kind);
        match (self.model.routines[checked.routine].intrinsic, subject) {
            (Some(Intrinsic::Present), Some(&ExpressionKind::Local(local))) => {
                return Expression { ty: TypeId::BOOL, kind: ExpressionKind::Present(local) };
            }
            (Some(Intrinsic::Present), _) => return Expression::scalar(TypeId::BOOL, 1.0),
            (Some(Intrinsic::ArgName), Some(&ExpressionKind::Local(local))) => {
                self.routine().body.locals[local].is_named = true
            }
            _ => {}
        }
        self.result_of(checked)
    }

    pub(super) fn result_of(&mut self, call: Call) -> Expression {
        self.note_callee(call.routine);
        let ty = self.model.routines[call.routine].result.unwrap_or(TypeId::INVALID);
        Expression { ty, kind: ExpressionKind::Call(Box::new(call)) }
    }

    pub(super) fn note_callee(&mut self, callee: RoutineId) {
        if let Some(routine) = self.context.routine.as_mut().filter(|it| it.body.callees.last() != Some(&callee)) {
            routine.body.callees.push(callee);
        }
    }

    fn call_of(&mut self, call: &ast::Call, meaning: Option<Meaning>, kind: RoutineKind) -> Option<Call> {
        let what = if kind == RoutineKind::Function { NameKind::Function } else { NameKind::Procedure };
        match meaning {
            Some(Meaning::Routine(id))
                if self.model.routines[id].kind == kind && !self.model.routines[id].is_computed_data =>
            {
                if self.lets_unknown_names_pass() && !self.has_known_types(id) {
                    self.note_gap(Gap::Unknown(call.callee.span, what));
                }
                self.note_callee(id);
                self.arguments(id, &call.arguments, call.callee.span)
            }
            _ => self.unknown_callee(call, meaning, what),
        }
    }

    fn has_known_types(&self, routine: RoutineId) -> bool {
        let routine = &self.model.routines[routine];
        routine.parameters.iter().map(|parameter| parameter.ty).chain(routine.result).all(|ty| ty != TypeId::INVALID)
    }

    fn unknown_callee(&mut self, call: &ast::Call, meaning: Option<Meaning>, what: NameKind) -> Option<Call> {
        match meaning {
            Some(other) => self.report_wrong_kind(call.callee, other, what),
            None => self.report_undeclared(call.callee, what),
        }
        call.arguments.iter().for_each(|argument| self.check_alone(argument));
        None
    }

    /// Finds the errors of an argument that has no parameter. A bare name might be a signal, and is let pass.
    fn check_alone(&mut self, argument: &ast::Argument) {
        if let ast::Argument::Required(_, value) | ast::Argument::Optional(_, Some(value)) = argument
            && value.as_name().is_none()
        {
            self.reference(value, Some(TypeId::INVALID));
        }
    }

    pub(super) fn call_by_name(&mut self, value: Expression) -> Option<StatementKind> {
        let routine = self.library_routine("CallByName")?;
        self.note_callee(routine);
        let name = Argument { parameter: 0, is_conditional: false, origin: None, value };
        Some(StatementKind::Call(Call { routine, arguments: [name].into() }))
    }

    /// 4.5: which procedure is meant is known only in the run, so the arguments are fitted to each.
    pub(super) fn late_call(&mut self, name: Expression, arguments: &[ast::Argument], span: Span) -> StatementKind {
        let spelled = match name.kind {
            ExpressionKind::Constant(offset) if name.ty != TypeId::INVALID => {
                let string: taktc_runtime::dialect::rapid::types::Str =
                    bytemuck::pod_read_unaligned(self.bytes_at(name.ty, offset));
                self.model.encoding.decode(string.as_bytes()).rsplit(':').next().map(str::to_lowercase)
            }
            _ => None,
        };
        let mut calls = Vec::new();
        for routine in self.late_procedures() {
            let could_be = self.model.routines[routine].kind == RoutineKind::Procedure
                && self.has_known_types(routine)
                && !(self.model.routines[routine].owner.module.is_none()
                    && NEVER_LATE.contains(&self.callee_name(routine)))
                && spelled.as_ref().is_none_or(|it| *it == self.callee_name(routine).to_lowercase());
            if let Some(call) = could_be.then(|| self.attempt(|it| it.arguments(routine, arguments, span))).flatten() {
                self.note_callee(routine);
                calls.push(call);
            }
        }
        for argument in arguments.iter().filter(|_| calls.is_empty()) {
            match argument {
                ast::Argument::Required(_, value) => drop(self.reference(value, Some(TypeId::INVALID))),
                _ => self.check_alone(argument),
            }
        }
        StatementKind::LateCall(Box::new(name), calls.into())
    }

    fn arguments(&mut self, routine: RoutineId, given: &[ast::Argument], span: Span) -> Option<Call> {
        let mut arguments: Vec<Argument> = Vec::with_capacity(given.len());
        let (mut next, mut is_sound) = (0, true);
        for (position, argument) in given.iter().enumerate() {
            if let ast::Argument::Required(_, ast::Expression { kind: ast::ExpressionKind::Placeholder, span }) =
                argument
                && self.text(*span) == "<ARG>"
            {
                self.note_gap(Gap::Placeholder);
                return None;
            }
            let Some(index) = self.parameter_for(routine, argument, next, arguments.last()) else {
                given[position..].iter().for_each(|argument| self.check_alone(argument));
                return None;
            };
            let hint = self.alias_io_type(routine, given, position);
            let checked = self.argument(routine, index, argument, hint);
            is_sound &= checked.value.ty != TypeId::INVALID;
            arguments.push(checked);
            let parameters = &self.model.routines[routine].parameters;
            let is_settled = |it: &&Parameter| !it.is_optional && it.group == parameters[index].group;
            next = index + 1 + parameters[index + 1..].iter().take_while(is_settled).count();
        }
        if let Some(missing) = self.model.routines[routine].parameters[next..].iter().find(|it| !it.is_optional) {
            let message =
                format!("`{}` lacks its argument {}", self.callee_name(routine), self.text(missing.name.span));
            self.report_arguments(routine, span, message);
            return None;
        }
        is_sound.then(|| Call { routine, arguments: arguments.into() })
    }

    /// `AliasIO` takes any signal, so only its second argument says what kind an undeclared first one is.
    fn alias_io_type(&mut self, routine: RoutineId, given: &[ast::Argument], position: usize) -> Option<TypeId> {
        let (0, [_, ast::Argument::Required(_, alias)]) = (position, given) else { return None };
        (self.callee_name(routine) == "AliasIO")
            .then(|| self.attempt(|it| Some(it.reference(alias, None).expression.ty)))?
    }

    fn callee_name(&self, routine: RoutineId) -> &str {
        self.text(self.model.routines[routine].name)
    }

    /// The index of an argument's parameter, from `next` on.
    fn parameter_for(
        &mut self,
        routine: RoutineId,
        argument: &ast::Argument,
        next: usize,
        previous: Option<&Argument>,
    ) -> Option<usize> {
        let parameters = &self.model.routines[routine].parameters;
        let required = (next..parameters.len()).find(|&index| !parameters[index].is_optional);
        let named = |name: &Name| parameters.iter().position(|parameter| parameter.name.symbol == name.symbol);
        let message = match (argument, required) {
            (ast::Argument::Required(None, value), Some(index)) if parameters[index].may_be_absent => {
                return Some(self.choose_alternative(routine, index, value));
            }
            (ast::Argument::Required(None, _), Some(index)) => return Some(index),
            (ast::Argument::Required(_, _), None) => {
                format!("`{}` has no parameter for this argument", self.callee_name(routine))
            }
            (ast::Argument::Required(Some(name), _), Some(index)) => match named(name) {
                Some(found) if parameters[found].group == index => return Some(found),
                _ => format!("the parameter in this place is {}", self.text(parameters[index].name.span)),
            },
            (ast::Argument::Optional(name, _) | ast::Argument::Conditional(name, _), _) => {
                let spelling = self.text(name.span);
                let Some(index) = named(name).filter(|&index| parameters[index].is_optional) else {
                    let optional = parameters.iter().filter(|it| it.is_optional).map(|it| self.text(it.name.span));
                    let similar =
                        closest(spelling, optional).map(|it| format!("; did you mean \\{it}?")).unwrap_or_default();
                    let message =
                        format!("`{}` has no optional parameter \\{spelling}{similar}", self.callee_name(routine));
                    self.report_arguments(routine, name.span, message);
                    return None;
                };
                let are_conditional =
                    matches!(argument, ast::Argument::Conditional(..)) && previous.is_some_and(|it| it.is_conditional);
                match previous.map(|previous| previous.parameter as usize) {
                    Some(other) if other == index => format!("\\{spelling} is given twice"),
                    Some(other)
                        if parameters[other].group == parameters[index].group
                            && !(are_conditional && other < index) =>
                    {
                        format!("\\{spelling} and \\{} exclude each other", self.text(parameters[other].name.span))
                    }
                    _ if index < next || required.is_some_and(|required| required < index) => {
                        format!("\\{spelling} is out of order")
                    }
                    _ => return Some(index),
                }
            }
        };
        self.report_arguments(routine, argument.span(), message);
        None
    }

    /// The first of the required alternatives from `first` on that has the argument's type.
    fn choose_alternative(&mut self, routine: RoutineId, first: usize, value: &ast::Expression) -> usize {
        let parameters = self.model.routines[routine].parameters.clone();
        let mut alternatives = (first..parameters.len()).take_while(|&index| parameters[index].group == first);
        let for_dnum = alternatives.clone().find(|&index| parameters[index].ty == TypeId::DNUM);
        if let Some(index) = for_dnum.filter(|_| self.is_integer_beyond_num(value)) {
            return index;
        }
        let fits = |&index: &usize| self.attempt(|it| Some(it.pass(routine, parameters[index], value, None))).is_some();
        alternatives.find(fits).unwrap_or(first)
    }

    /// Whether it is a literal in digits that only a dnum holds exactly. Where either type would do, it is a dnum.
    fn is_integer_beyond_num(&self, value: &ast::Expression) -> bool {
        let ast::ExpressionKind::Number(number) = value.kind else { return false };
        let text = self.text(value.span);
        number.abs() > largest_integer(TypeId::NUM) as f64
            && (text.contains(['x', 'X']) || !text.contains(['.', 'e', 'E']))
    }

    fn report_arguments(&mut self, routine: RoutineId, span: Span, message: String) {
        let mut usage = String::new();
        for (index, parameter) in self.model.routines[routine].parameters.iter().enumerate() {
            usage += match parameter.is_optional {
                _ if parameter.group != index => " | ",
                true => " \\",
                false if index == 0 => " ",
                false => ", ",
            };
            usage += self.text(parameter.name.span);
        }
        let help =
            format!("`{}` takes{}", self.callee_name(routine), if usage.is_empty() { " no arguments" } else { &usage });
        self.error(codes::ARGUMENTS, span, message, help);
    }

    fn argument(
        &mut self,
        routine: RoutineId,
        index: usize,
        argument: &ast::Argument,
        hint: Option<TypeId>,
    ) -> Argument {
        let parameter = self.model.routines[routine].parameters[index];
        let is_switch = matches!(self.model.types[parameter.ty].kind, Kind::Switch);
        let reference = match argument {
            ast::Argument::Conditional(_, source) => self.conditional(routine, parameter, source),
            ast::Argument::Optional(_, None) if is_switch => Expression::scalar(TypeId::BOOL, 1.0).into(),
            ast::Argument::Required(_, value) | ast::Argument::Optional(_, Some(value)) if !is_switch => {
                self.pass(routine, parameter, value, hint)
            }
            _ if parameter.ty == TypeId::INVALID => Expression::INVALID.into(),
            _ => {
                let name = self.text(parameter.name.span);
                let (message, help) = match is_switch {
                    true => (format!("\\{name} is a switch, and takes no value"), format!("write `\\{name}` alone")),
                    false => (
                        format!("\\{name} needs a value"),
                        format!("write `\\{name}:=` and a {}", self.type_name(parameter.ty)),
                    ),
                };
                self.error(codes::ARGUMENTS, argument.span(), message, help);
                Expression::INVALID.into()
            }
        };
        if let ExpressionKind::Local(local) = reference.expression.kind
            && self.parameter(local).is_some()
        {
            self.routine().body.passed_on.push((local, routine, LocalId::from_u32(index as u32)));
        }
        let is_conditional = matches!(argument, ast::Argument::Conditional(..));
        Argument { parameter: index as u32, is_conditional, origin: reference.origin, value: reference.expression }
    }

    fn conditional(&mut self, routine: RoutineId, parameter: Parameter, source: &ast::Expression) -> Reference {
        let reference = self.reference(source, None);
        match reference.expression.kind {
            ExpressionKind::Local(local) if self.parameter(local).is_some_and(|it| it.may_be_absent) => {}
            _ if reference.expression.ty == TypeId::INVALID => return reference,
            _ => {
                let message = "after `?` must stand an optional parameter of this routine";
                self.error(codes::ARGUMENTS, source.span, message, "pass anything else with `:=`");
                return Expression::INVALID.into();
            }
        }
        if !matches!(self.model.types[parameter.ty].kind, Kind::Switch) {
            return self.pass(routine, parameter, source, None);
        }
        if self.expect(&reference.expression, parameter.ty, source.span) {
            reference
        } else {
            Expression::INVALID.into()
        }
    }

    fn pass(
        &mut self,
        routine: RoutineId,
        parameter: Parameter,
        value: &ast::Expression,
        hint: Option<TypeId>,
    ) -> Reference {
        let takes_any = matches!(self.model.types[parameter.ty].kind, Kind::Any);
        let hint = match hint.unwrap_or(parameter.ty) {
            _ if takes_any && self.is_integer_beyond_num(value) => Some(TypeId::DNUM),
            // Only what is read as a number may turn out to be a signal.
            ty if parameter.mode != Mode::In && value.as_name().is_some() && self.model.types.is_scalar(ty) => None,
            ty => Some(ty),
        };
        let mut reference = self.reference(value, hint);
        if parameter.mode == Mode::In && !takes_any && self.model.types[parameter.ty].has_value {
            reference.expression = self.read(reference.expression, value.span);
        }
        if reference.expression.ty == TypeId::INVALID
            || !takes_any && !self.expect(&reference.expression, parameter.ty, value.span)
        {
            return Expression::INVALID.into();
        }
        let wanted = match (parameter.mode, reference.access) {
            (Mode::In | Mode::Ref, _) => return reference,
            (Mode::Var | Mode::InOut, Access::Variable)
            | (Mode::Pers | Mode::InOut, Access::Persistent)
            | (_, Access::Either) => {
                self.note_write(&reference.expression);
                return reference;
            }
            (Mode::Var, _) => "a variable",
            (Mode::Pers, _) => "a persistent",
            (Mode::InOut, _) => "a variable or a persistent",
        };
        let (keyword, ty) =
            (if parameter.mode == Mode::Pers { "PERS" } else { "VAR" }, self.type_name(reference.expression.ty));
        let help = match reference.expression.root().kind {
            ExpressionKind::Local(local) if self.parameter(local).is_some() => {
                format!("make the parameter {keyword} or INOUT")
            }
            _ if value.as_name().is_some()
                && reference.declared_at.is_some()
                && reference.access != Access::ReadOnly =>
            {
                format!("declare it as `{keyword} {ty} {}`", self.text(value.span))
            }
            _ => format!("assign it to {keyword} data first, and pass that"),
        };
        let message = format!("`{}` needs {wanted} for {}", self.callee_name(routine), self.text(parameter.name.span));
        let label = format!("this is {}", reference.access.in_words());
        let mut diagnostic = Diagnostic::new(codes::ACCESS, value.span, message).label(label).help(help);
        diagnostic.related.extend(reference.declared_at.map(|at| (at, "it is declared here".into())));
        self.report(diagnostic);
        Expression::INVALID.into()
    }
}
