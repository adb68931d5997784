//! Writes out the turns of a short loop with constant bounds, such as one over three coordinates or six axes.
//!
//! It only puts copies of the turn in front of the loop, which is right whatever their number. Constant folding then
//! finds that the loop itself is never reached.

use super::{computing, isolate};
use crate::interp::arithmetic;
use crate::ir::cfg::Cfg;
use crate::ir::{Constant, Definitions, Function, Op, Program, Terminator, Value};
use crate::opt::analysis::loops::{self, Loop};
use crate::opt::edit::{copy_blocks, redirect};

const MOST_TURNS: usize = 16;
const LARGEST_RESULT: usize = 700;

/// `is_busy` tells whether the function is called very often.
pub fn run(program: &Program, function: &mut Function, is_busy: bool) -> bool {
    let (cfg, definitions) = (Cfg::new(function), Definitions::new(function));
    let outer: Vec<Loop> = loops::find(function, &cfg).into_iter().filter(|found| !found.is_innermost).collect();
    let mut short = Vec::new();
    for found in computing(program, function, &cfg) {
        let turns =
            turns(function, &cfg, &definitions, &found).filter(|turns| turns * found.size(function) <= LARGEST_RESULT);
        if let Some(turns) = turns.filter(|_| is_busy || outer.iter().any(|outer| outer.contains(found.header))) {
            short.push((found, turns));
        }
    }
    isolate(function, short.iter().map(|(found, _)| &found.blocks[..]));
    for (found, turns) in &short {
        let cfg = Cfg::new(function);
        let mut entries: Vec<_> =
            cfg.predecessors[found.header].iter().copied().filter(|&from| !found.contains(from)).collect();
        for _ in 0..=*turns {
            let copies = copy_blocks(function, &found.blocks);
            entries.iter().for_each(|&from| redirect(function, from, found.header, copies[&found.header]));
            entries = found.latches.iter().map(|latch| copies[latch]).collect();
            entries.iter().for_each(|&from| redirect(function, from, copies[&found.header], found.header));
        }
    }
    !short.is_empty()
}

/// How often the loop goes back to its header, if that is rarely and constants alone decide it.
fn turns(function: &Function, cfg: &Cfg, definitions: &Definitions, found: &Loop) -> Option<usize> {
    let parameters = &function.blocks[found.header].parameters;
    let pass = |from: &[_], state: &[(Value, u64)]| -> Vec<(Value, u64)> {
        let argument = |index| evaluate(function, definitions, state, found.argument(function, from, index)?, 4);
        parameters.iter().enumerate().filter_map(|(index, &parameter)| Some((parameter, argument(index)?))).collect()
    };
    let mut state = pass(&found.entries, &[]);
    (0..=MOST_TURNS).find(|_| {
        let leaves = |&block: &_| match &function.blocks[block].terminator {
            Terminator::Branch { condition, then, otherwise } if found.always_runs(cfg, block) => {
                let truth = evaluate(function, definitions, &state, *condition, 4);
                truth.is_some_and(|truth| !found.contains(if truth != 0 { then.to } else { otherwise.to }))
            }
            _ => false,
        };
        let is_last = found.blocks.iter().any(leaves);
        state = pass(&found.latches, &state);
        is_last
    })
}

fn evaluate(
    function: &Function,
    definitions: &Definitions,
    state: &[(Value, u64)],
    value: Value,
    depth: u32,
) -> Option<u64> {
    let bits = |operand| evaluate(function, definitions, state, operand, depth.checked_sub(1)?);
    match (function.values[value].constant, definitions.get(value)) {
        (Some(Constant::Bits(bits)), _) => Some(bits),
        (_, Some(&Op::Binary(op @ crate::ir::BinaryOp::Add, left, right))) => {
            Some(arithmetic::binary(op, function.type_of(left), bits(left)?, bits(right)?))
        }
        (_, Some(&Op::Compare(comparison, left, right))) => {
            Some(arithmetic::compare(comparison, function.type_of(left), bits(left)?, bits(right)?).into())
        }
        (_, Some(&Op::Convert(source) | &Op::Exact(source))) => {
            Some(arithmetic::convert(function.type_of(source), function.type_of(value), bits(source)?))
        }
        _ => state.iter().find(|known| known.0 == value).map(|known| known.1),
    }
}
