//! `taktc robots`

use std::fmt::Write;
use std::path::Path;

use taktc_motion::{Kinematics, Robot, catalogue};
use taktc_runtime::arm::load_robot;
use taktc_runtime::launch::Refusal;
use taktc_runtime::outcome::Exit;

use super::print;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  taktc robots
  taktc robots irb120 --toml > mine.toml")]
pub(super) struct Robots {
    /// Show the axes of this model, or check this model file. Without one, all models are listed
    model: Option<String>,
    /// Print the model's file, as a start for your own
    #[arg(long, requires = "model")]
    toml: bool,
}

fn basis(robot: &Robot) -> &'static str {
    if robot.measured { "measured" } else { "estimate" }
}

fn list() -> String {
    let mut text = format!("{:<18} {:<23} {:<9} {:>8}  times\n", "model", "robot", "kind", "reach");
    for robot in ["abb", "bosch", "staubli"].into_iter().flat_map(catalogue::by_size) {
        let kind = if matches!(robot.kinematics, Kinematics::Scara(_)) { "SCARA" } else { "six-axis" };
        let (name, title, reach) = (&robot.name, &robot.title, robot.reach_mm());
        let _ = writeln!(text, "{name:<18} {title:<23} {kind:<9} {reach:>5.0} mm  {}", basis(&robot));
    }
    text
}

fn describe(robot: &Robot) -> String {
    let mut text = format!("{}: {}\ntimes: {}\n", robot.name, robot.title, basis(robot));
    let _ = writeln!(text, "axis  unit {:>8} {:>8} {:>8} {:>8} {:>9}", "from", "to", "home", "per s", "per s²");
    for (index, axis) in robot.axes.iter().enumerate() {
        let (number, unit, [from, to]) = (index + 1, axis.kind.unit().trim(), axis.range);
        let (home, speed, acceleration) = (robot.home[index], axis.speed, axis.acceleration);
        let _ = writeln!(text, "{number:<5} {unit:<4} {from:>8} {to:>8} {home:>8} {speed:>8} {acceleration:>9.0}");
    }
    text
}

impl Robots {
    pub fn execute(self) -> Result<Exit, Refusal> {
        let Some(model) = self.model else { return print(list()) };
        let robot = load_robot(&model, Path::new("")).map_err(Refusal::usage)?;
        if !self.toml {
            return print(describe(&robot));
        }
        print(catalogue::file(&model).ok_or_else(|| Refusal::usage("--toml is for the models that taktc ships"))?)
    }
}
