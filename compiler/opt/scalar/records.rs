//! Splits records, and arrays with constant indexes, into one slot for each scalar that the code names.
//!
//! Bytes that are only ever copied stay in the old slot, since nothing tells their types.

use std::collections::BTreeMap;
use std::ops::Range;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::ir::{Constant, Function, Op, Slot, Type, Value};
use crate::opt::edit::{Cursor, new_slot};

/// With more fields than this, copying them one by one costs more than it saves.
const MOST_FIELDS: usize = 40;

#[derive(Clone, Default)]
struct Record {
    /// By offset.
    fields: BTreeMap<u32, Type>,
    /// What is copied or cleared as a whole.
    spans: Vec<Range<u32>>,
    stays_whole: bool,
}

impl Record {
    /// Gives whether the field is new.
    fn add(&mut self, offset: u32, ty: Type) -> bool {
        let old = self.fields.insert(offset, ty);
        self.stays_whole |= old.is_some_and(|old| old != ty) || self.fields.len() > MOST_FIELDS;
        old.is_none()
    }

    fn can_be_split(&self, size: u32) -> bool {
        let fields = || self.fields.iter().map(|(&offset, ty)| offset..offset + ty.size());
        let is_cut = |at: u32| fields().any(|field| field.start < at && at < field.end);
        let fits = |span: Range<u32>| span.end <= size && !is_cut(span.start) && !is_cut(span.end);
        !self.stays_whole && fields().chain(self.spans.iter().cloned()).all(fits)
    }
}

type Records = SecondaryMap<Slot, Record>;

pub fn run(function: &mut Function) {
    let mut records = survey(function);
    let mut homes: FxHashMap<(Slot, u32), Value> = FxHashMap::default();
    for (slot, record) in records.iter_mut() {
        let is_scalar = record.spans.is_empty() && record.fields.keys().all(|&offset| offset == 0);
        if is_scalar || !record.can_be_split(function.slots.get(slot).map_or(0, |data| data.size)) {
            record.fields.clear();
        }
        homes.extend(record.fields.iter().map(|(&offset, ty)| ((slot, offset), new_slot(function, ty.size()))));
    }
    if !homes.is_empty() {
        function.blocks.keys().for_each(|block| rewrite(Cursor::rewrite(function, block), &records, &homes));
    }
}

fn survey(function: &Function) -> Records {
    let (mut records, mut copies) = (Records::new(), Vec::new());
    let give_up = |records: &mut Records, value: Value| {
        if let Some((slot, _)) = function.slot_of(value) {
            records[slot].stays_whole = true;
        }
    };
    for instruction in function.instructions() {
        match (&instruction.op, instruction.result) {
            (&Op::Load { address, offset }, Some(value)) | (&Op::Store { address, offset, value }, _) => {
                give_up(&mut records, value);
                if let Some((slot, at)) = function.slot_of(address) {
                    records[slot].add(at + offset, function.type_of(value));
                }
            }
            (op @ (&Op::Copy { to, bytes, .. } | &Op::Zero { to, bytes }), _)
                if let Some(bytes) = function.integer_of(bytes) =>
            {
                let to = function.slot_of(to);
                let from = if let Op::Copy { from, .. } = *op { function.slot_of(from) } else { None };
                to.into_iter().chain(from).for_each(|(slot, at)| records[slot].spans.push(at..at + bytes as u32));
                copies.extend(
                    to.zip(from)
                        .into_iter()
                        .flat_map(|(to, from)| [(to, from, bytes as u32), (from, to, bytes as u32)]),
                );
            }
            (op, _) => op.for_each_operand(|value| give_up(&mut records, value)),
        }
    }
    function.blocks.values().for_each(|block| block.terminator.for_each_operand(|value| give_up(&mut records, value)));
    // Two slots that are copied to each other get the same fields.
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for &((to, to_at), (from, from_at), bytes) in &copies {
            if !records[to].stays_whole && !records[from].stays_whole {
                let fields: Vec<_> =
                    records[from].fields.range(from_at..from_at + bytes).map(|(&at, &ty)| (at, ty)).collect();
                fields.into_iter().for_each(|(at, ty)| has_changed |= records[to].add(at - from_at + to_at, ty));
            }
        }
    }
    records
}

fn rewrite(
    (mut cursor, old): (Cursor<'_>, Vec<crate::ir::Instruction>),
    records: &Records,
    homes: &FxHashMap<(Slot, u32), Value>,
) {
    let locate = |function: &Function, address: Value, offset: u32| {
        let home = function.slot_of(address).and_then(|(slot, at)| homes.get(&(slot, at + offset)));
        home.map_or((address, offset), |&home| (home, 0))
    };
    for mut instruction in old {
        let (to, from, bytes) = match &mut instruction.op {
            &mut Op::Copy { to, from, bytes } => (to, Some(from), bytes),
            &mut Op::Zero { to, bytes } => (to, None, bytes),
            op => {
                if let Op::Load { address, offset } | Op::Store { address, offset, .. } = op {
                    (*address, *offset) = locate(cursor.function, *address, *offset);
                }
                cursor.push(instruction);
                continue;
            }
        };
        let bytes = cursor.function.integer_of(bytes).unwrap_or(0) as u32;
        let sides = [Some(to), from].into_iter().flatten().filter_map(|address| cursor.function.slot_of(address));
        let fields_of = |(slot, at): (Slot, u32)| {
            records[slot].fields.range(at..at + bytes).map(move |(offset, &ty)| (offset - at, ty))
        };
        let fields: BTreeMap<u32, Type> = sides.flat_map(fields_of).collect();
        if fields.is_empty() {
            cursor.push(instruction);
            continue;
        }
        let mut done = 0;
        for (at, ty) in fields {
            copy_rest(&mut cursor, to, from, done..at);
            let value = match from.map(|from| locate(cursor.function, from, at)) {
                Some((address, offset)) => cursor.load(ty, address, offset),
                None => cursor.function.constant(ty, Constant::Bits(0)),
            };
            let (address, offset) = locate(cursor.function, to, at);
            cursor.store(address, offset, value);
            done = at + ty.size();
        }
        copy_rest(&mut cursor, to, from, done..bytes);
    }
}

fn copy_rest(cursor: &mut Cursor<'_>, to: Value, from: Option<Value>, span: Range<u32>) {
    if !span.is_empty() {
        let (to, from) = (cursor.offset(to, span.start), from.map(|from| cursor.offset(from, span.start)));
        let bytes = cursor.function.integer(Type::I64, span.len() as i64);
        cursor.effect(from.map_or(Op::Zero { to, bytes }, |from| Op::Copy { to, from, bytes }));
    }
}
