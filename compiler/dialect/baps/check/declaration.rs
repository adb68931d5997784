//! Declarations (chapters 2, 5 and 14).

use std::ops::RangeInclusive;

use super::{Checker, Meaning, Signature};
use crate::diagnostic::{Diagnostic, closest};
use crate::dialect::Goal;
use crate::dialect::baps::ast::{self, Declaration, Element, Heading, Name};
use crate::dialect::baps::checked::{
    Belt, BeltId, Channel, ChannelId, Device, Direction, Passing, PointType, ProgramId, Routine, RoutineId, Space,
    Type, Variable, VariableId,
};
use crate::dialect::baps::codes;
use crate::dialect::baps::words::{Keyword, Standard, fold};

const LONGEST_NAME: usize = 12;
const BELT_CHANNELS: RangeInclusive<u32> = 501..=508;

fn channel_numbers(ty: &Type) -> RangeInclusive<u32> {
    match ty {
        Type::Integer => 401..=408,
        Type::Real => 201..=224,
        _ => 1..=120,
    }
}

/// The position of a name in a list, to which it is added if it is new.
fn position_in(names: &mut Vec<String>, name: &str) -> usize {
    let key = fold(name);
    names.iter().position(|known| fold(known) == key).unwrap_or_else(|| {
        names.push(name.into());
        names.len() - 1
    })
}

