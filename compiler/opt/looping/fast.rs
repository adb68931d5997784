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
use crate::ir::{Edge, Function, Instruction, Op, Program, Terminator, Type};
use crate::opt::edit::{Cursor, copy_blocks, funnel, redirect};

const LARGEST: usize = 1200;

pub fn run(program: &Program, function: &mut Function) -> bool {
    let mut loops = computing(program, function, &Cfg::new(function));
    loops.retain(|found| found.size(function) <= LARGEST);
    isolate(function, loops.iter().map(|found| &found.blocks[..]));
    let no = function.integer(Type::Bool, 0);
    for found in &loops {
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
