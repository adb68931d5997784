//! Programs that only compute. Each folder of `kernels/` holds one, with a `twin.c` and a `twin.lua`.

use std::path::Path;

use crate::bench::{Bench, Outcome, against, command, milliseconds};

const MEAN_TARGET: f64 = 1.5;
const WORST_TARGET: f64 = 3.0;

pub fn compare(bench: &Bench) -> Outcome {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/kernels");
    let mut folders = root.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Outcome<Vec<_>>>()?;
    folders.sort();
    let mut all = Vec::new();
    for folder in folders {
        let name = folder.file_name().unwrap_or_default().to_string_lossy();
        if !bench.wants(&name) {
            continue;
        }
        let twin = bench.scratch("twin");
        bench.once(&mut command("gcc", &[&"-O2", &folder.join("twin.c"), &"-lm", &"-o", &twin]))?;
        let runs = bench.race([
            bench.taktc(&[&"run", &folder]),
            command(&twin, &[]),
            command("luajit", &[&folder.join("twin.lua")]),
        ])?;
        let results = runs.each_ref().map(|run| run.output.trim());
        if results.iter().any(|&result| result != results[0]) {
            return Err(format!("{name} and its twins in C and Lua print different results: {results:?}").into());
        }
        let seconds = runs.map(|run| run.seconds);
        row(bench, &name, seconds, WORST_TARGET);
        all.push(seconds);
    }
    if all.len() > 1 {
        let mean = |column: usize| (all.iter().map(|row| row[column].ln()).sum::<f64>() / all.len() as f64).exp();
        row(bench, "geometric mean", [0, 1, 2].map(mean), MEAN_TARGET);
    }
    Ok(())
}

fn row(bench: &Bench, name: &str, [taktc, c, lua]: [f64; 3], target: f64) {
    let cells = [
        ("taktc run", milliseconds(taktc)),
        ("gcc -O2", milliseconds(c)),
        ("LuaJIT", milliseconds(lua)),
        ("taktc / C", against(taktc / c, target)),
        ("taktc / LuaJIT", format!("{:.2}", taktc / lua)),
    ];
    bench.row(name, &cells);
}
