//! A printed vase, as a slicer writes it: one linear move after the other, each with a literal target.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::PathBuf;

use crate::bench::{Bench, Outcome, against, command, milliseconds};

const LONG: usize = 100_000;
const MOVES_PER_TURN: f64 = 250.0;
const EXTERNAL_AXES: &str = "9E9,9E9,9E9,9E9,9E9,9E9";

#[derive(Clone, Copy)]
enum Language {
    Rapid,
    /// `main` repeats the path for ever.
    EndlessRapid,
    Val3,
    C,
}

const DIALECTS: [(&str, Language, &str); 2] =
    [("rapid", Language::Rapid, "irb120"), ("val3", Language::Val3, "tx2-60")];

const C_PRELUDE: &str = "\
typedef struct { float x, y, z; } pos;
typedef struct { pos trans; struct { float q1, q2, q3, q4; } rot; struct { float cf1, cf4, cf6, cfx; } robconf;
                 struct { float a, b, c, d, e, f; } extax; } robtarget;
extern struct data v100, z1, tool0;
void MoveL(robtarget target, struct data *speed, struct data *zone, struct data *tool);
int main(void) {";

const VAL3_PROJECT: &str = r#"<Project xmlns="http://www.staubli.com/robotics/VAL3/Project/3">
<Parameters version="s8.10" stackSize="5000" millimeterUnit="true" />
<Programs><Program file="start.pgx" /></Programs><Database><Data file="vase.dtx" /></Database></Project>"#;

const VAL3_DATA: &str = r#"<Database xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
xmlns="http://www.staubli.com/robotics/VAL3/Data/2"><Datas>
<Data name="mPrint" xsi:type="array" type="mdesc" size="1"><Value key="0" tmax="100" blend="joint" leave="1" reach="1" /></Data>
<Data name="jStart" xsi:type="array" type="jointRx" size="1"><Value key="0" j2="30" j3="80" j5="70" /></Data>
<Data name="pBed" xsi:type="array" type="pointRx" size="1"><Value key="0" fatherId="world[0]" /></Data>
</Datas></Database>"#;

const VAL3_PRELUDE: &str = r#"<Programs xmlns="http://www.staubli.com/robotics/VAL3/Program/2"><Program name="start">
<Code><![CDATA[begin
  movej(jStart,flange,mPrint)"#;

/// Writes the path into a folder of its own. Gives what to pass to a compiler, and the bytes of its source.
fn write(bench: &Bench, language: Language, moves: usize) -> Outcome<(PathBuf, f64)> {
    let folder = bench.scratch(format!("{}-{moves}", language as u8));
    std::fs::create_dir_all(&folder)?;
    let rapid = "MODULE Vase\nPROC main()\n  MoveAbsJ [[0,20,20,0,50,0],[9E9,9E9,9E9,9E9,9E9,9E9]],v1000,fine,tool0;";
    let (name, prelude, ending) = match language {
        Language::Rapid => ("vase.mod", rapid.into(), "ENDPROC\nENDMODULE"),
        Language::EndlessRapid => ("vase.mod", format!("{rapid}\nWHILE TRUE DO"), "ENDWHILE\nENDPROC\nENDMODULE"),
        Language::Val3 => ("start.pgx", VAL3_PRELUDE.into(), "  waitEndMove()\nend]]></Code></Program></Programs>"),
        Language::C => ("vase.c", C_PRELUDE.into(), "}"),
    };
    let path = folder.join(name);
    let mut file = BufWriter::new(File::create(&path)?);
    writeln!(file, "{prelude}")?;
    for index in 0..moves {
        let angle = index as f64 / MOVES_PER_TURN * std::f64::consts::TAU;
        // At a million moves it is 200 mm high. Its wall winds, so that no turn is like another.
        let radius = 50.0 + 4.0 * (angle * 5.01).sin();
        let (x, y, z) = (380.0 + radius * angle.cos(), radius * angle.sin(), 100.0 + index as f64 * 2e-4);
        let place = format!("{x:.3},{y:.3},{z:.3}");
        match language {
            Language::Rapid | Language::EndlessRapid => {
                let quadrant = if y < 0.0 { -1 } else { 0 };
                let configuration = format!("{quadrant},0,{quadrant},0");
                writeln!(file, "  MoveL [[{place}],[0,0,1,0],[{configuration}],[{EXTERNAL_AXES}]],v100,z1,tool0;")
            }
            Language::Val3 => writeln!(file, "  movel(appro(pBed,{{{place},0,180,0}}),flange,mPrint)"),
            Language::C => {
                let target = format!("{{{{{place}}},{{0,0,1,0}},{{0,0,0,0}},{{{EXTERNAL_AXES}}}}}");
                writeln!(file, "  MoveL((robtarget){target},&v100,&z1,&tool0);")
            }
        }?;
    }
    writeln!(file, "{ending}")?;
    let bytes = file.into_inner()?.metadata()?.len() as f64;
    if let Language::Val3 = language {
        std::fs::write(folder.join("vase.pjx"), VAL3_PROJECT)?;
        std::fs::write(folder.join("vase.dtx"), VAL3_DATA)?;
        return Ok((folder, bytes));
    }
    Ok((path, bytes))
}

/// From the beginning of a report in JSON.
fn cycle_time(report: &str) -> Outcome<f64> {
    let (_, rest) = report.split_once("\"cycle_time_s\":").ok_or("the report has no cycle time")?;
    Ok(rest.split([',', '}']).next().unwrap_or_default().trim().parse()?)
}

fn megabytes(bytes: f64) -> String {
    format!("{:.1} MB", bytes / 1e6)
}

/// Checking and timing a long path, against a C compiler that only parses it.
pub fn long(bench: &Bench) -> Outcome {
    for (name, language, robot) in DIALECTS.into_iter().filter(|(name, ..)| bench.wants(name)) {
        let ((path, _), (twin, _)) = (write(bench, language, LONG)?, write(bench, Language::C, LONG)?);
        let [check, cycle, gcc, tcc] = bench.race([
            bench.taktc(&[&"check", &path]),
            bench.taktc(&[&"cycle", &"--json", &"--robot", &robot, &path]),
            command("gcc", &[&"-fsyntax-only", &twin]),
            command("tcc", &[&"-c", &twin, &"-o", &"vase.o"]),
        ])?;
        let cells = [
            ("gcc -fsyntax-only", milliseconds(gcc.seconds)),
            ("tcc -c / gcc", format!("{:.2}", tcc.seconds / gcc.seconds)),
            ("check / gcc", against(check.seconds / gcc.seconds, 0.15)),
            ("cycle / gcc", against(cycle.seconds / gcc.seconds, 0.4)),
            ("simulated s per s", format!("{:.0}", cycle_time(&cycle.output)? / cycle.seconds)),
        ];
        bench.row(&format!("{name}, {LONG} moves"), &cells);
    }
    Ok(())
}

/// How the time and the memory of `cycle` grow with the length of the path.
pub fn scaling(bench: &Bench) -> Outcome {
    for (name, language, robot) in DIALECTS.into_iter().filter(|(name, ..)| bench.wants(name)) {
        let lengths = [LONG / 10, LONG, LONG * 10];
        let [short, long, longest] = lengths.map(|moves| write(bench, language, moves));
        let sources = [short?, long?, longest?];
        let commands =
            sources.each_ref().map(|(path, _)| bench.taktc(&[&"cycle", &"--json", &"--robot", &robot, path]));
        let mut before = None;
        for ((moves, (_, bytes)), cycle) in lengths.into_iter().zip(sources).zip(bench.race(commands)?) {
            let growth = before.replace(cycle.seconds).map(|before| against(cycle.seconds / before, 12.0));
            let cells = [
                ("cycle", milliseconds(cycle.seconds)),
                ("to the row before", growth.unwrap_or_default()),
                ("peak memory", megabytes(cycle.peak_bytes)),
                ("to the source", against(cycle.peak_bytes / bytes, 15.0)),
            ];
            bench.row(&format!("{name}, {moves} moves"), &cells);
        }
    }
    Ok(())
}

/// Whether memory stays flat while a program goes on and on.
pub fn endless(bench: &Bench) -> Outcome {
    for name in ["run", "cycle"].into_iter().filter(|name| bench.wants(name)) {
        let (path, _) = write(bench, Language::EndlessRapid, 1000)?;
        let until = |seconds: &str| bench.once(&mut bench.taktc(&[&name, &"--until", &seconds, &path]));
        let (short, long) = (until("3600")?.peak_bytes, until("36000")?.peak_bytes);
        let cells = [
            ("peak in 1 h", megabytes(short)),
            ("peak in 10 h", megabytes(long)),
            ("ratio", against(long / short, 1.1)),
        ];
        bench.row(name, &cells);
    }
    Ok(())
}

/// A short program from its source to its end, against building a C program that does nothing.
pub fn start_up(bench: &Bench) -> Outcome {
    for (name, language, _) in DIALECTS.into_iter().filter(|(name, ..)| bench.wants(name)) {
        let (path, _) = write(bench, language, 19)?;
        std::fs::write(bench.scratch("empty.c"), "int main(void) { return 0; }\n")?;
        let [run, gcc] = bench.race([bench.taktc(&[&"run", &path]), command("gcc", &[&"empty.c", &"-o", &"empty"])])?;
        let cells = [
            ("taktc run", milliseconds(run.seconds)),
            ("gcc empty.c", milliseconds(gcc.seconds)),
            ("ratio", against(run.seconds / gcc.seconds, 0.5)),
        ];
        bench.row(&format!("{name}, 20 moves"), &cells);
    }
    Ok(())
}
