//! The command line. Each command has a file of its own.

mod build;
mod check;
mod cycle;
mod debug;
mod explain;
mod output;
mod robots;
mod run;
mod test;
mod verify;

use std::io::{IsTerminal, Write};
use std::process::ExitCode;
use std::sync::Arc;

use clap::{CommandFactory, Parser, Subcommand};
use taktc_runtime::cell::Cell;
use taktc_runtime::engine::Engine;
use taktc_runtime::image::Image;
use taktc_runtime::launch::Refusal;
use taktc_runtime::outcome::Exit;

use self::output::{print, print_json, spare_inputs, write_result};
use crate::codegen::Jit;
use crate::diagnostic::render::{Format, render, render_briefly};
use crate::dialect::Goal;
use crate::interp::Interpreter;
use crate::ir::Program;
use crate::pipeline::{self, Input, Translation};
use crate::probe::Wanted;
use crate::source::Sources;

/// Front ends recurse, to a depth that the limit on nesting bounds. Pages that are never touched cost nothing.
const STACK_BYTES: usize = 256 << 20;

const EXAMPLES: &str = "\
Examples:
  taktc check Backup/                     every static error of a RAPID backup
  taktc run pick.mod --set di_part=1      run, with the pendant on standard output
  taktc cycle pick.mod --robot irb120     the cycle time, and where it goes
  taktc build pick.mod -o pick            a standalone executable

Exit status: 0 done, 1 static errors, 2 wrong usage or an unusable file, 3 run-time error, 4 blocked for ever,
5 an expectation does not hold, 6 no verdict";

/// Checks, runs and times ABB RAPID, Stäubli VAL 3, Bosch BAPS2 and rw_SymPas programs, without the robot
#[derive(Parser)]
#[command(name = "taktc", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Report every static error
    Check(check::Check),
    /// Compile and run on the simulated controller
    Run(run::Run),
    /// Run, and report the cycle time and where it goes
    Cycle(cycle::Cycle),
    /// Write a standalone executable
    Build(build::Build),
    /// Run each *.cell.toml scenario, and check its expectations
    Test(test::Test),
    /// Prove a property for every behaviour of the inputs, or show a run that breaks it
    Verify(verify::Verify),
    /// Step through a program, forwards and backwards
    Debug(debug::Debug),
    /// List the robot models
    Robots(robots::Robots),
    /// Explain a diagnostic
    Explain(explain::Explain),
    /// Print a script for shell completion
    #[command(after_help = "\
Examples:
  taktc completions bash > ~/.local/share/bash-completion/completions/taktc
  taktc completions powershell >> $PROFILE")]
    Completions { shell: clap_complete::Shell },
}

pub fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(|| command.execute());
    let exit = match worker.map(std::thread::JoinHandle::join) {
        Ok(Ok(result)) => result.unwrap_or_else(|refusal| refusal.report()),
        Ok(Err(panic)) => std::panic::resume_unwind(panic),
        Err(error) => Refusal::usage(format!("there is too little memory to start: {error}")).report(),
    };
    ExitCode::from(exit as u8)
}

impl Command {
    fn execute(self) -> Result<Exit, Refusal> {
        match self {
            Self::Check(command) => command.execute(),
            Self::Run(command) => command.execute(),
            Self::Cycle(command) => command.execute(),
            Self::Build(command) => command.execute(),
            Self::Test(command) => command.execute(),
            Self::Verify(command) => command.execute(),
            Self::Debug(command) => command.execute(),
            Self::Robots(command) => command.execute(),
            Self::Explain(command) => command.execute(),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Arguments::command(), "taktc", &mut script);
                print(&script)
            }
        }
    }
}

/// The program of a command, and how its diagnostics are shown.
#[derive(clap::Args)]
struct Source {
    #[command(flatten)]
    input: Input,
    /// How errors and warnings are written
    #[arg(long, value_name = "FORMAT", value_enum, default_value_t)]
    message_format: Format,
}

impl Source {
    /// Translates, and shows the diagnostics. It refuses a program with errors.
    fn translate(&self, cell: &Cell, goal: Goal) -> Result<Translation, Refusal> {
        let translation = pipeline::translate(&self.input, cell, goal)?;
        let mut text = Vec::new();
        let colour =
            std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        let Translation { diagnostics, sources, program } = &translation;
        match self.message_format {
            Format::Human if program.is_some() => render_briefly(diagnostics, sources, &mut text),
            format => render(diagnostics, sources, format, colour, &mut text),
        }
        .map_err(Refusal::usage)?;
        // The diagnostics are the result of `check`, so a tool finds their JSON where it looks for results.
        if goal < Goal::Lower && self.message_format == Format::Json {
            print(text)?;
        } else {
            let _ = std::io::stderr().write_all(&text);
        }
        let message = match (translation.diagnostics.error_count(), self.message_format) {
            (0, _) => return Ok(translation),
            (1, Format::Human) => "1 error; `taktc explain CODE` tells more".into(),
            (count, Format::Human) => format!("{count} errors; `taktc explain CODE` tells more"),
            _ => String::new(),
        };
        Err(Refusal { exit: Exit::StaticErrors, message })
    }

    fn lower(&self, cell: &Cell) -> Result<(Program, Sources), Refusal> {
        let Translation { program, sources, .. } = self.translate(cell, Goal::Lower)?;
        Ok((program.expect("a front end lowers a program that has no errors"), sources))
    }

    /// Compiles the program, and hands `run` an engine for it.
    fn with_engine<R>(
        &self,
        cell: Cell,
        probes: Option<Wanted<'_>>,
        run: impl FnOnce(Arc<Image>, &mut dyn Engine, Cell) -> Result<R, Refusal>,
    ) -> Result<R, Refusal> {
        let (program, sources) = self.lower(&cell)?;
        // For tests, which compare the three ways.
        let way = std::env::var("TAKTC_ENGINE").unwrap_or_default();
        let optimises = !matches!(&*way, "interpreter" | "unoptimised");
        let compiled = match probes {
            Some(wanted) => pipeline::finish_for_timing(program, &sources, wanted, optimises),
            None if optimises => pipeline::finish(program, &sources),
            None => pipeline::lay_out(program, &sources),
        };
        drop(sources);
        if way == "interpreter" {
            return run(compiled.image.clone(), &mut Interpreter::new(&compiled, ()), cell);
        }
        let (mut engine, image) = (Jit::new(&compiled)?.engine(), compiled.image.clone());
        drop(compiled);
        run(image, &mut engine, cell)
    }
}
