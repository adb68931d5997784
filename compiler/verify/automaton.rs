//! From an LTL formula to a generalised Büchi automaton, by the tableau of Gerth, Peled, Vardi and Wolper.
//!
//! A state is the set of formulas that the rest of the run must satisfy. Transitions are made on demand, for the letters
//! that occur. Each `U` has a mark, which the transitions bear that do not put its goal off; an accepted run passes
//! each mark again and again.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use taktc_runtime::cell::{Atom, Formula};

/// Bit `n` says whether atom `n` holds.
pub type Letter = u64;
pub type StateId = u32;
/// A transition's target and its marks.
pub type Transition = (StateId, u32);
type NodeId = usize;

/// More ways than this to meet one state's demands would take too long to follow.
const MOST_WAYS: usize = 20_000;

/// A formula with its negations moved in to the atoms.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Constant(bool),
    Literal {
        atom: u32,
        holds: bool,
    },
    And(NodeId, NodeId),
    Or(NodeId, NodeId),
    Next(NodeId),
    Until(NodeId, NodeId),
    /// The second holds up to and including the moment at which the first does, or for ever.
    Release(NodeId, NodeId),
}

/// The formula has too many temporal operators.
#[derive(Debug)]
pub struct TooLarge;

#[derive(Default)]
pub struct Automaton {
    nodes: Vec<Node>,
    /// The nodes that are `Until`, by their marks.
    untils: Vec<NodeId>,
    states: Vec<BTreeSet<NodeId>>,
    state_ids: FxHashMap<BTreeSet<NodeId>, StateId>,
    transitions: FxHashMap<(StateId, Letter), Rc<[Transition]>>,
    /// The atoms that it looks at.
    pub alphabet: Letter,
}

/// One way to meet a state's demands, as far as it has been worked out.
#[derive(Clone, Default)]
struct Way {
    open: Vec<NodeId>,
    met: BTreeSet<NodeId>,
    next: BTreeSet<NodeId>,
    put_off: u32,
}

impl Automaton {
    pub const START: StateId = 0;

    /// Accepts the runs that satisfy `formula`. `atoms` lists all of its atoms, and at most 64.
    pub fn new(formula: &Formula, atoms: &[Atom]) -> Result<Self, TooLarge> {
        let mut automaton = Self::default();
        let root = automaton.add_formula(formula, true, atoms);
        automaton.state([root].into());
        if automaton.untils.len() > u32::BITS as usize { Err(TooLarge) } else { Ok(automaton) }
    }

