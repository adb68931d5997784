//! Where the arm is, and from joints to points and back (manual 9.2, 9.6 and 9.7).

use taktc_motion::{AxisKind, Joints, Kinematics, Pose, Posture, Robot, Side};

use super::{ARM, alter, robot_of, unit_mm};
use crate::controller::{Controller, Fault};
use crate::data::Place;
use crate::dialect::val3::data::fathers;
use crate::dialect::val3::numbers::count_within;
use crate::dialect::val3::types::Type;
use crate::dialect::val3::values::{Config, Frame, Joint, Point, Str, Tool, Trsf, text};
use crate::dialect::val3::{errors, geometry, library};
use crate::native::{Native, Ref};

pub(in crate::dialect::val3) const NATIVES: &[Native] = crate::natives![
    here,
    here_joint,
    joint_to_point,
    point_to_joint,
    config_of,
    is_in_range,
    is_settled,
    get_speed,
    get_joint_force,
    get_joint_reference,
    joints_equal,
    joints_less,
];

/// Joint positions that differ by less are equal (manual 9.2.2).
const JOINT_PRECISION: f64 = 1e-4;
/// How near the arm must be for `at(TARGET)`.
const AT_MM: f64 = 0.1;
const AT_DEG: f64 = 0.1;

// The words of each field of a configuration, in the order of `Type::words`.
const SAME: u32 = 0;
const POSITIVE: u32 = 2;
const NEGATIVE: u32 = 3;

fn is_scara(robot: &Robot) -> bool {
    matches!(robot.kinematics, Kinematics::Scara(_))
}

fn opposite(side: Side) -> Side {
    if side == Side::Positive { Side::Negative } else { Side::Positive }
}

/// What a configuration asks for. `same` refers to `from`, and is free without it.
pub(super) fn posture(robot: &Robot, config: Config, from: Option<&Joints>) -> Posture {
    let present = from.map_or(Posture::FREE, |joints| robot.posture(joints));
    let side = |word, present: Option<Side>| match word {
        SAME => present,
        POSITIVE => Some(Side::Positive),
        NEGATIVE => Some(Side::Negative),
        _ => None,
    };
    if is_scara(robot) {
        // Its "shoulder" is the engine's elbow, and `lefty` is the negative side (manual 9.7.5).
        return Posture { elbow: side(config.shoulder, present.elbow.map(opposite)).map(opposite), ..Posture::FREE };
    }
    Posture {
        shoulder: side(config.shoulder, present.shoulder),
        elbow: side(config.elbow, present.elbow),
        wrist: side(config.wrist, present.wrist),
        quadrants: None,
    }
}

fn config(robot: &Robot, joints: &Joints) -> Config {
    let word = |side: Option<Side>| side.map_or(SAME, |side| if side == Side::Positive { POSITIVE } else { NEGATIVE });
    let Posture { shoulder, elbow, wrist, .. } = robot.posture(joints);
    if is_scara(robot) {
        return Config { shoulder: word(elbow.map(opposite)), ..Config::default() };
    }
    Config { shoulder: word(shoulder), elbow: word(elbow), wrist: word(wrist) }
}

/// The engine's unit in the application's, for each axis of the arm.
fn axis_units(controller: &Controller) -> impl Iterator<Item = f64> {
    let (robot, unit) = (robot_of(controller), unit_mm(controller));
    robot.axes[..robot.arm_axes()].iter().map(move |axis| if axis.kind == AxisKind::Linear { unit } else { 1.0 })
}

pub(super) fn joints(controller: &Controller, joint: Joint) -> Result<Joints, Fault> {
    let (robot, hints) = (robot_of(controller), &library::catalogue(controller).arm);
    let has_other_axes = joint.0.iter().skip(robot.arm_axes()).any(|&position| position != 0.0);
    if has_other_axes || hints.is_scara && !is_scara(robot) {
        let message = format!("the joint position is not for {}, which has {} axes", robot.name, robot.arm_axes());
        return Err(errors::KINEMATICS.fault(message).help("choose another robot with --robot"));
    }
    Ok(joint.0.iter().zip(axis_units(controller)).map(|(position, unit)| position * unit).collect())
}

pub(super) fn joint(controller: &Controller, joints: &Joints) -> Joint {
    let mut joint = Joint::default();
    joint.0.iter_mut().zip(joints.iter().zip(axis_units(controller))).for_each(|(to, (from, unit))| *to = from / unit);
    joint
}

pub(super) fn scaled(pose: Pose, factor: f64) -> Pose {
    Pose::new(pose.position * factor, pose.rotation)
}

/// In millimetres, in `world`.
pub(super) fn pose(controller: &Controller, point: &Point) -> Result<Pose, Fault> {
    Ok(scaled(geometry::locate(controller, point)?, unit_mm(controller)))
}

pub(super) fn frame_pose(controller: &Controller, frame: Frame) -> Result<Pose, Fault> {
    Ok(scaled(fathers::resolve(controller, frame, Type::Frame)?, unit_mm(controller)))
}

/// In millimetres, on the flange.
pub(super) fn tool_pose(controller: &Controller, tool: &Tool) -> Result<Pose, Fault> {
    Ok(scaled(fathers::resolve(controller, Frame::new(tool.trsf, tool.father), Type::Tool)?, unit_mm(controller)))
}

fn present_joints(controller: &mut Controller) -> Joints {
    let nominal = controller.read_joints(ARM);
    alter::altered(controller, nominal)
}

fn here_joint(controller: &mut Controller, result: Ref<Joint>) {
    let joints = present_joints(controller);
    result.set(joint(controller, &joints));
}

