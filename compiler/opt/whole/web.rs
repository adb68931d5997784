//! Picks the floats that are worth keeping as integers: those that become indexes or operands of integer operations,
//! the counters of loops, and all that these are computed from. A wrong pick costs time, and never changes a result.

use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::{Variants, whole_constant};
use crate::ir::cfg::Cfg;
use crate::ir::{BinaryOp, Block, Callee, Definitions, Function, Instruction, Op, Program, UnaryOp, Value};
use crate::opt::analysis::loops::{self, Loop};

/// Each float with the operation that gives its twin, once that has twins for operands. A float that is loaded,
/// returned or passed has none.
pub type Web = BTreeMap<Value, Option<Op>>;

/// Each is compared with every division.
const MOST_REMAINDERS: usize = 32;
const NEAR_STEPS: usize = 3;

type Links = SecondaryMap<Value, SmallVec<[Value; 2]>>;

struct Survey<'a> {
    function: &'a Function,
    definitions: Definitions,
    forms: SecondaryMap<Value, Option<Op>>,
    /// The floats that each float is made from, if it is whole whenever they are.
    sources: Links,
    /// What comes from a division, a root, a function of mathematics or a constant that is not whole.
    is_fraction: SecondaryMap<Value, bool>,
}

pub fn find(program: &Program, function: &Function, busy: &[Block], is_recursive: bool, variants: &Variants) -> Web {
    let mut survey = Survey::new(program, function);
    let mut loops = loops::find(function, &Cfg::new(function));
    loops.retain(|found| busy.contains(&found.header));
    let repeated = busy.iter().filter(|&&block| is_recursive || loops.iter().any(|found| found.contains(block)));
    let repeated: Vec<&Instruction> = repeated.flat_map(|&block| &function.blocks[block].instructions).collect();

    let mut seeds: Vec<Value> =
        repeated.iter().filter_map(|instruction| survey.wanted_as_integer(instruction)).collect();
    seeds.extend(repeated.iter().flat_map(|instruction| variants.wanted(&instruction.op)));
    loops.iter().for_each(|found| survey.add_counters(found, &mut seeds));
    // A rounded quotient is as likely to sort a measurement into a class, so its operands must be known to be whole.
    let is_doubtful = survey.doubtful(&survey.closure(seeds.clone()));
    for instruction in &repeated {
        if let (&Op::Unary(UnaryOp::Floor | UnaryOp::Trunc, quotient), Some(result)) =
            (&instruction.op, instruction.result)
            && let Some(division @ &Op::Binary(BinaryOp::Div, left, right)) = survey.definitions.get(quotient)
            && !(is_doubtful[left] || is_doubtful[right])
        {
            survey.set_form(result, division.clone());
            seeds.push(result);
        }
    }
    // Comparing integers saves making floats of them.
    let web = survey.closure(seeds.clone());
    for instruction in repeated {
        if let Op::Compare(_, left, right) = instruction.op
            && survey.is_float(left)
            && [left, right].iter().all(|&side| survey.is_near(&web, side, NEAR_STEPS))
        {
            seeds.extend([left, right]);
        }
    }
    survey.closure(seeds)
}

fn is_rounding(op: &Op) -> bool {
    matches!(op, Op::Unary(UnaryOp::Floor | UnaryOp::Ceil | UnaryOp::Trunc | UnaryOp::Nearest, _))
}

impl<'a> Survey<'a> {
    fn new(program: &Program, function: &'a Function) -> Self {
        let (forms, sources, is_fraction) = Default::default();
        let mut survey = Self { function, definitions: Definitions::new(function), forms, sources, is_fraction };
        let is_odd = |&value: &Value| function.float_of(value).is_some() && whole_constant(function, value).is_none();
        let mut fractions: Vec<Value> = function.values.keys().filter(is_odd).collect();
        for instruction in function.instructions() {
            let Some(result) = instruction.result.filter(|&result| survey.is_float(result)) else { continue };
            match instruction.op {
                Op::Binary(BinaryOp::Div, ..) | Op::Unary(UnaryOp::Sqrt, _) | Op::Bitcast(_) => fractions.push(result),
                Op::Call(Callee::Native(native), ref pair) if program.natives[native].name == "fmod" => {
                    survey.set_form(result, Op::Binary(BinaryOp::Rem, pair[0], pair[1]));
                }
                Op::Call(..) if program.is_pure(&instruction.op) => fractions.push(result),
                ref op if op.is_arithmetic() && !is_rounding(op) => survey.set_form(result, op.clone()),
                _ => {}
            }
        }
        for edge in function.blocks.values().flat_map(|block| block.terminator.edges()) {
            let pairs = function.blocks[edge.to].parameters.iter().zip(&edge.arguments);
            pairs
                .filter(|pair| function.type_of(*pair.0).is_float())
                .for_each(|(&to, &from)| survey.sources[to].push(from));
        }
        let remainder =
            |instruction: &Instruction| match survey.forms[instruction.result?].as_ref().unwrap_or(&instruction.op) {
                &Op::Binary(BinaryOp::Rem, left, right) => Some((left, right)),
                _ => None,
            };
        let remainders: Vec<(Value, Value)> =
            function.instructions().filter_map(remainder).take(MOST_REMAINDERS).collect();
        fractions.retain(|&value| !survey.divides_out(value, &remainders));
        survey.is_fraction = survey.spread(fractions);
        survey
    }

    fn is_float(&self, value: Value) -> bool {
        self.function.type_of(value).is_float()
    }

