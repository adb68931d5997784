//! Cuts a task's run into the steps of the model.
//!
//! A step ends where something else could come between: after a free input was read, after an atom of a property has
//! changed, at a wait, and, where there are other tasks or interrupts, before each statement.

use std::rc::Rc;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};
use taktc_runtime::cell::Condition;
use taktc_runtime::controller::Controller;
use taktc_runtime::exploration::GRID;
use taktc_runtime::time::span;

use super::automaton::Letter;
use super::relevance::Relevance;
use super::story::Trail;
use crate::interp::{Code, Flow, Monitor, Position, Stack};
use crate::ir::SiteId;

/// A loop that nothing can see ends its step after this many turns, so that an endless one comes round to a known state.
const QUIET_TURNS: u32 = 1000;
/// The horizon lies this far beyond the greatest number that a stopwatch is compared with.
const BEYOND_THRESHOLD: Duration = GRID.saturating_mul(2);

pub struct Steps<'p> {
    relevance: Rc<Relevance<'p>>,
    atoms: Vec<Condition>,
    /// Whether an atom or a rule reads data, which any statement may change.
    watches_data: bool,
    letter_at_start: Letter,
    has_begun_statement: bool,
    turns: u32,
    file_uses: u64,
    /// The natives that were seen to read a clock, and whether it was a stopwatch.
    clock_reads: FxHashSet<(Position, bool)>,
    /// Where a stopwatch's reading is compared, and whether it is on the left.
    thresholds: FxHashMap<Position, bool>,
    /// Set when a step has used what cannot be copied, such as a file.
    pub is_cut: bool,
    /// The first statement whose decision takes time without a bound into the state.
    pub unbounded_clock: Option<SiteId>,
    /// Gets the statements that begin.
    pub trail: Option<Trail>,
}

impl<'p> Steps<'p> {
    pub fn new(relevance: Rc<Relevance<'p>>, atoms: Vec<Condition>, watches_data: bool) -> Self {
        Self {
            relevance,
            atoms,
            watches_data,
            letter_at_start: 0,
            has_begun_statement: false,
            turns: 0,
            file_uses: 0,
            clock_reads: FxHashSet::default(),
            thresholds: FxHashMap::default(),
            is_cut: false,
            unbounded_clock: None,
            trail: None,
        }
    }

    pub fn letter(&self, controller: &Controller) -> Letter {
        self.atoms.iter().rev().fold(0, |letter, atom| letter << 1 | Letter::from(atom.holds(controller)))
    }

    pub fn begin(&mut self, controller: &Controller, letter: Letter) {
        (self.letter_at_start, self.has_begun_statement, self.turns, self.is_cut) = (letter, false, 0, false);
        self.file_uses = controller.host.home.uses() + controller.host.sockets.uses();
    }

    fn note_clock_read(&mut self, controller: &mut Controller, call: Position, is_stopwatch: bool) {
        if !self.clock_reads.insert((call, is_stopwatch)) || !self.relevance.is_reading_relevant(call) {
            return;
        }
        let (site, exploration) = (controller.site(), controller.exploration());
        exploration.is_refined.set(true);
        if let Some(comparisons) = is_stopwatch.then(|| self.relevance.comparisons_of(call)).flatten() {
            self.thresholds.extend(comparisons);
            exploration.stopwatch_horizon.get_or_insert(BEYOND_THRESHOLD);
            return;
        }
        self.unbounded_clock.get_or_insert(site);
        if is_stopwatch {
            exploration.stopwatch_horizon = Some(Duration::MAX);
        } else {
            exploration.absolute_time_matters = true;
        }
    }
}

fn pause_if(condition: bool) -> Flow {
    if condition { Flow::Pause } else { Flow::Go }
}

impl Monitor for Steps<'_> {
    fn statement(&mut self, controller: &mut Controller, code: &Code<'_>, stack: &Stack) -> Flow {
        if self.watches_data {
            controller.test_rules();
        }
        let is_shared = controller.live_tasks().len() > 1 || code.compiled.program.interrupt_hook.is_some();
        let ends_step = self.has_begun_statement && is_shared
            || self.watches_data && self.letter(controller) != self.letter_at_start;
        if !ends_step {
            self.resumed_statement(controller, stack);
        }
        pause_if(ends_step)
    }

    fn resumed_statement(&mut self, controller: &Controller, stack: &Stack) {
        self.has_begun_statement = true;
        self.trail.iter().for_each(|trail| trail.add_statement(controller, stack.site()));
    }

    fn native(&mut self, controller: &mut Controller, call: Position) -> Flow {
        if std::mem::take(&mut controller.exploration().has_read_stopwatch) {
            self.note_clock_read(controller, call, true);
        }
        if std::mem::take(&mut controller.exploration().has_read_time) {
            self.note_clock_read(controller, call, false);
        }
        if controller.host.home.uses() + controller.host.sockets.uses() != self.file_uses {
            let place = controller.image.place(controller.site()).unwrap_or_default();
            controller.exploration().cut(format!("{place} uses a file or a socket, which cannot be modelled"));
        }
        if std::mem::take(&mut controller.exploration().is_cut) {
            self.is_cut = true;
            return Flow::Pause;
        }
        let is_about_to_wait = controller.task(controller.current_task()).waiting.is_some();
        let was_seen = controller.exploration().has_read_input() || self.letter(controller) != self.letter_at_start;
        pause_if(was_seen && !is_about_to_wait)
    }

    fn poll(&mut self) -> Flow {
        self.turns += 1;
        pause_if(self.turns >= QUIET_TURNS)
    }

    #[inline]
    fn comparison(&mut self, controller: &mut Controller, at: Position, left: f64, right: f64) {
        let Some(&reading_is_left) = self.thresholds.get(&at) else { return };
        let needed = span(if reading_is_left { right } else { left }).saturating_add(BEYOND_THRESHOLD);
        let exploration = controller.exploration();
        if exploration.stopwatch_horizon < Some(needed) {
            exploration.stopwatch_horizon = Some(needed);
            exploration.is_refined.set(true);
        }
    }
}
