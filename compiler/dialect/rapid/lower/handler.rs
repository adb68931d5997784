//! Error and UNDO handlers (chapter 7), and the ways out of a routine.
//!
//! A failure travels up through every routine. Whether a handler may take it is for the runtime's `kernel::errors` to
//! say, which must be told when it has left a routine that has none.

use taktc_runtime::dialect::rapid::kernel::errors::{Arrival, Verdict};

use super::Version;
use super::routine::Lowering;
use crate::dialect::rapid::model::{Expression, RoutineId, Statement};
use crate::ir::{Block, Edge, Handler, Type, Value};

/// Which statements are being built.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Part {
    #[default]
    Statements,
    Backward,
    Error,
    ErrorFromAfar,
    Undo,
}

/// A statement that RETRY and TRYNEXT can lead back to.
#[derive(Clone, Copy)]
pub struct ResumePoint {
    number: i32,
    start: Block,
    pub next: Block,
}

#[derive(Default)]
pub struct Handlers {
    pub part: Part,
    /// Where a failure goes.
    current: Option<Handler>,
    /// For each of those blocks, the one for failures that have left a routine without a handler.
    indirect: Vec<(Option<Block>, Block)>,
    points: Vec<ResumePoint>,
    /// Slots with the number of the point that failed, and how often it has been tried again.
    pub failed_point: Option<Value>,
    retries: Option<Value>,
    /// Whether the runtime knows of this call, as it does of recovery points.
    has_frame: bool,
    /// Tidies up and returns.
    exit: Option<Block>,
    /// Runs UNDO if it must, tidies up and fails.
    pub leave: Option<Block>,
    /// Where a RETURN in the UNDO handler goes.
    undone: Option<Block>,
}

impl Lowering<'_, '_> {
    fn set_handler(&mut self, handler: Option<Handler>) {
        self.handlers.current = handler;
        self.b.set_handler(handler);
    }

    /// Sends failures from now on to a block, which `build` completes. It gets the number of the resume point.
    pub(super) fn route_failures(&mut self, build: impl FnOnce(&mut Self, Value)) {
        let (current, block) = (self.b.current_block(), self.b.handler_block());
        self.set_handler(None);
        self.b.switch_to(block);
        self.b.note_frame(self.b.block_parameter(block, 0));
        build(self, self.b.block_parameter(block, 1));
        self.b.switch_to(current);
        self.set_handler(Some(Handler { block, resume_point: 0 }));
    }

    pub(super) fn routine_body(&mut self, version: Version) {
        let (body, is_forward) = (self.body, version == Version::Forward);
        let is_known_afar = self.unit.afar.is_some() && !self.in_library();
        self.handlers.has_frame = is_forward && (is_known_afar || !body.recovers.is_empty());
        let error = body.error.as_deref().filter(|_| is_forward);
        let undo = body.undo.as_deref().filter(|_| is_forward);
        if error.is_none() && undo.is_none() && !self.handlers.has_frame && self.copies.is_empty() {
            return self.main_part(version);
        }
        if self.handlers.has_frame {
            self.enter_frame();
        }
        let (exit, leave) = (self.b.block(), self.b.cold_block(&[]));
        (self.handlers.exit, self.handlers.leave) = (Some(exit), Some(leave));
        let handling = error.map(|_| self.b.cold_block(&[]));
        match handling {
            Some(handling) => self.catch(handling, exit, leave),
            None => self.route_failures(|this, _| {
                if !this.in_library() {
                    this.b.native("error_leaves_routine", &[]);
                }
                this.b.jump(leave);
            }),
        }
        self.main_part(version);
        if let Some((handling, statements)) = handling.zip(error) {
            self.b.switch_to(handling);
            self.error_part(statements, Part::Error);
        }
        self.b.switch_to(leave);
        undo.into_iter().for_each(|statements| self.undo_part(statements));
        self.set_handler(None);
        self.tidy_up();
        self.b.propagate();
        self.b.switch_to(exit);
        self.tidy_up();
        self.return_result();
    }

    fn main_part(&mut self, version: Version) {
        if version == Version::Backward {
            self.handlers.part = Part::Backward;
            self.statements(self.body.backward.as_deref().unwrap_or_default());
        } else {
            self.statements(&self.body.statements);
        }
        self.b.locate(self.body.end.unwrap_or(self.routine.name));
        if self.routine.result.is_none() {
            return self.return_(None);
        }
        let (point, name) = (self.begin_resumable(), self.spelling(self.routine.name));
        self.b.raise("missing_return", &[name]);
        // TRYNEXT has no statement to go on with.
        if let Some((point, leave)) = point.zip(self.handlers.leave) {
            self.b.switch_to(point.next);
            self.route_failures(|this, _| this.b.jump(leave));
            self.b.raise("missing_return", &[name]);
        }
    }

