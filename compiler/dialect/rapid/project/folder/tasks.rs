//! Decides which loose programs are the tasks of one controller.

use std::path::{Path, PathBuf};

use super::{Program, Search, is_called};
use crate::diagnostic::Diagnostic;
use crate::dialect::rapid::project::config::Configuration;
use crate::dialect::rapid::project::{
    self, Candidate, Extent, MODULE_EXTENSIONS, Standing, Task, TaskKind, USUAL_TASK, codes, system,
};
use crate::source::{ReadError, find_in_any_case, has_extension, list_folder};

impl Search<'_, '_> {
    pub(super) fn combine(&mut self, mut programs: Vec<Program>) -> Result<Vec<Candidate>, ReadError> {
        let mut candidates = Vec::new();
        // Where the folder that was named has no configuration, each folder below may hold one way to set it up.
        let searched = if self.groups[0].configuration_files.is_empty() { self.groups.len() } else { 1 };
        for group in 0..searched {
            candidates.extend(self.configured_tasks(group)?);
        }
        let tasks = || candidates.iter().flat_map(|candidate| &candidate.project.tasks);
        programs.retain(|program| !tasks().any(|task| task.modules.iter().any(|file| program.modules.contains(file))));
        while !programs.is_empty() {
            let together = self.take_controller(&mut programs);
            candidates.push(self.candidate(together)?);
        }
        Ok(candidates)
    }

    /// RobotStudio saves each task in a folder with the task's name.
    fn task_folder(&self, program: &Program) -> Option<String> {
        let name = self.groups[program.group].folder.file_name()?.to_str()?;
        let is_numbered = name.strip_prefix("TASK").is_some_and(|number| number.parse::<u32>().is_ok());
        (name.starts_with("T_") || is_numbered).then(|| name.into())
    }

    /// Takes the first program, with those that run beside it.
    fn take_controller(&self, programs: &mut Vec<Program>) -> Vec<Program> {
        let is_named = |program: &Program| self.roots(&program.modules).iter().any(|root| self.named.contains(root));
        let movers = || programs.iter().filter(|program| self.shelf.moves(&program.modules)).count();
        if programs.len() > 1 && programs.iter().all(is_named) && movers() == 1 {
            return std::mem::take(programs);
        }
        let mut together = vec![programs.remove(0)];
        let parent = |program: &Program| self.groups[program.group].folder.parent();
        let is_task = |program: &Program| program.standing != Standing::Library && self.task_folder(program).is_some();
        let is_beside = |together: &[Program], other: &Program| {
            let is_sibling = is_task(&together[0]) && is_task(other) && parent(other) == parent(&together[0]);
            is_sibling && together.iter().all(|program| program.group != other.group)
        };
        while let Some(index) = programs.iter().position(|other| is_beside(&together, other)) {
            together.push(programs.remove(index));
        }
        together
    }

    /// The configuration in `folder`, or else in the nearest folder above it that has one.
    fn configuration(&mut self, folder: &Path, remarks: &mut Vec<Diagnostic>) -> Result<Configuration, ReadError> {
        let above = self.groups.iter().filter(|group| group.is_direct || folder.starts_with(&group.folder));
        let files: Vec<PathBuf> = above
            .rev()
            .map(|group| group.configuration_files.clone())
            .find(|files| !files.is_empty())
            .unwrap_or_default();
        Configuration::read(&files, self.shelf.sources, remarks)
    }

    fn candidate(&mut self, mut programs: Vec<Program>) -> Result<Candidate, ReadError> {
        let several = programs.len() > 1;
        let in_task_folders =
            several && programs[0].group != programs[1].group && self.task_folder(&programs[0]).is_some();
        let own_folder = self.groups[programs[0].group].folder.clone();
        let folder = if in_task_folders { own_folder.with_file_name("") } else { own_folder };
        let mut remarks = Vec::new();
        let configuration = self.configuration(&folder, &mut remarks)?;
        let mut tasks = Vec::new();
        for program in &mut programs {
            remarks.append(&mut program.remarks);
            remarks.extend(self.groups[program.group].remarks.iter().cloned());
            tasks.push(self.task(program, several, &configuration));
        }
        if several {
            system::settle_entries(&mut tasks, self.request, self.shelf, &mut remarks);
        }
        if several && !in_task_folders && !project::is_check(self.request) {
            let names: Vec<&str> = tasks.iter().map(|task| task.name.as_str()).collect();
            let message =
                format!("each module with a `{}` runs as a task: {}", project::entry(self.request), names.join(", "));
            remarks
                .push(Diagnostic::new(codes::RUN_AS_TASKS, None, message).help("to run only one, name only that one"));
        }
        let first = programs.swap_remove(0);
        let standing =
            if in_task_folders && folder == self.groups[0].folder { Standing::Described } else { first.standing };
        let paths = if in_task_folders { vec![folder.clone()] } else { first.paths };
        let home = find_in_any_case(&folder, "HOME").filter(|home| home.is_dir()).unwrap_or(folder);
        let mut project = system::project(tasks, &configuration, home, &mut remarks);
        if self.leaves_out_neighbours() {
            project.extent = Extent::PartOfFolder;
        }
        Ok(Candidate { project, paths, standing, remarks })
    }

