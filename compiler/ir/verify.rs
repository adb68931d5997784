//! Checks the IR's invariants. A finding is a fault of taktc, never of the user's program.

use cranelift_entity::SecondaryMap;

use super::cfg::Cfg;
use super::{
    BinaryOp, Block, Callee, Comparison, Constant, Function, Instruction, Op, Program, Terminator, Type, UnaryOp, Value,
};

type Finding = Result<(), String>;

fn require(holds: bool, rule: &str) -> Finding {
    if holds { Ok(()) } else { Err(rule.into()) }
}

pub fn verify(program: &Program) -> Finding {
    for &entry in &program.entries {
        let entry = &program.functions[entry];
        let takes_argument = entry.parameters().len() <= 1 && entry.parameter_types().all(|ty| ty == Type::I64);
        require(takes_argument && entry.result.is_none(), "an entry takes at most an i64 and returns nothing")?;
    }
    require(program.globals.values().all(|global| global.initial.len() <= global.size as usize), "a global overflows")?;
    program.functions.values().try_for_each(|each| function(program, each))
}

pub fn function(program: &Program, function: &Function) -> Finding {
    let verifier = Verifier { program, function, cfg: Cfg::new(function), defined_in: SecondaryMap::new() };
    verifier.run().map_err(|finding| format!("in `{}`, {finding}", function.name))
}

struct Verifier<'a> {
    program: &'a Program,
    function: &'a Function,
    cfg: Cfg,
    /// Filled in reverse postorder, so a value that is used before its definition is not here yet.
    defined_in: SecondaryMap<Value, Option<Block>>,
}

