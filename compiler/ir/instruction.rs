//! What the IR can say.

use smallvec::SmallVec;

use super::{Block, FunctionId, NativeId, Type, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    /// Integers wrap.
    Neg,
    /// Of a truth value, or of each bit of an integer.
    Not,
    /// Integers wrap.
    Abs,
    // The rest are for floats.
    Sqrt,
    Floor,
    Ceil,
    Trunc,
    /// Halves go to the even number.
    Nearest,
}

/// Both operands and the result have one type. Integers are signed and wrap; floats follow IEEE 754 and never fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    /// An integer divisor must have been checked not to be zero.
    Div,
    /// For integers, with the sign of the dividend. The divisor must not be zero.
    Rem,
    // For truth values and integers.
    And,
    Or,
    Xor,
    // For integers. The count is taken modulo the width.
    Shl,
    ShrSigned,
    ShrUnsigned,
}

/// With a float that is not a number, only `Ne` holds. Bytes and pointers are unsigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    /// Less, with integers taken as unsigned: one test for both bounds of an index.
    Below,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Function(FunctionId),
    Native(NativeId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Unary(UnaryOp, Value),
    Binary(BinaryOp, Value, Value),
    Compare(Comparison, Value, Value),
    /// To the result's type, which is not `Bool`. A float becomes an integer by truncating and saturating, with 0 for
    /// not-a-number. An integer is cut or sign-extended; truth values and bytes count as unsigned.
    Convert(Value),
    /// The same bits as another type of the same size.
    Bitcast(Value),
    Select {
        condition: Value,
        then: Value,
        otherwise: Value,
    },
    /// `base + index * stride`, with an `I64` index. The result points into the same object as `base`.
    Element {
        base: Value,
        index: Value,
        stride: u32,
    },
    Load {
        address: Value,
        offset: u32,
    },
    Store {
        address: Value,
        offset: u32,
        value: Value,
    },
    /// Copies an `I64` count of bytes. The two ranges are the same, or do not overlap.
    Copy {
        to: Value,
        from: Value,
        bytes: Value,
    },
    Zero {
        to: Value,
        bytes: Value,
    },
    Call(Callee, Box<[Value]>),
    /// One of the user's statements begins at this `I32` site. It takes one from the budget.
    Statement(Value),
    /// Takes so many statements from the budget. Passes merge `Statement`s into this.
    Charge(u32),
    /// Tells the natives that follow on which site's behalf they run.
    SetSite(Value),
    /// If the budget is spent, sets this site and calls the program's yield function. It can fail.
    Poll(Value),
    /// Hands over to the scheduler. It fails if the task must end. Only the yield function has one.
    Suspend,
    /// Whether the task's stack is too deep for another call.
    StackExhausted,
    // Only the optimiser makes the rest.
    /// The float that an `I64` is, which is known not to be rounded.
    Exact(Value),
    /// The `I64` that a float is, if that is whole and below [`Op::whole_limit`]. Else any integer up to that limit.
    Whole(Value),
    /// What is left of the budget, as an `I64`.
    Budget,
    /// As `Charge`, with an `I64`.
    Spend(Value),
    /// Whether more than so many statements are left. The code behind it must also be right if it says no.
    Affords(u32),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub op: Op,
    /// After a failure it has no meaning.
    pub result: Option<Value>,
    /// A `Bool`, for what can fail.
    pub failed: Option<Value>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    pub to: Block,
    /// For the block's parameters.
    pub arguments: SmallVec<[Value; 2]>,
}

impl Edge {
    pub fn new(to: Block, arguments: &[Value]) -> Self {
        Self { to, arguments: arguments.into() }
    }
}

