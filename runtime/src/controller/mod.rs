//! The simulated controller, as natives see it.
//!
//! All that a run changes, besides the program's memory, is in [`State`], which can be copied and compared. What
//! reaches the real machine is in [`Host`].

mod clock;
mod fault;
mod heap;
mod observer;
mod parts;
pub mod polling;
mod signals;
pub(crate) mod stepping;
mod stopwatch;
mod tasks;
mod wait;

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

pub use self::clock::{Timer, TimerAction};
pub use self::fault::Fault;
pub use self::observer::{Event, Note, Observer};
pub use self::parts::Part;
pub use self::signals::{Signal, SignalWatcher};
pub use self::stepping::Stepping;
pub use self::tasks::{MAX_TASKS, Task, TaskId, Waiting};
pub use self::wait::{Awaited, Waited};
use crate::cell::{Cell, Rules};
use crate::exploration::Exploration;
use crate::host::Host;
use crate::image::{Image, SiteId};
use crate::memory::Memory;
use crate::options::RunOptions;
use crate::outcome::{Ending, Failure};

#[derive(Clone, Default)]
pub struct State {
    pub(crate) clock: clock::Clock,
    pub(crate) tasks: tasks::Tasks,
    pub(crate) signals: signals::Values,
    pub(crate) heap: heap::Heap,
    pub(crate) stopwatches: BTreeMap<u64, stopwatch::Stopwatch>,
    /// Whether the condition of each cell rule held when it was last tested.
    pub(crate) rules_holding: Vec<bool>,
    pub(crate) parts: parts::Parts,
    pub(crate) failures: Vec<Failure>,
    pub(crate) ending: Option<Ending>,
}

pub struct Controller {
    pub image: Arc<Image>,
    pub cell: Arc<Cell>,
    pub options: RunOptions,
    pub memory: Memory,
    pub host: Host,
    pub state: State,
    pub stepping: Option<Stepping>,
    pub(crate) signals: signals::Table,
    pub(crate) rules: Arc<Rules>,
    /// Whether a rule is halfway through its effects, which nothing may see.
    pub(crate) is_applying_rule: bool,
    pub(crate) exploration: Option<Box<Exploration>>,
    pub(crate) polling: polling::Polling,
    pub(crate) observers: Vec<Box<dyn Observer>>,
    pub(crate) notes: Vec<Note>,
}

impl Controller {
    /// A controller with the program loaded and no task started; see [`crate::launch::prepare`].
    pub(crate) fn new(image: Arc<Image>, cell: Arc<Cell>, options: RunOptions, host: Host) -> io::Result<Self> {
        let memory = Memory::new(&image)?;
        let mut controller = Self {
            polling: polling::Polling::new(&image, memory.base()),
            memory,
            image: image.clone(),
            cell: cell.clone(),
            options,
            host,
            state: State::default(),
            stepping: None,
            signals: signals::Table::default(),
            rules: Arc::default(),
            is_applying_rule: false,
            exploration: None,
            observers: Vec::new(),
            notes: Vec::new(),
        };
        for signal in &image.signals {
            controller.add_signal(&signal.name, signal.kind, signal.initial);
        }
        for (name, &kind) in &cell.signals {
            controller.declare_signal(name, kind);
        }
        Ok(controller)
    }

    /// Runs a native at the virtual time that the calling code has reached.
    #[inline]
    pub(crate) fn serve<R>(&mut self, native: impl FnOnce(&mut Self) -> R) -> R {
        self.catch_up();
        let result = native(self);
        self.grant_budget();
        result
    }

    /// For the interpreter's monitors: brings the clock up to the running code, and lets the observers look.
    pub fn look_between_statements(&mut self) {
        self.serve(Self::review);
    }

    /// The user's statement that the running task is in.
    pub fn site(&self) -> SiteId {
        self.memory.context().site()
    }

    /// Ends the run as soon as the running task yields. The first reason counts.
    pub fn end_run(&mut self, ending: Ending) {
        self.state.ending.get_or_insert(ending);
    }

    /// The text of a string of the program.
    pub fn decode(&self, bytes: &[u8]) -> String {
        self.image.encoding.decode(bytes)
    }

    pub fn encode(&self, text: &str) -> Vec<u8> {
        self.image.encoding.encode(text)
    }
}
