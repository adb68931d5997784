//! Copies of a whole run's state, and the fingerprints by which equal states are known.

use std::ops::Range;
use std::rc::Rc;

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use taktc_runtime::controller::{Controller, State};
use taktc_runtime::native::Address;

use super::liveness::{Liveness, Local};
use super::relevance::Relevance;
use crate::interp::{Code, Frame, Position, Stack};
use crate::ir::{FunctionId, Slot, Value};
use crate::pipeline::Compiled;

/// A snapshot shares with the one before it each page of memory that has not changed.
const PAGE_BYTES: usize = 1024;
/// A rough size of the controller's state, whose parts cannot be measured.
const STATE_BYTES: usize = 1024;
const BYTES_PER_ARM: usize = 4096;

/// 96 bits of a strong hash. Among a billion states, two share one with a chance of 1 in 10^11.
pub type Fingerprint = [u32; 3];

pub struct Snapshot {
    state: State,
    pages: SmallVec<[Rc<[u8]>; 2]>,
    frames: SmallVec<[Frame; 2]>,
    /// For each task: how many frames it has, whether it is resuming, and the live values and the slots of each frame.
    words: Vec<u64>,
    /// What it takes beyond the pages that it shares.
    pub bytes: usize,
}

/// What a frame must keep at some position.
#[derive(Default)]
struct Kept {
    values: Vec<Value>,
    relevant_values: Vec<Value>,
    relevant_slots: Vec<Slot>,
}

/// Takes snapshots and fingerprints of one program's runs.
pub struct Camera<'p> {
    compiled: &'p Compiled,
    relevance: Rc<Relevance<'p>>,
    /// From the base of the program's memory.
    relevant_globals: Vec<Range<usize>>,
    liveness: SecondaryMap<FunctionId, Option<Rc<Liveness>>>,
    kept: FxHashMap<Position, Kept>,
    scratch: Vec<u8>,
}

fn append(bytes: &mut Vec<u8>, address: Address, length: usize) {
    let start = bytes.len();
    bytes.resize(start + length, 0);
    address.array(length).copy_to(&mut bytes[start..]);
}

pub fn fingerprint_of(bytes: &[u8]) -> Fingerprint {
    let hash = xxhash_rust::xxh3::xxh3_128(bytes);
    [hash as u32, (hash >> 32) as u32, (hash >> 64) as u32]
}

/// The variables and the heap, page by page.
fn pages(controller: &mut Controller) -> impl Iterator<Item = (Address, usize)> + use<> {
    let data = &controller.image.data;
    let variables = (controller.memory.base().offset(data.variables as usize), (data.end - data.variables) as usize);
    [variables].into_iter().chain(controller.used_heap()).flat_map(|(address, length)| {
        (0..length).step_by(PAGE_BYTES).map(move |start| (address.offset(start), PAGE_BYTES.min(length - start)))
    })
}

impl<'p> Camera<'p> {
    pub fn new(compiled: &'p Compiled, relevance: Rc<Relevance<'p>>) -> Self {
        let globals = compiled.program.globals.iter();
        let relevant = globals.filter(|(id, global)| !global.constant && relevance.is_global_relevant(*id));
        let extent = |start: u32, size: u32| start as usize..(start + size.next_multiple_of(8)) as usize;
        let mut ranges: Vec<_> = relevant.map(|(id, global)| extent(compiled.layout.offset(id), global.size)).collect();
        ranges.sort_by_key(|range| range.start);
        ranges.dedup_by(|next, range| (next.start == range.end).then(|| range.end = next.end).is_some());
        let (liveness, kept, scratch) = Default::default();
        Self { compiled, relevance, relevant_globals: ranges, liveness, kept, scratch }
    }

    fn kept(&mut self, position: Position) -> &Kept {
        self.kept.entry(position).or_insert_with(|| {
            let function = &self.compiled.program.functions[position.function];
            let liveness = self.liveness[position.function].get_or_insert_with(|| Liveness::new(function).into());
            let mut kept = Kept::default();
            for local in liveness.before(function, position.block, position.index as usize) {
                match (local, self.relevance.is_relevant(position.function, local)) {
                    (Local::Value(value), is_relevant) => {
                        kept.values.push(value);
                        kept.relevant_values.extend(is_relevant.then_some(value));
                    }
                    (Local::Slot(slot), is_relevant) => kept.relevant_slots.extend(is_relevant.then_some(slot)),
                }
            }
            kept
        })
    }

