//! Sums over a stretch of the run, by source line and by routine.

use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::arm::motion::{Ending, Limit, MoveRecord};
use crate::image::{RoutineId, SignalId, SiteId};

/// Why no arm moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pause {
    #[default]
    Computing,
    FixedTime,
    Signal(SignalId),
    Condition,
    OtherTask,
    Socket,
    Operator,
    /// The arm was stopped on its path, or no task is left.
    Held,
}

/// How many times there were, in seconds, and their range.
#[derive(Clone, Copy, Debug, Default)]
pub struct Spread {
    pub count: u64,
    pub sum: f64,
    pub min: f64,
    pub max: f64,
}

impl Spread {
    pub fn add(&mut self, seconds: f64) {
        self.merge(&Self { count: 1, sum: seconds, min: seconds, max: seconds });
    }

    pub fn merge(&mut self, other: &Self) {
        if other.count > 0 {
            self.min = if self.count == 0 { other.min } else { self.min.min(other.min) };
            (self.count, self.sum, self.max) =
                (self.count + other.count, self.sum + other.sum, self.max.max(other.max));
        }
    }

    pub fn mean(&self) -> f64 {
        self.sum / self.count.max(1) as f64
    }
}

/// What one statement took, in seconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    pub site: SiteId,
    pub moving: f64,
    pub waiting: f64,
    pub computing: f64,
    pub pause: Pause,
    pub moves: u64,
    pub length_mm: f64,
    /// What limited its moves for most of their time, and its lead over the others (Boyer and Moore's vote).
    pub limit: Option<Limit>,
    lead: f64,
    pub stops: u64,
    pub stop_cost: f64,
    /// Whether a fly-by point became a stop, because no move followed in time.
    pub stopped_short: bool,
}

impl Cost {
    pub fn of_move(site: SiteId, record: &MoveRecord, seconds: f64) -> Self {
        let stopped_short = record.ending == Ending::NoSuccessor;
        Self {
            site,
            moving: seconds,
            moves: 1,
            length_mm: record.length_mm,
            limit: Some(record.limit),
            lead: seconds,
            stops: (stopped_short || record.ending == Ending::StopPoint).into(),
            stop_cost: record.stop_cost,
            stopped_short,
            ..Self::default()
        }
    }

    /// Time in a move that has not ended.
    pub fn of_moving(site: SiteId, seconds: f64) -> Self {
        Self { site, moving: seconds, ..Self::default() }
    }

    /// Corrects what a stop point costs.
    pub fn of_stopping(site: SiteId, stop_cost: f64) -> Self {
        Self { site, stop_cost, ..Self::default() }
    }

    pub fn of_pause(site: SiteId, pause: Pause, seconds: f64) -> Self {
        let (computing, waiting) = if pause == Pause::Computing { (seconds, 0.0) } else { (0.0, seconds) };
        Self { site, computing, waiting, pause, ..Self::default() }
    }

    pub fn time(&self) -> f64 {
        self.moving + self.waiting + self.computing
    }

    pub fn merge(&mut self, other: &Self) {
        if other.waiting > 0.0 && self.waiting < other.waiting.max(1e-3) {
            self.pause = other.pause;
        }
        self.lead += if self.limit == other.limit { other.lead } else { -other.lead };
        if self.lead < 0.0 || self.limit.is_none() {
            (self.limit, self.lead) = (other.limit, self.lead.abs());
        }
        self.moving += other.moving;
        self.waiting += other.waiting;
        self.computing += other.computing;
        self.moves += other.moves;
        self.length_mm += other.length_mm;
        self.stops += other.stops;
        self.stop_cost += other.stop_cost;
        self.stopped_short |= other.stopped_short;
    }
}

/// The finished calls of one routine.
#[derive(Clone, Copy, Debug, Default)]
pub struct Calls {
    pub times: Spread,
    /// Without the calls that lie inside another of the same routine.
    pub total: f64,
}

impl Calls {
    pub fn merge(&mut self, other: &Self) {
        self.times.merge(&other.times);
        self.total += other.total;
    }
}

#[derive(Default)]
pub struct Tally {
    /// These three add up to the length of the stretch. The costs add up to more where arms move at the same time.
    pub moving: Duration,
    pub waiting: Duration,
    pub computing: Duration,
    /// In the order in which the statements first took time.
    pub costs: Vec<Cost>,
    positions: FxHashMap<SiteId, u32>,
    pub calls: FxHashMap<RoutineId, Calls>,
}

impl Tally {
    pub fn total(&self) -> Duration {
        self.moving + self.waiting + self.computing
    }

    pub fn add(&mut self, cost: &Cost) {
        let position = *self.positions.entry(cost.site).or_insert(self.costs.len() as u32);
        match self.costs.get_mut(position as usize) {
            Some(known) => known.merge(cost),
            None => self.costs.push(*cost),
        }
    }

    pub fn add_pause(&mut self, site: SiteId, pause: Pause, length: Duration) {
        *if pause == Pause::Computing { &mut self.computing } else { &mut self.waiting } += length;
        self.add(&Cost::of_pause(site, pause, length.as_secs_f64()));
    }

    /// Takes over all that `other` holds, and leaves it empty.
    pub fn absorb(&mut self, other: &mut Self) {
        self.moving += std::mem::take(&mut other.moving);
        self.waiting += std::mem::take(&mut other.waiting);
        self.computing += std::mem::take(&mut other.computing);
        if !other.costs.is_empty() {
            other.positions.clear();
            other.costs.drain(..).for_each(|cost| self.add(&cost));
        }
        if !other.calls.is_empty() {
            other.calls.drain().for_each(|(routine, calls)| self.calls.entry(routine).or_default().merge(&calls));
        }
    }
}
