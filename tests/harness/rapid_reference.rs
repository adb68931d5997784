//! Makes docs/rapid-library.md from the declarations in stdlib/rapid, and fails when the page is out of date.

use std::fmt::Write;
use std::fs;

use libtest_mimic::Trial;

use crate::{root, trials};

const PAGE: &str = "docs/rapid-library.md";
const INTRODUCTION: &str = "\
# The RAPID library

Every predefined type, constant and routine, but for the `ERR_` numbers. This page is made from `stdlib/rapid/` by
`BLESS=1 cargo test --test programs -- rapid_reference`.

| Mark | Meaning |
|---|---|
| simulated | It does what its entry says |
| without effect | Its arguments are checked and evaluated, and nothing else happens |
| declared only | `check` checks its use. A run that reaches it stops with an error that names it |
";
const KEYWORDS: [&str; 8] = ["PROC", "FUNC", "CONST", "VAR", "PERS", "ALIAS", "RECORD", "NONVALUE"];

pub fn trials() -> Vec<Trial> {
    trials![the_page_is_current]
}

/// Declarations that follow each other without a blank line, and the `!!` lines above them.
#[derive(Default)]
struct Entry {
    description: String,
    declarations: Vec<String>,
}

fn entries(text: &str) -> Vec<Entry> {
    let mut entries = vec![Entry::default()];
    for line in text.lines() {
        let is_description = line.starts_with("!!");
        if line.is_empty() || is_description && entries.last().is_some_and(|entry| !entry.declarations.is_empty()) {
            entries.push(Entry::default());
        }
        let entry = entries.last_mut().unwrap();
        let first_word = line.trim_start_matches("LOCAL ").trim_start_matches("TASK ").split(' ').next().unwrap();
        if is_description {
            entry.description += &line[2..];
        } else if KEYWORDS.contains(&first_word) {
            entry.declarations.push(line.into());
        } else if let Some(declaration) = entry.declarations.last_mut().filter(|_| !line.trim_start().starts_with('!'))
        {
            *declaration += &format!(" {}", line.trim());
        }
    }
    entries.iter_mut().for_each(|entry| entry.declarations.retain(|declaration| !declaration.starts_with("LOCAL ")));
    entries.retain(|entry| !entry.declarations.is_empty());
    entries
}

/// What a user sees of a declaration, and the mark of a routine.
fn outline(declaration: &str) -> (String, Option<&'static str>) {
    let words: Vec<&str> = declaration.split(' ').collect();
    match words[0] {
        "RECORD" => (declaration.split(" ENDRECORD").next().unwrap().into(), None),
        "NONVALUE" => (format!("non-value type {}", words[1]), None),
        "FUNC" if !words[2].contains('(') => (format!("read-only {} {}", words[1], words[2]), None),
        "PROC" | "FUNC" => {
            let (heading, rest) = declaration.split_at(declaration.find(')').unwrap() + 1);
            let mark = match rest.trim_start().split([' ', ';']).next() {
                Some("IGNORED") => "without effect",
                Some("DECLARED") => "declared only",
                _ => "simulated",
            };
            (heading.into(), Some(mark))
        }
        _ => (declaration.split(" :=").next().unwrap().split(';').next().unwrap().into(), None),
    }
}

fn row(entry: &Entry) -> String {
    let (outlines, marks): (Vec<String>, Vec<_>) = entry.declarations.iter().map(|text| outline(text)).unzip();
    let mut marks: Vec<&str> = marks.into_iter().flatten().collect();
    marks.dedup();
    assert!(marks.len() <= 1, "routines with different marks need an entry each: {outlines:?}");
    assert!(marks.is_empty() || !entry.description.is_empty(), "a routine needs a `!!` line: {outlines:?}");
    // Data of one kind is listed by name.
    let (mut text, mut previous_kind) = (String::new(), None);
    for outline in &outlines {
        let is_data = ["CONST", "VAR", "PERS", "TASK"].iter().any(|word| outline.starts_with(word));
        let (kind, name) = outline.rsplit_once(' ').filter(|_| is_data).unzip();
        let _ = match name.filter(|_| kind == previous_kind) {
            Some(name) => write!(text, " `{name}`"),
            None => write!(text, "{}`{outline}`", if text.is_empty() { "" } else { "<br>" }),
        };
        previous_kind = kind;
    }
    let [text, description] = [&text, &entry.description].map(|cell| cell.trim().replace('|', "\\|"));
    format!("| {text} | {description} | {} |\n", marks.concat())
}

fn the_page_is_current() {
    let mut paths: Vec<_> =
        fs::read_dir(root().join("stdlib/rapid")).unwrap().map(|file| file.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "sys"));
    let mut sections = Vec::new();
    for path in paths {
        let text = fs::read_to_string(&path).unwrap();
        let name = path.file_stem().unwrap().to_string_lossy().replace(['_', '-'], " ").replace("egm", "EGM");
        let title = name[..1].to_uppercase() + &name[1..];
        let rows: String = entries(&text).iter().map(row).collect();
        sections.push(format!("\n## {title}\n\n| Declaration | Meaning | Mark |\n|---|---|---|\n{rows}"));
    }
    sections.sort();
    let page = INTRODUCTION.to_string() + &sections.concat();
    if std::env::var_os("BLESS").is_some() {
        fs::write(root().join(PAGE), &page).unwrap();
    }
    assert!(
        fs::read_to_string(root().join(PAGE)).is_ok_and(|stored| stored == page),
        "{PAGE} is out of date; see its top"
    );
}
