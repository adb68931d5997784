//! `--trace`: joints, tool position and signals over time, as CSV.
//!
//! There is a row every 10 ms while anything moves, and one wherever a signal changes or a rest begins or ends.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::{self, Write};
use std::path::PathBuf;

use super::mechanism::{Mechanisms, next_sample, still_at};
use super::{cannot_write, create, rounded};
use crate::controller::{Controller, Event, Observer};
use crate::image::SignalId;
use crate::launch::Refusal;
use crate::outcome::{Ending, Exit};
use crate::replace::Replacement;
use crate::time::Time;

const INTERVAL_NS: u64 = 10_000_000;
const TOOL_COLUMNS: [&str; 8] = ["x_mm", "y_mm", "z_mm", "q1", "q2", "q3", "q4", "speed_mm_s"];
/// The most rows that are held back for want of a tool.
const MOST_EARLY_ROWS: usize = 1000;

#[derive(Default)]
struct Row {
    microseconds: f64,
    /// Each field has its comma before it.
    arms: String,
    signals: String,
}

struct Trace {
    path: PathBuf,
    file: Replacement,
    error: Option<io::Error>,
    mechanisms: Mechanisms,
    signals: Vec<SignalId>,
    /// The rows that are not written yet: the latest, since more may change at the same moment, and those before the
    /// first move, which tells the tool.
    rows: Vec<Row>,
    knows_tool: bool,
    /// Whether something has moved since the latest row.
    has_moved: bool,
}

/// Begins the trace, if the run's options ask for one.
pub(crate) fn start(controller: &mut Controller) -> Result<(), Refusal> {
    let Some(path) = controller.options.trace.clone() else { return Ok(()) };
    let mut trace = Trace {
        file: create(controller, &path)?,
        path,
        error: None,
        mechanisms: Mechanisms::of(controller),
        signals: controller.signal_ids().collect(),
        rows: Vec::new(),
        knows_tool: false,
        has_moved: false,
    };
    let heading = trace.heading(controller);
    trace.error = writeln!(trace.file, "{heading}").err();
    trace.take_row(controller);
    controller.add_observer(trace);
    controller.watch_clock();
    Ok(())
}

pub(crate) fn finish(controller: &mut Controller) -> Result<(), Refusal> {
    let Some(mut trace) = controller.take_observer::<Trace>() else { return Ok(()) };
    trace.take_row(controller);
    trace.write_rows();
    let Trace { path, file, error, .. } = *trace;
    error.map_or_else(|| file.commit(), Err).map_err(|error| cannot_write(&path, &error))
}

/// A name as a field. One that a spreadsheet would take for a formula gets an apostrophe.
fn field(name: &str) -> Cow<'_, str> {
    let guard = if name.starts_with(['=', '+', '-', '@', '\t']) { "'" } else { "" };
    if guard.is_empty() && !name.contains([',', '"', '\n', '\r']) {
        return name.into();
    }
    format!("\"{guard}{}\"", name.replace('"', "\"\"")).into()
}

impl Trace {
    fn heading(&self, controller: &Controller) -> String {
        let mut names = vec!["time_s".to_owned()];
        for mechanism in &self.mechanisms.0 {
            let prefix = if self.mechanisms.0.len() > 1 { format!("{}.", mechanism.name) } else { String::new() };
            names.extend(mechanism.axes.iter().map(|(name, unit)| format!("{prefix}{name}_{unit}")));
            names.extend(TOOL_COLUMNS.map(|name| format!("{prefix}{name}")));
        }
        names.extend(self.signals.iter().map(|&id| controller.signal(id).name.clone()));
        names.iter().map(|name| field(name)).collect::<Vec<_>>().join(",")
    }

    fn take_row(&mut self, controller: &Controller) {
        let microseconds = (controller.now().nanoseconds() as f64 / 1e3).round();
        self.rows.pop_if(|row| row.microseconds == microseconds);
        if self.knows_tool || self.rows.len() >= MOST_EARLY_ROWS {
            self.write_rows();
        }
        let mut row = Row { microseconds, arms: self.arm_fields(controller), ..Row::default() };
        self.signals.iter().for_each(|&id| add_field(&mut row.signals, controller.signal_value(id), 6));
        self.rows.push(row);
        self.has_moved = false;
    }

    fn arm_fields(&self, controller: &Controller) -> String {
        let mut fields = String::new();
        for (index, mechanism) in self.mechanisms.0.iter().enumerate() {
            let sample = self.mechanisms.sample(controller, index);
            let [x, y, z, w] = sample.tool.rotation.to_array();
            sample.joints[..mechanism.axes.len()].iter().for_each(|&joint| add_field(&mut fields, joint, 4));
            sample.tool.position.to_array().into_iter().for_each(|coordinate| add_field(&mut fields, coordinate, 3));
            [w, x, y, z].into_iter().for_each(|part| add_field(&mut fields, part * w.signum(), 6));
            add_field(&mut fields, sample.speed_mm_s, 2);
        }
        fields
    }

    fn write_rows(&mut self) {
        for Row { microseconds, arms, signals } in self.rows.drain(..) {
            if self.error.is_none() {
                self.error = writeln!(self.file, "{}{arms}{signals}", microseconds / 1e6).err();
            }
        }
    }
}

fn add_field(fields: &mut String, number: f64, decimals: i32) {
    let _ = write!(fields, ",{}", rounded(number, decimals));
}

impl Observer for Trace {
    fn observe(&mut self, controller: &Controller, event: Event<'_>) {
        self.mechanisms.observe(event);
        if matches!(event, Event::MoveQueued { .. }) && !std::mem::replace(&mut self.knows_tool, true) {
            let arms = self.arm_fields(controller);
            self.rows.iter_mut().for_each(|row| row.arms.clone_from(&arms));
        }
        let now = controller.now();
        let is_due = match event {
            Event::SignalChanged { .. } => true,
            Event::MoveQueued { .. } => !self.has_moved,
            Event::TimePassed { from } => {
                let still = still_at(controller);
                self.has_moved |= still > from;
                self.has_moved && (still <= now || now.nanoseconds().is_multiple_of(INTERVAL_NS))
            }
            _ => false,
        };
        if is_due {
            self.take_row(controller);
        }
    }

    fn next_look(&self, controller: &Controller) -> Time {
        if self.error.is_some() { Time::NEVER } else { next_sample(controller, INTERVAL_NS) }
    }

    /// The error itself is told when the trace is finished.
    fn review(&mut self, _: &Controller) -> Option<Ending> {
        self.error.as_ref().map(|_| Ending::Other(Exit::Usage, String::new()))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_stay_text() {
        let fields = ["di_part", "a,\"b\"", "=SUM(A1)"].map(super::field);
        assert_eq!(fields, ["di_part", "\"a,\"\"b\"\"\"", "\"'=SUM(A1)\""]);
    }
}
