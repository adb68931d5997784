//! Merges the tests of a fast loop into one.
//!
//! The loop's condition, its index checks and its budget all hold until the counter has gone some distance. The least
//! of these distances is computed before the loop, and the gate compares the counter with that limit alone. Past it
//! comes a careful turn, which makes the real tests, and so ends the loop, reports the error or polls.

use cranelift_entity::SecondaryMap;

use crate::ir::cfg::Cfg;
use crate::ir::{BinaryOp, Block, Comparison, Definitions, Edge, Function, Op, Terminator, Type, UnaryOp, Value};
use crate::opt::analysis::interval::Interval;
use crate::opt::analysis::loops::{self, Loop};
use crate::opt::edit::{Cursor, funnel, homes};

/// With these two, a counter moves less than [`MARGIN`] before it has passed the limit.
const LONGEST_DISTANCE: i64 = 1 << 28;
const LONGEST_STEP: i64 = 1 << 24;
const MARGIN: i128 = 1 << 29;

#[derive(Clone, Copy)]
struct Counter {
    /// Among the header's parameters.
    index: usize,
    value: Value,
    /// A constant, or an invariant that is tested to be positive.
    step: Value,
    rises: bool,
}

/// A branch that stays in the loop while `moving` compares so with the invariant `bound`.
struct Test {
    /// The counter that `moving` follows. Its steps are as long as those of the loop's counter.
    counter: Counter,
    block: Block,
    stay: Edge,
    comparison: Comparison,
    /// An integer that is the counter, or its opposite, plus invariants.
    moving: Value,
    rises: bool,
    /// An integer or a float.
    bound: Value,
}

struct Shape<'a> {
    definitions: &'a Definitions,
    homes: &'a SecondaryMap<Value, Option<Block>>,
    found: &'a Loop,
}

pub fn run(function: &mut Function) -> bool {
    let (cfg, definitions, homes) = (Cfg::new(function), Definitions::new(function), homes(function));
    let mut has_changed = false;
    for found in &loops::innermost(function, &cfg) {
        let gate = &function.blocks[found.header];
        let Some(cost) = cost_at_gate(function, found) else { continue };
        let shape = Shape { definitions: &definitions, homes: &homes, found };
        let counters = (0..gate.parameters.len()).filter_map(|index| shape.counter(function, index));
        let mut with_tests: Vec<_> = counters.map(|counter| (shape.tests(function, &cfg, &counter), counter)).collect();
        with_tests.sort_by_key(|(tests, _)| tests.len());
        let Some((mut tests, counter)) = with_tests.pop().filter(|(tests, _)| !tests.is_empty()) else { continue };
        let pace = |counter: &Counter| function.integer_of(counter.step).map(i64::abs);
        let keeps_pace = |(_, other): &(_, Counter)| pace(other).is_some() && pace(other) == pace(&counter);
        tests.extend(with_tests.into_iter().filter(keeps_pace).flat_map(|(tests, _)| tests));
        let limit = shape.limit(function, &counter, &tests, cost);
        let comparison = if counter.rises { Comparison::Lt } else { Comparison::Gt };
        if let Some(affords) = function.blocks[found.header].instructions.last_mut() {
            affords.op = Op::Compare(comparison, counter.value, limit);
        }
        tests.into_iter().for_each(|test| function.blocks[test.block].terminator = Terminator::Jump(test.stay));
        has_changed = true;
    }
    has_changed
}

/// The most that a turn costs, if this is a fast loop.
fn cost_at_gate(function: &Function, found: &Loop) -> Option<u32> {
    let gate = &function.blocks[found.header];
    let (affords, before) = gate.instructions.split_last()?;
    let (&Op::Affords(cost), Terminator::Branch { condition, then, otherwise }) = (&affords.op, &gate.terminator)
    else {
        return None;
    };
    let is_gate = affords.result == Some(*condition) && found.contains(then.to) && !found.contains(otherwise.to);
    (is_gate && before.iter().all(|instruction| instruction.op.is_arithmetic())).then_some(cost)
}

