//! Questions to the operator. The question is pendant text; the answer is a line of standard input.
//!
//! The choices and any complaint go to standard error. Once standard input has ended, a question waits for its time
//! limit or its break signal.

use bytemuck::{Pod, Zeroable};

use super::number::{self, DNUM, show};
use super::{give, time_limit};
use crate::controller::{Awaited, Controller, Fault, Waited};
use crate::data::same_name;
use crate::dialect::rapid::error::{self, ErrorCode};
use crate::dialect::rapid::types::{Signal, Str};
use crate::native::{Address, Native, Ref};

pub const NATIVES: &[Native] =
    crate::natives![open_dialog, show_choices, show_items, ask_choice, ask_item, ask_number, ask_text];

/// What may end a question without an answer. It is local to the routine that asks, whose arguments outlive it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Dialog {
    persistent: Address,
    break_flag: Address,
    input: Signal,
    output: Signal,
    /// The value of the input, the output and the persistent that ends it.
    levels: [u8; 3],
    padding: [u8; 5],
}

#[expect(clippy::too_many_arguments, reason = "they are those of the instructions")]
fn open_dialog(
    controller: &mut Controller,
    dialog: Ref<Dialog>,
    seconds: Option<Ref<f32>>,
    input: Option<Ref<Signal>>,
    input_is_passive: bool,
    output: Option<Ref<Signal>>,
    output_is_passive: bool,
    persistent: Option<Ref<u8>>,
    persistent_is_passive: bool,
    break_flag: Option<Ref<f32>>,
) -> Result<(), Fault> {
    let connected =
        |signal: Option<Ref<Signal>>| signal.map_or(Ok(Signal::NONE), |signal| signal.get().id().map(Signal::from));
    controller.begin_wait(seconds.map_or(Ok(None), |seconds| time_limit(seconds.get()))?);
    give(break_flag, 0.0);
    dialog.set(Dialog {
        persistent: persistent.map_or(Address::NULL, Ref::address),
        break_flag: break_flag.map_or(Address::NULL, Ref::address),
        input: connected(input)?,
        output: connected(output)?,
        levels: [input_is_passive, output_is_passive, persistent_is_passive].map(|is_passive| u8::from(!is_passive)),
        padding: [0; 5],
    });
    Ok(())
}

impl Dialog {
    fn broken_by(self, controller: &mut Controller) -> Option<ErrorCode> {
        let mut is_at =
            |signal: Signal, level: u8| signal.id().is_ok_and(|id| controller.read_signal(id) == f64::from(level));
        let causes = [
            (is_at(self.input, self.levels[0]), error::ERR_TP_DIBREAK),
            (is_at(self.output, self.levels[1]), error::ERR_TP_DOBREAK),
            (!self.persistent.is_null() && self.persistent.get::<u8>() == self.levels[2], error::ERR_TP_PERSBOOLBREAK),
        ];
        causes.into_iter().find(|&(holds, _)| holds).map(|(_, code)| code)
    }

    fn end_unanswered(self, code: ErrorCode) -> Result<Waited, Fault> {
        if self.break_flag.is_null() {
            let help = "give the answers on standard input, one per line";
            return Err(code.fault("the question was not answered").help(help));
        }
        self.break_flag.set(code.number as f32);
        Ok(Waited::TimedOut)
    }

    /// Reads lines until `accept` takes one; else it says what is wanted.
    fn ask(
        self,
        controller: &mut Controller,
        accept: &dyn Fn(&Controller, &str) -> Result<(), String>,
    ) -> Result<Waited, Fault> {
        if let Some(code) = self.broken_by(controller) {
            return self.end_unanswered(code);
        }
        while let Some(line) = controller.read_answer() {
            match accept(controller, &line) {
                Ok(()) => return Ok(Waited::Over),
                Err(wanted) => controller.host.pendant.remark(&format!("{line:?} is not an answer; give {wanted}")),
            }
        }
        if controller.options.assume_inputs && accept(controller, "").is_ok() {
            controller.note("the operator is assumed to take what this question proposes, at once");
            return Ok(Waited::Over);
        }
        // Only a wait for another task is tested again when data changes.
        let awaited = if self.persistent.is_null() {
            Awaited::Operator
        } else {
            Awaited::Task("an answer on the pendant".into())
        };
        match controller.wait_timed(awaited) {
            Waited::TimedOut => self.end_unanswered(error::ERR_TP_MAXTIME),
            waited => Ok(waited),
        }
    }
}

/// A `listitem`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Item {
    image: Str,
    text: Str,
}

/// The keys or list items that have a text, each with its number.
struct Choices(Vec<(usize, String)>);

