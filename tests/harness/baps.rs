//! BAPS programs that are generated or need a peer: both languages, random slopes, limits, encodings and sockets.

use std::fmt::Write as _;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::Path;

use proptest::prelude::*;

use crate::profiles::{profile_time, samples};
use crate::taktc::{Output, execute, taktc};

pub fn trials() -> Vec<libtest_mimic::Trial> {
    crate::trials![
        both_languages_give_the_same_ir,
        slopes_take_their_closed_form_times,
        deep_nesting_is_refused_and_a_long_sum_is_not,
        includes_that_multiply_and_huge_arrays_are_refused,
        files_in_dos_and_windows_code_pages_give_the_same_result,
        a_serial_peer_answers_and_hangs_up,
        a_win_channel_carries_bytes,
    ]
}

fn run_in(folder: &Path, source: impl AsRef<[u8]>) -> Output {
    std::fs::write(folder.join("MAIN.QLL"), source).unwrap();
    execute(taktc().args(["run", "MAIN.QLL"]).current_dir(folder), "")
}

fn program(declarations: &str, statements: &str) -> String {
    format!("PROGRAM main\n{declarations}\nBEGIN\n{statements}\nPROGRAM_END\n")
}

fn run(declarations: &str, statements: &str) -> Output {
    run_in(tempfile::tempdir().unwrap().path(), program(declarations, statements))
}

fn assert_limit(output: &Output) {
    assert!(output.exit == Some(1) && output.stderr.contains("E0001") && output.stderr.len() < 2000, "{output:?}");
}

fn both_languages_give_the_same_ir() {
    let [english, german] = ["english", "german"].map(|language| {
        let scratch = tempfile::tempdir().unwrap();
        let (folder, listing) =
            (crate::root().join("tests/baps/23_keywords").join(language), scratch.path().join("ir"));
        let output = execute(taktc().args(["build", ".", "--emit", "ir", "-o"]).arg(&listing).current_dir(folder), "");
        assert_eq!(output.exit, Some(0), "{output:?}");
        std::fs::read_to_string(listing).unwrap()
    });
    assert!(english.contains("select_tool"), "{english}");
    assert_eq!(english, german);
}

/// The time of three blocks with program slope, each at its own speed from its start on (3.2.2.3). The last is long
/// enough to stop in.
fn sequence_time(blocks: &[(f64, f64)], acceleration: f64) -> f64 {
    let (mut time, mut speed) = (0.0, 0.0f64);
    for (index, &(length, wanted)) in blocks.iter().enumerate() {
        let is_last = index + 1 == blocks.len();
        if is_last && speed <= wanted {
            return time + profile_time(length, [speed, wanted, 0.0], acceleration);
        }
        let ramp = ((wanted * wanted - speed * speed).abs() / (2.0 * acceleration)).min(length);
        let reached = (speed * speed + 2.0 * acceleration * ramp * (wanted - speed).signum()).sqrt();
        time += (reached - speed).abs() / acceleration + (length - ramp) / wanted;
        time += if is_last { wanted / (2.0 * acceleration) } else { 0.0 };
        speed = reached;
    }
    time
}

fn slopes_take_their_closed_form_times() {
    let block = || ((0.5..3.0).prop_map(|exponent: f64| 10f64.powf(exponent).round()), (20..1000).prop_map(f64::from));
    let (mut statements, mut expected) = (";;INT = LINEAR\n".to_owned(), Vec::new());
    for (mut blocks, acceleration) in samples(([block(), block(), block()], (200..8000).prop_map(f64::from)), 100) {
        let mut add = |slope: &str, blocks: &[(f64, f64)], seconds: f64| {
            let _ = writeln!(statements, "MOVE PTP (0, 0, 0)\nA = {acceleration}\n{slope}\nclock(before)");
            for (index, (length, speed)) in blocks.iter().enumerate() {
                let word = if index + 1 == blocks.len() { "EXACT" } else { "APPROX" };
                let _ = writeln!(statements, "MOVE_REL WITH V = {speed} {word} ({length}, 0, 0)");
            }
            statements += "clock(after)\nWRITE after - before\n";
            expected.push(seconds);
        };
        let alone = |&(length, speed): &(f64, f64)| profile_time(length, [0.0, speed, 0.0], acceleration);
        add("BLOCK_SLOPE", &blocks, blocks.iter().map(alone).sum());

        // Braking may begin in the block before the last.
        let (speed, mut even) = (blocks[0].1, blocks.map(|(length, _)| (length, blocks[0].1)));
        even[1].0 += (speed * speed / (2.0 * acceleration)).ceil();
        add("PROGR_SLOPE", &even, alone(&(even.iter().map(|block| block.0).sum(), speed)));

        blocks[2].0 += (1e6 / (2.0 * acceleration)).ceil();
        add("PROGR_SLOPE", &blocks, sequence_time(&blocks, acceleration));
    }
    let output = run("SPC_FCT: 24 = clock(INTEGER: ms)\nINTEGER: before, after", &statements);
    assert!(output.stdout.lines().count() == expected.len() && output.stderr.is_empty(), "{output:?}");
    for (index, (line, expected)) in output.stdout.lines().zip(expected).enumerate() {
        // The counter has whole milliseconds.
        let miss_ms = line.parse::<f64>().unwrap() - 1000.0 * expected;
        assert!(miss_ms.abs() < 1.1, "sequence {index}: {line} ms, not {expected} s");
    }
}

