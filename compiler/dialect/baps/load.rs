//! Finds and parses the files of a project: programs, what they include, and their point files.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};
use taktc_runtime::dialect::baps::code_page;

use super::ast::{self, Declaration, Name};
use super::codes;
use super::lex::{self, Kind, Token};
use super::parse::{self, PointFile};
use super::words::{Keyword, Language, fold};
use crate::diagnostic::{Diagnostic, Diagnostics, shared};
use crate::source::{self, FileId, MAX_NESTING, ReadError, Sources, Span};

/// A few files that include each other twice over can make billions of tokens.
const MOST_INCLUDES: usize = 4096;
const MOST_REPEATED_TOKENS: usize = 1 << 20;

pub struct Unit {
    pub path: PathBuf,
    /// The folded name of the file, by which other programs know this one.
    pub key: String,
    /// `None` after a syntax error.
    pub program: Option<ast::Program>,
    pub points: Option<PointFile>,
    /// The programs that it names, where their files were found.
    pub externals: FxHashMap<String, usize>,
}

impl Unit {
    /// The programs that it names, each with whether it may run it or only shares its data.
    pub fn named_programs(&self) -> Vec<(&Name, bool)> {
        let routines = self.program.iter().flat_map(|program| [&program.main].into_iter().chain(&program.subroutines));
        let mut names = Vec::new();
        for (_, declaration) in routines.flat_map(|routine| &routine.declarations) {
            match declaration {
                Declaration::Programs(headings) => names.extend(headings.iter().map(|heading| (&heading.name, true))),
                Declaration::Imports { program, .. } => names.push((program, false)),
                _ => {}
            }
        }
        names
    }
}

pub struct Loader<'a> {
    sources: &'a mut Sources,
    diagnostics: &'a mut Diagnostics,
    files: FxHashMap<PathBuf, FileId>,
    pub units: Vec<Unit>,
    /// Of the program that is being loaded.
    includes: Includes,
}

