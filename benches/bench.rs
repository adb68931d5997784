//! What every comparison is given: the options, a scratch folder, and ways to time commands and to print tables.

use std::cell::Cell;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::measure::{self, Measurement};

pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

#[derive(clap::Parser)]
#[command(bin_name = "cargo bench --", about = "Compares taktc with gcc, LuaJIT, tcc and SPIN")]
pub struct Bench {
    /// Only the cases whose names contain one of these, such as `kernels`, `kernels/val3` or `path`
    filters: Vec<String>,
    /// Compare processor time instead of wall time, which is steadier on a busy machine
    #[arg(long)]
    cpu: bool,
    /// How often each command runs; the best time counts
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// The taktc to measure
    #[arg(long, default_value = env!("CARGO_BIN_EXE_taktc"))]
    taktc: PathBuf,
    /// Cargo passes this.
    #[arg(long = "bench", hide = true)]
    _bench: bool,
    #[arg(skip)]
    comparison: &'static str,
    #[arg(skip)]
    scratch: Option<TempDir>,
    #[arg(skip)]
    has_heading: Cell<bool>,
}

/// A command, from its name and its arguments.
pub fn command(program: impl AsRef<OsStr>, arguments: &[&dyn AsRef<OsStr>]) -> Command {
    let mut command = Command::new(program);
    command.args(arguments);
    command
}

/// A ratio, and whether it is within its target.
pub fn against(ratio: f64, target: f64) -> String {
    format!("{ratio:.2} ({} {target})", if ratio <= target { "meets" } else { "MISSES" })
}

pub fn milliseconds(seconds: f64) -> String {
    format!("{:.1} ms", seconds * 1e3)
}

impl Bench {
    pub fn begin(&mut self, comparison: &'static str) -> Outcome {
        (self.comparison, self.scratch) = (comparison, Some(TempDir::new()?));
        self.has_heading.set(false);
        Ok(())
    }

    /// Whether the filters let this case of the current comparison run.
    pub fn wants(&self, case: &str) -> bool {
        let name = format!("{}/{case}", self.comparison);
        self.filters.is_empty() || self.filters.iter().any(|filter| name.contains(filter))
    }

    /// A path in a folder that lasts for the current comparison.
    pub fn scratch(&self, name: impl AsRef<Path>) -> PathBuf {
        self.scratch.as_ref().expect("a comparison has begun").path().join(name)
    }

    pub fn taktc(&self, arguments: &[&dyn AsRef<OsStr>]) -> Command {
        command(&self.taktc, arguments)
    }

    /// Runs a command that must succeed.
    pub fn once(&self, command: &mut Command) -> Outcome<Measurement> {
        measure::run(command, &self.scratch(""), self.cpu)
    }

    /// The best run of each command. They take turns, so that a change in the machine's load falls on all alike.
    pub fn race<const N: usize>(&self, mut commands: [Command; N]) -> Outcome<[Measurement; N]> {
        let mut best = [const { Measurement::NONE }; N];
        for _ in 0..self.rounds {
            for (command, best) in commands.iter_mut().zip(&mut best) {
                let run = self.once(command)?;
                if run.seconds < best.seconds {
                    *best = run;
                }
            }
        }
        Ok(best)
    }

    /// Prints a row of a Markdown table, and before the first one the headings of its cells.
    pub fn row(&self, case: &str, cells: &[(&str, String)]) {
        let print = |first: &str, cell: &dyn Fn(&(&str, String)) -> String| {
            println!("| {first:<22} |{}", cells.iter().map(|it| format!(" {:>18} |", cell(it))).collect::<String>());
        };
        if !self.has_heading.replace(true) {
            println!();
            print(self.comparison, &|(heading, _)| heading.to_string());
            print("---", &|_| "---:".into());
        }
        print(case, &|(_, value)| value.clone());
    }
}
