//! Compiles a long run of similar statements, such as the moves of a printing path, as data.
//!
//! Statements that differ only in their numbers, constants and targets have the same *form*. Each form is compiled
//! once, inside a loop over a table whose rows hold a form's number and then those *leaves*.

use rustc_hash::FxHashMap;

use super::routine::Lowering;
use crate::dialect::rapid::model::{Call, Expression, ExpressionKind, Statement, StatementKind};
use crate::dialect::rapid::types::TypeId;
use crate::ir::{BinaryOp, Comparison, GlobalId, Type, Value};

/// Shorter runs are left to the optimiser.
const SHORTEST_RUN: usize = 24;
const FEWEST_ROWS_PER_FORM: usize = 3;

/// Reads a statement's form and its leaves.
struct Reader<'r, 'm, 'p> {
    lowering: &'r Lowering<'m, 'p>,
    form: Vec<u32>,
    /// Each with its word of the row, and the global that this is an offset in.
    leaves: Vec<(&'r Expression, u32, Option<GlobalId>)>,
}

impl<'r> Reader<'r, '_, '_> {
    fn statement(&mut self, statement: &'r Statement) {
        self.form.clear();
        self.leaves.clear();
        match &statement.kind {
            StatementKind::Call(call) => {
                self.call(call);
                call.arguments.iter().for_each(|argument| self.expression(&argument.value));
            }
            StatementKind::Assign(parts) => {
                self.form.push(u32::MAX);
                self.expression(&parts.0);
                self.expression(&parts.1);
            }
            _ => unreachable!("a run has only calls and assignments"),
        }
    }

    fn call(&mut self, call: &Call) {
        let unit = &self.lowering.unit;
        let wants_names = !unit.facts.named.is_empty() || unit.model.routines[call.routine].intrinsic.is_some();
        self.form.extend([call.routine.as_u32(), call.arguments.len() as u32]);
        for argument in &call.arguments {
            self.form.push(argument.parameter << 1 | u32::from(argument.is_conditional));
            if wants_names
                && (unit.is_named(call.routine, argument.parameter as usize)
                    || unit.model.routines[call.routine].intrinsic.is_some())
            {
                self.form.push(argument.origin.map_or(u32::MAX, |data| data.as_u32()));
            }
        }
    }

    fn expression(&mut self, expression: &'r Expression) {
        let unit = &self.lowering.unit;
        self.form.push(expression.ty.as_u32());
        match &expression.kind {
            &ExpressionKind::Scalar(value) if unit.model.types.base(expression.ty) == TypeId::NUM => {
                self.form.push(0);
                self.leaves.push((expression, (value as f32).to_bits(), None));
            }
            ExpressionKind::Scalar(value) => {
                self.form.extend([1, value.to_bits() as u32, (value.to_bits() >> 32) as u32])
            }
            &ExpressionKind::Constant(offset) => {
                self.form.push(2);
                self.leaves.push((expression, offset, Some(unit.constants)));
            }
            &ExpressionKind::Data(id) => {
                let (global, offset) = unit.place(id);
                self.form.extend([3, global.as_u32(), unit.model.data[id].storage as u32]);
                if self.lowering.b.program.globals[global].size > unit.model.types[expression.ty].size {
                    self.leaves.push((expression, offset, Some(global)));
                }
            }
            ExpressionKind::Loaded(ids) => self.form.extend([4, ids[0].as_u32()]),
            ExpressionKind::Local(local) => self.form.extend([5, local.as_u32()]),
            ExpressionKind::Present(local) => self.form.extend([6, local.as_u32()]),
            &ExpressionKind::Component(_, offset) => self.form.extend([7, offset]),
            ExpressionKind::Element(..) => self.form.push(8),
            ExpressionKind::Aggregate(_) => self.form.push(9),
            ExpressionKind::Call(call) => {
                self.form.push(10);
                self.call(call);
            }
            &ExpressionKind::Unary(operator, _) => self.form.extend([11, operator as u32]),
            ExpressionKind::Chain(_, steps) => {
                self.form
                    .extend([12, steps.len() as u32].into_iter().chain(steps.iter().map(|step| step.operator as u32)));
            }
            ExpressionKind::SignalValue(_) => self.form.push(13),
            ExpressionKind::Gap(_) => self.form.push(14),
        }
        expression.for_each_part(|part| self.expression(part));
    }
}

/// The first statement of a form, and its leaves.
struct Form<'s> {
    statement: &'s Statement,
    leaves: Vec<(*const Expression, Option<GlobalId>)>,
}

