//! Checks calls of programs and of built-in instructions (manual 2.6).

use std::rc::Rc;

use rustc_hash::FxHashSet;
use taktc_runtime::dialect::val3::types::{Shape, Type};

use super::Checker;
use super::expression::Operand;
use crate::diagnostic::{Diagnostic, closest};
use crate::dialect::val3::codes;
use crate::dialect::val3::instructions::{self, Effect, Instruction, Mode, Parameter};
use crate::dialect::val3::project::Passing;
use crate::dialect::val3::syntax::ast::{Call, Name};
use crate::dialect::val3::tree::{
    Argument, Expr, ExprKind, InstructionCall, Place, ProgramCall, ProgramId, Receiver, Referral, Role, Step,
    VariableId,
};
use crate::source::Span;

/// Instructions of the manual that need an option which a simulation cannot stand in for.
const ABSENT_OPTIONS: [&str; 3] = ["getDH", "getDefaultDH", "setDH"];

/// What has been noted of the current program's calls of another.
pub(super) struct Callee {
    programs: Rc<[ProgramId]>,
    /// Each with its argument's position, and whether it leads into a built-in structure.
    references: FxHashSet<(usize, Vec<VariableId>, bool)>,
}

fn describe(mode: Mode) -> &'static str {
    match mode {
        Mode::Value | Mode::Element => "a variable, since it is passed by reference",
        Mode::Array(1) => "an array of one dimension",
        Mode::Array(2) => "an array of two dimensions, without indexes",
        Mode::Array(_) => "an array of three dimensions, without indexes",
        Mode::Collection => "a collection, without a key",
        Mode::AnyContainer => "an array or a collection, without indexes",
        Mode::IndexEntry => "an element of a one-dimensional array",
        Mode::KeyEntry => "an element of a collection",
    }
}

