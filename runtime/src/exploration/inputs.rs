//! Inputs that may have any of several values.
//!
//! Most are seen only when the program reads them. They are no part of the state, and get a value at each read. An
//! input is *watched* once anything else looks at it: a property, a rule, an interrupt. Then it is a part of the state,
//! and each change is an action.

use std::cell::Cell;

use smallvec::SmallVec;

use super::{Action, Exploration};
use crate::controller::{Controller, Signal};
use crate::image::SignalId;
use crate::launch::Refusal;

pub(super) struct FreeInput {
    /// Empty for an analog or group input that the cell gives no values.
    values: Vec<f64>,
    is_watched: Cell<bool>,
}

/// Which way a step takes at each of its choices. Way 0 leaves an input as it is.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Choices {
    /// The way, and how many there are.
    made: SmallVec<[(u32, u32); 2]>,
    used: usize,
}

impl Choices {
    pub(super) fn rewound(&self) -> Self {
        Self { used: 0, ..self.clone() }
    }

    fn choose(&mut self, ways: usize) -> usize {
        if self.used == self.made.len() {
            self.made.push((0, ways as u32));
        }
        self.used += 1;
        (self.made[self.used - 1].0 as usize).min(ways - 1)
    }

    pub(super) fn successor(&self) -> Option<Self> {
        let last = self.made.iter().rposition(|&(way, ways)| way + 1 < ways)?;
        let mut next = Self { made: self.made[..=last].into(), used: 0 };
        next.made[last].0 += 1;
        Some(next)
    }
}

impl Exploration {
    fn input(&self, signal: SignalId) -> Option<&FreeInput> {
        self.inputs.get(signal.index())?.as_ref()
    }

    pub(crate) fn watch(&self, signal: SignalId) {
        if self.input(signal).is_some_and(|input| !input.is_watched.replace(true)) {
            self.is_refined.set(true);
        }
    }

    /// Whether something looks at this input, whose values are not known.
    fn lacks_values(&self, signal: SignalId) -> bool {
        self.input(signal).is_some_and(|input| input.values.is_empty() && input.is_watched.get())
    }
}

impl Controller {
    /// Frees the inputs that no rule drives, and those to which the cell's `[verify]` table gives values.
    pub fn begin_exploration(&mut self) -> Result<(), Refusal> {
        let cell = self.cell.clone();
        let free = |values: &[f64]| Some(FreeInput { values: values.into(), is_watched: false.into() });
        let by_default = |signal: &Signal| match signal.kind.is_digital() {
            _ if !signal.is_undriven_input() => None,
            true => free(&[0.0, 1.0]),
            false => free(&[]),
        };
        let mut inputs: Vec<_> = self.signal_ids().map(|id| by_default(self.signal(id))).collect();
        for (name, given) in &cell.verify.inputs {
            let refuse = |why: &str| cell.refuse(given.span(), format!("`{name}` {why}"));
            let id = self.find_signal(name).ok_or_else(|| refuse("is no signal; declare it under [signals]"))?;
            let (signal, values) = (self.signal(id), given.get_ref());
            let fits = |&value: &f64| value.is_finite() && (!signal.kind.is_digital() || value == 0.0 || value == 1.0);
            if !signal.is_undriven_input() {
                return Err(refuse("is an output or is set by a rule, so it cannot be free"));
            } else if values.is_empty() || !values.iter().all(fits) {
                return Err(refuse("needs at least one value, and only values that it can have"));
            } else if !values.contains(&self.signal_value(id)) {
                self.write_signal(id, values[0]);
            }
            inputs[id.index()] = free(values);
        }
        let answers = cell.verify.answers.iter().map(|answer| answer.0.clone()).collect();
        self.exploration = Some(Box::new(Exploration { inputs, answers, ..Exploration::default() }));
        std::mem::take(&mut self.state.clock.timers).into_iter().rev().for_each(|timer| self.add_timer(timer));
        self.pass_time(self.now());
        Ok(())
    }

