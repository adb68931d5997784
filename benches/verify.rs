//! A proof of liveness on a model of more than a million states, beside SPIN on the same model.

use std::path::Path;

use crate::bench::{Bench, Outcome, against, command, milliseconds};
use crate::measure::Measurement;

const PROPERTY: &str = "G (do_change -> F !do_change)";
const TARGET: f64 = 10.0;

pub fn compare(bench: &Bench) -> Outcome {
    if !bench.wants("bins") {
        return Ok(());
    }
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/verify");
    bench.once(&mut command("spin", &[&"-a", &folder.join("bins.pml")]))?;
    bench.once(&mut command("gcc", &[&"-O2", &"pan.c", &"-o", &"pan"]))?;
    let [taktc, spin] = bench.race([
        bench.taktc(&[&"verify", &folder.join("bins.mod"), &"--ltl", &PROPERTY, &"--json"]),
        // Its search is depth first, and goes millions of steps deep.
        command(bench.scratch("pan"), &[&"-a", &"-m10000000", &"-w24"]),
    ])?;
    if !spin.output.contains("errors: 0") || spin.output.contains("depth too small") {
        return Err(format!("SPIN does not prove the property:\n{}", spin.output).into());
    }
    let report: serde_json::Value = serde_json::from_str(&taktc.output)?;
    let states = report["states"].as_f64().ok_or("the report has no count of states")?;
    row(bench, "SPIN", &spin, stored_states(&spin.output)?, String::new());
    row(bench, "taktc verify", &taktc, states, against(taktc.seconds / spin.seconds, TARGET));
    Ok(())
}

fn stored_states(report: &str) -> Outcome<f64> {
    let line = report.lines().find(|line| line.contains("states, stored")).ok_or("SPIN gave no count of states")?;
    Ok(line.split_whitespace().next().unwrap_or_default().parse()?)
}

fn row(bench: &Bench, name: &str, run: &Measurement, states: f64, ratio: String) {
    let cells = [
        ("states", format!("{states:.0}")),
        ("time", milliseconds(run.seconds)),
        ("states per s", format!("{:.0}", states / run.seconds)),
        ("bytes per state", format!("{:.0}", run.peak_bytes / states)),
        ("time / SPIN", ratio),
    ];
    bench.row(name, &cells);
}
