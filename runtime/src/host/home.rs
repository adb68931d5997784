//! The program's files. No name leads out of the home: not `..`, not an absolute path, not a link.
//!
//! A name is relative to the home, with either kind of slash and in any letter case; a dialect strips its own device
//! prefixes first. Without `--home`, changes go to a scratch folder that lies over the program's own and is removed
//! at the end.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::{Error, ErrorKind, Result};
use std::path::{Component, Path, PathBuf};

use tempfile::TempDir;

use crate::data::same_name;

pub struct Home {
    root: PathBuf,
    overlay: Option<Overlay>,
    uses: Cell<u64>,
    pub(super) was_read: Cell<bool>,
}

#[derive(Default)]
struct Overlay {
    /// Made at the first change.
    scratch: Option<TempDir>,
    /// The keys of the originals that the program has removed.
    removed: BTreeSet<String>,
}

fn outside() -> Error {
    Error::new(ErrorKind::PermissionDenied, "the path leads out of the program's home")
}

fn parts(name: &str) -> Result<Vec<&str>> {
    let mut parts = Vec::new();
    for part in name.split(['/', '\\']) {
        match Path::new(part).components().next() {
            None | Some(Component::CurDir) => {}
            Some(Component::ParentDir) => drop(parts.pop().ok_or_else(outside)?),
            Some(Component::Normal(_)) => parts.push(part),
            Some(Component::Prefix(_) | Component::RootDir) => return Err(outside()),
        }
    }
    Ok(parts)
}

fn key(parts: &[&str]) -> String {
    parts.join("/").to_lowercase()
}

/// The path of `parts` under `root`, spelled as on disk as far as it exists.
fn locate(root: &Path, parts: &[&str]) -> Result<PathBuf> {
    let mut path = root.to_path_buf();
    for part in parts {
        let in_other_case = || {
            let entries = fs::read_dir(&path).ok()?.flatten().map(|entry| entry.path());
            entries.filter(|entry| entry.file_name().is_some_and(|name| same_name(&name.to_string_lossy(), part))).min()
        };
        let exact = path.join(part);
        path = if exact.symlink_metadata().is_ok() { exact } else { in_other_case().unwrap_or(exact) };
        if path.is_symlink() && !path.canonicalize().is_ok_and(|target| target.starts_with(root)) {
            return Err(outside());
        }
    }
    Ok(path)
}

impl Home {
    pub(super) fn in_place(folder: &Path) -> Result<Self> {
        fs::create_dir_all(folder)?;
        Ok(Self { root: folder.canonicalize()?, overlay: None, uses: Cell::new(0), was_read: Cell::new(false) })
    }

    pub(super) fn with_scratch_copy(folder: &Path) -> Self {
        Self {
            root: folder.canonicalize().unwrap_or_else(|_| folder.into()),
            overlay: Some(Overlay::default()),
            uses: Cell::new(0),
            was_read: Cell::new(false),
        }
    }

    /// Says that what has been read so far describes the machine, and is no input of the program.
    pub fn forget_reads(&self) {
        self.was_read.set(false);
    }

    /// How often the program has named a file or a folder.
    pub fn uses(&self) -> u64 {
        self.uses.get()
    }

    /// Where a file or folder is found: in the scratch folder first, then among the originals.
    fn layers(&self, parts: &[&str]) -> Result<Vec<PathBuf>> {
        self.uses.set(self.uses.get() + 1);
        let overlay = self.overlay.as_ref();
        let scratch = overlay.and_then(|overlay| overlay.scratch.as_ref()).map(TempDir::path);
        let is_removed = |length| overlay.is_some_and(|overlay| overlay.removed.contains(&key(&parts[..length])));
        let original = (!(1..=parts.len()).any(is_removed)).then_some(self.root.as_path());
        let mut layers =
            scratch.into_iter().chain(original).map(|root| locate(root, parts)).collect::<Result<Vec<_>>>()?;
        // Devices and pipes could block for ever.
        layers.retain(|path| path.is_file() || path.is_dir());
        Ok(layers)
    }

    /// The real path at which an existing file or folder may be read.
    pub fn for_reading(&self, name: &str) -> Result<PathBuf> {
        let path = self.layers(&parts(name)?)?.into_iter().next().ok_or(ErrorKind::NotFound)?;
        self.was_read.set(true);
        Ok(path)
    }

