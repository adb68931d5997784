//! Follows the readings of a clock through a loop.
//!
//! They differ in each turn, and yet the turns are alike as long as no comparison has another outcome. When one will can
//! be foreseen if it compares a steady value with a reading that was only scaled, and moved once.

use rustc_hash::FxHashMap;

use super::quiet::{Part, Survey};
use crate::ir::{BinaryOp, Block, Comparison, Constant, Function, GlobalId, Instruction, Op, Terminator, Type, Value};

pub struct ClockTest {
    pub reading: Value,
    /// `None` where a count of ticks only becomes a float.
    pub bound: Option<Value>,
    /// What the reading gains in a second.
    pub rate: f64,
}

#[derive(Clone, Copy, PartialEq)]
struct Reading {
    /// `None` if it does not follow the clock in a straight line.
    rate: Option<f64>,
    /// After a second sum of floats the runtime could not tell how much has been lost to rounding.
    is_moved: bool,
    /// Whether it may come from the turn before.
    is_stale: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Value(Value),
    Global(GlobalId, u32),
}

#[derive(Default)]
pub struct Readings {
    held: FxHashMap<Holder, Reading>,
    has_grown: bool,
}

/// Notes the tests of clocks in `part`. `None` if the loop does anything else with a reading.
pub fn follow(survey: &Survey<'_>, function: &Function, header: Block, part: &mut Part) -> Option<Readings> {
    let mut readings = Readings { has_grown: true, ..Readings::default() };
    while std::mem::take(&mut readings.has_grown) {
        for &block in &part.blocks {
            let data = &function.blocks[block];
            for (index, instruction) in data.instructions.iter().enumerate() {
                match instruction.op {
                    Op::Compare(comparison, left, right) if readings.has(left) || readings.has(right) => {
                        let (reading, bound) = if readings.has(left) { (left, right) } else { (right, left) };
                        let is_ordered = !matches!(comparison, Comparison::Eq | Comparison::Ne | Comparison::Below);
                        let rate = readings.of(reading)?.rate.filter(|_| is_ordered && !readings.has(bound))?;
                        part.clock_tests.insert((block, index), ClockTest { reading, bound: Some(bound), rate });
                    }
                    Op::Convert(reading) if let Some(rate) = readings.of(reading).and_then(|it| it.rate) => {
                        if function.type_of(reading) == Type::I32 {
                            part.clock_tests.insert((block, index), ClockTest { reading, bound: None, rate });
                        }
                        readings.step(survey, function, instruction)?;
                    }
                    Op::Store { address, offset, value } if let Some(reading) = readings.of(value) => {
                        let Constant::Global(global, at) = function.values[address].constant? else { return None };
                        if survey.margins != Some(global) {
                            readings.carry(Holder::Global(global, at + offset), reading)?;
                        }
                        part.compared_stores.remove(&(block, index));
                    }
                    _ => readings.step(survey, function, instruction)?,
                }
            }
            if matches!(data.terminator, Terminator::Switch { value, .. } if readings.has(value)) {
                return None;
            }
            for edge in data.terminator.edges().filter(|edge| part.edges.contains(&(block, edge.to))) {
                for (&parameter, &argument) in function.blocks[edge.to].parameters.iter().zip(&edge.arguments) {
                    match readings.of(argument) {
                        Some(reading) if edge.to == header => readings.carry(Holder::Value(parameter), reading)?,
                        Some(reading) => readings.hold(Holder::Value(parameter), reading),
                        None => {}
                    }
                }
            }
        }
    }
    (!readings.can_leak(survey, function, part)).then_some(readings)
}

impl Readings {
    fn of(&self, value: Value) -> Option<Reading> {
        self.held.get(&Holder::Value(value)).copied()
    }

    pub fn has(&self, value: Value) -> bool {
        self.of(value).is_some()
    }

    fn globals(&self) -> impl Iterator<Item = GlobalId> {
        self.held.keys().filter_map(|holder| if let Holder::Global(global, _) = *holder { Some(global) } else { None })
    }

