//! Builds the body of a function.
//!
//! After a terminator, and until [`Builder::switch_to`], code goes to a block that nothing reaches. So a front end
//! need not care whether a statement follows a `RETURN`.

mod failure;
mod flow;

use taktc_runtime::data::DataTypeId;

pub use self::failure::Handler;
use super::{
    BinaryOp, Block, Callee, Comparison, Constant, Function, FunctionId, GlobalId, Instruction, NativeId, Op, Program,
    SiteId, Slot, SlotData, Type, UnaryOp, Value, Variable,
};
use crate::source::Span;

pub struct Builder<'p> {
    /// Open to the front end, which may declare functions and add globals as it goes.
    pub program: &'p mut Program,
    id: FunctionId,
    /// `None` after a terminator.
    block: Option<Block>,
    /// The `I32` site of the current statement. Library code has none.
    site: Option<Value>,
    failure: failure::Routes,
}

impl<'p> Builder<'p> {
    /// Starts in the function's entry block. The function is complete once each block has its terminator.
    pub fn new(program: &'p mut Program, id: FunctionId) -> Self {
        Self { program, id, block: Some(Function::ENTRY), site: None, failure: failure::Routes::default() }
    }

    pub fn function(&mut self) -> &mut Function {
        &mut self.program.functions[self.id]
    }

    pub fn parameters(&self) -> Vec<Value> {
        self.program.functions[self.id].parameters().to_vec()
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.program.functions[self.id].type_of(value)
    }

    fn emit(&mut self, op: Op, result: Option<Value>, failed: Option<Value>) {
        let block = self.current_block();
        self.function().blocks[block].instructions.push(Instruction { op, result, failed });
    }

    fn effect(&mut self, op: Op) {
        self.emit(op, None, None);
    }

    fn compute(&mut self, ty: Type, op: Op) -> Value {
        let result = self.function().add_value(ty);
        self.emit(op, Some(result), None);
        result
    }

    // Constants.

    pub fn integer(&mut self, ty: Type, integer: i64) -> Value {
        self.function().integer(ty, integer)
    }

    pub fn bool(&mut self, truth: bool) -> Value {
        self.integer(Type::Bool, truth.into())
    }

    pub fn i32(&mut self, integer: i32) -> Value {
        self.integer(Type::I32, integer.into())
    }

    pub fn i64(&mut self, integer: i64) -> Value {
        self.integer(Type::I64, integer)
    }

    pub fn f32(&mut self, number: f32) -> Value {
        self.function().constant(Type::F32, Constant::Bits(number.to_bits().into()))
    }

    pub fn f64(&mut self, number: f64) -> Value {
        self.function().constant(Type::F64, Constant::Bits(number.to_bits()))
    }

    /// A number as a constant of any type. Zero is also false and the null pointer.
    pub fn number(&mut self, ty: Type, number: f64) -> Value {
        match ty {
            Type::F32 => self.f32(number as f32),
            Type::F64 => self.f64(number),
            _ => self.integer(ty, number as i64),
        }
    }

    pub fn null(&mut self) -> Value {
        self.integer(Type::Ptr, 0)
    }

    // Arithmetic.

    pub fn unary(&mut self, op: UnaryOp, value: Value) -> Value {
        self.compute(self.type_of(value), Op::Unary(op, value))
    }

    pub fn not(&mut self, value: Value) -> Value {
        self.unary(UnaryOp::Not, value)
    }

    pub fn binary(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        self.compute(self.type_of(left), Op::Binary(op, left, right))
    }

    /// With a constant of the left operand's type on the right.
    pub fn binary_with(&mut self, op: BinaryOp, left: Value, right: f64) -> Value {
        let right = self.number(self.type_of(left), right);
        self.binary(op, left, right)
    }

    pub fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> Value {
        self.compute(Type::Bool, Op::Compare(comparison, left, right))
    }

    pub fn compare_with(&mut self, comparison: Comparison, left: Value, right: f64) -> Value {
        let right = self.number(self.type_of(left), right);
        self.compare(comparison, left, right)
    }

    /// See [`Op::Convert`]. Anything but zero becomes true.
    pub fn convert(&mut self, value: Value, to: Type) -> Value {
        match to {
            _ if to == self.type_of(value) => value,
            Type::Bool => self.compare_with(Comparison::Ne, value, 0.0),
            _ => self.compute(to, Op::Convert(value)),
        }
    }

    pub fn bitcast(&mut self, value: Value, to: Type) -> Value {
        if to == self.type_of(value) { value } else { self.compute(to, Op::Bitcast(value)) }
    }

