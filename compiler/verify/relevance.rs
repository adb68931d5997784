//! Which data can bear on what a program does. The rest, such as a counter that is only shown, is no part of a state.
//!
//! Values, slots and globals are the nodes of a graph of dependences; where pointers lead is found with Andersen's
//! analysis. All that a branch, the controller or a property depends on is relevant.

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use super::liveness::Local;
use crate::interp::Position;
use crate::ir::{Callee, Constant, Function, FunctionId, GlobalId, Instruction, Op, Program, Terminator, Type, Value};

type Node = usize;

/// Stands for all that is relevant in itself: branches, the controller, the heap, and whatever the heap points to.
const WORLD: Node = 0;

#[derive(Clone, Default)]
struct Links {
    /// What it depends on.
    sources: Vec<Node>,
    /// The objects that it, or its content, may point to.
    targets: FxHashSet<Node>,
    /// The nodes that get its pointers.
    copies: Vec<Node>,
    /// The nodes that are loaded from, and stored to, what it points to. With `true`, pointers go along.
    loads: Vec<(Node, bool)>,
    stores: Vec<(Node, bool)>,
}

pub struct Relevance<'p> {
    program: &'p Program,
    /// A function's nodes are its result, its values and its slots. Those of the globals follow [`WORLD`].
    first_node: SecondaryMap<FunctionId, Node>,
    links: Vec<Links>,
    known_links: FxHashSet<(Node, Node, bool)>,
    /// Pointers that have reached a node and have not been passed on.
    arrivals: Vec<(Node, Node)>,
    relevant: Vec<bool>,
}

/// Gives each call of a small library routine a copy of its own. Otherwise all the variables that are handed to one
/// routine, such as RAPID's `Incr`, would seem to depend on each other.
pub fn separate_library_calls(program: &mut Program) {
    const LARGEST: usize = 100;
    const DEPTH: usize = 2;
    let is_small_library_routine = |function: &Function| {
        function.routine.is_none() && !function.parameters().is_empty() && function.instructions().count() <= LARGEST
    };
    let bodies = program.functions.iter().filter(|(_, function)| is_small_library_routine(function));
    let bodies: FxHashMap<FunctionId, Function> = bodies.map(|(id, function)| (id, function.clone())).collect();
    for function in program.functions.values_mut().filter(|function| function.routine.is_some()) {
        for _ in 0..DEPTH {
            crate::opt::inline::selected(function, |_, callee| bodies.get(&callee));
        }
    }
}

impl<'p> Relevance<'p> {
    /// `observed` are the globals that properties and rules read.
    pub fn new(program: &'p Program, observed: impl IntoIterator<Item = GlobalId>) -> Self {
        let (mut first_node, mut count) = (SecondaryMap::new(), 1 + program.globals.len());
        for (id, function) in &program.functions {
            first_node[id] = count;
            count += 1 + function.values.len() + function.slots.len();
        }
        let (links, known_links) = (vec![Links::default(); count], FxHashSet::default());
        let mut analysis = Self { program, first_node, links, known_links, arrivals: Vec::new(), relevant: Vec::new() };
        analysis.links[WORLD].loads.push((WORLD, true));
        observed.into_iter().for_each(|global| analysis.link(1 + global.index(), WORLD, false));
        program.functions.iter().for_each(|(id, function)| analysis.add_function(id, function));
        analysis.follow_pointers();
        analysis.relevant = reach(WORLD, analysis.links.len(), |node| &analysis.links[node].sources);
        analysis
    }

    fn local(&self, function: FunctionId, local: Local) -> Node {
        let index = match local {
            Local::Value(value) => value.index(),
            Local::Slot(slot) => self.program.functions[function].values.len() + slot.index(),
        };
        self.first_node[function] + 1 + index
    }

    fn value(&self, function: FunctionId, value: Value) -> Node {
        self.local(function, Local::Value(value))
    }

    pub fn is_relevant(&self, function: FunctionId, local: Local) -> bool {
        self.relevant[self.local(function, local)]
    }

    pub fn is_global_relevant(&self, global: GlobalId) -> bool {
        self.relevant[1 + global.index()]
    }

    fn add_node(&mut self) -> Node {
        self.links.push(Links::default());
        self.links.len() - 1
    }

