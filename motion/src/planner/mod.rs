//! The queue of one arm: takes moves, and joins each to the one before.
//!
//! Invariants:
//! - The planned steps always end at rest, so the arm is safe whether or not another move comes.
//! - A move that ends in a zone is planned only up to the zone's edge, and is `open`. Either the next move brings the
//!   corner, or, when the arm would have to brake, the move is closed as a stop point.
//! - The past never changes. Steps before `current` are kept only as long as the smoothing filter looks back.

mod passes;
mod query;
mod record;
mod stop;

use std::collections::VecDeque;
use std::sync::Arc;

pub use record::{Ending, MoveId, MoveRecord, Progress};
use record::{Ledger, Queued};

use crate::path::{Corner, Curve, Span, Station, widest_leave};
use crate::robot::Dynamics;
use crate::timing::{Cutter, Pace, Step};
use crate::{End, Joints, MotionError, Move, Robot, Seconds, Zone};

/// The most unfinished moves that a program should queue.
const QUEUE_MOVES: usize = 256;

#[derive(Clone, Debug)]
pub struct Planner {
    robot: Arc<Robot>,
    dynamics: Option<Dynamics>,
    now: Seconds,
    speed_override: f64,
    hold: Option<Hold>,

    spans: VecDeque<Span>,
    first_span: u64,
    steps: VecDeque<Step>,
    /// The first step that is not over.
    current: usize,
    moves: VecDeque<Queued>,
    next_id: MoveId,

    /// Where the last move ends, and its curve. `spare` is only kept for its allocation.
    end: Station,
    curve: Curve,
    spare: Curve,
    open: Option<Open>,
    /// When the arm starts to brake for the end of the planned steps.
    braking_from: Seconds,
    /// The path speed at the start of the first step since the arm was placed.
    entry_mm_s: f64,
    /// An arm that was idle does not move before this.
    starts_at: Seconds,

    ledger: Ledger,
    records: VecDeque<MoveRecord>,
}

/// The last move, while its corner is unknown.
#[derive(Clone, Copy, Debug)]
struct Open {
    id: MoveId,
    zone: Zone,
    pace: Pace,
    /// The fraction of the move that has steps.
    planned: f64,
    /// What the squared speed is multiplied by on entering the move's own steps, if it has none yet.
    entry_scale: f64,
    /// When it becomes a stop point.
    deadline: Seconds,
}

#[derive(Clone, Copy, Debug)]
struct Hold {
    braking_mm_s2: Option<f64>,
}

impl Planner {
    /// An arm at rest, at time 0.
    pub fn new(robot: Arc<Robot>, joints: Joints) -> Planner {
        Planner {
            dynamics: Dynamics::of(&robot),
            end: Station::at(&robot, joints),
            robot,
            now: 0.0,
            speed_override: 1.0,
            hold: None,
            spans: VecDeque::new(),
            first_span: 0,
            steps: VecDeque::new(),
            current: 0,
            moves: VecDeque::new(),
            next_id: MoveId(0),
            curve: Curve::default(),
            spare: Curve::default(),
            open: None,
            braking_from: 0.0,
            entry_mm_s: 0.0,
            starts_at: 0.0,
            ledger: Ledger::EMPTY,
            records: VecDeque::new(),
        }
    }

    /// Lets time pass. Earlier times than the planner's own are ignored.
    pub fn advance(&mut self, now: Seconds) {
        if let Some(deadline) = self.open.map(|open| open.deadline).filter(|&deadline| deadline <= now) {
            self.pass_time(deadline);
            self.finish_path();
        }
        self.pass_time(now);
    }

