//! The cell file: what surrounds the program, described in the same way for every dialect.

mod condition;
mod expectations;
mod formula;
mod rules;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use serde::Deserialize;
use taktc_motion::Axis;
use toml::Spanned;

pub use self::condition::{Condition, Target};
pub use self::expectations::{Breach, Expectations};
pub use self::formula::{Atom, Comparison, Formula, FormulaError, Operand};
pub use self::rules::Rules;
use crate::arm::ArmSetup;
use crate::data::Value;
use crate::dialect::val3::SocketSetup;
use crate::encoding::{CodePage, decode};
use crate::image::{SignalKind, SourceFile};
use crate::launch::Refusal;
use crate::outcome::Exit;

/// A dialect that needs a table of its own adds a field here, with the type in its own folder.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Cell {
    /// A model's name, or a model file relative to the cell file.
    pub robot: Option<Spanned<String>>,
    /// Degrees, or millimetres for linear axes.
    pub start_joints: Option<Spanned<Vec<f64>>>,
    /// Tracks and turntables that move with the arm, each written as an axis of a model file is.
    #[serde(rename = "external_axis")]
    pub external_axes: Vec<Spanned<Axis>>,
    /// The three keys above, for each further arm.
    #[serde(rename = "arm")]
    pub arms: BTreeMap<Spanned<String>, ArmSetup>,
    pub signals: BTreeMap<String, SignalKind>,
    /// The sockets of a VAL 3 controller, by name.
    pub sockets: BTreeMap<String, SocketSetup>,
    #[serde(rename = "rule")]
    pub rules: Vec<Spanned<Rule>>,
    #[serde(rename = "expect")]
    pub expectations: Vec<Spanned<Expectation>>,
    /// Seconds after which a run stops, unless `--until` says otherwise.
    pub until: Option<Spanned<f64>>,
    /// What the operator answers, in place of standard input.
    pub answers: Option<Vec<Answer>>,
    pub verify: Verification,
    pub baps: crate::dialect::baps::Parameters,
    pub sympas: crate::dialect::sympas::Setup,
    #[serde(skip)]
    pub source: SourceFile,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rule {
    /// Fires each time this condition becomes true.
    pub on: Option<Spanned<String>>,
    /// Fires once, at this time in seconds.
    pub at: Option<f64>,
    /// Fires at each multiple of this time.
    pub every: Option<f64>,
    /// Seconds from firing to the effect.
    #[serde(default)]
    pub after: f64,
    #[serde(default)]
    pub set: BTreeMap<String, Spanned<Value>>,
    /// An element of a user page, as `page.id`.
    pub click: Option<Spanned<String>>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Expectation {
    /// Must become true, within `by` seconds if that is given.
    pub that: Option<Spanned<String>>,
    pub by: Option<f64>,
    /// Must hold throughout.
    pub always: Option<Spanned<String>>,
    /// Text that the pendant must show, within `by` seconds if that is given.
    pub pendant: Option<Spanned<String>>,
}

/// What `taktc verify` proves, and what it may take for granted.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Verification {
    pub ltl: Vec<Spanned<String>>,
    pub assume: Vec<Spanned<String>>,
    /// The values that each of these inputs may have at any time.
    pub inputs: BTreeMap<String, Spanned<Vec<f64>>>,
    /// The operator gives any of these at any prompt.
    pub answers: Vec<Answer>,
}

/// A line that the operator types. A number may be written without quotes.
#[derive(Clone, Debug, Deserialize)]
#[serde(from = "Value")]
pub struct Answer(pub String);

impl From<Value> for Answer {
    fn from(value: Value) -> Self {
        match value {
            Value::Text(text) => Self(text),
            other => Self(other.to_string()),
        }
    }
}

impl Cell {
    const LARGEST_FILE: u64 = 16 << 20;

