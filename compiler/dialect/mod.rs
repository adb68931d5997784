//! The front ends. Each loads, parses, checks and lowers one language, and knows nothing of the others.

pub mod baps;
mod detect;
pub mod rapid;
pub mod sympas;
pub mod val3;

use std::path::PathBuf;

use taktc_runtime::cell::Cell;
use taktc_runtime::dialect::Dialect;

pub use self::detect::detect;
use crate::diagnostic::{Code, Diagnostics};
use crate::ir::Program;
use crate::source::{ReadError, Sources};

pub const FRONT_ENDS: &[&FrontEnd] = &[
    &rapid::FRONT_END,
    // VAL 3
    &val3::FRONT_END,
    // BAPS2
    &baps::FRONT_END,
    // rw_SymPas
    &sympas::FRONT_END,
];

pub struct FrontEnd {
    pub dialect: Dialect,
    /// Of its source files, in lower case.
    pub extensions: &'static [&'static str],
    /// Whether the start of a file with some other extension looks like this dialect.
    pub recognises: fn(&str) -> bool,
    /// Its diagnostic codes, for `taktc explain`.
    pub codes: &'static [&'static [&'static Code]],
    pub translate: Translate,
}

/// Loads and checks a program. If that is the goal and there is no error, it also lowers it.
/// It runs on a stack that is large enough for any nesting within the limit.
pub type Translate = fn(&Request<'_>, &mut Sources, &mut Diagnostics) -> Result<Option<Program>, ReadError>;

/// How far a front end goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Goal {
    Parse,
    /// A library needs no entry routine for this.
    Check,
    Lower,
}

pub struct Request<'a> {
    /// At least one, and each exists.
    pub paths: &'a [PathBuf],
    pub goal: Goal,
    pub entry: Option<&'a str>,
    /// Whether a signal that is declared nowhere is an error.
    pub strict: bool,
    /// Whether the debugger will run it, so that a dialect with backward execution must compile that too.
    pub steps_back: bool,
    pub cell: &'a Cell,
}

pub fn front_end(dialect: Dialect) -> Option<&'static FrontEnd> {
    FRONT_ENDS.iter().copied().find(|front_end| front_end.dialect == dialect)
}
