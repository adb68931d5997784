//! `taktc cycle` and `--trace`, where a transcript cannot say what must hold.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use libtest_mimic::Trial;
use serde_json::Value;

use crate::root;
use crate::taktc::{execute, taktc};

fn example() -> PathBuf {
    root().join("examples/palletising")
}

fn report(program: &Path, options: &[&str]) -> Value {
    let output = execute(taktc().args(["cycle", "--json"]).arg(program).args(options), "");
    assert_eq!(output.exit, Some(0), "{}", output.stderr);
    serde_json::from_str(&output.stdout).unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

fn sum(list: &Value, key: &str) -> f64 {
    list.as_array().unwrap().iter().map(|item| number(&item[key])).sum()
}

fn following_the_first_advice_shortens_the_example() {
    let scratch = tempfile::tempdir().unwrap();
    for name in ["Palletise.mod", "Vacuum.mod", "cell.toml"] {
        fs::copy(example().join(name), scratch.path().join(name)).unwrap();
    }
    let before = report(scratch.path(), &[]);
    let advice = &before["advice"][0];
    assert_eq!(advice["kind"], "needless_stop");
    let (path, line) = (advice["file"].as_str().unwrap(), number(&advice["line"]) as usize);
    let mut lines: Vec<String> = fs::read_to_string(path).unwrap().lines().map(String::from).collect();
    lines[line - 1] = lines[line - 1].replace("fine", "z20");
    fs::write(path, lines.join("\n")).unwrap();

    assert!(advice["text"].as_str().unwrap().contains("z20"));
    let saved = number(&before["cycle_time_s"]) - number(&report(scratch.path(), &[])["cycle_time_s"]);
    let promised = number(&advice["saves_up_to_s"]);
    assert!(saved > 1.0 && (0.5..1.5).contains(&(saved / promised)), "{saved} s saved of {promised} s");
}

fn a_baseline_names_the_line_that_got_slower() {
    let (scratch, folder) = (tempfile::tempdir().unwrap(), root().join("tests/report"));
    let (program, baseline) = (scratch.path().join("pick.mod"), scratch.path().join("baseline.json"));
    fs::write(&baseline, report(&folder.join("pick.mod"), &[]).to_string()).unwrap();
    fs::copy(folder.join("cell.toml"), scratch.path().join("cell.toml")).unwrap();
    let source = fs::read_to_string(folder.join("pick.mod")).unwrap();
    fs::write(&program, source.replace("  PROC Take", "  ! This shifts the lines.\n  PROC Take")).unwrap();
    let compare = |options: &[&str]| {
        execute(taktc().arg("cycle").arg(&program).arg("--baseline").arg(&baseline).args(options), "")
    };
    assert_eq!(compare(&["--set", "settle=0.52"]).exit, Some(0));
    assert_eq!(compare(&["--set", "settle=0.6", "--tolerance", "3"]).exit, Some(0));
    let slower = compare(&["--set", "settle=0.6"]);
    assert_eq!((slower.exit, slower.stderr.lines().count()), (Some(5), 2), "{}", slower.stderr);
    assert!(slower.stderr.ends_with("pick.mod:16: +0.300 s (1.500 s before): WaitTime settle;\n"), "{}", slower.stderr);
}

fn the_parts_add_up_to_the_cycle() {
    let report = report(&example(), &[]);
    let (total, moving) = (number(&report["cycle_time_s"]), number(&report["moving_s"]));
    let sums = [
        (total, moving + number(&report["waiting_s"]) + number(&report["computing_s"])),
        (total, sum(&report["lines"], "time_s")),
        (total, sum(&report["routines"], "own_s")),
        (moving, sum(&report["moves"], "time_s")),
    ];
    assert!(sums.iter().all(|(whole, parts)| (whole - parts).abs() < 1e-3), "{sums:?}");
    assert_eq!(report["moves"].as_array().unwrap().len(), 12 * 6 + 1);
}

fn the_steady_time_is_that_of_a_long_run() {
    let (short, long) = (report(&example(), &[]), report(&example(), &["--until", "3600"]));
    let (cycle, laps) = (number(&short["cycle_time_s"]), &long["repetition"]);
    assert!(number(&laps["cycles"]) > 3600.0 / cycle - 8.0);
    assert!((number(&laps["min_s"]) - cycle).abs() < 1e-3 && (number(&laps["max_s"]) - cycle).abs() < 1e-3, "{laps}");
}

fn every_key_of_the_json_is_documented() {
    fn check(value: &Value, manual: &str) {
        for (key, inner) in value.as_object().into_iter().flatten() {
            assert!(manual.contains(&format!("`{key}`")), "docs/reports.md lacks `{key}`");
            check(inner, manual);
        }
        value.as_array().into_iter().flatten().for_each(|item| check(item, manual));
    }
    let manual = fs::read_to_string(root().join("docs/reports.md")).unwrap();
    check(&report(&example(), &["--routine", "Pick", "--robot", "irb6700-200-2.60"]), &manual);
}

fn the_trace_is_a_smooth_path_with_its_signals() {
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("trace.csv");
    assert_eq!(
        execute(taktc().arg("run").arg(example()).args(["--until", "12", "--trace"]).arg(&path), "").exit,
        Some(0)
    );
    let text = fs::read_to_string(path).unwrap();
    let names: Vec<&str> = text.lines().next().unwrap().split(',').collect();
    let rows: Vec<Vec<f64>> =
        text.lines().skip(1).map(|row| row.split(',').map(|it| it.parse().unwrap()).collect()).collect();
    let [x, z, speed, vacuum] =
        ["x_mm", "z_mm", "speed_mm_s", "di_vacuum"].map(|name| names.iter().position(|it| *it == name).unwrap());
    assert_eq!((rows[0][0], rows[rows.len() - 1][0]), (0.0, 12.0));
    for pair in rows.windows(2) {
        let (time, way) =
            (pair[1][0] - pair[0][0], (x..=z).map(|at| (pair[1][at] - pair[0][at]).powi(2)).sum::<f64>().sqrt());
        assert!(time > 0.0 && way <= 3300.0 * time.min(0.01) + 0.01, "{pair:?}");
    }
    let gripped = rows.iter().find(|row| row[vacuum] == 1.0).unwrap();
    assert_eq!((&gripped[x..=z], gripped[speed]), (&[1600.0, -900.0, 800.0][..], 0.0));
}

const MARKUP: &str = "</script><img src=x onerror=alert(1)>";

fn page_with_markup_in_its_source(folder: &Path) -> PathBuf {
    let source = format!(
        "MODULE M\n  PROC main()\n    MoveAbsJ [[20,0,0,0,30,0],[9E9,9E9,9E9,9E9,9E9,9E9]], v200, fine, tool0; ! {MARKUP}\n  ENDPROC\nENDMODULE\n"
    );
    let (program, page) = (folder.join("m.mod"), folder.join("page.html"));
    fs::write(&program, source).unwrap();
    report(&program, &["--robot", "irb120", "--html", page.to_str().unwrap()]);
    page
}

fn the_page_holds_source_as_text_and_loads_nothing() {
    let scratch = tempfile::tempdir().unwrap();
    let page = fs::read_to_string(page_with_markup_in_its_source(scratch.path())).unwrap();
    assert!(page.contains(&MARKUP.replace('<', "\\u003c")) && !page.contains("<img"));
    assert!(!page.contains("http:") && !page.contains("https:") && !page.contains("@@"));
}

fn the_page_works_in_a_browser() {
    let scratch = tempfile::tempdir().unwrap();
    let page = page_with_markup_in_its_source(scratch.path());
    let mut chromium = Command::new("chromium");
    chromium.args(["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking", "--dump-dom"]);
    chromium.arg(format!("--user-data-dir={}", scratch.path().join("profile").display()));
    let shown = execute(chromium.arg(format!("file://{}#t=0.25", page.display())), "").stdout;
    // The last things that the scripts do.
    assert!(
        shown.contains(">0.250 s</output>") && shown.contains("m.mod:3") && shown.contains(" mm/s\ngrid "),
        "{shown}"
    );
    assert!(shown.contains("&lt;img src=x") && !shown.contains("<img"));
}

#[cfg(unix)]
fn report_after_signal(signal: &str, options: &[&str]) -> Value {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    let mut command = taktc();
    command.args(["cycle", "--json"]).arg(root().join("tests/report/announced.mod")).args(options);
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut pendant = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(pendant.any(|line| line.unwrap() == "running"));
    assert!(Command::new("kill").args([signal, &child.id().to_string()]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), &report["ending"]), (Some(0), &Value::from("interrupted")));
    report
}

