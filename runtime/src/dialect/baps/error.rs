//! Run-time errors, under the manual's names where it has them.

use std::ops::RangeInclusive;

use super::text::number;
use crate::controller::{Controller, Fault, Note};
use crate::image::SiteId;
use crate::native::Native;

pub const NATIVES: &[Native] =
    crate::natives![division_by_zero, negative_root, too_large_for_integer, index_out_of_range, nested_too_deep];

/// The numbers are what CONDITION gives. Only that of the travel range limit is known from a control.
#[derive(Clone, Copy)]
pub enum Error {
    InvalidValue = 101,
    DivisionByZero,
    Index,
    StackOverflow,
    Interface,
    ReadProtocol,
    WriteProtocol,
    File,
    DatFormat,
    ToolFileMissing,
    ToolMissing,
    SwitchProgram,
    SwitchPosition,
    Movement,
    Process,
    TravelRange = 22144,
}

impl Error {
    pub fn fault(self, message: impl Into<String>) -> Fault {
        let name = match self {
            Self::InvalidValue => "\"INVALID VALUE\"",
            Self::DivisionByZero => "\"division by zero\"",
            Self::Index => "\"invalid index\"",
            Self::StackOverflow => "\"stack overflow\"",
            Self::Interface => "\"Interface error\"",
            Self::ReadProtocol => "\"READ protocol error\"",
            Self::WriteProtocol => "\"WRITE protocol error\"",
            Self::File => "\"file error\"",
            Self::DatFormat => "\"format error in DAT\"",
            Self::ToolFileMissing => "\"TOOL.DAT missing\"",
            Self::ToolMissing => "\"name of tool missing\"",
            Self::SwitchProgram => "\"PPO/IOL:Err.PPO-Prog\"",
            Self::SwitchPosition => "\"PPO:Pos not reached\"",
            Self::Movement => "\"movement error\"",
            Self::Process => "\"process error\"",
            Self::TravelRange => "\"travel range limit\"",
        };
        Fault::new(self as i32, name, message)
    }
}

/// The value of `name`, if it lies in `range`.
pub fn within(name: &str, value: f32, range: RangeInclusive<f32>) -> Result<f64, Fault> {
    if range.contains(&value) {
        return Ok(value.into());
    }
    let help = format!("it must be from {} to {}", range.start(), range.end());
    Err(Error::InvalidValue.fault(format!("{name} is {}", number(value))).help(help))
}

/// Shows one of the control's messages about a block (3.2.2). The program goes on.
pub fn warn_of_block(controller: &mut Controller, site: SiteId, message: &str, advice: &str) {
    let place = controller.image.sites[site.index()];
    let file = std::path::Path::new(&controller.image.files[place.file as usize].name);
    let program = file.file_stem().unwrap_or_default().to_string_lossy().to_uppercase();
    let text = format!("{message}, block No.: {}, <{program}.IRD>; {advice}", place.line);
    controller.add_note(Note { site, text, assumed_inputs: Vec::new() });
}

fn division_by_zero(_: &mut Controller) -> Result<(), Fault> {
    Err(Error::DivisionByZero.fault("the divisor is zero").help("test the right side of `/` or MOD first"))
}

fn negative_root(_: &mut Controller, value: f32) -> Result<(), Fault> {
    Err(Error::InvalidValue.fault(format!("{} has no square root", number(value))).help("test the argument first"))
}

fn too_large_for_integer(_: &mut Controller, value: f32) -> Result<(), Fault> {
    let help = "an INTEGER is from -2147483648 to 2147483647";
    Err(Error::InvalidValue.fault(format!("{} does not fit an INTEGER", number(value))).help(help))
}

fn index_out_of_range(_: &mut Controller, index: i32, low: i32, high: i32) -> Result<(), Fault> {
    Err(Error::Index.fault(format!("the index is {index}")).help(format!("the bounds are {low} and {high}")))
}

fn nested_too_deep(_: &mut Controller) -> Result<(), Fault> {
    Err(Error::StackOverflow.fault("the calls nest too deep").help("make sure that the recursion ends"))
}
