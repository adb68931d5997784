//! Movements and waits.

use taktc_runtime::controller::Waited;

use super::Lowerer;
use crate::dialect::baps::checked::{Block, Expression, ExpressionKind, Move, Relation, Service, Type, Until};
use crate::ir::{self, Value};

/// How often a condition is tested that changes with time, in seconds.
const POLL: f64 = 0.001;

impl<'a> Lowerer<'a, '_, '_> {
    pub(super) fn movement(&mut self, movement: &'a Move) {
        for (setting, value) in &movement.with {
            let arguments = [self.b.i32(*setting as i32), self.value(value)];
            self.b.native("set_with", &arguments);
        }
        let Some(until) = &movement.until else {
            return movement.blocks.iter().for_each(|block| self.travel(block, "travel"));
        };
        let (kinematic, aborted, done) = (self.b.i32(movement.kinematic.0 as i32), self.b.block(), self.b.block());
        for block in &movement.blocks {
            self.travel(block, "start_block");
            let [test, pending, arrived] = [(); 3].map(|()| self.b.block());
            self.b.fall_into(test);
            self.b.native("begin_condition", &[]);
            self.branch(&until.condition, aborted, pending);
            self.b.switch_to(pending);
            let poll = self.b.f64(POLL);
            let has_arrived = self.b.native_value("watch_block", &[kinematic, poll]);
            self.b.jump_if(has_arrived, arrived);
            self.b.wait();
            self.b.jump(test);
            self.b.switch_to(arrived);
        }
        let site = self.b.site();
        until.error.iter().for_each(|error| self.statement(error));
        self.b.jump(done);
        self.b.switch_to(aborted);
        self.b.locate_at(site);
        self.b.native("abort_movement", &[kinematic]);
        self.wait_for("await_standstill", &[kinematic]);
        self.b.fall_into(done);
    }

    fn travel(&mut self, block: &Block, native: &'static str) {
        self.scratch_taken = 0;
        let intermediate = block.intermediate.as_ref().map(|point| self.value(point));
        let (order, destination) = (self.b.i32(block.order.code()), self.value(&block.destination));
        self.wait_for(native, &[order, intermediate.unwrap_or(destination), destination]);
    }

    fn begin_wait(&mut self, seconds: Option<&Expression>) {
        self.interrupt_sequence();
        let (native, seconds) = match seconds {
            Some(seconds) => ("begin_timed_wait", self.value(seconds)),
            None => ("begin_wait", self.b.f64(f64::INFINITY)),
        };
        self.b.native(native, &[seconds]);
    }

    /// Processes that wake at the same time go on in the order of their priorities.
    fn end_wait(&mut self) {
        if self.project.has_priorities {
            self.wait_for("give_way", &[]);
        }
    }

    pub(super) fn dwell(&mut self, seconds: &Expression) {
        self.begin_wait(Some(seconds));
        self.wait_for("wait_for_time", &[]);
        self.end_wait();
    }

    pub(super) fn wait_until(&mut self, until: &'a Until, max_time: Option<&Expression>) {
        self.begin_wait(max_time);
        let [test, pending, timed_out, done] = [(); 4].map(|()| self.b.block());
        self.b.fall_into(test);
        let waited = self.exact_wait(&until.condition).unwrap_or_else(|| {
            let fails = self.b.block();
            self.b.native("begin_condition", &[]);
            self.branch(&until.condition, done, fails);
            self.b.switch_to(fails);
            let poll = self.b.f64(POLL);
            self.b.native_value("wait_for_condition", &[poll])
        });
        self.b.switch(waited, [(Waited::Pending as i32, pending), (Waited::TimedOut as i32, timed_out)], done);
        self.b.switch_to(pending);
        self.b.wait();
        self.b.jump(test);
        self.b.switch_to(timed_out);
        until.error.iter().for_each(|error| self.statement(error));
        self.b.fall_into(done);
        self.end_wait();
    }

    /// One turn of a wait for an input to have a value, or for a belt to pass one. These need no polling.
    fn exact_wait(&mut self, condition: &Expression) -> Option<Value> {
        let one = Expression::binary(true);
        let (subject, relation, limit) = match &condition.kind {
            ExpressionKind::Compare(left, relation, right) => (&**left, *relation, &**right),
            _ => (condition, Relation::Equal, &one),
        };
        match (&subject.kind, relation) {
            (ExpressionKind::Input(channel), Relation::Equal) if subject.ty != Type::Real => {
                let value = self.b.f64(limit.constant()?);
                let signal = self.input_signal(*channel);
                Some(self.b.native_value("wait_for_signal", &[signal, value]))
            }
            (ExpressionKind::Query(Service::Belt, belt), _)
                if !matches!(relation, Relation::Equal | Relation::NotEqual) =>
            {
                let is_upwards = self.b.bool(matches!(relation, Relation::Greater | Relation::GreaterOrEqual));
                let is_strict = self.b.bool(matches!(relation, Relation::Greater | Relation::Less));
                let (belt, limit) = (self.value(&belt[0]), self.value_as(limit, ir::Type::F64));
                Some(self.b.native_value("wait_for_belt", &[belt, is_upwards, is_strict, limit]))
            }
            _ => None,
        }
    }
}
