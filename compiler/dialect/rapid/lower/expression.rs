//! Expressions and references to data (chapter 3).

use smallvec::SmallVec;

use super::routine::Lowering;
use crate::dialect::rapid::model::{DataId, Expression, ExpressionKind, LocalId, Mode, Operator, Step, Storage};
use crate::dialect::rapid::types::{Kind, TypeId};
use crate::ir::{BinaryOp, Block, Comparison, Edge, Type, Value};

pub type Dimensions = SmallVec<[Value; 3]>;

impl Lowering<'_, '_> {
    /// The value of a num, a dnum or a bool, and the address of anything else.
    pub(super) fn value(&mut self, expression: &Expression) -> Value {
        let ty = expression.ty;
        match &expression.kind {
            &ExpressionKind::Scalar(value) => {
                self.column(expression).unwrap_or_else(|| self.b.number(self.unit.ir_type(ty), value))
            }
            ExpressionKind::Aggregate(members) => self.aggregate(members, ty),
            ExpressionKind::Call(call) => self.call(call).expect("a function has a result"),
            ExpressionKind::Unary(operator, operand) => self.unary(*operator, operand),
            ExpressionKind::Chain(first, steps) if steps[0].operator.is_logical() => self.logic(first, steps),
            ExpressionKind::Chain(first, steps) => self.chain(first, steps),
            ExpressionKind::SignalValue(signal) => {
                let address = self.address(signal);
                self.b.native_value("signal_as_num", &[address])
            }
            &ExpressionKind::Present(local) => self.locals[local].is_present.unwrap_or_else(|| self.b.bool(true)),
            &ExpressionKind::Gap(gap) => {
                self.fail_at_gap(gap);
                self.b.number(self.unit.ir_type(ty), 0.0)
            }
            _ => {
                let address = self.address(expression);
                self.fetch(address, ty)
            }
        }
    }

    fn column(&self, leaf: &Expression) -> Option<Value> {
        if self.columns.is_empty() { None } else { self.columns.get(&std::ptr::from_ref(leaf)).copied() }
    }

    /// What [`Self::value`] gives for the data at an address.
    pub(super) fn fetch(&mut self, address: Value, ty: TypeId) -> Value {
        match self.unit.ir_type(ty) {
            Type::Ptr => address,
            scalar => self.b.load(scalar, address, 0),
        }
    }

    pub(super) fn put(&mut self, address: Value, value: Value, ty: TypeId) {
        match self.unit.ir_type(ty) {
            Type::Ptr => self.b.copy(address, value, self.size_of(ty)),
            _ => self.b.store(address, 0, value),
        }
    }

    /// A value that later changes of the data leave alone, if there `may_be_changes`.
    pub(super) fn stable_value(&mut self, expression: &Expression, may_be_changes: bool) -> Value {
        let (value, ty) = (self.value(expression), expression.ty);
        let is_data = matches!(
            expression.root().kind,
            ExpressionKind::Data(_) | ExpressionKind::Local(_) | ExpressionKind::Loaded(_)
        );
        if !may_be_changes
            || !is_data
            || !self.model.types[ty].has_value
            || self.model.types.is_scalar(ty)
            || self.model.types.is_conformant(ty)
        {
            return value;
        }
        let copy = self.b.slot(self.size_of(ty));
        self.put(copy, value, ty);
        copy
    }

    /// Whether evaluating it may change data.
    pub(super) fn may_write(&self, expression: &Expression) -> bool {
        let mut writes = match &expression.kind {
            ExpressionKind::Call(call) => {
                let routine = &self.model.routines[call.routine];
                routine.owner.module.is_some()
                    || routine.parameters.iter().any(|it| matches!(it.mode, Mode::Var | Mode::InOut))
            }
            _ => false,
        };
        expression.for_each_part(|part| writes = writes || self.may_write(part));
        writes
    }

    pub(super) fn constant(&mut self, offset: u32) -> Value {
        let constants = self.b.global(self.unit.constants);
        self.b.offset(constants, offset)
    }

    fn data(&mut self, id: DataId) -> Value {
        let (global, offset) = self.unit.place(id);
        let global = self.b.global(global);
        self.b.offset(global, offset)
    }

