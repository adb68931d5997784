//! The passes that need not know about loops.

mod algebra;
pub mod bounds;
pub mod dead;
mod floats;
pub mod fold;
mod forward;
pub mod numbering;
pub mod records;
pub mod selects;
pub mod ssa;
pub mod tidy;