    pub fn load(path: &Path) -> Result<Self, Refusal> {
        let mut bytes = Vec::new();
        let read = std::fs::File::open(path).and_then(|file| {
            std::io::Read::read_to_end(&mut std::io::Read::take(file, Self::LARGEST_FILE), &mut bytes)
        });
        let unreadable = |why: String| Refusal::usage(format!("cannot read the cell file {}: {why}", path.display()));
        if read.map_err(|error| unreadable(error.to_string()))? as u64 == Self::LARGEST_FILE {
            return Err(unreadable("it is larger than 16 MiB".into()));
        }
        let name = path.strip_prefix(".").unwrap_or(path).display().to_string();
        // TOML knows only the plain space, but text pasted from a web page or typed in Japan has others.
        let text = decode(bytes, CodePage::WESTERN).replace(['\u{a0}', '\u{202f}', '\u{3000}'], " ");
        Self::parse(SourceFile { name, text: text.into() })
    }

    pub fn parse(source: SourceFile) -> Result<Self, Refusal> {
        let mut cell: Self = toml::from_str(&source.text).map_err(|error: toml::de::Error| {
            Self { source: source.clone(), ..Self::default() }.refuse(error.span().unwrap_or_default(), error.message())
        })?;
        cell.source = source;
        cell.validate()?;
        cell.baps.validate(&cell)?;
        cell.sympas.validate(&cell)?;
        Ok(cell)
    }

    fn validate(&self) -> Result<(), Refusal> {
        let is_time = |seconds: f64| seconds.is_finite() && seconds >= 0.0;
        for spanned in &self.rules {
            let rule = spanned.get_ref();
            let fault = match (&rule.on, rule.at, rule.every) {
                _ if ![rule.at, Some(rule.after)].into_iter().flatten().all(is_time) => {
                    "`at` and `after` must be seconds, 0 or more"
                }
                (None, None, Some(every)) if !is_time(every) || every < 0.001 => {
                    "`every` must be at least 0.001 seconds"
                }
                (Some(_), None, None) | (None, Some(_), None) | (None, None, Some(_)) => continue,
                _ => "a rule needs exactly one of `on`, `at` and `every`",
            };
            return Err(self.refuse(spanned.span(), fault));
        }
        for spanned in &self.expectations {
            let fault = match spanned.get_ref() {
                Expectation { by: Some(by), .. } if !is_time(*by) => "`by` must be seconds, 0 or more",
                Expectation { that: Some(_), always: None, pendant: None, .. }
                | Expectation { that: None, always: None, pendant: Some(_), .. }
                | Expectation { that: None, always: Some(_), pendant: None, by: None } => continue,
                _ => "an expectation needs `that` or `pendant`, with or without `by`, or else `always`",
            };
            return Err(self.refuse(spanned.span(), fault));
        }
        if let Some(until) = self.until.as_ref().filter(|until| !is_time(*until.get_ref())) {
            return Err(self.refuse(until.span(), "`until` must be seconds, 0 or more"));
        }
        self.verify.ltl.iter().chain(&self.verify.assume).try_for_each(|text| self.property(text).map(drop))?;
        let rules = self.rules.iter().map(|rule| &rule.get_ref().on);
        let expected = self.expectations.iter().map(Spanned::get_ref).flat_map(|expect| [&expect.that, &expect.always]);
        rules.chain(expected).flatten().try_for_each(|text| self.condition(text).map(drop))
    }

    /// Parses a condition that stands in this file.
    pub fn condition(&self, text: &Spanned<String>) -> Result<Formula, Refusal> {
        Formula::parse_condition(text.get_ref()).map_err(|error| self.refuse_formula(text, &error))
    }

    /// Parses an LTL formula that stands in this file.
    pub fn property(&self, text: &Spanned<String>) -> Result<Formula, Refusal> {
        Formula::parse_temporal(text.get_ref()).map_err(|error| self.refuse_formula(text, &error))
    }

    pub fn refuse_formula(&self, text: &Spanned<String>, error: &FormulaError) -> Refusal {
        let at = (text.span().start + 1 + error.offset).min(text.span().end);
        self.refuse(at..at, &error.message)
    }

    /// `file:line:column` of some bytes of this file.
    pub fn place(&self, bytes: Range<usize>) -> String {
        let before = &self.source.text[..self.source.text.floor_char_boundary(bytes.start)];
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        format!("{}:{}:{column}", self.source.name, before.matches('\n').count() + 1)
    }

    /// The error for a fault at some bytes of this file.
    pub fn refuse(&self, bytes: Range<usize>, message: impl std::fmt::Display) -> Refusal {
        Refusal { exit: Exit::Usage, message: format!("{}: error[E0002]: {message}", self.place(bytes)) }
    }
}
