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
    /// The states that have no edges yet, in the order of their numbers.
    frontier: VecDeque<Snapshot>,
    snapshot_bytes: usize,
}

impl Found {
    /// The number of the model's present state.
    fn add(&mut self, model: &mut Model<'_>, before: Option<&Snapshot>) -> NodeId {
        let letter = model.letter();
        match self.ids.entry(model.fingerprint(letter)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                let (id, snapshot) = (*new.insert(self.space.states()), model.save(before));
                self.space.letters.push(letter);
                self.space.standings.push(model.standing());
                self.snapshot_bytes += snapshot.bytes;
                self.frontier.push_back(snapshot);
                id
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.space.bytes() + self.ids.capacity() * (size_of::<(Fingerprint, NodeId)>() + 3) + self.snapshot_bytes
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
        self.found.add(&mut self.model, None);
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
                let to = found.add(model, Some(&snapshot));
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
                let to = self.found.add(&mut self.model, Some(&snapshot));
                self.found.space.graph.edges_mut(state)[0] = Edge { to, marks };
            }
        }
    }

    /// Puts the model back to its start.
    pub fn rewind(&mut self) {
        self.model.restore(&self.start);
    }

    /// The actions that follow a run with its loop taken `turns` times, and the index at which each turn begins.
    /// `None` only if states that were taken to be the same are not.
    pub fn actions_of(&mut self, run: &Run, turns: usize) -> Option<(Vec<Action>, Vec<usize>)> {
        self.rewind();
        let (mut actions, mut loop_starts, mut state) = (Vec::new(), Vec::new(), 0);
        let looped = run.cycle.iter().cycle().take(turns * run.cycle.len());
        for (index, edge) in run.prefix.iter().chain(looped).enumerate() {
            if index.checked_sub(run.prefix.len()).is_some_and(|in_loop| in_loop % run.cycle.len() == 0) {
                loop_starts.push(actions.len());
            }
            let (here, letter) = (self.model.save(None), self.found.space.letters[state as usize]);
            if self.model.clock() != Clock::Stands && self.found.space.graph.edges(state)[0] == *edge {
                self.model.perform(&Action::Advance, letter);
                actions.push(Action::Advance);
            } else if (edge.to, edge.marks) != (state, mark::FAIR) {
                let taken = self.model.each_successor(&here, letter, |model, action, marks| {
                    let is_it =
                        marks == edge.marks && self.found.ids.get(&model.fingerprint(model.letter())) == Some(&edge.to);
                    if is_it { ControlFlow::Break(action.clone()) } else { ControlFlow::Continue(()) }
                });
                actions.push(taken.break_value()?);
            }
            state = edge.to;
        }
        Some((actions, loop_starts))
    }
}