    fn pass_time(&mut self, now: Seconds) {
        self.now = self.now.max(now);
        while let Some(step) = self.steps.get(self.current).filter(|step| step.finish() <= self.now) {
            self.ledger.book(step, self.speed_override, &mut self.moves, &mut self.records);
            self.current += 1;
        }
        let forgotten = self.now - self.robot.servo.settle_s;
        while self.current > 1 && self.steps[1].start <= forgotten {
            self.steps.pop_front();
            self.current -= 1;
        }
        while self.steps.front().is_some_and(|step| step.span > self.first_span) {
            self.spans.pop_front();
            self.first_span += 1;
        }
    }

    /// Hands over the oldest record of a finished move. They pile up until they are taken.
    pub fn take_record(&mut self) -> Option<MoveRecord> {
        self.records.pop_front()
    }

    /// Queues a move. If it is refused, nothing has changed. The `tag` comes back in the move's record.
    pub fn push(&mut self, order: &Move, tag: u64) -> Result<MoveId, MotionError> {
        order.check()?;
        let end = self.spare.trace(&self.robot, &self.end, order)?;
        self.end = self.spare.check_duration(&order.speed).map(|()| end)?;
        let (id, first_new) = (self.next_id, self.steps.len());
        self.next_id.0 += 1;
        let mut delay = 0.0;
        if self.is_idle() {
            let stood = self.steps.back().map_or(f64::INFINITY, |last| self.now - last.finish());
            delay = stood.min(self.robot.servo.start_s);
            self.starts_at = self.now + delay;
        }
        let pace = Pace::of(order, &self.spare);
        let joined = self.join(id, &pace);
        let alignment = if joined.is_none() { self.curve.alignment_with(&self.spare) } else { 1.0 };
        std::mem::swap(&mut self.curve, &mut self.spare);

        let leave = match &order.end {
            End::Blend(_) if self.curve.is_empty() => 1.0,
            // Even a zone of no size leaves a step to be planned, so that the move lasts until it is closed.
            End::Blend(zone) => widest_leave(&self.robot, &self.curve, zone).max(1e-6),
            _ => 0.0,
        };
        let first_own = self.steps.len();
        let (mut cutter, curve, _) = self.cutter();
        cutter.body(curve, &pace, id.0 as f64, joined.map_or(0.0, |(reach, _)| reach), 1.0 - leave);
        let entry_scale = joined.map_or_else(|| self.carry_path_speed(first_own), |(_, scale)| scale);
        let entry_scale = self.enter(first_own, entry_scale);

        match order.end {
            End::Blend(zone) => {
                let deadline = f64::INFINITY;
                self.open = Some(Open { id, zone, pace, planned: 1.0 - leave, entry_scale, deadline });
            }
            end => self.end_last_step(end, order.speed.duration),
        }
        if let (End::Stop, Some(last)) = (order.end, self.steps.back_mut()) {
            last.pause += order.dwell;
        }
        let ending = if order.end == End::Stop { Ending::StopPoint } else { Ending::FlyBy };
        let (length_mm, until) = (self.curve.length_mm, id.at(1.0).0);
        self.moves.push_back(Queued { id, tag, target: self.end.joints, length_mm, ending, until, delay, alignment });
        self.replan(first_new);
        Ok(id)
    }

    /// Makes the first move after [`Planner::place`] begin at this path speed, for axes that are already under way.
    pub fn start_at_speed(&mut self, mm_s: f64) {
        self.entry_mm_s = mm_s;
    }

    /// Lowers the speed at the end of the last move, once the move that follows it is known.
    pub fn limit_end_speed(&mut self, mm_s: f64) {
        let Some(last) = self.steps.back_mut().filter(|last| last.path_rate > 0.0) else { return };
        let speed = mm_s / last.path_rate;
        if speed * speed < last.exit_limit {
            last.exit_limit = speed * speed;
            self.replan(self.steps.len() - 1);
        }
    }

    /// Says that no move will follow in time: a last move that ends in a zone becomes a stop point at once.
    pub fn finish_path(&mut self) {
        let Some(open) = self.open.take() else { return };
        let first_new = self.steps.len();
        self.continue_open(&open, 1.0);
        self.end_last_step(End::Stop, open.pace.speed.duration);
        if let Some(last) = self.moves.back_mut() {
            last.ending = Ending::NoSuccessor;
        }
        self.replan(first_new);
    }

