//! From a variable with its indexes and fields to an address. Every index is checked.

use bytemuck::bytes_of;
use taktc_runtime::dialect::val3::Header;
use taktc_runtime::dialect::val3::catalogue::Form;
use taktc_runtime::dialect::val3::values;

use super::data::Position;
use super::routine::Routine;
use crate::dialect::val3::tree::{Expr, ExprKind, Place, Step, VariableId};
use crate::ir::{BinaryOp, Block, Builder, Comparison, Type, UnaryOp, Value};

/// A container. Lengths and starts are `I64`.
#[derive(Clone, Copy)]
pub(super) enum Holder {
    /// It has at least one element.
    Inline { first: Value, lengths: [Value; 3] },
    /// An array of rank 1 may begin at a later element.
    Listed { header: Value, start: Option<Value> },
}

impl Holder {
    /// Lengths that are not given are 1.
    pub fn inline(b: &mut Builder, first: Value, lengths: &[Value]) -> Self {
        Self::Inline {
            first,
            lengths: std::array::from_fn(|axis| lengths.get(axis).copied().unwrap_or_else(|| b.i64(1))),
        }
    }
}

enum Reached {
    Container(Holder, VariableId),
    Element(Value),
}

impl Routine<'_, '_> {
    pub fn holder_at(&mut self, address: Value, id: VariableId) -> Holder {
        if self.application.plan.forms[id] != Form::Inline {
            return Holder::Listed { header: address, start: None };
        }
        let declared = self.application.checked.variables[id].shape;
        let lengths: Vec<Value> = declared.lengths().iter().map(|&length| self.b.i64(length.into())).collect();
        Holder::inline(&mut self.b, address, &lengths)
    }

    /// Unless `condition` holds, goes to `missing`, or else calls a native that fails.
    fn require(&mut self, condition: Value, missing: Option<Block>, native: &str, arguments: &[Value]) {
        match missing {
            Some(missing) => self.b.jump_unless(condition, missing),
            None => self.b.check(condition, native, arguments),
        }
    }

    pub fn text(&mut self, text: &str) -> Value {
        self.b.constant_data(bytes_of(&values::string(text)))
    }

    /// The id of an alias, if what it stands for is known only as the program runs.
    pub fn switchable_alias(&mut self, alias: Option<usize>) -> Option<Value> {
        let index =
            alias.filter(|&index| self.application.workspace.projects[self.project].aliases[index].switchable)?;
        Some(self.b.i32(self.application.data.alias(self.project, index).0 as i32))
    }

    fn root(&mut self, place: &Place, missing: Option<Block>) -> Holder {
        let Position::Global { global, index, .. } = self.application.data.positions[place.variable] else {
            return self.locals[&place.variable];
        };
        let Some(alias) = self.switchable_alias(place.alias) else {
            let address = self.b.global(global);
            return self.holder_at(address, place.variable);
        };
        let (index, null) = (self.b.i32(index as i32), self.b.null());
        let header = self.b.native_value("library_variable", &[alias, index]);
        let (exists, checked) = (self.b.compare(Comparison::Ne, header, null), self.application.checked);
        let name = self.text(&checked.variables[place.variable].name);
        self.require(exists, missing, "not_loaded", &[alias, name]);
        Holder::Listed { header, start: None }
    }

    fn walk(&mut self, place: &Place, steps: &[Step], missing: Option<Block>) -> Reached {
        let mut reached = Reached::Container(self.root(place, missing), place.variable);
        for step in steps {
            reached = match (reached, step) {
                (Reached::Container(holder, id), Step::Index(indexes)) => {
                    Reached::Element(self.index(holder, id, indexes, missing))
                }
                (Reached::Container(Holder::Listed { header, .. }, _), Step::Key(key)) => {
                    let (key, null) = (self.expression(key), self.b.null());
                    let entry = self.b.native_value("find_entry", &[header, key]);
                    let exists = self.b.compare(Comparison::Ne, entry, null);
                    self.require(exists, missing, "bad_key", &[key]);
                    Reached::Element(entry)
                }
                (Reached::Element(record), &Step::Field(id)) => {
                    let Position::Field { offset } = self.application.data.positions[id] else {
                        unreachable!("a field is laid out")
                    };
                    let address = self.b.offset(record, offset);
                    Reached::Container(self.holder_at(address, id), id)
                }
                (Reached::Element(structure), &Step::Member(offset)) => {
                    Reached::Element(self.b.offset(structure, offset))
                }
                _ => unreachable!("the checker puts an index or a key after each container"),
            };
        }
        reached
    }

    /// The nearest whole number, still as a `num`.
    pub fn round(&mut self, number: Value) -> Value {
        let raised = self.b.binary_with(BinaryOp::Add, number, 0.5);
        self.b.unary(UnaryOp::Floor, raised)
    }

    /// An index or a dimension. What is not a number must not become 0.
    pub fn whole(&mut self, expr: &Expr, missing: Option<Block>) -> Value {
        if let ExprKind::Number(number) = expr.kind {
            return self.b.i64((number + 0.5).floor() as i64);
        }
        let number = self.expression(expr);
        let rounded = self.round(number);
        let (is_number, unusable) = (self.b.compare(Comparison::Eq, rounded, rounded), self.b.i64(i64::MIN));
        self.require(is_number, missing, "bad_index", &[unusable, unusable]);
        self.b.convert(rounded, Type::I64)
    }