impl Shape<'_> {
    fn is_invariant(&self, value: Value) -> bool {
        self.homes[value].is_none_or(|home| !self.found.contains(home))
    }

    fn counter(&self, function: &Function, index: usize) -> Option<Counter> {
        let value = function.blocks[self.found.header].parameters[index];
        let next = self.found.argument(function, &self.found.latches, index)?;
        let step = match *self.definitions.get(next)? {
            Op::Binary(BinaryOp::Add, same, step) | Op::Binary(BinaryOp::Add, step, same) if same == value => step,
            _ => return None,
        };
        let constant = function.integer_of(step);
        let is_regular = self.is_invariant(step)
            && constant.is_none_or(|step| (1..=LONGEST_STEP as u64).contains(&step.unsigned_abs()));
        (is_regular && function.type_of(value).is_integer()).then_some(Counter {
            index,
            value,
            step,
            rises: constant.is_none_or(|step| step > 0),
        })
    }

    /// Whether `value` rises from turn to turn, if it moves with the counter.
    fn direction(&self, function: &Function, counter: &Counter, value: Value, depth: u32) -> Option<bool> {
        if value == counter.value {
            return Some(counter.rises);
        }
        let of = |operand| self.direction(function, counter, operand, depth.checked_sub(1)?);
        match *self.definitions.get(value).filter(|_| function.type_of(value).is_integer())? {
            Op::Binary(BinaryOp::Add | BinaryOp::Sub, left, right) if self.is_invariant(right) => of(left),
            Op::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), left, right) if self.is_invariant(left) => {
                of(right).map(|rises| rises == (op == BinaryOp::Add))
            }
            Op::Convert(source) => of(source),
            _ => None,
        }
    }

    fn tests(&self, function: &Function, cfg: &Cfg, counter: &Counter) -> Vec<Test> {
        let test = |&block: &Block| {
            let Terminator::Branch { condition, then, otherwise } = &function.blocks[block].terminator else {
                return None;
            };
            let &Op::Compare(comparison, left, right) = self.definitions.get(*condition)? else { return None };
            let (comparison, stay) = match (self.found.contains(then.to), self.found.contains(otherwise.to)) {
                (true, false) => (comparison, then.clone()),
                (false, true) => (comparison.opposite()?, otherwise.clone()),
                _ => return None,
            };
            let (comparison, moving, bound) = match comparison {
                Comparison::Eq => return None,
                _ if self.is_invariant(right) => (comparison, left, right),
                _ if self.is_invariant(left) && comparison != Comparison::Below => (comparison.mirrored(), right, left),
                _ => return None,
            };
            let moving = match self.definitions.get(moving) {
                Some(&Op::Exact(integer)) if comparison != Comparison::Ne => integer,
                _ => moving,
            };
            Some(Test {
                counter: *counter,
                block,
                stay,
                comparison,
                moving,
                rises: self.direction(function, counter, moving, 6)?,
                bound,
            })
        };
        self.found.blocks.iter().filter(|&&block| self.found.always_runs(cfg, block)).filter_map(test).collect()
    }

    /// Computes, before the loop, the first value of the counter that is not known to pass all tests.
    fn limit(&self, function: &mut Function, counter: &Counter, tests: &[Test], cost: u32) -> Value {
        let entries: Vec<_> = Cfg::new(function).predecessors[self.found.header]
            .iter()
            .copied()
            .filter(|&from| !self.found.contains(from))
            .collect();
        let (before, ty) = (funnel(function, entries, self.found.header), function.type_of(counter.value));
        let (first, done) = (function.blocks[before].parameters[counter.index], function.add_block(&[ty]));
        function.blocks[done].terminator = function.blocks[before].take_terminator();
        let mut prelude = Prelude {
            shape: self,
            counter,
            before,
            cursor: Cursor::new(function, before),
            give_up: Edge::new(done, &[first]),
        };
        let mut distance = prelude.distance_in_budget(cost);
        prelude.keep_off_the_end(first, counter.rises);
        for test in tests {
            if let Some(other) = prelude.distance_to(test) {
                let other = prelude.cursor.convert(other, Type::I64);
                let is_less = prelude.cursor.compare(Comparison::Below, other, distance);
                distance = prelude.cursor.select(is_less, other, distance);
            }
        }
        let mut cursor = prelude.cursor;
        let distance = cursor.convert(distance, ty);
        let beyond = cursor.binary_with(BinaryOp::Add, distance, 1);
        let limit = cursor.binary(if counter.rises { BinaryOp::Add } else { BinaryOp::Sub }, first, beyond);
        cursor.terminate(Terminator::Jump(Edge::new(done, &[limit])));
        function.blocks[done].parameters[0]
    }
}