    /// Each input of the cell's `[verify]` table, and the value that it has now.
    pub fn inputs_with_given_values(&self) -> impl Iterator<Item = (&String, f64)> {
        let ids = self.cell.verify.inputs.keys().filter_map(|name| self.find_signal(name));
        ids.map(|id| (&self.signal(id).name, self.state.signals.get(id)))
    }

    pub(super) fn is_chosen_when_read(&self, signal: SignalId) -> bool {
        let input = self.exploration.as_ref().and_then(|exploration| exploration.input(signal));
        input.is_some_and(|input| !input.is_watched.get())
    }

    fn other_values(&self, signal: SignalId) -> impl Iterator<Item = f64> {
        let input = self.exploration.as_ref().and_then(|exploration| exploration.input(signal));
        let current = self.state.signals.get(signal);
        input.into_iter().flat_map(|input| &input.values).copied().filter(move |&value| value != current)
    }

    pub(super) fn input_changes(&self, actions: &mut Vec<Action>) {
        for signal in self.signal_ids().filter(|&signal| !self.is_chosen_when_read(signal)) {
            actions.extend(self.other_values(signal).map(|value| Action::Change(signal, value)));
        }
    }

    /// The program is about to read this signal.
    pub(crate) fn choose_input(&mut self, signal: SignalId) {
        let ways = 1 + self.other_values(signal).count();
        let exploration = self.exploration();
        let Some(input) = exploration.input(signal).filter(|_| !exploration.read.contains(&Some(signal))) else {
            return;
        };
        if input.values.is_empty() {
            exploration.watch(signal);
        }
        exploration.read.push(Some(signal));
        if self.is_chosen_when_read(signal) {
            let way = self.exploration().choices.choose(ways);
            if let Some(value) = way.checked_sub(1).and_then(|way| self.other_values(signal).nth(way)) {
                self.store_signal(signal, value);
            }
        }
    }

    /// The operator's next answer, or `None` if there will be no more. The model checker tries each that the cell gives.
    pub fn read_answer(&mut self) -> Option<String> {
        let Some(exploration) = &mut self.exploration else { return self.host.pendant.read_line() };
        if exploration.answers.is_empty() {
            exploration.cut("the program asks the operator; list the `answers` under [verify] in the cell".into());
        }
        // A native that asks again found the answer wrong; the operator then gives no other.
        if exploration.answers.is_empty() || exploration.read.contains(&None) {
            return None;
        }
        exploration.read.push(None);
        exploration.answer = Some(exploration.answers[exploration.choices.choose(exploration.answers.len())].clone());
        exploration.answer.clone()
    }

    /// Watches each input whose change has an effect of its own just now, such as an interrupt.
    /// It may leave the state changed if it finds one.
    pub fn find_watched_inputs(&mut self) {
        for signal in self.signal_ids() {
            if !self.is_chosen_when_read(signal) {
                continue;
            }
            let (before, current) = (self.fingerprint_bytes(), self.state.signals.get(signal));
            let others: Vec<f64> = self.other_values(signal).collect();
            let others = if others.is_empty() { vec![current + 1.0] } else { others };
            let exploration = self.exploration.take();
            for value in others.into_iter().flat_map(|other| [other, current]) {
                let previous = self.state.signals.replace(signal, value);
                self.tell_watchers(signal, previous);
            }
            self.exploration = exploration;
            if self.fingerprint_bytes() != before {
                self.exploration().watch(signal);
            }
        }
    }

    /// Why a search that found nothing has not seen every behaviour.
    pub fn exploration_gaps(&self) -> Vec<String> {
        let Some(exploration) = &self.exploration else { return Vec::new() };
        let unknown = self.signal_ids().filter(|&signal| exploration.lacks_values(signal)).map(|signal| {
            let name = &self.signal(signal).name;
            format!(
                "the input {name} has no values; write `inputs = {{ {name:?} = [0, 1, 2] }}` under [verify] in the cell"
            )
        });
        exploration.gaps.iter().cloned().chain(unknown).collect()
    }
}
