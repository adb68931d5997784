//! The engine through its public interface: properties of random robots and paths, and times in closed form.

mod kinematics;
mod models;
mod paths;
mod profiles;

use proptest::test_runner::{Config, RngSeed};
use taktc_motion::{Joints, Planner, Robot, Seconds};

/// The same cases at each run.
fn seeded(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|text| text.parse().ok()).unwrap_or(cases);
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_global_rejects: 1 << 20,
        ..Config::default()
    }
}

/// Each axis at the given part of its range.
fn within_range(robot: &Robot, parts: &[f64]) -> Joints {
    robot.axes.iter().zip(parts).map(|(axis, part)| axis.range[0] + (axis.range[1] - axis.range[0]) * part).collect()
}

/// Lets time pass until the moment that `when` gives, which may change on the way.
fn wait(planner: &mut Planner, when: impl Fn(&Planner) -> Seconds) -> Seconds {
    while when(planner) > planner.now() {
        assert!(when(planner).is_finite(), "the wait would never end");
        planner.advance(when(planner));
    }
    planner.now()
}
