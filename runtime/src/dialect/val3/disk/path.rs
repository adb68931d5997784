//! The controller's way to name a file or a library: `root://Path/Name` (manual 6.6).

/// A path taken apart. Nothing here touches the file system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ControllerPath<'a> {
    /// Below `Disk://`, the folder that holds the applications. A path without a root is one of these.
    Disk(&'a str),
    /// It starts with `.` or `..`, and is relative to the folder of the project that names it.
    Relative(&'a str),
    /// On another drive, such as `USB0`.
    Drive { root: &'a str, path: &'a str },
}

impl<'a> ControllerPath<'a> {
    pub fn new(text: &'a str) -> Self {
        match text.split_once("://") {
            Some((root, path)) if root.eq_ignore_ascii_case("Disk") => Self::Disk(path),
            Some((root, path)) => Self::Drive { root, path },
            None if matches!(parts(text).next(), Some("." | "..")) => Self::Relative(text),
            None => Self::Disk(text),
        }
    }
}

pub fn parts(path: &str) -> impl DoubleEndedIterator<Item = &str> {
    path.split(['/', '\\']).filter(|part| !part.is_empty())
}

pub fn has_extension(path: &str, extension: &str) -> bool {
    path.rsplit_once('.').is_some_and(|(_, found)| found.eq_ignore_ascii_case(extension))
}

/// The project file that a library path stands for: `a/b` means `a/b/b.pjx`.
pub fn project_file(path: &str) -> String {
    if has_extension(path, "pjx") {
        return path.into();
    }
    format!("{path}/{}.pjx", parts(path).next_back().unwrap_or_default())
}