impl From<Block> for Edge {
    fn from(to: Block) -> Self {
        Self::new(to, &[])
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Terminator {
    Jump(Edge),
    Branch {
        condition: Value,
        then: Edge,
        otherwise: Edge,
    },
    /// On an `I32`. No two cases have the same key.
    Switch {
        value: Value,
        cases: Vec<(i32, Edge)>,
        default: Edge,
    },
    Return(Option<Value>),
    /// Returns with the `failed` flag set.
    Fail,
    #[default]
    Unreachable,
}

/// The same walk over operands for shared and for mutable access.
macro_rules! operands {
    ($op:expr, $visit:expr) => {
        match $op {
            Op::Unary(_, a) | Op::Convert(a) | Op::Bitcast(a) | Op::Load { address: a, .. } => $visit(a),
            Op::Statement(a) | Op::SetSite(a) | Op::Poll(a) | Op::Exact(a) | Op::Whole(a) | Op::Spend(a) => $visit(a),
            Op::Binary(_, a, b)
            | Op::Compare(_, a, b)
            | Op::Element { base: a, index: b, .. }
            | Op::Store { address: a, value: b, .. }
            | Op::Zero { to: a, bytes: b } => [a, b].into_iter().for_each($visit),
            Op::Select { condition: a, then: b, otherwise: c } | Op::Copy { to: a, from: b, bytes: c } => {
                [a, b, c].into_iter().for_each($visit)
            }
            Op::Call(_, arguments) => IntoIterator::into_iter(arguments).for_each($visit),
            Op::Charge(_) | Op::Suspend | Op::StackExhausted | Op::Budget | Op::Affords(_) => {}
        }
    };
}

impl BinaryOp {
    pub fn commutes(self) -> bool {
        matches!(self, Self::Add | Self::Mul | Self::And | Self::Or | Self::Xor)
    }
}

impl Comparison {
    /// The same test with the operands exchanged. `Below` has none, and stays.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Lt => Self::Gt,
            Self::Le => Self::Ge,
            Self::Gt => Self::Lt,
            Self::Ge => Self::Le,
            same => same,
        }
    }

    /// The test that holds when this one does not, unless an operand is not a number.
    pub fn opposite(self) -> Option<Self> {
        Some(match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
            Self::Below => return None,
        })
    }
}

impl Op {
    /// Gives its operand, which is an integer or a truth value.
    pub fn copy_of(value: Value) -> Self {
        Self::Binary(BinaryOp::Or, value, value)
    }

    pub fn whole_limit(float: Type) -> i64 {
        if float == Type::F32 { 1 << 31 } else { 1 << 47 }
    }

    /// Whether its result depends on its operands alone, and it has no effect.
    pub fn is_arithmetic(&self) -> bool {
        matches!(
            self,
            Self::Unary(..)
                | Self::Binary(..)
                | Self::Compare(..)
                | Self::Convert(_)
                | Self::Bitcast(_)
                | Self::Select { .. }
                | Self::Element { .. }
                | Self::Exact(_)
                | Self::Whole(_)
        )
    }

    pub fn for_each_operand(&self, mut visit: impl FnMut(Value)) {
        let mut visit = |value: &Value| visit(*value);
        operands!(self, &mut visit);
    }

    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Value)) {
        operands!(self, &mut visit);
    }
}

impl Instruction {
    /// The values that it defines.
    pub fn results(&self) -> impl Iterator<Item = Value> + use<> {
        self.result.into_iter().chain(self.failed)
    }
}

impl Terminator {
    pub fn edges(&self) -> impl DoubleEndedIterator<Item = &Edge> {
        let (cases, first, second) = match self {
            Self::Jump(edge) => (&[][..], Some(edge), None),
            Self::Branch { then, otherwise, .. } => (&[][..], Some(then), Some(otherwise)),
            Self::Switch { cases, default, .. } => (&cases[..], Some(default), None),
            Self::Return(_) | Self::Fail | Self::Unreachable => (&[][..], None, None),
        };
        cases.iter().map(|(_, edge)| edge).chain(first).chain(second)
    }

    pub fn edges_mut(&mut self) -> impl Iterator<Item = &mut Edge> {
        let (cases, first, second) = match self {
            Self::Jump(edge) => (&mut [][..], Some(edge), None),
            Self::Branch { then, otherwise, .. } => (&mut [][..], Some(then), Some(otherwise)),
            Self::Switch { cases, default, .. } => (&mut cases[..], Some(default), None),
            Self::Return(_) | Self::Fail | Self::Unreachable => (&mut [][..], None, None),
        };
        cases.iter_mut().map(|(_, edge)| edge).chain(first).chain(second)
    }

    /// Its own operand, then the arguments of its edges.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Value)) {
        if let Self::Branch { condition: value, .. } | Self::Switch { value, .. } | Self::Return(Some(value)) = self {
            visit(*value);
        }
        self.edges().flat_map(|edge| &edge.arguments).copied().for_each(visit);
    }

    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Value)) {
        if let Self::Branch { condition: value, .. } | Self::Switch { value, .. } | Self::Return(Some(value)) = self {
            visit(value);
        }
        self.edges_mut().flat_map(|edge| &mut edge.arguments).for_each(visit);
    }
}
