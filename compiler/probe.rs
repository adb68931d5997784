//! Adds to a program what `taktc cycle` needs to see of it; `taktc_runtime::report::probes` reads it.
//!
//! A plain run has none of this, and a built executable holds the program twice: with it and without.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use taktc_runtime::report::probes::{MARGINS, TIMED_ROUTINES, is_meant};

use crate::ir::{
    BinaryOp, Block, Callee, Comparison, Constant, Edge, Function, FunctionId, GlobalId, Instruction, Op, Program,
    Terminator, Type, Value,
};

/// The routines that `--routine` may ask for. Those that move or wait are always timed.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    Named(Option<&'a str>),
    /// It is not known until the program runs.
    Any,
}

/// Makes routines tell when they are entered and left. It must come before inlining.
pub fn time_routines(program: &mut Program, wanted: Wanted<'_>) {
    let waits = functions_that_wait(program);
    // A routine's further functions are parts of it, which its first one calls.
    let mut own: Vec<Option<FunctionId>> = vec![None; program.image.routines.len()];
    for (id, function) in &program.functions {
        if let Some(routine) = function.routine {
            own[routine.index()].get_or_insert(id);
        }
    }
    let is_timed: Vec<u8> = own.iter().map(|id| id.is_some_and(|id| waits[id]).into()).collect();
    let flags = program.add_named_variable(TIMED_ROUTINES, is_timed.clone());
    let natives = ["enter_timed_routine", "leave_timed_routine"];
    let [enter, leave] = natives.map(|name| Callee::Native(program.native(name).expect("every dialect has these")));
    for (index, id) in own.into_iter().enumerate() {
        let is_wanted = match wanted {
            Wanted::Named(name) => name.is_some_and(|name| is_meant(&program.image.routines[index], name)),
            Wanted::Any => true,
        };
        let Some(id) = id.filter(|_| is_wanted || is_timed[index] != 0) else { continue };
        let function = &mut program.functions[id];
        let flag = function.constant(Type::Ptr, Constant::Global(flags, index as u32));
        for block in function.blocks.keys() {
            if matches!(function.blocks[block].terminator, Terminator::Return(_) | Terminator::Fail) {
                let at = function.blocks[block].instructions.len();
                call_if_set(function, block, at, flag, Op::Call(leave, [].into()));
            }
        }
        let routine = function.integer(Type::I32, index as i64);
        call_if_set(function, Function::ENTRY, 0, flag, Op::Call(enter, [routine].into()));
    }
}

fn functions_that_wait(program: &Program) -> SecondaryMap<FunctionId, bool> {
    let mut callers: SecondaryMap<FunctionId, Vec<FunctionId>> = SecondaryMap::new();
    for (id, function) in &program.functions {
        for instruction in function.instructions() {
            if let Op::Call(Callee::Function(callee), _) = instruction.op
                && callers[callee].last() != Some(&id)
            {
                callers[callee].push(id);
            }
        }
    }
    let (mut waits, mut pending) = (SecondaryMap::new(), vec![program.yield_function]);
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut waits[id], true) {
            pending.extend(&callers[id]);
        }
    }
    waits
}

/// Splits `block` before the instruction `at`, and makes the call there if the byte at `flag` is set.
fn call_if_set(function: &mut Function, block: Block, at: usize, flag: Value, call: Op) {
    let (calling, rest) = (function.add_block(&[]), function.add_block(&[]));
    let (byte, is_set, zero) =
        (function.add_value(Type::Byte), function.add_value(Type::Bool), function.integer(Type::Byte, 0));
    let first = &mut function.blocks[block];
    let branch = Terminator::Branch { condition: is_set, then: calling.into(), otherwise: rest.into() };
    let (instructions, terminator, cold) =
        (first.instructions.split_off(at), std::mem::replace(&mut first.terminator, branch), first.cold);
    first.instructions.push(instruction(Op::Load { address: flag, offset: 0 }, Some(byte)));
    first.instructions.push(instruction(Op::Compare(Comparison::Ne, byte, zero), Some(is_set)));
    let data = &mut function.blocks[calling];
    (data.instructions, data.terminator, data.cold) =
        (vec![instruction(call, None)], Terminator::Jump(rest.into()), cold);
    let data = &mut function.blocks[rest];
    (data.instructions, data.terminator, data.cold) = (instructions, terminator, cold);
}

