//! A project gives the same result however its files were saved.

use std::fs;
use std::path::Path;

use libtest_mimic::Trial;

use crate::root;
use crate::taktc::{execute, taktc};

/// Between them they have every kind of file that users write. Each with a command that shows results or places.
const PROJECTS: &[(&str, &[&str])] = &[
    ("examples/palletising", &["cycle", "--json", "--until", "30"]),
    ("examples/cutting", &["cycle", "--json"]),
    ("examples/packing", &["cycle", "--json"]),
    ("tests/baps/18_files", &["run", "--entry", "files"]),
    ("tests/baps/23_keywords/german", &["run"]),
    ("examples/tending", &["cycle", "--json"]),
    ("tests/val3/files/old/Press", &["check", "--strict", "--message-format", "short"]),
    ("tests/rapid/projects/backup", &["run"]),
    ("tests/rapid/projects/listed", &["run"]),
    ("tests/rapid/static/2.20-scope", &["check", "--message-format", "short"]),
];

type Saving = fn(&str) -> Vec<u8>;

const SAVINGS: &[(&str, Saving)] = &[
    ("UTF-8 with a mark", |text| format!("\u{feff}{text}").into()),
    ("UTF-16", |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
    ("UTF-16, big end first", |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect()),
    ("UTF-16 without a mark", |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
    ("CR LF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("CR CR LF", |text| text.replace('\n', "\r\r\n").into()),
    ("a DOS end mark", |text| format!("{text}\u{1a}").into()),
    ("no last line end", |text| text.trim_end().into()),
    ("no-break spaces", |text| with_spaces(text, '\u{a0}')),
    ("ideographic spaces", |text| with_spaces(text, '\u{3000}')),
];

/// As text comes from a web page or a manual: in the indentation, and round an equals sign that stands alone.
fn with_spaces(text: &str, space: char) -> Vec<u8> {
    let line = |line: &str| {
        let rest = line.trim_start_matches(' ');
        let spaced =
            if rest.contains(['"', '\'']) { rest.into() } else { rest.replace(" = ", &format!("{space}={space}")) };
        space.to_string().repeat(line.len() - rest.len()) + &spaced
    };
    text.split_inclusive('\n').map(line).collect::<String>().into()
}

fn copy(from: &Path, to: &Path, save: Saving, rename: fn(&str) -> String) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let copied = to.join(rename(&entry.file_name().to_string_lossy()));
        if entry.path().is_dir() {
            copy(&entry.path(), &copied, save, rename);
        } else {
            let bytes = fs::read(entry.path()).unwrap();
            let saved = std::str::from_utf8(&bytes).map(|text| save(&text.replace("\r\n", "\n")));
            fs::write(copied, saved.as_ref().unwrap_or(&bytes)).unwrap();
        }
    }
}

fn gives_one_result(project: &str, command: &[&str]) {
    let result = |save: Saving, rename: fn(&str) -> String| {
        let (scratch, from) = (tempfile::tempdir().unwrap(), root().join(project));
        let folder = scratch.path().join("Zelle für Tür 2").join(from.file_name().unwrap());
        copy(&from, &folder, save, rename);
        let output = execute(taktc().args(command).arg(&folder), "");
        // Reports quote the source as it is.
        let text = (output.stdout + &output.stderr).replace(['\u{a0}', '\u{3000}'], " ");
        (output.exit, text.replace(&*scratch.path().to_string_lossy(), ""))
    };
    let clean = result(|text| text.into(), str::to_string);
    assert!(matches!(clean.0, Some(0 | 1)) && !clean.1.is_empty(), "{clean:?}");
    let same = |how: &str, clean: &str, saved: &str| {
        let difference = clean.lines().zip(saved.lines()).find(|(clean, saved)| clean != saved);
        assert!(clean == saved, "saved with {how}: {difference:#?}");
    };
    for (how, save) in SAVINGS {
        let saved = result(*save, str::to_string);
        same(how, &clean.1, &saved.1);
        assert_eq!(saved.0, clean.0, "saved with {how}");
    }
    same("names in capitals", &clean.1.to_lowercase(), &result(|text| text.into(), str::to_uppercase).1.to_lowercase());
}

pub fn trials() -> Vec<Trial> {
    let trial = |&(project, command): &(&'static str, &'static [&str])| {
        Trial::test(format!("saved_files::{project}"), move || {
            gives_one_result(project, command);
            Ok(())
        })
    };
    PROJECTS.iter().map(trial).collect()
}
