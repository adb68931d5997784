//! Calls of subroutines, external programs, standard functions and special functions.

use std::ops::RangeInclusive;

use super::expression::kinematic_of;
use super::{Checker, Meaning, Signature};
use crate::dialect::baps::ast::{self, Name};
use crate::dialect::baps::checked::{
    Argument, Channel, Direction, Expression, ExpressionKind, Function, KinematicId, Part, Passing, PointType,
    ProgramId, Service, Space, Statement, StatementKind, Type,
};
use crate::dialect::baps::codes;
use crate::dialect::baps::words::{Keyword, Standard};

const PATH_CHANNELS: RangeInclusive<u32> = 1..=8;
const ANALOG_PATH_CHANNELS: RangeInclusive<u32> = 201..=208;

impl Checker<'_> {
    pub(super) fn call(&mut self, name: &Name, arguments: &[ast::Expression]) -> Option<StatementKind> {
        match self.lookup(name) {
            Some(Meaning::Subroutine(id)) => {
                Some(StatementKind::Call(id, self.arguments(name, arguments, &self.signature_of(id))?))
            }
            Some(Meaning::Program(program, signature)) => {
                let arguments = self.arguments(name, arguments, &signature);
                let program = self.needed_program(name, program)?;
                Some(StatementKind::Call(self.project.programs[program.index()].main, arguments?))
            }
            Some(Meaning::SpecialFunction(number, signature)) => self.special_call(number, name, arguments, &signature),
            None if self.standard(name) == Some(Standard::Undescribed) => {
                self.not_implemented(name);
                None
            }
            // The listing in 2.5 has this word for HALT.
            None if name.key == "HOLD" && arguments.is_empty() => {
                self.report(codes::NONSTANDARD, name.span, "HOLD is taken as HALT", "write HALT");
                Some(self.halt())
            }
            _ => {
                self.not_a(name, "a subroutine or an external program", Keyword::External);
                None
            }
        }
    }

    fn needed_program(&mut self, name: &Name, program: Option<ProgramId>) -> Option<ProgramId> {
        let declaration = self.declared(name).map_or(name.span, |entry| entry.1);
        program.or_else(|| self.find_program(&Name { span: declaration, ..name.clone() }, true))
    }

    /// The program that START, STOP or CONDITION names.
    pub(super) fn process(&mut self, name: &Name) -> Option<ProgramId> {
        let Some(Meaning::Program(program, signature)) = self.lookup(name) else {
            self.not_a(name, "an external program", Keyword::External);
            return None;
        };
        if !signature.is_empty() {
            let help = "call it instead, or share its data as PUBLIC variables";
            self.report(codes::ARGUMENTS, name.span, "a program with parameters cannot be a process", help);
        }
        self.needed_program(name, program)
    }

    fn has_count(&mut self, name: &Name, given: usize, wanted: usize) -> bool {
        if given != wanted {
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("`{}` takes {wanted} argument{plural}, not {given}", self.spelling(name));
            self.report(codes::ARGUMENTS, name.span, message, "give one for each parameter");
        }
        given == wanted
    }

    fn arguments(
        &mut self,
        name: &Name,
        arguments: &[ast::Expression],
        signature: &Signature,
    ) -> Option<Vec<Argument>> {
        if !self.has_count(name, arguments.len(), signature.len()) {
            return None;
        }
        let argument = |(written, (ty, passing)): (&ast::Expression, &(Type, Passing))| match passing {
            Passing::Value => Some(Argument::Value(self.expect(written, ty))),
            Passing::Address => self.address_argument(written, ty),
        };
        Some(arguments.iter().zip(signature).filter_map(argument).collect())
    }

    fn address_argument(&mut self, written: &ast::Expression, ty: &Type) -> Option<Argument> {
        let place = self.variable_argument(written, kinematic_of(ty));
        let message = match place.filter(|place| !matches!(place.part, Some(Part::Character(_)))) {
            Some(place) if place.ty == *ty || place.ty == Type::Unknown => return Some(Argument::Address(place)),
            Some(place) => {
                format!("TYPE conflict: this is {}, and {} is needed", self.type_name(&place.ty), self.type_name(ty))
            }
            None => "this must be a variable, as its address is passed".into(),
        };
        let help =
            format!("pass a variable of that type, or declare the parameter with {}", self.keyword(Keyword::Value));
        self.report(codes::ARGUMENTS, written.span, message, help);
        None
    }

    pub(super) fn function(
        &mut self,
        name: &Name,
        arguments: &[ast::Expression],
        hint: Option<KinematicId>,
    ) -> Expression {
        let function = match Standard::find_in_either(&name.key) {
            Some(Standard::Function(function)) => function,
            Some(Standard::Undescribed) => return self.not_implemented(name),
            _ => {
                let help = "a subroutine gives its results through parameters, and an index stands in [ ]";
                self.report(
                    codes::UNKNOWN_NAME,
                    name.span,
                    format!("`{}` is not a function", self.spelling(name)),
                    help,
                );
                return Expression::INVALID;
            }
        };
        if !self.has_count(name, arguments.len(), 1) {
            return Expression::INVALID;
        }
        let written = &arguments[0];
        let (argument, ty) = match function {
            Function::Sin | Function::Cos | Function::Atan | Function::Sqrt => {
                (self.expect(written, &Type::Real), Type::Real)
            }
            Function::Round | Function::Trunc => (self.expect(written, &Type::Real), Type::Integer),
            Function::Ord => (self.expect(written, &Type::Char), Type::Integer),
            Function::Chr => (self.expect(written, &Type::Integer), Type::Char),
            Function::Abs => {
                let argument = self.expression(written, None);
                let ty =
                    if matches!(argument.ty, Type::Integer | Type::Unknown) { argument.ty.clone() } else { Type::Real };
                (self.coerce(argument, &ty, written.span), ty)
            }
            Function::ToWorld => return self.transformation(written, Space::Joints, hint),
            Function::ToJoints => return self.transformation(written, Space::World, hint),
            Function::EndOfFile => return self.end_of_file(written),
            Function::Condition => return self.condition_of(written),
        };
        Expression { kind: ExpressionKind::Function(function, argument.into()), ty }
    }

    fn transformation(&mut self, written: &ast::Expression, from: Space, hint: Option<KinematicId>) -> Expression {
        let point = self.expression(written, hint);
        let kinematic = kinematic_of(&point.ty).or(hint).unwrap_or(self.mode.kinematic);
        let point = self.coerce(point, &Type::Point(PointType { kinematic, space: from }), written.span);
        let arguments = [Expression::integer(kinematic.0), Expression::integer(from as u8), point];
        Expression::query(Service::Transform, arguments, Type::Point(PointType { kinematic, space: from.other() }))
    }

    fn condition_of(&mut self, written: &ast::Expression) -> Expression {
        let Some(name) = written.as_name() else {
            self.report(codes::ARGUMENTS, written.span, "CONDITION takes a process or a device", "name one");
            return Expression::INVALID;
        };
        if let Some(device) = self.device(name) {
            return Expression::query(Service::DeviceCondition, [Expression::integer(device.0)], Type::Integer);
        }
        let Some(program) = self.process(name) else { return Expression::INVALID };
        self.project.programs[program.index()].is_watched = true;
        Expression::query(Service::ProcessCondition, [Expression::integer(program.0)], Type::Integer)
    }

    /// Checks the declaration of a special function (chapter 16). The names in it are the programmer's own.
    pub(super) fn special_function(&mut self, number: u32, name: &Name, signature: Signature) -> Meaning {
        let all = |count, fits: fn(&(Type, Passing)) -> bool| signature.len() == count && signature.iter().all(fits);
        let is_result = |parameter: &(Type, Passing)| *parameter == (Type::Integer, Passing::Address);
        let (fits, parameters) = match number {
            1 | 2 => (
                all(6, |parameter| matches!(parameter.0, Type::Integer | Type::Real)),
                "VALUE INTEGER: channel, kinematic, coordinate VALUE REAL: position, param VALUE INTEGER: rate",
            ),
            23 => (all(5, is_result), "INTEGER: day, month, year, hours, minutes"),
            24 => (all(1, is_result), "INTEGER: ms"),
            27 => (all(1, |parameter| parameter.0 == Type::Integer), "VALUE INTEGER: kinematic"),
            _ => {
                let message = format!("special function {number} is not implemented");
                self.report(codes::NOT_IMPLEMENTED, name.span, message, "the manual describes 1, 2, 23, 24 and 27");
                (true, "")
            }
        };
        if !fits {
            let help = format!("declare it as {number} = {}({parameters})", self.spelling(name));
            self.report(codes::ARGUMENTS, name.span, format!("special function {number} has other parameters"), help);
        }
        Meaning::SpecialFunction(if fits { number } else { 0 }, signature)
    }

    fn special_call(
        &mut self,
        number: u32,
        name: &Name,
        arguments: &[ast::Expression],
        signature: &Signature,
    ) -> Option<StatementKind> {
        self.has_count(name, arguments.len(), signature.len()).then_some(())?;
        match number {
            1 | 2 => {
                let types = [Type::Integer, Type::Integer, Type::Integer, Type::Real, Type::Real, Type::Integer];
                let mut values = vec![Expression::integer(number)];
                values.extend(arguments.iter().zip(&types).map(|(written, ty)| self.expect(written, ty)));
                self.add_path_outputs(number, values[1].constant());
                Some(StatementKind::Command(Service::SwitchOnPath, values))
            }
            23 | 24 => {
                let results = self.arguments(name, arguments, signature)?.into_iter().zip(0..);
                let assignments = results.filter_map(|(result, part): (Argument, u8)| {
                    let Argument::Address(place) = result else { return None };
                    let value = match number {
                        23 => Expression::query(Service::Date, [Expression::integer(part)], Type::Integer),
                        _ => Expression::query(Service::Clock, [], Type::Integer),
                    };
                    Some(Statement { kind: StatementKind::Assign(place, value), span: name.span })
                });
                Some(StatementKind::Compound(assignments.collect()))
            }
            27 => Some(StatementKind::Command(Service::MainArea, vec![self.expect(&arguments[0], &Type::Integer)])),
            _ => None,
        }
    }

    /// Gives each channel that special function 1 or 2 may switch a signal, unless the program has declared one.
    fn add_path_outputs(&mut self, function: u32, only: Option<f64>) {
        let analog = ANALOG_PATH_CHANNELS.filter(|_| function == 2);
        for channel in PATH_CHANNELS.chain(analog).filter(|&channel| only.is_none_or(|only| only == f64::from(channel)))
        {
            let (number, ty) = match function {
                1 => (channel, Type::Binary),
                _ if PATH_CHANNELS.contains(&channel) => (400 + channel, Type::Integer),
                _ => (channel, Type::Real),
            };
            let (channels, direction) = (&mut self.project.channels, Direction::Output);
            let path_output = Some((function, channel));
            match channels
                .iter_mut()
                .find(|known| (known.number, known.direction, &known.ty) == (number, direction, &ty))
            {
                Some(declared) => declared.path_output = path_output,
                None => channels.push(Channel {
                    name: format!("ppo_{number}"),
                    number,
                    direction,
                    ty,
                    exists: true,
                    path_output,
                }),
            }
        }
    }
}
