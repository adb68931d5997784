//! `taktc test`

use std::path::{Path, PathBuf};

use taktc_runtime::cell::Cell;
use taktc_runtime::launch::Refusal;
use taktc_runtime::options::{RunOptions, assignment, moment};
use taktc_runtime::outcome::Exit;
use taktc_runtime::time::Time;

use super::{Source, print, print_json, spare_inputs, write_result};
use crate::scenarios;

const SUFFIX: &str = ".cell.toml";
/// Scenarios are looked for this many folders below the program's.
const DEEPEST_FOLDER: usize = 3;

#[derive(clap::Args)]
#[command(after_help = "\
A scenario is a cell file named NAME.cell.toml, with [[expect]] entries. They are looked for in and below the program's
folder, unless some are named among the paths.

Examples:
  taktc test sorter/
  taktc test sorter/ sorter/jam.cell.toml --junit results.xml")]
pub(super) struct Test {
    #[command(flatten)]
    source: Source,
    /// Run this scenario; may be repeated
    #[arg(long, value_name = "FILE")]
    cell: Vec<PathBuf>,
    /// A model from `taktc robots`, or a model file, for every scenario
    #[arg(long, value_name = "MODEL")]
    robot: Option<String>,
    /// The first value of a signal or of global data, in every scenario
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// End each scenario after S seconds of virtual time [default: its `until`, or else 600]
    #[arg(long, value_name = "S", value_parser = moment)]
    until: Option<Time>,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write the report as JSON
    #[arg(long)]
    json: bool,
}

fn is_named(path: &Path, suffix: &str) -> bool {
    path.file_name().is_some_and(|name| name.to_string_lossy().to_lowercase().ends_with(suffix))
}

fn find_scenarios(folder: &Path, depth: usize, found: &mut Vec<PathBuf>) {
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_string_lossy().starts_with('.') {
            continue;
        }
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) && depth < DEEPEST_FOLDER {
            find_scenarios(&entry.path(), depth + 1, found);
        } else if is_named(&entry.path(), SUFFIX) && entry.path().is_file() {
            found.push(entry.path());
        }
    }
}

impl Test {
    pub fn execute(mut self) -> Result<Exit, Refusal> {
        let cells = self.scenarios()?;
        let groups = scenarios::group(&cells);
        let lowered = groups.iter().map(|group| self.source.lower(&group.cell)).collect::<Result<Vec<_>, _>>()?;
        let (program, sources) = &lowered[0];
        if let Some(path) = &self.junit {
            cells.iter().try_for_each(|cell| spare_inputs(path, sources, cell))?;
        }
        let name = program.image.name.clone();
        let options = RunOptions { robot: self.robot, set: self.set, until: self.until, ..RunOptions::default() };
        let report = scenarios::run(&cells, &groups, lowered, &options)?;
        if self.json { print_json(&report) } else { print(report.text()) }?;
        if let Some(path) = &self.junit {
            write_result(path, report.junit(&name).as_bytes())?;
        }
        Ok(report.exit())
    }

    /// At least one. Those among the paths are taken out of them.
    fn scenarios(&mut self) -> Result<Vec<Cell>, Refusal> {
        let input = &mut self.source.input;
        let mut paths = std::mem::take(&mut self.cell);
        paths.extend(input.paths.extract_if(.., |path| is_named(path, ".toml")));
        if input.paths.is_empty() {
            input.paths.push(paths[0].parent().filter(|folder| folder.is_dir()).unwrap_or(Path::new(".")).into());
        }
        let mut cells = Vec::new();
        if paths.is_empty() {
            find_scenarios(input.folder(), 0, &mut paths);
            input.paths[1..].iter().for_each(|path| find_scenarios(path, 0, &mut paths));
            paths.sort();
            paths.dedup();
            cells.extend(Some(input.cell(None)?).filter(|cell| !cell.expectations.is_empty()));
        }
        for path in paths {
            cells.push(Cell::load(&path)?);
        }
        if cells.is_empty() {
            let folder = input.folder().display();
            return Err(Refusal::usage(format!(
                "{folder} has no scenario; write a NAME{SUFFIX} with [[expect]] entries"
            )));
        }
        Ok(cells)
    }
}