    /// The address of data. Any other expression is put in a slot.
    pub(super) fn address(&mut self, expression: &Expression) -> Value {
        match &expression.kind {
            &ExpressionKind::Constant(offset) => self.column(expression).unwrap_or_else(|| self.constant(offset)),
            &ExpressionKind::Data(id) => self.column(expression).unwrap_or_else(|| self.data(id)),
            ExpressionKind::Loaded(candidates) => self.loaded(candidates),
            &ExpressionKind::Local(local) => self.local(local),
            ExpressionKind::Component(whole, offset) => {
                let whole = self.address(whole);
                self.b.offset(whole, *offset)
            }
            ExpressionKind::Element(array, indexes) => self.element(array, indexes, expression.ty),
            _ => {
                let value = self.value(expression);
                if self.b.type_of(value) == Type::Ptr { value } else { self.b.spill(value) }
            }
        }
    }

    fn local(&mut self, local: LocalId) -> Value {
        if let Some(is_present) = self.locals[local].is_present {
            let name = self.spelling(self.body.locals[local].name);
            self.b.check(is_present, "parameter_absent", &[name]);
        }
        self.locals[local].address
    }

    fn loaded(&mut self, candidates: &[DataId]) -> Value {
        let found = self.b.block_with(&[Type::Ptr]);
        for &id in candidates {
            let module = self.b.i32(self.model.data[id].owner.module.unwrap_or_default() as i32);
            let (is_loaded, address) = (self.b.native_value("is_module_loaded", &[module]), self.data(id));
            self.b.jump_if(is_loaded, Edge::new(found, &[address]));
        }
        let arguments = [self.spelling(self.model.data[candidates[0]].name), self.b.bool(false)];
        self.b.raise("not_loaded", &arguments);
        self.b.switch_to(found);
        self.b.block_parameter(found, 0)
    }

    /// As `I32`s.
    pub(super) fn dimensions(&mut self, array: &Expression) -> Dimensions {
        match array.kind {
            ExpressionKind::Local(local) if self.model.types.is_conformant(array.ty) => {
                self.locals[local].dimensions.clone()
            }
            _ => self.model.types.shape(array.ty).1.iter().map(|&length| self.b.i32(length as i32)).collect(),
        }
    }

    /// The dimensions of two arrays, which must be the same.
    pub(super) fn common_dimensions(&mut self, left: &Expression, right: &Expression) -> Dimensions {
        let (first, second) = (self.dimensions(left), self.dimensions(right));
        for (&a, &b) in first.iter().zip(&second).filter(|(a, b)| a != b) {
            let is_same = self.b.compare(Comparison::Eq, a, b);
            self.b.check(is_same, "dimensions_differ", &[a, b]);
        }
        first
    }

    fn element(&mut self, array: &Expression, indexes: &[Expression], ty: TypeId) -> Value {
        let (base, dimensions) = (self.address(array), self.dimensions(array));
        let mut position = None;
        for (index, length) in indexes.iter().zip(dimensions) {
            let index = self.value(index);
            let (whole, is_exact) = self.whole(index);
            let (from_zero, count) = (self.b.binary_with(BinaryOp::Sub, whole, 1.0), self.b.convert(length, Type::I64));
            let is_within = self.b.compare(Comparison::Below, from_zero, count);
            self.check_all(&[is_exact, is_within], "bad_index", &[index, length]);
            position = Some(position.map_or(from_zero, |outer| {
                let rows = self.b.binary(BinaryOp::Mul, outer, count);
                self.b.binary(BinaryOp::Add, rows, from_zero)
            }));
        }
        position.map_or(base, |position| self.b.element(base, position, self.size_of(ty)))
    }

    /// A float as an `I64`, and whether that is exact.
    pub(super) fn whole(&mut self, number: Value) -> (Value, Value) {
        let whole = self.b.convert(number, Type::I64);
        let back = self.b.convert(whole, self.b.type_of(number));
        (whole, self.b.compare(Comparison::Eq, back, number))
    }