impl Choices {
    fn new(controller: &Controller, labels: impl Iterator<Item = Str>) -> Self {
        let labels = labels.map(|label| controller.decode(label.as_bytes()));
        Self((1..).zip(labels).filter(|(_, label)| !label.is_empty()).collect())
    }

    fn of_keys(controller: &Controller, first: Ref<Str>, count: i32) -> Self {
        Self::new(controller, first.array(count as usize).iter().map(Ref::get))
    }

    fn of_items(controller: &Controller, first: Ref<Item>, count: i32) -> Self {
        Self::new(controller, first.array(count as usize).iter().map(|item| item.get().text))
    }

    fn listed(&self) -> String {
        self.0.iter().map(|(number, label)| format!("[{number}] {}", label.trim())).collect::<Vec<_>>().join("  ")
    }

    fn show(&self, controller: &mut Controller) {
        if !self.0.is_empty() {
            controller.host.pendant.remark(&self.listed());
        }
    }

    /// The answer is a choice's number or its text. An empty line takes `usual`, or the only choice.
    fn ask(&self, controller: &mut Controller, dialog: Dialog, usual: f32, answer: Ref<f32>) -> Result<Waited, Fault> {
        let accept = |_: &Controller, line: &str| {
            let line = line.trim();
            let is_usual = |number: usize| line.is_empty() && (self.0.len() == 1 || number as f32 == usual);
            let by_number = self.0.iter().find(|(number, _)| line.parse() == Ok(*number) || is_usual(*number));
            let chosen = by_number.or_else(|| self.0.iter().find(|(_, label)| same_name(label.trim(), line)));
            answer.set(chosen.ok_or_else(|| format!("one of {}", self.listed()))?.0 as f32);
            Ok(())
        };
        dialog.ask(controller, &accept)
    }
}

fn show_choices(controller: &mut Controller, first: Ref<Str>, count: i32) {
    Choices::of_keys(controller, first, count).show(controller);
}

fn show_items(controller: &mut Controller, first: Ref<Item>, count: i32) {
    Choices::of_items(controller, first, count).show(controller);
}

fn ask_choice(
    controller: &mut Controller,
    dialog: Ref<Dialog>,
    first: Ref<Str>,
    count: i32,
    usual: f32,
    answer: Ref<f32>,
) -> Result<Waited, Fault> {
    Choices::of_keys(controller, first, count).ask(controller, dialog.get(), usual, answer)
}

fn ask_item(
    controller: &mut Controller,
    dialog: Ref<Dialog>,
    first: Ref<Item>,
    count: i32,
    usual: f32,
    answer: Ref<f32>,
) -> Result<Waited, Fault> {
    Choices::of_items(controller, first, count).ask(controller, dialog.get(), usual, answer)
}

/// An empty line takes the first value, if there is one.
fn ask_number(
    controller: &mut Controller,
    dialog: Ref<Dialog>,
    first: Option<Ref<f64>>,
    lowest: f64,
    highest: f64,
    integer: bool,
    answer: Ref<f64>,
) -> Result<Waited, Fault> {
    let first = first.map(Ref::get);
    let range = || format!("from {} to {}", show(lowest), show(highest));
    if lowest > highest {
        return Err(error::ERR_UI_MAXMIN.fault(format!("no value is {}", range())));
    }
    if let Some(first) = first.filter(|first| !(lowest..=highest).contains(first)) {
        return Err(error::ERR_UI_INITVALUE.fault(format!("the first value, {}, is not {}", show(first), range())));
    }
    if let Some(first) = first.filter(|first| integer && first.fract() != 0.0) {
        return Err(error::ERR_UI_NOTINT.fault(format!("the first value, {}, is not an integer", show(first))));
    }
    let accept = |_: &Controller, line: &str| {
        let value = if line.trim().is_empty() { first } else { number::parse(line.as_bytes(), DNUM) };
        let fits = |value: &f64| {
            (lowest as f32..=highest as f32).contains(&(*value as f32)) && !(integer && value.fract() != 0.0)
        };
        let wanted = || {
            let kind = if integer { "an integer" } else { "a number" };
            if lowest < -1e38 && highest > 1e38 { kind.into() } else { format!("{kind} {}", range()) }
        };
        answer.set(value.filter(fits).ok_or_else(wanted)?.clamp(lowest, highest));
        Ok(())
    };
    dialog.get().ask(controller, &accept)
}

/// An empty line leaves the text as it is.
fn ask_text(controller: &mut Controller, dialog: Ref<Dialog>, answer: Ref<Str>) -> Result<Waited, Fault> {
    let accept = |controller: &Controller, line: &str| {
        if !line.is_empty() {
            answer.set(Str::new(&controller.encode(line)).ok_or("at most 80 characters")?);
        }
        Ok(())
    };
    dialog.get().ask(controller, &accept)
}
