//! The bookkeeping of statements: their charges against the budget, and their sites.

use cranelift_entity::SecondaryMap;

use super::edit::Cursor;
use crate::ir::cfg::Cfg;
use crate::ir::{Block, Callee, Function, Op, Program, Value};

/// Turns statements into charges, which [`merge_charges`] adds up.
pub fn charge_statements(function: &mut Function) {
    let instructions = function.blocks.values_mut().flat_map(|block| &mut block.instructions);
    instructions
        .filter(|instruction| matches!(instruction.op, Op::Statement(_)))
        .for_each(|statement| statement.op = Op::Charge(1));
}

/// Adds each charge to the one before it in its block, unless something between them sees the budget.
pub fn merge_charges(program: &Program, function: &mut Function) {
    for block in function.blocks.values_mut() {
        let mut open: Option<&mut u32> = None;
        for instruction in &mut block.instructions {
            match (&mut instruction.op, &mut open) {
                (Op::Charge(more), Some(first)) => **first += std::mem::take(more),
                (Op::Charge(first), None) => open = Some(first),
                (Op::Budget | Op::Affords(_) | Op::Poll(_), _) => open = None,
                (op, _) => open = open.filter(|_| !program.enters_runtime(op)),
            }
        }
        block.instructions.retain(|instruction| instruction.op != Op::Charge(0));
    }
}

/// Sets a site only on the way to something that looks at it. Inlined library code rarely does.
pub fn sink_sites(program: &Program, function: &mut Function) {
    let cfg = Cfg::new(function);
    let is_needed = needed_on_entry(program, function, &cfg);
    let mut inherited: SecondaryMap<Block, Option<Value>> = SecondaryMap::new();
    for &block in &cfg.order {
        let mut pending = inherited[block];
        let (mut cursor, old) = Cursor::rewrite(function, block);
        for instruction in old {
            if let Op::SetSite(site) = instruction.op {
                pending = Some(site).filter(|&site| cursor.function.integer_of(site) != Some(0)).or(pending);
                continue;
            }
            if let Some(site) = pending.take_if(|_| reads_site(program, cursor.function, &instruction.op)) {
                cursor.effect(Op::SetSite(site));
            }
            cursor.push(instruction);
        }
        let Some(site) = pending else { continue };
        let terminator = &cursor.function.blocks[block].terminator;
        let heirs: Vec<Block> = terminator.edges().map(|edge| edge.to).filter(|&to| is_needed[to]).collect();
        if heirs.iter().any(|&to| cfg.predecessors[to].len() > 1) {
            cursor.effect(Op::SetSite(site));
        } else {
            heirs.into_iter().for_each(|to| inherited[to] = Some(site));
        }
    }
}

/// A routine of the user's sets its own sites, and the natives on the path of an error are given theirs.
fn reads_site(program: &Program, function: &Function, op: &Op) -> bool {
    match *op {
        Op::Call(Callee::Native(native), _) if matches!(program.natives[native].name, "note_frame" | "is_stopping") => {
            false
        }
        Op::Poll(site) => function.integer_of(site).is_none_or(|site| site == 0),
        _ => program.enters_runtime(op),
    }
}

fn needed_on_entry(program: &Program, function: &Function, cfg: &Cfg) -> SecondaryMap<Block, bool> {
    let sets = |op: &Op| matches!(*op, Op::SetSite(site) if function.integer_of(site).is_some_and(|site| site != 0));
    let first_contact = |block: Block| {
        let mut ops = function.blocks[block].instructions.iter().map(|instruction| &instruction.op);
        ops.find(|op| sets(op) || reads_site(program, function, op))
    };
    let mut is_needed: SecondaryMap<Block, bool> = SecondaryMap::new();
    let mut pending: Vec<Block> =
        cfg.order.iter().copied().filter(|&block| first_contact(block).is_some_and(|op| !sets(op))).collect();
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut is_needed[block], true) {
            pending.extend(cfg.predecessors[block].iter().filter(|&&from| first_contact(from).is_none()));
        }
    }
    is_needed
}
