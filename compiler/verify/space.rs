//! The states that a program can reach, as far as they have been found.

use super::automaton::Letter;
use super::graph::{Edge, Graph, NodeId};

/// What an edge of the state graph says of itself.
pub mod mark {
    /// Time passes, or nothing waits for it to.
    pub const TIME: u32 = 1;
    /// One bit for each task: it takes the step, or could not.
    pub const TASKS: u32 = (1 << 28) - 2;
    pub const MOST_TASKS: usize = TASKS.count_ones() as usize;
    /// A run is fair if it bears each of these again and again: no task and no timer is passed over for ever.
    pub const FAIR: u32 = TIME | TASKS;
    /// An input raises an interrupt before the task is done with the last. No fair run does so for ever, or any
    /// program with an interrupt could be starved.
    pub const STORM: u32 = 1 << 28;
    /// A ready task takes a step, in no time.
    pub const STEP: u32 = 1 << 29;
    /// A statement runs.
    pub const PROGRESS: u32 = 1 << 30;
    /// Only in a product: an atom of the property changes.
    pub const CHANGE: u32 = 1 << 31;

    pub const fn task(index: usize) -> u32 {
        2 << (index % MOST_TASKS)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Running,
    /// A task stands in an error until another resumes it.
    InRepair,
    Finished,
    Failed,
    /// Its future cannot be modelled.
    Unknown,
}

/// State 0 is the start.
#[derive(Default)]
pub struct Space {
    pub graph: Graph<u32>,
    pub letters: Vec<Letter>,
    pub standings: Vec<Standing>,
}

/// A run from the start. If it has a loop, that follows for ever.
#[derive(Clone, Debug, Default)]
pub struct Run {
    pub prefix: Vec<Edge<u32>>,
    pub cycle: Vec<Edge<u32>>,
}

impl Space {
    pub fn states(&self) -> NodeId {
        self.letters.len() as NodeId
    }

    pub fn bytes(&self) -> usize {
        self.graph.bytes() + size_of_val(&*self.letters) + size_of_val(&*self.standings)
    }

    fn standing(&self, state: NodeId) -> Standing {
        if state < self.graph.closed_nodes() { self.standings[state as usize] } else { Standing::Unknown }
    }

    /// For each state, whether an error has ended a task, or has stopped one that nothing can resume.
    pub fn errors(&self) -> Vec<bool> {
        let mut errors: Vec<bool> = self.standings.iter().map(|&standing| standing == Standing::Failed).collect();
        if self.standings.contains(&Standing::InRepair) {
            let is_repaired = self.graph.leads_to(self.states(), |state| self.standing(state) != Standing::InRepair);
            errors.iter_mut().zip(is_repaired).for_each(|(is_error, is_repaired)| *is_error |= !is_repaired);
        }
        errors
    }

    /// For each state, whether every task waits and no statement will ever run again, whatever the inputs do, though
    /// the program has not ended.
    pub fn deadlocks(&self) -> Vec<bool> {
        let bears = |state: NodeId, mark: u32| self.graph.edges(state).iter().any(|edge| edge.marks & mark != 0);
        let is_alive = |state| self.standing(state) != Standing::Running || bears(state, mark::PROGRESS);
        let leads_on = self.graph.leads_to(self.states(), is_alive);
        (0..).zip(leads_on).map(|(state, leads_on)| !leads_on && !bears(state, mark::STEP)).collect()
    }
}
