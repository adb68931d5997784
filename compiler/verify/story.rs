//! A counterexample as what happened, in order: statements, signal changes and answers.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use taktc_runtime::cell::Target;
use taktc_runtime::controller::{Controller, Event, Observer};
use taktc_runtime::data::Value;
use taktc_runtime::exploration::{Action, GRID};
use taktc_runtime::image::Image;
use taktc_runtime::outcome::Ending;
use taktc_runtime::scheduler;
use taktc_runtime::time::Time;

use super::model::Model;
use super::search::Search;
use crate::ir::SiteId;

/// How long an input waits before it changes when nothing else is due.
const LEISURE: Duration = Duration::from_millis(100);
/// Events that lie this close may change places once statements take time.
const SLACK: Duration = GRID.saturating_mul(2);

#[derive(Clone, Debug, PartialEq)]
pub enum Happening {
    Statement {
        task: String,
        site: SiteId,
    },
    /// A free input changes.
    Input {
        name: String,
        value: f64,
    },
    /// The program or the cell changes a signal, or some data of the property.
    Change {
        name: String,
        value: String,
    },
    Answer(String),
    /// What follows is a turn of the loop.
    Loop,
}

/// What has happened so far. The interpreter's monitor and the controller both add to it.
#[derive(Clone, Default)]
pub struct Trail {
    happenings: Rc<RefCell<Vec<(Time, Happening)>>>,
    shown: Rc<RefCell<Vec<Shown>>>,
}

/// Data whose changes are told.
struct Shown {
    name: String,
    target: Target,
    last: Option<Value>,
}

impl Trail {
    /// Also tells the changes of those `names` that are data.
    fn showing(controller: &Controller, names: &[String]) -> Self {
        let shown = |name: &String| {
            let target = Target::find_one(controller, name).ok().filter(|target| matches!(target, Target::Data(_)))?;
            Some(Shown { name: name.clone(), last: target.get(controller), target })
        };
        Self { shown: Rc::new(RefCell::new(names.iter().filter_map(shown).collect())), ..Self::default() }
    }

    pub fn add(&self, controller: &Controller, happening: Happening) {
        self.happenings.borrow_mut().push((controller.now(), happening));
    }

    fn add_data_changes(&self, controller: &Controller) {
        for Shown { name, target, last } in self.shown.borrow_mut().iter_mut() {
            let now = target.get(controller);
            if let Some(value) = now.as_ref().filter(|_| now != *last) {
                self.add(controller, Happening::Change { name: name.clone(), value: value.to_string() });
            }
            *last = now;
        }
    }

    pub fn add_statement(&self, controller: &Controller, site: SiteId) {
        self.add_data_changes(controller);
        let task = controller.task(controller.current_task()).plan.name.clone();
        self.add(controller, Happening::Statement { task, site });
    }

    /// An input that gets its value as it is read changed just before the statement that reads it.
    fn put_input_first(&self, step_start: usize) {
        let step = &mut self.happenings.borrow_mut()[step_start..];
        let statement = step.iter().rposition(|(_, happening)| matches!(happening, Happening::Statement { .. }));
        let input = step.iter().rposition(|(_, happening)| matches!(happening, Happening::Input { .. }));
        if let Some((statement, input)) = statement.zip(input).filter(|(statement, input)| statement < input) {
            step[statement..=input].rotate_right(1);
        }
    }

    pub fn take(&self) -> Vec<(Time, Happening)> {
        self.happenings.take()
    }
}

impl Observer for Trail {
    fn observe(&mut self, controller: &Controller, event: Event<'_>) {
        if let Event::SignalChanged { signal, value } = event {
            let (name, is_free) =
                (controller.signal(signal).name.clone(), controller.signal(signal).is_undriven_input());
            let change = |name| Happening::Change { name, value: value.to_string() };
            self.add(controller, if is_free { Happening::Input { name, value } } else { change(name) });
        }
    }
}

#[derive(Clone, Debug)]
pub struct Story {
    pub happenings: Vec<(Time, Happening)>,
    pub end: Time,
    /// The run-time error or the waits with which it ends, as a run would explain them.
    pub ending: String,
}

/// The actions of a counterexample.
pub struct Plot {
    pub actions: Vec<Action>,
    /// Where each turn of the loop begins.
    pub loop_starts: Vec<usize>,
    /// Whether it ends with the program's error or deadlock, and not with a property's.
    pub ends_run: bool,
}

