//! The module files that have been read, and which of them a given module needs.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use taktc_runtime::encoding::CodePage;

use super::outline::{self, Outline};
use super::{Task, codes};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, ReadError, Sources, has_extension};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Module(FileId),
    Encrypted,
    /// Text in another language.
    Foreign(FileId),
}

pub(super) struct Shelf<'a> {
    pub sources: &'a mut Sources,
    by_path: FxHashMap<PathBuf, Content>,
    /// Made on demand: a program of one huge module needs none.
    outlines: FxHashMap<FileId, (Arc<String>, OnceCell<Outline>)>,
}

impl<'a> Shelf<'a> {
    pub fn new(sources: &'a mut Sources) -> Self {
        Self { sources, by_path: FxHashMap::default(), outlines: FxHashMap::default() }
    }

    /// Reads a file once, however it is named.
    pub fn read(&mut self, path: &Path) -> Result<Content, ReadError> {
        let key = path.canonicalize().unwrap_or_else(|_| path.into());
        if let Some(&content) = self.by_path.get(&key) {
            return Ok(content);
        }
        let bytes = self.sources.read(path)?;
        let content = match bytes[..] {
            [0xFC | 0xFE, second, ..] if second != 0xFF => Content::Encrypted,
            _ => {
                let file = self.sources.add_bytes(path, bytes, CodePage::WESTERN);
                let text = self.sources[file].text.clone();
                let content = if outline::is_module(&text) { Content::Module(file) } else { Content::Foreign(file) };
                self.outlines.insert(file, (text, OnceCell::new()));
                content
            }
        };
        self.by_path.insert(key, content);
        Ok(content)
    }

    /// The modules among `paths`. Each other file gets a remark.
    pub fn read_all(&mut self, paths: &[PathBuf], remarks: &mut Vec<Diagnostic>) -> Result<Vec<FileId>, ReadError> {
        let (mut modules, mut foreign) = (Vec::new(), Vec::new());
        for path in paths {
            match self.read(path)? {
                Content::Module(file) if modules.contains(&file) => {}
                Content::Module(file) => modules.push(file),
                Content::Encrypted => remarks.push(encrypted(codes::LEFT_OUT, path)),
                Content::Foreign(_) => foreign.push(path),
            }
        }
        if let [first, others @ ..] = &foreign[..] {
            let message = match others.len() {
                0 => format!("{} is not a RAPID module, and is left out", first.display()),
                count => format!("{} and {count} more files are not RAPID modules, and are left out", first.display()),
            };
            remarks
                .push(Diagnostic::new(codes::LEFT_OUT, None, message).help("name a file to have it read all the same"));
        }
        Ok(modules)
    }

    /// The module in a file that has been read.
    pub fn module_at(&self, path: &Path) -> Option<FileId> {
        match self.by_path.get(&path.canonicalize().ok()?)? {
            Content::Module(file) => Some(*file),
            _ => None,
        }
    }

    pub fn outline(&self, file: FileId) -> &Outline {
        let (text, outline) = &self.outlines[&file];
        outline.get_or_init(|| Outline::of(text))
    }

    pub fn path(&self, file: FileId) -> &Path {
        &self.sources[file].path
    }

    pub fn is_system_module(&self, file: FileId) -> bool {
        has_extension(self.path(file), &["sys", "sysx"])
    }

    /// Those of `modules` that have a global called `name`.
    pub fn declaring(&self, modules: &[FileId], name: &str) -> Vec<FileId> {
        modules.iter().copied().filter(|&file| self.outline(file).declares(name)).collect()
    }

    pub fn moves(&self, modules: &[FileId]) -> bool {
        modules.iter().any(|&file| self.outline(file).moves())
    }

    /// Adds `file` unless it clashes with one of `modules`.
    pub fn add_if_it_fits(&self, modules: &mut Vec<FileId>, file: FileId) -> bool {
        let fits = !modules.iter().any(|&other| other == file || self.outline(other).clashes_with(self.outline(file)));
        modules.extend(fits.then_some(file));
        fits
    }

    /// Adds the modules of `pool` that declare names which `modules` use, preferring earlier ones.
    pub fn add_needed(&self, modules: &mut Vec<FileId>, pool: &[FileId]) {
        let mut pool: Vec<FileId> = pool.iter().copied().filter(|file| !modules.contains(file)).collect();
        let is_needed = |modules: &[FileId], file: FileId| {
            modules.iter().any(|&user| !self.outline(user).needs.is_disjoint(&self.outline(file).globals))
        };
        while let Some(index) = pool.iter().position(|&file| is_needed(modules, file)) {
            self.add_if_it_fits(modules, pool.remove(index));
        }
    }

    /// Fills `task.loadable` from `pool`. With `from_task`, modules of the task that are meant for `Load` move there.
    pub fn set_aside_loadable(&self, task: &mut Task, pool: &[FileId], from_task: bool) {
        let is_alone = task.modules.len() == 1 && pool.iter().all(|file| task.modules.contains(file));
        if is_alone || !task.modules.iter().any(|&file| self.outline(file).loads_modules()) {
            return;
        }
        let names: Vec<&str> = (task.modules.iter().chain(pool))
            .flat_map(|&file| &self.outline(file).file_names)
            .filter_map(|path| path.rsplit(['/', '\\', ':']).next())
            .collect();
        let is_named = |file: FileId| {
            self.path(file)
                .file_name()
                .is_some_and(|name| names.contains(&name.to_string_lossy().to_lowercase().as_str()))
        };
        // A name that is put together at run time shows only as its extension, or not at all.
        let any_could_be = names.is_empty() || names.iter().any(|name| name.starts_with('.'));
        let mut loadable: Vec<FileId> = pool.iter().copied().filter(|file| !task.modules.contains(file)).collect();
        if from_task {
            let mut needed = self.declaring(&task.modules, &task.entry);
            let resident: Vec<FileId> = task.modules.iter().copied().filter(|&file| !is_named(file)).collect();
            self.add_needed(&mut needed, &resident);
            let is_spare = |file: &mut FileId| {
                !needed.contains(file) && (is_named(*file) || any_could_be && !self.is_system_module(*file))
            };
            if !needed.is_empty() {
                loadable.extend(task.modules.extract_if(.., is_spare));
            }
        }
        loadable.retain(|&file| any_could_be || is_named(file));
        task.loadable = loadable;
    }
}

pub(super) fn encrypted(code: &'static crate::diagnostic::Code, path: &Path) -> Diagnostic {
    Diagnostic::new(code, None, format!("{} is an encrypted module, which only a controller can read", path.display()))
        .help(
            "ask its author for the source, or declare the names that the program uses from it in a module of your own",
        )
}
