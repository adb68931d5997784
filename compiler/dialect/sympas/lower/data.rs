//! Where data lies, the names by which users reach it, and the code that reads and writes it.

use std::ops::Range;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use taktc_runtime::data::{DataTypeId, Shape, Storage};
use taktc_runtime::dialect::sympas::vocabulary::{BUFFER_BYTES, COMMON_VARIABLES, Qualifier};
use taktc_runtime::dialect::sympas::{Port, Setup};

use super::{Lowering, machine_type};
use crate::dialect::sympas::tree::{self, Bank, Expression, Place, Role, Type, VariableId};
use crate::ir::{self, BinaryOp, Comparison, GlobalId, GlobalName, Value};

const TYPES: [(Type, Shape); 5] = [
    (Type::Boolean, Shape::Bool),
    (Type::Integer, Shape::I32),
    (Type::Timer, Shape::I32),
    (Type::Single, Shape::F32),
    (Type::Double, Shape::F64),
];

/// What the tasks share. Only what a program uses of it is made, which keeps traces and the states of `verify` small.
pub struct Data<'t> {
    setup: &'t Setup,
    types: [DataTypeId; 5],
    banks: [Option<GlobalId>; 2],
    /// The common variables and the signals that have been declared.
    declared: FxHashSet<String>,
}

impl<'t> Data<'t> {
    pub fn new(output: &mut ir::Program, setup: &'t Setup) -> Self {
        let types = TYPES.map(|(ty, shape)| output.image.types.add(ty.name(), machine_type(ty).size(), shape));
        Self { setup, types, banks: [None; 2], declared: FxHashSet::default() }
    }

    pub fn data_type(&self, ty: Type) -> DataTypeId {
        self.types[ty as usize]
    }

    /// An axis whose number never changes needs no memory.
    pub fn add_variables(
        &self,
        output: &mut ir::Program,
        program: &tree::Program,
    ) -> SecondaryMap<VariableId, Option<GlobalId>> {
        let mut globals = SecondaryMap::new();
        for (id, variable) in &program.variables {
            let initial = match variable.role {
                Role::Global => Vec::new(),
                Role::Axis { number, reassigned: true } => number.to_le_bytes().into(),
                Role::Axis { .. } | Role::Local => continue,
            };
            let global = output.add_variable(machine_type(variable.ty).size(), initial);
            let scopes = vec![program.routines[program.main].name.clone()];
            output.names.push(GlobalName { scopes, ..name(&variable.name, global, self.data_type(variable.ty)) });
            globals[id] = Some(global);
        }
        globals
    }

    pub fn bank(&mut self, output: &mut ir::Program, bank: Bank) -> GlobalId {
        let (element, length) = (self.data_type(bank.element()), COMMON_VARIABLES as u32);
        *self.banks[bank as usize].get_or_insert_with(|| {
            let size = machine_type(bank.element()).size() * length;
            let ty = output.image.types.add(bank.name(), size, Shape::Array { element, first_index: 0, length });
            let global = output.add_variable(size, Vec::new());
            output.names.push(name(bank.name(), global, ty));
            global
        })
    }
}

fn name(name: &str, global: GlobalId, ty: DataTypeId) -> GlobalName {
    GlobalName { name: name.into(), scopes: Vec::new(), global, offset: 0, ty, storage: Storage::Variable }
}

impl Lowering<'_, '_> {
    pub(super) fn read(&mut self, place: &Place, ty: Type) -> Value {
        let number = match *place {
            Place::Variable(id) => return self.read_variable(id),
            Place::Common(bank, ref index) => {
                let address = self.common(bank, index);
                return self.builder.load(machine_type(ty), address, 0);
            }
            Place::Bit(axis, bits, ref bit) => {
                let [axis, register] = self.register(axis, bits.facts(), Some(bit));
                let bit = self.expression(bit);
                return self.builder.native_value("read_bit", &[axis, register, bit]);
            }
            Place::Parameter(parameter) => {
                let parameter = self.builder.i32(parameter as i32);
                self.builder.native_value("read_parameter", &[parameter])
            }
            Place::Qualifier(axis, qualifier) => {
                let register = self.register(axis, qualifier, None);
                self.builder.native_value("read_qualifier", &register)
            }
        };
        self.builder.convert(number, machine_type(ty))
    }