fn point_at(controller: &mut Controller, tool: Ref<Tool>, frame: Ref<Frame>, joints: &Joints) -> Result<Point, Fault> {
    let in_world = robot_of(controller).forward(joints) * tool_pose(controller, &tool.get())?;
    let trsf = Trsf::of(scaled(frame_pose(controller, frame.get())?.inverse() * in_world, 1.0 / unit_mm(controller)));
    Ok(Point {
        trsf,
        config: config(robot_of(controller), joints),
        father: fathers::father_at(controller, frame.address()),
    })
}

fn here(controller: &mut Controller, tool: Ref<Tool>, frame: Ref<Frame>, result: Ref<Point>) -> Result<(), Fault> {
    let joints = present_joints(controller);
    point_at(controller, tool, frame, &joints).map(|point| result.set(point))
}

fn joint_to_point(
    controller: &mut Controller,
    tool: Ref<Tool>,
    frame: Ref<Frame>,
    at: Ref<Joint>,
    result: Ref<Point>,
) -> Result<(), Fault> {
    controller.arm(ARM);
    point_at(controller, tool, frame, &joints(controller, at.get())?).map(|point| result.set(point))
}

fn point_to_joint(
    controller: &mut Controller,
    tool: Ref<Tool>,
    near: Ref<Joint>,
    point: Ref<Point>,
    result: Ref<Joint>,
) -> Result<bool, Fault> {
    controller.arm(ARM);
    let (robot, near, point) = (robot_of(controller), joints(controller, near.get())?, point.get());
    let flange = pose(controller, &point)? * tool_pose(controller, &tool.get())?.inverse();
    let solution = robot.inverse(&flange, &near, &posture(robot, point.config, Some(&near)));
    Ok(solution.map(|joints| result.set(joint(controller, &joints))).is_ok())
}

fn config_of(controller: &mut Controller, at: Ref<Joint>, result: Ref<Config>) -> Result<(), Fault> {
    joints(controller, at.get()).map(|joints| result.set(config(robot_of(controller), &joints)))
}

fn is_in_range(controller: &mut Controller, at: Ref<Joint>) -> Result<bool, Fault> {
    controller.arm(ARM);
    joints(controller, at.get()).map(|joints| joints.is_finite() && robot_of(controller).check_limits(&joints).is_ok())
}

fn is_settled(controller: &mut Controller) -> bool {
    controller.read_joints(ARM);
    let planner = controller.arm(ARM);
    planner.still_at() <= planner.now() && !alter::is_moving(controller)
}

fn get_speed(controller: &mut Controller, tool: Ref<Tool>) -> Result<f64, Fault> {
    const MOMENT_S: f64 = 1e-5;
    let (tool, joints, speeds) =
        (tool_pose(controller, &tool.get())?, controller.read_joints(ARM), controller.arm(ARM).axis_speeds());
    let later: Joints = joints.iter().zip(speeds.iter()).map(|(position, speed)| position + speed * MOMENT_S).collect();
    let [from, to] = [joints, later].map(|joints| (robot_of(controller).forward(&joints) * tool).position);
    Ok(from.distance(to) / MOMENT_S / unit_mm(controller))
}

fn get_joint_force(controller: &mut Controller, forces: Ref<f64>, length: i64) -> Result<(), Fault> {
    forces.array(count_within(robot_of(controller).arm_axes() as f64, length)?).iter().for_each(|force| force.set(0.0));
    Ok(())
}

/// Each safety reference is where the arm stands at the start.
fn get_joint_reference(controller: &mut Controller, name: Ref<Str>, result: Ref<Joint>) -> Result<(), Fault> {
    if !["safeReference1", "safeReference2", "brakeTest"].contains(&&*text(name)) {
        return Err(errors::ARGUMENT.fault(format!("the arm has no reference \"{}\"", text(name))));
    }
    result.set(joint(controller, &robot_of(controller).home));
    Ok(())
}

fn joints_equal(first: Ref<Joint>, second: Ref<Joint>) -> bool {
    first.get().0.iter().zip(second.get().0).all(|(first, second)| (first - second).abs() < JOINT_PRECISION)
}

fn joints_less(controller: &mut Controller, first: Ref<Joint>, second: Ref<Joint>) -> bool {
    let declared = if library::catalogue(controller).arm.is_scara { 4 } else { 6 };
    let axes = controller.arms().first().map_or(declared, |arm| arm.planner.robot().arm_axes());
    first.get().0.iter().zip(second.get().0).take(axes).all(|(first, second)| *first < second)
}

/// A point is reached when the flange or one of the application's tools is on it.
pub fn is_at(controller: &Controller, place: &Place) -> Option<bool> {
    let ty =
        Type::named(&controller.image.types[place.ty].name).filter(|ty| matches!(ty, Type::Point | Type::Joint))?;
    let (Some(address), false) = (place.address(controller.memory.base()), controller.arms().is_empty()) else {
        return Some(false);
    };
    let station = controller.arm_station(ARM);
    if ty == Type::Joint {
        return Some(
            joints(controller, address.get()).is_ok_and(|target| target.largest_difference(&station).1 <= AT_DEG),
        );
    }
    let Ok(target) = pose(controller, &address.get()) else { return Some(false) };
    let globals = library::instances(controller).iter().flat_map(|instance| &instance.globals);
    let tools = globals.filter(|global| global.container.ty == Type::Tool);
    let tools = tools.flat_map(|global| global.container.elements(library::catalogue(controller)).1);
    let tools = tools.filter_map(|(_, tool)| tool_pose(controller, &tool.get()).ok()).chain([Pose::IDENTITY]);
    let flange = robot_of(controller).forward(&station);
    let mut reached = tools.map(|tool| flange * tool);
    Some(reached.any(|pose| pose.position.distance(target.position) <= AT_MM && pose.angle_to_deg(&target) <= AT_DEG))
}
