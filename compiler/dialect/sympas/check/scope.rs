//! What names mean (5.3.2.2). A program's own names hide the predefined ones.

use rustc_hash::FxHashMap;
use taktc_runtime::dialect::sympas::vocabulary::{COMMON_VARIABLES, Parameter};

use super::Checker;
use crate::diagnostic::{Diagnostic, closest};
use crate::dialect::sympas::codes;
use crate::dialect::sympas::library::Standard;
use crate::dialect::sympas::syntax::Name;
use crate::dialect::sympas::tree::{Bank, LabelId, RoutineId, Type, VariableId};
use crate::source::Span;

/// Each name with its meaning and, unless it is predefined, its declaration.
pub type Scope<'s> = FxHashMap<&'s str, (Meaning<'s>, Option<Span>)>;

#[derive(Clone, Copy)]
pub enum Meaning<'s> {
    Constant(f64, Type),
    Text(&'s str),
    Variable(VariableId),
    Axis(VariableId),
    Routine(RoutineId),
    Label(LabelId),
    /// `CI5`; or `CI`, which needs an index.
    Common(Bank, Option<usize>),
    Parameter(Parameter),
    Clock,
    Standard(Standard),
    /// Its declaration has an error.
    Invalid,
}

impl Meaning<'_> {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Constant(..) => "a constant",
            Self::Text(_) => "a string",
            Self::Variable(_) | Self::Invalid => "a variable",
            Self::Axis(_) => "an axis",
            Self::Routine(_) => "a routine",
            Self::Label(_) => "a label",
            Self::Common(_, Some(_)) => "a common variable",
            Self::Common(_, None) => "the whole row of common variables",
            Self::Parameter(_) => "a system parameter",
            Self::Clock => "the controller's clock",
            Self::Standard(_) => "a standard command",
        }
    }
}

fn predefined(name: &str) -> Option<Meaning<'static>> {
    let truth = ["FALSE", "TRUE"].iter().position(|word| word.eq_ignore_ascii_case(name));
    (truth.map(|ordinal| Meaning::Constant(ordinal as f64, Type::Boolean)))
        .or_else(|| (name == "CLOCK").then_some(Meaning::Clock))
        .or_else(|| Parameter::named(name).map(Meaning::Parameter))
        .or_else(|| {
            common(name).filter(|(_, number)| *number < Some(COMMON_VARIABLES)).map(|(b, n)| Meaning::Common(b, n))
        })
        .or_else(|| Standard::named(name).map(Meaning::Standard))
}

fn common(name: &str) -> Option<(Bank, Option<usize>)> {
    let (bank, digits) = match name.split_at_checked(2)? {
        ("CI", digits) => (Bank::Integers, digits),
        ("CD", digits) => (Bank::Doubles, digits),
        _ => return None,
    };
    Some((bank, if digits.is_empty() { None } else { Some(digits.parse().ok()?) }))
}

impl<'s> Checker<'s, '_> {
    pub(super) fn declare(&mut self, name: Name<'s>, meaning: Meaning<'s>) {
        let innermost = self.scopes.len() - 1;
        if let Some(&(_, Some(first))) = self.scopes[innermost].get(name.text) {
            let cut = name.text.len() < name.span.range().len();
            let help = if cut { "only the first 32 characters of a name count" } else { "rename one of the two" };
            let twice = Diagnostic::new(codes::DUPLICATE, name.span, format!("`{name}` is declared twice"));
            return self.diagnostics.report(twice.related(first, "first declared here").help(help));
        }
        self.scopes[innermost].insert(name.text, (meaning, Some(name.span)));
    }

    pub(super) fn find(&self, name: &str) -> Option<Meaning<'s>> {
        self.scopes.iter().rev().find_map(|scope| Some(scope.get(name)?.0)).or_else(|| predefined(name))
    }

    pub(super) fn resolve(&mut self, name: Name) -> Option<Meaning<'s>> {
        match self.find(name.text) {
            Some(Meaning::Invalid) => None,
            Some(meaning) => Some(meaning),
            None if self.incomplete => None,
            None => {
                let help = self.hint(name.text);
                self.error(codes::UNDECLARED, name.span, format!("`{name}` is not declared"), help)
            }
        }
    }

    fn hint(&self, name: &str) -> String {
        if self.diagnostics.is_flooded() {
            return String::new();
        }
        let capitals = name.to_ascii_uppercase();
        match common(&capitals) {
            Some((_, Some(number))) if number >= COMMON_VARIABLES => return "common variables go from 0 to 999".into(),
            Some((_, Some(_))) => return format!("names differ by letter case: write `{capitals}`"),
            _ => {}
        }
        let declared = self.scopes.iter().flat_map(|scope| scope.keys().copied());
        let parameters = Parameter::ALL.iter().map(|parameter| parameter.name());
        match closest(name, declared.chain(parameters).chain(["CLOCK"]).chain(Standard::names())) {
            Some(known) if known.eq_ignore_ascii_case(name) => format!("names differ by letter case: write `{known}`"),
            Some(known) if name.len() > 2 => format!("did you mean `{known}`?"),
            _ => "declare it before its first use; if it is an axis, name it under [[sympas.axis]] in the cell file"
                .into(),
        }
    }

    /// Reports that `name` is not `wanted`.
    pub(super) fn misuse<T>(
        &mut self,
        name: Name,
        meaning: Meaning,
        wanted: &str,
        help: impl Into<String>,
    ) -> Option<T> {
        self.error(codes::MISUSE, name.span, format!("`{name}` is {}, not {wanted}", meaning.describe()), help)
    }
}
