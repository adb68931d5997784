//! Finds and reads applications with their libraries and user types.

mod candidates;
mod locate;
mod pages;
mod program_file;
mod setup;

use std::ops::Range;
use std::path::{Path, PathBuf};

use cranelift_entity::{EntitySet, PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use taktc_runtime::dialect::val3::disk::xml::{self, Malformed};
use taktc_runtime::dialect::val3::disk::{self, Data, Entry, path};
use taktc_runtime::dialect::val3::types::{Shape, Type};

pub(super) use self::pages::Callback;
pub(super) use self::program_file::{Declaration, Passing, ProgramSource};
pub(super) use self::setup::Setup;
use super::codes;
use super::syntax::TARGET_TYPES;
use super::syntax::ast::LibraryLoad;
use crate::diagnostic::{Diagnostic, shared};
use crate::source::{self, FileId, MAX_NESTING, ReadError, Sources, Span};

/// A project with more code than this has probably been generated.
const LARGE_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ProjectId(u32);
entity_impl!(ProjectId);

/// An application, a library or a user type: on disk they are all alike.
#[derive(Default)]
pub struct Project {
    pub name: String,
    /// Canonical.
    pub folder: PathBuf,
    /// The folder that `Disk://` stands for, once a path has shown it.
    pub disk: Option<PathBuf>,
    pub origin: Origin,
    pub settings: disk::Project,
    pub data: Vec<(Data, Span)>,
    pub programs: Vec<ProgramSource>,
    pub fingerprint: u64,
    pub aliases: Vec<Alias>,
    pub types: Vec<(String, Option<ProjectId>)>,
    pub pages: Vec<String>,
    pub callbacks: Vec<Callback>,
    pub lost: Lost,
    /// They are reported only if the application needs this project, and not if it merely might load it.
    pub faults: Vec<Diagnostic>,
    loads: Vec<LibraryLoad>,
    /// The single globals that a table of moves can name, each with its index in `data`.
    targets: FxHashMap<String, (u32, Type)>,
    is_large: bool,
    progress: Progress,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Origin {
    File(FileId),
    /// Program files that no project lists.
    #[default]
    Loose,
    /// The `io` library of an old controller, which holds whatever programs ask of it.
    SuppliedIo,
}

/// What could not be read. That has been reported, so uses of it are not.
#[derive(Default)]
pub struct Lost {
    pub all_data: bool,
    pub all_programs: bool,
    pub names: Vec<String>,
}

pub struct Alias {
    pub name: String,
    pub span: Span,
    /// The library that defines the interface. `None` if it is missing.
    pub library: Option<ProjectId>,
    pub autoload: bool,
    /// Whether what it stands for is known only as the program runs.
    pub switchable: bool,
    /// The other libraries that `libLoad` may put in its place.
    pub candidates: Vec<ProjectId>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Progress {
    /// Enough for a user type.
    #[default]
    DataRead,
    ReadingLibraries,
    Complete,
}

impl Project {
    /// Whether its programs and libraries were read, which they are not for a mere user type.
    pub fn is_library(&self) -> bool {
        self.progress == Progress::Complete
    }

    fn span(&self, range: Range<usize>) -> Option<Span> {
        if let Origin::File(file) = self.origin { Some(Span::new(file, range)) } else { None }
    }

    /// The further libraries that it may load.
    pub fn candidates(&self) -> impl Iterator<Item = ProjectId> {
        self.aliases.iter().flat_map(|alias| &alias.candidates).copied()
    }

    /// The projects that it cannot do without.
    pub fn needs(&self) -> impl Iterator<Item = ProjectId> {
        self.aliases.iter().map(|alias| alias.library).chain(self.types.iter().map(|&(_, project)| project)).flatten()
    }
}

pub struct Workspace {
    pub projects: PrimaryMap<ProjectId, Project>,
    /// The projects that the command line names.
    pub roots: Vec<ProjectId>,
    /// Each `libLoad` of a constant path, with the library that it finds.
    pub named_loads: Vec<(ProjectId, Span, ProjectId)>,
}

impl Workspace {
    /// `starts`, and all that `next` leads to from them.
    pub fn closure<I: Iterator<Item = ProjectId>>(
        &self,
        starts: &[ProjectId],
        next: impl Fn(ProjectId) -> I,
    ) -> Vec<ProjectId> {
        let (mut found, mut seen, mut done) = (starts.to_vec(), EntitySet::new(), 0);
        seen.extend(starts.iter().copied());
        while let Some(&project) = found.get(done) {
            found.extend(next(project).filter(|&other| seen.insert(other)));
            done += 1;
        }
        found
    }

    /// The first error of a project or of one that it needs.
    pub fn first_error(&self, project: ProjectId) -> Option<&Diagnostic> {
        self.needed_by(&[project])
            .into_iter()
            .flat_map(|project| &self.projects[project].faults)
            .find(|fault| fault.is_error())
    }

    pub fn needed_by(&self, starts: &[ProjectId]) -> Vec<ProjectId> {
        self.closure(starts, |project| self.projects[project].needs())
    }
}

/// Reads the applications at `paths`. With `alone`, their libraries and types are not looked for.
pub fn load(paths: &[PathBuf], sources: &mut Sources, alone: bool, strict: bool) -> Result<Workspace, ReadError> {
    let workspace = Workspace { projects: PrimaryMap::new(), roots: Vec::new(), named_loads: Vec::new() };
    let relative_to = paths.iter().all(|path| path.is_relative()).then(|| Path::new(".").canonicalize().ok()).flatten();
    let mut loader =
        Loader { workspace, sources, by_path: FxHashMap::default(), chain: Vec::new(), relative_to, alone, strict };
    let found = locate::find_projects(paths)?;
    for file in &found.projects {
        let project = loader.open(file, None)?;
        loader.workspace.roots.push(project);
    }
    for files in &found.loose {
        let project = loader.open_loose(files);
        loader.workspace.roots.push(project);
    }
    for root in loader.workspace.roots.clone() {
        loader.complete(root);
    }
    if !alone {
        loader.find_candidates();
    }
    Ok(loader.workspace)
}

struct Loader<'a> {
    workspace: Workspace,
    sources: &'a mut Sources,
    by_path: FxHashMap<PathBuf, ProjectId>,
    /// The projects being read, each of which uses the next.
    chain: Vec<ProjectId>,
    /// The current folder, if messages should give paths relative to it.
    relative_to: Option<PathBuf>,
    alone: bool,
    strict: bool,
}

fn read_xml(sources: &mut Sources, path: &Path) -> Result<FileId, ReadError> {
    let bytes = sources.read(path)?;
    let code_page = xml::declared_code_page(&bytes);
    Ok(sources.add_bytes(path, bytes, code_page))
}

fn malformed(file: FileId, text: &str, fault: Malformed) -> Diagnostic {
    Diagnostic::new(codes::MALFORMED_FILE, element_span(file, text, fault.offset), fault.message)
        .help("mend the file here, or save it again from its editor")
}

/// The tag that starts at `offset`, as far as it lies on one line.
fn element_span(file: FileId, text: &str, offset: usize) -> Span {
    let start = text.floor_char_boundary(offset);
    let length = text[start..].find(['>', '\n']).unwrap_or(text.len() - start);
    Span::new(file, start..start + length)
}

impl Loader<'_> {
    fn project(&mut self, id: ProjectId) -> &mut Project {
        &mut self.workspace.projects[id]
    }

    fn read(&mut self, path: &Path) -> Result<FileId, ReadError> {
        let shown = self.relative_to.as_ref().map_or_else(|| path.into(), |base| locate::relative(base, path));
        read_xml(self.sources, &shown)
    }

    /// Reads a project file, its data and its user types. `file` is canonical.
    fn open(&mut self, file: &Path, disk: Option<PathBuf>) -> Result<ProjectId, ReadError> {
        if let Some(&known) = self.by_path.get(file) {
            return Ok(known);
        }
        let source = self.read(file)?;
        let text = self.sources[source].text.clone();
        let mut project = Project {
            name: file.file_stem().unwrap_or_default().to_string_lossy().into(),
            folder: file.parent().unwrap_or(file).into(),
            disk,
            origin: Origin::File(source),
            ..Project::default()
        };
        match disk::read_project(&text) {
            Ok(settings) => project.settings = settings,
            Err(fault) => {
                project.faults.push(malformed(source, &text, fault));
                project.lost = Lost { all_data: true, all_programs: true, names: Vec::new() };
            }
        }
        let id = self.workspace.projects.push(project);
        self.by_path.insert(file.into(), id);
        self.read_data(id);
        self.chain.push(id);
        for entry in self.project(id).settings.types.clone() {
            let definition = self.follow(id, &entry, "user type");
            self.project(id).types.push((entry.name, definition));
        }
        self.chain.pop();
        Ok(id)
    }

    /// Makes a project of files from one folder.
    fn open_loose(&mut self, files: &[PathBuf]) -> ProjectId {
        let folder = files[0].parent().unwrap_or(&files[0]);
        let entries = |extension: &str| {
            let files = files.iter().filter(|file| source::has_extension(file, &[extension]));
            let name = |file: &PathBuf| file.file_name().unwrap_or_default().to_string_lossy().into();
            files.map(|file| Entry { path: name(file), ..Entry::default() }).collect()
        };
        let id = self.workspace.projects.push(Project {
            name: folder.file_name().unwrap_or_default().to_string_lossy().into(),
            folder: folder.into(),
            settings: disk::Project { programs: entries("pgx"), data: entries("dtx"), ..disk::Project::default() },
            ..Project::default()
        });
        self.read_data(id);
        id
    }

    /// Reads a file that the project lists.
    fn read_listed(&mut self, id: ProjectId, entry: &Entry) -> Option<FileId> {
        let path = source::find_in_any_case(&self.project(id).folder, &entry.path).filter(|path| path.is_file());
        let span = self.project(id).span(entry.range.clone());
        let fault = match path.map(|path| self.read(&path)) {
            Some(Ok(file)) => return Some(file),
            Some(Err(error)) => Diagnostic::new(codes::MISSING_FILE, span, error.to_string()),
            None => Diagnostic::new(codes::MISSING_FILE, span, format!("the file `{}` is missing", entry.path))
                .help("restore it in the project's folder, or remove this entry"),
        };
        self.project(id).faults.push(fault);
        None
    }

    fn read_data(&mut self, id: ProjectId) {
        for entry in self.project(id).settings.data.clone() {
            let Some(file) = self.read_listed(id, &entry) else {
                self.project(id).lost.all_data = true;
                continue;
            };
            let text = self.sources[file].text.clone();
            let project = self.project(id);
            match disk::read_data(&text) {
                Ok((data, faults)) => {
                    let with_span = |data: Data| (element_span(file, &text, data.offset), data);
                    project.data.extend(data.into_iter().map(with_span).map(|(span, data)| (data, span)));
                    for (name, fault) in faults {
                        project.lost.names.push(name);
                        project.faults.push(malformed(file, &text, fault));
                    }
                }
                Err(fault) => {
                    project.faults.push(malformed(file, &text, fault));
                    project.lost.all_data = true;
                }
            }
        }
    }

    fn read_programs(&mut self, id: ProjectId) {
        let entries = self.project(id).settings.programs.clone();
        let files: Vec<_> = entries.iter().map(|entry| self.read_listed(id, entry)).collect();
        let texts = || files.iter().flatten().map(|&file| self.sources[file].text.as_str());
        let project = &mut self.workspace.projects[id];
        let targets = project.data.iter().zip(0..).filter_map(|((data, _), index)| {
            let ty =
                Type::named(&data.type_name).filter(|ty| TARGET_TYPES.contains(ty) && data.shape == Shape::SINGLE)?;
            Some((data.name.clone(), (index, ty)))
        });
        project.targets = targets.collect();
        project.is_large = texts().map(str::len).sum::<usize>() > LARGE_BYTES;
        for (entry, file) in entries.iter().zip(&files) {
            if !file.is_some_and(|file| program_file::read(file, &self.sources[file].text, project)) {
                project
                    .lost
                    .names
                    .push(Path::new(&entry.path).file_stem().unwrap_or_default().to_string_lossy().into());
            }
        }
        project.targets = FxHashMap::default();
        // A generated path is megabytes long, and only a library is ever looked for by its fingerprint.
        if self.workspace.roots != [id] {
            project.fingerprint = disk::fingerprint(texts());
        }
    }

    /// Reads the programs and the libraries of a project.
    fn complete(&mut self, id: ProjectId) {
        if self.project(id).progress != Progress::DataRead {
            return;
        }
        self.project(id).progress = Progress::ReadingLibraries;
        self.read_programs(id);
        self.read_pages(id);
        self.chain.push(id);
        for entry in self.project(id).settings.libraries.clone() {
            let library = self.library(id, &entry);
            let project = self.project(id);
            let switchable = !entry.autoload || project.loads.iter().any(|load| load.alias == entry.name);
            let (name, autoload, span) = (entry.name, entry.autoload, project.span(entry.range));
            project.aliases.extend(span.map(|span| Alias {
                name,
                span,
                library,
                autoload,
                switchable,
                candidates: Vec::new(),
            }));
        }
        self.chain.pop();
        self.project(id).progress = Progress::Complete;
    }

    fn library(&mut self, user: ProjectId, entry: &Entry) -> Option<ProjectId> {
        let is_io = path::parts(&entry.path).next_back().is_some_and(|name| matches!(name, "io" | "io.pjx"));
        if is_io && !self.alone && !self.strict && locate::find_library(self.project(user), &entry.path).is_none() {
            return Some(self.supply_io(user, entry));
        }
        let library = self.follow(user, entry, "library")?;
        if self.project(library).progress == Progress::ReadingLibraries {
            let circle = self.chain.iter().skip_while(|&&project| project != library).chain([&library]);
            let names: Vec<_> = circle.map(|&project| self.workspace.projects[project].name.as_str()).collect();
            let message = format!("libraries use each other in a circle: {}", names.join(" uses "));
            let error = Diagnostic::new(codes::CIRCULAR, self.project(user).span(entry.range.clone()), message);
            self.project(user).faults.push(error.help("move what they share into a library that uses neither"));
            return None;
        }
        self.complete(library);
        Some(library)
    }

    fn supply_io(&mut self, user: ProjectId, entry: &Entry) -> ProjectId {
        let message = "the controller's `io` library is missing, so its signals are inferred";
        let warning = Diagnostic::new(codes::SUPPLIED_IO, self.project(user).span(entry.range.clone()), message);
        self.project(user).faults.push(warning.help("declare the signals in the cell file to give their directions"));
        let projects = &mut self.workspace.projects;
        let known = projects.keys().find(|&id| projects[id].origin == Origin::SuppliedIo);
        let (name, origin, progress) = ("io".into(), Origin::SuppliedIo, Progress::Complete);
        known.unwrap_or_else(|| projects.push(Project { name, origin, progress, ..Project::default() }))
    }

    /// Opens the project that an entry of `user` names.
    fn follow(&mut self, user: ProjectId, entry: &Entry, what: &str) -> Option<ProjectId> {
        if self.alone {
            return None;
        }
        let span = self.project(user).span(entry.range.clone());
        let path = &entry.path;
        let found = locate::find_library(self.project(user), path);
        let is_zip = |project: &mut Project| locate::find_file(project, &format!("{path}.zip")).is_some();
        let fault = match found {
            _ if self.chain.len() > MAX_NESTING => Diagnostic::new(
                shared::LIMIT,
                span,
                format!("libraries and types are nested more than {MAX_NESTING} deep"),
            ),
            Some(file) => {
                let disk = self.project(user).disk.clone();
                match self.open(&file, disk) {
                    Ok(project) => return Some(project),
                    Err(error) => Diagnostic::new(codes::MISSING_LIBRARY, span, error.to_string()),
                }
            }
            None if entry.has_password || path::has_extension(path, "zip") || is_zip(self.project(user)) => {
                encrypted(span, path)
            }
            None => Diagnostic::new(codes::MISSING_LIBRARY, span, format!("the {what} `{}` is missing", entry.name))
                .label(format!("there is no `{}`", path::project_file(path)))
                .help("`Disk://` is looked for in each folder above this project, and `./` in its own"),
        };
        self.project(user).faults.push(fault);
        None
    }
}

fn encrypted(span: impl Into<Option<Span>>, path: &str) -> Diagnostic {
    Diagnostic::new(codes::ENCRYPTED, span, format!("the library `{path}` is encrypted, and taktc cannot read it"))
        .help("unpack it into a folder, and name that folder instead")
}
