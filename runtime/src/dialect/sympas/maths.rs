//! The functions of 6.6 that no other dialect has.

use crate::native::Native;

pub const NATIVES: &[Native] = crate::natives![sinh, cosh, tanh];

fn sinh(value: f64) -> f64 {
    libm::sinh(value)
}

fn cosh(value: f64) -> f64 {
    libm::cosh(value)
}

fn tanh(value: f64) -> f64 {
    libm::tanh(value)
}
