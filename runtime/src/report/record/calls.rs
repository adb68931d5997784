//! How long each call of a routine takes.
//!
//! A program runs ahead of its arm, and in VAL 3 a routine may return before its first move has begun. So a call that
//! moves the arm is timed at the arm: from when the moves before it are done until its own are.

use rustc_hash::FxHashMap;

use super::{Calls, Spread};
use crate::arm::ArmId;
use crate::arm::motion::MoveId;
use crate::controller::TaskId;
use crate::image::RoutineId;
use crate::time::Time;

type Move = (ArmId, MoveId);

struct Call {
    routine: RoutineId,
    is_nested: bool,
    entered: Time,
    /// The last move from before the call, until that has ended at `arm_free`.
    earlier_move: Option<Move>,
    arm_free: Time,
    /// How many moves its task had queued by then.
    moves_before: u64,
}

#[derive(Default)]
struct TaskCalls {
    stack: Vec<Call>,
    depths: FxHashMap<RoutineId, u32>,
    moves: u64,
    /// The last move that the task queued, until that has ended.
    last_move: Option<Move>,
}

#[derive(Default)]
pub struct CallTimer {
    tasks: Vec<TaskCalls>,
    /// Calls that have returned at this time, and last until this move has ended.
    returned: Vec<(Call, Time, Move)>,
    /// For the recorder to book.
    pub finished: Vec<(RoutineId, Calls)>,
}

impl Call {
    fn result(&self, from: Time, to: Time) -> (RoutineId, Calls) {
        let (seconds, mut times) = ((to - from).as_secs_f64(), Spread::default());
        times.add(seconds);
        (self.routine, Calls { times, total: if self.is_nested { 0.0 } else { seconds } })
    }
}

impl CallTimer {
    fn task(&mut self, id: TaskId) -> &mut TaskCalls {
        if self.tasks.len() <= id.index() {
            self.tasks.resize_with(id.index() + 1, TaskCalls::default);
        }
        &mut self.tasks[id.index()]
    }

    pub fn enter(&mut self, task: TaskId, routine: RoutineId, now: Time) {
        let task = self.task(task);
        let depth = task.depths.entry(routine).or_default();
        *depth += 1;
        let (is_nested, earlier_move, moves_before) = (*depth > 1, task.last_move, task.moves);
        task.stack.push(Call { routine, is_nested, entered: now, earlier_move, arm_free: now, moves_before });
    }

    pub fn leave(&mut self, task: TaskId, now: Time) {
        let task = self.task(task);
        let Some(call) = task.stack.pop() else { return };
        task.depths.entry(call.routine).and_modify(|depth| *depth -= 1);
        match (task.moves > call.moves_before, task.last_move) {
            (true, Some(last)) => self.returned.push((call, now, last)),
            (true, None) => self.finished.push(call.result(call.arm_free, now)),
            (false, _) => self.finished.push(call.result(call.entered, now)),
        }
    }

    pub fn move_queued(&mut self, task: TaskId, queued: Move) {
        let task = self.task(task);
        (task.moves, task.last_move) = (task.moves + 1, Some(queued));
    }

    /// The moves for which `has_ended` holds are over.
    pub fn moves_ended(&mut self, time: Time, has_ended: impl Fn(Move) -> bool) {
        let free_arm = |call: &mut Call| {
            if call.earlier_move.take_if(|earlier| has_ended(*earlier)).is_some() {
                call.arm_free = call.arm_free.max(time);
            }
        };
        for task in &mut self.tasks {
            task.last_move.take_if(|last| has_ended(*last));
            task.stack.iter_mut().rev().take_while(|call| call.earlier_move.is_some()).for_each(free_arm);
        }
        self.returned.retain_mut(|(call, left, last)| {
            free_arm(call);
            let is_over = has_ended(*last);
            self.finished.extend(is_over.then(|| call.result(call.arm_free, time.max(*left))));
            !is_over
        });
    }
}
