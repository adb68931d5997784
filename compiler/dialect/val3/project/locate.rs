//! Where projects lie on the user's disk.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use taktc_runtime::dialect::val3::disk::path::{self, ControllerPath};

use super::Project;
use crate::source::{self, ReadError};

/// How far a folder is searched for projects.
const DEEPEST_FOLDER: usize = 16;

/// What the paths on the command line hold. All paths are canonical.
#[derive(Default)]
pub(super) struct Found {
    pub projects: Vec<PathBuf>,
    /// For each folder, the programs and data that have no project.
    pub loose: Vec<Vec<PathBuf>>,
}

fn files_with(entries: &[PathBuf], extensions: &[&str]) -> Vec<PathBuf> {
    entries.iter().filter(|path| source::has_extension(path, extensions) && path.is_file()).cloned().collect()
}

/// A folder with a project is that application. Any other is searched for applications.
pub(super) fn find_projects(paths: &[PathBuf]) -> Result<Found, ReadError> {
    let mut found = Found::default();
    for given in paths {
        let path = given.canonicalize().map_err(|cause| ReadError { path: given.clone(), cause })?;
        if path.is_file() && source::has_extension(&path, &["pjx"]) {
            found.projects.push(path);
            continue;
        }
        let entries = source::list_folder(if path.is_dir() { &path } else { path.parent().unwrap_or(&path) })?;
        let mut projects = files_with(&entries, &["pjx"]);
        if !projects.is_empty() {
            found.projects.append(&mut projects);
        } else if path.is_dir() {
            found.search(&path, 0, false);
        } else {
            found.loose.push(files_with(&entries, &["pgx", "dtx"]));
        }
    }
    let mut seen = FxHashSet::default();
    let mut is_new = |path: &PathBuf| seen.insert(path.clone());
    found.projects.retain(&mut is_new);
    found.loose.retain(|files| files.first().is_some_and(&mut is_new));
    Ok(found)
}

impl Found {
    fn search(&mut self, folder: &Path, depth: usize, is_inside_project: bool) {
        let entries = source::list_folder(folder).unwrap_or_default();
        let projects = files_with(&entries, &["pjx"]);
        let is_inside_project = is_inside_project || !projects.is_empty();
        if !is_inside_project && !files_with(&entries, &["pgx"]).is_empty() {
            self.loose.push(files_with(&entries, &["pgx", "dtx"]));
        }
        self.projects.extend(projects);
        for entry in entries.iter().filter(|entry| entry.is_dir() && !entry.is_symlink() && depth < DEEPEST_FOLDER) {
            self.search(entry, depth + 1, is_inside_project);
        }
    }
}

/// Every project file in and under `folder`.
pub(super) fn projects_under(folder: &Path) -> Vec<PathBuf> {
    let mut found = Found::default();
    found.search(folder, 0, false);
    found.projects
}

/// Finds the file that `user` names by a controller's path, and learns from it where `Disk://` is.
pub(super) fn find_file(user: &mut Project, name: &str) -> Option<PathBuf> {
    let under =
        |folder: &Path, path| source::find_in_any_case(folder, path).filter(|file| file.is_file())?.canonicalize().ok();
    match ControllerPath::new(name) {
        ControllerPath::Relative(path) => under(&user.folder, path),
        ControllerPath::Drive { .. } => None,
        ControllerPath::Disk(path) => {
            let above = user.folder.ancestors().skip(1);
            let disks: Vec<&Path> = user.disk.as_deref().into_iter().chain(above).chain([&*user.folder]).collect();
            let (disk, file) = disks.into_iter().find_map(|disk| Some((disk.to_path_buf(), under(disk, path)?)))?;
            user.disk.get_or_insert(disk);
            Some(file)
        }
    }
}

pub(super) fn find_library(user: &mut Project, name: &str) -> Option<PathBuf> {
    find_file(user, &path::project_file(name))
}

impl Project {
    /// The folder that `Disk://` stands for as the application runs. It is also the limit of what it can read.
    /// With nothing to tell by, it is the application's own folder and not the unknown one above.
    pub fn disk_root(&self) -> &Path {
        let usrapp = self
            .folder
            .ancestors()
            .find(|folder| folder.file_name().is_some_and(|name| name.eq_ignore_ascii_case("usrapp")));
        self.disk.as_deref().or(usrapp).unwrap_or(&self.folder)
    }
}

/// The way from the folder `base` to `path`. Both are canonical.
pub fn relative(base: &Path, path: &Path) -> PathBuf {
    let shared = base.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return path.into();
    }
    let up = base.components().skip(shared).map(|_| std::path::Component::ParentDir);
    up.chain(path.components().skip(shared)).collect()
}