    /// The length of one dimension; for a collection, its size.
    pub fn length(&mut self, holder: Holder, axis: usize) -> Value {
        let (header, start) = match holder {
            Holder::Inline { lengths, .. } => return lengths[axis],
            Holder::Listed { header, start } => (header, start.filter(|_| axis == 0)),
        };
        let length = self.b.load(Type::I32, header, Header::LENGTHS + 4 * axis as u32);
        let length = self.b.convert(length, Type::I64);
        let Some(start) = start else { return length };
        // The array may have shrunk since the part was passed.
        let (rest, zero) = (self.b.binary(BinaryOp::Sub, length, start), self.b.i64(0));
        let is_negative = self.b.compare(Comparison::Lt, rest, zero);
        self.b.select(is_negative, zero, rest)
    }

    /// The first element, which need not exist.
    pub fn first(&mut self, holder: Holder, stride: u32) -> Value {
        match holder {
            Holder::Inline { first, .. } => first,
            Holder::Listed { header, start } => {
                let elements = self.b.load(Type::Ptr, header, Header::ELEMENTS);
                start.map_or(elements, |start| self.b.element(elements, start, stride))
            }
        }
    }

    /// Returns the length.
    fn check_index(&mut self, holder: Holder, axis: usize, index: Value, missing: Option<Block>) -> Value {
        let length = self.length(holder, axis);
        let at_least = self.b.function().integer_of(length).unwrap_or(matches!(holder, Holder::Inline { .. }).into());
        if !self.b.function().integer_of(index).is_some_and(|index| (0..at_least).contains(&index)) {
            let is_inside = self.b.compare(Comparison::Below, index, length);
            self.require(is_inside, missing, "bad_index", &[index, length]);
        }
        length
    }

    fn index(&mut self, holder: Holder, id: VariableId, indexes: &[Expr], missing: Option<Block>) -> Value {
        let mut indexes: Vec<Value> = indexes.iter().map(|index| self.whole(index, missing)).collect();
        if indexes.is_empty() {
            indexes.push(self.b.i64(0));
        }
        let mut position = indexes[0];
        for (axis, &index) in indexes.iter().enumerate() {
            let length = self.check_index(holder, axis, index, missing);
            if axis > 0 {
                let row = self.b.binary(BinaryOp::Mul, position, length);
                position = self.b.binary(BinaryOp::Add, row, index);
            }
        }
        let (checked, stride) =
            (self.application.checked, self.application.size_of(self.application.checked.type_of(id)));
        let first = self.first(holder, stride);
        let is_declared = |position: &i64| (0..checked.variables[id].shape.count() as i64).contains(position);
        match self.b.function().integer_of(position).filter(is_declared) {
            Some(position) => self.b.offset(first, position as u32 * stride),
            None => self.b.element(first, position, stride),
        }
    }

    pub fn address(&mut self, place: &Place) -> Value {
        match self.walk(place, &place.steps, None) {
            Reached::Element(address) => address,
            Reached::Container(..) => unreachable!("the checker makes this an element"),
        }
    }

    /// Goes to `missing` unless the place exists.
    pub fn probe(&mut self, place: &Place, missing: Block) {
        self.walk(place, &place.steps, Some(missing));
    }

    /// A whole container, an array from one of its elements on, or a field of a structure as an array of one.
    pub fn container(&mut self, place: &Place) -> Holder {
        let (steps, from) = match place.steps.split_last() {
            Some((Step::Index(indexes), steps)) => (steps, indexes.first()),
            _ => (&place.steps[..], None),
        };
        let holder = match self.walk(place, steps, None) {
            Reached::Container(holder, _) => holder,
            Reached::Element(address) => Holder::inline(&mut self.b, address, &[]),
        };
        let Some(from) = from.map(|from| self.whole(from, None)) else { return holder };
        let length = self.check_index(holder, 0, from, None);
        match holder {
            Holder::Inline { first, .. } => {
                let first = self.b.element(first, from, self.application.size_of(place.ty));
                let rest = self.b.binary(BinaryOp::Sub, length, from);
                Holder::inline(&mut self.b, first, &[rest])
            }
            Holder::Listed { header, start } => Holder::Listed {
                header,
                start: Some(start.map_or(from, |start| self.b.binary(BinaryOp::Add, start, from))),
            },
        }
    }

    /// The header and the start. An array of fixed size gets a header that only borrows its elements.
    pub fn header(&mut self, holder: Holder) -> [Value; 2] {
        let zero = self.b.i64(0);
        let (first, lengths) = match holder {
            Holder::Listed { header, start } => return [header, start.unwrap_or(zero)],
            Holder::Inline { first, lengths } => (first, lengths.map(|length| self.b.convert(length, Type::I32))),
        };
        let b = &mut self.b;
        let (header, rows) = (b.slot(size_of::<Header>() as u32), b.binary(BinaryOp::Mul, lengths[0], lengths[1]));
        let count = b.binary(BinaryOp::Mul, rows, lengths[2]);
        b.store(header, Header::ELEMENTS, first);
        b.store(header, Header::COUNT, count);
        lengths.into_iter().zip(0..).for_each(|(length, axis)| b.store(header, Header::LENGTHS + 4 * axis, length));
        b.store(header, Header::CAPACITY, zero);
        [header, zero]
    }

    /// The rank of the container that [`Self::container`] gives.
    pub fn rank(&self, place: &Place) -> usize {
        if place.is_container() { self.application.checked.variables[place.last_container()].shape.rank() } else { 1 }
    }
}
