//! The interval of each integer, at each place in a function.
//!
//! The blocks are walked down the dominator tree, and a branch narrows what it tests for the blocks behind it. The walk
//! is repeated with widening until the parameters of loops settle, and then twice more to win back some precision.

use cranelift_entity::SecondaryMap;

use super::interval::Interval;
use super::{Scoped, entry_condition};
use crate::ir::cfg::Cfg;
use crate::ir::{BinaryOp, Block, Comparison, Definitions, Function, Instruction, Op, Terminator, Type, Value};

/// After so many walks, what still grows is given up.
const PATIENCE: usize = 10;
const NARROWING_WALKS: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Widening,
    GivingUp,
    Narrowing,
}

pub struct Ranges<'a> {
    cfg: &'a Cfg,
    pub definitions: Definitions,
    /// Of block parameters. `None` until an edge leads there.
    parameters: SecondaryMap<Value, Option<Interval>>,
    /// What the edges have passed to a parameter since its block was last entered.
    incoming: SecondaryMap<Value, Option<Interval>>,
    here: Scoped<Value, Option<Interval>>,
    phase: Phase,
    has_grown: bool,
}

fn is_tracked(ty: Type) -> bool {
    !ty.is_float() && ty != Type::Ptr
}

impl<'a> Ranges<'a> {
    /// Afterwards the caller makes one more walk, with [`Self::enter`], [`Self::step`] and [`Self::leave`].
    pub fn solve(function: &Function, cfg: &'a Cfg) -> Self {
        let (definitions, order) = (Definitions::new(function), cfg.tree_order());
        let (parameters, incoming) = Default::default();
        let mut ranges = Self {
            cfg,
            definitions,
            parameters,
            incoming,
            here: Scoped::new(),
            phase: Phase::Widening,
            has_grown: true,
        };
        let walk = |ranges: &mut Self| {
            for &block in &order {
                ranges.enter(function, block);
                function.blocks[block].instructions.iter().for_each(|instruction| ranges.step(function, instruction));
                ranges.leave(function, block);
            }
            ranges.here = Scoped::new();
        };
        let mut walks = 0;
        // What a back edge passes is seen one walk later, so the first walk never settles anything.
        while std::mem::take(&mut ranges.has_grown) || walks < 2 {
            ranges.phase = if walks < PATIENCE { Phase::Widening } else { Phase::GivingUp };
            walk(&mut ranges);
            walks += 1;
        }
        ranges.phase = Phase::Narrowing;
        (1..NARROWING_WALKS).for_each(|_| walk(&mut ranges));
        ranges
    }

    pub fn of(&self, function: &Function, value: Value) -> Interval {
        let constant = || function.integer_of(value).map(|number| Interval::new(number, number));
        self.here.get(value).or_else(constant).unwrap_or_else(|| Interval::of(function.type_of(value)))
    }

    /// Notes that `float` has become `exact`, of a new `integer`.
    pub fn learn(&mut self, float: Value, exact: &Op, integer: Value, interval: Interval) {
        self.definitions.set(float, exact);
        self.here.set(integer, Some(interval));
    }

    pub fn enter(&mut self, function: &Function, block: Block) {
        self.here.enter(self.cfg, block);
        let is_in_cycle = self.cfg.is_entered_backwards(block);
        for &parameter in &function.blocks[block].parameters {
            let (ty, old) = (function.type_of(parameter), self.parameters[parameter]);
            let incoming = self.incoming[parameter].take().unwrap_or(Interval::of(ty));
            let new = match (old, self.phase) {
                (Some(old), _) if is_in_cycle && self.phase != Phase::Narrowing && incoming.is_within(old) => old,
                (Some(old), Phase::Widening) if is_in_cycle => old.widened(incoming, ty).union(incoming),
                (Some(_), Phase::GivingUp) if is_in_cycle => Interval::of(ty),
                _ => incoming,
            };
            self.has_grown |= is_in_cycle && old != Some(new);
            self.parameters[parameter] = Some(new);
            self.here.set(parameter, Some(new));
        }
        if let Some((condition, truth)) = entry_condition(function, self.cfg, block) {
            self.assume(function, condition, truth);
        }
    }

    pub fn step(&mut self, function: &Function, instruction: &Instruction) {
        let Some(result) = instruction.result.filter(|&result| is_tracked(function.type_of(result))) else { return };
        let ty = function.type_of(result);
        let of = |value| self.of(function, value);
        let tracks = |value| is_tracked(function.type_of(value));
        let interval = match instruction.op {
            Op::Unary(op, value) => of(value).unary(op, ty),
            Op::Binary(op, left, right) => of(left).binary(op, of(right), ty),
            Op::Compare(comparison, left, right) if tracks(left) => of(left).compare(comparison, of(right)),
            Op::Convert(value) if tracks(value) => of(value),
            Op::Whole(value) => Interval::around_zero(Op::whole_limit(function.type_of(value))),
            Op::Select { then, otherwise, .. } => of(then).union(of(otherwise)),
            _ => return,
        };
        self.here.set(result, Some(interval.wrapped(ty)));
    }

    pub fn leave(&mut self, function: &Function, block: Block) {
        let terminator = &function.blocks[block].terminator;
        for (index, edge) in terminator.edges().enumerate().filter(|(_, edge)| !edge.arguments.is_empty()) {
            let mark = self.here.mark();
            if let Terminator::Branch { condition, .. } = *terminator {
                self.assume(function, condition, index == 0);
            }
            for (&parameter, &argument) in function.blocks[edge.to].parameters.iter().zip(&edge.arguments) {
                let passed = self.of(function, argument);
                self.incoming[parameter] = Some(self.incoming[parameter].map_or(passed, |other| other.union(passed)));
            }
            self.here.undo(mark);
        }
    }

    fn assume(&mut self, function: &Function, condition: Value, truth: bool) {
        let Some(&Op::Compare(comparison, left, right)) = self.definitions.get(condition) else { return };
        if !is_tracked(function.type_of(left)) {
            return;
        }
        let (of_left, of_right) = (self.of(function, left), self.of(function, right));
        self.narrow(function, left, of_left.satisfying(comparison, truth, of_right));
        if comparison != Comparison::Below {
            self.narrow(function, right, of_right.satisfying(comparison.mirrored(), truth, of_left));
        }
    }

    /// Also narrows what `value` was made from. A branch that cannot be taken teaches nothing.
    fn narrow(&mut self, function: &Function, value: Value, interval: Interval) {
        let old = self.of(function, value);
        let new = old.intersection(interval);
        if new.is_empty() || new == old {
            return;
        }
        self.here.set(value, Some(new));
        let ty = function.type_of(value);
        match self.definitions.get(value) {
            Some(&Op::Binary(BinaryOp::Add, source, step)) if function.integer_of(step).is_some() => {
                self.narrow(function, source, new.binary(BinaryOp::Sub, self.of(function, step), ty).wrapped(ty));
            }
            Some(&Op::Convert(source))
                if is_tracked(function.type_of(source)) && self.of(function, source).is_within(Interval::of(ty)) =>
            {
                self.narrow(function, source, new);
            }
            _ => {}
        }
    }
}
