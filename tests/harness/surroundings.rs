//! taktc on a machine where things go wrong: no linker, a full disk, a closed pipe.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use libtest_mimic::Trial;

use crate::root;
use crate::taktc::{execute, taktc, tests_executables};

fn example() -> PathBuf {
    root().join("examples/palletising")
}

fn only_build_needs_a_linker() {
    let scratch = tempfile::tempdir().unwrap();
    let bare = |arguments: &[&str]| {
        execute(taktc().args(arguments).arg(example()).env("PATH", "").env_remove("CC").current_dir(&scratch), "")
    };
    assert_eq!(bare(&["cycle"]).exit, Some(0));
    assert_eq!(bare(&["run", "--until", "5"]).exit, Some(0));
    let built = bare(&["build", "-o", "cell"]);
    assert_eq!(built.exit, Some(2));
    assert!(built.stderr.contains("install a C compiler") || !tests_executables(), "{}", built.stderr);
    assert_eq!(fs::read_dir(&scratch).unwrap().count(), 0);
}

fn objects_are_written_for_other_machines() {
    let scratch = tempfile::tempdir().unwrap();
    // Where each format names its machine, and the name.
    let targets: [(&str, usize, &[u8]); 4] = [
        ("aarch64-unknown-linux-gnu", 18, &[183, 0]),
        ("x86_64-unknown-linux-gnu", 18, &[62, 0]),
        ("x86_64-pc-windows-gnu", 0, &[0x64, 0x86]),
        ("aarch64-apple-darwin", 4, &[12, 0, 0, 1]),
    ];
    for (target, offset, machine) in targets {
        let object = scratch.path().join(target);
        let options = ["--emit", "obj", "--target", target, "-o"];
        let output = execute(taktc().arg("build").arg(example()).args(options).arg(&object), "");
        assert_eq!(output.exit, Some(0), "{target}: {}", output.stderr);
        assert!(fs::read(object).unwrap()[offset..].starts_with(machine), "{target}");
    }
}

/// Runs taktc so that no file can grow beyond 0 bytes. Its messages go to a pipe, which has no such limit.
fn on_a_full_disk(folder: &Path, arguments: &[&str]) -> std::process::Output {
    let script = "trap '' XFSZ; ulimit -f 0; exec \"$@\"";
    let mut shell = Command::new("sh");
    shell.args(["-c", script, "sh"]).arg(taktc().get_program()).args(arguments).arg(example());
    shell.current_dir(folder).stdin(Stdio::null()).output().unwrap()
}

fn a_full_disk_leaves_the_old_file_whole() {
    let old = r#"{"format": "taktc-state", "version": 1, "data": {}}"#;
    for arguments in [
        &["run", "--until", "5", "--state", "kept"][..],
        &["run", "--until", "5", "--trace", "kept"],
        &["cycle", "--html", "kept"],
        &["test", "--junit", "kept"],
        &["build", "--emit", "obj", "-o", "kept"],
        &["build", "-o", "kept"],
    ] {
        let scratch = tempfile::tempdir().unwrap();
        fs::write(scratch.path().join("kept"), old).unwrap();
        let output = on_a_full_disk(scratch.path(), arguments);
        assert_eq!(output.status.code(), Some(2), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
        assert_eq!(fs::read_to_string(scratch.path().join("kept")).unwrap(), old, "{arguments:?}");
        assert_eq!(fs::read_dir(&scratch).unwrap().count(), 1, "{arguments:?} leaves a draft behind");
    }
}

fn a_closed_pipe_ends_an_endless_run_quietly() {
    let mut child = taktc().arg("run").arg(example()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(first, "Pallets done: 1");
    assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), ""));
}

fn every_command_has_help_with_an_example() {
    let completions = execute(taktc().args(["completions", "bash"]), "").stdout;
    for command in ["check", "run", "cycle", "build", "test", "verify", "debug", "robots", "explain", "completions"] {
        let help = execute(taktc().args([command, "--help"]), "").stdout;
        let examples = help.split_once("Examples:").map_or("", |(_, examples)| examples);
        assert!(examples.contains(&format!("taktc {command}")), "{help}");
        assert!(completions.contains(command));
    }
}

fn every_code_is_explained() {
    let list = execute(taktc().arg("explain"), "").stdout;
    assert!(list.lines().count() > 50);
    for (code, title) in list.lines().map(|line| line.split_once("  ").unwrap()) {
        let page = execute(taktc().args(["explain", code]), "").stdout;
        assert!(!title.is_empty() && page.starts_with(&format!("{code}: {title}")), "{page}");
    }
}

pub fn trials() -> Vec<Trial> {
    let mut trials = crate::trials![
        only_build_needs_a_linker,
        objects_are_written_for_other_machines,
        a_closed_pipe_ends_an_endless_run_quietly,
        every_command_has_help_with_an_example,
        every_code_is_explained,
    ];
    if cfg!(unix) {
        trials.extend(crate::trials![a_full_disk_leaves_the_old_file_whole]);
    }
    trials
}
