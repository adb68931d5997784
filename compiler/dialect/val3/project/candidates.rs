//! The libraries that `libLoad` may name as the program runs. Their programs must be compiled in beforehand.

use std::path::{Path, PathBuf};

use cranelift_entity::EntityRef;
use taktc_runtime::dialect::val3::disk::{self, path};
use taktc_runtime::encoding::{self, CodePage};

use super::{Loader, Project, ProjectId, encrypted, locate};
use crate::diagnostic::Diagnostic;
use crate::dialect::val3::codes;
use crate::dialect::val3::syntax::ast::LibraryLoad;

impl Loader<'_> {
    pub(super) fn find_candidates(&mut self) {
        // A candidate may load libraries in turn, and may have been opened earlier as a mere type.
        loop {
            let projects = &self.workspace.projects;
            let Some(user) = (0..projects.len()).map(ProjectId::new).find(|&id| !projects[id].loads.is_empty()) else {
                return;
            };
            let mut loads = std::mem::take(&mut self.project(user).loads);
            // Constant paths first: they may show where `Disk://` is.
            loads.sort_by_key(|load| (load.path.is_none(), load.alias.clone()));
            loads.dedup_by(|a, b| a.path.is_none() && b.path.is_none() && a.alias == b.alias);
            loads.iter().for_each(|load| self.add_candidates(user, load));
        }
    }

    fn add_candidates(&mut self, user: ProjectId, load: &LibraryLoad) {
        let aliases = &self.project(user).aliases;
        let Some(alias) = aliases.iter().position(|alias| alias.name == load.alias) else { return };
        let Some(interface) = aliases[alias].library else { return };
        let files = match &load.path {
            Some(path) => self.named_library(user, path, load).into_iter().collect(),
            None => self.libraries_like(user, interface),
        };
        for file in files {
            let disk = self.project(user).disk.clone();
            let Ok(library) = self.open(&file, disk) else { continue };
            if library == user || self.workspace.roots == [library] {
                continue;
            }
            self.complete(library);
            if load.path.is_some() {
                self.workspace.named_loads.push((user, load.span, library));
            }
            let candidates = &mut self.project(user).aliases[alias].candidates;
            if library != interface && !candidates.contains(&library) {
                candidates.push(library);
            }
        }
    }

    fn named_library(&mut self, user: ProjectId, path: &str, load: &LibraryLoad) -> Option<PathBuf> {
        let project = self.project(user);
        if path::has_extension(path, "zip") {
            project.faults.push(encrypted(load.span, path));
            return None;
        }
        let file = locate::find_library(project, path);
        if file.is_none() {
            let warning = Diagnostic::new(codes::UNLOADABLE, load.span, format!("there is no library `{path}` yet"));
            project
                .faults
                .push(warning.help("unless the program saves one there first, `libLoad` returns an error code"));
        }
        file
    }

    /// For a computed path: each project under the root with one of the interface's programs, and each library
    /// already in use with all of its data. Libraries of nothing but data need no code, and are read when loaded.
    fn libraries_like(&mut self, user: ProjectId, interface: ProjectId) -> Vec<PathBuf> {
        let projects = &self.workspace.projects;
        let interface = &projects[interface];
        let wanted: Vec<&str> =
            interface.programs.iter().filter(|program| program.public).map(|program| &*program.name).collect();
        let has_its_data = |project: &Project| {
            let mut public = interface.data.iter().filter(|(data, _)| data.public).peekable();
            public.peek().is_some()
                && public.all(|(wanted, _)| project.data.iter().any(|(data, _)| data.name == wanted.name))
        };
        let in_use = self.by_path.iter().filter(|&(_, &id)| projects[id].is_library() && has_its_data(&projects[id]));
        let mut files: Vec<PathBuf> = in_use.map(|(file, _)| file.clone()).collect();
        if !wanted.is_empty() {
            let application = if let [root] = self.workspace.roots[..] { root } else { user };
            let all = locate::projects_under(projects[application].disk_root());
            files.extend(all.into_iter().filter(|file| lists_any_program(file, &wanted)));
        }
        files.sort();
        files.dedup();
        files
    }
}

fn lists_any_program(project_file: &Path, wanted: &[&str]) -> bool {
    let text = std::fs::read(project_file).map(|bytes| encoding::decode(bytes, CodePage::WESTERN)).unwrap_or_default();
    let is_wanted = |entry: &disk::Entry| {
        Path::new(&entry.path).file_stem().is_some_and(|stem| wanted.iter().any(|name| stem.eq_ignore_ascii_case(name)))
    };
    disk::read_project(&text).is_ok_and(|project| project.programs.iter().any(is_wanted))
}
