//! rw_SymPas programs that are generated: random profiles, random commands, limits and encodings.

use std::fmt::Write;
use std::path::Path;

use proptest::prelude::*;
use proptest::sample::select;

use crate::profiles::{profile_time, samples};
use crate::taktc::{Output, execute, taktc};

pub fn trials() -> Vec<libtest_mimic::Trial> {
    crate::trials![
        profiles_take_their_closed_form_times,
        no_order_of_commands_breaks_the_controller,
        a_long_contour_keeps_its_lines,
        includes_nest_fifteen_levels,
        includes_that_multiply_are_refused,
        deep_nesting_is_refused_and_a_long_sum_is_not,
        files_as_windows_saves_them_give_the_same_result,
    ]
}

fn run_in(folder: &Path, source: impl AsRef<[u8]>, options: &[&str]) -> Output {
    std::fs::write(folder.join("MAIN.SRC"), source).unwrap();
    execute(taktc().args(["run", "MAIN.SRC"]).args(options).current_dir(folder), "")
}

fn run(source: impl AsRef<[u8]>) -> Output {
    run_in(tempfile::tempdir().unwrap().path(), source, &[])
}

/// Two profiles that meet at a target velocity, as jogs, as lines, and as a spooled line and arc.
fn profiles_take_their_closed_form_times() {
    let mut source = "program Profiles; var t : timer; begin CL(A1, A2);\n".to_owned();
    let mut expected = Vec::new();
    let length = || (-1.0..3.0).prop_map(|exponent: f64| 10f64.powf(exponent));
    let cases = (length(), length(), 10.0..500.0, 100.0..5000.0, prop_oneof![Just(0.0), 0.0..1.0]);
    let cases: Vec<(f64, f64, f64, f64, f64)> = samples(cases, 100);
    for (first, second, top, acceleration, share) in cases {
        let via = share * (2.0 * acceleration * first.min(second)).sqrt().min(top);
        let (x, y, radius) = (0.6 * first, 0.8 * first, second / std::f64::consts::PI);
        let _ = writeln!(source, "A1.jvl := {top:e}; A1.jac := {acceleration:e}; TRVL := A1.jvl; TRAC := A1.jac;");
        for moves in [
            format!("A1.jtvl := {via:e}; JRW(A1 := {first:e}); A1.jtvl := 0; JRW(A1 := {second:e})"),
            format!("TRTVL := {via:e}; MLRW(A1 := {x:e}, A2 := {y:e}); TRTVL := 0; MLRW(A1 := {second:e}, A2 := 0)"),
            format!(
                "SMLR(A1 := {x:e}, A2 := {y:e}, TRTVL := {via:e});
                 SMCR(A1 := 0, A2 := {radius:e}, PHI := 180, TRTVL := 0); SSMSW(A1, A2)"
            ),
        ] {
            let _ = writeln!(source, "t := CLOCK; {moves}; writeln((CLOCK - t) * 64e-6);");
            let halves = [(first, [0.0, top, via]), (second, [via, top, 0.0])];
            expected
                .push(halves.map(|(length, speeds)| profile_time(length, speeds, acceleration)).iter().sum::<f64>());
        }
    }
    let output = run(source + "end.");
    assert_eq!(output.stdout.lines().count(), expected.len(), "{output:?}");
    for (index, (line, expected)) in output.stdout.lines().zip(expected).enumerate() {
        // A tick of CLOCK, and the statements between the profiles.
        assert!((line.parse::<f64>().unwrap() - expected).abs() < 80e-6, "profile {index}: {line} s, not {expected} s");
    }
}

const SWITCHES: &str = r#"
[[sympas.axis]]
index_every = 4.0
inputs = [
  { number = 1, function = "reference", to = -20.0 },
  { number = 2, function = "limit-left", to = -60.0 },
  { number = 3, function = "limit-right", from = 60.0 },
]
[[sympas.axis]]
limit_reaction = "SMA"
qualifiers = { sll = -50, slr = 50 }
[[sympas.axis]]
unit = "deg"
"#;

/// `@` stands for an axis that the command has not named yet, and `#` for a number.
const COMMANDS: &str = "JA(@ := #)|JR(@ := #, @ := #)|JS(@)|JHL(@)|JHI(@ := #)|MLA(@ := #, @ := #)|MLR(@ := #)|MS(@)|\
    MCR(@ := #, @ := #, PHI := #)|MHA(@ := #, @ := #, @ := #, PHI := #)|MCR3D(@ := #, @ := #, @ := #, PN1 := #)|\
    SMLR(@ := #, @ := #)|SMLA(@ := #)|SMCR(@ := #, @ := #, PHI := #)|SSMS(@)|SSMS(@, @, @)|SSF(@ := #, SSFP := 1000)|\
    SSF(@ := #, SSFP := 1001)|SSF(@ := #, @ := #, SSFP := 1003)|OL(@)|CL(@, @)|RA(@)|SHP(@ := #)|SZPR(@ := #)|\
    @.jtvl := #|@.jovr := #|@.dp := #|@.dv := #|@.sdec := #|@.mdvel := #|@.effradius := #|@.maxacc := #|TRTVL := #|\
    NFRAX := 2|MODEREG := $43|MODEREG := $8481|MODEREG := 0|PU := 4|PU := 0|UTROVR(@, TROVR := #, TROVRST := 0.01)|\
    WT(1)|WT(400)|WT(400)|WT(9000)|WT(9000)";