impl Checker<'_> {
    /// The parameters of a main program become its variables, and those of a subroutine the local names.
    pub(super) fn declare_routine(&mut self, routine: &ast::Routine, is_main: bool) -> RoutineId {
        let heading = &routine.heading;
        self.enter_line(heading.directives);
        let id = self.project.routines.push(Routine {
            name: self.spelling(&heading.name).into(),
            program: self.program,
            parameters: Vec::new(),
            locals: Vec::new(),
            body: Vec::new(),
            span: heading.name.span,
            end: routine.end,
        });
        self.subroutine = (!is_main).then_some(id);
        for (parameter, (ty, passing)) in heading.parameters.iter().zip(self.signature(heading, is_main)) {
            let variable = self.declare_variable(&parameter.name, ty, &parameter.ty);
            self.usage[variable].is_assigned = true;
            self.project.routines[id].parameters.push((variable, passing));
        }
        self.subroutine = None;
        id
    }

    fn signature(&mut self, heading: &Heading, is_program: bool) -> Signature {
        let parameter = |parameter: &ast::Parameter| {
            if is_program && !parameter.ty.bounds.is_empty() {
                let help = "share it as a PUBLIC variable, or pass the elements";
                self.report(codes::ARGUMENTS, parameter.name.span, "a program cannot take an array", help);
            }
            (self.data_type(&parameter.ty), if parameter.by_value { Passing::Value } else { Passing::Address })
        };
        heading.parameters.iter().map(parameter).collect()
    }

    fn data_type(&mut self, ty: &ast::Type) -> Type {
        let element = self.element_type(&ty.element);
        ty.bounds.iter().rfold(element, |element, &(low, high)| Type::Array { low, high, element: element.into() })
    }

    fn element_type(&mut self, element: &Element) -> Type {
        match element {
            Element::Binary => Type::Binary,
            Element::Integer => Type::Integer,
            Element::Real => Type::Real,
            Element::Char => Type::Char,
            Element::Text => Type::Text,
            Element::Point(name, space) => {
                Type::Point(PointType { kinematic: self.kinematic(name.as_ref()), space: *space })
            }
        }
    }

    pub(super) fn declare_all(&mut self, routine: &ast::Routine, is_due: fn(&Declaration) -> bool) {
        for (directives, declaration) in routine.declarations.iter().filter(|(_, declaration)| is_due(declaration)) {
            self.enter_line(*directives);
            self.declaration(declaration);
        }
    }

    fn declaration(&mut self, declaration: &Declaration) {
        match declaration {
            Declaration::Variables { ty, names, is_def, is_public } => {
                names.iter().for_each(|name| self.variable_declaration(name, ty, *is_def, *is_public));
            }
            Declaration::Channels { direction, element, channels } => {
                let ty = self.element_type(element);
                channels.iter().for_each(|(number, name)| self.declare_channel(name, *number, *direction, &ty));
            }
            Declaration::Belts { kinematic, channels } => {
                self.kinematic(kinematic.as_ref());
                channels.iter().for_each(|(number, name)| self.declare_belt(name, *number));
            }
            Declaration::Files(names) => {
                for name in names {
                    let index = position_in(&mut self.project.files, &name.key);
                    self.declare(name, Meaning::File(Device::file(index)));
                }
            }
            Declaration::Semaphores(names) => {
                for name in names {
                    let index = position_in(&mut self.project.semaphores, self.sources.text(name.span));
                    self.declare(name, Meaning::Semaphore(index as u32));
                }
            }
            Declaration::Programs(headings) => headings.iter().for_each(|heading| self.declare_external(heading)),
            Declaration::Imports { program, names } => {
                let program = self.find_program(program, true);
                names.iter().for_each(|name| self.import(program, name));
            }
            Declaration::SpecialFunctions(functions) => {
                for (number, heading) in functions {
                    let signature = self.signature(heading, false);
                    let meaning = self.special_function(*number, &heading.name, signature);
                    self.declare(&heading.name, meaning);
                }
            }
        }
    }

    pub(super) fn declare(&mut self, name: &Name, meaning: Meaning) {
        let spelling = self.spelling(name);
        // The manual's own examples have longer names for channels.
        self.check_length(name, matches!(meaning, Meaning::Channel(_) | Meaning::SpecialFunction(..)));
        if Standard::find(&name.key, self.scope().language).is_some_and(Standard::is_reserved) {
            let help = format!("choose another, such as `{spelling}_1`");
            self.report(codes::BAD_NAME, name.span, format!("`{spelling}` is a reserved name of BAPS"), help);
        }
        let names = if self.subroutine.is_some() { &mut self.locals } else { &mut self.scope_mut().names };
        if let Some(&(_, first)) = names.get(&name.key) {
            let (first, second) = (first.min(name.span), first.max(name.span));
            let error = Diagnostic::new(codes::BAD_NAME, second, format!("`{spelling}` is declared twice"));
            return self.diagnostics.report(error.related(first, "first here").help("rename one"));
        }
        names.insert(name.key.clone(), (meaning, name.span));
    }

    pub(super) fn check_length(&mut self, name: &Name, is_tolerated: bool) {
        let length = self.spelling(name).trim_start_matches('@').chars().count();
        if length > LONGEST_NAME {
            let code = if is_tolerated { codes::NONSTANDARD } else { codes::BAD_NAME };
            self.report(
                code,
                name.span,
                format!("this name has {length} characters; the most is {LONGEST_NAME}"),
                "shorten it",
            );
        }
    }

    pub(super) fn add_variable(&mut self, name: &Name, ty: Type, program: Option<ProgramId>) -> VariableId {
        let (span, name) = (name.span, self.spelling(name).into());
        let id = self.project.variables.push(Variable { name, ty, program, is_def: false, taught: Vec::new(), span });
        self.usage[id].owner = self.program;
        id
    }

    fn declare_variable(&mut self, name: &Name, ty: Type, written: &ast::Type) -> VariableId {
        let is_joint_point = matches!(written.element, Element::Point(_, Space::Joints));
        if name.key.starts_with('@') != is_joint_point {
            let message =
                format!("a name begins with `@` if, and only if, it is a {}", self.keyword(Keyword::JointPoint));
            let bare = self.spelling(name).trim_start_matches('@');
            self.report(
                codes::BAD_NAME,
                name.span,
                message,
                format!("write {}{bare}", if is_joint_point { "@" } else { "" }),
            );
        }
        let variable = self.add_variable(name, ty, self.subroutine.is_none().then_some(self.program));
        self.usage[variable].names_kinematic = matches!(written.element, Element::Point(Some(_), _));
        self.declare(name, Meaning::Variable(variable));
        variable
    }

    fn variable_declaration(&mut self, name: &Name, written: &ast::Type, is_def: bool, is_public: bool) {
        let ty = self.data_type(written);
        if is_def && !matches!(ty.innermost(), Type::Point(_)) {
            self.report(codes::TYPE_CONFLICT, name.span, "only points can be declared with DEF", "remove DEF");
        }
        let variable = self.declare_variable(name, ty, written);
        if is_def {
            let data = &mut self.project.variables[variable];
            (data.is_def, data.program) = (true, Some(self.program));
        } else if let Some(subroutine) = self.subroutine {
            self.project.routines[subroutine].locals.push(variable);
        }
        if is_public && self.subroutine.is_some() {
            let message = "a subroutine's variable cannot be PUBLIC";
            self.report(codes::BAD_NAME, name.span, message, "declare it in the main program");
        } else if is_public {
            // A program that is not part of this run may be the one that assigns it.
            self.usage[variable].is_assigned = !is_def;
            self.scope_mut().public.insert(name.key.clone(), (Meaning::Variable(variable), name.span));
        }
    }

    fn channel_exists(&mut self, name: &Name, number: u32, numbers: RangeInclusive<u32>) -> bool {
        let exists = numbers.contains(&number) || self.current().is_rho4;
        if !exists {
            let message = format!("there is no channel {number} of this type; using it is the error INVALID VALUE");
            let help = format!("take a number from {} to {}", numbers.start(), numbers.end());
            self.report(codes::CHANNEL_NUMBER, name.span, message, help);
        }
        exists
    }

    /// Programs that give a channel the same name share one signal. Another channel of that name gets `program:name`.
    fn declare_channel(&mut self, name: &Name, number: u32, direction: Direction, ty: &Type) {
        let exists = self.channel_exists(name, number, channel_numbers(ty));
        let (mut spelling, program) = (self.spelling(name).to_owned(), self.current().name.clone());
        let channels = &mut self.project.channels;
        let is_same = |other: &Channel| (other.number, other.direction, &other.ty) == (number, direction, ty);
        let namesake = channels.iter().position(|other| other.name.eq_ignore_ascii_case(&spelling));
        let index = namesake.filter(|&index| is_same(&channels[index])).unwrap_or(channels.len());
        if index == channels.len() {
            if namesake.is_some() {
                spelling = format!("{program}:{spelling}");
            }
            channels.push(Channel { name: spelling, number, direction, ty: ty.clone(), exists, path_output: None });
        }
        self.declare(name, Meaning::Channel(ChannelId::from_index(index)));
    }

    fn declare_belt(&mut self, name: &Name, number: u32) {
        let (exists, spelling) = (self.channel_exists(name, number, BELT_CHANNELS), self.spelling(name));
        let belts = &mut self.project.belts;
        let index = belts.iter().position(|belt| belt.number == number).unwrap_or_else(|| {
            belts.push(Belt { number, names: Vec::new(), exists });
            belts.len() - 1
        });
        position_in(&mut belts[index].names, spelling);
        self.declare(name, Meaning::Belt(BeltId::from_index(index)));
    }

    /// A missing program is an error only if a run `needs` it.
    pub(super) fn find_program(&mut self, name: &Name, needs: bool) -> Option<ProgramId> {
        let Some(&unit) = self.unit().externals.get(&name.key) else {
            if self.goal == Goal::Check || needs {
                let code = if self.goal == Goal::Check { codes::UNCHECKED_PROGRAM } else { codes::MISSING_FILE };
                self.report(code, name.span, format!("there is no program {}.QLL", name.key), "put it beside this one");
            }
            return None;
        };
        self.project.programs.iter().position(|program| program.unit == unit).map(ProgramId::from_index)
    }

    pub(super) fn signature_of(&self, routine: RoutineId) -> Signature {
        let parameters = self.project.routines[routine].parameters.iter();
        parameters.map(|&(variable, passing)| (self.project.variables[variable].ty.clone(), passing)).collect()
    }

    fn declare_external(&mut self, heading: &Heading) {
        let (program, signature) = (self.find_program(&heading.name, false), self.signature(heading, true));
        if let Some(main) = program.map(|program| self.project.programs[program.index()].main)
            && self.signature_of(main) != signature
        {
            let message = format!("`{}` is declared with other parameters than it has", self.spelling(&heading.name));
            let error = Diagnostic::new(codes::ARGUMENTS, heading.name.span, message)
                .related(self.project.routines[main].span, "its heading is here");
            self.diagnostics.report(error.help("make their number, types, order and VALUE agree"));
        }
        self.declare(&heading.name, Meaning::Program(program, signature));
    }

    fn import(&mut self, program: Option<ProgramId>, name: &Name) {
        let public = program.map(|program| &self.scopes[program.index()].public);
        if let Some((meaning, _)) = public.and_then(|public| public.get(&name.key)) {
            return self.declare(name, meaning.clone());
        }
        if let Some(public) = public {
            let similar = closest(&name.key, public.keys().map(String::as_str));
            let help =
                similar.map_or("declare it there with PUBLIC".into(), |other| format!("did you mean `{other}`?"));
            let message = format!("that program has no PUBLIC variable `{}`", self.spelling(name));
            self.report(codes::UNKNOWN_NAME, name.span, message, help);
        }
        let variable = self.add_variable(name, Type::Unknown, Some(self.program));
        self.declare(name, Meaning::Variable(variable));
    }
}
