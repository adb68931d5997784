//! Reads a model file. docs/robots.md describes the format.

use std::fmt;

use serde::Deserialize;

use super::{Axis, Inertia, Robot, Servo, scaling};
use crate::{Joints, Kinematics, MAX_AXES};

/// What is wrong with a model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ModelError {
    pub message: String,
    /// Where in the file's text, if it is at one place.
    pub offset: Option<usize>,
}

impl fmt::Display for ModelError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for ModelError {}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ModelFile {
    version: Option<u32>,
    title: Option<String>,
    #[serde(default)]
    vendor: String,
    #[serde(default)]
    measured: bool,
    payload_kg: Option<f64>,
    tool_speed_mm_s: Option<f64>,
    #[serde(default)]
    home: Vec<f64>,
    axes: Vec<Axis>,
    geometry: Kinematics,
    inertia: Option<Inertia>,
    servo: Option<Servo>,
}

fn require(holds: bool, message: impl FnOnce() -> String) -> Result<(), ModelError> {
    if holds { Ok(()) } else { Err(ModelError { message: message(), offset: None }) }
}

impl Robot {
    /// Reads a model file's text. What it leaves out is scaled from the arms whose dynamics are known.
    pub fn from_toml(name: &str, text: &str) -> Result<Robot, ModelError> {
        let file: ModelFile = toml::from_str(text).map_err(|error| ModelError {
            message: error.message().to_owned(),
            offset: error.span().map(|span| span.start),
        })?;
        require(file.version.is_none_or(|version| version == 1), || {
            "this taktc reads model files of `version = 1`".into()
        })?;
        require(file.home.len() <= file.axes.len(), || "`home` has more values than there are axes".to_owned())?;
        let mut robot = Robot {
            name: name.to_owned(),
            title: file.title.unwrap_or_else(|| name.to_owned()),
            vendor: file.vendor.to_lowercase(),
            measured: file.measured,
            kinematics: file.geometry,
            axes: file.axes,
            home: Joints::from_slice(&file.home),
            rated_payload_kg: file.payload_kg.unwrap_or(f64::INFINITY),
            max_tool_speed_mm_s: file.tool_speed_mm_s.unwrap_or(f64::INFINITY),
            inertia: file.inertia,
            servo: file.servo.unwrap_or_default(),
        };
        robot.validate()?;
        if robot.kinematics != Kinematics::Cartesian {
            scaling::complete(&mut robot);
            robot.servo = file.servo.unwrap_or(scaling::SERVO);
        }
        Ok(robot)
    }

    /// Adds external axes after those that the robot has. Each starts at the point of its range nearest to zero.
    pub fn with_external_axes(mut self, axes: &[Axis]) -> Result<Robot, ModelError> {
        for axis in axes {
            if let Some(home) = self.home.get_mut(self.axes.len()) {
                *home = 0f64.max(axis.range[0]).min(axis.range[1]);
            }
            self.axes.push(*axis);
        }
        self.validate().map(|()| self)
    }

    fn validate(&self) -> Result<(), ModelError> {
        let (count, needed) = (self.axes.len(), self.arm_axes().max(1));
        require((needed..=MAX_AXES).contains(&count), || {
            format!("this kind of robot has {needed} to {MAX_AXES} axes, external ones included, but {count} are given")
        })?;
        self.validate_geometry()?;
        for (index, axis) in self.axes.iter().enumerate() {
            let fault = |what: &str| format!("axis {} needs {what}", index + 1);
            let own = index < self.arm_axes();
            require(axis.range[0] <= axis.range[1], || fault("a `range` that starts with its lower end"))?;
            require(axis.speed >= 1e-3, || fault("a `speed` above zero"))?;
            require(axis.acceleration >= 1e-3, || fault("an `acceleration` above zero"))?;
            require(!own || self.kinematics == Kinematics::Cartesian || axis.speed.is_finite(), || fault("a `speed`"))?;
            let direction = |along: [f64; 3]| !own && (glam::DVec3::from_array(along).length() - 1.0).abs() < 1e-3;
            require(axis.carries_robot.is_none_or(direction), || {
                fault("to be an external axis, and `carries_robot` a direction of length 1")
            })?;
        }
        require(self.home.is_finite() && self.check_limits(&self.home).is_ok(), || {
            "`home` must lie within the range of each axis".to_owned()
        })?;
        require(self.rated_payload_kg >= 1e-3, || "`payload_kg` must be above zero".to_owned())?;
        require(self.max_tool_speed_mm_s >= 1e-3, || "`tool_speed_mm_s` must be above zero".to_owned())?;
        let times = [self.servo.settle_s, self.servo.ramp_s, self.servo.corner_s, self.servo.start_s];
        require(times.iter().all(|time| (0.0..=10.0).contains(time)), || {
            "the times in `[servo]` must be between 0 and 10 s".to_owned()
        })?;
        require(self.inertia.is_none_or(|inertia| inertia.is_physical()), || {
            "the values in `[inertia]` must be above zero, with `gravity` below 1 and `gyration` at least `centre`"
                .into()
        })
    }

    fn validate_geometry(&self) -> Result<(), ModelError> {
        let (links, offsets) = match &self.kinematics {
            Kinematics::SixAxis(arm) => {
                ([arm.c2, arm.c3], [arm.a1, arm.a2, arm.b, arm.c1, arm.c4, arm.forearm_at_zero_deg])
            }
            Kinematics::Scara(arm) => (arm.links_mm, [arm.height_mm; 6]),
            Kinematics::Cartesian => return Ok(()),
        };
        let sound = links.iter().all(|link| (1.0..1e5).contains(link)) && offsets.iter().all(|size| size.abs() < 1e5);
        require(sound, || "the links in `[geometry]` must be between 1 mm and 100 m long".to_owned())
    }
}
