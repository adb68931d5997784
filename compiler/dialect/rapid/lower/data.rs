//! Gives static data its memory, and describes it for `--set`, the cell file and the debugger.

use rustc_hash::FxHashMap;
use taktc_runtime::data::{self, DataTypeId, Field, MAX_DATA_BYTES, Shape};

use super::Unit;
use crate::dialect::rapid::model::{Data, DataId, Storage};
use crate::dialect::rapid::types::{Kind, TypeId};
use crate::ir::{GlobalId, GlobalName, Program};

/// So many records of one type share a global, so that a table can name each by its offset.
const FEWEST_POOLED: usize = 64;

impl Unit<'_> {
    pub(super) fn place(&self, id: DataId) -> (GlobalId, u32) {
        self.places[id].expect("all data is placed at the start")
    }

    pub(super) fn place_data(&mut self, program: &mut Program) {
        let types = &self.model.types;
        let is_target = |data: &&Data| data.storage != Storage::Const && matches!(types[data.ty].kind, Kind::Record(_));
        let mut counts: FxHashMap<TypeId, usize> = FxHashMap::default();
        self.model.data.values().filter(is_target).for_each(|data| *counts.entry(data.ty).or_default() += 1);
        let is_pooled = |ty| {
            counts
                .get(&ty)
                .is_some_and(|&n| n >= FEWEST_POOLED && n as u64 * u64::from(types[ty].size) <= MAX_DATA_BYTES)
        };
        let mut pools: FxHashMap<TypeId, GlobalId> = FxHashMap::default();
        for (id, data) in &self.model.data {
            let size = types[data.ty].size;
            let initial = |program: &Program| match data.initial {
                Some(offset) => program.globals[self.constants].initial[offset as usize..][..size as usize].to_vec(),
                None => Vec::new(),
            };
            let place = match (data.same_as, data.initial) {
                (Some(first), _) => self.place(first),
                (_, Some(offset)) if data.storage == Storage::Const => (self.constants, offset),
                _ if is_pooled(data.ty) => {
                    let (bytes, pool) = (
                        initial(program),
                        *pools.entry(data.ty).or_insert_with(|| program.add_variable(0, Vec::new())),
                    );
                    let global = &mut program.globals[pool];
                    if !bytes.is_empty() {
                        global.initial.resize(global.size as usize, 0);
                        global.initial.extend(bytes);
                    }
                    global.size += size;
                    (pool, global.size - size)
                }
                _ => (program.add_variable(size, initial(program)), 0),
            };
            self.places[id] = Some(place);
        }
    }

    /// `tasks` has the name of each.
    pub(super) fn name_data(&mut self, tasks: &[&str], program: &mut Program) {
        for (id, data) in self.model.data.iter().filter(|(_, data)| data.is_visible) {
            let task = data.owner.task as usize;
            let module =
                data.owner.module.map_or("BASE", |module| &self.model.tasks[task].modules[module as usize].name);
            let ((global, offset), ty) = (self.place(id), self.describe(data.ty, program));
            let storage = match data.storage {
                Storage::Const => data::Storage::Constant,
                Storage::Var => data::Storage::Variable,
                Storage::Pers => data::Storage::Persistent,
            };
            let (name, scopes) = (self.sources.text(data.name).into(), vec![tasks[task].into(), module.into()]);
            program.names.push(GlobalName { name, scopes, global, offset, ty, storage });
        }
    }

    /// A conformant array is described as a list of all its elements.
    pub(super) fn describe(&mut self, id: TypeId, program: &mut Program) -> DataTypeId {
        if let Some(&known) = self.descriptions.get(&id) {
            return known;
        }
        let model = self.model;
        let ty = &model.types[id];
        let shape = match &ty.kind {
            Kind::Num => Shape::F32,
            Kind::Dnum => Shape::F64,
            Kind::Bool | Kind::Switch => Shape::Bool,
            Kind::String => Shape::Text,
            Kind::Record(components) => Shape::Record(Vec::from_iter(components.iter().map(|component| Field {
                name: component.name.clone(),
                offset: component.offset,
                ty: self.describe(component.ty, program),
            }))),
            Kind::Array(element, _) if model.types.is_conformant(id) => {
                Shape::List { element: self.describe(*element, program) }
            }
            Kind::Array(element, dimensions) => {
                let (mut row, mut size) = (self.describe(*element, program), model.types[*element].size);
                for &length in dimensions[1..].iter().rev() {
                    size *= length;
                    let name = format!("a row of {}", ty.name);
                    row = program.image.types.add(name, size, Shape::Array { element: row, first_index: 1, length });
                }
                Shape::Array { element: row, first_index: 1, length: dimensions[0] }
            }
            Kind::Invalid | Kind::Any | Kind::Signal(_) | Kind::NonValue => Shape::Opaque,
        };
        let description = program.image.types.add(&ty.name, ty.size, shape);
        self.descriptions.insert(id, description);
        description
    }
}
