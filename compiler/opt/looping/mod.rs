//! The passes that reshape loops.

pub mod clear;
pub mod fast;
pub mod handlers;
pub mod limits;
pub mod promote;
pub mod rotate;
pub mod unroll;

use cranelift_entity::SecondaryMap;

use super::analysis::loops::{self, Loop};
use super::edit::demote;
use crate::ir::cfg::Cfg;
use crate::ir::{Block, Function, Program};

/// The innermost loops that only compute: nothing in them but a poll gets to the runtime or to another function.
fn computing(program: &Program, function: &Function, cfg: &Cfg) -> Vec<Loop> {
    let only_computes =
        |found: &Loop| !found.instructions(function).any(|instruction| program.enters_runtime(&instruction.op));
    loops::innermost(function, cfg).into_iter().filter(only_computes).collect()
}

/// Prepares groups of blocks for being copied: their values reach all other blocks through slots.
fn isolate<'a>(function: &mut Function, groups: impl Iterator<Item = &'a [Block]>) {
    let mut group_of: SecondaryMap<Block, Option<Block>> = SecondaryMap::new();
    groups.for_each(|group| group.iter().for_each(|&block| group_of[block] = Some(group[0])));
    demote(function, |_, home, user| group_of[home].is_some() && group_of[home] != group_of[user]);
}
