//! Declares what each project holds: user types, global data, and programs with their parameters.

use taktc_runtime::data::MAX_DATA_BYTES;
use taktc_runtime::dialect::val3::disk::{Data, Key, Value};
use taktc_runtime::dialect::val3::types::{RecordId, Shape, Type};
use taktc_runtime::dialect::val3::{Header, values};

use super::Checker;
use crate::diagnostic::{Diagnostic, shared};
use crate::dialect::val3::codes;
use crate::dialect::val3::project::{Callback, Declaration, ProgramSource, ProjectId};
use crate::dialect::val3::syntax::ast::{Body, Name};
use crate::dialect::val3::tree::{Facts, Program, ProgramId, Record, Role, Variable, VariableId};
use crate::source::{MAX_NESTING, Span};

/// How far a project has been turned into a user type.
#[derive(Clone, Copy, Default)]
pub(super) enum Definition {
    #[default]
    NotBegun,
    Begun,
    Defined {
        ty: Type,
        bytes: u64,
        depth: usize,
    },
    Faulty,
}

impl Checker<'_> {
    /// Returns the bodies that are left to check.
    pub(super) fn declare_all(&mut self) -> Vec<(ProgramId, Body)> {
        for (name, ty) in [("world", Type::Frame), ("flange", Type::Tool)] {
            let variable = self.add_variable(name, Some(ty), Shape::SINGLE, Role::System, None);
            self.system.push(variable);
        }
        let projects: Vec<ProjectId> = self.workspace.projects.keys().collect();
        for &project in &projects {
            self.project = project;
            for (name, _) in self.current().types.clone() {
                let ty = self.user_type(&name, None, 0);
                self.checked.modules[project].types.extend(ty.map(|ty| (name, ty)));
            }
        }
        let mut bodies = Vec::new();
        for project in projects {
            self.project = project;
            if self.current().is_library() {
                self.check_entries();
                self.declare_globals();
                let programs = std::mem::take(&mut self.workspace.projects[project].programs);
                bodies.extend(programs.into_iter().map(|program| self.declare_program(program)));
                self.find_callbacks();
            }
        }
        bodies
    }

    pub(super) fn add_variable(
        &mut self,
        name: &str,
        ty: Option<Type>,
        shape: Shape,
        role: Role,
        span: Option<Span>,
    ) -> VariableId {
        self.checked.variables.push(Variable {
            name: name.into(),
            ty,
            shape,
            role,
            span,
            saved: None,
            is_output: false,
        })
    }

    fn duplicate(&mut self, name: &str, span: Span, first: Option<Span>) {
        let mut error = Diagnostic::new(codes::DUPLICATE, span, format!("`{name}` is declared twice"));
        error.related.extend(first.map(|first| (first, "first declared here".into())));
        self.fail::<()>(error.help("rename or remove one of them"));
    }

    fn check_entries(&mut self) {
        for index in 0..self.current().aliases.len() {
            let (aliases, inches) = (&self.current().aliases, self.current().settings.inches);
            let (name, span) = (aliases[index].name.clone(), aliases[index].span);
            let first = aliases[..index].iter().find(|alias| alias.name == name).map(|alias| alias.span);
            let library = aliases[index].library.map(|library| &self.workspace.projects[library]);
            if library.is_some_and(|library| library.settings.inches != inches && !library.data.is_empty()) {
                let message = format!("the library `{name}` has another unit of length");
                self.error::<()>(
                    codes::MIXED_UNITS,
                    span,
                    message,
                    "lengths are not converted; give both the same `millimeterUnit`",
                );
            }
            if first.is_some() {
                self.duplicate(&name, span, first);
            }
        }
    }

    /// The type that a declaration of the current project names.
    fn declared_type(&mut self, name: &str, span: Span, depth: usize) -> Option<Type> {
        if self.current().types.iter().any(|(known, _)| known == name) {
            return self.user_type(name, Some(span), depth);
        }
        Type::named(name).or_else(|| {
            let name = Name { text: name.into(), span };
            self.unknown(&name, "type", self.project, |checker| {
                checker.current().types.iter().map(|(name, _)| &**name).collect()
            })
        })
    }

    fn user_type(&mut self, name: &str, used_at: Option<Span>, depth: usize) -> Option<Type> {
        let definer = self.current().types.iter().find(|(known, _)| known == name)?.1?;
        match self.records[definer] {
            Definition::Defined { ty, .. } => return Some(ty),
            Definition::Faulty => return None,
            Definition::Begun => {
                let error =
                    Diagnostic::new(codes::CIRCULAR, used_at, format!("the user type `{name}` contains itself"));
                return self.fail(error.help("keep such values in an array, and refer to them by their indexes"));
            }
            Definition::NotBegun => {}
        }
        self.records[definer] = Definition::Begun;
        let user = std::mem::replace(&mut self.project, definer);
        self.records[definer] = self.define_record(name, depth).unwrap_or(Definition::Faulty);
        self.project = user;
        self.user_type(name, used_at, depth)
    }

    /// The fields are the public globals of the current project (manual 7.2).
    fn define_record(&mut self, name: &str, depth: usize) -> Option<Definition> {
        let public: Vec<_> = self.current().data.iter().filter(|(data, _)| data.public).cloned().collect();
        let (mut fields, mut bytes, mut deepest) = (Vec::new(), 0_u64, 0);
        for (data, span) in public {
            let too_deep = |checker: &mut Self| {
                let message = format!("user types are nested more than {MAX_NESTING} deep");
                checker.error(shared::LIMIT, span, message, "flatten them")
            };
            if depth > MAX_NESTING {
                return too_deep(self);
            }
            let field = self.declare_data(data, span, Role::Field, depth + 1);
            let ty = self.checked.variables[field].ty?;
            deepest = deepest.max(self.measure(ty).1);
            if deepest >= MAX_NESTING {
                return too_deep(self);
            }
            self.add_bytes(&mut bytes, field)?;
            fields.push(field);
        }
        let lost = &self.current().lost;
        if lost.all_data || !lost.names.is_empty() && !self.current().is_library() {
            return None;
        }
        self.checked.records.push(Record { name: name.into(), fields });
        let ty = Type::Record(RecordId(self.checked.records.len() as u32 - 1));
        Some(Definition::Defined { ty, bytes, depth: deepest + 1 })
    }

    /// About how many bytes a value takes, and how deep its type is nested.
    fn measure(&self, ty: Type) -> (u64, usize) {
        let defined = self.records.values().find_map(|definition| match *definition {
            Definition::Defined { ty: defined, bytes, depth } if defined == ty => Some((bytes.max(8), depth)),
            _ => None,
        });
        defined.unwrap_or_else(|| (values::size_of_built_in(ty).into(), 0))
    }

    /// Adds a variable's size to `total`, and forgets its type if that passes the limit on data.
    fn add_bytes(&mut self, total: &mut u64, id: VariableId) -> Option<()> {
        let variable = &self.checked.variables[id];
        // It may become a header, whatever its elements are.
        let bytes = variable.shape.count().saturating_mul(self.measure(variable.ty?).0).max(size_of::<Header>() as u64);
        let sum = total.saturating_add(bytes);
        if sum <= MAX_DATA_BYTES {
            *total = sum;
            return Some(());
        }
        let error =
            Diagnostic::new(shared::LIMIT, variable.span, format!("with `{}` the data passes 1 GiB", variable.name));
        self.checked.variables[id].ty = None;
        self.fail(error.help("make the arrays smaller"))
    }

    fn declare_data(&mut self, data: Data, span: Span, role: Role, depth: usize) -> VariableId {
        let ty = self.declared_type(&data.type_name, span, depth);
        let variable = self.add_variable(&data.name, ty, data.shape, role, Some(span));
        self.checked.variables[variable].saved = Some(data);
        variable
    }

    fn declare_globals(&mut self) {
        let (project, mut bytes) = (self.project, 0);
        for (data, span) in std::mem::take(&mut self.workspace.projects[project].data) {
            let name = data.name.clone();
            let global = self.declare_data(data, span, Role::Global(project), 0);
            self.add_bytes(&mut bytes, global);
            match self.scopes[project].globals.insert(name.clone(), global) {
                Some(first) => self.duplicate(&name, span, self.checked.variables[first].span),
                None => self.checked.modules[project].globals.push(global),
            }
        }
        for global in self.checked.modules[project].globals.clone() {
            self.check_fathers(global);
        }
    }

    /// A point or a frame must hang from a frame that exists, and a tool from a tool.
    fn check_fathers(&mut self, global: VariableId) -> Option<()> {
        let variable = &self.checked.variables[global];
        let wanted = if variable.ty == Some(Type::Tool) { Type::Tool } else { Type::Frame };
        let is_missing = |father: &&str| {
            let name = father.split('[').next().unwrap_or(father);
            let found = self.global_named(self.project, name).map(|father| self.checked.variables[father].ty);
            !father.contains([':', '.']) && found.is_none_or(|ty| ty.is_some_and(|ty| ty != wanted))
        };
        let father = variable.saved.as_ref()?.values.iter().filter_map(|(_, value)| value.father()).find(is_missing)?;
        let message =
            format!("`{}` is linked to `{father}`, but there is no such {}", variable.name, self.type_name(wanted));
        self.error(
            codes::UNKNOWN_NAME,
            variable.span?,
            message,
            "declare it, or link the value to `world[0]` or `flange[0]`",
        )
    }

    pub(super) fn global_named(&self, project: ProjectId, name: &str) -> Option<VariableId> {
        let system = || self.system.iter().copied().find(|&system| self.checked.variables[system].name == name);
        self.scopes[project].globals.get(name).copied().or_else(system)
    }

    /// Adds a signal to the `io` library that taktc supplies.
    pub(super) fn supply_signal(&mut self, library: ProjectId, name: &str) -> VariableId {
        let ty = self.signal_hint;
        let variable = self.add_variable(name, Some(ty), Shape::SINGLE, Role::Global(library), None);
        let (type_name, values) = (self.type_name(ty), vec![(Key::Index(0), Value::Link(name.into()))]);
        self.checked.variables[variable].saved =
            Some(Data { name: name.into(), public: true, type_name, shape: Shape::SINGLE, values, offset: 0 });
        self.scopes[library].globals.insert(name.into(), variable);
        self.checked.modules[library].globals.push(variable);
        variable
    }

    fn find_callbacks(&mut self) {
        for Callback { trigger, span } in self.current().callbacks.clone() {
            let program = self.scopes[self.project].programs.get(&trigger.program).copied();
            match program.filter(|&program| self.checked.programs[program].parameters.is_empty()) {
                Some(program) => self.checked.modules[self.project].callbacks.push((trigger, program)),
                None => {
                    let message = format!("there is no program `{}` without parameters to start", trigger.program);
                    self.error::<()>(codes::UNUSABLE_PAGE, span, message, "name one that the .pjx file lists");
                }
            }
        }
    }

    fn declare_program(&mut self, source: ProgramSource) -> (ProgramId, Body) {
        let mut bytes = 0;
        let mut declared: Vec<VariableId> = Vec::new();
        let roles = source
            .parameters
            .iter()
            .map(|parameter| Role::Parameter(parameter.passing))
            .chain(std::iter::repeat(Role::Local));
        self.locals.clear();
        for (Declaration { name, type_name, shape, span, .. }, role) in
            source.parameters.iter().chain(&source.locals).zip(roles)
        {
            let ty = self.declared_type(type_name, *span, 0);
            let variable = self.add_variable(name, ty, *shape, role, Some(*span));
            self.add_bytes(&mut bytes, variable);
            if let Some(first) = self.locals.insert(name.clone(), variable) {
                self.duplicate(name, *span, self.checked.variables[first].span);
            }
            declared.push(variable);
        }
        let locals = declared.split_off(source.parameters.len());
        let ProgramSource { name, span, public, body, .. } = source;
        if matches!(&*name, "start" | "stop") && !declared.is_empty() {
            self.error::<()>(
                codes::ARGUMENTS,
                span,
                format!("`{name}` cannot have parameters"),
                "the controller calls it without any",
            );
        }
        let (project, facts) = (self.project, Facts::default());
        let program = Program {
            name: name.clone(),
            span,
            project,
            public,
            parameters: declared,
            locals,
            body: Vec::new(),
            facts,
        };
        let id = self.checked.programs.push(program);
        match self.scopes[project].programs.insert(name.clone(), id) {
            Some(first) => self.duplicate(&name, span, Some(self.checked.programs[first].span)),
            None => self.checked.modules[project].programs.push(id),
        }
        (id, body)
    }
}
