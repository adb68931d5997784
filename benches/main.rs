//! Compares taktc with other tools, side by side, and prints the ratios. `docs/performance.md` has the method.
//!
//! To add a comparison, write a function that takes a [`Bench`], and list it in [`COMPARISONS`].

mod bench;
mod kernels;
mod measure;
mod paths;
mod polling;
mod verify;

use std::process::ExitCode;

use self::bench::{Bench, Outcome};

type Comparison = fn(&Bench) -> Outcome;

const COMPARISONS: &[(&str, Comparison)] = &[
    ("kernels", kernels::compare),
    ("path", paths::long),
    ("scaling", paths::scaling),
    ("endless", paths::endless),
    ("start", paths::start_up),
    ("polling", polling::compare),
    ("verify", verify::compare),
];

fn main() -> ExitCode {
    let mut bench = <Bench as clap::Parser>::parse();
    let mut status = ExitCode::SUCCESS;
    for (name, comparison) in COMPARISONS {
        if let Err(error) = bench.begin(name).and_then(|()| comparison(&bench)) {
            eprintln!("error in `{name}`: {error}");
            status = ExitCode::FAILURE;
        }
    }
    status
}
