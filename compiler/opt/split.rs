//! Cuts a huge routine into parts, since the time to compile a function grows faster than its size.
//!
//! The routine keeps only a frame with all its slots, and a loop that calls one part after the other. A part is told at
//! which of its blocks to begin, and returns the part and the block that come next.

use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use super::analysis::loops;
use super::edit::{Cursor, demote, new_slot, split_block};
use super::scalar::tidy;
use crate::ir::cfg::Cfg;
use crate::ir::{
    BinaryOp, Block, BlockData, Callee, Constant, Edge, Function, FunctionId, Instruction, Op, Program, Slot,
    Terminator, Type, Value,
};

// In instructions and blocks.
const HUGE: usize = 12_000;
const PART: usize = 2_000;

struct Plan {
    /// The entry block, which only stores the parameters, is in none.
    parts: Vec<Vec<Block>>,
    part_of: SecondaryMap<Block, usize>,
    /// The blocks that other parts lead to, by part.
    entries: Vec<BTreeSet<Block>>,
    /// Where in the frame each slot lies, and the arguments for each of those blocks. The result is at 0.
    slots: SecondaryMap<Slot, u32>,
    arguments: SecondaryMap<Block, u32>,
    frame_bytes: u32,
}

pub fn huge_routines(program: &mut Program) {
    for id in program.functions.keys() {
        let function = &mut program.functions[id];
        if function.blocks.values().map(|block| block.instructions.len() + 1).sum::<usize>() > HUGE {
            let mut whole = std::mem::replace(function, function.declaration());
            let plan = Plan::new(&mut whole);
            let parts: Vec<_> =
                (0..plan.parts.len()).map(|index| program.functions.push(plan.part(&mut whole, index))).collect();
            plan.drive(&mut whole, &mut program.functions[id], &parts);
        }
    }
}

impl Plan {
    fn new(whole: &mut Function) -> Self {
        split_block(whole, Function::ENTRY, 0);
        for block in whole.blocks.keys() {
            for index in (PART..whole.blocks[block].instructions.len()).step_by(PART).rev() {
                split_block(whole, block, index);
            }
        }
        tidy::renumber(whole);
        let cfg = Cfg::new(whole);
        let (parts, part_of) = partition(whole, &cfg);
        // A value may stay in a register along a run of blocks that nothing else leads into.
        let (mut run, mut entries) = (SecondaryMap::with_default(Function::ENTRY), vec![BTreeSet::new(); parts.len()]);
        for &block in &cfg.order[1..] {
            let from = &cfg.predecessors[block];
            let is_entry = from.iter().any(|&from| part_of[from] != part_of[block]);
            run[block] = if is_entry || from.len() > 1 { block } else { run[from[0]] };
            entries[part_of[block]].extend(is_entry.then_some(block));
        }
        demote(whole, |_, home, user| run[home] != run[user]);
        let (slots, arguments) = Default::default();
        let mut plan = Self { parts, part_of, entries, slots, arguments, frame_bytes: 8 };
        for (slot, data) in &whole.slots {
            plan.slots[slot] = plan.frame_bytes;
            plan.frame_bytes += data.size.next_multiple_of(8);
        }
        for &block in plan.entries.iter().flatten() {
            plan.arguments[block] = plan.frame_bytes;
            plan.frame_bytes += 8 * whole.blocks[block].parameters.len() as u32;
        }
        plan
    }

    /// The part in the high half, and the block in the low one.
    fn position(&self, block: Block) -> i64 {
        (self.part_of[block] as i64) << 32 | block.index() as i64
    }

    fn part(&self, whole: &mut Function, index: usize) -> Function {
        let mut part =
            Function::new(format!("{} (part {})", whole.name, index + 1), &[Type::Ptr, Type::I32], Some(Type::I64));
        part.routine = whole.routine;
        let (frame, start) = (part.parameters()[0], part.parameters()[1]);
        let blocks: FxHashMap<Block, Block> =
            self.parts[index].iter().map(|&block| (block, part.add_block(&[]))).collect();
        let mut values = FxHashMap::default();
        for block in &self.parts[index] {
            let data = std::mem::take(&mut whole.blocks[*block]);
            self.transplant(whole, data, Cursor::new(&mut part, blocks[block]), frame, &mut values);
            let mut terminator = part.blocks[blocks[block]].take_terminator();
            for edge in terminator.edges_mut() {
                *edge = match blocks.get(&edge.to) {
                    Some(&to) => Edge::new(to, &edge.arguments),
                    None => {
                        self.leave(&mut part, frame, self.arguments[edge.to], &edge.arguments, self.position(edge.to))
                    }
                };
            }
            if let Terminator::Return(result) = terminator {
                terminator = Terminator::Jump(self.leave(&mut part, frame, 0, result.as_slice(), -1));
            }
            part.blocks[blocks[block]].terminator = terminator;
        }
        let mut cases = Vec::new();
        for entry in &self.entries[index] {
            let (to, landing) = (blocks[entry], part.add_block(&[]));
            let types: Vec<Type> = part.blocks[to].parameters.iter().map(|&value| part.type_of(value)).collect();
            let mut cursor = Cursor::new(&mut part, landing);
            let arguments =
                (self.arguments[*entry]..).step_by(8).zip(types).map(|(at, ty)| cursor.load(ty, frame, at)).collect();
            cursor.terminate(Terminator::Jump(Edge { to, arguments }));
            cases.push((entry.index() as i32, Edge::from(landing)));
        }
        let (_, default) = cases.remove(0);
        part.blocks[Function::ENTRY].terminator = Terminator::Switch { value: start, cases, default };
        part
    }