/// The code before the loop. A distance is how far the counter may be from its first value, and is unsigned.
struct Prelude<'a, 'f> {
    shape: &'a Shape<'a>,
    counter: &'a Counter,
    /// Its parameters are the counters' first values.
    before: Block,
    cursor: Cursor<'f>,
    /// Allows no turn at all.
    give_up: Edge,
}

impl Prelude<'_, '_> {
    fn require(&mut self, comparison: Comparison, left: Value, right: Value) {
        let holds = self.cursor.compare(comparison, left, right);
        self.cursor.require(holds, self.give_up.clone());
    }

    fn require_with(&mut self, comparison: Comparison, left: Value, right: i64) {
        let right = self.cursor.function.integer(self.cursor.function.type_of(left), right);
        self.require(comparison, left, right);
    }

    fn distance_in_budget(&mut self, cost: u32) -> Value {
        let step = self.cursor.function.integer_of(self.counter.step).map(i64::abs);
        if step.is_none() {
            let less_one = self.cursor.binary_with(BinaryOp::Add, self.counter.step, -1);
            self.require_with(Comparison::Below, less_one, LONGEST_STEP);
        }
        if cost == 0 {
            return self.cursor.function.integer(Type::I64, LONGEST_DISTANCE);
        }
        // Rounding the cost and the step to powers of two errs on the safe side.
        let budget = self.cursor.compute(Type::I64, Op::Budget);
        let spare = self.cursor.binary_with(BinaryOp::Add, budget, -i64::from(cost) - 1);
        let step = step.unwrap_or(1).min(16);
        self.require_with(Comparison::Below, spare, LONGEST_DISTANCE / 16);
        let turns = self.cursor.binary_with(BinaryOp::ShrSigned, spare, cost.next_power_of_two().ilog2().into());
        self.cursor.binary_with(BinaryOp::Shl, turns, step.ilog2().into())
    }

    /// Makes sure that a moving value does not wrap.
    fn keep_off_the_end(&mut self, value: Value, rises: bool) {
        let all = Interval::of(self.cursor.function.type_of(value));
        let (comparison, end) =
            if rises { (Comparison::Lt, all.high - MARGIN) } else { (Comparison::Gt, all.low + MARGIN) };
        self.require_with(comparison, value, end as i64);
    }

    /// What a moving value is in the first turn.
    fn initial(&mut self, counter: &Counter, value: Value) -> Value {
        let Some(mut op) = self.shape.definitions.get(value).filter(|_| !self.shape.is_invariant(value)).cloned()
        else {
            return if value == counter.value {
                self.cursor.function.blocks[self.before].parameters[counter.index]
            } else {
                value
            };
        };
        let (ty, rises) =
            (self.cursor.function.type_of(value), self.shape.direction(self.cursor.function, counter, value, 6));
        op.for_each_operand_mut(|operand| *operand = self.initial(counter, *operand));
        if let (&Op::Convert(narrow), Type::I64, Some(rises)) = (&op, ty, rises) {
            self.keep_off_the_end(narrow, rises);
        }
        self.cursor.compute(ty, op)
    }

    /// `None` if the test only gets easier.
    fn distance_to(&mut self, test: &Test) -> Option<Value> {
        let (start, mut bound) = (self.initial(&test.counter, test.moving), test.bound);
        let ty = self.cursor.function.type_of(bound);
        if ty.is_float() {
            self.require(Comparison::Eq, bound, bound);
            let rounding =
                if matches!(test.comparison, Comparison::Lt | Comparison::Ge) { UnaryOp::Ceil } else { UnaryOp::Floor };
            let rounded = self.cursor.compute(ty, Op::Unary(rounding, bound));
            bound = self.cursor.convert(rounded, Type::I64);
        }
        self.require(test.comparison, start, bound);
        let gap = match (test.comparison, test.rises) {
            (Comparison::Below, false) => return Some(start),
            (Comparison::Lt | Comparison::Le, false) | (Comparison::Gt | Comparison::Ge, true) => {
                self.keep_off_the_end(start, test.rises);
                return None;
            }
            (_, true) => self.cursor.binary(BinaryOp::Sub, bound, start),
            (_, false) => self.cursor.binary(BinaryOp::Sub, start, bound),
        };
        let may_touch = matches!(test.comparison, Comparison::Le | Comparison::Ge);
        Some(self.cursor.binary_with(BinaryOp::Add, gap, if may_touch { 0 } else { -1 }))
    }
}
