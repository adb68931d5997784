//! Runs the transcripts and the tests that drive the real binary from Rust. See tests/README.md.

mod baps;
mod manual;
mod matching;
mod profiles;
mod rapid_limits;
mod rapid_reference;
mod rapid_sockets;
mod report;
mod saved_files;
mod surroundings;
mod sympas;
mod taktc;
mod transcript;
mod val3;

use std::path::{Path, PathBuf};

use libtest_mimic::{Arguments, Trial};

/// Makes tests of functions that panic on failure: `pub fn trials() -> Vec<Trial> { trials![first, second] }`
#[macro_export]
macro_rules! trials {
    ($($test:ident),* $(,)?) => {
        vec![$(libtest_mimic::Trial::test(format!("{}::{}", module_path!(), stringify!($test)), || {
            $test();
            Ok(())
        })),*]
    };
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn find_transcripts(folder: &Path, found: &mut Vec<PathBuf>) {
    for path in std::fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            find_transcripts(&path, found);
        } else if path.extension().is_some_and(|extension| extension == "out") {
            found.push(path);
        }
    }
}

fn main() {
    let mut paths = Vec::new();
    ["tests", "examples"].iter().for_each(|folder| find_transcripts(&root().join(folder), &mut paths));
    paths.sort();
    let name = |path: &Path| path.strip_prefix(root()).unwrap().with_extension("").display().to_string();
    let mut trials: Vec<Trial> =
        paths.into_iter().map(|path| Trial::test(name(&path), move || transcript::test(&path))).collect();
    trials.extend(baps::trials());
    trials.extend(manual::trials());
    trials.extend(matching::trials());
    trials.extend(saved_files::trials());
    trials.extend(surroundings::trials());
    trials.extend(rapid_limits::trials());
    trials.extend(rapid_reference::trials());
    trials.extend(rapid_sockets::trials());
    trials.extend(sympas::trials());
    trials.extend(val3::trials());
    trials.extend(report::trials());
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
