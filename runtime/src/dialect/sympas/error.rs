//! The run-time errors of table 40 that a program can cause. The others are faults of the controller's own software,
//! or belong to G code.

use super::vocabulary::{BUFFER_BYTES, COMMON_VARIABLES};
use crate::controller::{Controller, Fault};
use crate::native::Native;

pub const NATIVES: &[Native] = crate::natives![overflow_stack, divide_by_zero, miss_common_variable, miss_buffer];

#[derive(Clone, Copy)]
pub enum Error {
    StackOverflow = 8,
    /// "An address violation by a wrong parameter": any number of a thing that does not exist.
    WrongParameter = 256,
    NoSuchCommonVariable = 1024,
    MisalignedDouble = 2048,
    InvalidCommand = 4096,
    /// "An invalid parameter of an arithmetic operation": also a value that no profile can be computed from.
    InvalidArithmetic = 32768,
}

impl Error {
    pub fn fault(self, message: impl Into<String>) -> Fault {
        Fault::new(self as i32, (self as i32).to_string(), message)
    }
}

/// The index that `number` stands for, if it is one of `count` things that are counted from `first`.
pub fn numbered(thing: &str, number: i32, first: i32, count: usize) -> Result<usize, Fault> {
    usize::try_from(i64::from(number) - i64::from(first)).ok().filter(|&index| index < count).ok_or_else(|| {
        let help = format!("they are counted from {first} to {}", first + count as i32 - 1);
        Error::WrongParameter.fault(format!("there is no {thing} {number}")).help(help)
    })
}

/// Refuses a position, a velocity or an acceleration that is not a number, or far beyond any machine.
pub fn usable(name: &str, value: f64) -> Result<f64, Fault> {
    if value.abs() <= 1e12 {
        return Ok(value);
    }
    let message = format!("{name} is {}, which no axis can work with", super::output::number(value));
    Err(Error::InvalidArithmetic.fault(message).help("look for a division by zero, or SQRT or LN of a negative value"))
}

fn overflow_stack(_: &mut Controller) -> Result<(), Fault> {
    Err(Error::StackOverflow.fault("the task's stack overflows").help("make sure that the recursion ends"))
}

fn divide_by_zero(_: &mut Controller) -> Result<(), Fault> {
    Err(Error::InvalidArithmetic
        .fault("an integer is divided by zero")
        .help("test the right side of `/` or `mod` first"))
}

fn miss_common_variable(_: &mut Controller, index: i32) -> Result<(), Fault> {
    let help = format!("they are counted from 0 to {}", COMMON_VARIABLES - 1);
    Err(Error::NoSuchCommonVariable.fault(format!("there is no common variable {index}")).help(help))
}

fn miss_buffer(_: &mut Controller, offset: i32, size: i32) -> Result<(), Fault> {
    let (error, why) = match (offset % size, size) {
        (0, _) => (Error::WrongParameter, "lies outside it".into()),
        (_, 8) => (Error::MisalignedDouble, "is not a multiple of 8".into()),
        _ => (Error::WrongParameter, format!("is not a multiple of {size}")),
    };
    let help = format!("use a multiple of {size} from 0 to {}", BUFFER_BYTES as i32 - size);
    Err(error.fault(format!("the offset {offset} into the common buffer {why}")).help(help))
}
