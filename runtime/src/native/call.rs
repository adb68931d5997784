//! Derives a native's signature and its C entry point from the type of a Rust function.

use super::{Parameter, Signature, Type};
use crate::controller::{Controller, Fault};
use crate::data::DataTypes;
use crate::memory::Context;

/// A value as it crosses the C calling convention.
pub trait Raw: Copy + Default {
    fn from_bits(bits: u64) -> Self;
    fn to_bits(self) -> u64;
}

/// A [`Raw`] value that the IR has a type for.
pub trait Typed: Raw {
    const TYPE: Type;
}

/// What a native can take.
pub trait Argument: Sized {
    type Raw: Typed;
    const PARAMETER: Parameter = Parameter { ty: Self::Raw::TYPE, pointee_size: None, optional: false };

    fn from_raw(raw: Self::Raw) -> Self;
}

/// What a native can also return.
pub trait Scalar: Argument {
    fn into_raw(self) -> Self::Raw;
}

macro_rules! raw {
    ($($rust:ty: $ir:ident, $from_bits:expr, $to_bits:expr;)*) => {$(
        impl Raw for $rust {
            fn from_bits(bits: u64) -> Self {
                $from_bits(bits)
            }

            fn to_bits(self) -> u64 {
                $to_bits(self)
            }
        }

        impl Typed for $rust {
            const TYPE: Type = Type::$ir;
        }

        impl Argument for $rust {
            type Raw = Self;

            fn from_raw(raw: Self) -> Self {
                raw
            }
        }

        impl Scalar for $rust {
            fn into_raw(self) -> Self {
                self
            }
        }
    )*};
}

raw! {
    u8: Byte, |bits| bits as u8, u64::from;
    i32: I32, |bits| bits as i32, |value| u64::from(value as u32);
    i64: I64, |bits| bits as i64, |value| value as u64;
    f32: F32, |bits| f32::from_bits(bits as u32), |value| u64::from(f32::to_bits(value));
    f64: F64, f64::from_bits, f64::to_bits;
    super::Address: Ptr, super::Address::from_bits, super::Address::to_bits;
}

impl Raw for () {
    fn from_bits(_: u64) {}

    fn to_bits(self) -> u64 {
        0
    }
}

impl Argument for bool {
    type Raw = u8;
    const PARAMETER: Parameter = Parameter { ty: Type::Bool, pointee_size: None, optional: false };

    fn from_raw(raw: u8) -> Self {
        raw != 0
    }
}

impl Scalar for bool {
    fn into_raw(self) -> u8 {
        self.into()
    }
}

/// What a native returns: nothing or a scalar, with or without a `Result` round it.
pub trait Output {
    type Raw: Raw;
    const TYPE: Option<Type>;
    const FALLIBLE: bool = false;

    fn deliver(self, context: Context) -> Self::Raw;
}

impl Output for () {
    type Raw = ();
    const TYPE: Option<Type> = None;

    fn deliver(self, _: Context) {}
}

impl<T: Scalar> Output for T {
    type Raw = T::Raw;
    const TYPE: Option<Type> = Some(T::PARAMETER.ty);

    fn deliver(self, _: Context) -> T::Raw {
        self.into_raw()
    }
}

impl<T: Output> Output for Result<T, Fault> {
    type Raw = T::Raw;
    const TYPE: Option<Type> = T::TYPE;
    const FALLIBLE: bool = true;

    fn deliver(self, context: Context) -> T::Raw {
        context.set_failed(self.is_err());
        match self {
            Ok(value) => value.deliver(context),
            Err(fault) => {
                context.with_controller(|controller| controller.set_fault(fault));
                T::Raw::default()
            }
        }
    }
}

/// A Rust function that can be a native. `Kind` only tells the implementations apart.
pub trait NativeFunction<Kind>: Copy {
    const SIGNATURE: Signature;

    fn address() -> usize;
    fn interpret(context: Context, arguments: &[u64]) -> u64;
}

/// The one value of a function item's type.
fn item<F: Copy>() -> F {
    const { assert!(size_of::<F>() == 0, "a native must be a function item") };
    // SAFETY: `F` has no bytes, and `Native::new` was given a value of it.
    unsafe { std::mem::zeroed() }
}

macro_rules! native_function {
    ($access:ty, $pure:literal, $function:path, $call:expr, $($value:ident: $argument:ident),*) => {
        impl<F, R: Output, $($argument: Argument),*> NativeFunction<($access, R, $($argument,)*)> for F
        where
            F: Copy + $function,
        {
            const SIGNATURE: Signature =
                Signature { parameters: &[$($argument::PARAMETER),*], result: R::TYPE, fallible: R::FALLIBLE, pure: $pure };

            fn address() -> usize {
                extern "C" fn entry<F: Copy + $function, R: Output, $($argument: Argument),*>(
                    context: Context,
                    $($value: $argument::Raw),*
                ) -> R::Raw {
                    $call(item::<F>(), context, $($argument::from_raw($value)),*).deliver(context)
                }
                entry::<F, R, $($argument),*> as *const () as usize
            }

            fn interpret(context: Context, arguments: &[u64]) -> u64 {
                let &[$($value),*] = arguments else { panic!("the verifier counts a native's arguments") };
                $call(item::<F>(), context, $($argument::from_raw(Raw::from_bits($value))),*).deliver(context).to_bits()
            }
        }
    };
}

/// What a native's first parameter lets it see. These keep the three implementations apart.
pub struct Nothing;
pub struct TypesOnly;
pub struct Everything;

macro_rules! arities {
    (@one $($value:ident: $argument:ident),*) => {
        native_function!(
            Nothing,
            true,
            Fn($($argument),*) -> R,
            |function: F, _, $($value),*| function($($value),*),
            $($value: $argument),*
        );
        native_function!(
            TypesOnly,
            false,
            Fn(&DataTypes, $($argument),*) -> R,
            |function: F, context: Context, $($value),*| {
                context.with_controller(|controller| function(&controller.image.types, $($value),*))
            },
            $($value: $argument),*
        );
        native_function!(
            Everything,
            false,
            Fn(&mut Controller, $($argument),*) -> R,
            |function: F, context: Context, $($value),*| {
                context.with_controller(|controller| controller.serve(|controller| function(controller, $($value),*)))
            },
            $($value: $argument),*
        );
    };
    () => { arities!(@one); };
    ($first:ident: $first_argument:ident $(, $value:ident: $argument:ident)*) => {
        arities!(@one $first: $first_argument $(, $value: $argument)*);
        arities!($($value: $argument),*);
    };
}

arities!(
    a: A, b: B, c: C, d: D, e: E, g: G, h: H, i: I, j: J, k: K, l: L, m: M, n: N, o: O, p: P, q: Q, s: S, t: T
);
