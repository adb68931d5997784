//! A task's calls, with their values and slots.

use cranelift_entity::EntityRef;
use taktc_runtime::engine::RECURSION_BYTES;
use taktc_runtime::native::Address;

use crate::ir::{Block, Function, FunctionId, SiteId, Value};

/// What a call counts against the limit on recursion, besides its slots.
const BYTES_PER_CALL: usize = 64;

/// The instruction that runs next, or the call that is running. The terminator comes after the last index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    pub function: FunctionId,
    pub block: Block,
    pub index: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub position: Position,
    /// The statement that it last began.
    pub site: SiteId,
    /// Where its slots begin.
    pub slots: Address,
    first_register: usize,
}

pub struct Stack {
    pub frames: Vec<Frame>,
    /// Whether the innermost frame stands at an instruction that it has begun: a `Suspend` or a paused `Statement`.
    pub is_resuming: bool,
    registers: Vec<u64>,
    /// Reached only through addresses. It never moves, so a copy of the slots may hold addresses of slots.
    _memory: Vec<u64>,
    bottom: Address,
    /// The bytes that all frames take once.
    frame_bytes: usize,
}

impl Stack {
    pub(super) fn new(frame_bytes: usize) -> Self {
        let mut memory = vec![0u64; (2 * frame_bytes + RECURSION_BYTES) / 8 + 1];
        let bottom = Address::from_bits(memory.as_mut_ptr().expose_provenance() as u64);
        Self { frames: Vec::new(), is_resuming: false, registers: Vec::new(), _memory: memory, bottom, frame_bytes }
    }

    /// Adds a frame at the start of a function. `below` gives the extent of the frame under it: values and slot bytes.
    pub(super) fn push(&mut self, id: FunctionId, function: &Function, slot_bytes: usize, below: (usize, usize)) {
        let (first_register, slots) = match self.frames.last() {
            Some(caller) => (caller.first_register + below.0, caller.slots.offset(below.1)),
            None => (0, self.bottom),
        };
        if self.registers.len() < first_register + function.values.len() {
            self.registers.resize(first_register + function.values.len(), 0);
        }
        // What earlier calls left there would make equal states look different.
        slots.zero(slot_bytes);
        let position = Position { function: id, block: Function::ENTRY, index: 0 };
        self.frames.push(Frame { position, site: SiteId::NONE, slots, first_register });
    }

    pub(super) fn is_exhausted(&self, frame: &Frame) -> bool {
        let slot_bytes = (frame.slots.to_bits() - self.bottom.to_bits()) as usize;
        slot_bytes + self.frames.len() * BYTES_PER_CALL > self.frame_bytes + RECURSION_BYTES
    }

    /// The statement that the innermost frame last began.
    pub fn site(&self) -> SiteId {
        self.frames.last().map_or(SiteId::NONE, |frame| frame.site)
    }

    /// A value of the frame that is not a constant.
    #[inline]
    pub fn get(&self, frame: &Frame, value: Value) -> u64 {
        self.registers[frame.first_register + value.index()]
    }

    #[inline]
    pub fn set(&mut self, frame: &Frame, value: Value, bits: u64) {
        self.registers[frame.first_register + value.index()] = bits;
    }
}