    /// As [`Self::finish_path`], where the program asks for the stop, which is then no missed fly-by point.
    pub fn cancel_last_blend(&mut self) {
        let was_open = self.open.is_some();
        self.finish_path();
        if let Some(last) = self.moves.back_mut().filter(|_| was_open) {
            last.ending = Ending::StopPoint;
        }
    }

    /// The cutter, the last move's curve, and the curve of the move that is being queued.
    fn cutter(&mut self) -> (Cutter<'_>, &Curve, &Curve) {
        let Planner { robot, dynamics, steps, spans, first_span, curve, spare, .. } = self;
        (Cutter { robot, dynamics: dynamics.as_ref(), steps, spans, first_span: *first_span }, curve, spare)
    }

    /// Cuts the open move up to the fraction `to`. Returns the entry scale that is left for the next step.
    fn continue_open(&mut self, open: &Open, to: f64) -> f64 {
        let first = self.steps.len();
        let (mut cutter, curve, _) = self.cutter();
        cutter.body(curve, &open.pace, open.id.0 as f64, open.planned, to);
        self.enter(first, open.entry_scale)
    }

    /// Applies `scale` to the step at `index`; or, if there is none yet, returns it.
    fn enter(&mut self, index: usize, scale: f64) -> f64 {
        let Some(step) = self.steps.get_mut(index) else { return scale };
        step.entry_scale *= scale;
        1.0
    }

    /// Completes an open move with its corner. Returns the fraction of the new move at which the corner ends, and the
    /// entry scale from there.
    fn join(&mut self, id: MoveId, pace: &Pace) -> Option<(f64, f64)> {
        let open = self.open.take()?;
        let Some(corner) = Corner::between(&self.robot, &self.curve, &self.spare, &open.zone) else {
            self.continue_open(&open, 1.0);
            self.end_last_step(End::Through { max_mm_s: 0.0 }, open.pace.speed.duration);
            return None;
        };
        let scale = self.continue_open(&open, 1.0 - corner.leave);
        let first = self.steps.len();
        let (mut cutter, curve, _) = self.cutter();
        cutter.corner(&corner, curve.measure, [&open.pace, pace], id.0 as f64);
        self.enter(first, scale);
        Some((corner.reach, 1.0 / (corner.pace[1] * corner.pace[1]).max(1e-12)))
    }

    /// The entry scale of the step at `index` that keeps the speed along the path, where no corner leads into it.
    fn carry_path_speed(&mut self, index: usize) -> f64 {
        let (Some(before), Some(after)) = (index.checked_sub(1), self.steps.get(index)) else { return 1.0 };
        let ratio = self.steps[before].path_rate / after.path_rate;
        if (1e-6..1e6).contains(&ratio) {
            return ratio * ratio;
        }
        self.steps[before].exit_limit = 0.0;
        1.0
    }

    fn end_last_step(&mut self, end: End, duration: Option<Seconds>) {
        let Some(step) = self.steps.back_mut() else { return };
        let servo = &self.robot.servo;
        let mm_s = match end {
            End::Stop | End::Blend(_) => 0.0,
            End::Through { max_mm_s: mm_s } | End::Flying { mm_s } => mm_s,
        };
        let speed = if step.path_rate > 0.0 { mm_s / step.path_rate } else { 0.0 };
        (step.exit_limit, step.flying) = (speed * speed, matches!(end, End::Flying { .. }));
        (step.pause, step.ramp_s) = if end == End::Stop { (servo.settle_s, servo.ramp_s) } else { (0.0, 0.0) };
        if step.length == 0.0 {
            step.pause = step.pause.max(duration.unwrap_or(servo.corner_s));
        }
    }
}
