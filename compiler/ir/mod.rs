//! The one intermediate representation: typed SSA with block parameters. Nothing after it knows a dialect.
//!
//! - A front end keeps its variables in [`Slot`]s and [`Global`]s and builds code with a [`Builder`].
//! - Constants, and the addresses of slots and globals, are values that no instruction defines.
//! - An error is control flow. What can fail defines a `failed` flag, and [`Terminator::Fail`] sets the caller's.
//!   The error itself is the task's `Fault` in the runtime.
//! - Every call is direct, so the call graph is known. A call by name or by number is a [`Terminator::Switch`].
//! - Virtual time passes only by [`Op::Statement`] and [`Op::Charge`] and in waits. Other tasks and interrupts run only
//!   inside [`Op::Poll`] and [`Op::Suspend`].
//! - Memory is typed: what is stored through a computed address is loaded as the same type, or as bytes. A pointer
//!   into a global is derived from that global's address, never found by a native.

mod builder;
pub mod cfg;
mod function;
mod instruction;
mod layout;
mod print;
mod program;
pub mod shortcuts;
pub mod verify;

pub use taktc_runtime::image::{EntryId, RoutineId, SiteId};
pub use taktc_runtime::native::Type;

pub use self::builder::{Builder, Handler};
pub use self::function::{
    Block, BlockData, Constant, Definitions, Function, Slot, SlotData, Value, ValueData, Variable,
};
pub use self::instruction::{BinaryOp, Callee, Comparison, Edge, Instruction, Op, Terminator, UnaryOp};
pub use self::layout::Layout;
pub use self::program::{FunctionId, Global, GlobalId, GlobalName, NativeId, Program, SiteData};
pub use self::shortcuts::Shortcuts;
