//! Tells the dialect of the paths on the command line.

use std::io::Read;
use std::path::{Path, PathBuf};

use taktc_runtime::dialect::Dialect;
use taktc_runtime::encoding::{CodePage, decode};

use super::FRONT_ENDS;
use crate::source::{has_extension, list_folder};

/// How far below a folder sources are looked for.
const DEEPEST_FOLDER: usize = 8;
const MOST_ENTRIES: usize = 100_000;
const SNIFFED_BYTES: u64 = 1 << 16;

/// The dialect of the first path that has one, or else a message.
pub fn detect(paths: &[PathBuf]) -> Result<Dialect, String> {
    for path in paths {
        let found = if path.is_dir() { in_folder(path)? } else { by_extension(path).or_else(|| by_content(path)) };
        if let Some(dialect) = found {
            return Ok(dialect);
        }
    }
    let extensions: Vec<_> =
        FRONT_ENDS.iter().flat_map(|front_end| front_end.extensions).map(|e| format!(".{e}")).collect();
    Err(format!(
        "{} holds no robot program\n  help: taktc looks for {}; name the language of another file with `--dialect`",
        paths[0].display(),
        extensions.join(" ")
    ))
}

fn by_extension(path: &Path) -> Option<Dialect> {
    FRONT_ENDS.iter().find(|front_end| has_extension(path, front_end.extensions)).map(|front_end| front_end.dialect)
}

fn by_content(path: &Path) -> Option<Dialect> {
    let mut bytes = Vec::new();
    // A pipe can be read only once.
    std::fs::File::open(path).ok().filter(|_| path.is_file())?.take(SNIFFED_BYTES).read_to_end(&mut bytes).ok()?;
    let text = decode(bytes, CodePage::WESTERN);
    FRONT_ENDS.iter().find(|front_end| (front_end.recognises)(&text)).map(|front_end| front_end.dialect)
}

/// The sources nearest to the top decide.
fn in_folder(folder: &Path) -> Result<Option<Dialect>, String> {
    let mut level = list_folder(folder).map_err(|error| error.to_string())?;
    for _ in 0..DEEPEST_FOLDER {
        let (folders, files): (Vec<PathBuf>, Vec<PathBuf>) = level.into_iter().partition(|path| path.is_dir());
        let mut sources: Vec<(Dialect, &PathBuf)> =
            files.iter().filter_map(|file| Some((by_extension(file)?, file))).collect();
        if sources.iter().any(|(dialect, _)| *dialect != sources[0].0) {
            // Extensions such as .src and .mod have other uses too.
            let is_genuine = |(dialect, file): &(Dialect, &PathBuf)| by_content(file) == Some(*dialect);
            if sources.iter().any(is_genuine) {
                sources.retain(is_genuine);
            }
        }
        if let Some(&(dialect, first)) = sources.first() {
            let Some((_, other)) = sources.iter().find(|(other, _)| *other != dialect) else {
                return Ok(Some(dialect));
            };
            let (first, other) = (first.display(), other.display());
            return Err(format!(
                "{first} and {other} are in different languages\n  help: name one, or pass `--dialect`"
            ));
        }
        level = folders.iter().flat_map(|folder| list_folder(folder).unwrap_or_default()).take(MOST_ENTRIES).collect();
    }
    Ok(None)
}
