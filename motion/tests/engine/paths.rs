//! Random paths of real arms.

use std::sync::{Arc, LazyLock};

use proptest::array::uniform6;
use proptest::collection::vec;
use proptest::prelude::*;
use taktc_motion::{
    CircleOrientation, DVec3, End, Frames, Joints, Move, Planner, Pose, Robot, Seconds, Shape, Speed, Target, Zone,
    catalogue,
};

use crate::{seeded, wait};

static ROBOTS: LazyLock<[Arc<Robot>; 4]> = LazyLock::new(|| {
    ["irb120", "irb6640-180-2.55", "tx2-60", "ts2-60"].map(|name| catalogue::find(name).unwrap().into())
});

const SAMPLE: Seconds = 0.004;
const FRAMES: Frames =
    Frames { tool: Pose::at(DVec3::new(0.0, 0.0, 100.0)), object: Pose::IDENTITY, stationary_tool: false };

#[derive(Clone, Debug)]
struct Leg {
    kind: u8,
    /// How far each axis goes, from -1 to 1, and the degrees that 1 stands for.
    change: [f64; 6],
    size: f64,
    mm_s: f64,
    zone_mm: Option<f64>,
}

fn legs() -> impl Strategy<Value = Vec<Leg>> {
    let size = prop_oneof![Just(0.0), 0.01..1.0, 1.0..30.0, 1.0..30.0];
    let leg = (0..3u8, uniform6(-1.0..1.0f64), size, 100.0..3000.0f64, proptest::option::weighted(0.7, 0.3..200.0f64));
    vec(leg.prop_map(|(kind, change, size, mm_s, zone_mm)| Leg { kind, change, size, mm_s, zone_mm }), 1..8)
}

/// The moves of these legs that the arm can make.
fn moves(robot: &Arc<Robot>, legs: &[Leg], speed_factor: f64) -> Vec<Move> {
    let mut planner = Planner::new(robot.clone(), robot.home);
    let order = |leg: &Leg, from: Joints| {
        let at = |part: f64, bow: f64| -> Joints {
            (0..robot.axes.len()).map(|axis| from[axis] + leg.size * (part * leg.change[axis] + bow)).collect()
        };
        let pose = |joints| FRAMES.target(&robot.forward(&joints));
        let shape = match leg.kind {
            0 => Shape::Joint(at(1.0, 0.0)),
            1 => Shape::line(pose(at(1.0, 0.0))),
            _ => {
                let (via, to) = (pose(at(0.5, 0.1)), Target::new(pose(at(1.0, 0.0))));
                Shape::Circle { via, to, orientation: CircleOrientation::ObjectFrame }
            }
        };
        let end = leg.zone_mm.map_or(End::Stop, |mm| End::Blend(Zone { orientation_mm: 1.5 * mm, ..Zone::radius(mm) }));
        Move { frames: FRAMES, speed: Speed::path(leg.mm_s * speed_factor), end, ..Move::new(shape) }
    };
    let made = legs.iter().filter_map(|leg| {
        let order = order(leg, *planner.end_joints());
        planner.push(&order, 0).ok().map(|_| order)
    });
    made.collect()
}

const ABSURD: [f64; 9] = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 0.0, -1.0, 1e-300, 1e-8, 1e12, 1e300];

fn spoil(order: &mut Move, field: u8, value: f64) {
    match (field, &mut order.shape) {
        (0, Shape::Joint(joints)) => joints[0] = value,
        (1, Shape::Circle { via, .. }) => via.position.y = value,
        (0 | 1, Shape::Line(to) | Shape::Circle { to, .. }) => to.pose.position.x = value,
        (2, _) => order.speed.path_mm_s = value,
        (3, _) => order.speed.rotation_deg_s = value,
        (4, _) => order.speed.duration = Some(value),
        (5, _) => order.end = End::Blend(Zone::radius(value)),
        (6, _) => order.end = End::Blend(Zone { orientation_mm: value, orientation_deg: value, ..Zone::radius(5.0) }),
        (7, _) => order.acceleration.path_mm_s2 = value,
        (8, _) => order.acceleration.axis_share = value,
        (9, _) => order.dwell = value,
        (10, _) => order.payload_kg = value,
        _ => order.frames.tool.position.z = value,
    }
}

fn queue(robot: &Arc<Robot>, moves: &[Move]) -> Planner {
    let mut planner = Planner::new(robot.clone(), robot.home);
    for order in moves {
        planner.push(order, 0).unwrap();
    }
    planner.finish_path();
    planner
}

/// Samples the arm until it is idle. `meddle` may command it before each sample.
fn follow(planner: &mut Planner, mut meddle: impl FnMut(&mut Planner, usize)) -> Vec<Joints> {
    let mut samples = vec![planner.joints()];
    while !planner.is_idle() {
        assert!(samples.len() < 100_000, "the path does not end");
        meddle(planner, samples.len());
        planner.advance(samples.len() as f64 * SAMPLE);
        samples.push(planner.joints());
    }
    samples
}

