//! The arms of a controller: the one place where the motion engine meets the virtual clock.
//!
//! A dialect chooses a robot ([`RobotWish`]), adds an arm, and turns its instructions into [`Move`]s. All that it reads
//! of an arm comes from the [`Planner`] that [`Controller::arm`] gives, and all that it changes goes through
//! [`Controller::queue_move`] or [`Controller::command_arm`], after which waits and path events are timed anew.
//!
//! Invariant: an arm that has anything left to do has one timer, no later than the next change of its plan. So its
//! planner may lag behind the clock, yet [`Planner::joints_at`] holds for any time up to the present.

mod choice;
mod drift;
mod events;
mod fault;
mod setup;
mod shared;
mod stored;

use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::time::Duration;

pub use taktc_motion as motion;
use taktc_motion::{Frames, Joints, MotionError, Move, MoveId, MoveRecord, Planner, Progress, Robot, Seconds};

pub use self::choice::{Goal, RobotWish, load_robot};
pub use self::drift::Drift;
pub use self::events::PathEvent;
pub use self::setup::ArmSetup;
pub use self::shared::{Carrier, SharedAxis};
use self::stored::StoredPath;
use crate::controller::{Awaited, Controller, Event, Note, Timer, TimerAction};
use crate::image::SiteId;
use crate::time::Time;

crate::id!(
    /// Arms are numbered in the order in which they were added.
    ArmId
);

#[derive(Clone)]
pub struct Arm {
    /// The task, kinematic or axis, as the program names it.
    pub name: String,
    /// May lag behind the clock; see the module's invariant.
    pub planner: Planner,
    /// The tool and the work object of the move that was queued last.
    pub frames: Frames,
    pub drift: Option<Drift>,
    /// Whether the cell file says where it starts.
    pub has_start_joints: bool,
    /// Tell the user what was guessed, when the program first uses the arm.
    announcements: Vec<String>,
    events: Vec<PathEvent>,
    /// Paths that were put aside, the latest last.
    stored: Vec<StoredPath>,
    /// The last move that has finished, and when that was noticed.
    last_move: Option<(MoveRecord, Time)>,
    /// Its move goes on until it is stopped, so its end is no event.
    pub is_endless: bool,
    /// Whether nothing named its robot.
    is_guessed: bool,
    was_overloaded: bool,
}

impl Arm {
    /// The last move that has finished.
    pub fn last_record(&self) -> Option<MoveRecord> {
        self.last_move.map(|(record, _)| record)
    }
}

#[derive(Clone, Default)]
struct Arms(Vec<Arm>);

impl Hash for Arms {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        for arm in &self.0 {
            arm.planner.hash_outlook(hasher);
            arm.events.iter().for_each(|event| event.argument.hash(hasher));
            arm.stored.iter().for_each(|path| path.planner.hash_outlook(hasher));
        }
    }
}

/// What a task can wait for.
#[derive(Clone, Copy, Debug)]
pub enum Until {
    /// The queue has room for another move.
    Room,
    /// The arm needs its next move within `lead` seconds if it is not to slow down.
    NeedsMove { lead: Seconds },
    /// The arm has come this far. At a stop point it has settled.
    Reached(Progress),
    /// Every queued move has finished.
    Idle,
    /// The arm stands: it is idle, or held on its path.
    Still,
}

impl Until {
    fn time(self, planner: &Planner) -> Seconds {
        match self {
            Self::Room => planner.room_at(),
            Self::NeedsMove { lead } => planner.ready_at(lead),
            Self::Reached(place) => planner.time_of(place),
            Self::Idle => planner.idle_at(),
            Self::Still => planner.still_at(),
        }
    }
}

/// The first tick of the clock that is not before a planner's time.
fn tick(seconds: Seconds) -> Time {
    let mut time = Time::from_seconds(seconds);
    while time.seconds() < seconds && time != Time::NEVER {
        time = time + Duration::from_nanos(1 + (time.nanoseconds() >> 52));
    }
    time
}

/// The statement that queued a move.
pub fn site_of(record: &MoveRecord) -> SiteId {
    SiteId(record.tag as u32)
}

static ON_TIMER: TimerAction = |controller, arm| {
    let id = ArmId(arm as u32);
    controller.update_arm(id);
    controller.review_arm(id);
};

impl Controller {
    /// Adds an arm that stands at its robot's `home`. [`Self::add_robot`] chooses the robot as well.
    pub fn add_arm(&mut self, name: &str, robot: Robot) -> ArmId {
        let home = robot.home;
        let planner = Planner::new(Arc::new(robot), home);
        let all = &mut self.part::<Arms>().0;
        all.push(Arm {
            name: name.into(),
            planner,
            frames: Frames::default(),
            drift: None,
            has_start_joints: false,
            announcements: Vec::new(),
            events: Vec::new(),
            stored: Vec::new(),
            last_move: None,
            is_endless: false,
            is_guessed: false,
            was_overloaded: false,
        });
        ArmId::from_index(all.len() - 1)
    }

    /// Every arm, by [`ArmId`], for those who only look on.
    pub fn arms(&self) -> &[Arm] {
        self.existing_part::<Arms>().map_or(&[], |arms| &arms.0)
    }

