//! Commands for single axes, in the axis's own unit: jogging, stopping and the search for a reference (6.6.16 ff.).

use taktc_motion::Joints;

use super::Machine;
use super::axes::Axes;
use super::geometry::{Course, NO_DISTANCE};
use super::order::{Order, Pace, UNSCALED};
use super::travel::{ENDLESS_SECONDS, Kind, STANDSTILL};
use crate::controller::Fault;
use crate::dialect::sympas::error::usable;
use crate::dialect::sympas::vocabulary::{Frame, Qualifier, Side, mode};

#[derive(Clone, Copy, PartialEq)]
pub enum Search {
    Reference,
    /// For the index mark at this position, if the encoder has marks.
    Index(Option<f64>),
}

impl Machine<'_> {
    /// A qualifier in millimetres or degrees.
    fn setting(&self, axis: usize, qualifier: Qualifier) -> Result<f64, Fault> {
        Ok(usable(qualifier.name(), self.board.axes[axis][qualifier])? * self.unit(axis))
    }

    fn single_order(&self, axis: usize, way: f64, pace: Pace) -> Order {
        let (axes, course) = (Axes::only(axis), Course::line(vec![(axis, way)], true));
        Order { site: self.controller.site(), axes, feed: axes, scale: UNSCALED, course, pace, mode: self.mode() }
    }

    fn go(&mut self, axis: usize, way: f64, pace: Pace, kind: Kind) {
        let order = self.single_order(axis, way, pace);
        // Only an interpolation is faulted for having no distance.
        if way.abs() >= NO_DISTANCE || self.velocity(axis).abs() > STANDSTILL {
            self.run(&order, kind);
        } else {
            self.release(order.axes);
        }
    }

    pub(super) fn jog(&mut self, axis: usize, value: f64, frame: Frame) -> Result<(), Fault> {
        let mut way = value * self.unit(axis);
        if frame == Frame::Absolute {
            way += self.origin(axis) - self.position(axis);
            if self.setup.axis(axis).unit.is_rotary() && self.has_mode(mode::SHORTEST_TURN) {
                way = libm::remainder(way, 360.0);
            }
        }
        let pace = Pace {
            velocity: self.setting(axis, Qualifier::JogVelocity)?,
            acceleration: self.setting(axis, Qualifier::JogAcceleration)?,
            target_velocity: self.setting(axis, Qualifier::JogTargetVelocity)?.abs(),
        };
        self.go(axis, way, pace, Kind::Jog);
        Ok(())
    }

    /// Brakes at `sdec`, or stops dead if that is zero.
    pub(super) fn stop_jog(&mut self, axis: usize) -> Result<(), Fault> {
        let acceleration = self.setting(axis, Qualifier::StopDeceleration)?;
        let mut velocity = Joints::ZERO;
        velocity[axis] = self.velocity(axis);
        let order =
            self.single_order(axis, 0.0, Pace { velocity: velocity[axis].abs(), acceleration, target_velocity: 0.0 });
        self.discard_spooled(order.axes);
        let index = self.open_travel(order.axes, Kind::Stop, UNSCALED);
        if !order.pace.is_zero() {
            self.push_braking(index, &order, &velocity, acceleration);
        }
        Ok(())
    }

    fn home_pace(&self, axis: usize) -> Result<Pace, Fault> {
        let velocity = self.setting(axis, Qualifier::HomeVelocity)?;
        Ok(Pace { velocity, acceleration: self.setting(axis, Qualifier::HomeAcceleration)?, target_velocity: 0.0 })
    }

    pub(super) fn find_reference(&mut self, axis: usize, side: Side) -> Result<(), Fault> {
        let pace = self.home_pace(axis)?;
        if self.board.wiring.references(axis).next().is_none() {
            let name = self.setup.axis_name(axis);
            self.controller.note(format!("the cell gives {name} no reference switch, so it is taken to stand on one"));
            self.board.axes[axis][Qualifier::LatchedPosition] = self.program_position(axis, self.position(axis));
            return self.stop_jog(axis);
        }
        let way = pace.velocity.max(1.0) * ENDLESS_SECONDS;
        self.go(axis, if side == Side::Left { -way } else { way }, pace, Kind::Search(Search::Reference));
        Ok(())
    }

    /// The search goes at most `distance`, whose sign is its direction (6.6.18).
    pub(super) fn find_index(&mut self, axis: usize, distance: f64) -> Result<(), Fault> {
        let (pace, direction) = (self.home_pace(axis)?, distance.signum());
        let next_mark = |every: f64| {
            let pitch = every * self.unit(axis);
            direction * pitch * ((direction * self.position(axis) + NO_DISTANCE) / pitch + 1.0).floor()
        };
        let mark = self.setup.axis(axis).index_every.map(next_mark);
        self.go(axis, distance * self.unit(axis), pace, Kind::Search(Search::Index(mark)));
        Ok(())
    }

    /// Ends each search that has found what it is for: the place is latched, and the axis brakes at `hac`.
    pub(super) fn end_searches(&mut self) {
        for index in 0..self.board.travels.len() {
            let travel = &self.board.travels[index];
            let Kind::Search(search) = travel.kind else { continue };
            let axis = travel.axes.first();
            let way_past = |mark| (self.real_position(axis) - mark) * travel.heading[axis];
            let is_on = |signal| self.controller.signal_value(signal) != 0.0;
            let (latch, found) = match search {
                Search::Reference if self.board.wiring.references(axis).any(is_on) => {
                    (Qualifier::LatchedPosition, self.latched_position(axis))
                }
                Search::Index(Some(mark)) if way_past(mark) > -NO_DISTANCE => (Qualifier::LatchedIndex, mark),
                _ => continue,
            };
            self.board.axes[axis][latch] = self.program_position(axis, found);
            self.stop_on_path(index, None);
        }
    }
}
