//! RAPID's data types (2.11 to 2.17), and how their values lie in memory.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use taktc_runtime::dialect::rapid::types::Str;
use taktc_runtime::image::SignalKind;

use super::syntax::names::Symbol;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TypeId(u32);
entity_impl!(TypeId, "type");

/// The length of a dimension that the argument decides.
pub const CONFORMANT: u32 = 0;
pub type Dimensions = smallvec::SmallVec<[u32; 3]>;

#[derive(Clone, Debug)]
pub struct Component {
    pub name: String,
    pub symbol: Symbol,
    pub ty: TypeId,
    pub offset: u32,
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// Of what has an error. It is equal to every type, so that the error is reported once.
    Invalid,
    Num,
    Dnum,
    Bool,
    String,
    Switch,
    Any,
    Signal(SignalKind),
    NonValue,
    Record(Vec<Component>),
    Array(TypeId, Dimensions),
}

#[derive(Clone, Debug)]
pub struct Type {
    pub name: String,
    pub kind: Kind,
    /// Itself, without aliases.
    pub base: TypeId,
    /// In bytes; zero for a conformant array.
    pub size: u32,
    pub alignment: u32,
    /// Whether it is a value type (2.16).
    pub has_value: bool,
    /// How many records lie inside each other in it.
    pub depth: usize,
}

pub struct Types {
    all: PrimaryMap<TypeId, Type>,
    arrays: FxHashMap<(TypeId, Dimensions), TypeId>,
}

impl TypeId {
    pub const INVALID: Self = Self(0);
    pub const NUM: Self = Self(1);
    pub const DNUM: Self = Self(2);
    pub const BOOL: Self = Self(3);
    pub const STRING: Self = Self(4);
    pub const POS: Self = Self(13);
    pub const ORIENT: Self = Self(14);
}

impl Types {
    /// The types that the compiler itself knows, in the order of the constants of [`TypeId`].
    pub fn new(mut intern: impl FnMut(&str) -> Symbol) -> Self {
        let mut types = Self { all: PrimaryMap::new(), arrays: FxHashMap::default() };
        let atomic = [
            ("unknown type", Kind::Invalid, 4),
            ("num", Kind::Num, 4),
            ("dnum", Kind::Dnum, 8),
            ("bool", Kind::Bool, 1),
            ("string", Kind::String, size_of::<Str>() as u32),
            ("switch", Kind::Switch, 1),
            ("anytype", Kind::Any, 4),
            ("signaldi", Kind::Signal(SignalKind::Di), 4),
            ("signaldo", Kind::Signal(SignalKind::Do), 4),
            ("signalai", Kind::Signal(SignalKind::Ai), 4),
            ("signalao", Kind::Signal(SignalKind::Ao), 4),
            ("signalgi", Kind::Signal(SignalKind::Gi), 4),
            ("signalgo", Kind::Signal(SignalKind::Go), 4),
        ];
        for (name, kind, size) in atomic {
            types.atomic(name, kind, size);
        }
        for (name, components) in [("pos", &["x", "y", "z"][..]), ("orient", &["q1", "q2", "q3", "q4"])] {
            types.record(name, components.iter().map(|&name| (name.into(), intern(name), TypeId::NUM)).collect());
        }
        types
    }

    pub fn predefined(&self) -> impl Iterator<Item = (TypeId, &str)> {
        self.all.iter().take(TypeId::ORIENT.0 as usize + 1).skip(1).map(|(id, ty)| (id, ty.name.as_str()))
    }

    pub fn signal(kind: SignalKind) -> TypeId {
        use SignalKind::*;
        TypeId(7 + [Di, Do, Ai, Ao, Gi, Go].iter().position(|&other| other == kind).unwrap_or_default() as u32)
    }

    pub fn atomic(&mut self, name: &str, kind: Kind, size: u32) -> TypeId {
        let has_value = !matches!(kind, Kind::Switch | Kind::Any | Kind::Signal(_) | Kind::NonValue);
        let alignment = if matches!(kind, Kind::Dnum) { 8 } else { size.min(4) };
        self.all.push(Type { name: name.into(), kind, base: self.all.next_key(), size, alignment, has_value, depth: 0 })
    }

