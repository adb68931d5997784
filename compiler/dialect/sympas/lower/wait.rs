//! Empty loops. rw_SymPas has no statement that waits for a condition, so its programs write a loop that does nothing.
//!
//! The task sleeps meanwhile, so that waiting costs nothing and a wait that is hopeless is reported.

use taktc_runtime::dialect::sympas::vocabulary::Qualifier;

use super::Lowering;
use crate::dialect::sympas::library::Function;
use crate::dialect::sympas::tree::{Condition, Expression, ExpressionKind, Operator, Place, Statement, VariableId};
use crate::ir::{BinaryOp, Comparison, Value};

pub(super) fn is_wait(condition: &Condition, body: &[Statement]) -> bool {
    body.is_empty() && !condition.test.contains(&|inner| matches!(inner.kind, ExpressionKind::Call(..)))
}

/// Whether time alone can change it. Any other change wakes the task.
fn drifts(expression: &Expression) -> bool {
    expression.contains(&|inner| match inner.kind {
        ExpressionKind::Clock => true,
        ExpressionKind::Read(Place::Qualifier(_, qualifier)) => qualifier.follows_motion(),
        _ => false,
    })
}

/// What changes at a known greatest rate.
enum Pacer {
    Clock,
    Position(VariableId),
}

/// The one pacer in a sum of these terms, which then changes no faster than that.
fn pacer<'e>(terms: impl IntoIterator<Item = &'e Expression>) -> Option<Pacer> {
    let mut drifting = terms.into_iter().filter(|term| drifts(term));
    let term = drifting.next().filter(|_| drifting.next().is_none())?;
    match &term.kind {
        ExpressionKind::Clock => Some(Pacer::Clock),
        &ExpressionKind::Read(Place::Qualifier(axis, Qualifier::DesiredPosition | Qualifier::RealPosition)) => {
            Some(Pacer::Position(axis))
        }
        ExpressionKind::Function(Function::Absolute, arguments) => pacer(arguments),
        ExpressionKind::Chain(first, rest) => {
            let is_sum = rest.iter().all(|(operator, _)| matches!(operator, Operator::Add | Operator::Subtract));
            let terms: Vec<_> = [&**first].into_iter().chain(rest.iter().map(|(_, next)| next)).collect();
            let keeps_type = terms.iter().all(|inner| inner.ty == term.ty || !drifts(inner));
            (is_sum && keeps_type).then(|| pacer(terms))?
        }
        _ => None,
    }
}

impl Lowering<'_, '_> {
    pub(super) fn wait_for(&mut self, condition: &Condition, outcome: bool) {
        self.begin(condition.span);
        let (test, done) = (self.builder.block(), self.builder.block());
        self.builder.fall_into(test);
        self.builder.native("begin_condition", &[]);
        let holds = self.expression(&condition.test);
        let wanted = self.builder.bool(outcome);
        let is_over = self.builder.compare(Comparison::Eq, holds, wanted);
        self.builder.jump_if(is_over, done);
        let is_endless = self.builder.bool(condition.test.as_constant().is_some());
        let steady = self.steady_ticks(&condition.test);
        let is_assumed = self.builder.native_value("await_change", &[is_endless, steady]);
        self.builder.jump_if(is_assumed, done);
        self.builder.wait();
        self.end_loop(test, done);
    }

    /// For how many ticks of CLOCK time alone cannot change a condition. The task need not test it before.
    fn steady_ticks(&mut self, test: &Expression) -> Value {
        match &test.kind {
            _ if !drifts(test) => self.builder.i32(i32::MAX),
            ExpressionKind::Not(inner) => self.steady_ticks(inner),
            ExpressionKind::Chain(left, rest) if let [(Operator::Compare(_), right)] = &rest[..] => {
                self.ticks_to_meet(left, right).unwrap_or_else(|| self.builder.i32(0))
            }
            ExpressionKind::Chain(first, rest) if first.ty == test.ty => {
                rest.iter().fold(self.steady_ticks(first), |least, (_, operand)| {
                    let own = self.steady_ticks(operand);
                    let is_less = self.builder.compare(Comparison::Lt, own, least);
                    self.builder.select(is_less, own, least)
                })
            }
            _ => self.builder.i32(0),
        }
    }

    /// How long the two sides of a comparison take at least to become equal, if that is known.
    fn ticks_to_meet(&mut self, left: &Expression, right: &Expression) -> Option<Value> {
        let pacer = pacer([left, right]).filter(|_| left.ty == right.ty || !drifts(left))?;
        let first = self.expression(left);
        let (first, second) = (self.convert(first, left.ty, right.ty), self.expression(right));
        let gap = self.builder.binary(BinaryOp::Sub, first, second);
        Some(match pacer {
            Pacer::Clock => self.builder.native_value("ticks_to_overtake", &[gap]),
            Pacer::Position(axis) => {
                let axis = self.read_variable(axis);
                self.builder.native_value("ticks_to_travel", &[axis, gap])
            }
        })
    }
}
