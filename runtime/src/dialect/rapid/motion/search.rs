//! `SearchL` and its kin: a move during which a signal or a persistent flag is watched.

use std::hash::{Hash, Hasher};
use std::time::Duration;

use taktc_motion::{Joints, MoveId};

use super::data::{JointTarget, RobTarget};
use super::unit::UnitId;
use super::{moves, position};
use crate::controller::{Awaited, Controller, Fault};
use crate::dialect::rapid::error;
use crate::dialect::rapid::types::Signal;
use crate::image::SignalId;
use crate::native::{Address, Native, Ref};

pub const NATIVES: &[Native] = crate::natives![begin_search, await_search, end_search];

/// How often a persistent flag is looked at: one cycle of the servo.
const FLAG_POLL: Duration = Duration::from_millis(4);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Source {
    Signal(SignalId),
    Flag(Address),
}

#[derive(Clone, Debug)]
pub struct Search {
    source: Source,
    /// The move that searches; the one before it may not be over.
    during: MoveId,
    /// The value that is a hit; `None` if each change is.
    wanted: Option<bool>,
    last_value: bool,
    stops: bool,
    /// Whether a second hit is an error.
    is_strict: bool,
    hits: u8,
    first_hit: Joints,
}

impl Hash for Search {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.source, self.last_value, self.hits, self.first_hit.map(f64::to_bits)).hash(hasher);
    }
}

fn read(controller: &mut Controller, source: Source) -> bool {
    match source {
        Source::Signal(signal) => controller.read_signal(signal) != 0.0,
        Source::Flag(flag) => flag.get::<u8>() != 0,
    }
}

/// To be called before the move is queued.
#[expect(clippy::too_many_arguments, reason = "they are the instruction's")]
fn begin_search(
    controller: &mut Controller,
    stops: bool,
    is_strict: bool,
    signal: Option<Ref<Signal>>,
    flag: Option<Ref<u8>>,
    on_both_flanks: bool,
    on_fall: bool,
    on_high: bool,
    on_low: bool,
) -> Result<(), Fault> {
    let id = UnitId::own(controller)?;
    let source = match (signal, flag) {
        (Some(signal), _) => Source::Signal(signal.get().id()?),
        (None, Some(flag)) => Source::Flag(flag.address()),
        (None, None) => return Err(error::ERR_NOTPRES.fault("the search needs a signal or a persistent flag")),
    };
    let (last_value, wanted) = (read(controller, source), (!on_both_flanks).then_some(!on_fall && !on_low));
    if wanted == Some(last_value) && (on_high || on_low) {
        let code = if flag.is_some() { error::ERR_PERSSUPSEARCH } else { error::ERR_SIGSUPSEARCH };
        return Err(code.fault("what the search looks for is there before it starts"));
    }
    let arm = id.arm(controller);
    let during = controller.arm(arm).next_id();
    let search = Search { source, during, wanted, last_value, stops, is_strict, hits: 0, first_hit: Joints::ZERO };
    id.get(controller).search = Some(search);
    Ok(())
}

pub fn on_signal(controller: &mut Controller, signal: SignalId, _before: f64) {
    for id in UnitId::all(controller) {
        if id.get(controller).search.as_ref().is_some_and(|search| search.source == Source::Signal(signal)) {
            look(controller, id, controller.signal_value(signal) != 0.0);
        }
    }
}

fn look(controller: &mut Controller, id: UnitId, value: bool) {
    let arm = id.arm(controller);
    let planner = controller.arm(arm);
    let (progress, joints) = (planner.progress(), planner.joints());
    let Some(search) = &mut id.get(controller).search else { return };
    let has_changed = std::mem::replace(&mut search.last_value, value) != value;
    if !has_changed || search.wanted.is_some_and(|wanted| wanted != value) || progress < search.during.at(0.0) {
        return;
    }
    search.hits = search.hits.saturating_add(1);
    if search.hits == 1 {
        search.first_hit = joints;
        if search.stops {
            controller.clear_path(arm, None);
        }
    }
}

fn await_search(controller: &mut Controller) -> Result<bool, Fault> {
    let id = UnitId::own(controller)?;
    let Some(source @ Source::Flag(_)) = id.get(controller).search.as_ref().map(|search| search.source) else {
        return moves::await_move(controller);
    };
    let value = read(controller, source);
    look(controller, id, value);
    let (is_over, arm) = (moves::await_move(controller)?, id.arm(controller));
    if !is_over && !controller.arm(arm).is_held() {
        controller.wait_until(Awaited::Motion, controller.now() + FLAG_POLL);
    }
    Ok(is_over)
}

/// Stores where the hit was, in whichever of the two forms is asked for.
fn end_search(
    controller: &mut Controller,
    target: Option<Ref<RobTarget>>,
    joints: Option<Ref<JointTarget>>,
) -> Result<(), Fault> {
    let unit = UnitId::own(controller)?.get(controller);
    let (arm, frames, offsets) = (unit.arm, unit.frames, unit.external_offsets);
    let Some(mut search) = unit.search.take() else { return Ok(()) };
    if search.hits == 0 {
        if !matches!(search.source, Source::Signal(signal) if controller.assume(&[signal])) {
            let help = "set the signal during the move by a rule in the cell file, or pass --assume-inputs";
            return Err(error::ERR_WHLSEARCH.fault("the search came to its end without a hit").help(help));
        }
        search.first_hit = *controller.arm(arm).end_joints();
    }
    let robot = controller.arm(arm).robot();
    if let Some(target) = target {
        target.set(position::target_at(robot, &search.first_hit, &frames, &offsets));
    }
    if let Some(joints) = joints {
        joints.set(JointTarget::of(robot, &search.first_hit));
    }
    if search.is_strict && search.hits > 1 {
        return Err(error::ERR_WHLSEARCH.fault("the search had more than one hit"));
    }
    Ok(())
}
