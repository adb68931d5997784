//! Writes a file so that a kill or a full disk leaves the old one whole.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// A file that takes the place of another when it is committed, and vanishes if it is not.
pub struct Replacement {
    writer: BufWriter<Destination>,
}

enum Destination {
    Draft(NamedTempFile, PathBuf),
    /// A device or a pipe, such as `/dev/stdout`, cannot be replaced.
    Direct(File),
}

impl Replacement {
    pub fn create(path: &Path) -> io::Result<Self> {
        Self::with_mode(path, false)
    }

    pub fn create_executable(path: &Path) -> io::Result<Self> {
        Self::with_mode(path, true)
    }

    fn with_mode(path: &Path, executable: bool) -> io::Result<Self> {
        let old = path.metadata().ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return Ok(Self { writer: BufWriter::new(Destination::Direct(File::create(path)?)) });
        }
        // A link stays a link: the file behind it is replaced.
        let path = path.canonicalize().unwrap_or_else(|_| path.into());
        let mut builder = tempfile::Builder::new();
        let kept = old.filter(|_| !executable).map(|old| old.permissions());
        if let Some(permissions) = kept.or_else(|| crate::platform::new_file_permissions(executable)) {
            builder.permissions(permissions);
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Without the name of the draft, which would only puzzle the user.
        let draft = builder.prefix(".taktc").tempfile_in(folder).map_err(|error| io::Error::from(error.kind()))?;
        Ok(Self { writer: BufWriter::with_capacity(1 << 16, Destination::Draft(draft, path)) })
    }

    pub fn commit(self) -> io::Result<()> {
        if let Destination::Draft(draft, path) = self.writer.into_inner().map_err(io::IntoInnerError::into_error)? {
            draft.as_file().sync_all()?;
            draft.persist(path)?;
        }
        Ok(())
    }
}

/// Replaces the file at `path` with `bytes`.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = Replacement::create(path)?;
    file.write_all(bytes)?;
    file.commit()
}

impl Write for Replacement {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Draft(draft, _) => draft.as_file().write(bytes),
            Self::Direct(file) => file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
