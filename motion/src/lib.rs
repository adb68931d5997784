//! The motion engine: where a robot is at any time, given the moves it was sent. It knows no robot language.
//!
//! Lengths are millimetres, angles degrees and times seconds throughout. Axes count from 0 here and from 1 in messages.
//!
//! | Layer | Job |
//! |---|---|
//! | [`Robot`], [`catalogue`] | A model file: geometry, axis limits, inertia. Plain axes come from [`Robot::cartesian`] |
//! | `kinematics` | [`Robot::forward`] and [`Robot::inverse`] for six-axis arms, SCARAs and Cartesian axes |
//! | `path` | Turns a [`Move`] of any [`Shape`] into cubic spans in joint space, and rounds the corners between moves |
//! | `timing` | Cuts spans into steps, each with its speed and acceleration limits and a trapezoidal profile |
//! | [`Planner`] | The queue of one arm: look-ahead, stops, overrides, position now, and a [`MoveRecord`] for each move |
//!
//! # Driving a planner
//!
//! A planner has its own clock. Bring it up to date with [`Planner::advance`], then command it or ask it:
//!
//! ```text
//! planner.advance(now);
//! let id = planner.push(&Move { speed: Speed::path(500.0), ..Move::new(Shape::line(target)) }, tag)?;
//! planner.ready_at(0.1)          // when a program should send the next move, for the arm not to slow down
//! planner.time_of(id.at(0.5))    // when the arm is halfway
//! planner.still_at()             // when it stands
//! planner.joints()               // where it is now
//! ```
//!
//! Those times hold for the plan as it stands, and are infinite while the arm is held short of the place. Ask again
//! on waking and after each command: the condition is met once the time is not after the planner's clock.
//!
//! A planner is `Clone`, allocates nothing per move once its queues have grown, and uses `libm` for every
//! transcendental function, so that each platform gives the same times.

mod error;
mod joints;
mod kinematics;
mod moves;
mod path;
mod planner;
mod pose;
mod robot;
mod timing;

pub use error::MotionError;
pub use glam::{DQuat, DVec3};
pub use joints::{AxisSet, Joints, MAX_AXES};
pub use kinematics::{Kinematics, Posture, Scara, Side, SixAxis};
pub use moves::{Acceleration, CircleOrientation, End, Frames, Helix, Move, Shape, Speed, Target, Zone};
pub use planner::{Ending, MoveId, MoveRecord, Planner, Progress};
pub use pose::{Pose, rotation_about, rotation_vector};
pub use robot::{Axis, AxisKind, Inertia, ModelError, Robot, Servo, catalogue};
pub use timing::Limit;

/// A time or a duration in seconds.
pub type Seconds = f64;
