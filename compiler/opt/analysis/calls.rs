//! Who calls whom, and where the time of a program can go.

use cranelift_entity::SecondaryMap;

use super::loops;
use crate::ir::cfg::Cfg;
use crate::ir::{Block, Callee, Function, FunctionId, Op, Program};

#[derive(Clone, Copy, Default)]
pub struct Traits {
    pub is_recursive: bool,
    /// Whether it may wait for the arm, a signal or time. Such code spends its time in the runtime.
    pub may_wait: bool,
    /// Whether it may be called very often.
    pub is_busy: bool,
    pub call_sites: u32,
}

pub struct CallGraph {
    /// The functions that a task can get to, each after those that it calls unless they call it too.
    pub bottom_up: Vec<FunctionId>,
    pub traits: SecondaryMap<FunctionId, Traits>,
}

fn calls_in(function: &Function, block: Block) -> impl Iterator<Item = FunctionId> {
    function.blocks[block].instructions.iter().filter_map(|instruction| match instruction.op {
        Op::Call(Callee::Function(callee), _) => Some(callee),
        _ => None,
    })
}

impl CallGraph {
    pub fn new(program: &Program) -> Self {
        let mut graph = Self { bottom_up: Vec::new(), traits: SecondaryMap::new() };
        graph.order(program);
        graph.traits[program.yield_function].may_wait = true;
        for &id in &graph.bottom_up {
            let function = &program.functions[id];
            let warm = function.blocks.keys().filter(|&block| !function.blocks[block].cold);
            let may_wait = warm.flat_map(|block| calls_in(function, block)).any(|callee| graph.traits[callee].may_wait);
            graph.traits[id].may_wait |= may_wait;
        }
        for id in graph.bottom_up.clone().into_iter().rev() {
            let function = &program.functions[id];
            for block in graph.busy_blocks(id, function) {
                calls_in(function, block).for_each(|callee| graph.traits[callee].is_busy = true);
            }
        }
        graph
    }

    /// Tarjan's strongly connected components, without recursion.
    fn order(&mut self, program: &Program) {
        const DONE: usize = usize::MAX;
        let mut number: SecondaryMap<FunctionId, usize> = SecondaryMap::new();
        let mut open: Vec<FunctionId> = Vec::new();
        // Each call on the way: the function, the callees that are left, and the lowest number that it reaches.
        let roots = program.entries.iter().copied().chain([program.yield_function]).collect();
        let mut path: Vec<(Option<FunctionId>, Vec<FunctionId>, usize)> = vec![(None, roots, DONE)];
        while let Some((caller, left, lowest)) = path.last_mut() {
            if let Some(callee) = left.pop() {
                self.traits[callee].call_sites += 1;
                self.traits[callee].is_recursive |= *caller == Some(callee);
                if number[callee] != 0 {
                    *lowest = number[callee].min(*lowest);
                    continue;
                }
                open.push(callee);
                number[callee] = open.len();
                let function = &program.functions[callee];
                let callees = function.blocks.keys().flat_map(|block| calls_in(function, block)).collect();
                path.push((Some(callee), callees, open.len()));
            } else if let (Some(id), lowest) = (*caller, *lowest) {
                path.pop();
                if lowest == number[id] {
                    let cycle = open.split_off(lowest - 1);
                    for &member in cycle.iter().rev() {
                        number[member] = DONE;
                        self.traits[member].is_recursive |= cycle.len() > 1;
                        self.bottom_up.push(member);
                    }
                } else if let Some((_, _, above)) = path.last_mut() {
                    *above = lowest.min(*above);
                }
            } else {
                break;
            }
        }
    }

    /// The blocks that may run very often: those of a busy function, and of loops that do not wait in each turn.
    pub fn busy_blocks(&self, id: FunctionId, function: &Function) -> Vec<Block> {
        // An error handler that goes back into a loop would hide it.
        let outline = function.warm_outline();
        let (cfg, traits) = (Cfg::new(&outline), self.traits[id]);
        let mut is_busy = SecondaryMap::with_default((traits.is_busy || traits.is_recursive) && !traits.may_wait);
        for found in loops::find(&outline, &cfg) {
            let waits_in = |block: Block| calls_in(function, block).any(|callee| self.traits[callee].may_wait);
            let always_waits = found.blocks.iter().any(|&block| waits_in(block) && found.always_runs(&cfg, block));
            found.blocks.iter().for_each(|&block| is_busy[block] = !always_waits);
        }
        cfg.order.into_iter().filter(|&block| is_busy[block]).collect()
    }
}
