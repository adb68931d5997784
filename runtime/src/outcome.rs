//! How a run ended, and the words and the exit status for it.

use std::fmt::Write;

use crate::controller::{Awaited, Controller, Fault, TaskId};
use crate::image::{Image, SignalId};
use crate::time::Time;

/// The exit statuses of taktc and of the executables that it builds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Exit {
    Done = 0,
    StaticErrors = 1,
    /// Wrong usage, or a file that cannot be read or written.
    Usage = 2,
    RunTimeError = 3,
    Blocked = 4,
    /// An expectation, a time limit or a property does not hold.
    Unmet = 5,
    NoVerdict = 6,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ending {
    /// The program came to its end, or stopped itself.
    Finished,
    /// The time of `--until` has come.
    TimeUp,
    /// Ctrl-C, or nobody reads the output any more.
    Interrupted,
    /// A task failed.
    Failed,
    /// Every task waits, and nothing is left that could wake one.
    Blocked,
    /// Anything else that ends a run, with its message for standard error.
    Other(Exit, String),
}

/// A run-time error that the program did not handle.
#[derive(Clone, Debug, Hash)]
pub struct Failure {
    pub task: String,
    pub fault: Fault,
}

/// What a task that can never go on waits for.
#[derive(Clone, Debug)]
pub struct BlockedTask {
    pub task: String,
    /// The message says what it waits for, and the help how to supply that.
    pub wait: Fault,
}

impl BlockedTask {
    pub(crate) fn new(controller: &Controller, id: TaskId, awaited: Option<Awaited>) -> Self {
        let name = |signal: SignalId| controller.signal(signal).name.as_str();
        let supply = |signal: SignalId, value: &str| supply_hint(controller, signal, value);
        let (message, help) = match awaited {
            None => ("is suspended".into(), None),
            Some(Awaited::Time) => ("waits without end".into(), None),
            Some(Awaited::Motion) => ("waits for a movement that was stopped".into(), None),
            Some(Awaited::Signal(signal, value)) => {
                (format!("waits for {} = {value}", name(signal)), Some(supply(signal, &value)))
            }
            Some(Awaited::Condition(signals)) if signals.is_empty() => (
                "waits for a condition that no other task makes true".into(),
                Some(
                    "give its data a first value with `--set NAME=VALUE`, or set it by a rule in the cell file".into(),
                ),
            ),
            Some(Awaited::Condition(signals)) => {
                let values =
                    signals.iter().map(|&id| format!("{} (now {})", name(id), controller.state.signals.get(id)));
                let input = signals.iter().rfind(|&&id| controller.signal(id).kind.is_input()).unwrap_or(&signals[0]);
                let other_value = if controller.state.signals.get(*input) == 0.0 { "1" } else { "0" };
                let message = format!("waits for a condition on {}", values.collect::<Vec<_>>().join(", "));
                (message, Some(supply(*input, other_value)))
            }
            Some(Awaited::Task(what)) => (format!("waits for {what}"), None),
            Some(Awaited::Peer) => ("waits for the other end of a socket".into(), None),
            Some(Awaited::Operator) => (
                "waits for an answer on the pendant".into(),
                Some("give the answers on standard input, one per line".into()),
            ),
            Some(Awaited::Repair) => ("waits to be resumed after an error".into(), None),
        };
        let task = controller.task(id);
        let mut wait = Fault { message, help, ..task.fault.clone().unwrap_or_default() };
        if wait.chain.is_empty() {
            wait.add_call(task.site);
        }
        Self { task: task.plan.name.clone(), wait }
    }
}

/// How a user can give a signal the value that the program waits for.
pub fn supply_hint(controller: &Controller, signal: SignalId, value: &str) -> String {
    let signal = controller.signal(signal);
    let name = &signal.name;
    if signal.driven {
        return format!("the cell sets {name}, but nothing that would set it to {value} is due; check the rules");
    }
    let assume = if signal.kind.is_input() { "pass `--assume-inputs`, " } else { "" };
    let is_bare_key = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let key = if is_bare_key { name.clone() } else { format!("{name:?}") };
    format!(
        "{assume}start with `--set {name}={value}`, or add a rule to the cell file:\n\
         [[rule]]\nat = 1.0\nset = {{ {key} = {value} }}"
    )
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub ending: Ending,
    /// The virtual time at the end.
    pub time: Time,
    pub failures: Vec<Failure>,
    pub blocked: Vec<BlockedTask>,
}

impl Outcome {
    pub fn exit(&self) -> Exit {
        match self.ending {
            _ if !self.failures.is_empty() => Exit::RunTimeError,
            Ending::Finished | Ending::TimeUp | Ending::Interrupted => Exit::Done,
            Ending::Failed => Exit::RunTimeError,
            Ending::Blocked => Exit::Blocked,
            Ending::Other(exit, _) => exit,
        }
    }

    /// What went wrong, in whole lines; empty if nothing did.
    pub fn explain(&self, image: &Image) -> String {
        let mut text = String::new();
        for Failure { task, fault } in &self.failures {
            let _ = writeln!(text, "run-time error {} in task {task}: {}", fault.name, fault.message);
            explain_place(&mut text, image, fault);
        }
        for BlockedTask { task, wait } in &self.blocked {
            let _ = writeln!(text, "blocked at {:.3} s: task {task} {}", self.time.seconds(), wait.message);
            explain_place(&mut text, image, wait);
        }
        if let Ending::Other(_, message) = &self.ending {
            text.extend(message.lines().flat_map(|line| [line, "\n"]));
        }
        text
    }
}

fn explain_place(text: &mut String, image: &Image, fault: &Fault) {
    for (depth, &site) in fault.chain.iter().enumerate() {
        if depth == Fault::INNERMOST_CALLS && fault.omitted_calls > 0 {
            let _ = writeln!(text, "  ... {} more calls", fault.omitted_calls);
        }
        let (word, place) = (if depth == 0 { "at" } else { "called from" }, image.place(site).unwrap_or_default());
        let _ = writeln!(text, "  {word} {place} in {}", image.routine_of(site));
    }
    if let Some(help) = &fault.help {
        let _ = writeln!(text, "  help: {}", help.replace('\n', "\n    "));
    }
}
