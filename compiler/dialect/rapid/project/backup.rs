//! A controller's backup: BACKINFO, RAPID/TASKn, SYSPAR and HOME.

use std::path::{Path, PathBuf};

use taktc_runtime::encoding::CodePage;

use super::config::Configuration;
use super::folder::files_below;
use super::shelf::{Content, Shelf};
use super::{Candidate, Extent, MODULE_EXTENSIONS, Project, Request, Standing, USUAL_TASK, codes, system};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, ReadError, find_in_any_case, list_folder};

const LISTING: &str = "BACKINFO/backinfo.txt";

pub(super) fn is_backup(folder: &Path) -> bool {
    let has = |path| find_in_any_case(folder, path).is_some();
    has(LISTING) || has("RAPID/TASK1") && has("SYSPAR")
}

/// The backup that `path` is the listing of, or whose RAPID folder it lies in.
pub(super) fn around(path: &Path) -> Option<PathBuf> {
    let is_part = |folder: &&Path| {
        folder
            .file_name()
            .is_some_and(|name| name.eq_ignore_ascii_case("RAPID") || name.eq_ignore_ascii_case("BACKINFO"))
    };
    Some(path.ancestors().take(4).find(is_part)?.with_file_name("")).filter(|folder| is_backup(folder))
}

pub(super) fn configuration_files(backup: &Path) -> Result<Vec<PathBuf>, ReadError> {
    find_in_any_case(backup, "SYSPAR").map_or(Ok(Vec::new()), |folder| files_below(&folder, &["cfg"]))
}

/// A task as the backup has it.
struct SavedTask {
    number: u32,
    name: Option<String>,
    /// Paths under the task's folder.
    listed: Vec<String>,
}

/// Reads sections such as `>>TASK1: (T_ROB1,Program,)`, each followed by lines such as `SYSMOD/user.sys @`.
fn listed_tasks(listing: &str) -> Vec<SavedTask> {
    let task = |section: &str| {
        let (heading, lines) = section.split_once('\n')?;
        let (number, details) = heading.strip_prefix("TASK")?.split_once(':')?;
        let name = details.trim().trim_start_matches('(').split([',', ')']).next().filter(|name| !name.is_empty());
        let listed = lines.lines().filter_map(|line| Some(line.split_once('@')?.0.trim().into())).collect();
        Some(SavedTask { number: number.parse().ok()?, name: name.map(String::from), listed })
    };
    listing.split(">>").filter_map(task).collect()
}

/// The robot among the listed options, such as `IRB 1200-5/0.9 Type B`.
fn listed_robot(listing: &str) -> Option<String> {
    listing.lines().map(str::trim).find(|line| line.starts_with("IRB ") || line.starts_with("CRB ")).map(String::from)
}