/// Whatever came before, the axes can be reset and then do as they are told.
fn no_order_of_commands_breaks_the_controller() {
    let numbers = select(&["0", "1e-12", "0.5", "1", "-3", "10", "-25", "40", "90", "-200", "1e4"][..]);
    let command = (select(COMMANDS.split('|').collect::<Vec<_>>()), 0..3usize, proptest::array::uniform4(numbers));
    let rounds = samples(proptest::collection::vec(command, 25), 120);
    let mut source = "program Commands;\n".to_owned();
    for (index, round) in rounds.iter().enumerate() {
        let _ = writeln!(source, "procedure Round{index}; begin");
        for (command, first_axis, numbers) in round {
            let axes = (0..3).map(|offset| format!("A{}", (first_axis + offset) % 3 + 1));
            let command = axes.fold(command.to_string(), |command, axis| command.replacen('@', &axis, 1));
            let _ = writeln!(source, "{};", numbers.iter().fold(command, |command, n| command.replacen('#', n, 1)));
        }
        source += "writeln(ABS(A1.dp + A2.rp + A3.dv) < 1e30);
            RA(A1, A2, A3); CL(A1, A2, A3); MODEREG := 0; JAW(A3 := 7); writeln(A3.rp = 7); end;\n";
    }
    source += &format!("begin {} end.", (0..rounds.len()).map(|index| format!("Round{index};")).collect::<String>());
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("cell.toml"), SWITCHES).unwrap();
    let output = run_in(folder.path(), source, &[]);
    let last_words = output.stderr.lines().rev().take(5).collect::<Vec<_>>();
    assert_eq!((output.exit, output.stdout), (Some(0), "TRUE\n".repeat(2 * rounds.len())), "{last_words:?}");
}

/// So many constant commands are compiled as a table.
fn a_long_contour_keeps_its_lines() {
    let contour: String = (1..=100).map(|x| format!("SMLA(A1 := {x}, A2 := 0);\n")).collect();
    let output = run(format!(
        "program P; begin CL(A1, A2); MODEREG := 1; TRTVL := 100;\n{contour}SSMSW(A1, A2);
         writeln(A1.dp, ' ', CLOCK / 1562);\n{contour}JAW(A1 := 1e13);\n{contour}end."
    ));
    assert!(output.stdout == "100 11\n" && output.stderr.contains("at MAIN.SRC:204:1"), "{output:?}");
}

fn includes_nest_fifteen_levels() {
    let folder = tempfile::tempdir().unwrap();
    for level in 1..=16 {
        let text = if level == 16 { "writeln(16);".into() } else { format!("{{$I LEVEL{}.INC}}", level + 1) };
        std::fs::write(folder.path().join(format!("level{level}.inc")), text).unwrap();
    }
    assert_eq!(run_in(folder.path(), "program P; begin {$I level2} end.", &[]).stdout, "16\n");
    let output = run_in(folder.path(), "program P; begin {$I level1} end.", &[]);
    assert!(output.exit == Some(1) && output.stderr.contains("15 levels"), "{output:?}");
}

fn includes_that_multiply_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("part.inc"), "CI0 := 1;\n".repeat(10_000)).unwrap();
    let output = run_in(folder.path(), format!("program P; begin {} end.", "{$I part}\n".repeat(9000)), &[]);
    assert!(output.exit == Some(1) && output.stderr.contains("E0001") && output.stderr.len() < 2000, "{output:?}");
}

fn deep_nesting_is_refused_and_a_long_sum_is_not() {
    for (open, close) in [("begin ", " end"), ("if TRUE then ", ""), ("repeat ", " until TRUE")] {
        let nested = |depth| format!("program P; begin {}{} end.", open.repeat(depth), close.repeat(depth));
        assert_eq!(run(nested(200)).exit, Some(0));
        let output = run(nested(100_000));
        assert!(output.exit == Some(1) && output.stderr.contains("E0001") && output.stderr.len() < 2000, "{output:?}");
    }
    let output = run(format!("program P; begin CI0 := {}1; end.", "-(".repeat(100_000)));
    assert!(output.exit == Some(1) && output.stderr.contains("E0001"), "{output:?}");
    assert_eq!(run(format!("program P; begin writeln(0{}); end.", " + 1".repeat(100_000))).stdout, "100000\n");
}

fn files_as_windows_saves_them_give_the_same_result() {
    let clean = "program P; { Maß }\nbegin // Prüfung\n  writeln('Größe');\n  CI0 := 1 mod CI0;\nend.\n";
    let windows = clean.replace('\n', "\r\n").replace("  ", "\u{a0} ") + "\u{1a}";
    let latin: Vec<u8> = windows.chars().map(|c| c as u8).collect();
    let utf16 = format!("\u{feff}{windows}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [clean.into(), clean.replace('\n', "\r").into(), format!("\u{feff}{windows}").into(), latin, utf16] {
        let output = run(bytes);
        assert!(output.stdout == "Größe\n" && output.stderr.contains("MAIN.SRC:4:3"), "{output:?}");
    }
}
