//! Conditions with their names bound to a program's signals and data.

use std::cmp::Ordering;

use super::{Atom, Comparison, Formula, Operand};
use crate::controller::Controller;
use crate::data::{Path, Place, Shape, Storage, Value, closest};
use crate::image::SignalId;

/// A signal or global data, as a user can name it.
#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    Signal(SignalId),
    Data(Place),
}

impl Target {
    pub fn find(controller: &Controller, name: &str) -> Result<Self, String> {
        if let Some(signal) = controller.find_signal(name) {
            return Ok(Self::Signal(signal));
        }
        let path: Path = name.parse()?;
        let place = Place::of_global(&controller.image, &path)?;
        place.map(Self::Data).ok_or_else(|| {
            let signals = controller.signal_ids().map(|id| &*controller.signal(id).name);
            let advice = match closest(name, signals.chain(controller.image.symbols.iter().map(|symbol| &*symbol.name)))
            {
                Some(known) => format!("did you mean `{known}`?"),
                None => "declare a signal under [signals]".into(),
            };
            format!("`{name}` is neither a signal nor global data; {advice}")
        })
    }

    /// As [`Self::find`], where one value is meant: a list stands for its first element.
    pub fn find_one(controller: &Controller, name: &str) -> Result<Self, String> {
        let mut target = Self::find(controller, name)?;
        if let Self::Data(place) = &mut target {
            place.enter_sole_element(&controller.image);
        }
        Ok(target)
    }

    /// `None` for an element past the end of its list.
    pub fn get(&self, controller: &Controller) -> Option<Value> {
        match self {
            Self::Signal(signal) => Some(Value::Number(controller.signal_value(*signal))),
            Self::Data(place) => {
                Some(Value::load(&controller.image, place.address(controller.memory.base())?, place.ty))
            }
        }
    }

    pub fn set(&self, controller: &mut Controller, value: &Value) -> Result<(), String> {
        self.write(controller, value, true)
    }

    /// Says why `value` could not be set, without setting it.
    pub fn accepts(&self, controller: &mut Controller, value: &Value) -> Result<(), String> {
        self.write(controller, value, false)
    }

    fn write(&self, controller: &mut Controller, value: &Value, for_real: bool) -> Result<(), String> {
        let place = match self {
            Self::Signal(signal) => {
                let number = value.as_number().filter(|number| number.is_finite());
                let number = number.ok_or_else(|| format!("a signal takes a number, not {value}"))?;
                if controller.signal(*signal).kind.is_digital() && number != 0.0 && number != 1.0 {
                    return Err(format!("a digital signal is 0 or 1, not {value}"));
                }
                if for_real {
                    controller.write_signal(*signal, number);
                }
                return Ok(());
            }
            Self::Data(place) if place.storage == Storage::Constant => return Err("it is a constant".into()),
            Self::Data(place) => place,
        };
        let (image, base) = (&controller.image, controller.memory.base());
        if for_real {
            place.store(image, base, value)?;
            controller.notify_change();
        } else if let Some(address) = place.address(base) {
            let before = Value::load(image, address, place.ty);
            place.store(image, base, value)?;
            before.store(image, address, place.ty)?;
        }
        Ok(())
    }
}

#[derive(Clone, Debug)]
pub enum Term {
    Literal(Value),
    Named(Target),
}

