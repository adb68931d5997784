//! What a program asks of an arm: one move, with its shape, its speed and the way it ends.
//!
//! A limit that does not apply is infinite, which is what the defaults are.

use crate::{AxisSet, Joints, MotionError, Pose, Posture, Seconds};

const NO_LIMIT: f64 = f64::INFINITY;

/// A move from the end of the previous one.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub shape: Shape,
    pub frames: Frames,
    pub speed: Speed,
    pub acceleration: Acceleration,
    pub end: End,
    /// How long the arm stays at a stop point after it has settled.
    pub dwell: Seconds,
    /// The tool and what it holds.
    pub payload_kg: f64,
}

impl Move {
    /// As fast as the robot can, with no tool, to a stop.
    pub fn new(shape: Shape) -> Move {
        Move {
            shape,
            frames: Frames::default(),
            speed: Speed::default(),
            acceleration: Acceleration::default(),
            end: End::Stop,
            dwell: 0.0,
            payload_kg: 0.0,
        }
    }

    pub(crate) fn check(&self) -> Result<(), MotionError> {
        // Below this, times leave the range in which a clock can count them.
        const SMALLEST: f64 = 1e-9;
        let require = |holds: bool, what| if holds { Ok(()) } else { Err(MotionError::BadValue(what)) };
        let positive = |values: &[f64]| values.iter().all(|&value| value >= SMALLEST);
        let (speed, rates) = (&self.speed, &self.acceleration);
        let speeds = [speed.path_mm_s, speed.rotation_deg_s, speed.external_mm_s, speed.external_deg_s];
        require(positive(&speeds) && positive(&[speed.axis_share]), "speed")?;
        require(speed.duration.is_none_or(|time| (0.0..1e9).contains(&time)), "time of the move")?;
        let shares = [rates.axis_share, rates.braking_share, rates.ramp_share];
        require(positive(&[rates.path_mm_s2, rates.braking_mm_s2]) && positive(&shares), "acceleration")?;
        require((0.0..1e9).contains(&self.dwell), "time at the stop point")?;
        require((0.0..1e9).contains(&self.payload_kg), "load")?;
        let is_near = |frame: &Pose| frame.position.length_squared() < 1e18 && frame.rotation.is_finite();
        require(is_near(&self.frames.tool), "tool")?;
        require(is_near(&self.frames.object), "frame of the target")?;
        match self.end {
            End::Stop => Ok(()),
            End::Blend(zone) => require(zone.sizes().iter().all(|&size| size >= 0.0), "zone"),
            End::Through { max_mm_s: speed } | End::Flying { mm_s: speed } => require(speed >= 0.0, "end speed"),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// All axes start and arrive together. The path speed is that of the tool's centre.
    Joint(Joints),
    /// The tool's centre goes straight, and the tool turns about one axis.
    Line(Target),
    /// The tool's centre follows the circle through `via`.
    Circle { via: Pose, to: Target, orientation: CircleOrientation },
    /// A straight line in axis space. The path speed is measured along the axes in `measured`, or along all of them
    /// if those do not move.
    AxisLine { to: Joints, measured: AxisSet },
    /// An arc, a circle or a helix in axis space.
    AxisHelix { helix: Helix, measured: AxisSet },
}

impl Shape {
    pub fn line(pose: Pose) -> Shape {
        Shape::Line(Target::new(pose))
    }
}

/// The end of a line or a circle.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// The tool in the object frame.
    pub pose: Pose,
    /// The path decides the posture in which the arm arrives. If it is not this one, the move is refused.
    pub posture: Posture,
    /// Where the external axes go, at their own indices. `None` leaves them where they are.
    pub external: Option<Joints>,
    /// Lets the orientation stray, with the wrist axes moving evenly, where the wrist would otherwise flip.
    pub yielding_wrist: bool,
}

impl Target {
    pub fn new(pose: Pose) -> Target {
        Target { pose, posture: Posture::FREE, external: None, yielding_wrist: false }
    }
}

/// How the tool turns along a circle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum CircleOrientation {
    /// Evenly, as seen from a frame that follows the circle.
    #[default]
    PathFrame,
    /// Evenly, as seen from the object frame.
    ObjectFrame,
    /// Through the orientation of the circle point.
    ThroughVia,
}

/// The points `start + radial * (cos a - 1) + tangent * sin a + rise * a / sweep`, for `a` from 0 to the sweep.
#[derive(Clone, Copy, Debug)]
pub struct Helix {
    /// From the centre to the start.
    pub radial: Joints,
    /// The direction of travel at the start, at right angles to `radial` and as long.
    pub tangent: Joints,
    /// May be several turns.
    pub sweep_deg: f64,
    /// What the axes outside the circle's plane travel meanwhile.
    pub rise: Joints,
}

