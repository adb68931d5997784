//! A run from start to end. The JIT and a built executable both come through here.

use std::sync::Arc;

use crate::cell::{Cell, Rules, Target};
use crate::controller::Controller;
use crate::data::Value;
use crate::engine::Engine;
use crate::host::{Host, Pendant};
use crate::image::Image;
use crate::options::RunOptions;
use crate::outcome::{Exit, Outcome};
use crate::report::trace;
use crate::time::Time;
use crate::{scheduler, state_file};

/// Why a run cannot start or cannot save its results: a whole message for standard error.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub exit: Exit,
    pub message: String,
}

impl Refusal {
    pub fn usage(message: impl std::fmt::Display) -> Self {
        Self { exit: Exit::Usage, message: format!("error: {message}") }
    }

    /// Prints the message, and gives the exit status.
    pub fn report(&self) -> Exit {
        self.message.lines().for_each(|line| crate::host::print_error(&format!("{line}\n")));
        self.exit
    }
}

/// A controller at time zero, ready for [`scheduler::run`].
pub fn prepare(
    image: Arc<Image>,
    cell: Cell,
    mut options: RunOptions,
    mut pendant: Pendant,
) -> Result<Controller, Refusal> {
    options.until = options.until.or(cell.until.as_ref().map(|until| Time::from_seconds(*until.get_ref())));
    if let Some(answers) = &cell.answers {
        pendant.answer_with(answers.iter().map(|answer| answer.0.clone()));
    }
    let host = Host::new(&image, &options, pendant).map_err(Refusal::usage)?;
    let mut controller = Controller::new(image.clone(), Arc::new(cell), options, host)
        .map_err(|error| Refusal::usage(format!("cannot load the program: {error}")))?;
    for plan in &image.tasks {
        controller.spawn(plan.clone()).ok_or_else(|| Refusal::usage("a program may have at most 256 tasks"))?;
    }
    (image.dialect.firmware().start)(&mut controller)?;
    controller.cell.check_arm_names(controller.arms())?;
    state_file::load(&mut controller)?;
    for (name, value) in controller.options.set.clone() {
        let set =
            Target::find(&controller, &name).and_then(|target| target.set(&mut controller, &Value::parse(&value)));
        set.map_err(|why| Refusal::usage(format!("--set {name}={value}: {why}")))?;
    }
    Rules::install(&mut controller)?;
    trace::start(&mut controller)?;
    Ok(controller)
}

/// Explains what went wrong, if anything did, and saves the persistent data and the trace.
pub fn conclude(controller: &mut Controller, outcome: &Outcome) -> Result<Exit, Refusal> {
    crate::host::print_error(&outcome.explain(&controller.image));
    state_file::save(controller)?;
    trace::finish(controller)?;
    Ok(outcome.exit())
}

/// Runs a program with the pendant on standard input and output.
pub fn run(image: Arc<Image>, engine: &mut dyn Engine, cell: Cell, options: RunOptions) -> Result<Exit, Refusal> {
    let mut controller = prepare(image, cell, options, Pendant::on_standard_output())?;
    controller.host.catch_interrupt();
    let outcome = scheduler::run(&mut controller, engine);
    conclude(&mut controller, &outcome)
}
