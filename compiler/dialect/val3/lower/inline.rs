//! The instructions that are compiled in place: arithmetic, sizes, and waits on a condition.

use taktc_runtime::controller::Waited;
use taktc_runtime::dialect::val3::types::Type;

use super::routine::Routine;
use crate::dialect::val3::tree::{Argument, Expr, InstructionCall, Place};
use crate::ir::{self, BinaryOp, Comparison, Edge, UnaryOp, Value};

/// How often a condition that reads the clock or a moving arm is tested, in seconds.
const POLL_S: f64 = 0.001;

impl Routine<'_, '_> {
    pub fn inline(&mut self, call: &InstructionCall) -> Option<Value> {
        let name = call.instruction.name;
        match (name, &call.arguments[..]) {
            ("size", [Argument::Container(place), Argument::Value(dimension)]) => {
                return Some(self.size(place, dimension));
            }
            ("isDefined", [Argument::Container(place) | Argument::Element(place)]) => {
                return Some(self.is_defined(place));
            }
            ("wait", [Argument::Value(condition)]) => {
                self.watch(condition, None);
                return None;
            }
            ("watch", [Argument::Value(condition), Argument::Value(seconds)]) => {
                return Some(self.watch(condition, Some(seconds)));
            }
            _ => {}
        }
        let mut values = Vec::new();
        for argument in &call.arguments {
            let Argument::Value(expr) = argument else { unreachable!("`{name}` takes only values") };
            values.push(self.expression(expr));
        }
        match call.instruction.result {
            Some(Type::Joint) => {
                let result = self.temporary(Type::Joint);
                self.for_each_axis(result, &values, |routine, axes| routine.arithmetic(name, axes));
                Some(result)
            }
            Some(_) => Some(self.arithmetic(name, &values)),
            None => {
                let arguments = [values[0], self.b.bool(name == "open")];
                self.wait_for("operate_tool", &arguments);
                self.wait_for("wait_for_tool", &arguments);
                None
            }
        }
    }

    fn arithmetic(&mut self, name: &str, values: &[Value]) -> Value {
        match (name, values) {
            ("abs", &[x]) => self.b.unary(UnaryOp::Abs, x),
            ("roundUp", &[x]) => self.b.unary(UnaryOp::Ceil, x),
            ("roundDown", &[x]) => self.b.unary(UnaryOp::Floor, x),
            ("round", &[x]) => self.round(x),
            ("sqrt", &[x]) => {
                let has_root = self.b.compare_with(Comparison::Ge, x, 0.0);
                self.b.check(has_root, "negative_root", &[x]);
                self.b.unary(UnaryOp::Sqrt, x)
            }
            ("min" | "max", &[x, y]) => {
                let takes_second = self.b.compare(if name == "min" { Comparison::Lt } else { Comparison::Gt }, y, x);
                self.b.select(takes_second, y, x)
            }
            ("limit", &[x, least, most]) => {
                let capped = self.arithmetic("min", &[x, most]);
                self.arithmetic("max", &[capped, least])
            }
            ("sel", &[condition, x, y]) => self.b.select(condition, x, y),
            ("bNot", &[x]) => {
                let ones = self.b.f64(u32::MAX.into());
                self.bit_field(BinaryOp::Xor, x, ones)
            }
            ("bAnd", &[x, y]) => self.bit_field(BinaryOp::And, x, y),
            ("bOr", &[x, y]) => self.bit_field(BinaryOp::Or, x, y),
            ("bXor", &[x, y]) => self.bit_field(BinaryOp::Xor, x, y),
            _ => unreachable!("`{name}` is not compiled in place"),
        }
    }

    fn bit_field(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        let [left, right] = [left, right].map(|number| {
            let rounded = self.round(number);
            self.b.convert(rounded, ir::Type::I64)
        });
        let bits = self.b.binary(op, left, right);
        let field = self.b.binary_with(BinaryOp::And, bits, u32::MAX.into());
        self.b.convert(field, ir::Type::F64)
    }

    fn size(&mut self, place: &Place, dimension: &Expr) -> Value {
        let (holder, dimension, rank) = (self.container(place), self.whole(dimension, None), self.rank(place).max(1));
        let (known, mut size) = (self.b.function().integer_of(dimension), self.b.i64(0));
        for axis in (0..rank).filter(|&axis| known.is_none_or(|known| known == axis as i64 + 1)) {
            let length = self.length(holder, axis);
            size = if known.is_some() {
                length
            } else {
                let is_meant = self.b.compare_with(Comparison::Eq, dimension, axis as f64 + 1.0);
                self.b.select(is_meant, length, size)
            };
        }
        self.b.convert(size, ir::Type::F64)
    }

    fn is_defined(&mut self, place: &Place) -> Value {
        let (missing, done) = (self.b.block(), self.b.block_with(&[ir::Type::Bool]));
        let [yes, no] = [true, false].map(|truth| Edge::new(done, &[self.b.bool(truth)]));
        self.probe(place, missing);
        self.b.jump(yes);
        self.b.switch_to(missing);
        self.b.jump(no);
        self.b.switch_to(done);
        self.b.block_parameter(done, 0)
    }

    /// Gives whether the condition came to hold.
    fn watch(&mut self, condition: &Expr, seconds: Option<&Expr>) -> Value {
        let limit = seconds.map(|seconds| self.expression(seconds)).unwrap_or_else(|| self.b.f64(f64::INFINITY));
        self.b.native(if seconds.is_some() { "begin_watch" } else { "begin_wait" }, &[limit]);
        let (test, done) = (self.b.block(), self.b.block_with(&[ir::Type::Bool]));
        self.b.fall_into(test);
        self.b.native("begin_condition", &[]);
        let holds = self.expression(condition);
        self.b.jump_if(holds, Edge::new(done, &[holds]));
        let poll = self.b.f64(POLL_S);
        let waited = self.b.native_value("wait_for_condition", &[poll]);
        let [is_pending, is_over] = [Waited::Pending, Waited::Over]
            .map(|state| self.b.compare_with(Comparison::Eq, waited, f64::from(state as i32)));
        self.b.jump_unless(is_pending, Edge::new(done, &[is_over]));
        self.pause();
        self.b.jump(test);
        self.b.switch_to(done);
        self.b.block_parameter(done, 0)
    }
}
