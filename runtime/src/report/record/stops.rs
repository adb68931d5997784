//! What the program does while the arm stands at each stop point, which tells whether it has to stand there.

use rustc_hash::FxHashMap;

use crate::arm::ArmId;
use crate::arm::motion::{Ending, MoveRecord};
use crate::image::{SignalId, SiteId};

/// A shorter rest is only the controller getting to the next move.
const SHORTEST_WAIT_S: f64 = 0.02;
/// An output that is set this long before the arm has settled, or after it has left, still belongs to the stop.
const SLACK_S: f64 = 0.005;

/// Ordered by how good a reason it is to stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Purpose {
    Nothing,
    Switches(SignalId),
    Waits,
}

struct Stop {
    site: SiteId,
    record: MoveRecord,
    first_output: Option<(f64, SignalId)>,
}

#[derive(Default)]
pub struct Stops {
    /// The best reason that each stop point ever had. One after which the arm never moved again is not here.
    pub purposes: FxHashMap<SiteId, Purpose>,
    /// By arm.
    current: Vec<Option<Stop>>,
    last_output: Option<(f64, SignalId)>,
}

impl Stops {
    pub fn output_changed(&mut self, now_s: f64, signal: SignalId) {
        self.last_output = Some((now_s, signal));
        for stop in self.current.iter_mut().flatten() {
            stop.first_output.get_or_insert((now_s, signal));
        }
    }

    /// Returns the stop point that the move set out from, and how much more that cost than its own record said.
    pub fn move_ended(&mut self, arm: ArmId, site: SiteId, record: &MoveRecord) -> Option<(SiteId, f64)> {
        if self.current.len() <= arm.index() {
            self.current.resize_with(arm.index() + 1, || None);
        }
        let first_output = self.last_output.filter(|(time, _)| *time >= record.end - SLACK_S);
        let stops = matches!(record.ending, Ending::StopPoint | Ending::NoSuccessor);
        let next = stops.then_some(Stop { site, record: *record, first_output });
        let stop = std::mem::replace(&mut self.current[arm.index()], next)?;
        let purpose = match stop.first_output {
            // A move that began before the last one ended is another axis's, and tells nothing.
            _ if record.start < stop.record.end - SLACK_S => return None,
            _ if record.start - stop.record.end >= SHORTEST_WAIT_S => Purpose::Waits,
            Some((time, signal)) if time <= record.start + SLACK_S => Purpose::Switches(signal),
            _ => Purpose::Nothing,
        };
        let known = self.purposes.entry(stop.site).or_insert(purpose);
        *known = purpose.max(*known);
        Some((stop.site, stop.record.stop_cost_before(record) - stop.record.stop_cost))
    }
}
