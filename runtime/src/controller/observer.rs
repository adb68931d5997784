//! How reports, traces and tests follow a run without changing it.

use std::any::Any;

use taktc_motion::{MoveId, MoveRecord, Pose};

use super::{Awaited, Controller, TaskId};
use crate::arm::ArmId;
use crate::image::{RoutineId, SignalId, SiteId};
use crate::outcome::Ending;
use crate::time::Time;

/// More notes than this are dropped: a program can make up a new one in each cycle.
const MOST_NOTES: usize = 200;

#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    /// The clock has gone on to the present, and the arms with it. Only after [`Controller::watch_clock`].
    TimePassed {
        from: Time,
    },
    /// The running task has sent a move, whose target is for this tool on the flange.
    MoveQueued {
        arm: ArmId,
        id: MoveId,
        tool: Pose,
    },
    MoveEnded {
        arm: ArmId,
        record: &'a MoveRecord,
    },
    /// A task ran statements, the last of them at `site`.
    Computed {
        task: TaskId,
        site: SiteId,
        from: Time,
        to: Time,
    },
    /// A task was suspended in a wait. A wait that is tested again gives several of these in a row.
    Waited {
        task: TaskId,
        site: SiteId,
        awaited: &'a Awaited,
        from: Time,
        to: Time,
    },
    SignalChanged {
        signal: SignalId,
        value: f64,
    },
    /// What follows may be repeated, with [`Controller::is_skipping`], as a few long steps of the clock.
    LapBegan,
    /// Only in a program with [`crate::report::probes`].
    RoutineEntered(RoutineId),
    RoutineLeft,
}

pub trait Observer: Any {
    fn observe(&mut self, controller: &Controller, event: Event<'_>);

    /// The latest time at which it wants the next [`Event::TimePassed`].
    fn next_look(&self, _controller: &Controller) -> Time {
        Time::NEVER
    }

    /// Whether it decides for itself what becomes of a run that polls for ever.
    fn judges_endless_runs(&self) -> bool {
        false
    }

    /// Called between two turns. It may end the run.
    fn review(&mut self, _controller: &Controller) -> Option<Ending> {
        None
    }
}

/// Something about the simulation that the user should know, such as an instruction that was simplified.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub site: SiteId,
    pub text: String,
    /// The inputs, if this notes a wait that `--assume-inputs` ended.
    pub assumed_inputs: Vec<SignalId>,
}

impl Controller {
    pub fn add_observer(&mut self, observer: impl Observer) {
        self.observers.push(Box::new(observer));
    }

    pub fn observer<T: Observer>(&self) -> Option<&T> {
        self.observers.iter().find_map(|observer| (&**observer as &dyn Any).downcast_ref())
    }

    /// Takes an observer back, to read what it has gathered.
    pub fn take_observer<T: Observer>(&mut self) -> Option<Box<T>> {
        let index = self.observers.iter().position(|observer| (&**observer as &dyn Any).is::<T>())?;
        (self.observers.remove(index) as Box<dyn Any>).downcast().ok()
    }

    #[inline]
    pub fn emit(&mut self, event: Event<'_>) {
        if !self.observers.is_empty() {
            let mut observers = std::mem::take(&mut self.observers);
            observers.iter_mut().for_each(|observer| observer.observe(self, event));
            self.observers = observers;
        }
    }

    pub(crate) fn review(&mut self) {
        let mut observers = std::mem::take(&mut self.observers);
        if let Some(ending) = observers.iter_mut().find_map(|observer| observer.review(self)) {
            self.end_run(ending);
        }
        self.observers = observers;
    }

    /// Tells the user something about the current statement, once, on standard error and in the report.
    pub fn note(&mut self, text: impl Into<String>) {
        self.add_note(Note { site: self.site(), text: text.into(), assumed_inputs: Vec::new() });
    }

    pub fn add_note(&mut self, note: Note) {
        if self.notes.len() < MOST_NOTES && !self.notes.contains(&note) {
            let place = self.image.place(note.site).map(|place| place + ": ").unwrap_or_default();
            self.host.pendant.remark(&format!("{place}note: {}", note.text));
            self.notes.push(note);
        }
    }

    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}
