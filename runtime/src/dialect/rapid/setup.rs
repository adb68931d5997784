//! What the compiler knows of a RAPID project, and the controller needs.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::library::wiring::Wiring;
use super::motion::ConstantTarget;
use crate::controller::Controller;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Setup {
    /// By `TaskId`. Motion tasks come first.
    pub tasks: Vec<TaskSetup>,
    /// How often one statement may be tried again.
    pub retry_limit: u32,
    pub wiring: Wiring,
    /// Every attribute of the configuration files by its path, with its value.
    pub parameters: Vec<(String, String)>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct TaskSetup {
    pub name: String,
    pub is_motion_task: bool,
    /// The arm as the backup names it.
    pub robot: Option<String>,
    /// From which the arm is chosen if nothing names it.
    pub targets: Vec<ConstantTarget>,
    pub modules: Vec<ModuleSetup>,
    /// What late binding can name, sorted by name.
    pub procedures: Vec<ProcedureSetup>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ModuleSetup {
    pub name: String,
    /// Without its folder.
    pub file_name: String,
    /// Whether it is absent until `Load` names its file.
    pub is_loadable: bool,
    /// The first static error of a loadable module, which `Load` then refuses.
    pub fault: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ProcedureSetup {
    /// In lower case.
    pub name: String,
    /// An index into the task's modules; `None` for the library.
    pub module: Option<u32>,
    pub is_local: bool,
    /// By which compiled code tells it from the others.
    pub number: i32,
}

/// Decoded once. It never changes, so it does not tell two states apart.
#[derive(Clone, Default)]
struct Decoded(Option<Arc<Setup>>);

impl Hash for Decoded {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl Setup {
    pub fn of(controller: &mut Controller) -> Arc<Self> {
        if let Some(setup) = &controller.part::<Decoded>().0 {
            return setup.clone();
        }
        let setup = Arc::new(controller.image.dialect_data());
        controller.part::<Decoded>().0.insert(setup).clone()
    }
}
