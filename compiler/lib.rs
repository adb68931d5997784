//! The taktc compiler. [`pipeline`] shows its stages in order.
//!
//! Its interface is the `taktc` command; these items are not stable.
#![doc(hidden)]

pub mod cli;
pub mod codegen;
mod debugger;
pub mod diagnostic;
pub mod dialect;
pub mod interp;
pub mod ir;
pub mod opt;
pub mod pipeline;
pub mod probe;
mod scenarios;
pub mod source;
mod verify;
