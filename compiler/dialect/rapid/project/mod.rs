//! Finds out what the paths on the command line hold: which modules make which task, and how the controller is set up.

mod backup;
pub(super) mod codes;
mod config;
mod folder;
mod outline;
mod program_file;
mod shelf;
mod signals;
mod system;

use std::path::PathBuf;

use taktc_runtime::dialect::rapid::library::wiring::Wiring;
use taktc_runtime::image::SignalKind;

use self::shelf::Shelf;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::dialect::{Goal, Request};
use crate::source::{FileId, ReadError, Sources};

/// The extensions of files that hold a module.
pub(super) const MODULE_EXTENSIONS: &[&str] = &["mod", "sys", "modx", "sysx", "prg"];
const USUAL_ENTRY: &str = "main";
const USUAL_TASK: &str = "T_ROB1";

/// All that one controller holds.
#[derive(Debug, Default)]
pub(super) struct Project {
    /// Never empty. Motion tasks come first.
    pub tasks: Vec<Task>,
    /// From EIO.cfg.
    pub signals: Vec<Signal>,
    pub wiring: Wiring,
    /// `NoOfRetry` of SYS.cfg.
    pub retry_limit: Option<u32>,
    /// Every attribute in the configuration files, for `ReadCfgData`: `/MOC/ARM/rob1_1/upper_joint_bound` and its value.
    pub parameters: Vec<(String, String)>,
    /// The folder that `HOME:` stands for.
    pub home: PathBuf,
    /// The names that MOC.cfg gives them.
    pub mechanical_units: Vec<String>,
    pub extent: Extent,
    /// The modules that are installed shared, so that all tasks have the same variables in them (14.3).
    pub shared_modules: Vec<FileId>,
}

/// How much of a program its modules are known to be, which bears on a name that none of them declares.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Extent {
    #[default]
    Modules,
    /// Files that were named, with other modules beside them.
    PartOfFolder,
    /// A backup, or what SYS.cfg loads. Its controller also has what its options and encrypted modules declare.
    Controller,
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

impl Task {
    fn new(name: &str, entry: &str) -> Self {
        Self {
            name: name.into(),
            kind: TaskKind::Normal,
            is_motion_task: true,
            entry: entry.into(),
            modules: Vec::new(),
            loadable: Vec::new(),
            event_routines: Vec::new(),
            robot: None,
        }
    }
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

impl Event {
    /// Its `event_type`.
    pub fn number(self) -> i32 {
        match self {
            Self::PowerOn => 1,
            Self::Start => 2,
            Self::Stop => 3,
            Self::QuickStop => 4,
            Self::Restart => 5,
            Self::Reset => 6,
            Self::Step => 7,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Signal {
    pub name: String,
    pub kind: SignalKind,
    pub default: f64,
}

/// The routine that a program starts in.
fn entry<'a>(request: &Request<'a>) -> &'a str {
    request.entry.unwrap_or(USUAL_ENTRY)
}

/// `check` takes every program in a folder, and needs no entry routine.
fn is_check(request: &Request) -> bool {
    request.goal < Goal::Lower
}

/// One of the programs that the paths hold.
struct Candidate {
    project: Project,
    /// The paths that name this program alone.
    paths: Vec<PathBuf>,
    standing: Standing,
    /// Reported only if the program is taken.
    remarks: Vec<Diagnostic>,
}

/// How plainly a program is the one that was meant. A run takes the best, if there is only one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    /// It has no entry routine.
    Library,
    /// In a folder below the one that was named.
    Nested,
    /// In the folder that was named.
    Direct,
    /// A backup or a program file there says what belongs to it.
    Described,
}

/// The programs at the paths: at most one for a run, and none only after an error has been reported.
pub(super) fn load(
    request: &Request,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Result<Vec<Project>, ReadError> {
    let mut candidates = folder::candidates(request, &mut Shelf::new(sources), diagnostics)?;
    let best = candidates.iter().map(|candidate| candidate.standing).max().unwrap_or(Standing::Library);
    let choices: Vec<&Candidate> = candidates.iter().filter(|candidate| candidate.standing == best).collect();
    if choices.len() > 1 && best != Standing::Library {
        diagnostics.report(list_choices(request, &choices));
        if !is_check(request) {
            return Ok(Vec::new());
        }
    }
    if !is_check(request) {
        candidates.retain(|candidate| candidate.standing == best);
        candidates.truncate(1);
    }
    let mut projects = Vec::new();
    for Candidate { mut project, remarks, .. } in candidates {
        remarks.into_iter().for_each(|remark| diagnostics.report(remark));
        project.tasks.sort_by_key(|task| !task.is_motion_task);
        projects.extend((!project.tasks.is_empty()).then_some(project));
    }
    if projects.is_empty() && !diagnostics.has_errors() {
        let message = format!("there is no RAPID module to read in {}", as_arguments(request.paths));
        let help = "name a module, a .pgf file, a backup, or a folder that holds them";
        diagnostics.report(Diagnostic::new(codes::NO_MODULE, None, message).help(help));
    }
    Ok(projects)
}

fn list_choices(request: &Request, choices: &[&Candidate]) -> Diagnostic {
    let (code, advice) = match is_check(request) {
        true => (codes::SEVERAL_PROGRAMS_CHECKED, "each is checked by itself; to run one, name it like this:"),
        false => (codes::SEVERAL_PROGRAMS, "name one of them like this:"),
    };
    let lines: String = choices.iter().map(|choice| format!("\n{}", as_arguments(&choice.paths))).collect();
    let message = format!("there are {} programs here, each with its own `{}`", choices.len(), entry(request));
    Diagnostic::new(code, None, message).help(format!("{advice}{lines}"))
}

/// Paths as they would be typed in a shell.
fn as_arguments(paths: &[PathBuf]) -> String {
    let quote = |path: &PathBuf| {
        let text = path.to_string_lossy();
        let is_plain = text.chars().all(|c| c.is_alphanumeric() || "/._-+,:".contains(c));
        if is_plain { text.into_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
    };
    paths.iter().map(quote).collect::<Vec<_>>().join(" ")
}
