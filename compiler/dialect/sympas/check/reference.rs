//! Variables, system parameters and axis qualifiers, as they are read and assigned (6.3).

use std::ops::Range;

use taktc_runtime::dialect::sympas::vocabulary::{BITS, Bits, COMMON_VARIABLES, Content, Qualifier, Register};

use super::Checker;
use super::scope::Meaning;
use crate::diagnostic::closest;
use crate::dialect::sympas::codes;
use crate::dialect::sympas::syntax::{self, Name, Reference, Selector};
use crate::dialect::sympas::tree::{Bank, Expression, ExpressionKind, Place, Role, Type, VariableId};

pub fn type_of(register: Register) -> Type {
    match register.content {
        Content::Boolean => Type::Boolean,
        Content::Integer => Type::Integer,
        Content::Double => Type::Double,
    }
}

impl<'s> Checker<'s, '_> {
    pub(super) fn read(&mut self, reference: &Reference<'s>) -> Option<Expression> {
        let meaning = self.resolve(reference.name)?;
        match meaning {
            _ if reference.selector.is_some() => {}
            Meaning::Constant(value, ty) => return Some(Expression::constant(value, ty)),
            Meaning::Clock => return Some(Expression { kind: ExpressionKind::Clock, ty: Type::Timer }),
            Meaning::Routine(_) | Meaning::Standard(_) if self.own_result(meaning).is_none() => {
                return self.function_call(reference.name, &[]);
            }
            _ => {}
        }
        let (place, ty) = self.place(reference, meaning)?;
        Some(Expression { kind: ExpressionKind::Read(place), ty })
    }

    pub(super) fn target(&mut self, reference: &Reference<'s>) -> Option<(Place, Type)> {
        let meaning = self.resolve(reference.name)?;
        if self.own_result(meaning).is_some() {
            let function = self.current();
            self.progress[function].sets_result = true;
        }
        let (place, ty) = self.place(reference, meaning)?;
        let read_only = match place {
            Place::Variable(id) => {
                if let Role::Axis { reassigned, .. } = &mut self.variables[id].role {
                    *reassigned = true;
                }
                None
            }
            Place::Common(..) => None,
            Place::Parameter(parameter) => (!parameter.facts().is_writable).then(|| parameter.name()),
            Place::Qualifier(_, qualifier) => (!qualifier.facts().is_writable).then(|| qualifier.name()),
            Place::Bit(_, bits, _) => (bits != Bits::Outputs).then(|| bits.name()),
        };
        let Some(name) = read_only else { return Some((place, ty)) };
        self.error(codes::MISUSE, reference.span, format!("`{name}` can only be read"), "the controller sets it")
    }

    /// Inside a function, its name without brackets is the variable that holds its result (5.3.6.2).
    fn own_result(&self, meaning: Meaning) -> Option<VariableId> {
        match meaning {
            Meaning::Routine(id) if id == self.current() => self.routines[id].result,
            _ => None,
        }
    }

    fn place(&mut self, reference: &Reference<'s>, meaning: Meaning) -> Option<(Place, Type)> {
        let name = reference.name;
        let common = |bank: Bank, index| (Place::Common(bank, Box::new(index)), bank.element());
        match (self.own_result(meaning).map_or(meaning, Meaning::Variable), reference.selector.as_deref()) {
            (Meaning::Variable(id), None) => Some((Place::Variable(id), self.variables[id].ty)),
            (Meaning::Parameter(parameter), None) => Some((Place::Parameter(parameter), type_of(parameter.facts()))),
            (Meaning::Common(bank, Some(n)), None) => Some(common(bank, Expression::constant(n as f64, Type::Integer))),
            (Meaning::Common(bank, None), Some(Selector::Index(index))) => {
                Some(common(bank, self.number_in(index, 0..COMMON_VARIABLES, "common variables")?))
            }
            (Meaning::Axis(axis), Some(Selector::Qualifier(qualifier, bit))) => {
                self.qualifier(axis, *qualifier, bit.as_ref())
            }
            (Meaning::Routine(id), _) if self.progress[id].is_invalid => None,
            (_, Some(Selector::Qualifier(..))) => self.misuse(name, meaning, "an axis", "only axes have qualifiers"),
            (_, Some(Selector::Index(_))) => self.misuse(name, meaning, "an array", "only CI and CD take an index"),
            (Meaning::Axis(_), None) => {
                self.misuse(name, meaning, "a value", format!("add a qualifier, such as `{name}.dp` or `{name}.an`"))
            }
            (Meaning::Text(_), None) => self.misuse(name, meaning, "a value", "only write and writeln take strings"),
            (_, None) => self.misuse(name, meaning, "a variable", "use a variable that is declared with `var`"),
        }
    }

    fn qualifier(
        &mut self,
        axis: VariableId,
        name: Name,
        bit: Option<&syntax::Expression<'s>>,
    ) -> Option<(Place, Type)> {
        let whole = match Qualifier::named(name.text) {
            Some(qualifier) => Some((Place::Qualifier(axis, qualifier), type_of(qualifier.facts()))),
            None => (name.text == "an").then_some((Place::Variable(axis), Type::Integer)),
        };
        match (whole, Bits::named(name.text), bit) {
            (Some(whole), _, None) => Some(whole),
            (_, Some(bits), Some(bit)) => {
                let bit = self.number_in(bit, 1..BITS + 1, "bits")?;
                Some((Place::Bit(axis, bits, Box::new(bit)), Type::Boolean))
            }
            (Some(_), _, Some(bit)) => {
                let help = "the qualifiers with bits are digib, digob, ifsb and axstb";
                self.error(codes::MISUSE, bit.span, format!("`{name}` has no single bits"), help)
            }
            (_, Some(_), None) => {
                let help = format!("write `{name}.1` for the first");
                self.error(codes::MISUSE, name.span, format!("`{name}` needs the number of a bit"), help)
            }
            (None, None, _) => {
                let known = Qualifier::ALL.iter().map(|known| known.name()).chain(Bits::ALL.iter().map(|b| b.name()));
                let help = match closest(name.text, known.chain(["an"])) {
                    Some(known) => format!("did you mean `{known}`?"),
                    None => "table 37 of the manual lists them, such as dp, rp, jvl and digi".into(),
                };
                self.error(codes::UNDECLARED, name.span, format!("`{name}` is not an axis qualifier"), help)
            }
        }
    }

    /// An integer that numbers one of several `things`. If it is not constant, the run tests it.
    pub(super) fn number_in(
        &mut self,
        written: &syntax::Expression<'s>,
        range: Range<usize>,
        things: &str,
    ) -> Option<Expression> {
        let number = self.value_of_type(written, Type::Integer)?;
        match number.as_constant() {
            Some(value) if value < range.start as f64 || value >= range.end as f64 => {
                let help = format!("{things} are counted from {} to {}", range.start, range.end - 1);
                self.error(codes::RANGE, written.span, format!("{value} is out of range"), help)
            }
            _ => Some(number),
        }
    }
}
