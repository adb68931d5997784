//! Lays out user types and global data, and describes them to the controller, which fills them when it starts.

use std::path::{Component, Path, PathBuf};

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use taktc_runtime::data::{self, DataTypeId, Storage};
use taktc_runtime::dialect::val3::Header;
use taktc_runtime::dialect::val3::catalogue::{self, AliasId, Catalogue, Form, Location, ModuleId};
use taktc_runtime::dialect::val3::types::{MOST_ELEMENTS, Shape, Type};
use taktc_runtime::dialect::val3::values;

use super::plan::Plan;
use crate::dialect::val3::project::{Origin, Project, ProjectId, Workspace};
use crate::dialect::val3::tree::{Checked, Role, VariableId};
use crate::ir::{GlobalId, GlobalName, Program};

/// No more room than this is set aside for an array to grow into.
const MOST_RESERVED_BYTES: u64 = 4 << 20;

/// Where a variable that is not local lies.
#[derive(Clone, Copy, Default)]
pub(super) enum Position {
    #[default]
    Nowhere,
    /// With its place among its module's globals, and the index of its symbol.
    Global {
        global: GlobalId,
        index: u32,
        symbol: u32,
    },
    Field {
        offset: u32,
    },
}

/// What the aliases of a library say of it.
#[derive(Clone, Default)]
struct Use {
    /// Users know a library by its first alias.
    scope: Option<String>,
    is_resident: bool,
}

#[derive(Default)]
pub(super) struct Data {
    pub catalogue: Catalogue,
    pub positions: SecondaryMap<VariableId, Position>,
    /// The id of the first alias of each project.
    first_aliases: SecondaryMap<ProjectId, u32>,
    uses: SecondaryMap<ProjectId, Use>,
    descriptions: FxHashMap<(Type, Option<Shape>), DataTypeId>,
}

impl Data {
    /// Takes the saved values out of `checked`: a path may have megabytes of them.
    pub fn lay_out(workspace: &Workspace, checked: &mut Checked, plan: &Plan, program: &mut Program) -> Self {
        let mut data = Self::default();
        for index in 0..checked.records.len() {
            data.add_record(checked, plan, index);
        }
        for (id, _) in checked.variables.iter().filter(|(_, variable)| variable.role == Role::System) {
            let symbol = data.add_global(checked, plan, program, id, Vec::new(), 0);
            data.catalogue.roots[usize::from(checked.type_of(id) == Type::Tool)] = symbol;
        }
        let application = &workspace.projects[plan.projects[0]];
        let on_disk = plan
            .projects
            .iter()
            .map(|&id| &workspace.projects[id])
            .filter(|project| project.origin != Origin::SuppliedIo);
        let home =
            on_disk.fold(application.disk_root().to_path_buf(), |home, project| common_folder(&home, &project.folder));
        for alias in plan.projects.iter().flat_map(|&user| &workspace.projects[user].aliases) {
            let Some(library) = alias.library else { continue };
            data.uses[library].scope.get_or_insert_with(|| alias.name.clone());
            data.uses[library].is_resident |= !alias.switchable;
        }
        for &project in &plan.projects {
            data.add_module(workspace, checked, plan, program, project, &home);
        }
        let candidates = plan.projects.iter().flat_map(|&project| workspace.projects[project].candidates());
        let faulty = candidates.filter(|&library| plan.modules[library].is_none());
        data.catalogue.faulty = faulty.map(|library| location(&workspace.projects[library], &home)).collect();
        data.catalogue.disk = inside(application.disk_root(), &home);
        let user = std::env::home_dir().and_then(|folder| folder.canonicalize().ok());
        data.catalogue.is_home_shared = user.is_some_and(|user| user.starts_with(&home));
        program.image.home = home;
        data
    }

    pub fn alias(&self, project: ProjectId, index: usize) -> AliasId {
        AliasId(self.first_aliases[project] + index as u32)
    }

    fn take_variable(&self, checked: &mut Checked, plan: &Plan, id: VariableId) -> catalogue::Variable {
        let (ty, variable) = (checked.type_of(id), &mut checked.variables[id]);
        let is_too_large = u64::from(self.catalogue.size_of(ty)) * u64::from(MOST_ELEMENTS) > MOST_RESERVED_BYTES;
        let form = if plan.forms[id] == Form::Reserved && is_too_large { Form::Listed } else { plan.forms[id] };
        let saved = variable.saved.take().expect("globals and fields come from a data file");
        catalogue::Variable { saved, ty, form, is_output: variable.is_output }
    }

    fn add_record(&mut self, checked: &mut Checked, plan: &Plan, index: usize) {
        let mut record = catalogue::Record { size: 0, fields: Vec::new(), owns_memory: false, has_fathers: false };
        for id in checked.records[index].fields.clone() {
            let (field, offset) = (self.take_variable(checked, plan, id), record.size);
            self.positions[id] = Position::Field { offset };
            record.size +=
                self.catalogue.size_of_container(field.ty, field.saved.shape, field.form).next_multiple_of(8);
            record.owns_memory |= field.form != Form::Inline || self.catalogue.owns_memory(field.ty);
            record.has_fathers |= self.catalogue.has_fathers(field.ty);
            record.fields.push((field, offset));
        }
        record.size = record.size.max(8);
        self.catalogue.records.push(record);
    }

