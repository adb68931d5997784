//! Finds the states of a model, breadth first.
//!
//! The states that follow each other in no time form a layer. Only when a layer is complete does time pass: from the
//! states in which every task waits, and from those in which the tasks can poll for ever.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::ops::ControlFlow;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use taktc_runtime::exploration::Action;

use super::graph::{Edge, NodeId};
use super::model::{Clock, Model};
use super::snapshot::{Fingerprint, Snapshot, fingerprint_of};
use super::space::{Run, Space, Standing, mark};

pub struct Search<'p> {
    pub model: Model<'p>,
    start: Rc<Snapshot>,
    pub found: Found,
    /// The states of this layer in which something waits for time. The first edge of each is kept for that.
    timed: Vec<(NodeId, Clock, Snapshot)>,
    layer_start: NodeId,
    /// The states of the firmware in which the effect of each input has been tried.
    probed: FxHashSet<Fingerprint>,
}

#[derive(Default)]
pub struct Found {
    pub space: Space,
    ids: FxHashMap<Fingerprint, NodeId>,
    /// For each state, the one from which it was first reached.
    parents: Vec<NodeId>,
    /// The states that have no edges yet, in the order of their numbers.
    frontier: VecDeque<Snapshot>,
    snapshot_bytes: usize,
}

impl Found {
    /// The number of the model's present state.
    fn add(&mut self, model: &mut Model<'_>, parent: NodeId, before: Option<&Snapshot>) -> NodeId {
        let letter = model.letter();
        match self.ids.entry(model.fingerprint(letter)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                let (id, snapshot) = (*new.insert(self.space.states()), model.save(before));
                self.parents.push(parent);
                self.space.letters.push(letter);
                self.space.standings.push(model.standing());
                self.snapshot_bytes += snapshot.bytes;
                self.frontier.push_back(snapshot);
                id
            }
        }
    }

    pub fn bytes(&self) -> usize {
        let table = self.ids.capacity() * (size_of::<(Fingerprint, NodeId)>() + 3);
        self.space.bytes() + table + size_of_val(&*self.parents) + self.snapshot_bytes
    }
}

impl<'p> Search<'p> {
    pub fn new(mut model: Model<'p>) -> Self {
        let (start, found) = (model.save(None).into(), Found::default());
        let mut search = Self { model, start, found, timed: Vec::new(), layer_start: 0, probed: FxHashSet::default() };
        search.begin();
        search
    }

    fn begin(&mut self) {
        (self.found, self.timed, self.layer_start, self.probed) = Default::default();
        self.model.restore(&self.start);
        // The atoms tell the exploration which inputs they watch.
        self.model.letter();
        self.model.controller.exploration().is_refined.set(false);
        self.found.add(&mut self.model, 0, None);
    }

    /// Does a little of the work. Returns whether there is more.
    pub fn proceed(&mut self) -> bool {
        match self.found.frontier.pop_front() {
            Some(snapshot) => self.expand(snapshot),
            None => self.pass_time(),
        }
        if self.model.controller.exploration().is_refined.get() {
            self.begin();
        }
        !self.found.frontier.is_empty() || !self.timed.is_empty()
    }

    fn expand(&mut self, snapshot: Snapshot) {
        let (state, found) = (self.found.space.graph.closed_nodes(), &mut self.found);
        let mut clock = Clock::Stands;
        if found.space.standings[state as usize] != Standing::Unknown {
            self.model.restore(&snapshot);
            let mut watchers = Vec::new();
            self.model.controller.fingerprint_of_watchers(&mut watchers);
            if !watchers.is_empty() && self.probed.insert(fingerprint_of(&watchers)) {
                self.model.controller.find_watched_inputs();
                self.model.restore(&snapshot);
            }
            clock = self.model.clock();
            if clock != Clock::Stands {
                found.space.graph.add_edge(state, 0);
            } else if self.model.marks_of_state() == mark::FAIR {
                // Nothing need ever happen again.
                found.space.graph.add_edge(state, mark::FAIR);
            }
            let _ = self.model.each_successor(&snapshot, found.space.letters[state as usize], |model, _, marks| {
                let to = found.add(model, state, Some(&snapshot));
                found.space.graph.add_edge(to, marks);
                ControlFlow::<()>::Continue(())
            });
        }
        found.space.graph.close_node();
        match clock {
            Clock::Stands => found.snapshot_bytes -= snapshot.bytes,
            _ => self.timed.push((state, clock, snapshot)),
        }
    }