impl Lowering<'_, '_> {
    /// How many of the first statements could be rows of a table.
    pub(super) fn tabular_run(&self, statements: &[Statement]) -> usize {
        statements.iter().take_while(|it| matches!(it.kind, StatementKind::Call(_) | StatementKind::Assign(_))).count()
    }

    /// Lowers a run as a table if that pays, and says whether it did.
    pub(super) fn table(&mut self, run: &[Statement]) -> bool {
        let is_worth_reading = run.len() >= SHORTEST_RUN && !self.unit.steps_back;
        let Some(routine) = self.b.function().routine.filter(|_| is_worth_reading) else { return false };
        let Some((forms, rows)) = self.read_forms(run) else { return false };
        let first_site = self.b.program.add_site(run[0].span, routine);
        self.b.program.sites.reserve(run.len());
        for statement in &run[1..] {
            self.b.program.add_site(statement.span, routine);
        }
        let table = self.b.program.add_constant(rows);

        let (first, start) = (self.b.i32(first_site.0 as i32), self.b.i64(0));
        let (site_slot, row_slot, following_slot) = (self.b.spill(first), self.b.spill(start), self.b.spill(start));
        let (head, done) = (self.b.block(), self.b.block());
        self.b.fall_into(head);
        let point = self.begin_resumable();
        let (site, position, table) =
            (self.b.load(Type::I32, site_slot, 0), self.b.load(Type::I64, row_slot, 0), self.b.global(table));
        self.b.statement_at(site);
        let row = self.b.element(table, position, 4);
        let (number, blocks): (_, Vec<_>) =
            (self.b.load(Type::I32, row, 0), forms.iter().map(|_| self.b.block()).collect());
        self.b.switch(number, (1..).zip(blocks[1..].iter().copied()), blocks[0]);
        for (form, block) in forms.iter().zip(blocks) {
            self.b.switch_to(block);
            let following = self.b.binary_with(BinaryOp::Add, position, 1.0 + form.leaves.len() as f64);
            self.b.store(following_slot, 0, following);
            self.columns = form
                .leaves
                .iter()
                .zip(1..)
                .map(|(&(leaf, global), word)| (leaf, self.leaf(row, word, global)))
                .collect();
            self.simple_statement(form.statement);
            self.b.jump(done);
        }
        self.columns.clear();
        self.b.switch_to(done);
        self.end_resumable(point);

        let (site, following) = (self.b.load(Type::I32, site_slot, 0), self.b.load(Type::I64, following_slot, 0));
        let next_site = self.b.binary_with(BinaryOp::Add, site, 1.0);
        self.b.store(site_slot, 0, next_site);
        self.b.store(row_slot, 0, following);
        let has_more = self.b.compare_with(Comparison::Lt, next_site, f64::from(first_site.0) + run.len() as f64);
        self.b.jump_if(has_more, head);
        self.b.locate_at(first);
        true
    }

    fn leaf(&mut self, row: Value, word: u32, global: Option<GlobalId>) -> Value {
        let Some(global) = global else { return self.b.load(Type::F32, row, 4 * word) };
        let (base, offset) = (self.b.global(global), self.b.load(Type::I32, row, 4 * word));
        self.b.element(base, offset, 1)
    }

    /// The forms and the bytes of the rows. `None` if the statements differ too much.
    fn read_forms<'s>(&self, run: &'s [Statement]) -> Option<(Vec<Form<'s>>, Vec<u8>)> {
        let mut reader = Reader { lowering: self, form: Vec::new(), leaves: Vec::new() };
        let (mut forms, mut rows, mut numbers) = (Vec::new(), Vec::new(), FxHashMap::<Box<[u32]>, u32>::default());
        for statement in run {
            reader.statement(statement);
            let number = numbers.get(reader.form.as_slice()).copied().unwrap_or_else(|| {
                let leaves =
                    reader.leaves.iter().map(|&(leaf, _, global)| (std::ptr::from_ref(leaf), global)).collect();
                forms.push(Form { statement, leaves });
                *numbers.entry(reader.form.as_slice().into()).or_insert(forms.len() as u32 - 1)
            });
            if forms.len() * FEWEST_ROWS_PER_FORM > run.len() {
                return None;
            }
            rows.extend(number.to_le_bytes());
            reader.leaves.iter().for_each(|leaf| rows.extend(leaf.1.to_le_bytes()));
        }
        Some((forms, rows))
    }
}
