//! The polling loops of the benchmarks, which end at random moments. Only the optimised code skips their turns.

use std::fmt::Write;
use std::path::Path;

use taktc::codegen::Jit;
use taktc::pipeline;
use taktc_runtime::cell::Cell;
use taktc_runtime::options::RunOptions;

use super::{Ways, lower, run, seeds};

const DIALECTS: [&str; 4] = ["rapid", "val3", "baps", "sympas"];
const KINDS: u64 = 5;

fn folder(dialect: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/polling").join(dialect)
}

/// The input comes after `seconds`. Before that, other things happen now and then.
fn scenario(kind: u64, seconds: f64, disturbances: u64) -> (Cell, RunOptions) {
    let mut text = format!("[[rule]]\nat = {seconds:.7}\nset = {{ A1_I1 = 1 }}\n");
    for nth in 1..=disturbances {
        writeln!(text, "[[rule]]\nat = {:.7}\nset = {{ A1_I1 = 0 }}", seconds * (1.0 - 0.7_f64.powi(nth as i32)))
            .unwrap();
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    let set = vec![("kind".into(), kind.to_string()), ("span".into(), format!("{seconds:.7}"))];
    (Cell::load(file.path()).unwrap(), RunOptions { set, ..RunOptions::default() })
}

#[test]
fn skipping_changes_nothing() {
    for dialect in DIALECTS {
        let (program, sources) = lower(&folder(dialect));
        let ways = Ways::new(program, &sources);
        for seed in seeds() {
            let (kind, seconds) = (seed % KINDS + 1, 0.3 + (seed as f64 * 0.618_034).fract() * 0.4);
            let (cell, options) = scenario(kind, seconds, seed % 3);
            ways.compare(&cell, &options, &format!("{dialect}, kind {kind}, {seconds} s"));
        }
    }
}

/// Turn by turn, each of these would take minutes or hours.
#[test]
fn a_day_of_polling_ends_on_time() {
    const DAY_S: f64 = 86_400.0;
    for dialect in DIALECTS {
        let (program, sources) = lower(&folder(dialect));
        let compiled = pipeline::finish(program, &sources);
        let jit = Jit::new(&compiled).unwrap();
        for kind in 1..=KINDS {
            let (cell, options) = scenario(kind, DAY_S, 2);
            let (_, time) = run(&compiled, &mut jit.engine(), &cell, &options);
            assert!((time.seconds() - DAY_S).abs() < 0.05, "{dialect}, kind {kind} ends at {time:?}");
        }
    }
}