    fn set_form(&mut self, result: Value, form: Op) {
        form.for_each_operand(|operand| {
            self.sources[result].extend(Some(operand).filter(|&operand| self.function.type_of(operand).is_float()))
        });
        self.forms[result] = Some(form);
    }

    /// Marks these values, and all that is made from them.
    fn spread(&self, mut pending: Vec<Value>) -> SecondaryMap<Value, bool> {
        let (mut users, mut is_marked) = (Links::new(), SecondaryMap::new());
        self.sources.iter().for_each(|(value, sources)| sources.iter().for_each(|&source| users[source].push(value)));
        while let Some(value) = pending.pop() {
            if !std::mem::replace(&mut is_marked[value], true) {
                pending.extend(&users[value]);
            }
        }
        is_marked
    }

    /// What may be a fraction even if all of `web` is whole.
    fn doubtful(&self, web: &Web) -> SecondaryMap<Value, bool> {
        let is_unknown = |value: Value| {
            let is_computed = self.definitions.get(value).is_some() || !self.sources[value].is_empty();
            !is_computed && self.function.values[value].constant.is_none() && !web.contains_key(&value)
        };
        self.spread(self.function.values.keys().filter(|&value| self.is_fraction[value] || is_unknown(value)).collect())
    }

    fn closure(&self, mut pending: Vec<Value>) -> Web {
        let mut web = Web::new();
        pending.retain(|&value| self.is_float(value) && !self.is_fraction[value]);
        while let Some(value) = pending.pop() {
            if self.function.values[value].constant.is_none() && web.insert(value, self.forms[value].clone()).is_none()
            {
                pending.extend(&self.sources[value]);
            }
        }
        web
    }

    fn wanted_as_integer(&self, instruction: &Instruction) -> Option<Value> {
        let result = instruction.result?;
        match (&instruction.op, &self.forms[result]) {
            (_, &Some(Op::Binary(BinaryOp::Rem, _, divisor))) => {
                (self.function.float_of(divisor) != Some(1.0)).then_some(result)
            }
            (&Op::Convert(value), _) if !self.is_float(result) => match self.definitions.get(value) {
                // VAL 3 rounds every index.
                Some(&Op::Unary(UnaryOp::Floor, raised)) => match *self.definitions.get(raised)? {
                    Op::Binary(BinaryOp::Add, index, half) if self.function.float_of(half) == Some(0.5) => Some(index),
                    _ => None,
                },
                // A guard would only repeat what the program does with such a value.
                definition => (!definition.is_some_and(is_rounding)).then_some(value),
            },
            _ => None,
        }
    }

    fn is_element(&self, value: Value) -> bool {
        matches!(self.definitions.get(value), Some(&Op::Load { address, .. }) if self.definitions.get(address).is_some())
    }

    /// Whether a few sums and differences lead from `web` to this value.
    fn is_near(&self, web: &Web, value: Value, steps: usize) -> bool {
        match self.forms[value] {
            _ if web.contains_key(&value) || whole_constant(self.function, value).is_some() => true,
            Some(Op::Binary(BinaryOp::Add | BinaryOp::Sub, ..) | Op::Unary(UnaryOp::Abs, _)) if steps > 0 => {
                self.sources[value].iter().all(|&source| self.is_near(web, source, steps - 1))
            }
            _ => false,
        }
    }

    /// Whether it is the `n / d` of a loop such as `IF n MOD d = 0 THEN n := n / d`.
    fn divides_out(&mut self, quotient: Value, remainders: &[(Value, Value)]) -> bool {
        let Some(division @ &Op::Binary(BinaryOp::Div, left, right)) = self.definitions.get(quotient) else {
            return false;
        };
        let function = self.function;
        let is_same = |operand: Value, float: Value| {
            operand == float
                || self.definitions.get(operand) == Some(&Op::Convert(float))
                || whole_constant(function, float).is_some_and(|number| function.integer_of(operand) == Some(number))
        };
        let divides_out =
            remainders.iter().any(|&(a, b)| is_same(a, left) && is_same(b, right)) && self.spread(vec![quotient])[left];
        if divides_out {
            self.set_form(quotient, division.clone());
        }
        divides_out
    }

    /// What moves in small steps and decides whether the loop goes on, and what it is compared with.
    fn add_counters(&self, found: &Loop, seeds: &mut Vec<Value>) {
        let function = self.function;
        let is_small = |step: Value| whole_constant(function, step).is_some_and(|step| step.abs() <= 2);
        let is_step = |step: Value| match self.definitions.get(step) {
            Some(&Op::Select { then, otherwise, .. }) => is_small(then) && is_small(otherwise),
            _ => is_small(step),
        };
        for (index, &counter) in function.blocks[found.header].parameters.iter().enumerate() {
            let Some(next) = found.argument(function, &found.latches, index).filter(|_| !self.is_fraction[counter])
            else {
                continue;
            };
            if matches!(self.definitions.get(next), Some(&Op::Binary(BinaryOp::Add, same, step)) if same == counter && is_step(step))
            {
                for instruction in found.instructions(function) {
                    if let Op::Compare(_, left, right) = instruction.op
                        && [left, right].iter().any(|&side| side == counter || side == next)
                    {
                        // An element would need a guard in each turn, and that is slower than making a float of the counter.
                        seeds.extend([left, right].into_iter().filter(|&side| !self.is_element(side)));
                    }
                }
            }
        }
    }
}
