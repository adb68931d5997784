//! A routine's function: its parameters, its variables and its end.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use taktc_runtime::dialect::rapid::types::Str;

use super::handler::Handlers;
use super::{Unit, Version};
use crate::dialect::rapid::model::{Body, Expression, LabelId, LocalId, Mode, Model, Parameter, Routine, RoutineId};
use crate::dialect::rapid::types::{Kind, TypeId};
use crate::ir::{BinaryOp, Block, Builder, Comparison, FunctionId, Program, Type, Value};
use crate::source::Span;

/// How a parameter or a variable is reached. Each value dominates the whole function.
#[derive(Clone)]
pub struct Binding {
    pub address: Value,
    /// `None` if it always is.
    pub is_present: Option<Value>,
    /// `I32`s, for a conformant array.
    pub dimensions: SmallVec<[Value; 3]>,
    /// For an INOUT parameter.
    pub is_persistent: Option<Value>,
    /// The address of the name of its argument.
    pub name: Option<Value>,
}

/// Builds one function.
pub struct Lowering<'m, 'p> {
    pub unit: &'p mut Unit<'m>,
    pub model: &'m Model,
    pub b: Builder<'p>,
    pub id: RoutineId,
    pub routine: &'m Routine,
    pub body: &'m Body,
    pub locals: PrimaryMap<LocalId, Binding>,
    pub labels: SecondaryMap<LabelId, Option<Block>>,
    /// Where the result is written.
    pub result: Option<Value>,
    /// The address and the size of each array that it has copied to the heap.
    pub copies: Vec<(Value, Value)>,
    pub handlers: Handlers,
    /// In a loop over a table: what stands for the leaves of the current statement.
    pub columns: FxHashMap<*const Expression, Value>,
    /// Whether the current statement may have raised an interrupt or changed a persistent.
    pub has_effect: bool,
}

impl Unit<'_> {
    /// The type of a value, or that of an address.
    pub(super) fn ir_type(&self, ty: TypeId) -> Type {
        match self.model.types[ty].kind {
            Kind::Num => Type::F32,
            Kind::Dnum => Type::F64,
            Kind::Bool | Kind::Switch => Type::Bool,
            _ => Type::Ptr,
        }
    }

    /// The type of the first value that a parameter becomes.
    pub(super) fn passed_as(&self, parameter: &Parameter) -> Type {
        let is_switch = matches!(self.model.types[parameter.ty].kind, Kind::Switch);
        if is_switch || parameter.mode == Mode::In && !parameter.may_be_absent {
            self.ir_type(parameter.ty)
        } else {
            Type::Ptr
        }
    }

    pub(super) fn is_named(&self, routine: RoutineId, parameter: usize) -> bool {
        self.facts.named.contains(&(routine, LocalId::from_u32(parameter as u32)))
    }

    pub(super) fn signature(&self, id: RoutineId) -> (Vec<Type>, Option<Type>) {
        let routine = &self.model.routines[id];
        let mut types = Vec::new();
        for (index, parameter) in routine.parameters.iter().enumerate() {
            types.push(self.passed_as(parameter));
            types.extend(self.model.types.shape(parameter.ty).1.iter().map(|_| Type::I32));
            types.extend((parameter.mode == Mode::InOut).then_some(Type::Bool));
            types.extend(self.is_named(id, index).then_some(Type::Ptr));
        }
        let result = routine.result.map(|ty| self.ir_type(ty));
        types.extend(result.filter(|&ty| ty == Type::Ptr));
        (types, result.filter(|&ty| ty != Type::Ptr))
    }
}

pub fn build(unit: &mut Unit<'_>, program: &mut Program, id: RoutineId, version: Version, function: FunctionId) {
    let (model, routine) = (unit.model, &unit.model.routines[id]);
    let body = routine.body.as_ref().expect("a routine that is bound to a native has no function");
    let mut lowering = Lowering {
        unit,
        model,
        b: Builder::new(program, function),
        id,
        routine,
        body,
        locals: PrimaryMap::new(),
        labels: SecondaryMap::new(),
        result: None,
        copies: Vec::new(),
        handlers: Handlers::default(),
        columns: FxHashMap::default(),
        has_effect: false,
    };
    lowering.b.locate(routine.name);
    if version == Version::Afar {
        return lowering.handler_from_afar();
    }
    if lowering.unit.facts.may_recurse.contains(id) {
        lowering.guard_recursion();
    }
    lowering.bind_locals();
    lowering.routine_body(version);
}

impl Lowering<'_, '_> {
    pub fn in_library(&self) -> bool {
        self.routine.owner.module.is_none()
    }

    pub fn size_of(&self, ty: TypeId) -> u32 {
        self.model.types[ty].size
    }

    /// A constant string for a native.
    pub fn string(&mut self, text: &str) -> Value {
        self.b.constant_data(bytemuck::bytes_of(&Str::truncated(&self.model.encoding.encode(text))))
    }

    pub fn spelling(&mut self, span: Span) -> Value {
        self.string(self.unit.sources.text(span))
    }

    fn guard_recursion(&mut self) {
        let is_exhausted = self.b.stack_exhausted();
        let has_room = self.b.not(is_exhausted);
        self.b.check(has_room, "stack_overflow", &[]);
        if !self.in_library() {
            self.b.poll();
        }
    }

