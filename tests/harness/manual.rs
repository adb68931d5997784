//! The README and the tutorial do what they say, and every link in the manual leads somewhere.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use libtest_mimic::Trial;

use crate::matching::lines_match;
use crate::root;
use crate::taktc::{execute, taktc, tests_executables};
use crate::transcript::words;

/// The fenced blocks of a page: the words after the opening fence, and the text.
fn blocks(page: &str) -> Vec<(String, String)> {
    let text = fs::read_to_string(root().join(page)).unwrap();
    let fenced = text.split("```").skip(1).step_by(2);
    fenced.map(|block| block.split_once('\n').unwrap()).map(|(info, text)| (info.into(), text.into())).collect()
}

/// What a terminal shows for a command line of the manual.
fn shown_by(line: &str, folder: &Path) -> Option<(String, Option<i32>)> {
    let line = line.split(" #").next().unwrap().replace("cargo run --release --", "taktc");
    let words = words(&line);
    let mut command = match &*words[0] {
        _ if !tests_executables() && (words[0].starts_with("./") || words[1] == "build") => return None,
        "taktc" => taktc(),
        built => Command::new(folder.join(built.strip_prefix("./").expect("the manual runs taktc or what it built"))),
    };
    let output = execute(command.args(&words[1..]).current_dir(folder), "");
    Some((output.stderr + &output.stdout, output.exit))
}

/// Each `$ ` line must show the lines below it, which may hold the patterns of a transcript.
fn follow_console(text: &str, folder: &Path) {
    for step in format!("\n{text}").split("\n$ ").skip(1) {
        let lines: Vec<String> = step.lines().map(String::from).collect();
        let Some((shown, _)) = shown_by(&lines[0], folder) else { continue };
        assert!(lines_match(&lines[1..], &shown.lines().collect::<Vec<_>>()), "wanted\n$ {step}\ngot\n{shown}");
    }
}

fn the_readme_runs() {
    let ci = fs::read_to_string(root().join(".ci/run")).unwrap();
    for (info, text) in blocks("README.md") {
        match &*info {
            "console" => follow_console(&text, root()),
            _ => {
                for line in text.lines().map(|line| line.split(" #").next().unwrap().trim()) {
                    match line {
                        // The one is running now, and `.ci/install` tries the other.
                        "cargo test --workspace" => assert!(ci.contains(line)),
                        "cargo install --locked --path ." => {}
                        _ => assert!(matches!(shown_by(line, root()), Some((_, Some(0)))), "{line}"),
                    }
                }
            }
        }
    }
}

/// A block such as `toml cell.toml` is a file to write, and `diff pick.mod` a change to one.
fn the_tutorial_can_be_followed() {
    let scratch = tempfile::tempdir().unwrap();
    for (info, text) in blocks("docs/tutorial.md") {
        match info.split_once(' ') {
            Some(("diff", name)) => {
                let side =
                    |sign| text.lines().filter_map(|line| line.strip_prefix(sign)).collect::<Vec<_>>().join("\n");
                let (path, old) = (scratch.path().join(name), side('-'));
                let before = fs::read_to_string(&path).unwrap();
                assert_eq!(before.matches(&old).count(), 1, "{old}");
                fs::write(path, before.replace(&old, &side('+'))).unwrap();
            }
            Some((_, name)) => fs::write(scratch.path().join(name), text).unwrap(),
            None => follow_console(&text, scratch.path()),
        }
    }
}

fn anchors(page: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let kept =
            heading.trim_start_matches('#').trim().replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "");
        kept.to_lowercase().replace(' ', "-")
    };
    fs::read_to_string(page).unwrap().lines().filter(|line| line.starts_with('#')).map(anchor).collect()
}

fn every_link_leads_somewhere() {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages: Vec<PathBuf> = docs.filter(|path| path.is_file()).chain([root().join("README.md")]).collect();
    let (mut broken, mut reached) = (Vec::new(), Vec::new());
    for page in &pages {
        let text = fs::read_to_string(page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        let links = prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            match if file.is_empty() { page.canonicalize() } else { page.with_file_name(file).canonicalize() } {
                Ok(target) if anchor.is_empty() || anchors(&target).iter().any(|it| it == anchor) => {
                    reached.push(target)
                }
                _ => broken.push(format!("{}: {link}", page.display())),
            }
        }
    }
    let is_orphan = |page: &&PathBuf| !page.ends_with("README.md") && !reached.contains(&page.canonicalize().unwrap());
    broken.extend(pages.iter().filter(is_orphan).map(|page| format!("nothing leads to {}", page.display())));
    assert!(broken.is_empty(), "{broken:#?}");
}

pub fn trials() -> Vec<Trial> {
    crate::trials![the_readme_runs, the_tutorial_can_be_followed, every_link_leads_somewhere]
}