fn check_axes(robot: &Robot, samples: &[Joints]) -> Result<(), TestCaseError> {
    for (index, axis) in robot.axes.iter().enumerate() {
        let values: Vec<f64> = samples.iter().map(|joints| joints[index]).collect();
        let fault = |what: &str, value: f64| format!("{}: axis {} has the {what} {value}", robot.name, index + 1);
        for &value in &values {
            prop_assert!(
                axis.range[0] - 0.01 <= value && value <= axis.range[1] + 0.01,
                "{}",
                fault("position", value)
            );
        }
        for pair in values.windows(2) {
            let speed = (pair[1] - pair[0]).abs() / SAMPLE;
            prop_assert!(speed <= 1.02 * axis.speed, "{}", fault("speed", speed));
        }
        // A main axis can do about twice its stated acceleration with the arm folded, or when another helps it.
        let most = axis.acceleration * if index < 3 && robot.inertia.is_some() { 2.5 } else { 1.25 };
        for run in values.windows(9) {
            let acceleration = (run[0] - 2.0 * run[4] + run[8]).abs() / (4.0 * SAMPLE).powi(2);
            prop_assert!(acceleration <= most, "{}", fault("acceleration", acceleration));
        }
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn no_trajectory_passes_a_limit_or_jumps(robot in 0..4usize, legs in legs()) {
        let (robot, top_speed) = (&ROBOTS[robot], legs.iter().map(|leg| leg.mm_s).fold(0.0, f64::max));
        let mut planner = queue(robot, &moves(robot, &legs, 1.0));
        let (target, count) = (*planner.end_joints(), planner.queued());
        let samples = follow(&mut planner, |_, _| {});
        check_axes(robot, &samples)?;
        prop_assert!(samples[samples.len() - 1].largest_difference(&target).1 < 1e-3);
        let tool = |joints| FRAMES.target(&robot.forward(joints)).position;
        for pair in samples.windows(2) {
            prop_assert!(tool(&pair[0]).distance(tool(&pair[1])) / SAMPLE <= 1.05 * top_speed);
        }

        let records: Vec<_> = std::iter::from_fn(|| planner.take_record()).collect();
        prop_assert_eq!(records.len(), count);
        prop_assert!(records.iter().all(|record| record.start <= record.end));
        prop_assert!(records.windows(2).all(|pair| (pair[0].end - pair[1].start).abs() < 1e-9));
    }

    #[test]
    fn stops_and_overrides_keep_the_arm_within_its_limits(
        robot in 0..4usize,
        legs in legs(),
        commands in vec((1..200usize, 0..4u8), 1..6),
    ) {
        let robot = &ROBOTS[robot];
        let mut planner = queue(robot, &moves(robot, &legs, 1.0));
        let samples = follow(&mut planner, |planner, sample| {
            for &(at, command) in &commands {
                match command {
                    _ if sample == at + 60 => planner.resume(),
                    _ if sample != at => {}
                    0 => planner.hold(None),
                    1 => planner.clear(None),
                    2 => planner.set_override(0.3),
                    _ => planner.set_override(1.0),
                }
            }
        });
        check_axes(robot, &samples)?;
    }

    #[test]
    fn a_slower_speed_never_shortens_a_run(robot in 0..4usize, legs in legs(), factor in 0.1..1.0f64) {
        let robot = &ROBOTS[robot];
        let time = |factor| wait(&mut queue(robot, &moves(robot, &legs, factor)), Planner::idle_at);
        let (fast, slow) = (time(1.0), time(factor));
        prop_assert!(slow >= fast - 0.001, "{slow} s, and {fast} s at the higher speed");
    }

    #[test]
    fn an_absurd_value_is_refused_or_harmless(
        robot in 0..4usize,
        legs in legs(),
        field in 0..12u8,
        value in proptest::sample::select(ABSURD.to_vec()),
    ) {
        let robot = &ROBOTS[robot];
        let mut orders = moves(robot, &legs, 1.0);
        orders.iter_mut().step_by(2).for_each(|order| spoil(order, field, value));
        let mut planner = Planner::new(robot.clone(), robot.home);
        for order in &orders {
            let before = (*planner.end_joints(), planner.queued());
            if planner.push(order, 0).is_err() {
                prop_assert_eq!(before, (*planner.end_joints(), planner.queued()));
            }
        }
        wait(&mut planner, Planner::idle_at);
        prop_assert!(planner.joints().is_finite() && robot.check_limits(&planner.joints()).is_ok());
    }

    #[test]
    fn a_line_is_straight(robot in 0..4usize, legs in legs()) {
        let robot = &ROBOTS[robot];
        let line = moves(robot, &[Leg { kind: 1, zone_mm: None, mm_s: 50.0, ..legs[0] }], 1.0);
        let mut planner = queue(robot, &line);
        let tool = |joints: &Joints| FRAMES.target(&robot.forward(joints)).position;
        let (start, end) = (tool(&robot.home), tool(planner.end_joints()));
        for joints in follow(&mut planner, |_, _| {}) {
            let aside = (tool(&joints) - start).cross((end - start).normalize_or_zero()).length();
            prop_assert!(aside < 0.3, "{aside} mm off the line");
        }
    }
}