#[cfg(unix)]
fn ctrl_c_gives_the_report_so_far() {
    assert!(number(&report_after_signal("-INT", &["--realtime"])["waiting_s"]) >= 0.05);
}

#[cfg(unix)]
fn a_signal_ends_a_loop_that_never_waits() {
    assert!(number(&report_after_signal("-TERM", &["--entry", "Busy", "--until", "1e9"])["cycle_time_s"]) > 0.0);
}

pub fn trials() -> Vec<Trial> {
    let mut trials = crate::trials![
        following_the_first_advice_shortens_the_example,
        a_baseline_names_the_line_that_got_slower,
        the_parts_add_up_to_the_cycle,
        the_steady_time_is_that_of_a_long_run,
        every_key_of_the_json_is_documented,
        the_trace_is_a_smooth_path_with_its_signals,
        the_page_holds_source_as_text_and_loads_nothing,
    ];
    let has_browser = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
        .any(|folder| folder.join("chromium").exists());
    trials.extend(
        crate::trials![the_page_works_in_a_browser].into_iter().map(|trial| trial.with_ignored_flag(!has_browser)),
    );
    #[cfg(unix)]
    trials.extend(crate::trials![ctrl_c_gives_the_report_so_far, a_signal_ends_a_loop_that_never_waits]);
    trials
}