fn deep_nesting_is_refused_and_a_long_sum_is_not() {
    for (open, close) in [("BEGIN ", " END"), ("IF 1 = 1 THEN ", ""), ("RPT 1 TIMES\n", "\nRPT_END")] {
        let nested = |depth| run("", &format!("{}WRITE 7{}", open.repeat(depth), close.repeat(depth)));
        assert_eq!(nested(200).stdout, "7\n");
        assert_limit(&nested(100_000));
    }
    for opening in ["(", "NOT ", "ABS(", "n["] {
        assert_limit(&run("", &format!("WRITE {}1", opening.repeat(100_000))));
    }
    assert_limit(&run(&format!("{}REAL: r", "ARRAY [1..1] ".repeat(100_000)), ""));
    assert_eq!(run("INTEGER: n", &format!("n = 1\nWRITE 0{}", " + n".repeat(100_000))).stdout, "100000\n");
}

fn includes_that_multiply_and_huge_arrays_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    for level in 0..=40 {
        let text = if level == 40 { "HALT\n".into() } else { format!(";;INCLUDE part{}\n", level + 1).repeat(2) };
        std::fs::write(folder.path().join(format!("PART{level}.QLL")), text).unwrap();
    }
    assert_limit(&run_in(folder.path(), program("", ";;INCLUDE part0")));
    std::fs::write(folder.path().join("MAIN.PNT"), "TAKTC_POINTS 1\nfar[2000000] = (1, 2, 3)").unwrap();
    assert_limit(&run_in(folder.path(), program("DEF ARRAY [1..2000000] POINT: far", "")));
    assert_limit(&run("ARRAY [-2147483648..2147483647] ARRAY [-2147483648..2147483647] TEXT: all", ""));
}

fn files_in_dos_and_windows_code_pages_give_the_same_result() {
    let source = program("FILE: sizes\nTEXT: line ; Maß", "READ sizes, line\nWRITE 'Größe ', line, tür\n  TOOL öse");
    let files =
        [("main.pnt", "TAKTC_POINTS 1\n  tür = (1, 2)\n"), ("Sizes.dat", "für 5°\n"), ("tool.dat", "\n  öse = 1 2\n")];
    fn windows(text: &str) -> String {
        text.replace('\n', "\r\n").replace("  ", "\u{a0} ") + "\u{1a}"
    }
    let dos = |c: char| "ßöü°\u{a0}".chars().position(|own| own == c).map_or(c as u8, |at| b"\xe1\x94\x81\xf8\xff"[at]);
    let latin = |c: char| c as u8;
    for code_page in [latin, dos] {
        let save = |text: &str| windows(text).chars().map(code_page).collect::<Vec<u8>>();
        let folder = tempfile::tempdir().unwrap();
        files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), save(text)).unwrap());
        let output = run_in(folder.path(), save(&source));
        assert_eq!(output.stdout, "Größe für 5° 1.00000  2.00000\n", "{output:?}");
        assert!(output.stderr.contains("MAIN.QLL:7:3") && output.stderr.contains("TOOL.DAT:2:"), "{output:?}");
    }
}

/// Runs a program whose `device` leads to `peer`.
fn with_peer(device: &str, source: &str, peer: fn(TcpStream)) -> Output {
    let (folder, listener) = (tempfile::tempdir().unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
    let cell = format!("[baps.interface.{device}]\nconnect = {}", listener.local_addr().unwrap().port());
    std::fs::write(folder.path().join("cell.toml"), cell).unwrap();
    std::thread::spawn(move || peer(listener.accept().unwrap().0));
    run_in(folder.path(), source)
}

fn a_serial_peer_answers_and_hangs_up() {
    let source = program("TEXT: line", "WRITE V24_1, 'x =', 1.5\nREAD V24_1, line\nWRITE line\nREAD V24_1, line");
    let output = with_peer("V24_1", &source, |mut stream| {
        let mut line = String::new();
        BufReader::new(&stream).read_line(&mut line).unwrap();
        stream.write_all(format!("got {line}half a li").as_bytes()).unwrap();
    });
    assert_eq!((output.stdout.as_str(), output.exit), ("got x = 1.50000\n", Some(3)), "{output:?}");
    assert!(output.stderr.contains("Interface error") && output.stderr.contains("MAIN.QLL:7:1"), "{output:?}");
}

fn a_win_channel_carries_bytes() {
    let statements = "WRITE WIN_1, 21\nREAD WIN_1, r\nWRITE r, ' ', CONDITION(WIN_1)
        READ WIN_1, r\nWRITE r, ' ', CONDITION(WIN_1)";
    let output = with_peer("WIN_1", &format!(";;SER_IO_STOP-\n{}", program("REAL: r", statements)), |mut stream| {
        let mut bytes = [0; 4];
        stream.read_exact(&mut bytes).unwrap();
        stream.write_all(&(i32::from_le_bytes(bytes) as f32 / 2.0).to_le_bytes()).unwrap();
    });
    assert_eq!((output.stdout.as_str(), output.exit), (" 10.5000 0\n 10.5000 105\n", Some(0)), "{output:?}");
}