    pub fn are_shown(&self) -> bool {
        self.globals().next().is_some()
    }

    fn hold(&mut self, holder: Holder, reading: Reading) {
        let old = self.held.get(&holder).copied();
        let new = old.map_or(reading, |old| Reading {
            rate: old.rate.filter(|_| old.rate == reading.rate),
            is_moved: old.is_moved || reading.is_moved,
            is_stale: old.is_stale || reading.is_stale,
        });
        self.has_grown |= old != Some(new);
        self.held.insert(holder, new);
    }

    /// Into the next turn, and no further: a sum over all turns would miss those that are skipped.
    fn carry(&mut self, holder: Holder, reading: Reading) -> Option<()> {
        (!reading.is_stale).then(|| self.hold(holder, Reading { is_stale: true, ..reading }))
    }

    fn step(&mut self, survey: &Survey<'_>, function: &Function, instruction: &Instruction) -> Option<()> {
        let mut operands = Vec::new();
        instruction.op.for_each_operand(|value| operands.extend(self.of(value)));
        let reading = match (&instruction.op, &operands[..]) {
            (&Op::Load { address, offset }, []) => match function.values[address].constant {
                Some(Constant::Global(global, at)) => self.held.get(&Holder::Global(global, at + offset)).copied(),
                _ => None,
            },
            (op, []) => {
                survey.clock_rate(op).map(|rate| Reading { rate: Some(rate), is_moved: false, is_stale: false })
            }
            (op, _) if !op.is_arithmetic() || function.type_of(instruction.result?) == Type::Bool => return None,
            (op, &[only]) => Some(self.derived(function, op, instruction.result?, only)),
            (_, all) => Some(Reading { rate: None, is_moved: true, is_stale: all.iter().any(|it| it.is_stale) }),
        };
        instruction.result.zip(reading).into_iter().for_each(|(result, it)| self.hold(Holder::Value(result), it));
        Some(())
    }

    /// What `op` makes of its one operand that is a reading.
    fn derived(&self, function: &Function, op: &Op, result: Value, from: Reading) -> Reading {
        let ty = function.type_of(result);
        let is_float = ty.is_float();
        let (factor, is_moved) = match *op {
            Op::Convert(value) if is_float || function.type_of(value) == Type::I32 && ty == Type::I64 => {
                (Some(1.0), from.is_moved)
            }
            Op::Binary(BinaryOp::Sub, _, right) if self.has(right) => (Some(-1.0).filter(|_| !from.is_moved), is_float),
            Op::Binary(BinaryOp::Add | BinaryOp::Sub, ..) => (Some(1.0).filter(|_| !from.is_moved), is_float),
            Op::Binary(BinaryOp::Mul, _, right) => (function.float_of(right), from.is_moved),
            Op::Binary(BinaryOp::Div, _, right) => (function.float_of(right).map(f64::recip), from.is_moved),
            _ => (None, true),
        };
        let rate = from.rate.zip(factor).map(|(rate, factor)| rate * factor).filter(|rate| rate.is_normal());
        Reading { rate, is_moved, is_stale: from.is_stale }
    }

    /// Whether a global that holds a reading may be read in some way that was not followed.
    fn can_leak(&self, survey: &Survey<'_>, function: &Function, part: &Part) -> bool {
        self.globals().any(|global| {
            let mentions = |function: &Function, op: &Op| {
                let mut found = false;
                op.for_each_operand(|value| {
                    found |=
                        matches!(function.values[value].constant, Some(Constant::Global(other, _)) if other == global)
                });
                found
            };
            let is_read_by = |(id, part): (_, &Part)| {
                let callee = &survey.program.functions[id];
                part.ops(callee).any(|op| mentions(callee, op))
            };
            survey.escaped.contains(global)
                || part
                    .ops(function)
                    .any(|op| !matches!(op, Op::Load { .. } | Op::Store { .. }) && mentions(function, op))
                || survey.passed_through(function, part).any(is_read_by)
        })
    }
}
