//! Whatever moves, as the trace and the page see it: each arm with its axes and its tool.

use std::collections::VecDeque;

use crate::arm::motion::{AxisKind, Joints, Kinematics, MoveId, Pose};
use crate::controller::{Controller, Event};
use crate::time::Time;

pub(super) struct Mechanism {
    pub name: String,
    /// The name and the unit of each axis.
    pub axes: Vec<(String, &'static str)>,
    pub kinematics: Kinematics,
    /// The axes that carry the whole robot, each with its direction.
    pub tracks: Vec<(usize, [f64; 3])>,
    /// The tool of the move that the arm is in, then each change of it among the queued moves.
    tools: VecDeque<(MoveId, Pose)>,
}

impl Mechanism {
    /// Not before its first move.
    pub fn has_tool(&self) -> bool {
        !self.tools.is_empty()
    }
}

/// Where a mechanism is at one moment.
pub(super) struct Sample {
    pub joints: Joints,
    /// In the robot's base frame.
    pub tool: Pose,
    pub speed_mm_s: f64,
}

/// By `ArmId`; or just one, where the arms only interpolate axes that they share.
pub(super) struct Mechanisms(pub Vec<Mechanism>);

impl Mechanisms {
    pub fn of(controller: &Controller) -> Self {
        let unit = |kind| if kind == AxisKind::Rotary { "deg" } else { "mm" };
        if !controller.shared_axes().is_empty() {
            let axes = controller.shared_axes().iter().zip(&controller.arms()[0].planner.robot().axes);
            let axes = axes.map(|(shared, axis)| (shared.name.clone(), unit(axis.kind))).collect();
            let (tracks, tools) = Default::default();
            return Self(vec![Mechanism {
                name: "axes".into(),
                axes,
                kinematics: Kinematics::Cartesian,
                tracks,
                tools,
            }]);
        }
        let arms = controller.arms().iter().map(|arm| {
            let robot = arm.planner.robot();
            let axes = robot.axes.iter().zip(1..).map(|(axis, number)| (format!("axis{number}"), unit(axis.kind)));
            let tracks = robot.axes.iter().enumerate().filter_map(|(index, axis)| Some((index, axis.carries_robot?)));
            let (name, kinematics) = (arm.name.clone(), robot.kinematics.clone());
            Mechanism { name, axes: axes.collect(), kinematics, tracks: tracks.collect(), tools: VecDeque::new() }
        });
        Self(arms.collect())
    }

    /// Follows the tools.
    pub fn observe(&mut self, event: Event<'_>) {
        match event {
            Event::MoveQueued { arm, id, tool } => {
                if let Some(Mechanism { tools, .. }) = self.0.get_mut(arm.index())
                    && tools.back().is_none_or(|(_, last)| *last != tool)
                {
                    tools.push_back((id, tool));
                }
            }
            Event::MoveEnded { arm, record } => {
                if let Some(Mechanism { tools, .. }) = self.0.get_mut(arm.index()) {
                    while tools.get(1).is_some_and(|(from, _)| *from <= record.id) {
                        tools.pop_front();
                    }
                }
            }
            _ => {}
        }
    }

    /// Where one is now. The planners are up to date while the clock is watched.
    pub fn sample(&self, controller: &Controller, index: usize) -> Sample {
        let now = controller.now().seconds();
        if !controller.shared_axes().is_empty() {
            let axes = controller.shared_axes().iter();
            let joints: Joints = axes.map(|axis| axis.position_at(controller, controller.now())).collect();
            let speeds = controller.arms().iter().map(|arm| arm.planner.path_speed_at(now));
            let speed_mm_s = speeds.map(|speed| speed * speed).sum::<f64>().sqrt();
            return Sample { joints, tool: controller.arms()[0].planner.robot().forward(&joints), speed_mm_s };
        }
        let (planner, tools) = (&controller.arms()[index].planner, &self.0[index].tools);
        let current = planner.current_move().map(|(id, _)| id);
        let tool = tools.iter().rfind(|(from, _)| Some(*from) <= current).or(tools.front());
        let joints = controller.arms()[index].joints_at(now);
        let tool = planner.robot().forward(&joints) * tool.map_or(Pose::IDENTITY, |(_, tool)| *tool);
        Sample { joints, tool, speed_mm_s: planner.path_speed_at(now) }
    }
}

/// When the last arm comes to stand, by the plans as they are. It is in the past if all stand.
pub(super) fn still_at(controller: &Controller) -> Time {
    Time::from_seconds(controller.arms().iter().map(|arm| arm.planner.still_at()).fold(0.0, f64::max))
}

/// The next multiple of `interval_ns`, if something moves until then.
pub(super) fn next_sample(controller: &Controller, interval_ns: u64) -> Time {
    let (now, still) = (controller.now(), still_at(controller));
    let to_next = std::time::Duration::from_nanos(interval_ns - now.nanoseconds() % interval_ns);
    if controller.arms().iter().any(|arm| arm.is_drifting()) {
        return now + to_next;
    }
    if still > now { still.min(now + to_next) } else { Time::NEVER }
}