impl Verifier<'_> {
    fn run(mut self) -> Finding {
        require(self.cfg.predecessors[Function::ENTRY].is_empty(), "an edge leads to the entry")?;
        for block in self.cfg.order.clone() {
            let data = &self.function.blocks[block];
            data.parameters.iter().try_for_each(|&parameter| self.define(parameter, block))?;
            for instruction in &data.instructions {
                let mut operands = Ok(());
                instruction
                    .op
                    .for_each_operand(|value| operands = operands.clone().and_then(|()| self.operand(value, block)));
                let finding = operands.and_then(|()| self.instruction(instruction));
                finding.map_err(|rule| format!("{block}, {instruction:?}: {rule}"))?;
                instruction.results().try_for_each(|result| self.define(result, block))?;
            }
            let mut operands = Ok(());
            data.terminator
                .for_each_operand(|value| operands = operands.clone().and_then(|()| self.operand(value, block)));
            let finding = operands.and_then(|()| self.terminator(&data.terminator));
            finding.map_err(|rule| format!("{block}, {:?}: {rule}", data.terminator))?;
        }
        Ok(())
    }

    fn ty(&self, value: Value) -> Type {
        self.function.type_of(value)
    }

    fn define(&mut self, value: Value, block: Block) -> Finding {
        let is_new = self.defined_in[value].replace(block).is_none() && self.function.values[value].constant.is_none();
        if is_new { Ok(()) } else { Err(format!("{value} is defined twice")) }
    }

    fn operand(&self, value: Value, block: Block) -> Finding {
        let is_defined = self.function.values[value].constant.is_some()
            || self.defined_in[value].is_some_and(|home| self.cfg.dominates(home, block));
        if is_defined { Ok(()) } else { Err(format!("the definition of {value} does not dominate its use")) }
    }

    /// Where the address is a constant, its object must hold the bytes.
    fn access(&self, address: Value, offset: u32, bytes: Option<i64>, writes: bool) -> Finding {
        let (size, start) = match self.function.values[address].constant {
            Some(Constant::Slot(slot, start)) => (self.function.slots[slot].size, start),
            Some(Constant::Global(global, start)) => {
                require(!(writes && self.program.globals[global].constant), "a constant is written")?;
                (self.program.globals[global].size, start)
            }
            _ => return require(self.ty(address) == Type::Ptr, "an address is not a pointer"),
        };
        require(i64::from(start) + i64::from(offset) + bytes.unwrap_or(0) <= size.into(), "an access is out of bounds")
    }

    fn instruction(&self, instruction: &Instruction) -> Finding {
        let given = instruction.result.map(|result| self.ty(result));
        let mut can_fail = matches!(instruction.op, Op::Poll(_) | Op::Suspend);
        let (operands_fit, result) = match instruction.op {
            Op::Unary(op, value) => {
                let ty = self.ty(value);
                let fits = match op {
                    UnaryOp::Neg | UnaryOp::Abs => ty.is_integer() || ty.is_float(),
                    UnaryOp::Not => ty.is_integer() || ty == Type::Bool,
                    _ => ty.is_float(),
                };
                (fits, Some(ty))
            }
            Op::Binary(op, left, right) => {
                let ty = self.ty(left);
                let fits = match op {
                    BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Div => ty.is_float(),
                    BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => ty == Type::Bool,
                    _ => false,
                };
                ((fits || ty.is_integer()) && self.ty(right) == ty, Some(ty))
            }
            Op::Compare(comparison, left, right) => {
                let fits = comparison != Comparison::Below || self.ty(left).is_integer();
                (fits && self.ty(left) == self.ty(right), Some(Type::Bool))
            }
            Op::Convert(value) => {
                let (from, to) = (self.ty(value), given.unwrap_or(Type::Bool));
                let is_float_to_byte = from.is_float() && to == Type::Byte;
                (from != to && from != Type::Ptr && !matches!(to, Type::Bool | Type::Ptr) && !is_float_to_byte, given)
            }
            Op::Bitcast(value) => {
                (given.is_some_and(|to| to.size() == self.ty(value).size() && to != Type::Bool), given)
            }
            Op::Select { condition, then, otherwise } => {
                (self.ty(condition) == Type::Bool && self.ty(then) == self.ty(otherwise), Some(self.ty(then)))
            }
            Op::Element { base, index, .. } => {
                ((self.ty(base), self.ty(index)) == (Type::Ptr, Type::I64), Some(Type::Ptr))
            }
            Op::Load { address, offset } => {
                self.access(address, offset, given.map(|ty| ty.size().into()), false)?;
                (given.is_some(), given)
            }
            Op::Store { address, offset, value } => {
                self.access(address, offset, Some(self.ty(value).size().into()), true)?;
                (true, None)
            }
            Op::Copy { to, bytes, .. } | Op::Zero { to, bytes } => {
                self.access(to, 0, self.function.integer_of(bytes), true)?;
                if let Op::Copy { from, .. } = instruction.op {
                    self.access(from, 0, self.function.integer_of(bytes), false)?;
                }
                (self.ty(bytes) == Type::I64, None)
            }
            Op::Call(Callee::Function(callee), ref arguments) => {
                let callee = &self.program.functions[callee];
                can_fail = callee.fallible;
                (arguments.iter().map(|&argument| self.ty(argument)).eq(callee.parameter_types()), callee.result)
            }
            Op::Call(Callee::Native(native), ref arguments) => {
                let native = self.program.natives[native];
                let wanted = native.signature.parameters.iter().map(|parameter| parameter.ty);
                if !arguments.iter().map(|&argument| self.ty(argument)).eq(wanted.clone()) {
                    return Err(format!("`{}` takes {:?}", native.name, wanted.collect::<Vec<_>>()));
                }
                for (&argument, parameter) in arguments.iter().zip(native.signature.parameters) {
                    if let Some(size) = parameter.pointee_size {
                        let place = self.access(argument, 0, Some(size.into()), false);
                        place.map_err(|rule| format!("{rule} in `{}`", native.name))?;
                    }
                }
                can_fail = native.signature.fallible;
                (true, native.signature.result)
            }
            Op::Statement(site) | Op::SetSite(site) | Op::Poll(site) => (self.ty(site) == Type::I32, None),
            Op::Charge(_) | Op::Suspend => (true, None),
            Op::StackExhausted | Op::Affords(_) => (true, Some(Type::Bool)),
            Op::Exact(value) => (self.ty(value) == Type::I64 && given.is_some_and(Type::is_float), given),
            Op::Whole(value) => (self.ty(value).is_float(), Some(Type::I64)),
            Op::Spend(statements) => (self.ty(statements) == Type::I64, None),
            Op::Budget => (true, Some(Type::I64)),
        };
        require(operands_fit, "the operands have the wrong types")?;
        require(given == result, "the result has the wrong type")?;
        require(
            instruction.failed.map(|flag| self.ty(flag)) == can_fail.then_some(Type::Bool),
            "the failed flag is wrong",
        )
    }

    fn terminator(&self, terminator: &Terminator) -> Finding {
        for edge in terminator.edges() {
            let types = |values: &[Value]| values.iter().map(|&value| self.ty(value)).collect::<Vec<_>>();
            require(
                types(&edge.arguments) == types(&self.function.blocks[edge.to].parameters),
                "an edge's arguments differ",
            )?;
        }
        match terminator {
            Terminator::Branch { condition, .. } => {
                require(self.ty(*condition) == Type::Bool, "the condition is no bool")
            }
            Terminator::Switch { value, cases, .. } => {
                let keys: rustc_hash::FxHashSet<i32> = cases.iter().map(|&(key, _)| key).collect();
                require(
                    self.ty(*value) == Type::I32 && keys.len() == cases.len(),
                    "a switch needs an i32 and distinct keys",
                )
            }
            Terminator::Return(value) => {
                require(value.map(|value| self.ty(value)) == self.function.result, "wrong result")
            }
            Terminator::Fail => require(self.function.fallible, "an infallible function fails"),
            Terminator::Jump(_) | Terminator::Unreachable => Ok(()),
        }
    }
}