    pub(super) fn write(&mut self, place: &Place, value: Value) {
        match *place {
            Place::Variable(id) => {
                let address = self.address(id);
                self.builder.store(address, 0, value);
            }
            Place::Common(bank, ref index) => {
                let address = self.common(bank, index);
                self.builder.store(address, 0, value);
            }
            Place::Bit(axis, bits, ref bit) => {
                let [axis, _] = self.register(axis, bits.facts(), Some(bit));
                let bit = self.expression(bit);
                self.builder.native("write_output", &[axis, bit, value]);
            }
            Place::Parameter(parameter) => {
                let arguments = [self.builder.i32(parameter as i32), self.builder.convert(value, ir::Type::F64)];
                self.builder.native("write_parameter", &arguments);
            }
            Place::Qualifier(axis, qualifier) => {
                let [axis, register] = self.register(axis, qualifier, None);
                let value = self.builder.convert(value, ir::Type::F64);
                self.builder.native("write_qualifier", &[axis, register, value]);
            }
        }
    }

    pub(super) fn read_variable(&mut self, id: VariableId) -> Value {
        if let Some(number) = self.fixed_axis(id) {
            return self.builder.i32(number);
        }
        let address = self.address(id);
        self.builder.load(self.variable_type(id), address, 0)
    }

    pub(super) fn fixed_axis(&self, id: VariableId) -> Option<i32> {
        match self.task.program.variables[id].role {
            Role::Axis { number, reassigned: false } => Some(number),
            _ => None,
        }
    }

    fn address(&mut self, id: VariableId) -> Value {
        self.task.globals[id].map_or_else(|| self.locals[&id], |global| self.builder.global(global))
    }

    fn common(&mut self, bank: Bank, index: &Expression) -> Value {
        let (global, size) = (self.data.bank(self.builder.program, bank), machine_type(bank.element()).size());
        let base = self.builder.global(global);
        let Some(number) = index.as_constant() else {
            let index = self.expression(index);
            let is_inside = self.builder.compare_with(Comparison::Below, index, COMMON_VARIABLES as f64);
            self.builder.check(is_inside, "miss_common_variable", &[index]);
            return self.builder.element(base, index, size);
        };
        let (own_name, offset) = (format!("{}{number}", bank.name()), number as u32 * size);
        if self.data.declared.insert(own_name.clone()) {
            let ty = self.data.data_type(bank.element());
            self.builder.program.names.push(GlobalName { offset, ..name(&own_name, global, ty) });
        }
        self.builder.offset(base, offset)
    }

    /// The address of a value in the task's common buffer (6.6.52), and the integer type that it is kept as: a
    /// program may read as one type what it wrote as another.
    pub(super) fn buffer_address(&mut self, offset: Value, ty: Type) -> (Value, ir::Type) {
        let builder = &mut self.builder;
        let size = machine_type(ty).size();
        let buffer = *self.task.buffer.get_or_insert_with(|| builder.program.add_variable(BUFFER_BYTES, Vec::new()));
        let arguments = [offset, builder.i32(size as i32)];
        let remainder = builder.binary_with(BinaryOp::And, offset, (size - 1).into());
        let is_aligned = builder.compare_with(Comparison::Eq, remainder, 0.0);
        builder.check(is_aligned, "miss_buffer", &arguments);
        let is_inside = builder.compare_with(Comparison::Below, offset, BUFFER_BYTES.into());
        builder.check(is_inside, "miss_buffer", &arguments);
        let base = builder.global(buffer);
        (builder.element(base, offset, 1), if size == 8 { ir::Type::I64 } else { ir::Type::I32 })
    }

    /// The axis and the qualifier as a native takes them.
    fn register(&mut self, axis: VariableId, qualifier: Qualifier, bit: Option<&Expression>) -> [Value; 2] {
        if let Some(port) = Port::of(qualifier) {
            let bit = bit.and_then(Expression::as_constant).map(|bit| bit as usize);
            self.declare_signals(axis, port, bit.map_or_else(|| port.usual_bits(), |bit| bit..bit + 1));
        }
        [self.read_variable(axis), self.builder.i32(qualifier as i32)]
    }

    pub(super) fn declare_signals(&mut self, axis: VariableId, port: Port, bits: Range<usize>) {
        let (setup, fixed) = (self.data.setup, self.fixed_axis(axis));
        for axis in (0..setup.axis_count()).filter(|&axis| fixed.is_none_or(|fixed| fixed as usize == axis)) {
            for name in bits.clone().map(|bit| setup.signal_name(axis, port, bit)) {
                if self.data.declared.insert(name.to_lowercase()) {
                    self.builder.program.add_signal(name, port.signal_kind(), 0.0);
                }
            }
        }
    }
}