    fn arm_mut(&mut self, id: ArmId) -> &mut Arm {
        &mut self.part::<Arms>().0[id.index()]
    }

    /// The planner, brought up to the present.
    pub fn arm(&mut self, id: ArmId) -> &Planner {
        for text in std::mem::take(&mut self.arm_mut(id).announcements) {
            self.host.pendant.remark(&text);
        }
        self.update_arm(id);
        &self.arm_mut(id).planner
    }

    /// Where the axes are, for a value that the program sees. A wait on it is polled while the arm moves.
    pub fn read_joints(&mut self, id: ArmId) -> Joints {
        let planner = self.arm(id);
        let (joints, moving) = (planner.joints(), planner.still_at() > planner.now());
        if moving {
            self.note_drift();
        }
        joints
    }

    /// Where the arm counts as being for `at(TARGET)`: in the middle of a corner that is the corner's target.
    pub fn arm_station(&self, id: ArmId) -> Joints {
        let (arm, now) = (&self.arms()[id.index()], self.now());
        match &arm.last_move {
            Some((record, at)) if *at == now && record.ending == motion::Ending::FlyBy => record.target,
            _ => arm.planner.joints_at(now.seconds()),
        }
    }

    /// Queues a move of the current statement. If it is refused, nothing has changed: see [`Self::motion_fault`].
    pub fn queue_move(&mut self, id: ArmId, order: &Move) -> Result<MoveId, MotionError> {
        self.queue_move_of(self.site(), id, order)
    }

    /// Queues a move that the statement at `site` asked for earlier.
    pub fn queue_move_of(&mut self, site: SiteId, id: ArmId, order: &Move) -> Result<MoveId, MotionError> {
        let queued = self.command_arm(id, |planner| planner.push(order, site.0.into()))?;
        let tool = if order.frames.stationary_tool { order.frames.object } else { order.frames.tool };
        self.emit(Event::MoveQueued { arm: id, id: queued, tool });
        let arm = self.arm_mut(id);
        arm.frames = order.frames;
        let Robot { name, rated_payload_kg: rated, .. } = &**arm.planner.robot();
        if order.payload_kg > *rated && !std::mem::replace(&mut arm.was_overloaded, true) {
            let text = format!("the load is {:.1} kg, and {name} is made for {rated:.0} kg", order.payload_kg);
            self.add_note(Note { site, text, assumed_inputs: Vec::new() });
        }
        Ok(queued)
    }

    /// Says whether the moves that follow are only as long as they are because they must have some end. Such a move
    /// neither keeps the run going nor counts as something that a blocked task could still wait for.
    pub fn set_endless(&mut self, id: ArmId, is_endless: bool) {
        self.arm_mut(id).is_endless = is_endless;
    }

    /// Holds, resumes, clears, overrides or places the arm.
    pub fn command_arm<R>(&mut self, id: ArmId, command: impl FnOnce(&mut Planner) -> R) -> R {
        self.arm(id);
        let result = command(&mut self.arm_mut(id).planner);
        self.report_moves(id);
        self.review_arm(id);
        self.notify_change();
        result
    }

    /// When that will be, by the plan as it stands. [`Time::NEVER`] while the arm is held short of it.
    pub fn arm_time(&mut self, id: ArmId, until: Until) -> Time {
        tick(until.time(self.arm(id)))
    }

    /// One turn of a wait: whether it is over. If not, the wait is registered and the caller must suspend.
    pub fn await_arm(&mut self, id: ArmId, until: Until) -> bool {
        let time = self.arm_time(id, until);
        if time > self.now() {
            self.wait_until(Awaited::Motion, time);
        }
        time <= self.now()
    }

    /// Brings every planner up to the present, so that observers have seen all that happened.
    pub fn update_arms(&mut self) {
        (0..self.arms().len()).for_each(|index| self.update_arm(ArmId::from_index(index)));
    }

    fn update_arm(&mut self, id: ArmId) {
        let (now, planner) = (self.now().seconds(), &self.arm_mut(id).planner);
        if planner.now() < now {
            self.arm_mut(id).planner.advance(now);
            self.report_moves(id);
        }
    }

    fn report_moves(&mut self, id: ArmId) {
        while let Some(record) = self.arm_mut(id).planner.take_record() {
            self.arm_mut(id).last_move = Some((record, self.now()));
            self.emit(Event::MoveEnded { arm: id, record: &record });
        }
    }

    /// Fires the path events that are due, and sets the arm's timer.
    fn review_arm(&mut self, id: ArmId) {
        let mut next = self.fire_path_events(id);
        let is_watched =
            !self.cell.rules.is_empty() || !self.cell.expectations.is_empty() || self.exploration.is_some();
        let Arm { planner, is_endless, .. } = &*self.arm_mut(id);
        if !planner.is_idle() && !is_endless {
            let still = Some(planner.still_at()).filter(|&time| time > planner.now());
            next = next.min(still.unwrap_or(f64::INFINITY));
            if is_watched {
                next = next.min(planner.next_record_at());
            }
        }
        let (at, argument) = (tick(next).max(self.now() + Duration::from_nanos(1)), id.0.into());
        self.cancel(ON_TIMER, argument);
        self.add_timer(Timer { at, action: ON_TIMER, argument, keeps_run_alive: true });
    }
}
