//! Sorts loose files and folders into programs.
//!
//! The modules of one folder belong together, unless several have a `main` or a .pgf file lists them. Then each
//! program takes only the modules whose names it uses. Folders without a `main` serve as libraries in the same way.

mod tasks;

use std::path::{Path, PathBuf};

use super::shelf::{self, Content, Shelf};
use super::{Candidate, MODULE_EXTENSIONS, Request, Standing, USUAL_ENTRY, backup, codes, program_file};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::dialect::rapid::project;
use crate::source::{FileId, ReadError, find_in_any_case, has_extension, list_folder};

/// Folders that are parts of the one they lie in.
const PARTS: &[&str] = &["PROGMOD", "SYSMOD", "SYSPAR"];
/// Folders of other tools, which can be huge.
const NOT_SEARCHED: &[&str] = &["node_modules", "target"];
const DEEPEST_SEARCH: usize = 16;

fn is_called(path: &Path, names: &[&str]) -> bool {
    path.file_name().is_some_and(|found| names.iter().any(|name| found.eq_ignore_ascii_case(name)))
}

fn is_searched(path: &Path) -> bool {
    path.is_dir() && !path.is_symlink() && !is_called(path, NOT_SEARCHED)
}

/// The files with one of `extensions` in and below `folder`, the nearest first.
pub(super) fn files_below(folder: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>, ReadError> {
    let (mut files, mut level) = (Vec::new(), vec![folder.to_path_buf()]);
    for _ in 0..DEEPEST_SEARCH {
        for folder in std::mem::take(&mut level) {
            for path in list_folder(&folder)? {
                if is_searched(&path) {
                    level.push(path);
                } else if has_extension(&path, extensions) && path.is_file() {
                    files.push(path);
                }
            }
        }
    }
    Ok(files)
}

/// The files of one folder, or those that were named.
#[derive(Default)]
struct Group {
    folder: PathBuf,
    is_direct: bool,
    modules: Vec<FileId>,
    program_files: Vec<PathBuf>,
    configuration_files: Vec<PathBuf>,
    remarks: Vec<Diagnostic>,
}

/// The modules of one task.
struct Program {
    group: usize,
    modules: Vec<FileId>,
    /// Whether the modules are together only because they lie in one folder.
    is_whole_folder: bool,
    paths: Vec<PathBuf>,
    standing: Standing,
    remarks: Vec<Diagnostic>,
}

struct Search<'a, 's> {
    request: &'a Request<'a>,
    shelf: &'a mut Shelf<'s>,
    /// The first holds the folders' own files, and any files that were named.
    groups: Vec<Group>,
    backups: Vec<Candidate>,
    named: Vec<FileId>,
    has_folder: bool,
}

pub(super) fn candidates(
    request: &Request,
    shelf: &mut Shelf,
    diagnostics: &mut Diagnostics,
) -> Result<Vec<Candidate>, ReadError> {
    let first = &request.paths[0];
    let folder = if first.is_dir() { first.clone() } else { first.with_file_name("") };
    let groups = vec![Group { folder, is_direct: true, ..Group::default() }];
    let mut search = Search { request, shelf, groups, backups: Vec::new(), named: Vec::new(), has_folder: false };
    for path in request.paths {
        search.take(path, diagnostics)?;
    }
    let programs = search.programs()?;
    let mut candidates = search.combine(programs)?;
    candidates.append(&mut search.backups);
    if candidates.is_empty() {
        search.groups.into_iter().flat_map(|group| group.remarks).for_each(|remark| diagnostics.report(remark));
    }
    Ok(candidates)
}

impl Search<'_, '_> {
    /// Takes one path of the command line.
    fn take(&mut self, path: &Path, diagnostics: &mut Diagnostics) -> Result<(), ReadError> {
        let backup = backup::around(path);
        if let Some(backup) = backup.as_ref().filter(|_| is_called(path, &["RAPID", "BACKINFO", "backinfo.txt"])) {
            return self.search(backup, Some(0), 0);
        }
        if let Some(backup) = backup {
            self.groups[0].configuration_files.extend(backup::configuration_files(&backup)?);
        }
        if path.is_dir() {
            self.has_folder = true;
            return self.search(path, Some(0), 0);
        }
        if has_extension(path, &["cfg"]) {
            self.groups[0].configuration_files.push(path.into());
            return Ok(());
        }
        let beside = |name| find_in_any_case(&path.with_file_name(""), name);
        if has_extension(path, &["pgf"]) {
            self.groups[0].program_files.push(path.into());
        } else {
            match self.shelf.read(path)? {
                Content::Module(file) | Content::Foreign(file) if self.named.contains(&file) => {}
                Content::Module(file) | Content::Foreign(file) => self.named.push(file),
                Content::Encrypted => diagnostics.report(shelf::encrypted(codes::ENCRYPTED, path)),
            }
        }
        if self.groups[0].configuration_files.is_empty() {
            self.groups[0].configuration_files.extend(["EIO.cfg", "SYS.cfg", "MOC.cfg"].into_iter().filter_map(beside));
        }
        Ok(())
    }

    /// Adds the files of `folder` to a group, by default a new one, and goes on in the folders below.
    fn search(&mut self, folder: &Path, group: Option<usize>, depth: usize) -> Result<(), ReadError> {
        if backup::is_backup(folder) {
            let standing = if depth == 0 { Standing::Described } else { Standing::Nested };
            self.backups.push(backup::read(folder, standing, self.request, self.shelf)?);
            return Ok(());
        }
        let index = group.unwrap_or_else(|| {
            self.groups.push(Group { folder: folder.into(), ..Group::default() });
            self.groups.len() - 1
        });
        let (folders, files): (Vec<_>, Vec<_>) = list_folder(folder)?.into_iter().partition(|path| path.is_dir());
        let with =
            |extensions| files.iter().filter(move |path| has_extension(path, extensions) && path.is_file()).cloned();
        let group = &mut self.groups[index];
        group.program_files.extend(with(&["pgf"]));
        group.configuration_files.extend(with(&["cfg"]));
        for file in self.shelf.read_all(&with(MODULE_EXTENSIONS).collect::<Vec<_>>(), &mut group.remarks)? {
            if !group.modules.contains(&file) {
                group.modules.push(file);
            }
        }
        for below in folders.iter().filter(|below| is_searched(below) && depth < DEEPEST_SEARCH) {
            self.search(below, is_called(below, PARTS).then_some(index), depth + 1)?;
        }
        Ok(())
    }

    /// The modules of `modules` that start a program.
    fn roots(&self, modules: &[FileId]) -> Vec<FileId> {
        self.shelf.declaring(modules, project::entry(self.request))
    }

    /// The modules that a program of `group` may take: its own, then those of libraries, the nearest first, then the
    /// system modules of the folders above.
    fn pool(&self, group: usize) -> Vec<FileId> {
        let home = &self.groups[group].folder;
        let is_library = |other: &&Group| {
            other.folder != *home && (other.folder.starts_with(home) || self.roots(&other.modules).is_empty())
        };
        let mut libraries: Vec<&Group> = self.groups.iter().filter(is_library).collect();
        let shared =
            |other: &Group| other.folder.components().zip(home.components()).take_while(|(a, b)| a == b).count();
        libraries.sort_by_key(|other| (std::cmp::Reverse(shared(other)), other.folder.components().count()));
        let groups = std::iter::once(&self.groups[group]).chain(libraries);
        let above = self.groups.iter().rev().filter(|other| home.starts_with(&other.folder));
        let above = above.filter(|other| other.folder != *home && !is_library(other));
        let system = above.flat_map(|other| &other.modules).filter(|&&file| self.shelf.is_system_module(file));
        groups.flat_map(|group| &group.modules).chain(system).copied().collect()
    }

    /// `modules` with all that they need.
    fn completed(&self, mut modules: Vec<FileId>, group: usize) -> Vec<FileId> {
        let pool = self.pool(group);
        self.shelf.add_needed(&mut modules, &pool);
        let own = &self.groups[group].modules;
        if own.iter().any(|file| !modules.contains(file))
            && modules.iter().any(|&file| self.shelf.outline(file).binds_late)
        {
            own.iter().for_each(|&file| _ = self.shelf.add_if_it_fits(&mut modules, file));
            self.shelf.add_needed(&mut modules, &pool);
        }
        modules
    }

    fn programs(&mut self) -> Result<Vec<Program>, ReadError> {
        let picked = if self.has_folder { self.roots(&self.named) } else { Vec::new() };
        for file in self.named.clone() {
            if self.groups.iter().all(|group| !group.modules.contains(&file)) {
                self.groups[0].modules.push(file);
            }
        }
        let mut programs = Vec::new();
        for group in 0..self.groups.len() {
            let first = programs.len();
            for path in self.groups[group].program_files.clone() {
                programs.push(self.listed_program(group, path)?);
            }
            programs.extend(self.loose_programs(group, &programs[first..]));
        }
        if !picked.is_empty() {
            programs.retain(|program| picked.iter().any(|file| program.modules.contains(file)));
        } else if project::is_check(self.request) {
            self.add_leftovers(&mut programs);
        }
        Ok(programs)
    }

    fn listed_program(&mut self, group: usize, path: PathBuf) -> Result<Program, ReadError> {
        let mut remarks = Vec::new();
        let listed = program_file::modules(&path, self.shelf.sources, &mut remarks)?;
        let mut modules = self.shelf.read_all(&listed, &mut remarks)?;
        // A program file never lists system modules.
        let mut beside = list_folder(&path.with_file_name(""))?;
        beside.retain(|path| has_extension(path, &["sys", "sysx"]) && path.is_file());
        for file in self.shelf.read_all(&beside, &mut remarks)? {
            self.shelf.add_if_it_fits(&mut modules, file);
        }
        self.shelf.add_needed(&mut modules, &self.pool(group));
        let standing = if self.groups[group].is_direct { Standing::Described } else { Standing::Nested };
        Ok(Program { group, modules, is_whole_folder: false, paths: vec![path], standing, remarks })
    }

    /// The programs of a group that no program file lists.
    fn loose_programs(&self, index: usize, listed: &[Program]) -> Vec<Program> {
        let group = &self.groups[index];
        let standing = if group.is_direct { Standing::Direct } else { Standing::Nested };
        let program = |modules, is_whole_folder, paths, standing| Program {
            group: index,
            modules,
            is_whole_folder,
            paths,
            standing,
            remarks: Vec::new(),
        };
        if let ([only], [_], []) = (&group.modules[..], &self.groups[..], listed) {
            return vec![program(vec![*only], true, Vec::new(), standing)];
        }
        let mut roots = self.roots(&group.modules);
        if listed.is_empty() && roots.len() <= 1 && self.shelf.declaring(&group.modules, USUAL_ENTRY).len() <= 1 {
            let standing = if roots.is_empty() { Standing::Library } else { standing };
            let modules = self.completed(group.modules.clone(), index);
            let is_inside = modules.iter().all(|&file| self.shelf.path(file).starts_with(&group.folder));
            let paths = match roots.first() {
                Some(&root) if !is_inside => self.picking(root),
                _ => vec![group.folder.clone()],
            };
            return if modules.is_empty() { Vec::new() } else { vec![program(modules, true, paths, standing)] };
        }
        roots.retain(|root| listed.iter().all(|program| !program.modules.contains(root)));
        let of_root = |root: FileId| {
            let modules = self.completed(vec![root], index);
            let is_short = modules.len() == 1 || !self.has_folder;
            let files = || modules.iter().map(|&file| self.shelf.path(file).into()).collect();
            let paths = if is_short { files() } else { self.picking(root) };
            program(modules, false, paths, standing)
        };
        let mut programs: Vec<Program> = roots.into_iter().map(of_root).collect();
        if programs.is_empty() && listed.is_empty() {
            programs.push(program(
                self.completed(group.modules[..1].to_vec(), index),
                false,
                Vec::new(),
                Standing::Library,
            ));
        }
        programs
    }

    fn picking(&self, root: FileId) -> Vec<PathBuf> {
        let folders = self.request.paths.iter().filter(|path| path.is_dir()).cloned();
        folders.chain([self.shelf.path(root).into()]).collect()
    }

    /// So that `check` sees every module: one that no program needs is checked with whatever it needs itself.
    fn add_leftovers(&self, programs: &mut Vec<Program>) {
        let started: Vec<FileId> = (programs.iter().filter(|program| program.standing != Standing::Library))
            .flat_map(|program| program.modules.iter().copied())
            .collect();
        // A library that leans on a program is checked as part of it, below.
        programs.retain(|program| program.standing != Standing::Library || started.is_empty());
        for (index, group) in self.groups.iter().enumerate() {
            for &file in &group.modules {
                if programs.iter().all(|program| !program.modules.contains(&file)) {
                    let mut modules = vec![file];
                    self.shelf.add_needed(&mut modules, &[self.pool(index), started.clone()].concat());
                    let (paths, remarks, standing) = (Vec::new(), Vec::new(), Standing::Library);
                    programs.push(Program { group: index, modules, is_whole_folder: false, paths, standing, remarks });
                }
            }
        }
    }
}
