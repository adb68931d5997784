//! The syntax of a controller's configuration files, such as EIO.cfg.

use std::path::{Path, PathBuf};

use taktc_runtime::encoding::CodePage;

use super::codes;
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, ReadError, Sources, Span};

/// The entries of any number of files.
#[derive(Default)]
pub(super) struct Configuration {
    entries: Vec<Entry>,
}

pub(super) struct Entry {
    /// `EIO`, `SYS`, `MOC` and so on.
    domain: String,
    section: String,
    /// A flag has an empty value.
    attributes: Vec<(String, String)>,
    pub span: Span,
}

impl Entry {
    pub fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(found, _)| found.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    }

    /// Whether a flag is there and is not turned off in words.
    pub fn flag(&self, name: &str) -> bool {
        self.get(name).is_some_and(|value| !value.eq_ignore_ascii_case("false") && value != "0")
    }

    pub fn has(&self, name: &str, value: &str) -> bool {
        self.get(name).is_some_and(|found| found.eq_ignore_ascii_case(value))
    }

    pub fn fault(&self, message: impl Into<String>, help: &str) -> Diagnostic {
        Diagnostic::new(codes::CONFIGURATION, self.span, message).help(help)
    }
}

impl Configuration {
    /// Other programs use the extension too, so a file counts only if it starts as the controller writes it or has
    /// one of the controller's names.
    pub fn read(paths: &[PathBuf], sources: &mut Sources, remarks: &mut Vec<Diagnostic>) -> Result<Self, ReadError> {
        let mut configuration = Self::default();
        for path in paths {
            let file = sources.load(path, CodePage::WESTERN)?;
            if let Some(domain) = domain(path, &sources[file].text) {
                configuration.parse(&domain, file, &sources[file].text, remarks);
            }
        }
        Ok(configuration)
    }

    fn parse(&mut self, domain: &str, file: FileId, text: &str, remarks: &mut Vec<Diagnostic>) {
        let (mut section, mut is_continued, mut offset) = ("", false, 0);
        for whole in text.split_inclusive('\n') {
            let line = whole.trim();
            let start = offset + whole.len() - whole.trim_start().len();
            let span = Span::new(file, start..start + line.len());
            offset += whole.len();
            if line.is_empty() || line.starts_with('#') || line.contains(":CFG_") {
                continue;
            }
            if !line.starts_with('-')
                && let Some((name, _)) = line.split_once(':').filter(|_| !line.contains('"'))
            {
                (section, is_continued) = (name, false);
                continue;
            }
            if !is_continued {
                self.entries.push(Entry {
                    domain: domain.into(),
                    section: section.into(),
                    attributes: Vec::new(),
                    span,
                });
            }
            let entry = self.entries.last_mut().expect("a line was continued, or an entry has just been added");
            match attributes(line, &mut entry.attributes) {
                Ok(continues) => is_continued = continues,
                Err(message) => {
                    let help = "write each attribute as `-Name \"value\"`, and end a line with `\\` to continue it";
                    remarks.push(Diagnostic::new(codes::CONFIGURATION, span, message).help(help));
                    is_continued = line.ends_with('\\');
                }
            }
        }
    }

    pub fn section<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Entry> {
        self.entries.iter().filter(move |entry| entry.section.eq_ignore_ascii_case(name))
    }

    pub fn named<'a>(&'a self, section: &'a str, name: &str) -> Option<&'a Entry> {
        self.section(section).find(|entry| entry.has("Name", name))
    }

    /// Each attribute of each named entry, by the path that `ReadCfgData` uses.
    pub fn parameters(&self) -> Vec<(String, String)> {
        let mut parameters = Vec::new();
        for entry in &self.entries {
            let Some(name) = entry.get("Name") else { continue };
            let path = |attribute: &str| format!("/{}/{}/{name}/{attribute}", entry.domain, entry.section);
            parameters.extend(entry.attributes.iter().map(|(attribute, value)| (path(attribute), value.clone())));
        }
        parameters
    }
}

fn domain(path: &Path, text: &str) -> Option<String> {
    let stated = text.trim_start().lines().next().and_then(|line| line.split_once(":CFG_")).map(|(domain, _)| domain);
    let named =
        || path.file_stem()?.to_str().filter(|stem| ["EIO", "SYS", "MOC"].contains(&stem.to_uppercase().as_str()));
    stated.or_else(named).map(str::to_uppercase)
}

/// Adds the attributes of one line, and says whether the next line continues it.
fn attributes(mut line: &str, attributes: &mut Vec<(String, String)>) -> Result<bool, &'static str> {
    loop {
        line = line.trim_start();
        let word = &line[..line.find(|c: char| c.is_whitespace() || c == '\\' || c == '"').unwrap_or(line.len())];
        let value;
        (value, line) = match line.as_bytes() {
            [] | [b'#', ..] => return Ok(false),
            [b'\\', ..] => return Ok(true),
            [b'-', next, ..] if next.is_ascii_alphabetic() => {
                attributes.push((word[1..].into(), String::new()));
                line = &line[word.len()..];
                continue;
            }
            [b'"', ..] => line[1..].split_once('"').ok_or("this value has no closing quotation mark")?,
            _ => line.split_at(word.len()),
        };
        attributes.last_mut().ok_or("this value belongs to no attribute")?.1.push_str(value);
    }
}
