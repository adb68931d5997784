//! Turns a branch round a little arithmetic into selects, which a processor cannot guess wrong.

use crate::ir::cfg::Cfg;
use crate::ir::{
    BinaryOp, Block, Comparison, Definitions, Edge, Function, Instruction, Op, Terminator, UnaryOp, Value,
};
use crate::opt::edit::Cursor;
use crate::opt::scalar::fold::float;

/// For both arms together, with the selects.
const MOST_INSTRUCTIONS: usize = 8;

/// One way from the branch to the join.
struct Arm {
    instructions: Vec<Instruction>,
    statements: u32,
    edge: Edge,
}

/// How to get one of the join's arguments.
enum Choice {
    Same(Value),
    Either(Value, Value),
    /// A float to which one arm adds. Adding negative zero changes nothing, and keeps the select out of the sum's way.
    Sum {
        base: Value,
        term: Value,
        when: bool,
    },
}

pub fn run(function: &mut Function, busy: &[Block]) {
    let (cfg, definitions) = (Cfg::new(function), Definitions::new(function));
    for &block in busy {
        let Terminator::Branch { condition, then, otherwise } = function.blocks[block].terminator.clone() else {
            continue;
        };
        let (then, otherwise) = (arm(function, &cfg, then), arm(function, &cfg, otherwise));
        let pairs = then.edge.arguments.iter().zip(&otherwise.edge.arguments);
        let choices: Option<Vec<Choice>> =
            pairs.map(|(&a, &b)| choice(function, &definitions, condition, a, b)).collect();
        let Some(choices) = choices.filter(|_| then.edge.to == otherwise.edge.to) else { continue };
        let selects = choices.iter().filter(|choice| !matches!(choice, Choice::Same(_))).count();
        if then.instructions.len() + otherwise.instructions.len() + selects <= MOST_INSTRUCTIONS {
            merge(Cursor::new(function, block), condition, [then, otherwise], choices);
        }
    }
}

/// Goes through the block that `edge` leads to, if that is cheap and harmless to run in any case.
fn arm(function: &Function, cfg: &Cfg, edge: Edge) -> Arm {
    let is_cheap = |instruction: &Instruction| match instruction.op {
        Op::Binary(BinaryOp::Div | BinaryOp::Rem, ..) | Op::Unary(UnaryOp::Sqrt, _) => false,
        ref op => op.is_arithmetic() || matches!(op, Op::Charge(_)),
    };
    let data = &function.blocks[edge.to];
    let is_own = cfg.predecessors[edge.to].len() == 1 && data.parameters.is_empty() && !data.cold;
    match &data.terminator {
        Terminator::Jump(onward) if is_own && data.instructions.iter().all(is_cheap) => {
            let charge =
                |instruction: &Instruction| if let Op::Charge(statements) = instruction.op { statements } else { 0 };
            let instructions =
                data.instructions.iter().filter(|instruction| instruction.result.is_some()).cloned().collect();
            Arm { instructions, statements: data.instructions.iter().map(charge).sum(), edge: onward.clone() }
        }
        _ => Arm { instructions: Vec::new(), statements: 0, edge },
    }
}

/// Floats are slow to select, unless it is the least or the greatest of two.
fn choice(
    function: &Function,
    definitions: &Definitions,
    condition: Value,
    then: Value,
    otherwise: Value,
) -> Option<Choice> {
    let sum = |sum: Value, base: Value, when: bool| match *definitions.get(sum)? {
        Op::Binary(BinaryOp::Add, same, term) if same == base => Some(Choice::Sum { base, term, when }),
        _ => None,
    };
    match definitions.get(condition) {
        _ if then == otherwise => Some(Choice::Same(then)),
        _ if !function.type_of(then).is_float() => Some(Choice::Either(then, otherwise)),
        Some(&Op::Compare(Comparison::Lt | Comparison::Gt, a, b)) if [(a, b), (b, a)].contains(&(then, otherwise)) => {
            Some(Choice::Either(then, otherwise))
        }
        _ => sum(then, otherwise, true).or_else(|| sum(otherwise, then, false)),
    }
}

fn merge(mut cursor: Cursor<'_>, condition: Value, [then, otherwise]: [Arm; 2], choices: Vec<Choice>) {
    then.instructions.into_iter().chain(otherwise.instructions).for_each(|instruction| cursor.push(instruction));
    let least = then.statements.min(otherwise.statements);
    cursor.effect(Op::Charge(least));
    if then.statements != otherwise.statements {
        let [a, b] = [then.statements, otherwise.statements]
            .map(|count| cursor.function.integer(crate::ir::Type::I64, (count - least).into()));
        let more = cursor.select(condition, a, b);
        cursor.effect(Op::Spend(more));
    }
    let argument = |choice| match choice {
        Choice::Same(value) => value,
        Choice::Either(then, otherwise) => cursor.select(condition, then, otherwise),
        Choice::Sum { base, term, when } => {
            let nothing = float(cursor.function, cursor.function.type_of(base), -0.0);
            let term =
                if when { cursor.select(condition, term, nothing) } else { cursor.select(condition, nothing, term) };
            cursor.binary(BinaryOp::Add, base, term)
        }
    };
    let arguments = choices.into_iter().map(argument).collect();
    cursor.terminate(Terminator::Jump(Edge { to: then.edge.to, arguments }));
}