    pub fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        self.compute(self.type_of(then), Op::Select { condition, then, otherwise })
    }

    // Memory.

    /// The address of a new slot, whose content is undefined.
    pub fn slot(&mut self, size: u32) -> Value {
        let slot = self.function().slots.push(SlotData { size });
        self.function().constant(Type::Ptr, Constant::Slot(slot, 0))
    }

    /// The address of a new slot that holds `value`.
    pub fn spill(&mut self, value: Value) -> Value {
        let address = self.slot(self.type_of(value).size());
        self.store(address, 0, value);
        address
    }

    /// Shows the slot at `address` to the debugger; see [`Variable`].
    pub fn name_slot(&mut self, address: Value, name: impl Into<String>, ty: DataTypeId, by_reference: bool) {
        let slot: Slot = match self.function().values[address].constant {
            Some(Constant::Slot(slot, 0)) => slot,
            _ => panic!("a variable is the whole of a slot"),
        };
        self.function().variables.push(Variable { name: name.into(), ty, slot, by_reference });
    }

    pub fn global(&mut self, global: GlobalId) -> Value {
        self.function().constant(Type::Ptr, Constant::Global(global, 0))
    }

    /// The address of these bytes among the constants.
    pub fn constant_data(&mut self, bytes: &[u8]) -> Value {
        let global = self.program.add_constant(bytes);
        self.global(global)
    }

    /// The address `bytes` further on in the same object.
    pub fn offset(&mut self, base: Value, bytes: u32) -> Value {
        match self.function().values[base].constant {
            _ if bytes == 0 => base,
            Some(Constant::Global(global, at)) => {
                self.function().constant(Type::Ptr, Constant::Global(global, at + bytes))
            }
            Some(Constant::Slot(slot, at)) => self.function().constant(Type::Ptr, Constant::Slot(slot, at + bytes)),
            _ => {
                let index = self.i64(bytes.into());
                self.element(base, index, 1)
            }
        }
    }

    /// `base + index * stride`, for an integer index that has been checked.
    pub fn element(&mut self, base: Value, index: Value, stride: u32) -> Value {
        let index = self.convert(index, Type::I64);
        self.compute(Type::Ptr, Op::Element { base, index, stride })
    }

    pub fn load(&mut self, ty: Type, address: Value, offset: u32) -> Value {
        self.compute(ty, Op::Load { address, offset })
    }

    pub fn store(&mut self, address: Value, offset: u32, value: Value) {
        self.effect(Op::Store { address, offset, value });
    }

    pub fn copy(&mut self, to: Value, from: Value, bytes: u32) {
        let bytes = self.i64(bytes.into());
        self.copy_counted(to, from, bytes);
    }

    pub fn copy_counted(&mut self, to: Value, from: Value, bytes: Value) {
        self.effect(Op::Copy { to, from, bytes });
    }

    pub fn zero(&mut self, to: Value, bytes: u32) {
        let bytes = self.i64(bytes.into());
        self.effect(Op::Zero { to, bytes });
    }

    // Statements.

    /// Begins one of the user's statements: it takes virtual time, a debugger stops here, and errors point here.
    pub fn statement(&mut self, span: Span) {
        self.locate(span);
        if let Some(site) = self.site {
            self.effect(Op::Statement(site));
        }
    }

    /// Makes errors and waits point at `span`, without taking time. Library code ignores it.
    pub fn locate(&mut self, span: Span) {
        if let Some(routine) = self.function().routine {
            let site = self.program.add_site(span, routine);
            self.site = Some(self.i32(site.0 as i32));
        }
    }

    /// Begins a statement at a site from [`Self::site`], or at one computed in a loop over a table.
    pub fn statement_at(&mut self, site: Value) {
        self.locate_at(site);
        self.effect(Op::Statement(site));
    }

    pub fn locate_at(&mut self, site: Value) {
        self.site = Some(site);
    }

    /// The current statement's site as an `I32`.
    pub fn site(&mut self) -> Value {
        self.site.unwrap_or_else(|| self.i32(SiteId::NONE.0 as i32))
    }

    fn announce_site(&mut self) {
        if let Some(site) = self.site {
            self.effect(Op::SetSite(site));
        }
    }

    /// Lets time catch up, and other tasks and interrupts run if they are due. Every loop needs one in its head, and
    /// every routine that may recurse one at its start. In library code it has no site, and keeps the caller's.
    pub fn poll(&mut self) {
        let site = self.site();
        self.attempt(Op::Poll(site), None);
    }

    /// Suspends until the scheduler resumes the task, after a native has said what it waits for.
    pub fn wait(&mut self) {
        self.call(self.program.yield_function, &[]);
    }

    pub(super) fn suspend(&mut self) {
        self.attempt(Op::Suspend, None);
    }

    /// Every routine that may recurse tests this at its start, and raises the vendor's error.
    pub fn stack_exhausted(&mut self) -> Value {
        self.compute(Type::Bool, Op::StackExhausted)
    }

    // Calls. If one fails, control goes to the current handler.

    pub fn call(&mut self, callee: FunctionId, arguments: &[Value]) -> Option<Value> {
        if self.program.functions[callee].routine.is_none() {
            self.announce_site();
        }
        self.attempt(Op::Call(Callee::Function(callee), arguments.into()), self.program.functions[callee].result)
    }

    pub fn call_native(&mut self, native: NativeId, arguments: &[Value]) -> Option<Value> {
        let signature = self.program.natives[native].signature;
        if !signature.pure {
            self.announce_site();
        }
        let op = Op::Call(Callee::Native(native), arguments.into());
        if signature.fallible {
            return self.attempt(op, signature.result);
        }
        let result = signature.result.map(|ty| self.function().add_value(ty));
        self.emit(op, result, None);
        result
    }

    /// Calls a native by its name.
    ///
    /// # Panics
    /// If there is none, which is a fault of the front end.
    pub fn native(&mut self, name: &str, arguments: &[Value]) -> Option<Value> {
        let native = self.program.native(name).unwrap_or_else(|| panic!("there is no native `{name}`"));
        self.call_native(native, arguments)
    }

    /// As [`Self::native`], for one that has a result.
    pub fn native_value(&mut self, name: &str, arguments: &[Value]) -> Value {
        self.native(name, arguments).unwrap_or_else(|| panic!("the native `{name}` has no result"))
    }
}