/// How an action went when statements took no time.
struct Untimed {
    took: Duration,
    was_ready: bool,
}

impl Plot {
    /// Tells it with the times of a real run, in which statements take time, as long as that leaves the story the
    /// same. The values of `names` are shown as they change.
    pub fn tell(&self, search: &mut Search<'_>, real: &Arc<Image>, names: &[String]) -> Story {
        let mut courses = Vec::new();
        let untimed = self.play(search, names, |model, action, _| {
            let (before, letter) = (model.controller.now(), model.letter());
            let was_ready = matches!(action, Action::Run(task, _) if model.controller.ready_tasks().contains(task));
            model.perform(action, letter);
            courses.push(Untimed { took: model.controller.now() - before, was_ready });
        });
        let abstracted = std::mem::replace(&mut search.model.controller.image, real.clone());
        let timed = self.play(search, names, |model, action, index| perform_in_time(model, action, &courses[index]));
        search.model.controller.image = abstracted;
        let kept = |story: &Story| -> Vec<Happening> {
            let all = story.happenings.iter().map(|(_, happening)| happening);
            all.filter(|happening| !matches!(happening, Happening::Change { .. })).cloned().collect()
        };
        if kept(&timed) == kept(&untimed) { timed } else { untimed }
    }

    fn play(
        &self,
        search: &mut Search<'_>,
        names: &[String],
        mut perform: impl FnMut(&mut Model<'_>, &Action, usize),
    ) -> Story {
        search.rewind();
        let model = &mut search.model;
        let trail = Trail::showing(&model.controller, names);
        for (name, value) in model.controller.inputs_with_given_values().filter(|(_, value)| *value != 0.0) {
            trail.add(&model.controller, Happening::Input { name: name.clone(), value });
        }
        model.controller.add_observer(trail.clone());
        model.interpreter.monitor.trail = Some(trail.clone());
        model.controller.exploration().answer = None;
        for index in 0..=self.actions.len() {
            if self.loop_starts.contains(&index) {
                trail.add(&model.controller, Happening::Loop);
            }
            let Some(action) = self.actions.get(index) else { break };
            let step_start = trail.happenings.borrow().len();
            perform(model, action, index);
            trail.put_input_first(step_start);
            if let Some(answer) = model.controller.exploration().answer.take() {
                trail.add(&model.controller, Happening::Answer(answer));
            }
            trail.add_data_changes(&model.controller);
        }
        model.controller.take_observer::<Trail>();
        model.interpreter.monitor.trail = None;
        let (end, mut ending) = (model.controller.now(), String::new());
        if self.ends_run {
            let has_error = model.controller.has_failed() || model.controller.needs_repair();
            model.controller.end_run(if has_error { Ending::Failed } else { Ending::Blocked });
            ending =
                scheduler::shut_down(&mut model.controller, &mut model.interpreter).explain(&model.controller.image);
        }
        Story { happenings: trail.take(), end, ending }
    }
}

fn perform_in_time(model: &mut Model<'_>, action: &Action, untimed: &Untimed) {
    let controller = &mut model.controller;
    let (now, is_idle) = (controller.now(), controller.ready_tasks().is_empty());
    let next = controller.next_moment(!is_idle);
    match action {
        Action::Advance if next.is_some_and(|next| next - now <= untimed.took + SLACK) => {
            return controller.pass_time(next.unwrap_or(now));
        }
        Action::Advance => return,
        Action::Linger => {
            return controller.pass_time(now + next.map_or(Duration::ZERO, |next| (next - now).saturating_sub(GRID)));
        }
        Action::Run(task, _) if untimed.was_ready => {
            while !controller.ready_tasks().contains(task)
                && let Some(next) = controller.next_moment(false).filter(|&next| next - now <= SLACK)
            {
                controller.pass_time(next);
            }
        }
        // An input changes, a moment after the program last looked.
        _ if is_idle => controller.pass_time(now + next.map_or(LEISURE, |next| ((next - now) / 4).min(GRID))),
        _ => controller.pass_time(now + Duration::from_nanos(1)),
    }
    if model.is_possible(action) {
        model.perform(action, model.letter());
    }
}
