//! Axes that belong to no arm for good: on a motion controller, any of them may move together from one command to the
//! next. An arm then serves as an interpolator, and these are what a trace or a debugger shows in place of its joints.

use std::hash::{Hash, Hasher};

use super::ArmId;
use crate::controller::Controller;
use crate::time::Time;

#[derive(Clone)]
pub struct SharedAxis {
    pub name: String,
    /// Which joint it is, of any arm that carries it.
    pub index: usize,
    pub carrier: Carrier,
}

#[derive(Clone, Copy)]
pub enum Carrier {
    None {
        position: f64,
    },
    /// The axis is at `offset + joint / scale`.
    Arm {
        arm: ArmId,
        scale: f64,
        offset: f64,
    },
}

impl SharedAxis {
    /// In millimetres or degrees. As for an arm, `time` may lie back as far as its planner lags.
    pub fn position_at(&self, controller: &Controller, time: Time) -> f64 {
        match self.carrier {
            Carrier::None { position } => position,
            Carrier::Arm { arm, scale, offset } => {
                offset + controller.arms()[arm.index()].planner.joints_at(time.seconds())[self.index] / scale
            }
        }
    }
}

#[derive(Clone, Default)]
struct SharedAxes(Vec<SharedAxis>);

impl Hash for SharedAxes {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        for axis in &self.0 {
            match axis.carrier {
                Carrier::None { position } => position.to_bits().hash(hasher),
                Carrier::Arm { arm, scale, offset } => (arm, scale.to_bits(), offset.to_bits()).hash(hasher),
            }
        }
    }
}

impl Controller {
    pub fn add_shared_axis(&mut self, axis: SharedAxis) {
        self.part::<SharedAxes>().0.push(axis);
    }

    pub fn shared_axes(&self) -> &[SharedAxis] {
        self.existing_part::<SharedAxes>().map_or(&[], |axes| &axes.0)
    }

    /// Call [`Self::update_arms`] first, so that observers have seen where the axis was until now.
    pub fn set_carrier(&mut self, axis: usize, carrier: Carrier) {
        self.part::<SharedAxes>().0[axis].carrier = carrier;
    }
}