    /// Whether only files were named, and their folder has more modules.
    fn leaves_out_neighbours(&self) -> bool {
        let count = |paths: Vec<PathBuf>| paths.iter().filter(|path| has_extension(path, MODULE_EXTENSIONS)).count();
        !self.has_folder
            && !self.named.is_empty()
            && list_folder(&self.groups[0].folder).map_or(0, count) > self.named.len()
    }

    fn task(&self, program: &Program, is_one_of_several: bool, configuration: &Configuration) -> Task {
        let moves = !is_one_of_several || self.shelf.moves(&program.modules);
        let name = self.task_folder(program).filter(|name| is_one_of_several || name.starts_with("T_"));
        let name =
            name.unwrap_or_else(|| match program.modules.first().and_then(|&file| self.shelf.path(file).file_stem()) {
                Some(stem) if !moves => stem.to_string_lossy().into_owned(),
                _ => USUAL_TASK.into(),
            });
        let mut task = system::task(configuration, &name);
        if configuration.named("CAB_TASKS", &name).is_none() {
            task.is_motion_task = moves || name.starts_with("T_ROB");
        }
        if !is_one_of_several {
            task.kind = TaskKind::Normal;
            let lacks_entry = || self.shelf.declaring(&program.modules, &task.entry).is_empty();
            if self.request.entry.is_some() || task.entry != project::entry(self.request) && lacks_entry() {
                task.entry = project::entry(self.request).into();
            }
        }
        task.modules = program.modules.clone();
        self.shelf.set_aside_loadable(&mut task, &self.pool(program.group), program.is_whole_folder);
        task
    }

    /// The tasks of a SYS.cfg that loads their modules from HOME, which is how add-ins are published.
    fn configured_tasks(&mut self, group: usize) -> Result<Option<Candidate>, ReadError> {
        let (folder, files) = (self.groups[group].folder.clone(), self.groups[group].configuration_files.clone());
        let mut remarks = Vec::new();
        if !self.has_folder || files.is_empty() {
            return Ok(None);
        }
        let configuration = Configuration::read(&files, self.shelf.sources, &mut remarks)?;
        let is_searched = |home: &PathBuf| self.groups.iter().any(|group| group.folder == *home);
        let named_home = self.groups.iter().map(|group| group.folder.clone()).find(|path| is_called(path, &["HOME"]));
        let near = folder.ancestors().take(2).filter_map(|near| find_in_any_case(near, "HOME")).find(is_searched);
        let home = near.or(named_home).unwrap_or(folder);
        let mut tasks = Vec::new();
        for name in system::task_names(&configuration) {
            let mut task = system::task(&configuration, name);
            task.modules =
                self.shelf.read_all(&system::automatic_modules(&configuration, &task, &home), &mut remarks)?;
            tasks.push(task);
        }
        if !tasks.iter().any(|task| task.is_motion_task && !self.shelf.declaring(&task.modules, &task.entry).is_empty())
        {
            return Ok(None);
        }
        let pool = self.pool(0);
        for task in &mut tasks {
            let may_lack_modules = task.modules.iter().any(|&file| self.shelf.outline(file).expects_absent_modules());
            if project::is_check(self.request) || !may_lack_modules {
                self.shelf.add_needed(&mut task.modules, &pool);
            }
            self.shelf.set_aside_loadable(task, &pool, false);
        }
        system::settle_entries(&mut tasks, self.request, self.shelf, &mut remarks);
        let (paths, standing) = match group {
            0 => (self.request.paths.to_vec(), Standing::Described),
            _ => (vec![home.clone(), self.groups[group].folder.clone()], Standing::Nested),
        };
        let mut project = system::project(tasks, &configuration, home, &mut remarks);
        project.extent = Extent::Controller;
        project.shared_modules = system::shared_modules(&configuration, &project, self.shelf);
        Ok(Some(Candidate { project, paths, standing, remarks }))
    }
}