#[derive(Default)]
struct Includes {
    count: usize,
    files: FxHashSet<FileId>,
    /// From files that had been included before.
    repeated_tokens: usize,
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

fn beside(path: &Path, name: &str) -> Option<PathBuf> {
    source::find_in_any_case(folder_of(path), name).filter(|found| found.is_file())
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

impl<'a> Loader<'a> {
    pub fn new(sources: &'a mut Sources, diagnostics: &'a mut Diagnostics) -> Self {
        Self { sources, diagnostics, files: FxHashMap::default(), units: Vec::new(), includes: Includes::default() }
    }

    /// Loads the programs among the paths. Files without a heading are parts that programs include.
    pub fn load_paths(&mut self, paths: &[PathBuf]) -> Result<(), ReadError> {
        let mut files = Vec::new();
        for path in paths {
            if path.is_dir() { collect(path, 0, &mut files)? } else { files.push(path.clone()) }
        }
        let is_sole = files.len() == 1;
        files.retain(|path| is_sole || !source::has_extension(path, &["pnt", "pkt", "dat"]));
        for path in &files {
            let file = self.file(path)?;
            if is_sole || has_heading(&self.sources[file].text) {
                self.unit(path)?;
            }
        }
        Ok(())
    }

    /// Loads the programs that the loaded ones name, and so on.
    pub fn load_externals(&mut self) -> Result<(), ReadError> {
        let mut next = 0;
        while let Some(unit) = self.units.get(next) {
            let names: Vec<String> = unit.named_programs().iter().map(|(name, _)| name.key.clone()).collect();
            let path = unit.path.clone();
            for name in names {
                let found = beside(&path, &format!("{name}.QLL")).map(|path| self.unit(&path)).transpose()?;
                if let Some(index) = found.or_else(|| self.units.iter().position(|unit| unit.key == name)) {
                    self.units[next].externals.insert(name, index);
                }
            }
            next += 1;
        }
        Ok(())
    }

    fn file(&mut self, path: &Path) -> Result<FileId, ReadError> {
        let identity = path.canonicalize().unwrap_or_else(|_| path.into());
        if let Some(&file) = self.files.get(&identity) {
            return Ok(file);
        }
        let bytes = self.sources.read(path)?;
        let usual = code_page(&bytes);
        let file = self.sources.add_bytes(path, bytes, usual);
        self.files.insert(identity, file);
        Ok(file)
    }

    fn unit(&mut self, path: &Path) -> Result<usize, ReadError> {
        let file = self.file(path)?;
        let path = self.sources[file].path.clone();
        if let Some(index) = self.units.iter().position(|unit| unit.path == path) {
            return Ok(index);
        }
        let errors = self.diagnostics.error_count();
        self.includes = Includes::default();
        let mut tokens = Vec::new();
        let language = self.expand(&mut vec![file], Language::English, &mut tokens)?;
        let end = self.sources[file].text.trim_end().len();
        let is_whole = self.diagnostics.error_count() == errors;
        let end = Span::new(file, end..end);
        let program = parse::program(tokens, end, language, self.sources, self.diagnostics).filter(|_| is_whole);
        let point_file =
            ["PNT", "PKT"].iter().find_map(|extension| beside(&path, &format!("{}.{extension}", stem(&path))));
        let point_file = point_file.map(|path| self.file(&path)).transpose()?;
        let points = point_file.map(|file| parse::point_file(file, self.sources, self.diagnostics));
        self.units.push(Unit { key: fold(&stem(&path)), path, program, points, externals: FxHashMap::default() });
        Ok(self.units.len() - 1)
    }

    /// Appends the tokens of the last of the `open` files, with those of each included file in its place.
    fn expand(&mut self, open: &mut Vec<FileId>, usual: Language, out: &mut Vec<Token>) -> Result<Language, ReadError> {
        let file = open[open.len() - 1];
        let text = self.sources[file].text.clone();
        let mut tokens = lex::tokens(file, &text);
        let language = lex::language(&tokens, &text, usual);
        lex::mark_keywords(&mut tokens, &text, language);
        if !self.includes.files.insert(file) {
            self.includes.repeated_tokens += tokens.len();
        }
        for line in tokens.chunk_by(|_, next| !next.starts_line) {
            let is_include = |word: &Token| matches!(fold(&text[word.span.range()]).as_str(), "INCLUDE" | "EINFUEGE");
            match line {
                [start, word, first, ..] if start.kind == Kind::Directive && is_include(word) => {
                    if let Some(included) = self.included(first.span.to(line[line.len() - 1].span), open)? {
                        open.push(included);
                        self.expand(open, language, out)?;
                        open.pop();
                    }
                }
                _ => out.extend(line),
            }
        }
        Ok(language)
    }

    fn included(&mut self, span: Span, open: &[FileId]) -> Result<Option<FileId>, ReadError> {
        let name = self.sources.text(span).trim_matches(|c: char| c.is_whitespace() || "=:'".contains(c)).to_owned();
        let file_name = if name.contains('.') { name.clone() } else { format!("{name}.QLL") };
        let path = beside(&self.sources[span.file].path, &file_name).filter(|_| !name.contains(['/', '\\']));
        self.includes.count += 1;
        let refusal = match path.map(|path| self.file(&path)).transpose()? {
            None => Diagnostic::new(codes::MISSING_FILE, span, format!("there is no file {file_name} to include"))
                .help("put it beside the program"),
            Some(file) if open.contains(&file) => {
                Diagnostic::new(codes::MISSING_FILE, span, format!("{file_name} includes itself"))
                    .help("remove one ;;INCLUDE of the circle")
            }
            Some(_) if open.len() > MAX_NESTING => {
                Diagnostic::new(shared::LIMIT, span, "includes nest more than 200 deep").help("merge some of the files")
            }
            Some(_) if self.includes.count > MOST_INCLUDES || self.includes.repeated_tokens > MOST_REPEATED_TOKENS => {
                Diagnostic::new(shared::LIMIT, None, "the includes of one program add up to too much text")
                    .help("make a subroutine of what is included many times")
            }
            file => return Ok(file),
        };
        self.diagnostics.report(refusal);
        Ok(None)
    }
}

/// Whether a line begins with `PROGRAM`.
pub fn has_heading(text: &str) -> bool {
    let mut first_words = text.lines().filter_map(|line| line.split_whitespace().next());
    first_words.any(|word| Keyword::find(&fold(word), Language::English) == Some(Keyword::Program))
}

/// The sources in a folder; if it has none, those in the folders below.
fn collect(folder: &Path, depth: usize, files: &mut Vec<PathBuf>) -> Result<(), ReadError> {
    const DEEPEST: usize = 8;
    let (entries, before) = (source::list_folder(folder)?, files.len());
    files.extend(entries.iter().filter(|path| path.is_file() && source::has_extension(path, &["qll"])).cloned());
    if files.len() == before && depth < DEEPEST {
        for below in entries.iter().filter(|path| path.is_dir() && !path.is_symlink()) {
            collect(below, depth + 1, files)?;
        }
    }
    Ok(())
}
