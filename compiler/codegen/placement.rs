//! Shifts a function so that its short loops lie in few cache lines.
//!
//! A loop of a few instructions that crosses a line takes up to twice as long, and Cranelift does not align loops.

use std::ops::Range;

use cranelift_codegen::CompiledCode;

use super::FUNCTION_ALIGNMENT;

const LINE: u32 = FUNCTION_ALIGNMENT as u32;
/// One more line matters little to a longer loop.
const LONGEST_LOOP: u32 = 3 * LINE;
/// Constants in the code need this alignment.
const STEP: usize = 16;
const X86_NOP: [u8; 8] = [0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0];

/// The instructions without effect that are best put before this code for x86.
pub(super) fn padding(code: &CompiledCode) -> Vec<u8> {
    let loops = short_loops(code);
    let waste = |shift: u32| -> u32 {
        let of_loop = |bytes: &Range<u32>| {
            let (lines, least) = (
                (bytes.end - 1 + shift) / LINE - (bytes.start + shift) / LINE + 1,
                (bytes.end - bytes.start).div_ceil(LINE),
            );
            (lines - least) * LONGEST_LOOP / least
        };
        loops.iter().map(of_loop).sum()
    };
    let shift = (0..LINE).step_by(STEP).min_by_key(|&shift| waste(shift)).unwrap_or(0);
    X86_NOP.repeat(shift as usize / X86_NOP.len())
}

/// The innermost of the stretches that end in a jump to their start.
fn short_loops(code: &CompiledCode) -> Vec<Range<u32>> {
    let end_of = |start: u32| code.bb_starts.get(code.bb_starts.partition_point(|&other| other <= start)).copied();
    let backward = code.bb_edges.iter().filter(|(from, to)| to <= from);
    let mut loops: Vec<Range<u32>> = backward.filter_map(|&(from, to)| Some(to..end_of(from)?)).collect();
    loops.retain(|bytes| bytes.end - bytes.start <= LONGEST_LOOP);
    loops.sort_unstable_by_key(|bytes| (bytes.end, u32::MAX - bytes.start));
    loops.dedup_by(|later, earlier| later.start <= earlier.start);
    loops
}