fn instruction(op: Op, result: Option<Value>) -> Instruction {
    Instruction { op, result, failed: None }
}

/// Makes each decision of the user's code leave its margin. It comes before the optimiser, whose own comparisons
/// would look like decisions.
pub fn leave_margins(program: &mut Program) {
    let mut margins = Margins { global: program.globals.next_key(), count: 0 };
    for function in program.functions.values_mut() {
        if function.instructions().any(|instruction| matches!(instruction.op, Op::Statement(_) | Op::Charge(_))) {
            // A check of several conditions has them all in its first block.
            let checks = function.blocks.keys().filter_map(|block| run_time_check(function, block)).collect();
            function.blocks.keys().for_each(|block| margins.probe_block(function, block, &checks));
        }
    }
    // A comparison that was never made has no margin.
    program.add_named_variable(MARGINS, f64::NAN.to_le_bytes().repeat(margins.count as usize));
}

struct Margins {
    global: GlobalId,
    count: u32,
}

impl Margins {
    fn probe_block(&mut self, function: &mut Function, block: Block, checks: &FxHashSet<Value>) {
        let mut code = Vec::new();
        for old in std::mem::take(&mut function.blocks[block].instructions) {
            let operands = match old.op {
                Op::Compare(_, left, right) if old.result.is_none_or(|result| !checks.contains(&result)) => {
                    Some((left, right))
                }
                // `count MOD 50` is on its way to 50.
                Op::Binary(BinaryOp::Rem, _, divisor) => old.result.map(|remainder| (remainder, divisor)),
                Op::StackExhausted => {
                    self.count_call(function, &mut code);
                    None
                }
                _ => None,
            };
            code.push(old);
            if let Some((left, right)) = operands {
                self.store_difference(function, &mut code, left, right);
            }
        }
        if let Terminator::Switch { value, cases, .. } = &function.blocks[block].terminator
            && let (value, Some(highest)) = (*value, cases.iter().map(|(key, _)| *key).max())
        {
            let highest = function.integer(Type::I32, highest.into());
            self.store_difference(function, &mut code, value, highest);
        }
        function.blocks[block].instructions = code;
    }

    fn next_address(&mut self, function: &mut Function) -> Value {
        self.count += 1;
        function.constant(Type::Ptr, Constant::Global(self.global, (self.count - 1) * Type::F64.size()))
    }

    fn store_difference(&mut self, function: &mut Function, code: &mut Vec<Instruction>, left: Value, right: Value) {
        let ty = function.type_of(left);
        if ty.is_integer() || ty.is_float() {
            let mut value = function.add_value(ty);
            code.push(instruction(Op::Binary(BinaryOp::Sub, left, right), Some(value)));
            if ty != Type::F64 {
                let wide = function.add_value(Type::F64);
                code.push(instruction(Op::Convert(std::mem::replace(&mut value, wide)), Some(wide)));
            }
            code.push(instruction(Op::Store { address: self.next_address(function), offset: 0, value }, None));
        }
    }

    /// A recursion makes headway without any comparison showing it, so its calls are counted: as the bits of a margin,
    /// which is then never the same, and never a number.
    fn count_call(&mut self, function: &mut Function, code: &mut Vec<Instruction>) {
        let (address, one) = (self.next_address(function), function.integer(Type::I64, 1));
        let (before, value) = (function.add_value(Type::I64), function.add_value(Type::I64));
        code.push(instruction(Op::Load { address, offset: 0 }, Some(before)));
        code.push(instruction(Op::Binary(BinaryOp::Add, before, one), Some(value)));
        code.push(instruction(Op::Store { address, offset: 0, value }, None));
    }
}

/// The condition, if the block ends in a check such as that of an index. Those are no decisions of the program.
fn run_time_check(function: &Function, block: Block) -> Option<Value> {
    let Terminator::Branch { condition, then, otherwise } = &function.blocks[block].terminator else { return None };
    let is_cold = |edge: &Edge| function.blocks[edge.to].cold;
    (is_cold(then) != is_cold(otherwise)).then_some(*condition)
}
