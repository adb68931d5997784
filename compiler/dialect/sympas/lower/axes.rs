//! The commands that act on axes. A contour is thousands of them with constant values, which become a table.

use std::mem::offset_of;

use taktc_runtime::dialect::sympas::Port;
use taktc_runtime::dialect::sympas::vocabulary::{Action, Command, Operand};

use super::Lowering;
use crate::dialect::sympas::tree::{Bank, Expression, StandardCall, Statement, StatementKind, Subject, Type};
use crate::ir::{self, BinaryOp, Builder, Comparison, FunctionId, Value};

/// Fewer constant commands in a row than this are not worth a loop.
const SHORTEST_TABLE: usize = 32;

/// One command of a table. Its operands are `count` of the table's, from `first` on.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Row {
    command: i32,
    first: i32,
    count: i32,
}

/// Defines the function that carries out any command, given its number, its operands and their count.
pub fn define_command(output: &mut ir::Program) -> FunctionId {
    let function = output.declare("axis command", &[ir::Type::I32, ir::Type::Ptr, ir::Type::I32], None);
    let mut builder = Builder::new(output, function);
    let arguments = builder.parameters();
    builder.wait_until(|builder| builder.native_value("await_spooler_room", &arguments));
    let awaited = builder.native_value("command_axes", &arguments);
    builder.wait_until(|builder| builder.native_value("await_profile_end", &[awaited]));
    builder.return_(None);
    function
}

impl Lowering<'_, '_> {
    pub(super) fn axis_command(&mut self, command: Command, operands: &[(Subject, Expression)]) {
        self.declare_spooled_data(command, operands);
        let list = match self.constant_operands(operands) {
            Some(list) => self.builder.constant_data(bytemuck::cast_slice(&list)),
            None => self.computed_operands(operands),
        };
        let arguments = [self.builder.i32(command as i32), list, self.builder.i32(operands.len() as i32)];
        self.builder.call(self.axis_command, &arguments);
    }

    /// Lowers the constant commands that `statements` begin with, if there are many. Gives how many it took.
    pub(super) fn command_table(&mut self, statements: &[Statement]) -> usize {
        let (mut rows, mut all_operands) = (Vec::new(), Vec::new());
        for statement in statements {
            let StatementKind::Command(StandardCall::Axes(command, operands)) = &statement.kind else { break };
            let Some(list) = self.constant_operands(operands) else { break };
            self.declare_spooled_data(*command, operands);
            rows.push(Row { command: *command as i32, first: all_operands.len() as i32, count: list.len() as i32 });
            all_operands.extend(list);
        }
        let Some(routine) = self.builder.function().routine.filter(|_| rows.len() >= SHORTEST_TABLE) else { return 0 };
        let sites: Vec<_> =
            statements[..rows.len()].iter().map(|one| self.builder.program.add_site(one.span, routine)).collect();
        let table = self.builder.constant_data(bytemuck::cast_slice(&rows));
        let operands = self.builder.constant_data(bytemuck::cast_slice(&all_operands));

        let (head, zero) = (self.builder.block_with(&[ir::Type::I32]), self.builder.i32(0));
        self.builder.jump(ir::Edge::new(head, &[zero]));
        self.builder.switch_to(head);
        let index = self.builder.block_parameter(head, 0);
        let site = self.builder.binary_with(BinaryOp::Add, index, sites[0].0.into());
        self.builder.statement_at(site);
        self.builder.poll();
        self.await_step();
        let row = self.builder.element(table, index, size_of::<Row>() as u32);
        let [command, first, count] = [offset_of!(Row, command), offset_of!(Row, first), offset_of!(Row, count)]
            .map(|offset| self.builder.load(ir::Type::I32, row, offset as u32));
        let list = self.builder.element(operands, first, size_of::<Operand>() as u32);
        self.builder.call(self.axis_command, &[command, list, count]);
        let next = self.builder.binary_with(BinaryOp::Add, index, 1.0);
        let has_more = self.builder.compare_with(Comparison::Lt, next, rows.len() as f64);
        self.builder.jump_if(has_more, ir::Edge::new(head, &[next]));
        // A `goto` may lead to what follows without passing the computed site.
        self.builder.locate(statements[rows.len() - 1].span);
        rows.len()
    }

    /// SSF can write any common integer, and any output of its axes.
    fn declare_spooled_data(&mut self, command: Command, operands: &[(Subject, Expression)]) {
        for (subject, _) in operands.iter().filter(|_| command.facts().action == Action::SpoolFunction) {
            if let &Subject::Axis(axis) = subject {
                self.data.bank(self.builder.program, Bank::Integers);
                self.declare_signals(axis, Port::Outputs, Port::Outputs.usual_bits());
            }
        }
    }

    fn constant_operands(&self, operands: &[(Subject, Expression)]) -> Option<Vec<Operand>> {
        let constant = |(subject, value): &(Subject, Expression)| {
            let (number, is_parameter) = match *subject {
                Subject::Axis(axis) => (self.fixed_axis(axis)?, 0),
                Subject::Parameter(parameter) => (parameter as i32, 1),
            };
            Some(Operand { value: value.as_constant()?, number, is_parameter })
        };
        operands.iter().map(constant).collect()
    }

    fn computed_operands(&mut self, operands: &[(Subject, Expression)]) -> Value {
        let roomy = self.operands.filter(|&(_, room)| room >= operands.len());
        let bytes = |count: usize| (count * size_of::<Operand>()) as u32;
        let new = || (self.builder.slot(bytes(operands.len())), operands.len());
        let (list, _) = *self.operands.insert(roomy.unwrap_or_else(new));
        for (index, (subject, expression)) in operands.iter().enumerate() {
            let (number, is_parameter) = match *subject {
                Subject::Axis(axis) => (self.read_variable(axis), self.builder.i32(0)),
                Subject::Parameter(parameter) => (self.builder.i32(parameter as i32), self.builder.i32(1)),
            };
            let value = self.expression(expression);
            let value = self.convert(value, expression.ty, Type::Double);
            self.builder.store(list, bytes(index) + offset_of!(Operand, value) as u32, value);
            self.builder.store(list, bytes(index) + offset_of!(Operand, number) as u32, number);
            self.builder.store(list, bytes(index) + offset_of!(Operand, is_parameter) as u32, is_parameter);
        }
        list
    }
}
