//! The changes that would shorten the cycle, each on a line and with the most that it can save.

use std::cmp::Reverse;

use serde::Serialize;

use super::record::{Pause, Purpose, Recording};
use super::summary::{Line, Place, Seconds};
use crate::arm::motion::Limit;
use crate::controller::Controller;
use crate::dialect::Dialect;

const MOST_ADVICE: usize = 8;
/// So that one kind does not crowd out the rest.
const MOST_OF_A_KIND: usize = 4;
/// A change that saves less of the cycle than this is not worth making.
const LEAST_SHARE: f64 = 0.005;
const LEAST_SAVING_S: f64 = 0.005;

/// In the order in which they are offered: first those that the process is least likely to notice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    NeedlessStop,
    MissedFlyBy,
    StopToSwitch,
    FixedWait,
    SlowSpeed,
    SmallZone,
    Computing,
}

#[derive(Serialize)]
pub struct Advice<'a> {
    pub kind: Kind,
    #[serde(flatten)]
    pub place: Place<'a>,
    pub saves_up_to_s: Seconds,
    pub text: String,
}

/// How to fly by a point, and how to switch an output on the way.
fn remedies(dialect: Dialect) -> (&'static str, &'static str) {
    match dialect {
        Dialect::Rapid => ("give it a zone such as z20 in place of fine", "use a zone with MoveLDO, MoveJDO or TriggL"),
        Dialect::Val3 => (
            "set blend, leave and reach in its mdesc, and drop a waitEndMove() after it",
            "blend it, and use open() or close(), or test getMoveId()",
        ),
        Dialect::Baps => {
            ("pass it with VIA in place of TO, under PROGR_SLOPE", "pass it with VIA, and use special function 1")
        }
        Dialect::Sympas => {
            ("spool it with the next move, and give it a target velocity", "spool the moves and the output")
        }
    }
}

pub fn give<'a>(controller: &Controller, recording: &Recording, lines: &[Line<'a>]) -> Vec<Advice<'a>> {
    let cycle = recording.book.tally.total().as_secs_f64() / recording.cycles();
    let mut all = Vec::new();
    for line in lines.iter().filter(|line| line.place.line > 0) {
        for (kind, saving, text) in
            [on_stop(controller, recording, line), on_pace(line), on_pause(line)].into_iter().flatten()
        {
            if saving >= (LEAST_SHARE * cycle).max(LEAST_SAVING_S) {
                all.push(Advice { kind, place: line.place, saves_up_to_s: Seconds(saving), text });
            }
        }
    }
    all.sort_by_key(|it| (it.kind, Reverse((it.saves_up_to_s.0 * 1e3).round() as u64), it.place.file, it.place.line));
    // Each kind's best comes before any kind's second best, when there is not room for all.
    let rank = |index: usize| index - all.partition_point(|other| other.kind < all[index].kind);
    let mut chosen: Vec<usize> = (0..all.len()).filter(|&index| rank(index) < MOST_OF_A_KIND).collect();
    chosen.sort_by_key(|&index| rank(index));
    chosen.truncate(MOST_ADVICE);
    all.into_iter().enumerate().filter(|(index, _)| chosen.contains(index)).map(|(_, advice)| advice).collect()
}

type Finding = Option<(Kind, f64, String)>;

fn on_stop(controller: &Controller, recording: &Recording, line: &Line<'_>) -> Finding {
    let (saving, purpose) = (line.motion.as_ref()?.stop_cost_s.0, recording.purposes.get(&line.cost.site)?);
    let (fly_by, switch) = remedies(controller.image.dialect);
    match *purpose {
        _ if line.cost.stopped_short => {
            let text = "This fly-by point becomes a stop, since the next move comes too late: \
                        move the waits and the computing that follow it to where the arm stands anyway.";
            Some((Kind::MissedFlyBy, saving, text.into()))
        }
        Purpose::Nothing => {
            Some((Kind::NeedlessStop, saving, format!("The arm stops here, yet nothing waits or switches: {fly_by}.")))
        }
        Purpose::Switches(signal) => {
            let name = &controller.signal(signal).name;
            Some((Kind::StopToSwitch, saving, format!("The arm stops here only to set {name}: {switch}.")))
        }
        Purpose::Waits => None,
    }
}

fn on_pace(line: &Line<'_>) -> Finding {
    // Twice the speed halves the time at full speed, but the ramps grow.
    let saving = (line.moving_s.0 - line.motion.as_ref()?.stop_cost_s.0) / 2.0;
    let (kind, text) = match line.cost.limit? {
        Limit::ProgrammedSpeed => {
            (Kind::SlowSpeed, "Its programmed speed limits this move: double it if the process allows.")
        }
        Limit::ReorientationSpeed => {
            (Kind::SlowSpeed, "Its reorientation speed limits this move: double that, or turn less.")
        }
        Limit::ExternalAxisSpeed => (Kind::SlowSpeed, "Its speed for external axes limits this move: double that."),
        Limit::ZoneSize => {
            (Kind::SmallZone, "The corners are too small to pass at speed: use a larger zone or fewer points.")
        }
        _ => return None,
    };
    Some((kind, saving, text.into()))
}

fn on_pause(line: &Line<'_>) -> Finding {
    if line.computing_s > line.waiting_s {
        let text = "The arm stands while this is computed: do it once, or during a move.";
        return Some((Kind::Computing, line.computing_s.0, text.into()));
    }
    let text = "This waits for a fixed time: shorten it, or wait for a sensor instead.";
    (line.cost.pause == Pause::FixedTime).then(|| (Kind::FixedWait, line.waiting_s.0, text.into()))
}
