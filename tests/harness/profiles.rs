//! Random cases and closed-form times for the tests of velocity profiles.

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

/// The same values in every run.
pub fn samples<T>(strategy: impl Strategy<Value = T>, count: usize) -> Vec<T> {
    let mut runner = TestRunner::deterministic();
    (0..count).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect()
}

/// The time of a trapezoid or a triangle between two velocities that it can reach.
pub fn profile_time(length: f64, [entry, top, exit]: [f64; 3], acceleration: f64) -> f64 {
    let peak = (acceleration * length + (entry * entry + exit * exit) / 2.0).sqrt().min(top);
    let ramps = (2.0 * peak * peak - entry * entry - exit * exit) / (2.0 * acceleration);
    (2.0 * peak - entry - exit) / acceleration + (length - ramps) / peak
}