    /// Makes `to` depend on `from`.
    fn link(&mut self, from: Node, to: Node, with_pointers: bool) {
        // A pointer out of the world leads to the world, in which all is relevant.
        let with_pointers = with_pointers && from != WORLD;
        if from != to && self.known_links.insert((from, to, with_pointers)) {
            self.links[to].sources.push(from);
            if with_pointers {
                self.links[from].copies.push(to);
                self.arrivals.extend(self.links[from].targets.iter().map(|&target| (to, target)));
            }
        }
    }

    fn follow_pointers(&mut self) {
        while let Some((node, target)) = self.arrivals.pop() {
            if !self.links[node].targets.insert(target) {
                continue;
            }
            self.arrivals.extend(self.links[node].copies.iter().map(|&copy| (copy, target)));
            for (loaded, with_pointers) in self.links[node].loads.clone() {
                self.link(target, loaded, with_pointers);
            }
            for (stored, with_pointers) in self.links[node].stores.clone() {
                self.link(stored, target, with_pointers);
            }
        }
    }

    fn load(&mut self, address: Node, into: Node, with_pointers: bool) {
        self.link(address, into, false);
        self.links[address].loads.push((into, with_pointers));
        if with_pointers {
            self.arrivals.push((into, WORLD));
        }
    }

    fn store(&mut self, address: Node, from: Node, with_pointers: bool) {
        self.links[address].stores.extend([(from, with_pointers), (address, false)]);
    }

    fn add_function(&mut self, id: FunctionId, function: &Function) {
        for (value, data) in &function.values {
            let object = match data.constant {
                Some(Constant::Global(global, _)) if !self.program.globals[global].constant => 1 + global.index(),
                Some(Constant::Slot(slot, _)) => self.local(id, Local::Slot(slot)),
                _ => continue,
            };
            self.arrivals.push((self.value(id, value), object));
        }
        for block in function.blocks.values() {
            block.instructions.iter().for_each(|instruction| self.add_instruction(id, function, instruction));
            match block.terminator {
                Terminator::Branch { condition: value, .. } | Terminator::Switch { value, .. } => {
                    self.link(self.value(id, value), WORLD, false);
                }
                Terminator::Return(Some(value)) => self.link(self.value(id, value), self.first_node[id], true),
                _ => {}
            }
            for edge in block.terminator.edges() {
                for (&argument, &parameter) in edge.arguments.iter().zip(&function.blocks[edge.to].parameters) {
                    self.link(self.value(id, argument), self.value(id, parameter), true);
                }
            }
        }
    }

    fn add_instruction(&mut self, id: FunctionId, function: &Function, instruction: &Instruction) {
        let first = self.first_node[id] + 1;
        let node = |value: Value| first + value.index();
        let may_point = |value: Value| matches!(function.type_of(value), Type::Ptr | Type::I64);
        match (&instruction.op, instruction.result) {
            (&Op::Load { address, .. }, Some(result)) => self.load(node(address), node(result), may_point(result)),
            (&Op::Store { address, value, .. }, _) => self.store(node(address), node(value), may_point(value)),
            (&Op::Copy { to, from, bytes }, _) => {
                let content = self.add_node();
                self.link(node(bytes), content, false);
                self.load(node(from), content, true);
                self.store(node(to), content, true);
            }
            (&Op::Zero { to, bytes }, _) => self.store(node(to), node(bytes), false),
            (Op::Call(Callee::Function(callee), arguments), result) => {
                for (&argument, &parameter) in arguments.iter().zip(self.program.functions[*callee].parameters()) {
                    self.link(node(argument), self.value(*callee, parameter), true);
                }
                result.into_iter().for_each(|result| self.link(self.first_node[*callee], node(result), true));
            }
            (Op::Call(Callee::Native(native), arguments), result) => {
                let (native, firmware) = (self.program.natives[*native], self.program.image.dialect.firmware());
                let text = firmware.formatters.iter().find(|(name, _)| *name == native.name).map(|it| arguments[it.1]);
                let displays = text.is_some() || firmware.displays.contains(&native.name);
                // Any other native may read and write all that it can reach from its arguments.
                let call = if displays || native.signature.pure { self.add_node() } else { WORLD };
                if call != WORLD {
                    self.links[call].loads.push((call, true));
                    self.links[call].stores.extend((!displays).then_some((call, false)));
                }
                text.into_iter().for_each(|text| self.store(node(text), call, false));
                arguments.iter().for_each(|&argument| self.link(node(argument), call, true));
                if firmware.reaches_all_data.contains(&native.name) {
                    self.arrivals.extend(self.program.globals.keys().map(|global| (WORLD, 1 + global.index())));
                }
                if let Some(result) = result {
                    self.link(call, node(result), may_point(result));
                    self.arrivals.extend(may_point(result).then_some((node(result), WORLD)));
                }
                instruction
                    .failed
                    .into_iter()
                    .filter(|_| !displays)
                    .for_each(|failed| self.link(call, node(failed), false));
            }
            (op, Some(result)) => op.for_each_operand(|value| self.link(node(value), node(result), may_point(result))),
            (_, None) => {}
        }
    }

