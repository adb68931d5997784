//! Gives an innermost loop a second copy without polls, which runs while the budget is enough for a whole turn.
//!
//! ```text
//! careful: one turn, with its polls; jump gate
//! gate:    if the budget affords a turn, fast; else careful
//! fast:    one turn, without polls; jump gate
//! ```
//!
//! No other task and no trap can run in the fast loop, so data may stay in registers. And since a careful turn always
//! comes first, value numbering finds every invariant load, check and expression already done there.

use super::{computing, isolate};
use crate::ir::cfg::Cfg;
use crate::ir::{BinaryOp, Comparison, Definitions, Edge, Function, Instruction, Op, Program, Terminator, Type, Value};
use crate::opt::analysis::loops::Loop;
use crate::opt::edit::{Cursor, copy_blocks, funnel, redirect};

const LARGEST: usize = 1200;

pub fn run(program: &Program, function: &mut Function) -> bool {
    let mut loops = computing(program, function, &Cfg::new(function));
    loops.retain(|found| found.size(function) <= LARGEST);
    let definitions = Definitions::new(function);
    let directions: Vec<_> = loops.iter().map(|found| usual_direction(function, &definitions, found)).collect();
    isolate(function, loops.iter().map(|found| &found.blocks[..]));
    let no = function.integer(Type::Bool, 0);
    for (found, direction) in loops.iter().zip(directions) {
        let charge =
            |instruction: &Instruction| if let Op::Charge(statements) = instruction.op { statements } else { 0 };
        let cost = found.instructions(function).map(charge).sum();
        let copies = copy_blocks(function, &found.blocks);
        for &copy in copies.values() {
            let polls = function.blocks[copy]
                .instructions
                .iter_mut()
                .filter(|instruction| matches!(instruction.op, Op::Poll(_)));
            polls.for_each(|poll| *poll = Instruction { op: Op::copy_of(no), result: poll.failed, failed: None });
        }
        let (careful, fast) = (found.header, copies[&found.header]);
        let gate = funnel(function, found.latches.iter().copied(), careful);
        found.latches.iter().for_each(|latch| redirect(function, copies[latch], fast, gate));
        if let Some((condition, usual)) = direction {
            let test = funnel(function, found.latches.iter().copied(), gate);
            let [mut then, mut otherwise] = [gate, careful].map(|to| Edge::new(to, &function.blocks[test].parameters));
            if !usual {
                std::mem::swap(&mut then, &mut otherwise);
            }
            function.blocks[test].terminator = Terminator::Branch { condition, then, otherwise };
        }
        let values = function.blocks[gate].parameters.clone();
        let mut cursor = Cursor::new(function, gate);
        let condition = cursor.compute(Type::Bool, Op::Affords(cost));
        cursor.terminate(Terminator::Branch {
            condition,
            then: Edge::new(fast, &values),
            otherwise: Edge::new(careful, &values),
        });
    }
    !loops.is_empty()
}

/// A RAPID `FOR` without `STEP` finds its direction when it starts, and only the usual one gets a fast loop: up, unless
/// it runs to 1 or less. Gives the condition that picks the step, and what that usually is.
fn usual_direction(function: &Function, definitions: &Definitions, found: &Loop) -> Option<(Value, bool)> {
    (0..function.blocks[found.header].parameters.len()).find_map(|index| {
        let &Op::Binary(BinaryOp::Add, _, step) = definitions.get(found.argument(function, &found.latches, index)?)? else { return None };
        let &Op::Select { condition, then, otherwise } = definitions.get(step)? else { return None };
        let is_invariant = found.blocks.iter().all(|&block| function.blocks[block].definitions().all(|value| value != condition));
        let picks_down = function.float_of(then)? < function.float_of(otherwise)?;
        let ends_low = matches!(*definitions.get(condition)?, Op::Compare(Comparison::Gt, _, last) if function.float_of(last).is_some_and(|last| last <= 1.0));
        is_invariant.then_some((condition, picks_down == ends_low))
    })
}
