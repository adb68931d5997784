//! Keeps track of what memory holds, so that a load can become the value that was stored or loaded before.

use rustc_hash::FxHashSet;

use super::numbering::Numbering;
use crate::ir::{Block, Constant, Op, Type, Value};
use crate::opt::analysis::alias::{Object, Place};

/// These two keep the time linear in the size of a function.
const MOST_PLACES: usize = 48;
const MOST_BLOCKS_BETWEEN: usize = 150;

/// The oldest first.
#[derive(Clone, Default)]
pub(super) struct Contents(Vec<(Place, Value)>);

impl Numbering<'_> {
    /// What held after the block's dominator, but for all that is written on some way from there to here.
    pub(super) fn contents_on_entry(&self, block: Block) -> Contents {
        let Some(dominator) = self.cfg.dominator[block] else { return Contents::default() };
        let mut contents = self.contents_after[dominator].clone();
        let (mut seen, mut pending) = (FxHashSet::default(), self.cfg.predecessors[block].clone());
        while let Some(between) = pending.pop().filter(|_| !contents.0.is_empty()) {
            if between == dominator || !seen.insert(between) {
                continue;
            }
            if seen.len() + pending.len() > MOST_BLOCKS_BETWEEN {
                return Contents::default();
            }
            pending.extend_from_slice(&self.cfg.predecessors[between]);
            for instruction in &self.function.blocks[between].instructions {
                self.forget(&mut contents, &instruction.op);
            }
        }
        contents
    }

    fn forget(&self, contents: &mut Contents, op: &Op) {
        if !contents.0.is_empty()
            && matches!(
                op,
                Op::Store { .. } | Op::Copy { .. } | Op::Zero { .. } | Op::Call(..) | Op::Poll(_) | Op::Suspend
            )
        {
            let writes = self.memory.writes(self.function, op);
            contents.0.retain(|(place, _)| !self.memory.is_written(place, &writes));
        }
    }

    fn remember(&mut self, place: Place, value: Value) {
        if self.contents.0.len() == MOST_PLACES {
            self.contents.0.remove(0);
        }
        self.contents.0.push((place, value));
    }

    /// If `op` is a load, the value that it is known to give. Otherwise `result` is known from now on.
    pub(super) fn load(&mut self, op: &Op, result: Value) -> Option<Value> {
        let Op::Load { address, offset } = *op else { return None };
        let ty = self.function.type_of(result);
        let place = self.memory.scalar(self.function, address, offset, ty);
        let known = self.contents.0.iter().find(|(known, _)| *known == place).map(|&(_, value)| value);
        let known = known.or_else(|| self.load_constant(&place, ty));
        if known.is_none() {
            self.remember(place, result);
        }
        known
    }

    fn load_constant(&mut self, place: &Place, ty: Type) -> Option<Value> {
        let (Object::Global(global), None) = (place.object, place.base) else { return None };
        let global = Some(&self.program.globals[global]).filter(|global| global.constant)?;
        let byte = |at: u32| global.initial.get((place.offset + at) as usize).copied().unwrap_or(0);
        let bits = (0..ty.size()).rev().fold(0, |bits, at| bits << 8 | u64::from(byte(at)));
        Some(self.function.constant(ty, Constant::Bits(bits)))
    }

    pub(super) fn write(&mut self, op: &Op) {
        let mut contents = std::mem::take(&mut self.contents);
        self.forget(&mut contents, op);
        self.contents = contents;
        if let Op::Store { address, offset, value } = *op {
            self.remember(self.memory.scalar(self.function, address, offset, self.function.type_of(value)), value);
        }
    }
}
