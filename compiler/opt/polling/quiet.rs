//! Finds the ways round a loop, and through the functions that it calls, on which nothing need change.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use taktc_runtime::controller::polling::PollingNatives;
use taktc_runtime::report::probes::MARGINS;

use super::clocks::{self, ClockTest};
use crate::ir::cfg::Cfg;
use crate::ir::{
    BinaryOp, Block, Callee, Constant, Definitions, Function, FunctionId, GlobalId, Op, Program, Slot, Terminator,
    Type, Value,
};
use crate::opt::analysis::alias::{Escaped, Object, object};
use crate::opt::analysis::calls::CallGraph;
use crate::opt::analysis::loops::{self, Loop};

/// An instruction, by its index in its block.
pub type Position = (Block, usize);

/// The quiet part of a function.
#[derive(Default)]
pub struct Part {
    pub blocks: BTreeSet<Block>,
    pub edges: FxHashSet<(Block, Block)>,
    /// They change nothing if they store what is there.
    pub compared_stores: FxHashSet<Position>,
    pub clock_tests: FxHashMap<Position, ClockTest>,
}

impl Part {
    fn absorb(&mut self, other: Self) {
        self.blocks.extend(other.blocks);
        self.edges.extend(other.edges);
        self.compared_stores.extend(other.compared_stores);
        self.clock_tests.extend(other.clock_tests);
    }

    pub fn ops<'f>(&self, function: &'f Function) -> impl Iterator<Item = &'f Op> {
        self.blocks.iter().flat_map(|&block| &function.blocks[block].instructions).map(|instruction| &instruction.op)
    }

    fn callees(&self, function: &Function) -> Vec<FunctionId> {
        let callee = |op: &Op| if let Op::Call(Callee::Function(callee), _) = *op { Some(callee) } else { None };
        self.ops(function).filter_map(callee).collect()
    }
}

pub struct PollingLoop {
    pub header: Block,
    /// Those in its quiet part.
    pub latches: Vec<Block>,
    /// If not, it may be a computation, which nothing must slow down.
    pub calls_runtime: bool,
    /// The indexes of the header's parameters that must come round unchanged.
    pub compared_parameters: Vec<usize>,
    /// Whether it leaves readings of a clock in global data.
    pub shows_clock: bool,
}

pub struct Survey<'a> {
    pub program: &'a Program,
    pub natives: &'static PollingNatives,
    pub escaped: Escaped,
    /// What a timed program stores here is for the report alone.
    pub margins: Option<GlobalId>,
    /// Of each function that a call can pass through quietly.
    passages: BTreeMap<FunctionId, Part>,
    /// Whether that passage looks at the controller or waits.
    looks: SecondaryMap<FunctionId, bool>,
    /// Of each function that has polling loops.
    found: BTreeMap<FunctionId, (Part, Vec<PollingLoop>)>,
}

/// One function, with its loops as they are without the ways back from error handlers.
struct Scope<'a> {
    survey: &'a Survey<'a>,
    function: &'a Function,
    definitions: Definitions,
    cfg: Cfg,
    /// Whether a block's innermost loop, or else its function, looks at the controller.
    is_looking: SecondaryMap<Block, bool>,
}

impl<'a> Survey<'a> {
    pub fn new(program: &'a Program, calls: &CallGraph) -> Self {
        let mut survey = Self {
            program,
            natives: &program.image.dialect.firmware().polling,
            escaped: Escaped::find(program),
            margins: program.names.iter().rfind(|name| name.name == MARGINS).map(|name| name.global),
            passages: BTreeMap::new(),
            looks: SecondaryMap::new(),
            found: BTreeMap::new(),
        };
        // The runtime sees for itself when an interrupt routine runs.
        survey.passages.insert(program.yield_function, Part::default());
        survey.looks[program.yield_function] = true;
        for &id in calls.bottom_up.iter().filter(|&&id| id != program.yield_function) {
            survey.study(id, calls.traits[id].is_recursive);
        }
        survey
    }

    fn study(&mut self, id: FunctionId, is_recursive: bool) {
        let function = &self.program.functions[id];
        let outline = function.warm_outline();
        let cfg = Cfg::new(&outline);
        let loops = loops::find(&outline, &cfg);
        let looks = |&block: &Block| function.blocks[block].instructions.iter().any(|it| self.looks(&it.op));
        let mut is_looking = SecondaryMap::with_default(cfg.order.iter().any(looks));
        for found in &loops {
            let looks = found.blocks.iter().any(looks);
            found.blocks.iter().for_each(|&block| is_looking[block] = looks);
        }
        let scope = Scope { survey: self, function, definitions: Definitions::new(function), cfg, is_looking };
        let (mut all, mut polling) = (Part::default(), Vec::new());
        for (part, found) in loops.iter().filter_map(|found| scope.polling_loop(found)) {
            all.absorb(part);
            polling.push(found);
        }
        // A task that polls in a function must set the flag when it leaves that, so no call passes through it quietly.
        if !polling.is_empty() {
            self.found.insert(id, (all, polling));
        } else if let Some(passage) = Some(&scope).filter(|_| !is_recursive).and_then(Scope::passage) {
            let looks = passage.ops(function).any(|op| self.looks(op));
            self.looks[id] = looks;
            self.passages.insert(id, passage);
        }
    }