    /// Gives the index of its symbol.
    fn add_global(
        &mut self,
        checked: &Checked,
        plan: &Plan,
        program: &mut Program,
        id: VariableId,
        scopes: Vec<String>,
        index: u32,
    ) -> u32 {
        let (variable, symbol) = (&checked.variables[id], program.names.len() as u32);
        let global = program.add_variable(
            self.catalogue.size_of_container(checked.type_of(id), variable.shape, plan.forms[id]),
            Vec::new(),
        );
        let ty = self.describe(checked, plan, program, id);
        program.names.push(GlobalName {
            name: variable.name.clone(),
            scopes,
            global,
            offset: 0,
            ty,
            storage: Storage::Variable,
        });
        self.positions[id] = Position::Global { global, index, symbol };
        symbol
    }

    fn add_module(
        &mut self,
        workspace: &Workspace,
        checked: &mut Checked,
        plan: &Plan,
        program: &mut Program,
        id: ProjectId,
        home: &Path,
    ) {
        let (project, owner) = (&workspace.projects[id], ModuleId::from_index(self.catalogue.modules.len()));
        let Use { scope, is_resident } = std::mem::take(&mut self.uses[id]);
        let scope = scope.as_ref().or((owner != ModuleId::APPLICATION).then_some(&project.name));
        let mut globals = Vec::new();
        for (index, global) in checked.modules[id].globals.clone().into_iter().enumerate() {
            let symbol =
                self.add_global(checked, plan, program, global, scope.into_iter().cloned().collect(), index as u32);
            globals.push((self.take_variable(checked, plan, global), symbol));
        }
        let programs = checked.modules[id].programs.iter().map(|&program| &checked.programs[program]);
        self.catalogue.modules.push(catalogue::Module {
            location: location(project, home),
            project: project.settings.clone(),
            fingerprint: project.fingerprint,
            pages: project.pages.clone(),
            globals,
            public_programs: programs.filter(|program| program.public).map(|program| program.name.clone()).collect(),
            types: checked.modules[id].types.clone(),
            is_resident: owner == ModuleId::APPLICATION || is_resident,
        });
        self.first_aliases[id] = self.catalogue.aliases.len() as u32;
        self.catalogue.aliases.extend(project.aliases.iter().map(|alias| catalogue::Alias {
            name: alias.name.clone(),
            owner,
            interface: alias.library.and_then(|library| plan.modules[library]).expect("a missing library is an error"),
            autoload: alias.autoload,
            is_called: false,
        }));
    }

    /// The type of a container, as `--set`, the cell and the debugger see it. A single element is no array to them.
    pub fn describe(&mut self, checked: &Checked, plan: &Plan, program: &mut Program, id: VariableId) -> DataTypeId {
        let (ty, shape, is_inline) = (checked.type_of(id), checked.variables[id].shape, plan.forms[id] == Form::Inline);
        let element = self.describe_element(checked, plan, program, ty);
        if shape == Shape::SINGLE && is_inline {
            return element;
        }
        let (types, header) = (&mut program.image.types, size_of::<Header>() as u32);
        let name = types[element].name.clone();
        match shape {
            Shape::Collection => types.add(format!("{name}[\"\"]"), header, data::Shape::Opaque),
            _ if !is_inline => types.add(format!("{name}[]"), header, data::Shape::List { element }),
            _ => *self.descriptions.entry((ty, Some(shape))).or_insert_with(|| {
                shape.lengths().iter().rev().fold(element, |element, &length| {
                    let size = types[element].size * length;
                    types.add(format!("{name}[{length}]"), size, data::Shape::Array { element, first_index: 0, length })
                })
            }),
        }
    }

    fn describe_element(&mut self, checked: &Checked, plan: &Plan, program: &mut Program, ty: Type) -> DataTypeId {
        if let Some(&known) = self.descriptions.get(&(ty, None)) {
            return known;
        }
        let mut fields = Vec::new();
        for member in values::members(ty) {
            let ty = self.describe_element(checked, plan, program, member.ty);
            fields.push(data::Field { name: member.name.into(), offset: member.offset, ty });
        }
        for &field in checked.fields(ty) {
            let Position::Field { offset } = self.positions[field] else { continue };
            let ty = self.describe(checked, plan, program, field);
            fields.push(data::Field { name: checked.variables[field].name.clone(), offset, ty });
        }
        let shape = match ty {
            Type::Bool => data::Shape::Bool,
            Type::Num => data::Shape::F64,
            Type::String => data::Shape::Text,
            _ if !ty.words().is_empty() => data::Shape::I32,
            _ if fields.is_empty() => data::Shape::Opaque,
            _ => data::Shape::Record(fields),
        };
        let described = program.image.types.add(checked.type_name(ty), self.catalogue.size_of(ty), shape);
        self.descriptions.insert((ty, None), described);
        described
    }
}

fn common_folder(first: &Path, second: &Path) -> PathBuf {
    first.components().zip(second.components()).take_while(|(a, b)| a == b).map(|(part, _)| part).collect()
}

fn inside(folder: &Path, home: &Path) -> String {
    let parts =
        folder.strip_prefix(home).unwrap_or(folder).components().filter(|part| matches!(part, Component::Normal(_)));
    parts.map(|part| part.as_os_str().to_string_lossy()).collect::<Vec<_>>().join("/")
}

fn location(project: &Project, home: &Path) -> Location {
    let folder =
        if project.origin == Origin::SuppliedIo { project.name.clone() } else { inside(&project.folder, home) };
    Location { folder, name: project.name.clone() }
}
