//! Creating tasks, and the functions in which they start (manual 5).

use taktc_runtime::dialect::val3::types::Type;

use super::Application;
use super::routine::Routine;
use crate::dialect::val3::project::Passing;
use crate::dialect::val3::syntax::ast::Schedule;
use crate::dialect::val3::tree::{Expr, Place, ProgramCall, ProgramId, Role};
use crate::ir::{self, Builder, EntryId, Handler, Program};

/// One of the IR values that a task's program gets, within the block that the controller keeps until the task starts.
struct Saved {
    offset: u32,
    form: SavedForm,
}

enum SavedForm {
    Scalar(ir::Type),
    Reference,
    /// A string or a structure, which lies in the block itself.
    Copy(Type),
}

impl Application<'_> {
    /// The layout of a task's arguments, and their size.
    fn saved_arguments(&self, program: ProgramId) -> (Vec<Saved>, u32) {
        let (mut saved, mut size) = (Vec::new(), 0);
        for &parameter in &self.checked.programs[program].parameters {
            let (ty, is_value) = (
                self.checked.type_of(parameter),
                self.checked.variables[parameter].role == Role::Parameter(Passing::Value),
            );
            for part in self.parameter_types(parameter) {
                let (form, bytes) = match part {
                    ir::Type::Ptr if is_value => (SavedForm::Copy(ty), self.size_of(ty).next_multiple_of(8)),
                    ir::Type::Ptr => (SavedForm::Reference, 8),
                    scalar => (SavedForm::Scalar(scalar), 8),
                };
                saved.push(Saved { offset: size, form });
                size += bytes;
            }
        }
        (saved, size)
    }

    pub(super) fn define_task_support(&mut self, program: &mut Program) {
        let tasks = self.plan.tasks;
        if tasks.has_synchronous || tasks.skips_lines {
            let hook = program.declare("on turn", &[], None);
            let mut b = Builder::new(program, hook);
            b.native("on_turn", &[]);
            b.return_(None);
            program.set_interrupt_hook(hook);
        }
        if tasks.has_synchronous {
            let pause = *self.pause.insert(program.declare("pause", &[], None));
            let mut b = Builder::new(program, pause);
            b.native("end_slice", &[]);
            b.wait();
            b.wait_until(|b| b.native_value("begin_slice", &[]));
            b.return_(None);
        }
    }

    /// The function in which a task of this program starts. After an error it keeps the task there to be seen.
    pub(super) fn entry(&mut self, program: &mut Program, id: ProgramId) -> EntryId {
        if let Some(entry) = self.entries[id] {
            return entry;
        }
        let function = program.declare(format!("task of {}", self.checked.programs[id].name), &[], None);
        let ((saved, size), mut b) = (self.saved_arguments(id), Builder::new(program, function));
        let (block, failed) = (b.slot(size.max(8)), b.handler_block());
        if size > 0 {
            b.native("take_arguments", &[block]);
        }
        b.set_handler(Some(Handler { block: failed, resume_point: 0 }));
        if self.plan.tasks.has_synchronous {
            b.wait_until(|b| b.native_value("begin_slice", &[]));
        }
        let load = |saved: &Saved| match saved.form {
            SavedForm::Scalar(ty) => b.load(ty, block, saved.offset),
            SavedForm::Reference => b.load(ir::Type::Ptr, block, saved.offset),
            SavedForm::Copy(_) => b.offset(block, saved.offset),
        };
        let arguments: Vec<_> = saved.iter().map(load).collect();
        b.call(self.function(id), &arguments);
        let destroy_copies = |b: &mut Builder| {
            for saved in &saved {
                let SavedForm::Copy(ty) = saved.form else { continue };
                if self.data.catalogue.owns_memory(ty) {
                    let arguments = [b.offset(block, saved.offset), b.i64(1), b.i32(ty.container_number(1))];
                    b.native("destroy", &arguments);
                }
            }
        };
        destroy_copies(&mut b);
        b.return_(None);

        b.switch_to(failed);
        b.set_handler(None);
        destroy_copies(&mut b);
        let (stopped, leave, is_stopping) = (b.cold_block(&[]), b.cold_block(&[]), b.native_value("is_stopping", &[]));
        b.branch(is_stopping, leave, stopped);
        b.switch_to(leave);
        b.propagate();
        b.switch_to(stopped);
        let nowhere = b.site();
        b.native("await_resumption", &[nowhere]);
        b.wait();
        b.jump(stopped);
        *self.entries[id].insert(program.add_entry(function))
    }
}

impl Routine<'_, '_> {
    pub fn create_task(&mut self, name: &Expr, schedule: &Schedule<Expr, Place>, call: &ProgramCall) {
        let name = self.expression(name);
        let (native, timing) = match schedule {
            Schedule::Priority(priority) => ("create_task", vec![self.expression(priority)]),
            Schedule::Period { seconds, overrun } => {
                ("create_synchronous_task", vec![self.expression(seconds), self.address(overrun)])
            }
        };
        let passed = self.evaluate_arguments(call);
        self.for_each_callee(call, &passed, |routine, program, values| {
            let (entry, (saved, size)) =
                (routine.application.entry(routine.b.program, program), routine.application.saved_arguments(program));
            let block = routine.b.slot(size.max(8));
            routine.b.zero(block, size.max(8));
            for (Saved { offset, form }, value) in saved.into_iter().zip(values) {
                if let SavedForm::Copy(ty) = form {
                    let copy = routine.b.offset(block, offset);
                    routine.store(copy, ty, value);
                    continue;
                }
                if let SavedForm::Reference = form {
                    routine.b.native("check_lasting", &[value]);
                }
                routine.b.store(block, offset, value);
            }
            let arguments = [routine.owner(), name, routine.b.i32(entry.0 as i32), block, routine.b.i32(size as i32)];
            routine.b.native(native, &[&arguments[..], &timing].concat());
        });
    }
}