    fn looks(&self, op: &Op) -> bool {
        match *op {
            Op::Call(Callee::Function(callee), _) => self.looks[callee],
            Op::Call(Callee::Native(native), _) => {
                let native = self.program.natives[native];
                !native.signature.pure && self.natives.is_harmless(native.name) || self.clock_rate(op).is_some()
            }
            _ => false,
        }
    }

    /// What the clock that `op` reads counts in a second.
    pub fn clock_rate(&self, op: &Op) -> Option<f64> {
        let Op::Call(Callee::Native(native), _) = *op else { return None };
        self.natives.clocks.iter().find(|(name, _)| *name == self.program.natives[native].name).map(|&(_, rate)| rate)
    }

    /// All the functions that a quiet part passes through.
    pub fn passed_through(
        &self,
        function: &Function,
        part: &Part,
    ) -> impl Iterator<Item = (FunctionId, &Part)> + use<'_> {
        let (mut pending, mut seen) = (part.callees(function), BTreeSet::new());
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                pending.extend(self.passages[&id].callees(&self.program.functions[id]));
            }
        }
        seen.into_iter().map(|id| (id, &self.passages[&id]))
    }

    /// The functions that need probes.
    pub fn parts(mut self) -> BTreeMap<FunctionId, (Part, Vec<PollingLoop>)> {
        let passed =
            |(&id, (part, _)): (&FunctionId, &(Part, _))| self.passed_through(&self.program.functions[id], part);
        let passed: BTreeSet<FunctionId> = self.found.iter().flat_map(passed).map(|(id, _)| id).collect();
        let passages = self.passages.into_iter().filter(|(id, _)| passed.contains(id));
        self.found.extend(passages.map(|(id, part)| (id, (part, Vec::new()))));
        self.found
    }
}

/// What may be in a quiet part.
struct Rules<'a> {
    blocks: &'a [Block],
    /// The slots that matter outside.
    lasting: FxHashSet<Slot>,
    changing_edges: FxHashSet<(Block, Block)>,
    may_read_clocks: bool,
}