impl Checker<'_> {
    /// Whether `place` has the container that `mode` asks for.
    fn has_container(&self, place: &Place, mode: Mode) -> bool {
        let (rank, last, is_member) = (self.shape_of(place).rank(), place.steps.last(), place.is_member());
        match mode {
            Mode::Value | Mode::Element => true,
            Mode::Array(1) => rank == 1 || is_member,
            Mode::Array(wanted) => rank == wanted && place.is_container(),
            Mode::Collection => rank == 0 && place.is_container(),
            Mode::AnyContainer => rank == 1 || is_member || place.is_container(),
            Mode::IndexEntry => rank == 1 && !is_member,
            Mode::KeyEntry => matches!(last, Some(Step::Key(_))),
        }
    }

    fn fits(&self, operand: &Operand, parameter: &Parameter) -> bool {
        let has_type = |ty: Type| {
            parameter.ty.is_none_or(|wanted| {
                wanted == ty || (ty, wanted, parameter.mode) == (Type::Dio, Type::Bool, Mode::Value)
            })
        };
        match (operand, parameter.mode) {
            (Operand::Structure(fields), Mode::Value) => {
                parameter.ty.is_some_and(|ty| self.structure_fits(fields.len(), ty))
            }
            (Operand::Value(value), Mode::Value) => has_type(value.ty),
            (Operand::Place(place), mode) => has_type(place.ty) && self.has_container(place, mode),
            _ => false,
        }
    }

    fn argument(&mut self, operand: Operand, ty: Option<Type>, mode: Mode, span: Span) -> Option<Argument> {
        if mode == Mode::Value {
            let ty = ty.or(operand.ty())?;
            return self.convert(operand, ty, span).map(Argument::Value);
        }
        let mut place = match operand {
            Operand::Place(place) if self.has_container(&place, mode) => place,
            _ => {
                let message = format!("this argument must be {}", describe(mode));
                return self.error(
                    codes::ARGUMENTS,
                    span,
                    message,
                    "pass a variable with the container that the parameter has",
                );
            }
        };
        if let Some(wanted) = ty.filter(|&wanted| wanted != place.ty) {
            let message =
                format!("expected a variable of type {}, found {}", self.type_name(wanted), self.type_name(place.ty));
            return self.error(codes::TYPE, span, message, "a reference must have the parameter's own type");
        }
        Some(match mode {
            Mode::Value | Mode::Element => Argument::Element(self.element(place, span)?),
            Mode::IndexEntry | Mode::KeyEntry => {
                let index = match place.steps.pop_if(|step| !matches!(step, Step::Field(_))) {
                    Some(Step::Key(key)) => Some(key),
                    Some(Step::Index(mut indexes)) => indexes.pop(),
                    _ => None,
                };
                Argument::Entry(place, index.unwrap_or(Expr { ty: Type::Num, kind: ExprKind::Number(0.0) }))
            }
            _ => Argument::Container(place),
        })
    }

    pub(super) fn note_reference(&mut self, place: &Place, as_container: bool, to: Receiver) {
        let as_container = as_container && !place.is_member();
        self.facts.references.push(Referral { path: place.containers().collect(), as_container, to });
    }

    /// Notes a reference that is used after the statement, and refuses one that would not live so long.
    pub(super) fn keep(&mut self, place: &Place, as_container: bool, span: Span) -> Option<()> {
        let variable = &self.checked.variables[place.variable];
        if matches!(variable.role, Role::Local | Role::Parameter(Passing::Value)) {
            let message =
                format!("`{}` is local, so it may be gone while this reference to it is still in use", variable.name);
            return self.error(codes::ARGUMENTS, span, message, "pass global data");
        }
        self.note_reference(place, as_container, Receiver::Keeping);
        Some(())
    }

    pub(super) fn instruction_call(&mut self, call: &Call) -> Option<InstructionCall> {
        let name = &call.callee.name;
        self.signal_hint = match name.text.get(..3) {
            Some("aio") => Type::Aio,
            Some("sio" | "cle") => Type::Sio,
            _ => Type::Dio,
        };
        let operands: Vec<_> = call.arguments.iter().map(|argument| self.operand(argument)).collect();
        self.signal_hint = Type::Dio;
        let alias = match &call.callee.library {
            Some(alias) => Some(self.alias(alias)?.0),
            None => None,
        };
        let overloads =
            instructions::named(&name.text).iter().filter(|overload| overload.takes_alias == alias.is_some());
        let overloads: Vec<&'static Instruction> = overloads.collect();
        if overloads.is_empty() {
            return self.no_instruction(name, alias.is_some());
        }
        let operands: Vec<Operand> = operands.into_iter().collect::<Option<_>>()?;
        let instruction = self.choose(&overloads, &operands, call)?;

        let mut given = operands.into_iter().zip(&call.arguments);
        let arguments = instruction.parameters.iter().map(|parameter| match given.next() {
            Some((operand, expr)) => {
                let argument = self.argument(operand, parameter.ty, parameter.mode, expr.span)?;
                self.note_effect(&argument, parameter.effect, expr.span).map(|()| argument)
            }
            None if parameter.mode != Mode::Value => Some(Argument::Absent),
            None => Some(Argument::Value(Expr { ty: Type::Num, kind: ExprKind::Number(parameter.default) })),
        });
        let arguments: Vec<Argument> = arguments.collect::<Vec<_>>().into_iter().collect::<Option<_>>()?;
        if instruction.name == "taskResume" {
            self.facts.skips_lines |=
                !matches!(arguments[1], Argument::Value(Expr { kind: ExprKind::Number(0.0), .. }));
        }
        if !self.facts.uses(instruction.name) {
            self.facts.instructions.push(instruction);
        }
        Some(InstructionCall { instruction, alias, arguments })
    }

    fn choose(
        &mut self,
        overloads: &[&'static Instruction],
        operands: &[Operand],
        call: &Call,
    ) -> Option<&'static Instruction> {
        let takes_count = |overload: &&Instruction| {
            overload
                .parameters
                .get(operands.len()..)
                .is_some_and(|rest| rest.iter().all(|parameter| parameter.optional))
        };
        let possible: Vec<&Instruction> = overloads.iter().copied().filter(takes_count).collect();
        let all_fit = |overload: &&Instruction| {
            operands.iter().zip(&overload.parameters).all(|(given, wanted)| self.fits(given, wanted))
        };
        // With only one possible, the faults of its arguments say more than a list would.
        possible.iter().copied().find(all_fit).or(possible.first().copied().filter(|_| possible.len() == 1)).or_else(
            || {
                let types: Vec<String> = operands
                    .iter()
                    .map(|operand| operand.ty().map_or("{...}".into(), |ty| self.type_name(ty)))
                    .collect();
                let forms: Vec<String> = overloads.iter().map(|overload| format!("`{}`", overload.shown())).collect();
                let message = format!("`{}` cannot take the arguments ({})", call.callee.name.text, types.join(", "));
                self.error(codes::ARGUMENTS, call.span, message, &format!("it is {}", forms.join(" or ")))
            },
        )
    }

    fn note_effect(&mut self, argument: &Argument, effect: Effect, span: Span) -> Option<()> {
        let (Argument::Element(place)
        | Argument::Container(place)
        | Argument::Entry(place, _)
        | Argument::Value(Expr { kind: ExprKind::Read(place), .. })) = argument
        else {
            return Some(());
        };
        let container = &mut self.checked.variables[place.last_container()];
        match effect {
            Effect::None | Effect::Unused => {}
            Effect::Drives => container.is_output = true,
            Effect::Keeps => self.keep(place, false, span)?,
            Effect::Resizes if container.role == Role::Local && container.shape != Shape::Collection => {
                let message = format!("`{}` is a local array, whose size cannot change", container.name);
                return self.error(codes::CONTAINER, span, message, "make it global data");
            }
            Effect::Resizes | Effect::MayResize => self.note_reference(place, true, Receiver::Resizing),
        }
        Some(())
    }

    fn no_instruction<T>(&mut self, name: &Name, has_alias: bool) -> Option<T> {
        let text = name.text.as_str();
        if text.starts_with('$') || ABSENT_OPTIONS.contains(&text) {
            let message = format!("`{text}` belongs to an add-on or an option that taktc does not simulate");
            return self.error(
                codes::ADD_ON,
                name.span,
                message,
                "of the add-ons, taktc has the `$file` instructions, `$dins` and `$ddel`",
            );
        }
        let help = match closest(text, instructions::names()) {
            Some(same) if same == text && !has_alias => {
                format!("write the library's alias before it: `alias:{text}(...)`")
            }
            Some(closest) if !has_alias && !self.scopes[self.project].programs.contains_key(text) => {
                format!("did you mean `{closest}`?")
            }
            _ => "a program is run with `call`, and gives results through its parameters".into(),
        };
        self.error(codes::UNKNOWN_NAME, name.span, format!("there is no instruction `{text}`"), &help)
    }

    pub(super) fn program_call(&mut self, call: &Call, for_task: bool) -> Option<ProgramCall> {
        let callee = self.callee(call);
        let mut operands = Vec::new();
        for (index, argument) in call.arguments.iter().enumerate() {
            let parameter = callee.and_then(|(_, program)| self.checked.programs[program].parameters.get(index));
            let wanted = parameter.and_then(|&parameter| self.checked.variables[parameter].ty);
            self.signal_hint = wanted.filter(|ty| matches!(ty, Type::Aio | Type::Sio)).unwrap_or(Type::Dio);
            operands.push(self.operand(argument));
        }
        self.signal_hint = Type::Dio;
        let (alias, program) = callee?;
        let declared = &self.checked.programs[program];
        let parameters = declared.parameters.clone();
        if parameters.len() != operands.len() {
            let names: Vec<&str> = parameters.iter().map(|&id| &*self.checked.variables[id].name).collect();
            let plural = if names.len() == 1 { "" } else { "s" };
            let message = format!("`{}` takes {} argument{plural}, not {}", declared.name, names.len(), operands.len());
            let error = Diagnostic::new(codes::ARGUMENTS, call.span, message).related(declared.span, "declared here");
            return self.fail(error.help(format!("write `{}({})`", declared.name, names.join(", "))));
        }
        let programs = self.note_call(alias, program);

        let mut arguments = Vec::new();
        for (index, operand) in operands.into_iter().enumerate() {
            let (span, (ty, mut mode)) = (call.arguments[index].span, self.interface_of(parameters[index]));
            // Applications for versions 5 and 6 pass plain values for references.
            if self.current().settings.old_schema
                && mode == Mode::Array(1)
                && !for_task
                && matches!(operand, Some(Operand::Value(_)))
            {
                mode = Mode::Value;
            }
            let argument = operand.zip(ty).and_then(|(operand, ty)| self.argument(operand, Some(ty), mode, span));
            if let Some(Argument::Element(place) | Argument::Container(place)) = &argument {
                let callee = self.callees.get_mut(&(alias, program))?;
                if callee.references.insert((index, place.containers().collect(), place.is_member())) {
                    for &program in programs.iter() {
                        let parameter = self.checked.programs[program].parameters[index];
                        self.note_reference(place, mode != Mode::Element, Receiver::Parameter(parameter));
                    }
                }
                if for_task {
                    self.keep(place, mode != Mode::Element, span);
                }
            }
            arguments.push(argument);
        }
        Some(ProgramCall { alias, programs, arguments: arguments.into_iter().collect::<Option<_>>()? })
    }

    /// Gives the programs that the call may mean.
    fn note_call(&mut self, alias: Option<usize>, program: ProgramId) -> Rc<[ProgramId]> {
        if let Some(known) = self.callees.get(&(alias, program)) {
            return known.programs.clone();
        }
        let others = alias.into_iter().flat_map(|alias| self.replacements(alias, program));
        let programs: Rc<[ProgramId]> = std::iter::once(program).chain(others).collect();
        self.facts.calls.extend_from_slice(&programs);
        self.callees.insert((alias, program), Callee { programs: programs.clone(), references: FxHashSet::default() });
        programs
    }

    fn callee(&mut self, call: &Call) -> Option<(Option<usize>, ProgramId)> {
        let name = &call.callee.name;
        let (alias, owner) = match &call.callee.library {
            Some(alias) => self.alias(alias).map(|(index, library)| (Some(index), library))?,
            None => (None, self.project),
        };
        let Some(&program) = self.scopes[owner].programs.get(&name.text) else {
            if alias.is_none() && !instructions::named(&name.text).is_empty() {
                let message = format!("`{}` is an instruction, not a program", name.text);
                return self.error(codes::UNKNOWN_NAME, name.span, message, "write it without `call`");
            }
            return self.unknown(name, "program", owner, |checker| {
                checker.scopes[owner].programs.keys().map(|name| &**name).collect()
            });
        };
        let declared = &self.checked.programs[program];
        if alias.is_some() && !declared.public {
            self.private(name, Some(declared.span))
        } else {
            Some((alias, program))
        }
    }

    fn interface_of(&self, parameter: VariableId) -> (Option<Type>, Mode) {
        let variable = &self.checked.variables[parameter];
        let mode = match (variable.role, variable.shape) {
            (Role::Parameter(Passing::Container), Shape::Collection) => Mode::Collection,
            (Role::Parameter(Passing::Container), shape) => Mode::Array(shape.rank()),
            (Role::Parameter(Passing::Element), _) => Mode::Element,
            _ => Mode::Value,
        };
        (variable.ty, mode)
    }

    /// The programs like `program` in the other libraries that the alias may stand for.
    fn replacements(&self, alias: usize, program: ProgramId) -> Vec<ProgramId> {
        let programs = &self.checked.programs;
        let interface = |id: ProgramId| programs[id].parameters.iter().map(|&parameter| self.interface_of(parameter));
        let candidates = self.current().aliases[alias].candidates.iter();
        let namesakes =
            candidates.filter_map(|&library| self.scopes[library].programs.get(&programs[program].name).copied());
        namesakes.filter(|&other| programs[other].public && interface(other).eq(interface(program))).collect()
    }
}