    fn add(&mut self, node: Node) -> NodeId {
        self.nodes.iter().position(|&known| known == node).unwrap_or_else(|| {
            self.untils.extend(matches!(node, Node::Until(..)).then_some(self.nodes.len()));
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    fn add_formula(&mut self, formula: &Formula, holds: bool, atoms: &[Atom]) -> NodeId {
        let node = match formula {
            Formula::Atom(atom) => {
                let atom = atoms.iter().position(|known| known == atom).expect("every atom is listed") as u32;
                self.alphabet |= 1 << atom;
                Node::Literal { atom, holds }
            }
            Formula::Not(inner) => return self.add_formula(inner, !holds, atoms),
            Formula::All(parts) | Formula::Any(parts) => {
                let is_conjunction = matches!(formula, Formula::All(_)) == holds;
                let join = if is_conjunction { Node::And } else { Node::Or };
                let parts: Vec<NodeId> = parts.iter().map(|part| self.add_formula(part, holds, atoms)).collect();
                let joined = parts.into_iter().reduce(|left, right| self.add(join(left, right)));
                return joined.unwrap_or_else(|| self.add(Node::Constant(is_conjunction)));
            }
            Formula::Next(inner) => Node::Next(self.add_formula(inner, holds, atoms)),
            Formula::Always(inner) | Formula::Eventually(inner) => {
                let is_eventual = matches!(formula, Formula::Eventually(_)) == holds;
                let (left, right) = (self.add(Node::Constant(is_eventual)), self.add_formula(inner, holds, atoms));
                if is_eventual { Node::Until(left, right) } else { Node::Release(left, right) }
            }
            Formula::Until(left, right) => {
                let (left, right) = (self.add_formula(left, holds, atoms), self.add_formula(right, holds, atoms));
                if holds { Node::Until(left, right) } else { Node::Release(left, right) }
            }
        };
        self.add(node)
    }

    fn state(&mut self, demands: BTreeSet<NodeId>) -> StateId {
        *self.state_ids.entry(demands).or_insert_with_key(|demands| {
            self.states.push(demands.clone());
            self.states.len() as StateId - 1
        })
    }

    pub fn all_marks(&self) -> u32 {
        ((1u64 << self.untils.len()) - 1) as u32
    }

    /// Whether it accepts whatever follows.
    pub fn is_satisfied(&self, state: StateId) -> bool {
        self.states[state as usize].is_empty()
    }

    pub fn transitions(&mut self, state: StateId, letter: Letter) -> Result<Rc<[Transition]>, TooLarge> {
        let key = (state, letter & self.alphabet);
        if let Some(known) = self.transitions.get(&key) {
            return Ok(known.clone());
        }
        let ways = self.ways(state, letter)?;
        // A way that leaves more to do and puts more off than another accepts no run that the other does not.
        let covers = |better: &(BTreeSet<NodeId>, u32), worse: &(BTreeSet<NodeId>, u32)| {
            better != worse && better.0.is_subset(&worse.0) && better.1 & !worse.1 == 0
        };
        let best = ways.iter().filter(|way| !ways.iter().any(|other| covers(other, way)));
        let transitions: Rc<[Transition]> =
            best.map(|(next, put_off)| (self.state(next.clone()), self.all_marks() & !put_off)).collect();
        self.transitions.insert(key, transitions.clone());
        Ok(transitions)
    }

    /// What each way leaves for the next moment, and the marks of the goals that it puts off.
    fn ways(&self, state: StateId, letter: Letter) -> Result<BTreeSet<(BTreeSet<NodeId>, u32)>, TooLarge> {
        let mut ways = vec![Way { open: self.states[state as usize].iter().copied().collect(), ..Way::default() }];
        let mut complete = BTreeSet::new();
        for _ in 0..MOST_WAYS {
            let Some(mut way) = ways.pop() else { return Ok(complete) };
            if self.work_out(&mut way, letter, &mut ways) {
                complete.insert((way.next, way.put_off));
            }
        }
        Err(TooLarge)
    }

    /// Follows one way to its end, and leaves the turnings that it does not take in `others`. False if it is barred.
    fn work_out(&self, way: &mut Way, letter: Letter, others: &mut Vec<Way>) -> bool {
        while let Some(id) = way.open.pop() {
            if !way.met.insert(id) {
                continue;
            }
            match (self.truth(id, letter), self.nodes[id]) {
                (Some(true), _) => {}
                (Some(false), _) | (None, Node::Constant(_) | Node::Literal { .. }) => return false,
                (None, Node::And(left, right)) => way.open.extend([left, right]),
                (None, Node::Next(inner)) => drop(way.next.insert(inner)),
                (None, Node::Or(left, right)) => {
                    self.branch_off(way, right, letter, others);
                    way.open.push(left);
                }
                (None, Node::Until(left, right)) => {
                    self.branch_off(way, right, letter, others);
                    way.open.push(left);
                    way.next.insert(id);
                    way.put_off |= 1 << self.untils.iter().take_while(|&&until| until != id).count();
                }
                (None, Node::Release(left, right)) => {
                    way.open.push(right);
                    self.branch_off(way, left, letter, others);
                    way.next.insert(id);
                }
            }
        }
        true
    }

    fn branch_off(&self, way: &Way, demand: NodeId, letter: Letter, others: &mut Vec<Way>) {
        if self.truth(demand, letter) != Some(false) {
            let mut other = way.clone();
            other.open.push(demand);
            others.push(other);
        }
    }

    /// The truth of a formula, where the present letter settles it.
    fn truth(&self, id: NodeId, letter: Letter) -> Option<bool> {
        match self.nodes[id] {
            Node::Constant(truth) => Some(truth),
            Node::Literal { atom, holds } => Some((letter >> atom & 1 == 1) == holds),
            Node::And(left, right) | Node::Or(left, right) => {
                let decisive = matches!(self.nodes[id], Node::Or(..));
                let truths = [left, right].map(|part| self.truth(part, letter));
                if truths.contains(&Some(decisive)) { Some(decisive) } else { truths[0].and(truths[1]) }
            }
            Node::Until(_, right) => self.truth(right, letter).filter(|&truth| truth),
            Node::Release(_, right) => self.truth(right, letter).filter(|&truth| !truth),
            Node::Next(_) => None,
        }
    }

    /// Whether the same letter for ever satisfies what `state` demands.
    pub fn accepts_constant(&self, state: StateId, letter: Letter) -> bool {
        self.states[state as usize].iter().all(|&id| self.truth_for_ever(id, letter))
    }

    fn truth_for_ever(&self, id: NodeId, letter: Letter) -> bool {
        match self.nodes[id] {
            Node::Constant(_) | Node::Literal { .. } => self.truth(id, letter) == Some(true),
            Node::And(left, right) => self.truth_for_ever(left, letter) && self.truth_for_ever(right, letter),
            Node::Or(left, right) => self.truth_for_ever(left, letter) || self.truth_for_ever(right, letter),
            Node::Next(inner) | Node::Until(_, inner) | Node::Release(_, inner) => self.truth_for_ever(inner, letter),
        }
    }
}
