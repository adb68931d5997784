//! The `[sympas]` table of the cell file: what the vendor's mcfg program sets up on a real board.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::Deserialize;
use toml::Spanned;

use super::vocabulary::{BITS, Content, Parameter, Qualifier, Register, ZERO_OFFSET_SETS, status};
use crate::cell::Cell;
use crate::image::SignalKind;
use crate::launch::Refusal;

pub const MAX_AXES: usize = 8;
/// 5.2.3.4
const LONGEST_AXIS_NAME: usize = 8;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Setup {
    #[serde(rename = "axis")]
    axes: Vec<Spanned<AxisSetup>>,
    /// System parameters after a reset.
    parameters: BTreeMap<String, Spanned<f64>>,
    /// How many commands the spooler of each axis holds.
    pub(super) spooler_size: std::num::NonZeroU32,
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            axes: Vec::new(),
            parameters: BTreeMap::new(),
            spooler_size: const { std::num::NonZero::new(100_000).unwrap() },
        }
    }
}

/// Its numbers are in the axis's own unit.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct AxisSetup {
    name: Option<String>,
    pub unit: Unit,
    pub counts_per_unit: Option<f64>,
    /// The distance between the encoder's index marks, one of which is where `start_joints` counts from.
    pub index_every: Option<f64>,
    /// By the set that AZO names.
    pub zero_offsets: Vec<f64>,
    pub limit_reaction: Reaction,
    /// Qualifiers after a reset.
    qualifiers: BTreeMap<String, Spanned<f64>>,
    pub inputs: Vec<Spanned<Input>>,
}

/// In the order of table 33.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Unit {
    #[default]
    Mm,
    Inch,
    M,
    Rev,
    Deg,
    Rad,
}

impl Unit {
    pub const ALL: [Self; 6] = [Self::Mm, Self::Inch, Self::M, Self::Rev, Self::Deg, Self::Rad];

    pub fn is_rotary(self) -> bool {
        matches!(self, Self::Rev | Self::Deg | Self::Rad)
    }

    /// In millimetres or degrees.
    pub fn size(self) -> f64 {
        [1.0, 25.4, 1000.0, 360.0, 1.0, 1f64.to_degrees()][self as usize]
    }
}

/// What an axis does at a limit, under the names of 6.4.3.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
pub(super) enum Reaction {
    #[default]
    #[serde(rename = "SMD")]
    Decelerate,
    #[serde(rename = "SMA")]
    StopAbruptly,
    #[serde(rename = "TOM")]
    TurnOffMotor,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Input {
    pub number: usize,
    /// Of its signal. Inputs with one name are wired together.
    name: Option<String>,
    pub function: Option<Function>,
    /// With either of these it is a switch, which is on while the axis is between them.
    from: Option<f64>,
    to: Option<f64>,
}

impl Input {
    pub fn stretch(&self) -> Option<[f64; 2]> {
        self.from.or(self.to).map(|_| [self.from.unwrap_or(f64::NEG_INFINITY), self.to.unwrap_or(f64::INFINITY)])
    }
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Function {
    EmergencyOut,
    DriveReady,
    LimitLeft,
    LimitRight,
    Reference,
    User,
}

impl Function {
    /// The bit of `axst` that shows it.
    pub fn status(self) -> u32 {
        match self {
            Self::EmergencyOut => status::EMERGENCY_OUT,
            Self::DriveReady => status::DRIVE_NOT_READY,
            Self::LimitLeft => status::LEFT_SWITCH,
            Self::LimitRight => status::RIGHT_SWITCH,
            Self::Reference => 0,
            Self::User => status::USER_INPUT,
        }
    }
}

/// The digital inputs or the digital outputs of an axis.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Port {
    Inputs,
    Outputs,
}

impl Port {
    pub fn of(qualifier: Qualifier) -> Option<Self> {
        match qualifier {
            Qualifier::Inputs => Some(Self::Inputs),
            Qualifier::Outputs => Some(Self::Outputs),
            _ => None,
        }
    }

    /// The bits that become signals when a program uses the whole word.
    pub fn usual_bits(self) -> Range<usize> {
        if self == Self::Inputs { 1..17 } else { 1..9 }
    }

    pub fn signal_kind(self) -> SignalKind {
        if self == Self::Inputs { SignalKind::Di } else { SignalKind::Do }
    }
}

impl Setup {
    pub fn axis_count(&self) -> usize {
        if self.axes.is_empty() { MAX_AXES } else { self.axes.len() }
    }

    pub fn axis_names(&self) -> Vec<String> {
        (0..self.axis_count()).map(|axis| self.axis_name(axis)).collect()
    }

    pub(super) fn axis(&self, axis: usize) -> &AxisSetup {
        static PLAIN: std::sync::LazyLock<AxisSetup> = std::sync::LazyLock::new(AxisSetup::default);
        self.axes.get(axis).map_or(&PLAIN, Spanned::get_ref)
    }

    pub(super) fn axis_name(&self, axis: usize) -> String {
        self.axis(axis).name.clone().unwrap_or_else(|| format!("A{}", axis + 1))
    }

