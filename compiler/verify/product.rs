//! Looks for a fair run of the program that an automaton accepts.
//!
//! The automaton reads a letter only when one of its atoms changes; a run in which none changes any more ends in the
//! same letter for ever. So `X` means "after the next change", and does not depend on how a program is cut into steps.

use rustc_hash::FxHashMap;

use super::automaton::{self, Automaton, TooLarge};
use super::graph::{Edge, Graph, NodeId};
use super::space::{Run, Space, mark};

const CHANGE: u64 = mark::CHANGE as u64;
const UNSET: NodeId = NodeId::MAX;

/// An edge has the marks of the program's edge, and above them those of the automaton's transition.
struct Product {
    graph: Graph<u64>,
    /// The program's state, and the automaton's after it has read that state's letter.
    nodes: Vec<(NodeId, automaton::StateId)>,
    /// Most states meet only one state of the automaton, and need no table.
    first_node: Vec<NodeId>,
    further_nodes: FxHashMap<(NodeId, automaton::StateId), NodeId>,
    starts: Vec<NodeId>,
}

/// The shortest beginning after which the automaton accepts whatever follows, or else a run with a loop.
pub fn accepted_run(space: &Space, automaton: &mut Automaton, most_bytes: usize) -> Result<Option<Run>, TooLarge> {
    let mut product = Product {
        graph: Graph::default(),
        nodes: Vec::new(),
        first_node: vec![UNSET; space.letters.len()],
        further_nodes: FxHashMap::default(),
        starts: Vec::new(),
    };
    for &(state, _) in &*automaton.transitions(Automaton::START, space.letters[0])? {
        let start = product.node(0, state);
        product.starts.push(start);
    }
    while let Some(&(state, demands)) = product.nodes.get(product.graph.closed_nodes() as usize) {
        if automaton.is_satisfied(demands) {
            let goal = product.graph.closed_nodes();
            let way = product.graph.shortest_way_to(&product.starts, |node| node == goal);
            return Ok(way.map(|(_, prefix)| product.run(&prefix, &[])));
        }
        product.expand(space, automaton, state, demands)?;
        if product.graph.bytes() + 32 * product.nodes.len() > most_bytes {
            return Err(TooLarge);
        }
    }
    let is_content = |node: NodeId| {
        let (state, demands) = product.nodes[node as usize];
        automaton.accepts_constant(demands, space.letters[state as usize])
    };
    let contents: Vec<bool> = (0..product.graph.closed_nodes()).map(is_content).collect();
    let unchanging = product.lasso(|from, edge| edge.marks & CHANGE == 0 && contents[from as usize], mark::FAIR.into());
    let changing = product.lasso(|_, _| true, u64::from(mark::FAIR) | CHANGE | u64::from(automaton.all_marks()) << 32);
    Ok(unchanging.into_iter().chain(changing).min_by_key(|run| run.prefix.len() + run.cycle.len()))
}

impl Product {
    fn node(&mut self, state: NodeId, demands: automaton::StateId) -> NodeId {
        let (new, first) = (self.nodes.len() as NodeId, &mut self.first_node[state as usize]);
        let node = match *first {
            UNSET => {
                *first = new;
                new
            }
            known if self.nodes[known as usize].1 == demands => known,
            _ => *self.further_nodes.entry((state, demands)).or_insert(new),
        };
        if node == new {
            self.nodes.push((state, demands));
        }
        node
    }

    fn expand(
        &mut self,
        space: &Space,
        automaton: &mut Automaton,
        state: NodeId,
        demands: automaton::StateId,
    ) -> Result<(), TooLarge> {
        for edge in space.graph.edges(state) {
            let letter = space.letters[edge.to as usize];
            if (letter ^ space.letters[state as usize]) & automaton.alphabet == 0 {
                let to = self.node(edge.to, demands);
                self.graph.add_edge(to, edge.marks.into());
                continue;
            }
            for &(next, marks) in &*automaton.transitions(demands, letter)? {
                let to = self.node(edge.to, next);
                self.graph.add_edge(to, u64::from(edge.marks) | CHANGE | u64::from(marks) << 32);
            }
        }
        self.graph.close_node();
        Ok(())
    }

