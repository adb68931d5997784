//! Prepares loops that may poll, so that the runtime can skip their turns; see `taktc_runtime::controller::polling`.
//!
//! The *quiet* part of a loop ([`quiet`]) is the ways round it on which nothing need change. Each edge that leaves that
//! part sets a flag, and so does a store or a variable in it that turns out to get a new value. [`clocks`] follows the
//! readings of a clock, which differ in each turn.

mod clocks;
mod quiet;

use taktc_runtime::controller::polling::CHANGED;

use self::quiet::{Part, PollingLoop, Survey};
use super::analysis::calls::CallGraph;
use super::edit::{Cursor, funnel, new_slot};
use crate::ir::cfg::Cfg;
use crate::ir::{
    BinaryOp, Block, Callee, Comparison, Constant, Edge, Function, GlobalId, Instruction, NativeId, Op, Program,
    Terminator, Type, Value,
};

pub fn run(program: &mut Program, calls: &CallGraph) {
    let parts = Survey::new(program, calls).parts();
    if parts.is_empty() {
        return;
    }
    let flag = program.add_named_variable(CHANGED, vec![0]);
    let [turn, compare_clock] =
        ["polling_turn", "compare_clock"].map(|name| program.native(name).expect("every dialect has these"));
    let mut probes = Probes { flag, turn, compare_clock, loops: 0 };
    for (id, (part, loops)) in parts {
        let function = &mut program.functions[id];
        part.blocks.iter().for_each(|&block| probes.watch_block(function, block, &part));
        loops.iter().for_each(|found| probes.end_turns(function, found));
    }
}

struct Probes {
    flag: GlobalId,
    turn: NativeId,
    compare_clock: NativeId,
    loops: i64,
}

impl Probes {
    fn flag(&self, function: &mut Function) -> Value {
        function.constant(Type::Ptr, Constant::Global(self.flag, 0))
    }

    fn watch_block(&self, function: &mut Function, block: Block, part: &Part) {
        let (mut cursor, old) = Cursor::rewrite(function, block);
        for (index, instruction) in old.into_iter().enumerate() {
            match instruction.op {
                Op::Store { address, offset, value } if part.compared_stores.contains(&(block, index)) => {
                    self.note_difference(&mut cursor, address, offset, value);
                }
                Op::Compare(..) | Op::Convert(_) if let Some(test) = part.clock_tests.get(&(block, index)) => {
                    let rate = cursor.function.constant(Type::F64, Constant::Bits(test.rate.to_bits()));
                    let mut bounds = Vec::from_iter(test.bound);
                    // A count of ticks also has a turning point where it wraps.
                    if cursor.function.type_of(test.reading) == Type::I32 {
                        let end = if test.rate > 0.0 { i32::MAX } else { i32::MIN };
                        bounds.push(cursor.function.integer(Type::I32, end.into()));
                    }
                    for bound in bounds {
                        let [reading, bound] = [test.reading, bound].map(|value| cursor.convert(value, Type::F64));
                        cursor.effect(Op::Call(Callee::Native(self.compare_clock), [reading, bound, rate].into()));
                    }
                }
                _ => {}
            }
            cursor.push(instruction);
        }
        let mut terminator = function.blocks[block].take_terminator();
        for edge in terminator.edges_mut().filter(|edge| !part.edges.contains(&(block, edge.to))) {
            let (flag, yes, landing) = (self.flag(function), function.integer(Type::Bool, 1), function.add_block(&[]));
            function.blocks[landing].cold = function.blocks[edge.to].cold;
            let mut cursor = Cursor::new(function, landing);
            cursor.store(flag, 0, yes);
            cursor.terminate(Terminator::Jump(std::mem::replace(edge, landing.into())));
        }
        function.blocks[block].terminator = terminator;
    }

    /// Sets the flag unless memory already holds the bits of `value`.
    fn note_difference(&self, cursor: &mut Cursor<'_>, address: Value, offset: u32, value: Value) {
        let (ty, flag) = (cursor.function.type_of(value), self.flag(cursor.function));
        let [old, new] = [cursor.load(ty, address, offset), value].map(|value| match ty {
            Type::F32 => cursor.compute(Type::I32, Op::Bitcast(value)),
            Type::F64 => cursor.compute(Type::I64, Op::Bitcast(value)),
            _ => value,
        });
        let (differs, before) = (cursor.compare(Comparison::Ne, old, new), cursor.load(Type::Bool, flag, 0));
        let either = cursor.binary(BinaryOp::Or, before, differs);
        cursor.store(flag, 0, either);
    }

    fn end_turns(&mut self, function: &mut Function, found: &PollingLoop) {
        let end = funnel(function, found.latches.iter().copied(), found.header);
        let values = function.blocks[end].parameters.clone();
        self.loops += 1;
        let arguments =
            [function.integer(Type::I32, self.loops), function.integer(Type::Bool, found.shows_clock.into())];
        let call =
            Instruction { op: Op::Call(Callee::Native(self.turn), arguments.into()), result: None, failed: None };
        if found.calls_runtime {
            // Through slots, since an error handler may lead into the loop past its header.
            let (mut cursor, old) = Cursor::rewrite(function, found.header);
            for &index in &found.compared_parameters {
                let (slot, parameter) =
                    (new_slot(cursor.function, 8), cursor.function.blocks[found.header].parameters[index]);
                cursor.store(slot, 0, parameter);
                self.note_difference(&mut Cursor::new(cursor.function, end), slot, 0, values[index]);
            }
            function.blocks[found.header].instructions.extend(old);
            return Cursor::new(function, end).push(call);
        }
        // This loop may well be computing. The call gets an outer loop of its own, and comes only once the flag has
        // stayed clear, as the runtime leaves it between two turns of a task.
        let cfg = Cfg::new(function);
        let entries = cfg.predecessors[found.header].iter().copied().filter(|&from| !cfg.dominates(found.header, from));
        let (outer, quiet, flag) =
            (funnel(function, entries, found.header), function.add_block(&[]), self.flag(function));
        function.blocks[quiet].cold = true;
        let mut cursor = Cursor::new(function, quiet);
        cursor.push(call);
        cursor.terminate(Terminator::Jump(Edge::new(outer, &values)));
        cursor.block = end;
        let condition = cursor.load(Type::Bool, flag, 0);
        cursor.terminate(Terminator::Branch {
            condition,
            then: Edge::new(found.header, &values),
            otherwise: quiet.into(),
        });
    }
}