    /// The real path at which a file may be created, changed or replaced. Its folder must exist.
    pub fn for_writing(&mut self, name: &str) -> Result<PathBuf> {
        let parts = parts(name)?;
        let (_, folder) = parts.split_last().ok_or(ErrorKind::IsADirectory)?;
        if !self.layers(folder)?.iter().any(|path| path.is_dir()) {
            return Err(ErrorKind::NotFound.into());
        }
        let existing = self.layers(&parts)?.into_iter().next();
        let Some(overlay) = &mut self.overlay else {
            let path = locate(&self.root, &parts)?;
            return if existing.is_none() && path.exists() {
                Err(ErrorKind::PermissionDenied.into())
            } else {
                Ok(path)
            };
        };
        let scratch = match &overlay.scratch {
            Some(scratch) => scratch,
            None => overlay.scratch.insert(tempfile::Builder::new().prefix("taktc-home").tempdir()?),
        };
        fs::create_dir_all(locate(scratch.path(), folder)?)?;
        let path = locate(scratch.path(), &parts)?;
        match existing.filter(|existing| *existing != path) {
            Some(original) if original.is_dir() => fs::create_dir(&path)?,
            // Not `fs::copy`, which would keep a read-only original read-only.
            Some(original) => drop(std::io::copy(&mut fs::File::open(original)?, &mut fs::File::create(&path)?)?),
            None => {}
        }
        Ok(path)
    }

    /// The names in a folder, sorted.
    pub fn list(&self, name: &str) -> Result<Vec<String>> {
        let mut names = BTreeMap::new();
        self.for_reading(name)?;
        for folder in self.layers(&parts(name)?)? {
            for entry in fs::read_dir(folder)? {
                let entry = entry?.file_name().to_string_lossy().into_owned();
                if self.for_reading(&format!("{name}/{entry}")).is_ok() {
                    names.insert(entry.to_lowercase(), entry);
                }
            }
        }
        Ok(names.into_values().collect())
    }

    pub fn create_folder(&mut self, name: &str) -> Result<()> {
        fs::create_dir(self.for_writing(name)?)
    }

    /// Removes a file or an empty folder.
    pub fn remove(&mut self, name: &str) -> Result<()> {
        let is_folder = self.for_reading(name)?.is_dir();
        if is_folder && !self.list(name)?.is_empty() {
            return Err(ErrorKind::DirectoryNotEmpty.into());
        }
        let path = self.for_writing(name)?;
        if is_folder { fs::remove_dir(path) } else { fs::remove_file(path) }?;
        if let Some(overlay) = &mut self.overlay {
            overlay.removed.insert(key(&parts(name)?));
        }
        Ok(())
    }

    /// Renames a file or folder. It fails if `to` exists.
    pub fn rename(&mut self, from: &str, to: &str) -> Result<()> {
        if self.for_reading(to).is_ok() {
            return Err(ErrorKind::AlreadyExists.into());
        }
        if key(&parts(to)?).starts_with(&(key(&parts(from)?) + "/")) {
            return Err(ErrorKind::InvalidInput.into());
        }
        if self.for_reading(from)?.is_file() || self.overlay.is_none() {
            fs::rename(self.for_writing(from)?, self.for_writing(to)?)?;
            return if self.overlay.is_some() && self.for_reading(from).is_ok() { self.remove(from) } else { Ok(()) };
        }
        self.create_folder(to)?;
        for entry in self.list(from)? {
            self.rename(&format!("{from}/{entry}"), &format!("{to}/{entry}"))?;
        }
        self.remove(from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn changes_leave_the_originals_alone() {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("Data")).unwrap();
        fs::write(folder.path().join("Data/Parts.TXT"), "old").unwrap();
        let mut home = Home::with_scratch_copy(folder.path());

        fs::write(home.for_writing("data\\new.txt").unwrap(), "new").unwrap();
        home.rename("DATA", "moved").unwrap();
        assert_eq!(home.list("").unwrap(), ["moved"]);
        assert_eq!(home.list("moved").unwrap(), ["new.txt", "Parts.TXT"]);
        assert_eq!(fs::read(home.for_reading("/moved/parts.txt").unwrap()).unwrap(), b"old");
        assert_eq!(home.for_reading("Data/Parts.TXT").unwrap_err().kind(), ErrorKind::NotFound);
        assert_eq!(fs::read_dir(folder.path().join("Data")).unwrap().count(), 1);
    }

    #[test]
    fn no_name_leaves_the_home() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("secret"), "").unwrap();
        let mut home = Home::in_place(&folder.path().join("home")).unwrap();
        let mut names = vec!["../secret", "a/../../secret", "..\\secret"];
        #[cfg(unix)]
        for (link, target) in [("up", folder.path().to_path_buf()), ("dangling", folder.path().join("absent"))] {
            std::os::unix::fs::symlink(target, folder.path().join("home").join(link)).unwrap();
            names.push(link);
        }
        for name in names {
            assert_eq!(home.for_reading(name).unwrap_err().kind(), ErrorKind::PermissionDenied, "{name}");
            assert_eq!(home.for_writing(name).unwrap_err().kind(), ErrorKind::PermissionDenied, "{name}");
        }
        assert!(home.for_reading(&folder.path().join("secret").to_string_lossy()).is_err());
    }
}
