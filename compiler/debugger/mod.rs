//! The debugger: runs the program on the interpreter, and takes commands wherever it stops.
//!
//! Commands, like the pendant's answers, are lines of standard input. Virtual time stands still at the prompt.

mod breakpoints;
mod command;
mod inspect;

use taktc_runtime::controller::{Controller, Stepping, TaskId};
use taktc_runtime::data::Value;
use taktc_runtime::launch::{self, Refusal};
use taktc_runtime::outcome::{Ending, Exit};
use taktc_runtime::scheduler;

use self::breakpoints::Breakpoints;
use self::command::{Command, HELP, Stride};
use self::inspect::View;
use crate::interp::{Code, Flow, Interpreter, Monitor, Stack};
use crate::ir::SiteId;
use crate::pipeline::Compiled;

const PROMPT: &str = "(taktc) ";
const BLOCKED: &str = "every task waits, and nothing is due that could wake one; `set` an input, or `quit`\n";

/// Decides before each statement whether to stop.
struct Watch {
    breakpoints: Breakpoints,
    /// A step ends at the task's next statement that has at most so many frames. Without a task, any will do.
    step: Option<(Option<TaskId>, usize)>,
    /// Why the running task has stopped, if it has.
    stop: Option<String>,
}

impl Monitor for Watch {
    fn statement(&mut self, controller: &mut Controller, _: &Code<'_>, stack: &Stack) -> Flow {
        let task = controller.current_task();
        let stepping = controller.stepping.get_or_insert_default();
        // A BACKWARD handler runs as one step.
        if stepping.is_backward {
            return Flow::Go;
        }
        let (is_paused, is_refused) =
            (std::mem::take(&mut stepping.wants_pause), std::mem::take(&mut stepping.step_was_refused));
        let is_over = |(stepper, depth): (Option<TaskId>, usize)| {
            stepper.is_none_or(|id| id == task) && stack.frames.len() <= depth
        };
        self.stop = match self.breakpoints.hit(controller, stack.site()) {
            _ if is_refused => Some("there is no step back from here\n".into()),
            _ if is_paused => Some("stopped by the program\n".into()),
            _ if self.step.is_some_and(is_over) => Some(String::new()),
            Some(number) => Some(format!("breakpoint {number}\n")),
            None => None,
        };
        if self.stop.is_some() { Flow::Pause } else { Flow::Go }
    }
}

struct Debugger<'p> {
    controller: Controller,
    interpreter: Interpreter<'p, Watch>,
    last_stride: Stride,
    can_step_back: bool,
}

/// Stops before the first statement. It quits at the end of its input.
pub fn debug(compiled: &Compiled, mut controller: Controller) -> Result<Exit, Refusal> {
    controller.stepping = Some(Stepping::default());
    controller.host.catch_interrupt();
    let watch = Watch { breakpoints: Breakpoints::new(&compiled.program), step: Some((None, usize::MAX)), stop: None };
    let can_step_back = compiled.program.natives.values().any(|native| native.name == "begin_step_back");
    let interpreter = Interpreter::new(compiled, watch);
    let mut debugger = Debugger { controller, interpreter, last_stride: Stride::Step, can_step_back };
    while debugger.run_on() {}
    let outcome = scheduler::shut_down(&mut debugger.controller, &mut debugger.interpreter);
    if outcome.ending != Ending::Interrupted {
        debugger.say(&format!("the run ended at {:.3} s\n", outcome.time.seconds()));
    }
    let exit = launch::conclude(&mut debugger.controller, &outcome)?;
    if exit == Exit::RunTimeError {
        debugger.say("its global data, signals and arms can still be looked at\n");
        debugger.take_commands(TaskId::default());
        debugger.say("");
    }
    Ok(exit)
}

