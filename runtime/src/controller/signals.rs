//! Digital, analog and group signals. Each value is an `f64`; a dialect checks ranges before it writes one.

use rustc_hash::FxHashMap;

use smallvec::SmallVec;

use super::{Controller, Event, Note};
use crate::image::{SignalId, SignalKind};

/// Told of each change, with the value before it.
pub type SignalWatcher = fn(&mut Controller, SignalId, f64);

/// Signals that are wired to each other in a ring could change each other for ever.
const DEEPEST_CHAIN: u32 = 64;

#[derive(Clone, Debug)]
pub struct Signal {
    pub name: String,
    pub kind: SignalKind,
    /// Whether a cell rule, a cross connection or a switch sets it.
    pub driven: bool,
    last_read: u64,
}

impl Signal {
    /// An input that nothing in the cell will ever change.
    pub fn is_undriven_input(&self) -> bool {
        self.kind.is_input() && !self.driven
    }
}

/// What stays the same throughout a run, and bookkeeping that does not bear on it.
#[derive(Default)]
pub(crate) struct Table {
    signals: Vec<Signal>,
    by_lowercase_name: FxHashMap<String, SignalId>,
    watchers: Vec<SignalWatcher>,
    chain_depth: u32,
    /// How many reads there have been.
    pub reads: u64,
}

#[derive(Clone, Default)]
pub(crate) struct Values(SmallVec<[f64; 8]>);

impl Table {
    pub fn has_watchers(&self) -> bool {
        !self.watchers.is_empty()
    }
}

impl Values {
    pub fn get(&self, id: SignalId) -> f64 {
        self.0.get(id.index()).copied().unwrap_or(0.0)
    }

    /// A signal may have been declared since these values were copied.
    pub fn replace(&mut self, id: SignalId, value: f64) -> f64 {
        self.0.resize(self.0.len().max(id.index() + 1), 0.0);
        std::mem::replace(&mut self.0[id.index()], value)
    }
}

impl Controller {
    pub(super) fn add_signal(&mut self, name: &str, kind: SignalKind, initial: f64) -> SignalId {
        let id = SignalId::from_index(self.signals.signals.len());
        self.signals.signals.push(Signal { name: name.into(), kind, driven: false, last_read: 0 });
        self.signals.by_lowercase_name.entry(name.to_lowercase()).or_insert(id);
        self.state.signals.replace(id, initial);
        id
    }

    /// The signal of this name, which is added if there is none.
    pub fn declare_signal(&mut self, name: &str, kind: SignalKind) -> SignalId {
        self.find_signal(name).unwrap_or_else(|| self.add_signal(name, kind, 0.0))
    }

    /// Lets users call a signal by a further name, unless another signal has that.
    pub fn add_signal_name(&mut self, id: SignalId, name: &str) {
        self.signals.by_lowercase_name.entry(name.to_lowercase()).or_insert(id);
    }

    /// Finds a signal by its name in any letter case.
    pub fn find_signal(&self, name: &str) -> Option<SignalId> {
        self.signals.by_lowercase_name.get(&name.to_lowercase()).copied()
    }

    pub fn signal(&self, id: SignalId) -> &Signal {
        &self.signals.signals[id.index()]
    }

    pub fn signal_ids(&self) -> impl Iterator<Item = SignalId> + use<> {
        (0..self.signals.signals.len()).map(SignalId::from_index)
    }

    pub fn mark_driven(&mut self, id: SignalId) {
        self.signals.signals[id.index()].driven = true;
    }

    /// The value, for anyone but the program.
    pub fn signal_value(&self, id: SignalId) -> f64 {
        if let Some(exploration) = &self.exploration {
            exploration.watch(id);
        }
        self.state.signals.get(id)
    }

    /// The value, for the program. The read is noted, so that a wait can name its inputs.
    pub fn read_signal(&mut self, id: SignalId) -> f64 {
        self.signals.reads += 1;
        self.signals.signals[id.index()].last_read = self.signals.reads;
        if self.exploration.is_some() {
            self.choose_input(id);
        }
        self.state.signals.get(id)
    }

    /// A mark for [`Self::signals_read_since`].
    pub fn signal_reads(&self) -> u64 {
        self.signals.reads
    }

    pub fn signals_read_since(&self, mark: u64) -> impl Iterator<Item = SignalId> {
        self.signal_ids().filter(move |&id| self.signal(id).last_read > mark)
    }

    /// Sets a signal. Watchers, cell rules and waiting tasks learn of a change at once.
    pub fn write_signal(&mut self, id: SignalId, value: f64) {
        let value = if self.signal(id).kind.is_digital() { f64::from(value != 0.0) } else { value };
        let Some(before) = self.store_signal(id, value) else { return };
        self.notify_change();
        self.tell_watchers(id, before);
        if self.signals.chain_depth == 0 {
            self.test_rules();
        }
    }

    /// Gives the value before, if that was another.
    pub(crate) fn store_signal(&mut self, id: SignalId, value: f64) -> Option<f64> {
        let before = Some(self.state.signals.replace(id, value)).filter(|&before| before != value)?;
        self.polling.disturb();
        self.emit(Event::SignalChanged { signal: id, value });
        Some(before)
    }

    pub(crate) fn tell_watchers(&mut self, id: SignalId, before: f64) {
        if self.signals.chain_depth < DEEPEST_CHAIN {
            self.signals.chain_depth += 1;
            for index in 0..self.signals.watchers.len() {
                self.signals.watchers[index](self, id, before);
            }
            self.signals.chain_depth -= 1;
        }
    }

    /// Adds a watcher for the rest of the run. A firmware does this when it starts.
    pub fn watch_signals(&mut self, watcher: SignalWatcher) {
        self.signals.watchers.push(watcher);
    }

    /// Whether `--assume-inputs` ends a wait on these signals. If so, it is noted for the report.
    pub fn assume(&mut self, signals: &[SignalId]) -> bool {
        let undriven = || signals.iter().copied().filter(|&id| self.signal(id).is_undriven_input());
        if !self.options.assume_inputs || undriven().next().is_none() {
            return false;
        }
        let inputs: Vec<SignalId> = undriven().collect();
        let names: Vec<&str> = inputs.iter().map(|&id| self.signal(id).name.as_str()).collect();
        let text = format!("the wait for {} is assumed to end at once", names.join(", "));
        self.add_note(Note { site: self.site(), text, assumed_inputs: inputs });
        true
    }
}