impl Scope<'_> {
    fn passage(&self) -> Option<Part> {
        let (lasting, changing_edges) = Default::default();
        let rules = Rules { blocks: &self.cfg.order, lasting, changing_edges, may_read_clocks: false };
        self.part(&rules, |block| matches!(self.function.blocks[block].terminator, Terminator::Return(_)))
    }

    fn polling_loop(&self, found: &Loop) -> Option<(Part, PollingLoop)> {
        let (function, header) = (self.function, found.header);
        let parameters = &function.blocks[header].parameters;
        let counts = |(index, &parameter): (usize, &Value)| {
            let next = found.argument(function, &found.latches, index).and_then(|next| self.definitions.get(next));
            matches!(next, Some(&Op::Binary(BinaryOp::Add, same, _)) if same == parameter)
        };
        if parameters.iter().enumerate().any(counts) {
            return None;
        }
        let calls_runtime = self.is_looking[header];
        let mut rules = Rules {
            blocks: &found.blocks,
            lasting: self.slots_used_outside(found),
            changing_edges: if calls_runtime { FxHashSet::default() } else { self.changing_edges(found) },
            may_read_clocks: true,
        };
        let is_latch = |block| found.latches.contains(&block);
        let mut part = self.part(&rules, is_latch)?;
        let readings = match clocks::follow(self.survey, function, header, &mut part) {
            Some(readings) => readings,
            None => {
                rules.may_read_clocks = false;
                part = self.part(&rules, is_latch)?;
                clocks::Readings::default()
            }
        };
        // A loop without statements is a wait, and costs nothing unless it is tested again and again for a clock.
        if part.clock_tests.is_empty() && !part.ops(function).any(|op| matches!(op, Op::Charge(_))) {
            return None;
        }
        let polling = PollingLoop {
            header,
            latches: found.latches.iter().copied().filter(|&latch| part.edges.contains(&(latch, header))).collect(),
            calls_runtime,
            compared_parameters: (0..parameters.len()).filter(|&index| !readings.has(parameters[index])).collect(),
            shows_clock: readings.are_shown(),
        };
        Some((part, polling)).filter(|(_, polling)| !polling.latches.is_empty())
    }

    /// A variable gets its first value before the loop, so the other slots are temporaries of one turn.
    fn slots_used_outside(&self, found: &Loop) -> FxHashSet<Slot> {
        let mut slots = FxHashSet::default();
        for &block in self.cfg.order.iter().filter(|&&block| !found.contains(block)) {
            self.function.blocks[block]
                .for_each_operand(|value| slots.extend(self.function.slot_of(value).map(|at| at.0)));
        }
        slots
    }

    /// The edges on which a variable of the loop gets a new value.
    fn changing_edges(&self, found: &Loop) -> FxHashSet<(Block, Block)> {
        let blocks = &self.function.blocks;
        let mut homes: FxHashMap<Value, Position> = FxHashMap::default();
        for &block in &found.blocks[1..] {
            homes.extend(blocks[block].parameters.iter().enumerate().map(|(index, &value)| (value, (block, index))));
        }
        let mut changing = FxHashSet::default();
        for (index, &variable) in blocks[found.header].parameters.iter().enumerate() {
            let (mut pending, mut seen) = (vec![(found.header, index)], FxHashSet::from_iter([variable]));
            while let Some((to, index)) = pending.pop() {
                for &from in self.cfg.predecessors[to].iter().filter(|&&from| found.contains(from)) {
                    for edge in blocks[from].terminator.edges().filter(|edge| edge.to == to) {
                        match (edge.arguments[index], homes.get(&edge.arguments[index])) {
                            (passed, Some(&home)) => pending.extend(seen.insert(passed).then_some(home)),
                            (passed, None) => changing.extend((passed != variable).then_some((from, to))),
                        }
                    }
                }
            }
        }
        changing
    }

    /// The quiet ways from the first block to an end.
    fn part(&self, rules: &Rules<'_>, is_end: impl Fn(Block) -> bool) -> Option<Part> {
        let (function, first) = (self.function, rules.blocks[0]);
        let mut unseen: FxHashSet<Block> = rules.blocks.iter().copied().collect();
        let onward = |from: Block| {
            let targets = function.blocks[from].terminator.edges().map(move |edge| (from, edge.to));
            targets.filter(|edge| !rules.changing_edges.contains(edge))
        };
        let (mut reached, mut pending) = (FxHashSet::default(), vec![first]);
        while let Some(block) = pending.pop() {
            if unseen.remove(&block)
                && function.blocks[block].instructions.iter().all(|it| self.is_quiet(rules, block, &it.op))
            {
                reached.insert(block);
                pending.extend(onward(block).map(|(_, to)| to));
            }
        }
        let mut part = Part::default();
        pending
            .extend(reached.iter().filter(|&&block| is_end(block) && !rules.changing_edges.contains(&(block, first))));
        while let Some(block) = pending.pop() {
            if reached.contains(&block) && part.blocks.insert(block) {
                pending.extend(
                    self.cfg.predecessors[block].iter().filter(|&&from| !rules.changing_edges.contains(&(from, block))),
                );
            }
        }
        for &block in &part.blocks {
            part.edges.extend(onward(block).filter(|(_, to)| part.blocks.contains(to)));
            for (index, instruction) in function.blocks[block].instructions.iter().enumerate() {
                if matches!(instruction.op, Op::Store { address, .. } if !self.is_scratch(rules, address)) {
                    part.compared_stores.insert((block, index));
                }
            }
        }
        Some(part).filter(|part| part.blocks.contains(&first))
    }

    /// Whether nothing that is written there matters afterwards.
    fn is_scratch(&self, rules: &Rules<'_>, address: Value) -> bool {
        match object(self.function, &self.definitions, address) {
            Object::Slot(slot) => !rules.lasting.contains(&slot),
            Object::Global(global) => {
                self.survey.program.globals[global].constant || self.survey.margins == Some(global)
            }
            _ => self.function.values[address].constant == Some(Constant::Bits(0)),
        }
    }

    fn is_quiet(&self, rules: &Rules<'_>, block: Block, op: &Op) -> bool {
        let is_scratch = |address: &Value| self.is_scratch(rules, *address);
        match op {
            Op::Store { address, .. } => self.is_looking[block] || is_scratch(address),
            Op::Copy { to, .. } | Op::Zero { to, .. } => is_scratch(to),
            Op::Call(Callee::Function(callee), _) => self.survey.passages.contains_key(callee),
            Op::Call(..) if self.survey.clock_rate(op).is_some() => rules.may_read_clocks,
            Op::Call(Callee::Native(native), arguments) => {
                let (only_reads, native) =
                    (self.survey.program.only_reads(*native), self.survey.program.natives[*native]);
                let mut pointers = arguments.iter().filter(|&&argument| self.function.type_of(argument) == Type::Ptr);
                only_reads
                    || self.survey.natives.is_harmless(native.name)
                    || native.signature.pure && pointers.all(is_scratch)
            }
            _ => true,
        }
    }
}