    /// Puts a block of `whole` into another function, where its slots lie in `frame`.
    fn transplant(
        &self,
        whole: &Function,
        mut data: BlockData,
        mut to: Cursor<'_>,
        frame: Value,
        values: &mut FxHashMap<Value, Value>,
    ) {
        let mut translate = |value: &mut Value| {
            let old = whole.values[*value];
            *value = match old.constant {
                None => *values.entry(*value).or_insert_with(|| to.function.add_value(old.ty)),
                Some(Constant::Slot(slot, at)) => to.offset(frame, self.slots[slot] + at),
                Some(constant) => to.function.constant(old.ty, constant),
            };
        };
        data.for_each_definition_mut(&mut translate);
        data.for_each_operand_mut(&mut translate);
        let block = &mut to.function.blocks[to.block];
        data.instructions.splice(0..0, std::mem::take(&mut block.instructions));
        *block = data;
    }

    /// An edge that stores values in the frame and returns the next position.
    fn leave(&self, part: &mut Function, frame: Value, first: u32, values: &[Value], next: i64) -> Edge {
        let (block, next) = (part.add_block(&[]), part.integer(Type::I64, next));
        let mut cursor = Cursor::new(part, block);
        (first..).step_by(8).zip(values).for_each(|(at, &value)| cursor.store(frame, at, value));
        cursor.terminate(Terminator::Return(Some(next)));
        block.into()
    }

    fn drive(&self, whole: &mut Function, driver: &mut Function, parts: &[FunctionId]) {
        let (frame, entry) = (new_slot(driver, self.frame_bytes), std::mem::take(&mut whole.blocks[Function::ENTRY]));
        self.transplant(whole, entry, Cursor::new(driver, Function::ENTRY), frame, &mut FxHashMap::default());
        let (head, fail, done) = (driver.add_block(&[Type::I64]), driver.add_block(&[]), driver.add_block(&[]));
        let first = driver.integer(Type::I64, self.position(self.parts[0][0]));
        driver.blocks[Function::ENTRY].terminator = Terminator::Jump(Edge::new(head, &[first]));
        driver.blocks[fail].terminator = Terminator::Fail;
        let mut cursor = Cursor::new(driver, done);
        let result = whole.result.map(|ty| cursor.load(ty, frame, 0));
        cursor.terminate(Terminator::Return(result));
        cursor.block = head;
        let position = cursor.function.blocks[head].parameters[0];
        let (high, start) =
            (cursor.binary_with(BinaryOp::ShrSigned, position, 32), cursor.convert(position, Type::I32));
        let value = cursor.convert(high, Type::I32);
        let call = |(index, &part): (i32, &FunctionId)| {
            let (next, failed) = (driver.add_value(Type::I64), driver.add_value(Type::Bool));
            let call = Instruction {
                op: Op::Call(Callee::Function(part), [frame, start].into()),
                result: Some(next),
                failed: Some(failed),
            };
            let terminator =
                Terminator::Branch { condition: failed, then: fail.into(), otherwise: Edge::new(head, &[next]) };
            // Cold, so that the parts are not taken for the body of a busy loop.
            (
                index,
                driver
                    .blocks
                    .push(BlockData { parameters: Vec::new(), instructions: vec![call], terminator, cold: true })
                    .into(),
            )
        };
        let cases = (0..).zip(parts).map(call).collect();
        driver.blocks[head].terminator = Terminator::Switch { value, cases, default: done.into() };
    }
}

/// Cuts between loops where it can. A cold block goes with the first block that leads to it.
fn partition(whole: &Function, cfg: &Cfg) -> (Vec<Vec<Block>>, SecondaryMap<Block, usize>) {
    let mut is_inside_loop: SecondaryMap<Block, bool> = SecondaryMap::new();
    for small in loops::find(whole, cfg).iter().filter(|found| found.size(whole) < PART) {
        small.blocks.iter().for_each(|&block| is_inside_loop[block] = true);
    }
    let (mut parts, mut sizes, mut part_of) = (vec![Vec::new()], vec![0], SecondaryMap::with_default(usize::MAX));
    for &block in &cfg.order[1..] {
        let beside = Some(part_of[cfg.predecessors[block][0]])
            .filter(|&part| whole.blocks[block].cold && sizes.get(part).is_some_and(|&size| size < 2 * PART));
        if beside.is_none() && sizes[parts.len() - 1] >= if is_inside_loop[block] { 2 * PART } else { PART } {
            parts.push(Vec::new());
            sizes.push(0);
        }
        part_of[block] = beside.unwrap_or(parts.len() - 1);
        parts[part_of[block]].push(block);
        sizes[part_of[block]] += whole.blocks[block].instructions.len() + 1;
    }
    (parts, part_of)
}