    pub fn alias(&mut self, name: &str, base: TypeId) -> TypeId {
        self.all.push(Type { name: name.into(), ..self.all[base].clone() })
    }

    /// Its size stops at `u32::MAX`, as that of an array does.
    pub fn record(&mut self, name: &str, members: Vec<(String, Symbol, TypeId)>) -> TypeId {
        let aligned = |size: u32, alignment: u32| size.checked_next_multiple_of(alignment).unwrap_or(u32::MAX);
        let (mut size, mut alignment, mut has_value, mut depth) = (0, 1, true, 0);
        let mut components = Vec::with_capacity(members.len());
        for (name, symbol, ty) in members {
            let member = &self.all[ty];
            let offset = aligned(size, member.alignment);
            (size, alignment) = (offset.saturating_add(member.size), alignment.max(member.alignment));
            (has_value, depth) = (has_value && member.has_value, depth.max(member.depth + 1));
            components.push(Component { name, symbol, ty, offset });
        }
        let (kind, size) = (Kind::Record(components), aligned(size, alignment));
        self.all.push(Type { name: name.into(), kind, base: self.all.next_key(), size, alignment, has_value, depth })
    }

    /// Without dimensions it is the element's type.
    pub fn array(&mut self, element: TypeId, dimensions: &[u32]) -> TypeId {
        if dimensions.is_empty() || element == TypeId::INVALID {
            return element;
        }
        let key = (element, Dimensions::from_slice(dimensions));
        if let Some(&known) = self.arrays.get(&key) {
            return known;
        }
        let base =
            Some(self.all[element].base).filter(|&base| base != element).map(|base| self.array(base, dimensions));
        let length = |&length: &u32| if length == CONFORMANT { "*".into() } else { length.to_string() };
        let member = &self.all[element];
        let array = Type {
            name: format!("{}{{{}}}", member.name, dimensions.iter().map(length).collect::<Vec<_>>().join(",")),
            kind: Kind::Array(element, key.1.clone()),
            base: base.unwrap_or(self.all.next_key()),
            size: dimensions.iter().fold(member.size, |size, &length| size.saturating_mul(length)),
            ..*member
        };
        *self.arrays.entry(key).or_insert(self.all.push(array))
    }

    pub fn base(&self, ty: TypeId) -> TypeId {
        self.all[ty].base
    }

    /// The type of an element and the dimensions. What is no array is its own element.
    pub fn shape(&self, ty: TypeId) -> (TypeId, &[u32]) {
        match &self.all[ty].kind {
            Kind::Array(element, dimensions) => (*element, dimensions),
            _ => (ty, &[]),
        }
    }

    pub fn is_conformant(&self, ty: TypeId) -> bool {
        self.shape(ty).1.contains(&CONFORMANT)
    }

    /// Whether a value of it fits a register.
    pub fn is_scalar(&self, ty: TypeId) -> bool {
        matches!(self.all[ty].kind, Kind::Num | Kind::Dnum | Kind::Bool)
    }

    /// 2.17. Conformant dimensions are compared when the program runs.
    pub fn are_equal(&self, a: TypeId, b: TypeId) -> bool {
        if self.base(a) == self.base(b) || a == TypeId::INVALID || b == TypeId::INVALID {
            return true;
        }
        let ((a, first), (b, second)) = (self.shape(a), self.shape(b));
        let fits = |(&a, &b): (&u32, &u32)| a == b || a == CONFORMANT || b == CONFORMANT;
        self.base(a) == self.base(b) && first.len() == second.len() && first.iter().zip(second).all(fits)
    }

    /// Whether two tasks' types, which each task declares for itself, are the same (14.4).
    pub fn are_alike(&self, a: TypeId, b: TypeId) -> bool {
        let (a, b) = (&self.all[self.base(a)], &self.all[self.base(b)]);
        let members_agree = match (&a.kind, &b.kind) {
            (Kind::Record(a), Kind::Record(b)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| self.are_alike(a.ty, b.ty))
            }
            (Kind::Array(a, _), Kind::Array(b, _)) => self.are_alike(*a, *b),
            _ => true,
        };
        a.name.eq_ignore_ascii_case(&b.name) && a.size == b.size && members_agree
    }
}

impl std::ops::Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.all[id]
    }
}
