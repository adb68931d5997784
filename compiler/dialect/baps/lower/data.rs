//! The globals and signals of a project, and what the control must know of its machine.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use taktc_runtime::data::{DataTypeId, Field, Shape, Storage};
use taktc_runtime::dialect::baps::{BeltSetup, ChannelSetup, KinematicSetup, ProgramSetup, Setup};
use taktc_runtime::image::SignalKind;

use super::Tables;
use crate::dialect::baps::checked::{
    Channel, Direction, Program, ProgramId, Project, Space, Type, Variable, VariableId,
};
use crate::ir::{self, Builder, EntryId, GlobalId, GlobalName};

#[derive(Default)]
pub(super) struct Data {
    pub globals: SecondaryMap<VariableId, Option<GlobalId>>,
    types: FxHashMap<Type, DataTypeId>,
    pub setup: Setup,
}

/// The first bytes of a variable. The rest are zero.
pub(super) fn taught_bytes(variable: &Variable) -> Vec<u8> {
    let mut bytes = Vec::new();
    for (position, coordinates) in &variable.taught {
        let point: &[u8] = bytemuck::cast_slice(coordinates);
        let start = *position as usize * point.len();
        bytes.resize(bytes.len().max(start + point.len()), 0);
        bytes[start..][..point.len()].copy_from_slice(point);
    }
    bytes
}

fn signal_kind(channel: &Channel) -> SignalKind {
    match (channel.direction, &channel.ty) {
        (Direction::Input, Type::Binary) => SignalKind::Di,
        (Direction::Input, Type::Integer) => SignalKind::Gi,
        (Direction::Input, _) => SignalKind::Ai,
        (Direction::Output, Type::Binary) => SignalKind::Do,
        (Direction::Output, Type::Integer) => SignalKind::Go,
        (Direction::Output, _) => SignalKind::Ao,
    }
}

impl Data {
    pub fn new(project: &Project, program: &mut ir::Program) -> Self {
        let mut data = Self::default();
        for (id, variable) in &project.variables {
            let Some(owner) = variable.program else { continue };
            let global = program.add_variable(project.bytes_of(&variable.ty) as u32, taught_bytes(variable));
            let ty = data.type_id(project, program, &variable.ty);
            let storage = if variable.is_def { Storage::Persistent } else { Storage::Variable };
            // Where names are the same, the data with fewer scopes is meant: that of the program that runs.
            let name = &project.programs[owner.index()].name;
            let scopes = if owner.index() == 0 { Vec::new() } else { vec![name.clone()] };
            program.names.push(GlobalName { name: variable.name.clone(), scopes, global, offset: 0, ty, storage });
            data.globals[id] = Some(global);
        }
        for channel in &project.channels {
            let signal = program.add_signal(&channel.name, signal_kind(channel), 0.0);
            let &Channel { number, exists, path_output, .. } = channel;
            data.setup.channels.push(ChannelSetup { signal, number, exists, path_output });
        }
        for belt in &project.belts {
            let speed = program.add_signal(format!("{}_speed", belt.names[0]), SignalKind::Ai, 0.0);
            data.setup.belts.push(BeltSetup {
                names: belt.names.clone(),
                number: belt.number,
                exists: belt.exists,
                speed,
            });
        }
        data
    }

    /// The description by which users reach data of this type.
    pub fn type_id(&mut self, project: &Project, program: &mut ir::Program, ty: &Type) -> DataTypeId {
        if let Some(&id) = self.types.get(ty) {
            return id;
        }
        let (name, shape) = match ty {
            Type::Binary => ("BINARY", Shape::Bool),
            Type::Integer => ("INTEGER", Shape::I32),
            Type::Real => ("REAL", Shape::F32),
            Type::Text => ("TEXT", Shape::Text),
            Type::Char | Type::Unknown => ("CHAR", Shape::Opaque),
            Type::Point(point) => {
                let ty = self.type_id(project, program, &Type::Real);
                let field = |(name, index): (&String, u32)| Field { name: name.clone(), offset: 4 * index, ty };
                let fields = project.coordinates(*point).iter().zip(0..).map(field).collect();
                (if point.space == Space::World { "POINT" } else { "JC_POINT" }, Shape::Record(fields))
            }
            Type::Array { low, high, element } => {
                let element = self.type_id(project, program, element);
                ("ARRAY", Shape::Array { element, first_index: *low, length: high.abs_diff(*low) + 1 })
            }
        };
        let id = program.image.types.add(name, project.bytes_of(ty) as u32, shape);
        if let Type::Point(point) = ty {
            self.setup.point_types.push((id, point.kinematic, point.space));
        }
        self.types.insert(ty.clone(), id);
        id
    }
}

impl Tables<'_> {
    pub(super) fn describe_machine(&mut self, program: &mut ir::Program) {
        let project = self.project;
        for (index, own) in project.programs.iter().enumerate() {
            let entry = (index == 0 || own.is_started).then(|| self.process_entry(own, program));
            let (name, is_watched, is_endless) = (own.name.clone(), own.is_watched, own.is_endless);
            self.data.setup.programs.push(ProgramSetup { name, entry, is_watched, is_endless });
        }
        let setup = &mut self.data.setup;
        setup.kinematics.extend(project.kinematics.iter().map(|kinematic| KinematicSetup {
            name: kinematic.name.clone().unwrap_or_else(|| "robot".into()),
            number: kinematic.number,
            coordinates: kinematic.coordinates.each_ref().map(Vec::len),
        }));
        (setup.files, setup.semaphores) = (project.files.clone(), project.semaphores.clone());
        setup.code_page = project.code_page.map(|page| page.to_string());
        program.image.tasks.extend(setup.task_plan(ProgramId(0)));
        program.image.set_dialect_data(setup);
    }

    /// A process runs its program, and ends the movement sequence that an external call would have carried on.
    fn process_entry(&mut self, own: &Program, program: &mut ir::Program) -> EntryId {
        let (main, routine) = (self.function(own.main), &self.project.routines[own.main]);
        let steps = [(self.project.has_priorities, "give_way"), (self.project.passes_points, "end_sequence")];
        let [before, after] = steps.map(|(is_needed, native)| is_needed.then(|| self.waiting_for(native, program)));
        let (entry, end) =
            (program.declare(format!("process {}", own.name), &[], None), program.functions[main].routine);
        let mut b = Builder::new(program, entry);
        for function in before.into_iter().chain([main]) {
            b.call(function, &[]);
        }
        if let Some((after, id)) = after.zip(end) {
            let site = b.program.add_site(routine.end, id);
            let site = b.i32(site.0 as i32);
            b.locate_at(site);
            b.call(after, &[]);
        }
        b.return_(None);
        program.add_entry(entry)
    }
}
