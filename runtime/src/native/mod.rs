//! Natives: the Rust functions that compiled code calls.
//!
//! A native is a plain function, listed once with [`natives!`](crate::natives). Its signature is all that the compiler,
//! the JIT, an executable and the interpreter need to know of it.
//!
//! - It takes `bool`, `u8`, `i32`, `i64`, `f32`, `f64`, ids, [`Ref`], `Option<Ref>` and [`Address`].
//! - It returns nothing or one scalar, in a `Result<_, Fault>` if it can fail. Other results go through a [`Ref`].
//! - With `&mut Controller` as its first parameter it sees the clock and may touch anything. Without, it is *pure*:
//!   it touches only what its pointers lead to, keeps none of them, and the optimiser may move or drop the call.
//!   With `&DataTypes` there it may follow pointers to data of any type, and saves the cost of looking at the clock.
//! - It never blocks. It registers what it waits for with the controller and tells its caller to suspend.

mod call;
pub mod core;
mod pointer;
mod text;

pub use self::call::{Argument, NativeFunction, Scalar};
pub use self::pointer::{Address, Array, Ref};
pub use self::text::{Text, TextEncoding};
use crate::memory::Context;

/// The types of the IR's values, and so of what natives take and return.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// In memory one byte, 0 or 1.
    Bool,
    /// Unsigned.
    Byte,
    I32,
    I64,
    F32,
    F64,
    Ptr,
}

impl Type {
    pub const fn size(self) -> u32 {
        match self {
            Self::Bool | Self::Byte => 1,
            Self::I32 | Self::F32 => 4,
            Self::I64 | Self::F64 | Self::Ptr => 8,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    pub fn is_integer(self) -> bool {
        matches!(self, Self::I32 | Self::I64)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameter {
    pub ty: Type,
    /// For a [`Ref`], the size of what it refers to, so that a front end can compare it with its own layout.
    pub pointee_size: Option<u32>,
    /// Whether a null pointer may be passed.
    pub optional: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Signature {
    pub parameters: &'static [Parameter],
    pub result: Option<Type>,
    pub fallible: bool,
    pub pure: bool,
}

#[derive(Debug)]
pub struct Native {
    pub name: &'static str,
    pub signature: Signature,
    /// The address of a C function that takes the [`Context`] and then the parameters.
    pub(crate) address: fn() -> usize,
    interpret: fn(Context, &[u64]) -> u64,
}

impl Native {
    pub const fn new<F: NativeFunction<Kind>, Kind>(name: &'static str, _function: F) -> Self {
        Self { name, signature: F::SIGNATURE, address: F::address, interpret: F::interpret }
    }

    /// Calls it for the interpreter, with each value in the low bits of a word.
    /// Afterwards [`Context::failed`] tells whether a fallible native failed.
    pub fn call(&self, context: Context, arguments: &[u64]) -> u64 {
        (self.interpret)(context, arguments)
    }
}

/// Lists functions as natives under their own names: `pub const NATIVES: &[Native] = natives![str_len, str_part];`
#[macro_export]
macro_rules! natives {
    ($($function:ident),* $(,)?) => {
        &[$($crate::native::Native::new(stringify!($function), $function)),*]
    };
}
