//! The corner between two moves: its size and its shape.

use super::{Curve, Point, Span, TURN_MM};
use crate::{Joints, Robot, Zone};

/// The corner is a cubic Bézier curve between the edges of the zone. Its inner control points lie this part of the way
/// from the target to those edges; a parabola would have a third. Fitted to logged paths of an IRB 6640.
const CONTROL_POINT: f64 = 0.245;

pub(crate) struct Corner {
    pub span: Span,
    /// The fractions of the move before and of the move after that the corner replaces.
    pub leave: f64,
    pub reach: f64,
    /// How fast the two moves cover extent at the corner's ends, relative to their mean.
    pub pace: [f64; 2],
}

/// The fraction of `curve` that a zone takes which reaches `mm` along the tool's path. Each kind of motion has its own
/// zone size, and the one that gives the smallest fraction wins.
fn fraction(robot: &Robot, curve: &Curve, zone: &Zone, mm: f64) -> f64 {
    let (linear, rotary) = curve.external_travel(robot);
    let parts = [
        (mm, curve.length_mm),
        (zone.orientation_deg, curve.turn_deg),
        (zone.external_mm, linear),
        (zone.external_deg, rotary),
    ];
    // A size of zero for a motion that hardly happens must not close the zone.
    parts.into_iter().filter(|&(_, whole)| whole > 1e-3).fold(0.5, |least, (size, whole)| least.min(size / whole))
}

/// The most of `curve` that its corner can take, whatever move follows.
pub(crate) fn widest_leave(robot: &Robot, curve: &Curve, zone: &Zone) -> f64 {
    fraction(robot, curve, zone, zone.leave_mm.max(zone.orientation_mm))
}

impl Corner {
    /// `None` if the zone leaves no room for a corner.
    pub fn between(robot: &Robot, before: &Curve, after: &Curve, zone: &Zone) -> Option<Corner> {
        if before.is_empty() || after.is_empty() {
            return None;
        }
        let share = if zone.orientation_mm > zone.leave_mm { reorientation_share(before, after) } else { 0.0 };
        let widened = |mm: f64| if share > 0.0 { mm.max(mm + share * (zone.orientation_mm - mm)) } else { mm };
        let mut leave = fraction(robot, before, zone, widened(zone.leave_mm));
        let mut reach = fraction(robot, after, zone, widened(zone.reach_mm));
        if zone.symmetric {
            leave = leave.min(0.5 * after.extent / before.extent);
            reach = reach.min(0.5 * before.extent / after.extent);
        }
        if leave * before.extent < 1e-6 || reach * after.extent < 1e-6 {
            return None;
        }

        let start = before.point(1.0 - leave);
        let target = before.point(1.0);
        let travelled = Point::new(&Joints::ZERO, target.travel(), target.turn());
        let chord = after.point(reach) + travelled - start;
        let (first, last) = (before.tangent(1.0 - leave), after.tangent(reach));
        let pull = 3.0 * (1.0 - CONTROL_POINT);
        let span = Span::joining(&start, &chord, &(first * (pull * leave)), &(last * (pull * reach)));
        let pace = [before.measure.extent(&first) / before.extent, before.measure.extent(&last) / after.extent];
        Some(Corner { span, leave, reach, pace })
    }
}

/// How much of the change at the target is in the way the tool turns, rather than in the way it travels: 0 to 1.
/// The corner widens towards the orientation zone by that much.
fn reorientation_share(before: &Curve, after: &Curve) -> f64 {
    if before.turn_deg + after.turn_deg < 1e-3 {
        return 0.0;
    }
    let change = after.tangent(0.0) * (1.0 / after.extent) - before.tangent(1.0) * (1.0 / before.extent);
    let turn = TURN_MM * change.turn().length();
    turn / (turn + change.travel().length() + 1e-3)
}
