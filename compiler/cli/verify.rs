//! `taktc verify`

use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use taktc_runtime::cell::{Cell, Formula};
use taktc_runtime::host::print_error;
use taktc_runtime::launch::Refusal;
use taktc_runtime::options::{RunOptions, assignment};
use taktc_runtime::outcome::Exit;

use super::{Source, print, print_json, write_result};
use crate::pipeline;
use crate::verify::{Limits, Property, Task, separate_library_calls, verify};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  taktc verify press.mod                                       no unhandled error, and no deadlock
  taktc verify press.mod --ltl 'G !(do_door && do_press)'      never both at once
  taktc verify press.mod --ltl 'G (do_grip -> F at(home))' --save stuck.cell.toml")]
pub(super) struct Verify {
    #[command(flatten)]
    source: Source,
    /// A property to prove; may be repeated [default: the cell's, or else no error and no deadlock]
    #[arg(long, value_name = "FORMULA")]
    ltl: Vec<String>,
    /// The cell: the plant's rules, the inputs' values and the assumptions [default: cell.toml beside the program]
    #[arg(long, value_name = "FILE")]
    cell: Option<PathBuf>,
    /// A model from `taktc robots`, or a model file
    #[arg(long, value_name = "MODEL")]
    robot: Option<String>,
    /// The first value of a signal or of global data
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// Save the first counterexample as a cell file that `taktc run` replays
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Give up after so many states
    #[arg(long, value_name = "N", default_value_t = 5_000_000, value_parser = clap::value_parser!(u32).range(1..=200_000_000))]
    max_states: u32,
    /// Give up when the states take so much memory
    #[arg(long, value_name = "MIB", default_value_t = 1024, value_parser = clap::value_parser!(u32).range(1..))]
    max_memory: u32,
    /// Write the report as JSON
    #[arg(long)]
    json: bool,
}

impl Verify {
    pub fn execute(self) -> Result<Exit, Refusal> {
        let cell = self.source.input.cell(self.cell.as_deref())?;
        let properties = self.properties(&cell)?;
        let assumptions = cell.verify.assume.iter().map(|text| cell.property(text)).collect::<Result<Vec<_>, _>>()?;
        let (mut program, sources) = self.source.lower(&cell)?;
        separate_library_calls(&mut program);
        if let Some(path) = &self.save {
            super::spare_inputs(path, &sources, &cell)?;
        }
        let task = Task {
            compiled: &pipeline::lay_out(program, &sources),
            cell: &cell,
            options: &RunOptions { robot: self.robot, set: self.set, ..RunOptions::default() },
            properties: &properties,
            assumptions: &assumptions,
            limits: Limits { states: self.max_states, bytes: (self.max_memory as usize) << 20 },
        };
        let (is_terminal, mut shown) = (std::io::stderr().is_terminal(), Instant::now());
        let result = verify(&task, self.save.is_some(), |states, bytes| {
            if is_terminal && shown.elapsed() > PROGRESS_INTERVAL {
                print_error(&format!("\r{states} states, {} MiB\x1b[K", bytes >> 20));
                shown = Instant::now();
            }
        });
        print_error(if is_terminal { "\r\x1b[K" } else { "" });
        let (mut report, scenario) = result?;
        if let Some((path, scenario)) = self.save.zip(scenario) {
            write_result(&path, scenario.text.as_bytes())?;
            report.notes.push(match scenario.replays {
                true => format!("`taktc run` with `--cell {}` replays the counterexample", path.display()),
                false => format!(
                    "{} has the counterexample's inputs, but a run takes another course: it needs an order of tasks, or a \
                     change within one statement, that a cell cannot force",
                    path.display()
                ),
            });
        }
        if self.json { print_json(&report) } else { print(report.text()) }?;
        Ok(report.exit())
    }

    fn properties(&self, cell: &Cell) -> Result<Vec<Property>, Refusal> {
        let given = self.ltl.iter().map(|text| {
            let formula = Formula::parse_temporal(text).map_err(|error| {
                let column = text[..error.offset].chars().count();
                let shown: String = text.chars().skip(column.saturating_sub(60)).take(100).collect();
                Refusal::usage(format!(
                    "--ltl: {}\n  {shown}\n  {:>width$}",
                    error.message,
                    "^",
                    width = column.min(60) + 1
                ))
            })?;
            Ok(Property { text: text.clone(), formula })
        });
        let of_cell = cell.verify.ltl.iter().filter(|_| self.ltl.is_empty());
        given
            .chain(of_cell.map(|text| Ok(Property { text: text.get_ref().clone(), formula: cell.property(text)? })))
            .collect()
    }
}