    fn enter_frame(&mut self) {
        let numbers: Vec<Value> = self.body.recovers.iter().map(|number| self.value(number)).collect();
        let module = self
            .routine
            .owner
            .module
            .map(|module| &self.model.tasks[self.routine.owner.task as usize].modules[module as usize]);
        let flags =
            [module.is_some_and(|module| !module.is_nostepin), self.body.error.is_some()].map(|flag| self.b.bool(flag));
        self.b.native("enter_frame", &flags);
        for number in numbers {
            self.b.native("recover_from", &[number]);
        }
        self.link_record();
    }

    fn tidy_up(&mut self) {
        self.b.locate(self.body.end.unwrap_or(self.routine.name));
        for (address, bytes) in self.copies.clone() {
            self.b.native("release", &[address, bytes]);
        }
        if self.handlers.has_frame {
            self.b.native("leave_frame", &[]);
            self.unlink_record();
        }
    }

    fn catch(&mut self, handling: Block, exit: Block, leave: Block) {
        let zero = self.b.i32(0);
        let failed_point = self.b.spill(zero);
        self.handlers.failed_point = Some(failed_point);
        self.handlers.retries = self.body.retries.then(|| self.b.spill(zero));
        self.route_failures(|this, point| {
            this.b.store(failed_point, 0, point);
            let retries = this.handlers.retries.map_or(zero, |slot| this.b.load(Type::I32, slot, 0));
            let has_frame = this.b.bool(this.handlers.has_frame);
            let arrival = this.b.native_value("catch_error", &[has_frame, retries]);
            let returns = this.unit.afar.is_some().then_some((Arrival::Return as i32, exit));
            this.b.switch(arrival, [(Arrival::Handle as i32, handling)].into_iter().chain(returns), leave);
        });
    }

    pub(super) fn error_part(&mut self, statements: &[Statement], part: Part) {
        let is_users = self.b.bool(!self.in_library());
        self.handlers.part = part;
        self.route_failures(|this, _| {
            this.b.native("fail_in_handler", &[is_users]);
            this.leave();
        });
        self.statements(statements);
        self.b.locate(self.body.end.unwrap_or(self.routine.name));
        if self.in_library() {
            return self.raise_again();
        }
        self.b.native("fall_out_of_handler", &[]);
        self.leave();
    }

    fn undo_part(&mut self, statements: &[Statement]) {
        let (undone, done) = (self.b.cold_block(&[]), self.b.cold_block(&[]));
        (self.handlers.part, self.handlers.undone) = (Part::Undo, Some(undone));
        self.b.locate(self.body.end.unwrap_or(self.routine.name));
        let is_dropped = self.b.native_value("begin_undo", &[]);
        self.b.jump_unless(is_dropped, done);
        self.route_failures(|this, _| this.b.jump(undone));
        self.statements(statements);
        self.b.fall_into(undone);
        self.b.locate(self.body.end.unwrap_or(self.routine.name));
        self.b.native("end_undo", &[]);
        self.b.fall_into(done);
    }

    /// Fails out of the routine with the fault that the task has.
    fn leave(&mut self) {
        match self.handlers.leave {
            Some(leave) => self.b.jump(leave),
            None => self.b.propagate(),
        }
    }

    pub(super) fn return_(&mut self, value: Option<&Expression>) {
        if let Some((value, result)) = value.zip(self.result) {
            let computed = self.value(value);
            self.put(result, computed, value.ty);
        }
        match (self.handlers.part, self.handlers.exit, self.handlers.undone) {
            (Part::Undo, _, Some(undone)) => self.b.jump(undone),
            (Part::ErrorFromAfar, ..) => {
                self.b.native("return_from_afar", &[]);
                self.b.propagate();
            }
            (part, Some(exit), _) => {
                if part == Part::Error {
                    self.b.native("end_handler", &[]);
                }
                self.b.jump(exit);
            }
            _ => self.return_result(),
        }
    }

    fn return_result(&mut self) {
        let scalar = self.routine.result.map(|ty| self.unit.ir_type(ty)).filter(|&ty| ty != Type::Ptr);
        let value = scalar.zip(self.result).map(|(ty, slot)| self.b.load(ty, slot, 0));
        self.b.return_(value);
    }

