//! `taktc cycle`, a built executable's `--cycle`, and `--trace`.
//!
//! | Part | Job |
//! |---|---|
//! | [`probes`] | What the compiler adds to a program that is to be timed |
//! | `record` | Books each moment of the run as moving, waiting or computing, on a source line |
//! | `search` | Finds the cycle of a program that never ends, and sees when one is stuck |
//! | `summary`, `advice`, `notes` | Turn the books into a report |
//! | `text`, `json`, `html` | Write it |
//! | `limits` | `--max-time` and `--baseline` |
//!
//! Invariant: what is kept grows with the size of the program, never with the length of the run.

mod advice;
mod html;
mod json;
mod limits;
mod mechanism;
mod notes;
mod options;
pub mod probes;
mod progress;
mod record;
mod search;
pub(crate) mod stuck;
mod summary;
mod text;
pub(crate) mod trace;
mod words;

use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;
use std::sync::Arc;

use self::limits::Limits;
pub use self::options::CycleOptions;
use self::progress::Progress;
use self::record::Recorder;
use self::search::Verdict;
use self::summary::Report;
use crate::cell::Cell;
use crate::controller::Controller;
use crate::engine::Engine;
use crate::host::{Pendant, print_error};
use crate::image::Image;
use crate::launch::{self, Refusal};
use crate::options::RunOptions;
use crate::outcome::{Exit, Outcome};
use crate::replace::Replacement;
use crate::scheduler;

/// Runs a program that has [`probes`], and writes its report to standard output.
pub fn cycle(
    image: Arc<Image>,
    engine: &mut dyn Engine,
    cell: Cell,
    run: RunOptions,
    options: &CycleOptions,
) -> Result<Exit, Refusal> {
    let limits = Limits::new(options)?;
    let mut controller = launch::prepare(image, cell, run, Pendant::on_standard_error())?;
    if let Some(name) = &options.routine {
        probes::time_routine(&controller, name)?;
    }
    let page = options.html.as_deref().map(|path| create(&controller, path).map(|file| (file, path))).transpose()?;
    let (outcome, recorder) = record(&mut controller, engine, page.is_some());

    let recording = recorder.finish(&controller, &outcome);
    let report = Report::new(&controller, &outcome, &recording, options.routine.as_deref());
    let printed = print(|out| if options.json { json::write(out, &report) } else { text::write(out, &report) });
    let saved = page.map_or(Ok(()), |(mut file, path)| {
        let written = html::write(&mut file, &controller, &report, &recording).and_then(|()| file.commit());
        written.map_err(|error| cannot_write(path, &error))
    });
    let breaches = limits.breaches(&report);
    let exit = launch::conclude(&mut controller, &outcome)?;
    printed.and(saved)?;
    if exit != Exit::Done {
        return Ok(exit);
    }
    print_error(&breaches);
    Ok(if breaches.is_empty() { Exit::Done } else { Exit::Unmet })
}

fn record(controller: &mut Controller, engine: &mut dyn Engine, for_page: bool) -> (Outcome, Box<Recorder>) {
    controller.host.catch_interrupt();
    let recorder = Recorder::new(controller, for_page);
    controller.add_observer(recorder);
    controller.watch_clock();
    let mut progress = Progress::new();
    while scheduler::step(controller, engine) {
        progress.show(controller);
    }
    controller.host.pendant.show_status("");
    let recorder = controller.observer::<Recorder>().expect("it was added above");
    let verdict = recorder.verdict().cloned();
    let blame = match &verdict {
        Some(Verdict::Stuck(inputs)) => Some(stuck::Blame::new(controller, inputs)),
        _ => None,
    };
    if verdict.is_some() {
        controller.host.pendant.drop_held_text();
    }
    let mut outcome = scheduler::shut_down(controller, engine);
    if let Some(blame) = blame {
        blame.explain(&mut outcome);
    }
    (outcome, controller.take_observer().expect("it was added above"))
}

/// A closed pipe is no error.
fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Refusal> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Refusal::usage(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Begins an output file before the run, so that a wrong path is not found out only after it.
fn create(controller: &Controller, path: &Path) -> Result<Replacement, Refusal> {
    if let Ok(existing) = path.canonicalize() {
        let mut inputs = controller.image.files.iter().chain([&controller.cell.source]);
        if inputs.any(|input| Path::new(&input.name).canonicalize().is_ok_and(|input| input == existing)) {
            return Err(Refusal::usage(format!("{} is a part of the program; name another file", path.display())));
        }
    }
    Replacement::create(path).map_err(|error| cannot_write(path, &error))
}

fn cannot_write(path: &Path, error: &io::Error) -> Refusal {
    Refusal::usage(format!("cannot write {}: {error}", path.display()))
}

/// Rounds to so many decimals, so that a number is written no longer than it is exact.
fn rounded(number: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    // Adding zero turns -0 into 0.
    (number * scale).round() / scale + 0.0
}