    /// A run into a loop of `usable` edges that bears all the `required` marks.
    fn lasso(&self, usable: impl Fn(NodeId, &Edge<u64>) -> bool, required: u64) -> Option<Run> {
        let usable = |from, edge: &Edge<u64>| edge.marks & u64::from(mark::STORM) == 0 && usable(from, edge);
        let components = self.graph.components(0..self.graph.closed_nodes(), usable);
        let accepting = components.bearing(&self.graph, usable, required);
        accepting.contains(&true).then_some(())?;
        let (start, prefix) = self.graph.shortest_way_to(&self.starts, |node| accepting[components.of(node)])?;
        let entry = prefix.last().map_or(start, |edge| edge.to);
        let inside = |from: NodeId, edge: &Edge<u64>| components.joins(entry, edge.to) && usable(from, edge);
        let (mut cycle, mut here, mut missing) = (Vec::new(), entry, required);
        while missing != 0 || here != entry {
            let wanted = |edge: &Edge<u64>| if missing == 0 { edge.to == entry } else { edge.marks & missing != 0 };
            for edge in self.graph.shortest_way(&[here], inside, wanted)?.1 {
                (here, missing) = (edge.to, missing & !edge.marks);
                cycle.push(edge);
            }
        }
        Some(self.run(&prefix, &cycle))
    }

    fn run(&self, prefix: &[Edge<u64>], cycle: &[Edge<u64>]) -> Run {
        let of_program =
            |edge: &Edge<u64>| Edge { to: self.nodes[edge.to as usize].0, marks: edge.marks as u32 & !mark::CHANGE };
        Run { prefix: prefix.iter().map(of_program).collect(), cycle: cycle.iter().map(of_program).collect() }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use taktc_runtime::cell::{Atom, Formula, Operand};

    use super::*;
    use crate::verify::space::Standing;

    fn atoms() -> Vec<Atom> {
        ["a", "b", "c"].map(|name| Atom::Holds(Operand::Name(name.into()))).into()
    }

    fn formulas() -> impl Strategy<Value = Formula> {
        prop::sample::select(atoms()).prop_map(Formula::Atom).prop_recursive(5, 24, 2, |inner| {
            let boxed = || inner.clone().prop_map(Box::new);
            prop_oneof![
                boxed().prop_map(Formula::Not),
                boxed().prop_map(Formula::Always),
                boxed().prop_map(Formula::Eventually),
                boxed().prop_map(Formula::Next),
                (boxed(), boxed()).prop_map(|(left, right)| Formula::Until(left, right)),
                prop::collection::vec(inner.clone(), 2).prop_map(Formula::All),
                prop::collection::vec(inner.clone(), 2).prop_map(Formula::Any),
            ]
        })
    }

    /// The meaning of a formula at a position of an endless trace, straight from the definition.
    fn holds(formula: &Formula, trace: &[u64], loop_start: usize, at: usize) -> bool {
        let after = |position: usize| if position + 1 == trace.len() { loop_start } else { position + 1 };
        let mut future = std::iter::successors(Some(at), |&position| Some(after(position))).take(trace.len());
        let holds_at = |formula: &Formula, position: usize| holds(formula, trace, loop_start, position);
        match formula {
            Formula::Atom(atom) => trace[at] >> atoms().iter().position(|known| known == atom).unwrap() & 1 == 1,
            Formula::Not(inner) => !holds_at(inner, at),
            Formula::All(parts) => parts.iter().all(|part| holds_at(part, at)),
            Formula::Any(parts) => parts.iter().any(|part| holds_at(part, at)),
            Formula::Always(inner) => future.all(|position| holds_at(inner, position)),
            Formula::Eventually(inner) => future.any(|position| holds_at(inner, position)),
            Formula::Next(inner) => holds_at(inner, future.find(|&next| trace[next] != trace[at]).unwrap_or(at)),
            Formula::Until(left, right) => future
                .find(|&position| holds_at(right, position) || !holds_at(left, position))
                .is_some_and(|position| holds_at(right, position)),
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn the_automaton_accepts_the_traces_that_satisfy_its_formula(
            formula in formulas(),
            trace in prop::collection::vec(0..8u64, 1..8),
            loop_start in any::<prop::sample::Index>(),
        ) {
            let loop_start = loop_start.index(trace.len());
            let mut automaton = Automaton::new(&formula, &atoms()).unwrap();
            let mut space = Space { letters: trace.clone(), standings: vec![Standing::Running; trace.len()], ..Space::default() };
            for next in (1..trace.len()).chain([loop_start]) {
                space.graph.add_edge(next as NodeId, mark::FAIR);
                space.graph.close_node();
            }
            let seen: Vec<u64> = trace.iter().map(|letter| letter & automaton.alphabet).collect();
            let accepted = accepted_run(&space, &mut automaton, usize::MAX).unwrap().is_some();
            prop_assert_eq!(accepted, holds(&formula, &seen, loop_start, 0));
        }
    }
}
