//! Intervals of integers, and what the IR's operations do to them.

use crate::ir::{BinaryOp, Comparison, Type, UnaryOp};

/// From `low` to `high`, both included. It is wide enough for any sum or product of two of the IR's integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: i128,
    pub high: i128,
}

/// Where a bound that keeps growing is tried next.
const THRESHOLDS: [i128; 4] = [1, (1 << 25) - 1, (1 << 54) - 1, i64::MAX as i128];

impl Interval {
    pub fn new(low: impl Into<i128>, high: impl Into<i128>) -> Self {
        Self { low: low.into(), high: high.into() }
    }

    pub fn around_zero(limit: i64) -> Self {
        Self::new(-limit, limit)
    }

    pub fn of(ty: Type) -> Self {
        match ty {
            Type::Bool => Self::new(0, 1),
            Type::Byte => Self::new(0, u8::MAX),
            Type::I32 => Self::new(i32::MIN, i32::MAX),
            _ => Self::new(i64::MIN, i64::MAX),
        }
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn is_within(self, other: Self) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub fn single(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low as i64)
    }

    pub fn union(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub fn intersection(self, other: Self) -> Self {
        Self::new(self.low.max(other.low), self.high.min(other.high))
    }

    /// What is known of a result that may have wrapped.
    pub fn wrapped(self, ty: Type) -> Self {
        if self.is_within(Self::of(ty)) { self } else { Self::of(ty) }
    }

    /// Covers both, in so few steps that a loop's values settle soon.
    pub fn widened(self, next: Self, ty: Type) -> Self {
        let above = |bound: i128| THRESHOLDS.into_iter().find(|&threshold| threshold >= bound).unwrap_or(i128::MAX);
        let low = match next.low {
            low if low >= self.low => self.low,
            low if low >= 0 => low.min(1),
            low => -above(-low),
        };
        Self::new(low, if next.high > self.high { above(next.high) } else { self.high }).intersection(Self::of(ty))
    }

    fn magnitude(self) -> i128 {
        self.low.abs().max(self.high.abs())
    }

    fn corners(self, other: Self, op: fn(i128, i128) -> i128) -> Self {
        let [a, b, c, d] =
            [op(self.low, other.low), op(self.low, other.high), op(self.high, other.low), op(self.high, other.high)];
        Self::new(a.min(b).min(c).min(d), a.max(b).max(c).max(d))
    }

    /// Before wrapping.
    pub fn unary(self, op: UnaryOp, ty: Type) -> Self {
        match op {
            UnaryOp::Neg => Self::new(-self.high, -self.low),
            UnaryOp::Abs => Self::new(self.low.max(-self.high).max(0), self.magnitude()),
            UnaryOp::Not if ty == Type::Bool => Self::new(1 - self.high, 1 - self.low),
            _ => Self::of(ty),
        }
    }

    /// Before wrapping.
    pub fn binary(self, op: BinaryOp, other: Self, ty: Type) -> Self {
        let natural = self.low >= 0 && other.low >= 0;
        let shift = other.single().filter(|count| (0..8 * i64::from(ty.size())).contains(count));
        match (op, shift) {
            (BinaryOp::Add, _) => Self::new(self.low + other.low, self.high + other.high),
            (BinaryOp::Sub, _) => Self::new(self.low - other.high, self.high - other.low),
            (BinaryOp::Mul, _) => self.corners(other, |a, b| a * b),
            (BinaryOp::Div, _) if other.low > 0 || other.high < 0 => self.corners(other, |a, b| a / b),
            (BinaryOp::Div, _) if natural => Self::new(0, self.high),
            (BinaryOp::Div, _) => Self::new(-self.magnitude(), self.magnitude()),
            (BinaryOp::Rem, _) => {
                let most = (other.magnitude() - 1).max(0);
                Self::new(self.low.clamp(-most, 0), self.high.clamp(0, most))
            }
            (BinaryOp::And, _) if ty == Type::Bool => Self::new(self.low & other.low, self.high & other.high),
            (BinaryOp::Or, _) if ty == Type::Bool => Self::new(self.low | other.low, self.high | other.high),
            (BinaryOp::And, _) if natural => Self::new(0, self.high.min(other.high)),
            (BinaryOp::And, _) if other.low >= 0 => Self::new(0, other.high),
            (BinaryOp::Or | BinaryOp::Xor, _) if natural => {
                Self::new(0, (self.high.max(other.high) as u128 + 1).next_power_of_two() as i128 - 1)
            }
            (BinaryOp::Shl, Some(count)) => Self::new(self.low << count, self.high << count),
            (BinaryOp::ShrSigned, Some(count)) => Self::new(self.low >> count, self.high >> count),
            (BinaryOp::ShrSigned | BinaryOp::ShrUnsigned, _) if self.low >= 0 => Self::new(0, self.high),
            _ => Self::of(ty),
        }
    }

    /// The part of it for which the comparison with some number of `other` gives `truth`.
    pub fn satisfying(self, comparison: Comparison, truth: bool, other: Self) -> Self {
        let at_most = |high: i128| Self::new(self.low, self.high.min(high));
        let at_least = |low: i128| Self::new(self.low.max(low), self.high);
        match (comparison, truth) {
            (Comparison::Below, true) if other.low >= 0 => self.intersection(Self::new(0, other.high - 1)),
            (Comparison::Below, false) if other.low >= 0 && self.low >= 0 => at_least(other.low),
            (Comparison::Below, _) => self,
            (Comparison::Eq, true) | (Comparison::Ne, false) => self.intersection(other),
            (Comparison::Eq | Comparison::Ne, _) => match other.single().map(i128::from) {
                Some(number) if number == self.low => at_least(number + 1),
                Some(number) if number == self.high => at_most(number - 1),
                _ => self,
            },
            (Comparison::Lt, true) | (Comparison::Ge, false) => at_most(other.high - 1),
            (Comparison::Le, true) | (Comparison::Gt, false) => at_most(other.high),
            (Comparison::Gt, true) | (Comparison::Le, false) => at_least(other.low + 1),
            (Comparison::Ge, true) | (Comparison::Lt, false) => at_least(other.low),
        }
    }

    pub fn compare(self, comparison: Comparison, other: Self) -> Self {
        let can_be = |truth| !self.satisfying(comparison, truth, other).is_empty();
        Self::new(!can_be(false), can_be(true))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::interp::arithmetic;

    /// A number, and an interval that holds it.
    fn member() -> impl Strategy<Value = (i32, Interval)> {
        let number = || prop_oneof![-9..40, any::<i32>(), Just(i32::MIN), Just(i32::MAX)];
        prop::array::uniform3(number()).prop_map(|mut three| {
            three.sort_unstable();
            (three[1], Interval::new(three[0], three[2]))
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), cases: 2000, ..Default::default() })]

        #[test]
        fn an_interval_holds_every_result((a, left) in member(), (b, right) in member(), exact: bool) {
            use BinaryOp::*;
            use Comparison::*;
            let right = if exact { Interval::new(b, b) } else { right };
            for op in [Add, Sub, Mul, Div, Rem, And, Or, Xor, Shl, ShrSigned, ShrUnsigned] {
                if b != 0 || !matches!(op, Div | Rem) {
                    let result = arithmetic::binary(op, Type::I32, (a as u32).into(), (b as u32).into());
                    let result = Interval::new(result as i32, result as i32);
                    prop_assert!(result.is_within(left.binary(op, right, Type::I32).wrapped(Type::I32)), "{op:?}");
                }
            }
            for comparison in [Eq, Ne, Lt, Le, Gt, Ge, Below] {
                let truth = arithmetic::compare(comparison, Type::I32, (a as u32).into(), (b as u32).into());
                prop_assert!(Interval::new(a, a).is_within(left.satisfying(comparison, truth, right)), "{comparison:?}");
            }
        }
    }
}