impl Debugger<'_> {
    /// Runs to the next stop, and takes commands there. Returns whether the run goes on.
    fn run_on(&mut self) -> bool {
        let (task, reason) = loop {
            let goes_on = scheduler::step(&mut self.controller, &mut self.interpreter);
            let task = self.controller.current_task();
            match self.interpreter.monitor.stop.take() {
                Some(reason) => break (task, reason),
                None if goes_on => {}
                None if self.controller.host.take_interrupt()
                    && self.controller.take_back_ending(&Ending::Interrupted) =>
                {
                    break (task, "interrupted\n".into());
                }
                None if self.controller.take_back_ending(&Ending::Blocked) => {
                    let waiting = self.controller.live_tasks().first().copied().unwrap_or(task);
                    break (waiting, BLOCKED.into());
                }
                None => return false,
            }
        };
        self.let_arms_arrive(task);
        let location = View::new(&self.interpreter.code, self.interpreter.stacks.get(task.index())).statement();
        self.say(&format!("{reason}[{:.3} s] {location}", self.controller.now().seconds()));
        let goes_on = self.take_commands(task);
        if !goes_on {
            self.controller.end_run(if reason == BLOCKED { Ending::Blocked } else { Ending::Interrupted });
        }
        goes_on
    }

    /// As on a controller that is stopped, the arms finish the moves that the program has already given them.
    fn let_arms_arrive(&mut self, task: TaskId) {
        if self.controller.live_tasks().contains(&task) && self.controller.task(task).is_paused() {
            self.controller.finish_moves();
        }
    }

    fn say(&mut self, text: &str) {
        self.controller.host.pendant.end_line();
        self.controller.host.pendant.write(text);
        self.controller.host.pendant.flush();
    }

    /// Returns whether the program is to go on.
    fn take_commands(&mut self, task: TaskId) -> bool {
        let mut frame = 0;
        loop {
            let Some(line) = self.controller.host.pendant.read_command(PROMPT) else {
                return false;
            };
            let command =
                if line.trim().is_empty() { Ok(Command::Go(self.last_stride)) } else { Command::parse(&line) };
            let answer = match command {
                Ok(Command::Quit) => return false,
                Ok(Command::Go(stride)) => match self.begin(stride, task) {
                    Ok(()) => return true,
                    Err(why) => Err(why),
                },
                other => other.and_then(|command| self.answer(command, task, &mut frame)),
            };
            self.say(&answer.unwrap_or_else(|why| format!("error: {why}\n")));
        }
    }

    fn begin(&mut self, stride: Stride, task: TaskId) -> Result<(), String> {
        let frames = self.interpreter.stacks.get(task.index()).map_or(&[][..], |stack| &stack.frames);
        let depth = frames.iter().rposition(|frame| frame.site != SiteId::NONE).map_or(usize::MAX, |index| index + 1);
        self.interpreter.monitor.step = match stride {
            Stride::Continue => None,
            Stride::Step => Some((Some(task), usize::MAX)),
            Stride::Next => Some((Some(task), depth)),
            Stride::Finish => Some((Some(task), depth - 1)),
            Stride::Back if !self.can_step_back => return Err("only RAPID defines backward execution".into()),
            Stride::Back if frames.is_empty() || !self.controller.task(task).is_paused() => {
                return Err("the task is in the middle of a statement; `step` to its end first".into());
            }
            Stride::Back => {
                self.controller.stepping.get_or_insert_default().wants_step_back = Some(task);
                Some((Some(task), depth))
            }
        };
        self.last_stride = stride;
        Ok(())
    }

    fn answer(&mut self, command: Command<'_>, task: TaskId, frame: &mut usize) -> Result<String, String> {
        let Interpreter { code, stacks, monitor } = &mut self.interpreter;
        let (controller, mut view) = (&mut self.controller, View::new(code, stacks.get(task.index())));
        let _ = view.choose(*frame);
        match command {
            Command::Break { place, condition } => monitor.breakpoints.add(controller, view.site(), place, condition),
            Command::Breakpoints => Ok(monitor.breakpoints.listing()),
            Command::Delete(number) => monitor.breakpoints.delete(number).map(|()| String::new()),
            Command::Where => Ok(view.chain()),
            Command::Frame(number) => view.choose(number).inspect(|_| *frame = number),
            Command::List => Ok(view.listing()),
            Command::Print(name) => view.print(controller, name),
            Command::Set { name, value } => view.set(controller, name, &Value::parse(value)),
            Command::Locals => Ok(view.locals()),
            Command::Signals => Ok(inspect::signals(controller)),
            Command::Tasks => Ok(inspect::tasks(controller, code, stacks)),
            Command::Arm => Ok(inspect::arms(controller)),
            Command::Help | Command::Go(_) | Command::Quit => Ok(HELP.into()),
        }
    }
}
