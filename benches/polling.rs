//! Programs that poll, for a short and for a long stretch of virtual time.

use crate::bench::{Bench, Outcome, against, milliseconds};

/// `di_part` comes after `limit` seconds.
const LOOPS: [(&str, &str); 4] = [
    ("signal", "WHILE di_part = 0 DO\nENDWHILE"),
    ("short wait", "WHILE di_part = 0 DO\nWaitTime 0.01;\nENDWHILE"),
    ("clock", "ClkStart watch;\nWHILE ClkRead(watch) < limit DO\nENDWHILE"),
    ("signal or clock", "ClkStart watch;\nWaitUntil di_part = 1 OR ClkRead(watch) > 2 * limit \\PollRate:=0.004;"),
];

pub fn compare(bench: &Bench) -> Outcome {
    for (name, text) in LOOPS.into_iter().filter(|(name, _)| bench.wants(name)) {
        let run = |limit: u32| {
            let (module, cell) = (bench.scratch(format!("{limit}.mod")), bench.scratch(format!("{limit}.toml")));
            let data = format!("VAR clock watch;\nCONST num limit := {limit};");
            std::fs::write(&module, format!("MODULE Poll\n{data}\nPROC main()\n{text}\nENDPROC\nENDMODULE\n"))?;
            let rule = format!("[[rule]]\nat = {limit}.0\nset = {{ di_part = 1 }}");
            std::fs::write(&cell, format!("[signals]\ndi_part = \"di\"\n{rule}\n"))?;
            Outcome::Ok(bench.taktc(&[&"run", &module, &"--cell", &cell]))
        };
        let [short, long] = bench.race([run(10)?, run(10_000)?])?;
        let cells = [
            ("for 10 s", milliseconds(short.seconds)),
            ("for 10,000 s", milliseconds(long.seconds)),
            ("ratio", against(long.seconds / short.seconds, 2.0)),
        ];
        bench.row(name, &cells);
    }
    Ok(())
}