    /// 4.8. The library's own RAISE hands the error to the user's statement, and makes no long jump.
    pub(super) fn raise_again(&mut self) {
        let is_users = self.b.bool(!self.in_library());
        self.b.native("raise_again", &[is_users]);
        self.leave();
    }

    /// RETRY or TRYNEXT.
    pub(super) fn resume(&mut self, verdict: Verdict) {
        let Some(failed_point) = self.handlers.failed_point else {
            self.b.native("end_handler", &[]);
            let verdict = self.b.i32(verdict as i32);
            return self.b.return_(Some(verdict));
        };
        if let Some(retries) = self.handlers.retries.filter(|_| verdict == Verdict::Retry) {
            let count = self.b.native_value("count_retry", &[]);
            self.b.store(retries, 0, count);
            self.poll();
        }
        self.b.native("end_handler", &[]);
        let (number, nowhere) = (self.b.load(Type::I32, failed_point, 0), self.b.cold_block(&[]));
        let target =
            |point: &ResumePoint| (point.number, if verdict == Verdict::Retry { point.start } else { point.next });
        self.b.switch(number, self.handlers.points.iter().map(target), nowhere);
    }

    /// Begins a statement that the error handler can go back to, if it has RETRY or TRYNEXT.
    pub(super) fn begin_resumable(&mut self) -> Option<ResumePoint> {
        let can_resume = self.handlers.failed_point.is_some() && (self.body.retries || self.body.tries_next);
        if !can_resume || self.handlers.part != Part::Statements {
            return None;
        }
        let point =
            ResumePoint { number: self.handlers.points.len() as i32, start: self.b.block(), next: self.b.block() };
        self.handlers.points.push(point);
        self.b.fall_into(point.start);
        self.blame(Some(point));
        Some(point)
    }

    /// Makes failures count as those of this statement.
    pub(super) fn blame(&mut self, point: Option<ResumePoint>) {
        if let Some((point, handler)) = point.zip(self.handlers.current) {
            self.set_handler(Some(Handler { resume_point: point.number, ..handler }));
        }
    }

    pub(super) fn end_resumable(&mut self, point: Option<ResumePoint>) {
        if let Some(point) = point {
            self.b.fall_into(point.next);
            self.forget_retries();
        }
    }

    /// The limit on retries holds for one statement.
    pub(super) fn forget_retries(&mut self) {
        if let Some(retries) = self.handlers.retries.filter(|_| self.handlers.part == Part::Statements) {
            let zero = self.b.i32(0);
            self.b.store(retries, 0, zero);
        }
    }

    /// Calls a routine's function. An error that leaves a user's routine without a handler is not raised again (7.1).
    pub(super) fn call_function(&mut self, callee: RoutineId, version: Version, arguments: &[Value]) -> Option<Value> {
        let function = self.unit.function(callee, version, self.b.program);
        let routine = &self.model.routines[callee];
        let can_raise =
            routine.owner.module.is_none() || routine.body.as_ref().is_some_and(|body| body.error.is_some());
        let direct = self.handlers.current;
        if can_raise && version == Version::Forward || direct.is_none() && !self.in_library() {
            return self.b.call(function, arguments);
        }
        let block = self.indirect_route(direct.map(|handler| handler.block));
        self.b.set_handler(Some(Handler { block, resume_point: direct.map_or(0, |handler| handler.resume_point) }));
        let result = self.b.call(function, arguments);
        self.b.set_handler(direct);
        result
    }

    fn indirect_route(&mut self, direct: Option<Block>) -> Block {
        if let Some(&(_, block)) = self.handlers.indirect.iter().find(|route| route.0 == direct) {
            return block;
        }
        let (current, site, block) = (self.b.current_block(), self.b.site(), self.b.handler_block());
        let passed = [0, 1].map(|index| self.b.block_parameter(block, index));
        self.b.switch_to(block);
        self.locate_at(passed[0]);
        self.b.native("error_leaves_routine", &[]);
        match direct {
            Some(direct) => self.b.jump(Edge::new(direct, &passed)),
            None => self.b.propagate(),
        }
        self.b.switch_to(current);
        self.locate_at(site);
        self.handlers.indirect.push((direct, block));
        block
    }

    /// The library has no sites.
    pub(super) fn locate_at(&mut self, site: Value) {
        if !self.in_library() {
            self.b.locate_at(site);
        }
    }

    /// The library never yields by itself.
    pub(super) fn poll(&mut self) {
        if !self.in_library() {
            self.b.poll();
        }
    }
}
