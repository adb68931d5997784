//! The bookkeeping of statements: their charges against the budget, and their sites.

use cranelift_entity::SecondaryMap;

use super::edit::{Cursor, funnel};
use crate::ir::cfg::Cfg;
use crate::ir::{Block, Callee, Function, Op, Program, Terminator, Value};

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
                (op, _) => open = open.filter(|_| !sees_budget(program, op)),
            }
        }
        block.instructions.retain(|instruction| instruction.op != Op::Charge(0));
    }
}

fn sees_budget(program: &Program, op: &Op) -> bool {
    matches!(op, Op::Budget | Op::Affords(_) | Op::Poll(_)) || program.enters_runtime(op)
}

/// Puts each charge off until something sees the budget or a turn ends. Where two ways meet, only the dearer one pays
/// the difference. So a turn of a loop subtracts once, and an `IF` without `ELSE` needs no second block.
pub fn defer_charges(program: &Program, function: &mut Function) {
    let cfg = Cfg::new(function);
    let mut owed_after: SecondaryMap<Block, Option<u32>> = SecondaryMap::new();
    for &block in &cfg.order {
        // A way from a block that is still to come pays all.
        let mut owed = cfg.predecessors[block].iter().map(|&from| owed_after[from].unwrap_or(0)).min().unwrap_or(0);
        for &from in &cfg.predecessors[block] {
            if let Some(more) = owed_after[from].map(|theirs| theirs - owed).filter(|&more| more > 0) {
                charge_on_edge(function, from, block, more);
            }
        }
        let (mut cursor, old) = Cursor::rewrite(function, block);
        let pay = |cursor: &mut Cursor<'_>, owed: &mut u32| {
            Some(std::mem::take(owed))
                .filter(|&all| all > 0)
                .into_iter()
                .for_each(|all| cursor.effect(Op::Charge(all)));
        };
        for instruction in old {
            match instruction.op {
                Op::Charge(statements) => owed += statements,
                ref op => {
                    if sees_budget(program, op) {
                        pay(&mut cursor, &mut owed);
                    }
                    cursor.push(instruction);
                }
            }
        }
        let terminator = &cursor.function.blocks[block].terminator;
        let goes_back = terminator.edges().any(|edge| edge.to == block || owed_after[edge.to].is_some());
        if goes_back || matches!(terminator, Terminator::Return(_) | Terminator::Fail) {
            pay(&mut cursor, &mut owed);
        }
        owed_after[block] = Some(owed);
    }
}

fn charge_on_edge(function: &mut Function, from: Block, to: Block, statements: u32) {
    let block = match &function.blocks[from].terminator {
        Terminator::Jump(_) => from,
        // Several edges were led through one block at the first of them.
        terminator if terminator.edges().all(|edge| edge.to != to) => return,
        _ => funnel(function, [from], to),
    };
    Cursor::new(function, block).effect(Op::Charge(statements));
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
