//! Programs that poll, for a short and for a long stretch of virtual time. `polling/` has one in each dialect.

use std::path::Path;

use crate::bench::{Bench, Outcome, against, milliseconds};

const DIALECTS: [&str; 4] = ["rapid", "val3", "baps", "sympas"];
/// In the order of the programs' variable `kind`, which counts from 1.
const KINDS: [&str; 5] = ["signal", "short wait", "clock", "signal or clock", "flag or state"];
const SHORT_S: u32 = 10;
const LONG_S: u32 = 10_000;

pub fn compare(bench: &Bench) -> Outcome {
    for dialect in DIALECTS.into_iter().filter(|dialect| bench.wants(dialect)) {
        let program = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/polling").join(dialect);
        let mut cells = Vec::new();
        for (kind, name) in (1..).zip(KINDS) {
            let run = |seconds: u32| {
                let cell = bench.scratch(format!("{seconds}.toml"));
                std::fs::write(&cell, format!("[[rule]]\nat = {seconds}.0\nset = {{ A1_I1 = 1 }}\n"))?;
                let (kind, span) = (format!("--set=kind={kind}"), format!("--set=span={seconds}"));
                Outcome::Ok(bench.taktc(&[&"run", &program, &"--cell", &cell, &kind, &span]))
            };
            let [short, long] = bench.race([run(SHORT_S)?, run(LONG_S)?])?;
            cells.push((name, against(long.seconds / short.seconds, 2.0), long.seconds));
        }
        let slowest = cells.iter().map(|&(.., seconds)| seconds).fold(0.0, f64::max);
        let ratios = cells.into_iter().map(|(name, ratio, _)| (name, ratio));
        bench.row(dialect, &Vec::from_iter(ratios.chain([("slowest run", milliseconds(slowest))])));
    }
    Ok(())
}