    /// Unless each condition holds, calls a native that always fails.
    pub(super) fn check_all(&mut self, conditions: &[Value], native: &str, arguments: &[Value]) {
        let broken = self.b.cold_block(&[]);
        conditions.iter().for_each(|&condition| self.b.jump_unless(condition, broken));
        let next = self.b.current_block();
        self.b.switch_to(broken);
        self.b.raise(native, arguments);
        self.b.switch_to(next);
    }

    fn aggregate(&mut self, members: &[Expression], ty: TypeId) -> Value {
        let (whole, types) = (self.b.slot(self.size_of(ty)), &self.model.types);
        let stride = self.size_of(ty) / members.len() as u32;
        if members.iter().map(|member| self.size_of(member.ty)).sum::<u32>() < self.size_of(ty) {
            // Padding is zero, so that equal records have equal bytes.
            self.b.zero(whole, self.size_of(ty));
        }
        for (index, member) in members.iter().enumerate() {
            let offset = match &types[ty].kind {
                Kind::Record(components) => components[index].offset,
                _ => index as u32 * stride,
            };
            let (value, place) = (self.value(member), self.b.offset(whole, offset));
            if types.is_conformant(member.ty) {
                let wanted =
                    types.shape(ty).1[1..].iter().map(|&length| self.b.i32(length as i32)).collect::<Dimensions>();
                for (given, wanted) in self.dimensions(member).into_iter().zip(wanted) {
                    let is_same = self.b.compare(Comparison::Eq, given, wanted);
                    self.b.check(is_same, "dimensions_differ", &[wanted, given]);
                }
                self.b.copy(place, value, stride);
            } else {
                self.put(place, value, member.ty);
            }
        }
        whole
    }

    /// Whether data is a persistent, or a part of one.
    pub(super) fn is_persistent(&mut self, data: &Expression) -> Value {
        let is_persistent = match &data.root().kind {
            &ExpressionKind::Local(local) if let Some(flag) = self.locals[local].is_persistent => return flag,
            &ExpressionKind::Local(local) => {
                self.routine.parameters.get(local.as_u32() as usize).is_some_and(|it| it.mode == Mode::Pers)
            }
            &ExpressionKind::Data(id) => self.model.data[id].storage == Storage::Pers,
            ExpressionKind::Loaded(ids) => self.model.data[ids[0]].storage == Storage::Pers,
            _ => false,
        };
        self.b.bool(is_persistent)
    }

    /// Branches on a bool. The right operand of AND and OR is evaluated only if it matters (3).
    pub(super) fn condition(&mut self, condition: &Expression, then: Block, otherwise: Block) {
        match &condition.kind {
            ExpressionKind::Unary(Operator::Not, operand) => self.condition(operand, otherwise, then),
            ExpressionKind::Chain(first, steps)
                if steps.iter().all(|step| matches!(step.operator, Operator::And | Operator::Or)) =>
            {
                let mut operand = &**first;
                for step in steps {
                    let undecided = self.b.block();
                    match step.operator {
                        Operator::And => self.condition(operand, undecided, otherwise),
                        _ => self.condition(operand, then, undecided),
                    }
                    self.b.switch_to(undecided);
                    operand = &step.operand;
                }
                self.condition(operand, then, otherwise);
            }
            _ => {
                let holds = self.value(condition);
                self.b.branch(holds, then, otherwise);
            }
        }
    }

    fn logic(&mut self, first: &Expression, steps: &[Step]) -> Value {
        let first = self.value(first);
        steps.iter().fold(first, |left, step| {
            if step.operator == Operator::Xor {
                let right = self.value(&step.operand);
                return self.b.binary(BinaryOp::Xor, left, right);
            }
            let decided = self.b.block_with(&[Type::Bool]);
            match step.operator {
                Operator::And => self.b.jump_unless(left, Edge::new(decided, &[left])),
                _ => self.b.jump_if(left, Edge::new(decided, &[left])),
            }
            let right = self.value(&step.operand);
            self.b.jump(Edge::new(decided, &[right]));
            self.b.switch_to(decided);
            self.b.block_parameter(decided, 0)
        })
    }
}
