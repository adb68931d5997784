//! A generated path as data: one loop over its rows, with the code of each form of line once.

use taktc_runtime::dialect::val3::catalogue::LiteralTarget;
use taktc_runtime::dialect::val3::types::Type;
use taktc_runtime::dialect::val3::values::Trsf;

use super::data::Position;
use super::expression::constant_bytes;
use super::routine::Routine;
use crate::dialect::val3::syntax::ast::Table;
use crate::dialect::val3::tree::{Action, Argument, Expr, ExprKind, Role};
use crate::ir::{self, BinaryOp, Comparison, Edge, Value};

/// So many targets of a table, and of the whole application, help to choose a robot.
const TARGETS_OF_TABLE: usize = 200;
const MOST_TARGETS: usize = 2000;

/// The addresses of a row's numbers and of its table's texts.
#[derive(Clone, Copy)]
pub(super) struct CurrentRow {
    numbers: Value,
    texts: Value,
}

impl Routine<'_, '_> {
    pub fn table(&mut self, table: &Table<Action>) {
        let routine = self.b.function().routine.expect("a program is a routine");
        let first = self.b.program.sites.len() as i32 + 1;
        for row in &table.rows {
            self.b.program.add_site(row.span, routine);
        }
        let sites = first..first + table.rows.len() as i32;
        for row in table.rows.iter().step_by(table.rows.len().div_ceil(TARGETS_OF_TABLE) | 1) {
            self.note_literal_target(&table.forms[row.form as usize], &table.numbers[row.first_number as usize..]);
        }

        let b = &mut self.b;
        let rows: Vec<[u32; 2]> = table.rows.iter().map(|row| [row.form, row.first_number]).collect();
        let (rows, numbers) =
            (b.constant_data(bytemuck::cast_slice(&rows)), b.constant_data(bytemuck::cast_slice(&table.numbers)));
        let texts = if table.texts.is_empty() { b.null() } else { b.constant_data(&table.texts) };
        let (head, next, start) = (b.block_with(&[ir::Type::I32]), b.block(), b.i32(first));
        b.jump(Edge::new(head, &[start]));
        b.switch_to(head);
        let site = b.block_parameter(head, 0);
        self.table_loops.push((sites.clone(), head));
        self.line_at(site, true);

        let b = &mut self.b;
        let index = b.binary(BinaryOp::Sub, site, start);
        let row = b.element(rows, index, 8);
        let (form, first_number) = (b.load(ir::Type::I32, row, 0), b.load(ir::Type::I32, row, 4));
        self.row = Some(CurrentRow { numbers: b.element(numbers, first_number, 8), texts });
        let blocks: Vec<ir::Block> = table.forms.iter().map(|_| b.block()).collect();
        b.switch(form, (0..).zip(blocks.iter().copied()), next);
        for (form, block) in table.forms.iter().zip(blocks) {
            self.b.switch_to(block);
            self.free_temporaries();
            self.action(form);
            self.b.jump(next);
        }
        self.row = None;

        let b = &mut self.b;
        b.switch_to(next);
        let following = b.binary_with(BinaryOp::Add, site, 1.0);
        let is_row = b.compare_with(Comparison::Lt, following, sites.end.into());
        b.jump_if(is_row, Edge::new(head, &[following]));
    }

    pub fn column(&mut self, column: u32) -> Value {
        self.b.load(ir::Type::F64, self.current_row().numbers, 8 * column)
    }

    fn current_row(&self) -> CurrentRow {
        self.row.expect("only a table has columns")
    }

    pub fn text_column(&mut self, column: u32) -> Value {
        let (offset, text) = (self.column(column), self.temporary(Type::String));
        let packed = self.b.element(self.current_row().texts, offset, 1);
        self.b.native("unpack_text", &[packed, text]);
        text
    }

    /// The global whose index is in a column.
    pub fn named_target(&mut self, column: u32, ty: Type) -> Value {
        let (index, target) = (self.column(column), self.temporary(ty));
        let arguments = [self.owner(), self.b.convert(index, ir::Type::I32), target];
        self.b.native("global_element", &arguments);
        target
    }

    /// Tells the controller the tool of a move, and its target if that is written out.
    pub fn note_literal_target(&mut self, action: &Action, row: &[f64]) {
        let call = match action {
            Action::Evaluate(call) => call,
            Action::Assign { value: Expr { kind: ExprKind::Instruction(call), .. }, .. } => call,
            _ => return,
        };
        for argument in call.arguments.iter().filter(|_| call.instruction.name.starts_with("move")) {
            let Argument::Value(value) = argument else { continue };
            match value.ty {
                Type::Point if self.application.data.catalogue.arm.literal_targets.len() < MOST_TARGETS => {
                    let target = self.literal_target(value, row);
                    self.application.data.catalogue.arm.literal_targets.extend(target);
                }
                Type::Tool => {
                    let tool = self.global_symbol(value, row);
                    let hints = &mut self.application.data.catalogue.arm;
                    hints.tool = hints.tool.or(tool);
                }
                _ => {}
            }
        }
    }

    /// A point that is written out, or `appro` of a global point and an offset that is.
    fn literal_target(&self, point: &Expr, row: &[f64]) -> Option<LiteralTarget> {
        let trsf =
            |value| Some(bytemuck::pod_read_unaligned::<Trsf>(&constant_bytes(value, row)?[..size_of::<Trsf>()]));
        if let ExprKind::Instruction(call) = &point.kind
            && call.instruction.name == "appro"
            && let [Argument::Value(base), Argument::Value(offset)] = &call.arguments[..]
        {
            return Some(LiteralTarget { base: Some(self.global_symbol(base, row)?), trsf: trsf(offset)? });
        }
        Some(LiteralTarget { base: None, trsf: trsf(point)? })
    }

    /// Of the application's own global, if the value is one of its elements.
    fn global_symbol(&self, value: &Expr, row: &[f64]) -> Option<u32> {
        let checked = self.application.checked;
        let variable = match &value.kind {
            ExprKind::Read(place) if place.steps.len() == 1 => place.variable,
            &ExprKind::Target(column) => checked.modules[self.project].globals[row[column as usize] as usize],
            _ => return None,
        };
        match self.application.data.positions[variable] {
            Position::Global { symbol, .. } if checked.variables[variable].role != Role::System => Some(symbol),
            _ => None,
        }
    }
}