    pub fn fingerprint(&mut self, controller: &mut Controller, code: &Code<'_>, stacks: &[Stack]) -> Fingerprint {
        let mut bytes = std::mem::take(&mut self.scratch);
        bytes.clear();
        controller.fingerprint(&mut bytes, |task, site| {
            stacks.get(task.index()).is_some_and(|stack| stack.frames.iter().any(|frame| frame.site == site))
        });
        for range in &self.relevant_globals {
            append(&mut bytes, controller.memory.base().offset(range.start), range.len());
        }
        if let Some((heap, length)) = controller.used_heap() {
            append(&mut bytes, heap, length);
        }
        for (task, stack) in stacks.iter().enumerate().filter(|(_, stack)| !stack.frames.is_empty()) {
            bytes.extend([task as u8, stack.is_resuming.into()]);
            bytes.extend((stack.frames.len() as u32).to_le_bytes());
            for frame in &stack.frames {
                let Position { function, block, index } = frame.position;
                bytes.extend_from_slice(bytemuck::bytes_of(&[function.index() as u32, block.index() as u32, index]));
                let (slots, kept) = (&self.compiled.program.functions[function].slots, self.kept(frame.position));
                kept.relevant_values.iter().for_each(|&value| bytes.extend(stack.get(frame, value).to_le_bytes()));
                for &slot in &kept.relevant_slots {
                    append(&mut bytes, code.slot_address(frame, slot), slots[slot].size as usize);
                }
            }
        }
        self.scratch = bytes;
        fingerprint_of(&self.scratch)
    }

    pub fn save(
        &mut self,
        controller: &mut Controller,
        code: &Code<'_>,
        stacks: &[Stack],
        before: Option<&Snapshot>,
    ) -> Snapshot {
        let bytes = size_of::<Snapshot>() + STATE_BYTES + BYTES_PER_ARM * controller.arms().len();
        let (pages_kept, frames, words) = Default::default();
        let mut snapshot = Snapshot { state: controller.state.clone(), pages: pages_kept, frames, words, bytes };
        for (index, (address, length)) in pages(controller).enumerate() {
            self.scratch.clear();
            append(&mut self.scratch, address, length);
            let same = before.and_then(|before| before.pages.get(index)).filter(|page| ***page == *self.scratch);
            snapshot.bytes += size_of::<Rc<[u8]>>() + if same.is_some() { 0 } else { length };
            snapshot.pages.push(same.cloned().unwrap_or_else(|| self.scratch.as_slice().into()));
        }
        for stack in stacks {
            snapshot.words.extend([stack.frames.len() as u64, stack.is_resuming.into()]);
            snapshot.frames.extend_from_slice(&stack.frames);
            for frame in &stack.frames {
                snapshot.words.extend(self.kept(frame.position).values.iter().map(|&value| stack.get(frame, value)));
                snapshot.words.extend(frame.slots.array::<u64>(code.slot_words(frame)).iter().map(|word| word.get()));
            }
        }
        snapshot.bytes += size_of_val(&*snapshot.words) + size_of_val(&*snapshot.frames);
        snapshot
    }

    pub fn restore(&mut self, snapshot: &Snapshot, controller: &mut Controller, code: &Code<'_>, stacks: &mut [Stack]) {
        controller.state.clone_from(&snapshot.state);
        for ((address, length), page) in pages(controller).zip(&snapshot.pages) {
            address.array(length).copy_from(page);
        }
        let (mut frames, mut words) = (&snapshot.frames[..], &snapshot.words[..]);
        for stack in stacks {
            stack.frames.clear();
            let Some(&[count, is_resuming]) = words.split_off(..2) else { continue };
            stack.is_resuming = is_resuming != 0;
            for frame in frames.split_off(..count as usize).unwrap_or_default() {
                stack.frames.push(*frame);
                let values = &self.kept(frame.position).values;
                let saved = words.split_off(..values.len()).unwrap_or_default();
                values.iter().zip(saved).for_each(|(&value, &bits)| stack.set(frame, value, bits));
                let slots = words.split_off(..code.slot_words(frame)).unwrap_or_default();
                frame.slots.array(slots.len()).copy_from(slots);
            }
        }
    }
}