/// A condition on one moment.
#[derive(Clone, Debug)]
pub enum Condition {
    Compare(Term, Comparison, Term),
    At(Place),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Condition {
    pub fn bind(controller: &Controller, formula: &Formula) -> Result<Self, String> {
        let each = |parts: &[Formula]| parts.iter().map(|part| Self::bind(controller, part)).collect::<Result<_, _>>();
        match formula {
            Formula::Atom(atom) => Self::bind_atom(controller, atom),
            Formula::Not(inner) => Ok(Self::Not(Box::new(Self::bind(controller, inner)?))),
            Formula::All(parts) => each(parts).map(Self::All),
            Formula::Any(parts) => each(parts).map(Self::Any),
            _ => Err("G, F, X and U belong in a property for `taktc verify`".into()),
        }
    }

    pub fn bind_atom(controller: &Controller, atom: &Atom) -> Result<Self, String> {
        let zero = Operand::Literal(Value::Number(0.0));
        let (left, comparison, right) = match atom {
            Atom::Holds(operand) => (operand, Comparison::NotEqual, &zero),
            Atom::Compare(left, comparison, right) => (left, *comparison, right),
            Atom::At(name) => {
                let is_target = controller.image.dialect.firmware().is_at;
                return match Target::find_one(controller, name)? {
                    Target::Data(place) if is_target(controller, &place).is_some() => Ok(Self::At(place)),
                    _ => Err(format!("`{name}` is not a target that an arm can be at")),
                };
            }
        };
        let term = |operand: &Operand| match operand {
            Operand::Literal(value) => Ok(Term::Literal(value.clone())),
            Operand::Name(name) => Target::find_one(controller, name).map(Term::Named),
        };
        let (left, right) = (term(left)?, term(right)?);
        if left.sort(controller) != right.sort(controller) {
            return Err(format!("`{atom}` compares {} with {}", left.sort(controller), right.sort(controller)));
        }
        Ok(Self::Compare(left, comparison, right))
    }

    pub fn holds(&self, controller: &Controller) -> bool {
        match self {
            Self::Compare(left, comparison, right) => {
                let order = match (left.value(controller), right.value(controller)) {
                    (Some(Value::Text(left)), Some(Value::Text(right))) => Some(left.cmp(&right)),
                    (Some(left @ Value::List(_)), Some(right)) => (left == right).then_some(Ordering::Equal),
                    (Some(left), Some(right)) => {
                        left.as_number().zip(right.as_number()).and_then(|(a, b)| a.partial_cmp(&b))
                    }
                    _ => None,
                };
                match comparison {
                    Comparison::Equal => order.is_some_and(Ordering::is_eq),
                    Comparison::NotEqual => !order.is_some_and(Ordering::is_eq),
                    Comparison::Less => order.is_some_and(Ordering::is_lt),
                    Comparison::LessOrEqual => order.is_some_and(Ordering::is_le),
                    Comparison::Greater => order.is_some_and(Ordering::is_gt),
                    Comparison::GreaterOrEqual => order.is_some_and(Ordering::is_ge),
                }
            }
            Self::At(place) => (controller.image.dialect.firmware().is_at)(controller, place) == Some(true),
            Self::Not(inner) => !inner.holds(controller),
            Self::All(parts) => parts.iter().all(|part| part.holds(controller)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(controller)),
        }
    }

    pub(crate) fn read_margins(&self, controller: &Controller, margins: &mut Vec<f64>) {
        match self {
            Self::Compare(left, _, right) => {
                let number = |term: &Term| term.value(controller).and_then(|value| value.as_number()).unwrap_or(0.0);
                margins.push(number(left) - number(right));
            }
            Self::Not(inner) => inner.read_margins(controller, margins),
            Self::All(parts) | Self::Any(parts) => parts.iter().for_each(|part| part.read_margins(controller, margins)),
            _ => {}
        }
    }

    /// The data that it reads, by which it can change without a signal changing.
    pub fn data(&self) -> Vec<&Place> {
        match self {
            Self::Compare(left, _, right) => [left, right].into_iter().filter_map(Term::data).collect(),
            Self::At(place) => vec![place],
            Self::Not(inner) => inner.data(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::data).collect(),
        }
    }
}

impl Term {
    fn data(&self) -> Option<&Place> {
        match self {
            Self::Named(Target::Data(place)) => Some(place),
            _ => None,
        }
    }

    fn value(&self, controller: &Controller) -> Option<Value> {
        match self {
            Self::Literal(value) => Some(value.clone()),
            Self::Named(target) => target.get(controller),
        }
    }

    fn sort(&self, controller: &Controller) -> &'static str {
        match self {
            Self::Literal(Value::Text(_)) => "a string",
            Self::Literal(Value::List(_)) => "a record or an array",
            Self::Literal(_) | Self::Named(Target::Signal(_)) => "a number",
            Self::Named(Target::Data(place)) => match controller.image.types[place.ty].shape {
                Shape::Text => "a string",
                Shape::Bool | Shape::I32 | Shape::F32 | Shape::F64 => "a number",
                _ => "a record or an array",
            },
        }
    }
}
