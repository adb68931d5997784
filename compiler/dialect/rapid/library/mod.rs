//! The predefined types, data and routines; see stdlib/rapid/README.md.
//!
//! At the start only the first line of each declaration is looked at. The rest is parsed when a program names it.

mod files;

use std::borrow::Cow;
use std::cell::OnceCell;
use std::fmt::Write;
use std::ops::Range;

use rustc_hash::FxHashMap;
use taktc_runtime::dialect::rapid::error;

use super::syntax::Parser;
use super::syntax::ast::Declaration;
use crate::diagnostic::Diagnostics;
use crate::source::{FileId, Sources};

struct File {
    name: &'static str,
    text: Cow<'static, str>,
    source: OnceCell<FileId>,
}

struct Entry {
    file: usize,
    name: Range<usize>,
    /// From its first word to the next declaration.
    text: Range<usize>,
    is_local: bool,
    parsed: OnceCell<Option<Box<Declaration>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EntryId(usize);

pub struct Library {
    files: Vec<File>,
    entries: Vec<Entry>,
    by_name: FxHashMap<u64, EntryId>,
}

/// FNV-1a of the name in lower case, which spares a copy of each name.
fn key(name: &str) -> u64 {
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte.to_ascii_lowercase())).wrapping_mul(0x100_0000_01b3);
    name.bytes().fold(0xcbf2_9ce4_8422_2325, step)
}

/// If a declaration begins the text: where its name lies, and whether it is LOCAL.
fn declared_name(text: &str) -> Option<(Range<usize>, bool)> {
    let word = |start: usize| {
        let length =
            text.as_bytes().get(start..)?.iter().position(|&byte| !byte.is_ascii_alphanumeric() && byte != b'_');
        Some(start..start + length?)
    };
    let next = |last: Range<usize>| word(last.end + text[last.end..].bytes().position(|byte| byte != b' ')?);
    let first = word(0)?;
    let is_local = &text[first.clone()] == "LOCAL";
    let keyword = if is_local || &text[first.clone()] == "TASK" { next(first)? } else { first };
    match &text[keyword.clone()] {
        "PROC" | "TRAP" | "RECORD" | "NONVALUE" => Some((next(keyword)?, is_local)),
        "FUNC" | "CONST" | "VAR" | "PERS" | "ALIAS" => Some((next(next(keyword)?)?, is_local)),
        _ => None,
    }
}

impl Library {
    /// `tasks` has the name of each, since each has a `taskid`.
    pub fn new<'t>(tasks: impl Iterator<Item = &'t str>) -> Self {
        let mut numbers = String::new();
        for (task, number) in tasks.zip(1..) {
            let _ = writeln!(numbers, "VAR taskid {task}Id := {number};");
        }
        for code in error::ALL {
            let _ = writeln!(numbers, "CONST errnum {} := {};", code.name, code.number);
        }
        let written = files::FILES.iter().map(|&(name, text)| (name, Cow::Borrowed(text)));
        let files = written.chain([("numbers.sys", numbers.into())]);
        let files: Vec<File> = files.map(|(name, text)| File { name, text, source: OnceCell::new() }).collect();
        let mut entries: Vec<Entry> = Vec::with_capacity(2048);
        for (file, File { text, .. }) in files.iter().enumerate() {
            let starts = std::iter::once(0).chain(memchr::memchr_iter(b'\n', text.as_bytes()).map(|end| end + 1));
            for start in starts.filter(|&start| text.as_bytes().get(start).is_some_and(u8::is_ascii_uppercase)) {
                let Some((name, is_local)) = declared_name(&text[start..]) else { continue };
                if let Some(previous) = entries.last_mut().filter(|previous| previous.file == file) {
                    previous.text.end = start;
                }
                let name = start + name.start..start + name.end;
                entries.push(Entry { file, name, text: start..text.len(), is_local, parsed: OnceCell::new() });
            }
        }
        let mut library = Self { files, entries, by_name: FxHashMap::default() };
        library.by_name = library.ids().map(|id| (key(library.name(id)), id)).collect();
        library
    }

    pub fn ids(&self) -> impl Iterator<Item = EntryId> + use<> {
        (0..self.entries.len()).map(EntryId)
    }

    pub fn name(&self, id: EntryId) -> &str {
        let entry = &self.entries[id.0];
        &self.files[entry.file].text[entry.name.clone()]
    }

    /// Whether only the library can name it.
    pub fn is_local(&self, id: EntryId) -> bool {
        self.entries[id.0].is_local
    }

    pub fn is_data(&self, id: EntryId) -> bool {
        let entry = &self.entries[id.0];
        let head = &self.files[entry.file].text[entry.text.start..entry.name.start];
        head.split(' ').any(|word| matches!(word, "CONST" | "VAR" | "PERS"))
    }

    pub fn find(&self, name: &str) -> Option<EntryId> {
        self.by_name.get(&key(name)).copied().filter(|&id| self.name(id).eq_ignore_ascii_case(name))
    }

    /// `None` only for a fault of the library itself, which is reported.
    pub fn declaration(
        &self,
        id: EntryId,
        parser: &mut Parser,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Option<&Declaration> {
        let entry = &self.entries[id.0];
        let parse = || {
            let file = &self.files[entry.file];
            let source = *file.source.get_or_init(|| sources.add(format!("<library>/{}", file.name), &*file.text));
            parser.library_declaration(source, &file.text, entry.text.clone(), diagnostics).map(Box::new)
        };
        entry.parsed.get_or_init(parse).as_deref()
    }
}

#[cfg(test)]
mod tests {
    use super::Library;
    use crate::diagnostic::Diagnostics;
    use crate::diagnostic::render::{Format, render};
    use crate::dialect::rapid::{check, lower, syntax::Parser};
    use crate::source::Sources;

    #[test]
    fn no_name_is_declared_twice() {
        let library = Library::new(["T_ROB1"].into_iter());
        let hidden = library.ids().filter(|&id| library.find(library.name(id)) != Some(id));
        assert_eq!(hidden.map(|id| library.name(id)).collect::<Vec<_>>(), [""; 0]);
    }

    #[test]
    fn all_of_it_checks_and_lowers() {
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let model = check::whole_library(
            &Library::new(["T_ROB1"].into_iter()),
            &mut Parser::new(),
            &mut sources,
            &mut diagnostics,
        );
        let mut report = Vec::new();
        render(&diagnostics, &sources, Format::Short, false, &mut report).unwrap();
        assert!(report.is_empty(), "{}", String::from_utf8_lossy(&report));
        assert_eq!(crate::ir::verify::verify(&lower::every_routine(model, &sources)), Ok(()));
    }
}
