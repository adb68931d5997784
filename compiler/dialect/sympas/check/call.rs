//! Calls of the program's routines and of the standard commands (5.3.6, 6.6).

use taktc_runtime::dialect::sympas::vocabulary::{BUFFER_BYTES, Command, Event, TASKS, TaskCommand, ZERO_OFFSET_SETS};

use super::Checker;
use super::reference::type_of;
use super::scope::Meaning;
use crate::dialect::sympas::codes;
use crate::dialect::sympas::library::{Function, Standard};
use crate::dialect::sympas::syntax::{self, Argument, ExpressionKind as Written, Name, Reference};
use crate::dialect::sympas::tree::{
    Expression, ExpressionKind, Item, Operator, Relation, RoutineId, StandardCall, StatementKind, Subject, Type,
};
use crate::source::Span;

fn bare_name<'s>(written: &syntax::Expression<'s>) -> Option<Name<'s>> {
    match written.kind {
        Written::Reference(Reference { name, selector: None, .. }) => Some(name),
        _ => None,
    }
}

/// Checks every item, so that each reports its errors, before it gives up.
fn all<T>(checked: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    checked.collect::<Vec<_>>().into_iter().collect()
}

impl<'s> Checker<'s, '_> {
    pub(super) fn function_call(&mut self, name: Name, arguments: &[Argument<'s>]) -> Option<Expression> {
        let (kind, ty) = match self.callee(name, arguments)? {
            Meaning::Routine(id) if let Some(result) = self.routines[id].result => {
                (ExpressionKind::Call(id, self.routine_arguments(name, id, arguments)?), self.variables[result].ty)
            }
            Meaning::Standard(Standard::Function(function)) => {
                let types = &[Type::Double; 2][..if matches!(function, Function::Power) { 2 } else { 1 }];
                (ExpressionKind::Function(function, self.values(name, arguments, types)?), Type::Double)
            }
            Meaning::Standard(Standard::ReadBuffer(ty)) => {
                let offset = self.values(name, arguments, &[Type::Integer])?.pop()?;
                self.buffer_offset(&offset, ty, arguments[0].value.span);
                (ExpressionKind::ReadBuffer(Box::new(offset)), ty)
            }
            Meaning::Routine(_) | Meaning::Standard(_) => {
                let message = format!("`{name}` is a procedure and has no value");
                return self.error(codes::MISUSE, name.span, message, "call it as a statement of its own");
            }
            meaning => return self.misuse(name, meaning, "a function", "remove the brackets, or add an operator"),
        };
        Some(Expression { kind, ty })
    }

    pub(super) fn procedure_call(&mut self, name: Name, arguments: &[Argument<'s>]) -> Option<StatementKind> {
        let standard = match self.callee(name, arguments)? {
            Meaning::Routine(id) if self.routines[id].result.is_some() => return self.unused_result(name),
            Meaning::Routine(id) => return Some(StatementKind::Call(id, self.routine_arguments(name, id, arguments)?)),
            Meaning::Standard(standard) => standard,
            meaning => return self.misuse(name, meaning, "a procedure", "an assignment is written `name := value`"),
        };
        Some(StatementKind::Command(match standard {
            Standard::Function(_) | Standard::ReadBuffer(_) => return self.unused_result(name),
            Standard::Axes(command) => self.axis_command(name, command, arguments)?,
            Standard::Task(command) => {
                self.uses.task_commands = true;
                self.uses.stepping |= command == TaskCommand::Step;
                let task = self.only_argument(name, arguments)?;
                StandardCall::Task(command, self.number_in(task, 0..TASKS, "tasks")?)
            }
            Standard::ActivateOffsets => {
                let set = self.only_argument(name, arguments)?;
                StandardCall::ActivateOffsets(self.number_in(set, 0..ZERO_OFFSET_SETS, "sets of zero offsets")?)
            }
            Standard::Enable(enable) => StandardCall::Enable(self.event(name, arguments, enable)?, enable),
            Standard::WriteBuffer(ty) => {
                let [offset, value] = self.values(name, arguments, &[Type::Integer, ty])?.try_into().ok()?;
                self.buffer_offset(&offset, ty, arguments[0].value.span);
                StandardCall::WriteBuffer { offset, value: Box::new(value) }
            }
            Standard::Write { ends_line } => {
                StandardCall::Write { items: all(arguments.iter().map(|item| self.item(name, item)))?, ends_line }
            }
            Standard::Pause => StandardCall::Pause(self.values(name, arguments, &[Type::Integer])?.pop()?),
            Standard::Stop => self.count(name, arguments, 0).map(|()| StandardCall::Stop)?,
            Standard::Abort => self.count(name, arguments, 0).map(|()| StandardCall::Abort)?,
            Standard::ResetSystem => self.count(name, arguments, 0).map(|()| StandardCall::ResetSystem)?,
        }))
    }

    /// What is called. If that is not known, the arguments are still checked as far as they can be.
    fn callee(&mut self, name: Name, arguments: &[Argument<'s>]) -> Option<Meaning<'s>> {
        let is_sound =
            |checker: &Self, meaning| !matches!(meaning, Meaning::Routine(id) if checker.progress[id].is_invalid);
        let meaning = self.resolve(name).filter(|&meaning| is_sound(self, meaning));
        if meaning.is_none() {
            for Argument { value, .. } in arguments {
                if bare_name(value).is_none() && self.text(value).is_none() {
                    self.expression(value);
                }
            }
        }
        meaning
    }

    fn buffer_offset(&mut self, offset: &Expression, ty: Type, span: Span) {
        let size = if ty == Type::Double { 8 } else { 4 };
        let last = BUFFER_BYTES as i32 - size;
        if offset
            .as_constant()
            .map(|offset| offset as i32)
            .is_some_and(|at| at % size != 0 || !(0..=last).contains(&at))
        {
            let help = format!("use a multiple of {size} from 0 to {last}");
            self.report(codes::BUFFER_OFFSET, span, "this offset is a run-time error".into(), help);
        }
    }

    fn unused_result<T>(&mut self, name: Name) -> Option<T> {
        let message = format!("the result of the function `{name}` must be used");
        self.error(codes::MISUSE, name.span, message, "assign it to a variable")
    }

    fn routine_arguments(&mut self, name: Name, id: RoutineId, arguments: &[Argument<'s>]) -> Option<Vec<Expression>> {
        if id == self.current() && !std::mem::replace(&mut self.routines[id].may_recurse, true) {
            let message = format!("`{name}` calls itself, but is not declared `forward`");
            self.report(
                codes::NEEDS_FORWARD,
                name.span,
                message,
                "repeat its heading above it, followed by `forward;`",
            );
        }
        self.values(name, arguments, &self.heading_types(id).0)
    }

    fn count(&mut self, name: Name, arguments: &[Argument], wanted: usize) -> Option<()> {
        if arguments.len() == wanted {
            return Some(());
        }
        let plural = if wanted == 1 { "" } else { "s" };
        let message = format!("`{name}` takes {wanted} argument{plural}, not {}", arguments.len());
        let help = if arguments.len() < wanted { "add what is missing" } else { "remove the extra ones" };
        self.error(codes::ARGUMENTS, name.span, message, help)
    }

    fn unnamed<'a>(&mut self, callee: Name, argument: &'a Argument<'s>) -> Option<&'a syntax::Expression<'s>> {
        let Some(name) = argument.name else { return Some(&argument.value) };
        self.error(codes::ARGUMENTS, name.span, format!("`{callee}` takes plain values"), format!("remove `{name} :=`"))
    }

    fn only_argument<'a>(&mut self, name: Name, arguments: &'a [Argument<'s>]) -> Option<&'a syntax::Expression<'s>> {
        self.count(name, arguments, 1)?;
        self.unnamed(name, &arguments[0])
    }

    fn values(&mut self, name: Name, arguments: &[Argument<'s>], types: &[Type]) -> Option<Vec<Expression>> {
        self.count(name, arguments, types.len())?;
        all(arguments.iter().zip(types).map(|(argument, &ty)| {
            let value = self.unnamed(name, argument)?;
            self.value_of_type(value, ty)
        }))
    }

    fn item(&mut self, name: Name, argument: &Argument<'s>) -> Option<Item> {
        let value = self.unnamed(name, argument)?;
        match self.text(value) {
            Some(text) => Some(Item::Text(text.replace("''", "'"))),
            None => self.expression(value).map(Item::Value),
        }
    }

    fn event(&mut self, name: Name, arguments: &[Argument<'s>], enable: bool) -> Option<Event> {
        let written = self.only_argument(name, arguments)?;
        let Some(event) = bare_name(written).and_then(|name| Event::named(name.text)) else {
            let help = "the events are EVEO, EVDNR, EVLSH, EVLSS, EVMPE and EVUI";
            return self.error(codes::ARGUMENTS, written.span, format!("`{name}` takes the name of an event"), help);
        };
        self.enabled.extend(enable.then_some((event, written.span)));
        Some(event)
    }

    fn axis_command(&mut self, name: Name, command: Command, arguments: &[Argument<'s>]) -> Option<StandardCall> {
        let operands = all(arguments.iter().map(|argument| self.operand(command, argument)))?;
        // It stops at the first repeat, and there are only so many different subjects.
        let is_repeat = |index: &usize| operands[..*index].iter().any(|earlier| earlier.0 == operands[*index].0);
        if let Some(index) = (0..operands.len()).find(is_repeat) {
            let span = arguments[index].name.map_or(arguments[index].value.span, |name| name.span);
            return self.error(codes::ARGUMENTS, span, "this is named twice in one command".into(), "remove one");
        }
        let axes = operands.iter().filter(|(subject, _)| matches!(subject, Subject::Axis(_))).count();
        let (fewest, most) = command.axis_count();
        if (fewest..=most).contains(&axes) {
            return Some(StandardCall::Axes(command, operands));
        }
        let (bound, noun) = (if fewest == most { "" } else { "at least " }, if fewest == 1 { "axis" } else { "axes" });
        let message = format!("`{name}` takes {bound}{fewest} {noun}, not {axes}");
        self.error(codes::ARGUMENTS, name.span, message, usage(command))
    }

    fn operand(&mut self, command: Command, argument: &Argument<'s>) -> Option<(Subject, Expression)> {
        let (name, value) = match (argument.name, &argument.value.kind) {
            (Some(name), _) => (Some(name), Some(&argument.value)),
            // The manual also writes `PN1 = 1.0` and `SSFP = 1` (6.6.33, 6.6.62).
            (None, Written::Chain(first, rest)) if let [(Operator::Compare(Relation::Equal), _, value)] = &rest[..] => {
                (bare_name(first), Some(value))
            }
            (None, _) => (bare_name(&argument.value), None),
        };
        let meaning = match name {
            Some(name) => Some(self.resolve(name)?),
            None => None,
        };
        match (meaning, value) {
            (Some(Meaning::Axis(axis)), Some(value)) if command.takes_values() => {
                Some((Subject::Axis(axis), self.value_of_type(value, Type::Double)?))
            }
            (Some(Meaning::Axis(axis)), None) if !command.takes_values() => {
                Some((Subject::Axis(axis), Expression::constant(0.0, Type::Double)))
            }
            (Some(Meaning::Parameter(parameter)), Some(value)) if parameter.facts().is_writable => {
                Some((Subject::Parameter(parameter), self.value_of_type(value, type_of(parameter.facts()))?))
            }
            _ => {
                let wanted = if command.takes_values() { "an axis with a value" } else { "the name of an axis" };
                let span = name.map_or(argument.value.span, |name| name.span);
                self.error(codes::ARGUMENTS, span, format!("expected {wanted}"), usage(command))
            }
        }
    }
}

fn usage(command: Command) -> String {
    let value = if command.takes_values() { " := 10.0" } else { "" };
    let axes: Vec<_> = (1..=command.axis_count().0).map(|number| format!("A{number}{value}")).collect();
    format!("write it like `{}({})`", command.name(), axes.join(", "))
}
