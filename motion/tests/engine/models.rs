//! The shipped models and users' model files.

use taktc_motion::{Robot, catalogue};

const SCARA: &str = r#"
axes = [{ speed = 300 }, { speed = 400 }, { kind = "linear", speed = 1000 }, { speed = 1000 }]
[geometry]
kind = "scara"
links_mm = [400, 300]
"#;

#[test]
fn every_model_has_finite_limits() {
    for robot in catalogue::all() {
        assert!(robot.axes.iter().all(|axis| (axis.speed * axis.acceleration).is_finite()), "{}", robot.name);
        assert_eq!(robot.measured, robot.name == "irb6640-180-2.55");
    }
}

#[test]
fn names_are_found_as_backups_write_them() {
    let nearest = |name| catalogue::nearest_to_abb_type(name).map(|robot| robot.name);
    assert_eq!(catalogue::find("TX2_60").unwrap().name, "tx2-60");
    assert_eq!(nearest("ROB1_4600_2.55_40").unwrap(), "irb4600-40-2.55");
    assert_eq!(nearest("ROB1_120_0.58_3").unwrap(), "irb120");
    assert_eq!(nearest("ROB1_1660ID_1.55_4").unwrap(), "irb2400");
    assert_eq!(nearest("Gantry"), None);
}

#[test]
fn a_model_file_gets_what_it_leaves_out() {
    let robot = Robot::from_toml("mine", SCARA).unwrap();
    assert_eq!(robot.reach_mm(), 700.0);
    assert!(!robot.measured && (300.0 / robot.axes[0].acceleration - 0.078).abs() < 1e-9);
}

#[test]
fn a_faulty_model_file_says_why() {
    for (from, to, message) in [
        ("speed = 300", "speed = 0", "axis 1 needs a `speed` above zero"),
        ("speed = 400", "speed = 400, range = [nan, 1]", "axis 2 needs a `range`"),
        ("speed = 400", "sped = 400", "unknown field `sped`"),
        ("[400, 300]", "[400, -1]", "the links in `[geometry]`"),
        (", { speed = 1000 }]", "]", "but 3 are given"),
        ("axes =", "version = 2\naxes =", "`version = 1`"),
    ] {
        let error = Robot::from_toml("mine", &SCARA.replacen(from, to, 1)).unwrap_err();
        assert!(error.message.contains(message), "{error}");
    }
}