    fn bind_locals(&mut self) {
        let mut incoming = self.b.parameters().into_iter();
        let mut next = || incoming.next().expect("the signature has a value for each");
        for (id, local) in &self.body.locals {
            let index = id.as_u32() as usize;
            let binding = match self.routine.parameters.get(index) {
                Some(parameter) => {
                    let mut binding = Binding::at(next());
                    binding.dimensions = self.model.types.shape(parameter.ty).1.iter().map(|_| next()).collect();
                    binding.is_persistent = (parameter.mode == Mode::InOut).then(&mut next);
                    binding.name = self.unit.is_named(self.id, index).then(&mut next);
                    self.receive(parameter, local.is_written, binding)
                }
                None => Binding::at(self.variable(local.ty, local.initial)),
            };
            if !self.in_library() {
                self.show_to_debugger(id, &binding);
            }
            self.locals.push(binding);
        }
        self.result = self.routine.result.map(|ty| match self.unit.ir_type(ty) {
            Type::Ptr => next(),
            scalar => self.b.slot(scalar.size()),
        });
    }

    fn variable(&mut self, ty: TypeId, initial: Option<u32>) -> Value {
        let address = self.b.slot(self.size_of(ty));
        match (initial, self.unit.ir_type(ty)) {
            (Some(offset), _) => {
                let constant = self.constant(offset);
                let value = self.fetch(constant, ty);
                self.put(address, value, ty);
            }
            (None, Type::Ptr) => self.b.zero(address, self.size_of(ty)),
            (None, scalar) => {
                let zero = self.b.number(scalar, 0.0);
                self.b.store(address, 0, zero);
            }
        }
        address
    }

    /// `binding.address` is the first value that was passed. An in parameter gets its own copy (5.1).
    fn receive(&mut self, parameter: &Parameter, is_written: bool, mut binding: Binding) -> Binding {
        let (passed, ty) = (binding.address, parameter.ty);
        if self.b.type_of(passed) != Type::Ptr {
            binding.is_present = parameter.may_be_absent.then_some(passed);
            return Binding { address: self.b.spill(passed), ..binding };
        }
        binding.is_present = parameter.may_be_absent.then(|| self.b.compare_with(Comparison::Ne, passed, 0.0));
        let facts = &self.unit.facts;
        let may_change = binding.dimensions.is_empty() || facts.is_concurrent || facts.writes_arrays.contains(self.id);
        if parameter.mode != Mode::In || !(is_written || may_change && !self.in_library()) {
            return binding;
        }
        if !binding.dimensions.is_empty() {
            let bytes = self.array_bytes(ty, &binding.dimensions);
            binding.address = self.b.native_value("allocate", &[bytes]);
            self.copies.push((binding.address, bytes));
        } else {
            binding.address = self.b.slot(self.size_of(ty));
        }
        let done = binding.is_present.map(|is_present| {
            let done = self.b.block();
            self.b.jump_unless(is_present, done);
            done
        });
        match self.copies.last() {
            Some(&(copy, bytes)) if copy == binding.address => self.b.copy_counted(copy, passed, bytes),
            _ => {
                let value = self.fetch(passed, ty);
                self.put(binding.address, value, ty);
            }
        }
        done.into_iter().for_each(|done| self.b.fall_into(done));
        binding
    }

    /// As an `I64`.
    pub fn element_count(&mut self, dimensions: &[Value]) -> Value {
        let one = self.b.i64(1);
        dimensions.iter().fold(one, |count, &length| {
            let length = self.b.convert(length, Type::I64);
            self.b.binary(BinaryOp::Mul, count, length)
        })
    }

    pub fn array_bytes(&mut self, ty: TypeId, dimensions: &[Value]) -> Value {
        let count = self.element_count(dimensions);
        self.b.binary_with(BinaryOp::Mul, count, self.size_of(self.model.types.shape(ty).0).into())
    }

    fn show_to_debugger(&mut self, id: LocalId, binding: &Binding) {
        let local = &self.body.locals[id];
        let parameter = self.routine.parameters.get(id.as_u32() as usize);
        let is_switch = matches!(self.model.types[local.ty].kind, Kind::Switch);
        let is_plain = parameter
            .is_none_or(|it| is_switch || it.mode == Mode::In && !it.may_be_absent && binding.dimensions.is_empty());
        // Spilling an address would keep the optimiser from seeing through it.
        if !is_plain && !self.unit.steps_back {
            return;
        }
        let (name, ty) = (self.unit.sources.text(local.name), self.unit.describe(local.ty, self.b.program));
        if is_plain {
            self.b.name_slot(binding.address, name, ty, false);
        } else if binding.dimensions.is_empty() {
            let address = self.address_if_present(binding);
            let slot = self.b.spill(address);
            self.b.name_slot(slot, name, ty, true);
        } else {
            let (list, count) = (self.b.slot(12), self.element_count(&binding.dimensions));
            let count = self.b.convert(count, Type::I32);
            self.b.store(list, 0, binding.address);
            self.b.store(list, 8, count);
            self.b.name_slot(list, name, ty, false);
        }
    }

    /// Null if it is absent.
    pub fn address_if_present(&mut self, binding: &Binding) -> Value {
        let null = self.b.null();
        binding.is_present.map_or(binding.address, |is_present| self.b.select(is_present, binding.address, null))
    }
}

impl Binding {
    fn at(address: Value) -> Self {
        Self { address, is_present: None, dimensions: SmallVec::new(), is_persistent: None, name: None }
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let optional = [&mut self.is_present, &mut self.is_persistent, &mut self.name].into_iter().flatten();
        std::iter::once(&mut self.address).chain(optional).chain(&mut self.dimensions)
    }
}
