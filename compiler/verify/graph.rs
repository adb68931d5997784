//! Graphs whose edges bear marks, and the searches on them.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashMap;

pub type NodeId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge<M> {
    pub to: NodeId,
    pub marks: M,
}

/// Nodes get their edges in the order of their numbers. One that has not had its turn has none.
#[derive(Default)]
pub struct Graph<M> {
    ends: Vec<u32>,
    edges: Vec<Edge<M>>,
}

impl<M: Copy> Graph<M> {
    /// Adds an edge to the node whose turn it is.
    pub fn add_edge(&mut self, to: NodeId, marks: M) {
        self.edges.push(Edge { to, marks });
    }

    pub fn close_node(&mut self) {
        self.ends.push(self.edges.len() as u32);
    }

    /// How many nodes have all their edges.
    pub fn closed_nodes(&self) -> NodeId {
        self.ends.len() as NodeId
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.ends) + size_of_val(&*self.edges)
    }

    fn span(&self, node: NodeId) -> Range<usize> {
        let Some(&end) = self.ends.get(node as usize) else { return 0..0 };
        node.checked_sub(1).map_or(0, |before| self.ends[before as usize] as usize)..end as usize
    }

    pub fn edges(&self, node: NodeId) -> &[Edge<M>] {
        &self.edges[self.span(node)]
    }

    pub fn edges_mut(&mut self, node: NodeId) -> &mut [Edge<M>] {
        let span = self.span(node);
        &mut self.edges[span]
    }

    /// The strongly connected components of `nodes` along the `usable` edges among them, by Pearce's variant of
    /// Tarjan's algorithm. An edge never leads to a component with a lower number.
    pub fn components(&self, nodes: Range<NodeId>, usable: impl Fn(NodeId, &Edge<M>) -> bool) -> Components {
        // A node's rank is 0 before its visit, then its lowest link, and at last its component, counted down from above.
        let mut rank = vec![0u32; nodes.len()];
        let (mut next_visit, mut next_component) = (1, u32::MAX);
        let mut path: Vec<(NodeId, u32, u32)> = Vec::new();
        let mut pending: Vec<NodeId> = Vec::new();
        let at = |node: NodeId| (node - nodes.start) as usize;
        for root in nodes.clone() {
            let mut entering = (rank[at(root)] == 0).then_some(root);
            loop {
                if let Some(node) = entering.take() {
                    rank[at(node)] = next_visit;
                    path.push((node, next_visit, 0));
                    next_visit += 1;
                }
                let Some(&mut (node, visit, ref mut followed)) = path.last_mut() else { break };
                if let Some(edge) = self.edges(node).get(*followed as usize) {
                    if nodes.contains(&edge.to) && usable(node, edge) {
                        entering = (rank[at(edge.to)] == 0).then_some(edge.to);
                        if entering.is_some() {
                            continue;
                        }
                        rank[at(node)] = rank[at(node)].min(rank[at(edge.to)]);
                    }
                    *followed += 1;
                    continue;
                }
                path.pop();
                pending.push(node);
                if rank[at(node)] == visit {
                    while let Some(member) = pending.pop_if(|member| rank[at(*member)] >= visit) {
                        rank[at(member)] = next_component;
                    }
                    next_component -= 1;
                }
            }
        }
        rank.iter_mut().for_each(|component| *component -= next_component + 1);
        Components { first: nodes.start, count: (u32::MAX - next_component) as usize, of: rank }
    }

    /// A shortest way of at least one `usable` edge from any of `starts` that ends with a `wanted` edge.
    pub fn shortest_way(
        &self,
        starts: &[NodeId],
        usable: impl Fn(NodeId, &Edge<M>) -> bool,
        wanted: impl Fn(&Edge<M>) -> bool,
    ) -> Option<(NodeId, Vec<Edge<M>>)> {
        let mut reached_by: FxHashMap<NodeId, Option<(NodeId, M)>> = starts.iter().map(|&node| (node, None)).collect();
        let mut queue: VecDeque<NodeId> = starts.iter().copied().collect();
        while let Some(mut node) = queue.pop_front() {
            for edge in self.edges(node) {
                if !usable(node, edge) {
                    continue;
                }
                if wanted(edge) {
                    let mut way = vec![*edge];
                    while let Some((from, marks)) = reached_by[&node] {
                        way.push(Edge { to: std::mem::replace(&mut node, from), marks });
                    }
                    way.reverse();
                    return Some((node, way));
                }
                reached_by.entry(edge.to).or_insert_with(|| {
                    queue.push_back(edge.to);
                    Some((node, edge.marks))
                });
            }
        }
        None
    }

    /// A shortest way, perhaps of no edge, from any of `starts` to a `wanted` node.
    pub fn shortest_way_to(
        &self,
        starts: &[NodeId],
        wanted: impl Fn(NodeId) -> bool,
    ) -> Option<(NodeId, Vec<Edge<M>>)> {
        let at_once = starts.iter().find(|&&start| wanted(start)).map(|&start| (start, Vec::new()));
        at_once.or_else(|| self.shortest_way(starts, |_, _| true, |edge| wanted(edge.to)))
    }

    /// For each of the first `count` nodes, whether a way leads from it to a `wanted` one.
    pub fn leads_to(&self, count: NodeId, wanted: impl Fn(NodeId) -> bool) -> Vec<bool> {
        let components = self.components(0..count, |_, _| true);
        let mut order: Vec<NodeId> = (0..count).collect();
        order.sort_unstable_by_key(|&node| std::cmp::Reverse(components.of(node)));
        let mut leads = vec![false; components.count];
        for node in order {
            leads[components.of(node)] |=
                wanted(node) || self.edges(node).iter().any(|edge| leads[components.of(edge.to)]);
        }
        (0..count).map(|node| leads[components.of(node)]).collect()
    }
}

pub struct Components {
    first: NodeId,
    count: usize,
    of: Vec<u32>,
}

impl Components {
    pub fn of(&self, node: NodeId) -> usize {
        self.of[(node - self.first) as usize] as usize
    }

    pub fn joins(&self, a: NodeId, b: NodeId) -> bool {
        let component = |node: NodeId| self.of.get(node.wrapping_sub(self.first) as usize);
        component(a).is_some() && component(a) == component(b)
    }

    /// For each component, whether the `usable` edges inside it bear all the `required` marks between them.
    pub fn bearing<M: Copy + Into<u64>>(
        &self,
        graph: &Graph<M>,
        usable: impl Fn(NodeId, &Edge<M>) -> bool,
        required: u64,
    ) -> Vec<bool> {
        let mut marks = vec![0; self.count];
        for node in (self.first..).take(self.of.len()) {
            let inside = graph.edges(node).iter().filter(|edge| self.joins(node, edge.to) && usable(node, edge));
            marks[self.of(node)] |= inside.fold(0, |all, edge| all | edge.marks.into());
        }
        marks.into_iter().map(|marks| marks & required == required).collect()
    }
}
