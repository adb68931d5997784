//! Plain axes, whose times are known in closed form.

use std::sync::Arc;

use taktc_motion::{Acceleration, Axis, AxisSet, End, Ending, Joints, Limit, Move, Planner, Robot, Shape, Speed, Zone};

use crate::wait;

fn planner() -> Planner {
    Planner::new(Arc::new(Robot::cartesian([Axis::IDEAL; 2])), Joints::ZERO)
}

/// At 100 mm/s and 500 mm/s², so that each ramp takes 0.2 s and 10 mm.
fn line(x: f64, end: End) -> Move {
    let shape = Shape::AxisLine { to: Joints::from_slice(&[x]), measured: AxisSet::ALL };
    Move { speed: Speed::path(100.0), acceleration: Acceleration::path(500.0), end, ..Move::new(shape) }
}

#[track_caller]
fn assert_near(value: f64, expected: f64) {
    assert!((value - expected).abs() < 1e-6, "{value} is not {expected}");
}

fn time_of(moves: &[Move]) -> f64 {
    let mut planner = planner();
    for order in moves {
        planner.push(order, 0).unwrap();
    }
    wait(&mut planner, Planner::idle_at)
}

#[test]
fn trapezoids_and_triangles() {
    assert_near(time_of(&[line(100.0, End::Stop)]), 1.2);
    assert_near(time_of(&[line(5.0, End::Stop)]), 0.2);
    assert_near(time_of(&[Move { dwell: 0.5, ..line(100.0, End::Stop) }, line(200.0, End::Stop)]), 2.9);
    let timed = Speed { duration: Some(3.0), ..Speed::default() };
    assert_near(time_of(&[Move { speed: timed, ..line(100.0, End::Stop) }]), 3.0);
}

#[test]
fn many_short_moves_take_as_long_as_one() {
    for end in [End::Blend(Zone::radius(1.0)), End::Through { max_mm_s: f64::INFINITY }] {
        let moves: Vec<Move> = (1..=200).map(|step| line(f64::from(step) / 2.0, end)).collect();
        assert_near(time_of(&moves), 1.2);
    }
}

#[test]
fn a_fly_by_point_without_a_successor_is_a_stop_point() {
    let mut planner = planner();
    planner.push(&line(100.0, End::Blend(Zone::radius(20.0))), 7).unwrap();
    wait(&mut planner, Planner::idle_at);
    let record = planner.take_record().unwrap();
    assert_eq!((record.tag, record.ending, record.limit), (7, Ending::NoSuccessor, Limit::ProgrammedSpeed));
    assert_near(record.end, 1.2);
    assert_near(record.stop_cost, 0.2);
    assert_near(planner.joints()[0], 100.0);
}

#[test]
fn a_stop_costs_what_passing_through_would_save() {
    for (mm_s, x) in [(100.0, 200.0), (40.0, 200.0), (150.0, 200.0), (100.0, 0.0)] {
        let next = Move { speed: Speed::path(mm_s), ..line(x, End::Stop) };
        let mut planner = planner();
        planner.push(&line(100.0, End::Stop), 0).unwrap();
        planner.push(&next, 0).unwrap();
        let stopping = wait(&mut planner, Planner::idle_at);
        let passing = time_of(&[line(100.0, End::Through { max_mm_s: x }), next]);
        let [first, second] = [(); 2].map(|()| planner.take_record().unwrap());
        assert_near(first.stop_cost_before(&second), stopping - passing);
    }
}

#[test]
fn a_held_arm_brakes_waits_and_goes_on() {
    let mut planner = planner();
    planner.push(&line(100.0, End::Stop), 0).unwrap();
    planner.advance(0.5);
    planner.hold(None);
    assert_near(wait(&mut planner, Planner::still_at), 0.7);
    assert_near(planner.joints()[0], 50.0);
    assert_eq!(planner.idle_at(), f64::INFINITY);
    planner.advance(2.0);
    planner.resume();
    assert_near(wait(&mut planner, Planner::idle_at), 2.7);
}

#[test]
fn a_cleared_path_ends_where_the_arm_stops() {
    let mut planner = planner();
    planner.push(&line(100.0, End::Stop), 0).unwrap();
    planner.push(&line(300.0, End::Stop), 0).unwrap();
    planner.advance(0.5);
    planner.clear(None);
    assert_near(wait(&mut planner, Planner::idle_at), 0.7);
    assert_near(planner.end_joints()[0], 50.0);
    assert_eq!(planner.take_record().map(|record| record.ending), Some(Ending::Abandoned));
    assert_eq!(planner.take_record(), None);
}

#[test]
fn a_path_that_was_put_aside_is_taken_up_where_it_was_left() {
    let mut planner = planner();
    planner.push(&line(100.0, End::Stop), 0).unwrap();
    planner.advance(0.5);
    planner.hold(None);
    wait(&mut planner, Planner::still_at);
    let rest = planner.put_aside();
    planner.push(&line(0.0, End::Stop), 0).unwrap();
    planner.push(&line(50.0, End::Stop), 0).unwrap();
    assert_near(wait(&mut planner, Planner::idle_at), 2.1);
    planner.take_up(rest);
    planner.resume();
    assert_near(wait(&mut planner, Planner::idle_at), 2.8);
    let records: Vec<_> = std::iter::from_fn(|| planner.take_record()).collect();
    assert_near(records.iter().map(|record| record.length_mm).sum(), 200.0);
    assert_near(records.iter().map(|record| record.end - record.start).sum(), 2.8);
}

#[test]
fn an_override_scales_the_speed_of_the_move_under_way() {
    let mut planner = planner();
    planner.push(&line(100.0, End::Stop), 0).unwrap();
    planner.advance(0.5);
    planner.set_override(0.5);
    // 7.5 mm to slow down, 50 mm at half the speed, and 2.5 mm to stop.
    assert_near(wait(&mut planner, Planner::idle_at), 0.5 + 0.1 + 1.0 + 0.1);
}
