//! Finds out what the paths on the command line hold: which modules make which task, and how the controller is set up.

use std::path::PathBuf;

use taktc_runtime::encoding::CodePage;

use crate::diagnostic::Diagnostics;
use crate::source::{FileId, ReadError, Sources, Span, has_extension, list_folder};

/// The extensions of files that hold a module.
pub(super) const MODULE_EXTENSIONS: &[&str] = &["mod", "sys", "modx", "sysx", "prg"];

/// All that one controller holds.
#[derive(Debug, Default)]
pub(super) struct Project {
    /// Never empty. Motion tasks come first.
    pub tasks: Vec<Task>,
    /// From EIO.cfg.
    pub signals: Vec<Signal>,
    pub cross_connections: Vec<CrossConnection>,
    /// `NoOfRetry` of SYS.cfg.
    pub retry_limit: Option<u32>,
    /// The folder that `HOME:` stands for.
    pub home: PathBuf,
}

#[derive(Debug)]
pub(super) struct Task {
    pub name: String,
    pub kind: TaskKind,
    pub is_motion_task: bool,
    /// The routine that the task starts in.
    pub entry: String,
    /// A file may belong to several tasks.
    pub modules: Vec<FileId>,
    /// Modules that are not in the task at its start, and that `Load` or `StartLoad` could name by their file.
    pub loadable: Vec<FileId>,
    pub event_routines: Vec<EventRoutine>,
    /// The arm of a motion task as the backup names it, such as `ROB1_4600_2.55_40`.
    pub robot: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TaskKind {
    /// Started by the operator. The run ends when every such task has ended.
    Normal,
    /// STATIC or SEMISTATIC: starts by itself, and starts again when its entry routine returns.
    Background,
}

#[derive(Clone, Debug)]
pub(super) struct EventRoutine {
    pub event: Event,
    pub routine: String,
}

/// In the order in which they come about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Event {
    PowerOn,
    Reset,
    Start,
    Restart,
    Step,
    QuickStop,
    Stop,
}

#[derive(Clone, Debug)]
pub(super) struct Signal {
    pub name: String,
    pub kind: SignalKind,
    pub default: f64,
    /// The device and its bits, lowest first. Signals that share a bit are views of the same wire.
    pub wiring: Option<(String, Vec<u32>)>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SignalKind {
    Di,
    Do,
    Ai,
    Ao,
    Gi,
    Go,
}

/// A digital signal that follows others.
#[derive(Clone, Debug)]
pub(super) struct CrossConnection {
    pub result: String,
    /// In the cell file's language of conditions.
    pub condition: String,
    pub span: Span,
}

/// What the command line asks for.
pub(super) struct Request<'a> {
    pub paths: &'a [PathBuf],
    pub entry: Option<&'a str>,
    /// `check` takes every program in a folder, and needs no entry routine.
    pub check_only: bool,
}

/// The programs at the paths: at most one unless `check_only`, and none only after an error has been reported.
pub(super) fn load(request: &Request, sources: &mut Sources, _: &mut Diagnostics) -> Result<Vec<Project>, ReadError> {
    let mut modules = Vec::new();
    for path in request.paths {
        let mut files = if path.is_dir() { list_folder(path)? } else { vec![path.clone()] };
        files.retain(|file| file == path || has_extension(file, MODULE_EXTENSIONS));
        for file in files {
            modules.push(sources.load(&file, CodePage::WESTERN)?);
        }
    }
    let first = &request.paths[0];
    let task = Task {
        name: "T_ROB1".into(),
        kind: TaskKind::Normal,
        is_motion_task: true,
        entry: request.entry.unwrap_or("main").into(),
        modules,
        loadable: Vec::new(),
        event_routines: Vec::new(),
        robot: None,
    };
    let home = if first.is_dir() { first.clone() } else { first.with_file_name("") };
    Ok(vec![Project { tasks: vec![task], home, ..Project::default() }])
}
