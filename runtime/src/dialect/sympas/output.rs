//! `write` and `writeln` (6.6.79, 6.6.80). Each task builds a line of its own.

use super::vocabulary::{TASKS, mode};
use super::{board, tasks};
use crate::controller::Controller;
use crate::native::{Native, Ref};

pub const NATIVES: &[Native] = crate::natives![write_text, write_boolean, write_number, write_single, end_line];

/// A line that never ends is shown in pieces of this size.
const LONGEST_LINE: usize = 4096;

/// The lines that have been begun.
#[derive(Clone, Default)]
struct Lines([String; TASKS]);

/// No program can read them back, so they do not bear on what happens next.
impl std::hash::Hash for Lines {
    fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
}

fn append(controller: &mut Controller, text: &str) {
    let task = tasks::running(controller);
    let line = &mut controller.part::<Lines>().0[task];
    line.push_str(text);
    if line.len() >= LONGEST_LINE {
        show(controller);
    }
}

fn show(controller: &mut Controller) {
    let task = tasks::running(controller);
    let line = std::mem::take(&mut controller.part::<Lines>().0[task]);
    controller.host.pendant.write(&line);
}

/// Shows what a task that ends has left unfinished.
pub fn finish(controller: &mut Controller) {
    show(controller);
    controller.host.pendant.end_line();
}

fn write_text(controller: &mut Controller, text: Ref<u8>, length: i32) {
    append(controller, &controller.decode(&text.array(length as usize).to_vec()));
}

fn write_boolean(controller: &mut Controller, truth: bool) {
    append(controller, if truth { "TRUE" } else { "FALSE" });
}

fn write_number(controller: &mut Controller, value: f64) {
    append(controller, &number(value));
}

fn write_single(controller: &mut Controller, value: f32) {
    append(controller, &rounded(value.into(), 7));
}

fn end_line(controller: &mut Controller) {
    append(controller, "\n");
    show(controller);
    if board::has_mode(controller, mode::STOP_AT_WRITELN) {
        tasks::stop_task(controller);
    }
}

pub fn number(value: f64) -> String {
    rounded(value, 15)
}

/// With the digits that its type is sure of (table 25), and without zeros at the end.
fn rounded(value: f64, digits: usize) -> String {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        return (value as i64).to_string();
    }
    let near = format!("{value:.*e}", digits - 1).parse().ok().filter(|near: &f64| near.is_finite()).unwrap_or(value);
    if (1e-5..1e15).contains(&near.abs()) { near.to_string() } else { format!("{near:e}") }
}