pub(super) fn read(
    backup: &Path,
    standing: Standing,
    request: &Request,
    shelf: &mut Shelf,
) -> Result<Candidate, ReadError> {
    let mut remarks = Vec::new();
    let configuration = Configuration::read(&configuration_files(backup)?, shelf.sources, &mut remarks)?;
    let listing = match find_in_any_case(backup, LISTING) {
        Some(path) => taktc_runtime::encoding::decode(shelf.sources.read(&path)?, CodePage::WESTERN),
        None => String::new(),
    };
    let mut saved = listed_tasks(&listing);
    for folder in find_in_any_case(backup, "RAPID").map_or(Ok(Vec::new()), |folder| list_folder(&folder))? {
        let name = folder.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
        let number = name.strip_prefix("TASK").and_then(|number| number.parse().ok());
        let number = number.filter(|&number| saved.iter().all(|task| task.number != number));
        saved.extend(number.map(|number| SavedTask { number, name: None, listed: Vec::new() }));
    }
    let home = find_in_any_case(backup, "HOME").unwrap_or_else(|| backup.into());
    let mut at_home = Vec::new();
    for path in if home == backup { Vec::new() } else { files_below(&home, MODULE_EXTENSIONS)? } {
        if let Content::Module(file) = shelf.read(&path)? {
            at_home.push(file);
        }
    }

    // TASK0 holds the modules that all tasks share.
    let mut shared = Vec::new();
    for task in saved.extract_if(.., |task| task.number == 0) {
        shared.extend(modules(backup, &task, &at_home, shelf, &mut remarks)?);
    }
    let mut tasks = Vec::new();
    for saved in &saved {
        let configured = system::task_names(&configuration).nth(saved.number as usize - 1);
        let unnamed = if saved.number == 1 { USUAL_TASK.into() } else { format!("TASK{}", saved.number) };
        let mut task = system::task(&configuration, saved.name.as_deref().or(configured).unwrap_or(&unnamed));
        task.modules = modules(backup, saved, &at_home, shelf, &mut remarks)?;
        if configuration.named("CAB_TASKS", &task.name).is_none() {
            task.is_motion_task = task.name.starts_with("T_ROB") || shelf.moves(&task.modules);
        }
        task.robot = task.robot.or_else(|| listed_robot(&listing)).filter(|_| task.is_motion_task);
        let automatic = shelf.read_all(&system::automatic_modules(&configuration, &task, &home), &mut remarks)?;
        for &file in shared.iter().chain(&automatic) {
            shelf.add_if_it_fits(&mut task.modules, file);
        }
        shelf.set_aside_loadable(&mut task, &at_home, false);
        tasks.push(task);
    }
    system::settle_entries(&mut tasks, request, shelf, &mut remarks);
    let project = system::project(tasks, &configuration, home, &mut remarks);
    shared.extend(system::shared_modules(&configuration, &project, shelf));
    let project = Project { extent: Extent::Controller, shared_modules: shared, ..project };
    Ok(Candidate { project, paths: vec![backup.into()], standing, remarks })
}

/// The modules in a task's folder. One that is listed but not there is taken from HOME, if that has a copy.
fn modules(
    backup: &Path,
    task: &SavedTask,
    at_home: &[FileId],
    shelf: &mut Shelf,
    remarks: &mut Vec<Diagnostic>,
) -> Result<Vec<FileId>, ReadError> {
    let folder = find_in_any_case(backup, &format!("RAPID/TASK{}", task.number));
    let paths = folder.as_ref().map_or(Ok(Vec::new()), |folder| files_below(folder, MODULE_EXTENSIONS))?;
    let listed: Vec<PathBuf> = task.listed.iter().filter_map(|it| find_in_any_case(folder.as_ref()?, it)).collect();
    let (paths, added): (Vec<_>, Vec<_>) = paths.into_iter().partition(|it| listed.is_empty() || listed.contains(it));
    let mut modules = shelf.read_all(&paths, remarks)?;
    // People keep other versions of a module beside it.
    for file in shelf.read_all(&added, remarks)? {
        if !shelf.add_if_it_fits(&mut modules, file) {
            let path = shelf.path(file).display();
            let message =
                format!("{path} is left out: the backup does not list it, and it clashes with one that it does");
            remarks.push(Diagnostic::new(codes::LEFT_OUT, None, message).help("name the file to run it by itself"));
        }
    }
    for listed in &task.listed {
        if folder.as_ref().is_some_and(|folder| find_in_any_case(folder, listed).is_some()) {
            continue;
        }
        let name = listed.rsplit(['/', '\\']).next().unwrap_or_default();
        let copy = at_home
            .iter()
            .find(|&&file| shelf.path(file).file_name().is_some_and(|found| found.eq_ignore_ascii_case(name)));
        modules.extend(copy);
        if !name.eq_ignore_ascii_case("user.sys") {
            let outcome =
                copy.map_or("it is left out".into(), |&copy| format!("{} stands in", shelf.path(copy).display()));
            let message = format!("the backup lists RAPID/TASK{}/{listed}, which is not there; {outcome}", task.number);
            remarks.push(
                Diagnostic::new(codes::LEFT_OUT, None, message).help("copy the whole backup from the controller"),
            );
        }
    }
    Ok(modules)
}
