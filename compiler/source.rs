//! The source files of one compilation, and places in them.

use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use cranelift_entity::{PrimaryMap, entity_impl};
pub use taktc_runtime::data::MAX_NESTING;
use taktc_runtime::encoding::{self, CodePage};

/// The most source that one program may have, in bytes.
pub const MAX_SOURCE_BYTES: u64 = 256 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);
entity_impl!(FileId, "file");

/// A range of bytes in the decoded text of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self { file, start: range.start as u32, end: range.end as u32 }
    }

    /// From the start of this span to the end of `last`, which is ignored if it lies in another file.
    pub fn to(self, last: Self) -> Self {
        if last.file == self.file { Self { end: self.end.max(last.end), ..self } } else { self }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A line and a column in characters, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineColumn {
    pub line: u32,
    pub column: u32,
}

pub struct SourceFile {
    /// As the user would type it.
    pub path: PathBuf,
    /// Shared, so that a front end can borrow from it while it loads further files.
    pub text: Arc<String>,
    line_starts: OnceLock<Vec<u32>>,
}

impl SourceFile {
    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let ends = memchr::memchr_iter(b'\n', self.text.as_bytes());
            std::iter::once(0).chain(ends.map(|end| end as u32 + 1)).collect()
        })
    }

    pub fn line_column(&self, offset: u32) -> LineColumn {
        let line = self.line_starts().partition_point(|&start| start <= offset);
        let start = self.line_starts()[line - 1] as usize;
        let before = &self.text[start..self.text.floor_char_boundary(offset as usize)];
        LineColumn { line: line as u32, column: before.chars().count() as u32 + 1 }
    }

    /// The bytes of a line, counted from 1, without its end.
    pub fn line_range(&self, line: u32) -> Range<usize> {
        let starts = self.line_starts();
        let end = starts.get(line as usize).map_or(self.text.len(), |&next| next as usize - 1);
        starts[line as usize - 1] as usize..end
    }
}

/// A file or folder that cannot be read.
#[derive(Debug)]
pub struct ReadError {
    pub path: PathBuf,
    pub cause: io::Error,
}

impl std::fmt::Display for ReadError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "cannot read {}: {}", self.path.display(), self.cause)
    }
}

#[derive(Default)]
pub struct Sources {
    files: PrimaryMap<FileId, SourceFile>,
    /// From `--encoding`; it overrides the dialect's usual code page.
    code_page: Option<CodePage>,
    bytes_read: u64,
}

impl Sources {
    pub fn new(code_page: Option<CodePage>) -> Self {
        Self { code_page, ..Self::default() }
    }

    /// The one that `--encoding` names.
    pub fn code_page(&self) -> Option<CodePage> {
        self.code_page
    }

    /// Reads and decodes a file. `usual` is the code page that the dialect's files have when they are not Unicode.
    pub fn load(&mut self, path: &Path, usual: CodePage) -> Result<FileId, ReadError> {
        let bytes = self.read(path)?;
        Ok(self.add_bytes(path, bytes, usual))
    }

    /// Reads a file within the limit on source size, for a caller that must see the bytes before [`Self::add_bytes`].
    pub fn read(&mut self, path: &Path) -> Result<Vec<u8>, ReadError> {
        let room = MAX_SOURCE_BYTES - self.bytes_read;
        let too_large = || {
            let message = "a program may have at most 256 MiB of source; split it into several programs";
            io::Error::new(io::ErrorKind::FileTooLarge, message)
        };
        let bytes = std::fs::File::open(path).and_then(|file| {
            let size = file.metadata()?.len();
            if size > room {
                return Err(too_large());
            }
            let mut bytes = Vec::with_capacity(size as usize + 1);
            if file.take(room + 1).read_to_end(&mut bytes)? as u64 > room { Err(too_large()) } else { Ok(bytes) }
        });
        let bytes = bytes.map_err(|cause| ReadError { path: path.into(), cause })?;
        self.bytes_read += bytes.len() as u64;
        Ok(bytes)
    }

    pub fn add_bytes(&mut self, path: &Path, bytes: Vec<u8>, usual: CodePage) -> FileId {
        self.add(path, encoding::decode(bytes, self.code_page.unwrap_or(usual)))
    }

    /// Adds text that is already clean, such as a part of the standard library.
    pub fn add(&mut self, path: impl AsRef<Path>, text: impl Into<String>) -> FileId {
        let path = path.as_ref();
        let path = path.strip_prefix(".").unwrap_or(path).into();
        self.files.push(SourceFile { path, text: Arc::new(text.into()), line_starts: OnceLock::new() })
    }

    pub fn iter(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        self.files.iter()
    }

    pub fn text(&self, span: Span) -> &str {
        &self[span.file].text[span.range()]
    }

    /// The start of a span as `file:line:column`.
    pub fn place(&self, span: Span) -> String {
        let file = &self[span.file];
        let LineColumn { line, column } = file.line_column(span.start);
        format!("{}:{line}:{column}", file.path.display())
    }
}

impl std::ops::Index<FileId> for Sources {
    type Output = SourceFile;

    fn index(&self, file: FileId) -> &SourceFile {
        &self.files[file]
    }
}

/// The entries of a folder in a fixed order, without hidden ones.
pub fn list_folder(folder: &Path) -> Result<Vec<PathBuf>, ReadError> {
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let entries = std::fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut entries: Vec<PathBuf> = entries.map_err(|cause| ReadError { path: folder.into(), cause })?;
    entries.retain(|path| !path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")));
    entries.sort();
    Ok(entries)
}

/// Finds `relative` under `folder` in any letter case and with either kind of slash, as controllers do.
pub fn find_in_any_case(folder: &Path, relative: &str) -> Option<PathBuf> {
    relative.split(['/', '\\']).filter(|part| !part.is_empty()).try_fold(folder.to_path_buf(), |at, part| {
        let exact = at.join(part);
        if exact.exists() {
            return Some(exact);
        }
        let wanted = part.to_lowercase();
        let same =
            |path: &PathBuf| path.file_name().is_some_and(|name| name.to_string_lossy().to_lowercase() == wanted);
        list_folder(&at).ok()?.into_iter().find(same)
    })
}

/// Whether `path` ends in one of `extensions`, in any letter case.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
}
