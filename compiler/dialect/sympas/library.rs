//! The standard commands and functions of 6.6. Unlike all other names, they are accepted in any letter case.

use taktc_runtime::dialect::sympas::vocabulary::{Command, TaskCommand};

use super::syntax::Type;

#[derive(Clone, Copy)]
pub enum Standard {
    Axes(Command),
    Task(TaskCommand),
    Function(Function),
    ReadBuffer(Type),
    WriteBuffer(Type),
    Write { ends_line: bool },
    Enable(bool),
    Pause,
    ActivateOffsets,
    Stop,
    Abort,
    ResetSystem,
}

/// A mathematical function of doubles.
#[derive(Clone, Copy)]
pub enum Function {
    Absolute,
    Square,
    SquareRoot,
    Power,
    /// Of one argument, computed by the native of this name.
    Native(&'static str),
}

const fn native(name: &'static str) -> Standard {
    Standard::Function(Function::Native(name))
}

const OTHERS: &[(&str, Standard)] = &[
    ("ABORT", Standard::Abort),
    ("ABS", Standard::Function(Function::Absolute)),
    ("ACOS", native("acos")),
    ("ASIN", native("asin")),
    ("ATAN", native("atan")),
    ("AZO", Standard::ActivateOffsets),
    ("COS", native("cos")),
    ("COSH", native("cosh")),
    ("DISEV", Standard::Enable(false)),
    ("ENEV", Standard::Enable(true)),
    ("EXP", native("exp")),
    ("LN", native("ln")),
    ("POWER", Standard::Function(Function::Power)),
    ("RDCBD", Standard::ReadBuffer(Type::Double)),
    ("RDCBI", Standard::ReadBuffer(Type::Integer)),
    ("RDCBS", Standard::ReadBuffer(Type::Single)),
    ("RS", Standard::ResetSystem),
    ("SIN", native("sin")),
    ("SINH", native("sinh")),
    ("SQR", Standard::Function(Function::Square)),
    ("SQRT", Standard::Function(Function::SquareRoot)),
    ("STOP", Standard::Stop),
    ("TAN", native("tan")),
    ("TANH", native("tanh")),
    ("WRCBD", Standard::WriteBuffer(Type::Double)),
    ("WRCBI", Standard::WriteBuffer(Type::Integer)),
    ("WRCBS", Standard::WriteBuffer(Type::Single)),
    ("WRITE", Standard::Write { ends_line: false }),
    ("WRITELN", Standard::Write { ends_line: true }),
    ("WT", Standard::Pause),
];

impl Standard {
    pub fn named(name: &str) -> Option<Self> {
        let name = name.to_ascii_uppercase();
        let other = || OTHERS.iter().find(|(known, _)| *known == name).map(|&(_, standard)| standard);
        Command::named(&name).map(Self::Axes).or_else(|| TaskCommand::named(&name).map(Self::Task)).or_else(other)
    }

    pub fn names<'a>() -> impl Iterator<Item = &'a str> {
        let axes = Command::ALL.iter().map(|command| command.name());
        let tasks = TaskCommand::ALL.iter().map(|command| command.name());
        axes.chain(tasks).chain(OTHERS.iter().map(|&(name, _)| name)).map(|name| -> &'a str { name })
    }
}