    fn pass_time(&mut self) {
        let (timed, graph) = (std::mem::take(&mut self.timed), &self.found.space.graph);
        let layer = std::mem::replace(&mut self.layer_start, graph.closed_nodes())..graph.closed_nodes();
        let circles = timed.iter().any(|(_, clock, _)| *clock == Clock::Waits).then(|| {
            let is_step = |_, edge: &Edge<u32>| edge.marks & mark::STEP != 0;
            let components = graph.components(layer, is_step);
            (components.bearing(graph, is_step, (mark::TASKS | mark::STEP).into()), components)
        });
        for (state, clock, snapshot) in timed {
            self.found.snapshot_bytes -= snapshot.bytes;
            if clock == Clock::Passes || circles.as_ref().is_some_and(|(polls, components)| polls[components.of(state)])
            {
                self.model.restore(&snapshot);
                let marks = self.model.marks_of_state() | mark::TIME;
                self.model.perform(&Action::Advance, self.found.space.letters[state as usize]);
                let to = self.found.add(&mut self.model, state, Some(&snapshot));
                self.found.space.graph.edges_mut(state)[0] = Edge { to, marks };
            }
        }
    }

    /// Puts the model back to its start.
    pub fn rewind(&mut self) {
        self.model.restore(&self.start);
    }

    /// The actions that follow a run with its loop taken `turns` times, and the index at which each turn begins.
    /// `None` if they do not give the run's letters, which takes states that were thought the same and are not.
    pub fn actions_of(&mut self, run: &Run, turns: usize) -> Option<(Vec<Action>, Vec<usize>)> {
        self.rewind();
        let (mut steps, mut loop_starts, mut state) = (Vec::new(), Vec::new(), 0);
        let looped = run.cycle.iter().cycle().take(turns * run.cycle.len());
        for (index, edge) in run.prefix.iter().chain(looped).enumerate() {
            if index.checked_sub(run.prefix.len()).is_some_and(|in_loop| in_loop % run.cycle.len() == 0) {
                loop_starts.push(steps.len());
            }
            if (edge.to, edge.marks) != (state, mark::FAIR) || self.model.clock() != Clock::Stands {
                // The times of an arm that never stops are rounded, so the edge may be missing on another way here.
                let action = self.take(state, edge).or_else(|| self.go_to(state).and_then(|()| self.take(state, edge)));
                steps.push((action?, edge.to));
            }
            state = edge.to;
        }
        self.rewind();
        for (action, to) in &steps {
            self.model.is_possible(action).then_some(())?;
            self.model.perform(action, self.model.letter());
            (self.model.letter() == self.found.space.letters[*to as usize]).then_some(())?;
        }
        Some((steps.into_iter().map(|(action, _)| action).collect(), loop_starts))
    }

    /// Takes an edge out of `state`, in which the model is.
    fn take(&mut self, state: NodeId, edge: &Edge<u32>) -> Option<Action> {
        let (here, letter) = (self.model.save(None), self.found.space.letters[state as usize]);
        let is_there = |model: &mut Model<'_>| self.found.ids.get(&model.fingerprint(model.letter())) == Some(&edge.to);
        if self.model.clock() != Clock::Stands && self.found.space.graph.edges(state)[0] == *edge {
            self.model.perform(&Action::Advance, letter);
            return is_there(&mut self.model).then_some(Action::Advance);
        }
        let taken = self.model.each_successor(&here, letter, |model, action, marks| {
            if marks == edge.marks && is_there(model) {
                ControlFlow::Break(action.clone())
            } else {
                ControlFlow::Continue(())
            }
        });
        taken.break_value()
    }

    /// Brings the model to `state` on the way by which the search first came there.
    fn go_to(&mut self, state: NodeId) -> Option<()> {
        let parent = |&state: &NodeId| (state != 0).then(|| self.found.parents[state as usize]);
        let way: Vec<NodeId> = std::iter::successors(Some(state), parent).collect();
        self.rewind();
        for pair in way.windows(2).rev() {
            // An edge for passing time stands first, but is found last.
            let edges = self.found.space.graph.edges(pair[1]);
            let (timed, others) = edges.split_at(usize::from(self.model.clock() != Clock::Stands));
            let edge = *others.iter().chain(timed).find(|edge| edge.to == pair[0])?;
            self.take(pair[1], &edge)?;
        }
        Some(())
    }
}
