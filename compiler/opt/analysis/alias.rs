//! Which accesses to memory can touch the same bytes.
//!
//! It rests on the IR's rules for memory: a pointer stays in the object that it was derived from, and what is stored
//! as one type is loaded as that type.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use crate::ir::{Callee, Constant, Definitions, Function, GlobalId, Op, Program, Slot, Type, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Object {
    Global(GlobalId),
    Slot(Slot),
    /// What a parameter points to. It is not in this call's frame.
    Argument,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub object: Object,
    /// What `offset` counts from. `None` is the start of the object.
    pub base: Option<Value>,
    pub offset: u32,
    pub size: u32,
    /// `None` for bytes of any type.
    pub ty: Option<Type>,
}

/// The memory that an instruction may write.
pub enum Writes {
    Places(SmallVec<[Place; 2]>),
    /// All that other code can get at: the variables, the heap, and the slots whose address was given away.
    Shared,
}

/// The globals whose address is kept or passed on, so that any pointer may lead to them.
pub struct Escaped(SecondaryMap<GlobalId, bool>);

impl Escaped {
    pub fn all() -> Self {
        Self(SecondaryMap::with_default(true))
    }

    pub fn contains(&self, global: GlobalId) -> bool {
        self.0[global]
    }

    pub fn find(program: &Program) -> Self {
        let mut globals = SecondaryMap::new();
        for function in program.functions.values() {
            for_each_escape(program, function, &Definitions::new(function), |object| {
                if let Object::Global(global) = object {
                    globals[global] = true;
                }
            });
        }
        Self(globals)
    }
}

pub fn object(function: &Function, definitions: &Definitions, mut address: Value) -> Object {
    while let Some(&Op::Element { base, .. }) = definitions.get(address) {
        address = base;
    }
    match function.values[address].constant {
        Some(Constant::Global(global, _)) => Object::Global(global),
        Some(Constant::Slot(slot, _)) => Object::Slot(slot),
        _ if function.parameters().contains(&address) => Object::Argument,
        _ => Object::Unknown,
    }
}

fn for_each_escape(program: &Program, function: &Function, definitions: &Definitions, mut visit: impl FnMut(Object)) {
    let mut escape = |value: Value| {
        if function.type_of(value) == Type::Ptr {
            visit(object(function, definitions, value));
        }
    };
    let keeps_nothing = |native| {
        let signature: taktc_runtime::native::Signature = program.natives[native].signature;
        signature.pure && signature.result != Some(Type::Ptr)
    };
    for block in function.blocks.values() {
        for instruction in &block.instructions {
            match instruction.op {
                Op::Load { .. } | Op::Copy { .. } | Op::Zero { .. } | Op::Element { .. } | Op::Compare(..) => {}
                Op::Call(Callee::Native(native), _) if keeps_nothing(native) => {}
                Op::Store { value, .. } => escape(value),
                ref op => op.for_each_operand(&mut escape),
            }
        }
        block.terminator.for_each_operand(&mut escape);
    }
}

pub struct Memory<'a> {
    program: &'a Program,
    globals: &'a Escaped,
    slots: SecondaryMap<Slot, bool>,
    pub definitions: Definitions,
}

impl<'a> Memory<'a> {
    pub fn new(program: &'a Program, globals: &'a Escaped, function: &Function) -> Self {
        let (definitions, mut slots) = (Definitions::new(function), SecondaryMap::new());
        for_each_escape(program, function, &definitions, |object| {
            if let Object::Slot(slot) = object {
                slots[slot] = true;
            }
        });
        Self { program, globals, slots, definitions }
    }

    fn place(&self, function: &Function, address: Value, offset: u32, size: u32, ty: Option<Type>) -> Place {
        let object = object(function, &self.definitions, address);
        match function.values[address].constant {
            Some(Constant::Global(_, at) | Constant::Slot(_, at)) => {
                Place { object, base: None, offset: at + offset, size, ty }
            }
            _ => Place { object, base: Some(address), offset, size, ty },
        }
    }

    pub fn scalar(&self, function: &Function, address: Value, offset: u32, ty: Type) -> Place {
        self.place(function, address, offset, ty.size(), Some(ty).filter(|&ty| ty != Type::Byte))
    }

    pub fn bytes(&self, function: &Function, address: Value, count: Value) -> Place {
        self.place(function, address, 0, function.integer_of(count).map_or(u32::MAX, |count| count as u32), None)
    }

    /// What a pure native can get at: the objects of its pointers, and whatever pointers in those lead to.
    pub fn reach(&self, function: &Function, arguments: &[Value]) -> SmallVec<[Place; 2]> {
        let whole = |object| Place { object, base: None, offset: 0, size: u32::MAX, ty: None };
        let pointers = arguments.iter().filter(|&&argument| function.type_of(argument) == Type::Ptr);
        let mut places: SmallVec<_> =
            pointers.map(|&pointer| whole(object(function, &self.definitions, pointer))).collect();
        if !places.is_empty() {
            places.push(whole(Object::Unknown));
        }
        places
    }

    pub fn writes(&self, function: &Function, op: &Op) -> Writes {
        let one = |place| Writes::Places(SmallVec::from_slice(&[place]));
        match *op {
            Op::Store { address, offset, value } => {
                one(self.scalar(function, address, offset, function.type_of(value)))
            }
            Op::Copy { to, bytes, .. } | Op::Zero { to, bytes } => one(self.bytes(function, to, bytes)),
            Op::Call(Callee::Native(native), _) if self.program.only_reads(native) => Writes::Places(SmallVec::new()),
            Op::Call(Callee::Native(native), ref arguments) if self.program.natives[native].signature.pure => {
                Writes::Places(self.reach(function, arguments))
            }
            Op::Call(..) | Op::Poll(_) | Op::Suspend => Writes::Shared,
            _ => Writes::Places(SmallVec::new()),
        }
    }

    pub fn is_written(&self, place: &Place, writes: &Writes) -> bool {
        match (writes, place.object) {
            (_, Object::Global(global)) if self.program.globals[global].constant => false,
            (Writes::Places(places), _) => places.iter().any(|written| self.may_overlap(place, written)),
            (Writes::Shared, Object::Slot(slot)) => self.slots[slot],
            (Writes::Shared, _) => true,
        }
    }

    pub fn may_overlap(&self, a: &Place, b: &Place) -> bool {
        let ranges_overlap = || {
            let end = |place: &Place| u64::from(place.offset) + u64::from(place.size);
            u64::from(a.offset) < end(b) && u64::from(b.offset) < end(a)
        };
        let same_object = match (a.object, b.object) {
            _ if a.base == b.base && (a.base.is_some() || a.object == b.object) => return ranges_overlap(),
            (Object::Global(_) | Object::Slot(_), Object::Global(_) | Object::Slot(_)) => a.object == b.object,
            (Object::Slot(_), Object::Argument) | (Object::Argument, Object::Slot(_)) => false,
            (Object::Slot(slot), _) | (_, Object::Slot(slot)) => self.slots[slot],
            (Object::Global(global), _) | (_, Object::Global(global)) => self.globals.0[global],
            _ => true,
        };
        same_object && (a.ty.is_none() || b.ty.is_none() || a.ty == b.ty)
    }
}