    fn instruction(&self, at: Position) -> &'p Instruction {
        &self.program.functions[at.function].blocks[at.block].instructions[at.index as usize]
    }

    /// What a native gives back: its result, and all that its arguments point to.
    fn outputs(&self, call: Position) -> Vec<Node> {
        let instruction = self.instruction(call);
        let mut outputs: Vec<Node> =
            instruction.result.iter().map(|&result| self.value(call.function, result)).collect();
        instruction.op.for_each_operand(|value| outputs.extend(&self.links[self.value(call.function, value)].targets));
        outputs
    }

    /// Whether a reading of the clock that this native takes can bear on the program.
    pub fn is_reading_relevant(&self, call: Position) -> bool {
        match self.instruction(call).result {
            Some(result) => self.is_relevant(call.function, Local::Value(result)),
            None => self.outputs(call).iter().any(|&node| self.relevant[node]),
        }
    }

    /// The comparisons of the reading that this native returns, each with whether the reading is on the left.
    /// `None` if the program does anything else with it that matters.
    pub fn comparisons_of(&self, call: Position) -> Option<Vec<(Position, bool)>> {
        let mut dependants = vec![Vec::new(); self.links.len()];
        let comparisons: FxHashSet<Node> = self
            .all_instructions()
            .filter_map(|(at, instruction)| {
                instruction
                    .result
                    .filter(|_| matches!(instruction.op, Op::Compare(..)))
                    .map(|v| self.value(at.function, v))
            })
            .collect();
        for (node, links) in self.links.iter().enumerate().filter(|(node, _)| !comparisons.contains(node)) {
            links.sources.iter().filter(|_| self.relevant[node]).for_each(|&source| dependants[source].push(node));
        }
        let start = self.value(call.function, self.instruction(call).result?);
        let is_reading = reach(start, dependants.len(), |node| &dependants[node]);
        let mut found = Vec::new();
        for (at, instruction) in self.all_instructions() {
            let is_read = |value: Value| is_reading[self.value(at.function, value)];
            match instruction.op {
                Op::Compare(_, left, right) if is_read(left) && is_read(right) => return None,
                Op::Compare(_, left, right) if is_read(left) || is_read(right) => found.push((at, is_read(left))),
                Op::Unary(..) | Op::Binary(..) | Op::Call(Callee::Native(_), _)
                    if at != call && instruction.result.is_some_and(is_read) =>
                {
                    return None;
                }
                _ => {}
            }
        }
        (!is_reading[WORLD]).then_some(found)
    }

    fn all_instructions(&self) -> impl Iterator<Item = (Position, &'p Instruction)> + use<'p> {
        self.program.functions.iter().flat_map(|(function, data)| {
            data.blocks.iter().flat_map(move |(block, data)| {
                (0..)
                    .zip(&data.instructions)
                    .map(move |(index, instruction)| (Position { function, block, index }, instruction))
            })
        })
    }
}

fn reach<'a>(start: Node, count: usize, next: impl Fn(Node) -> &'a Vec<Node>) -> Vec<bool> {
    let (mut reached, mut open): (Vec<bool>, Vec<Node>) = (vec![false; count], vec![start]);
    while let Some(node) = open.pop() {
        if !std::mem::replace(&mut reached[node], true) {
            open.extend(next(node));
        }
    }
    reached
}