/// What a target's pose relates: a tool and the frame that the target is given in.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Frames {
    /// On the flange; or in the robot's base frame if it is stationary.
    pub tool: Pose,
    /// In the robot's base frame; or on the flange if the tool is stationary.
    pub object: Pose,
    pub stationary_tool: bool,
}

impl Frames {
    pub fn with_tool(tool: Pose) -> Frames {
        Frames { tool, ..Frames::default() }
    }

    /// Where the flange is when the tool is at `target`.
    pub fn flange(&self, target: &Pose) -> Pose {
        let reached = self.object * *target;
        if self.stationary_tool { self.tool * reached.inverse() } else { reached * self.tool.inverse() }
    }

    /// Where the tool is in the object frame when the flange is at `flange`.
    pub fn target(&self, flange: &Pose) -> Pose {
        if self.stationary_tool {
            (*flange * self.object).inverse() * self.tool
        } else {
            self.object.inverse() * *flange * self.tool
        }
    }
}

/// The slowest of these limits governs, with those of the robot's axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Speed {
    pub path_mm_s: f64,
    pub rotation_deg_s: f64,
    pub external_mm_s: f64,
    pub external_deg_s: f64,
    /// The part of each axis's top speed that may be used: 1 is all of it.
    pub axis_share: f64,
    /// Slows the move to take this long. That includes the ramps from and to rest if the path acceleration is given.
    pub duration: Option<Seconds>,
}

impl Speed {
    pub fn path(mm_s: f64) -> Speed {
        Speed { path_mm_s: mm_s, ..Speed::default() }
    }
}

impl Default for Speed {
    fn default() -> Speed {
        Speed {
            path_mm_s: NO_LIMIT,
            rotation_deg_s: NO_LIMIT,
            external_mm_s: NO_LIMIT,
            external_deg_s: NO_LIMIT,
            axis_share: 1.0,
            duration: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Acceleration {
    /// Along the path, when speeding up.
    pub path_mm_s2: f64,
    /// Along the path, when slowing down.
    pub braking_mm_s2: f64,
    /// The part of each axis's acceleration that may be used to speed up: 1 is all of it.
    pub axis_share: f64,
    pub braking_share: f64,
    /// Scales the rate at which acceleration builds up.
    pub ramp_share: f64,
    /// Rounds each ramp of the speed to an S that takes the same time, so the limits above are the ramp's mean.
    pub s_curve: bool,
}

impl Acceleration {
    pub fn path(mm_s2: f64) -> Acceleration {
        Acceleration { path_mm_s2: mm_s2, braking_mm_s2: mm_s2, ..Acceleration::default() }
    }
}

impl Default for Acceleration {
    fn default() -> Acceleration {
        Acceleration {
            path_mm_s2: NO_LIMIT,
            braking_mm_s2: NO_LIMIT,
            axis_share: 1.0,
            braking_share: 1.0,
            ramp_share: 1.0,
            s_curve: false,
        }
    }
}

/// How a move joins the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    /// The arm stops on the target and settles.
    Stop,
    /// The arm cuts the corner. If the next move has not come when it must brake, the target becomes a stop point.
    Blend(Zone),
    /// The axes pass exactly through the target and keep their path speed, whatever the angle to the next move.
    /// They brake to rest there as long as no next move is known.
    Through { max_mm_s: f64 },
    /// The axes arrive at this speed even if no next move is known. One that comes promptly takes the speed over.
    Flying { mm_s: f64 },
}

/// The size of a corner. It never takes more than half of either move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Zone {
    /// How far before the target the tool leaves its path.
    pub leave_mm: f64,
    /// How far after the target it joins the next.
    pub reach_mm: f64,
    /// The wider zone that a change in the way the tool turns may use.
    pub orientation_mm: f64,
    /// The most reorientation, and external axis travel, on either side of the target that the corner may take in.
    pub orientation_deg: f64,
    pub external_mm: f64,
    pub external_deg: f64,
    /// A short move on one side shrinks the other side too.
    pub symmetric: bool,
}

impl Zone {
    pub fn radius(mm: f64) -> Zone {
        Zone { symmetric: true, ..Zone::leave_and_reach(mm, mm) }
    }

    pub fn leave_and_reach(leave_mm: f64, reach_mm: f64) -> Zone {
        Zone {
            leave_mm,
            reach_mm,
            orientation_mm: 0.0,
            orientation_deg: NO_LIMIT,
            external_mm: NO_LIMIT,
            external_deg: NO_LIMIT,
            symmetric: false,
        }
    }

    fn sizes(&self) -> [f64; 6] {
        [self.leave_mm, self.reach_mm, self.orientation_mm, self.orientation_deg, self.external_mm, self.external_deg]
    }
}