    /// `A1_I3` or `A1_O7`, unless the cell has a name for it. Bits are counted from 1.
    pub fn signal_name(&self, axis: usize, port: Port, bit: usize) -> String {
        let mut inputs = self.axis(axis).inputs.iter().map(Spanned::get_ref);
        let given =
            inputs.find(|input| port == Port::Inputs && input.number == bit).and_then(|input| input.name.clone());
        given.unwrap_or_else(|| {
            format!("{}_{}{bit}", self.axis_name(axis), if port == Port::Inputs { 'I' } else { 'O' })
        })
    }

    pub(super) fn parameter(&self, parameter: Parameter) -> f64 {
        match parameter {
            Parameter::AxisCount => self.axis_count() as f64,
            _ => self.parameters.get(parameter.name()).map_or(parameter.facts().initial, |value| *value.get_ref()),
        }
    }

    pub(super) fn qualifier(&self, axis: usize, qualifier: Qualifier) -> f64 {
        self.axis(axis).qualifiers.get(qualifier.name()).map_or(qualifier.facts().initial, |value| *value.get_ref())
    }

    pub(crate) fn validate(&self, cell: &Cell) -> Result<(), Refusal> {
        for (name, value) in &self.parameters {
            let parameter = Parameter::named(name);
            check_register(cell, name, parameter.map(Parameter::facts), value)?;
            let choices = parameter.map_or(Ok(()), |parameter| super::board::check_choice(parameter, *value.get_ref()));
            choices.map_err(|fault| cell.refuse(value.span(), fault.message))?;
        }
        for (index, axis) in self.axes.iter().enumerate() {
            self.check_axis(index).map_err(|why| cell.refuse(axis.span(), why))?;
            for (name, value) in &axis.get_ref().qualifiers {
                let setting = Qualifier::named(name).filter(|qualifier| qualifier.is_setting());
                check_register(cell, name, setting.map(Qualifier::facts), value)?;
            }
            for input in &axis.get_ref().inputs {
                self.check_input(index, input.get_ref()).map_err(|why| cell.refuse(input.span(), why))?;
            }
        }
        Ok(())
    }

    fn check_axis(&self, index: usize) -> Result<(), String> {
        let (axis, name) = (self.axis(index), self.axis_name(index));
        let is_size = |size: Option<f64>| size.is_none_or(|size| (1e-6..=1e9).contains(&size));
        Err(if index == MAX_AXES {
            format!("the controller has at most {MAX_AXES} axes")
        } else if !is_name(&name) || name.len() > LONGEST_AXIS_NAME {
            format!("an axis name has up to {LONGEST_AXIS_NAME} letters, digits and `_`, and no digit first")
        } else if (0..index).any(|earlier| self.axis_name(earlier).eq_ignore_ascii_case(&name)) {
            format!("two axes are named `{name}`")
        } else if !is_size(axis.counts_per_unit) || !is_size(axis.index_every) {
            "`counts_per_unit` and `index_every` must be from 1e-6 to 1e9".into()
        } else if axis.zero_offsets.len() > ZERO_OFFSET_SETS
            || !axis.zero_offsets.iter().all(|offset| offset.abs() < 1e12)
        {
            format!("`zero_offsets` has a position for each of up to {ZERO_OFFSET_SETS} sets")
        } else {
            return Ok(());
        })
    }

    fn check_input(&self, axis: usize, input: &Input) -> Result<(), String> {
        let all = |axis| self.axis(axis).inputs.iter().map(move |other| (axis, other.get_ref()));
        let name = self.signal_name(axis, Port::Inputs, input.number);
        let is_same_switch = |(axis, other): &(usize, &Input)| {
            other.stretch().is_some() && self.signal_name(*axis, Port::Inputs, other.number).eq_ignore_ascii_case(&name)
        };
        Err(if !(1..=BITS).contains(&input.number) {
            format!("inputs are numbered from 1 to {BITS}")
        } else if all(axis).filter(|(_, other)| other.number == input.number).count() > 1 {
            format!("this axis has input {} twice", input.number)
        } else if !is_name(&name) {
            "the name of an input has letters, digits and `_`, and no digit first".into()
        } else if input.stretch().is_some_and(|[from, to]| from.partial_cmp(&to).is_none_or(std::cmp::Ordering::is_ge))
        {
            "`from` must be less than `to`".into()
        } else if (0..self.axes.len()).flat_map(all).filter(is_same_switch).count() > 1 {
            format!("the switch `{name}` has two places")
        } else {
            return Ok(());
        })
    }
}

fn is_name(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

fn check_register(cell: &Cell, name: &str, register: Option<Register>, value: &Spanned<f64>) -> Result<(), Refusal> {
    let number = *value.get_ref();
    let why = match register.filter(|register| register.is_writable).map(|register| register.content) {
        None => "is not a setting of the controller; check its spelling and its letter case",
        Some(Content::Double) if number.is_finite() => return Ok(()),
        Some(Content::Double) => "must be a finite number",
        Some(_) if f64::from(number as i32) == number => return Ok(()),
        Some(_) => "must be an integer",
    };
    Err(cell.refuse(value.span(), format!("`{name}` {why}")))
}
