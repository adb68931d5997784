//! From the code of one program to its syntax tree. VAL 3 has one instruction a line, so all works line by line.

pub(super) mod ast;
mod code;
mod expression;
mod lex;
mod statement;
mod table;

pub(super) use self::code::Code;
pub(super) use self::statement::parse;
pub(super) use self::table::{Surroundings, TARGET_TYPES};
