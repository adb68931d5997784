//! The user pages of a project, and the programs that their editor has tied to buttons in `interface/PAGE.bindings.json`.

use serde_json::Value;
use taktc_runtime::dialect::val3::catalogue::{APPLICATION_PRIORITY, MOUSE_EVENTS, Trigger};

use super::{Loader, ProjectId};
use crate::diagnostic::Diagnostic;
use crate::dialect::val3::codes;
use crate::source::{self, Span};

const ENDING: &str = ".bindings.json";

#[derive(Clone)]
pub struct Callback {
    pub trigger: Trigger,
    pub span: Span,
}

impl Loader<'_> {
    pub(super) fn read_pages(&mut self, id: ProjectId) {
        let Some(folder) = source::find_in_any_case(&self.project(id).folder, "interface") else { return };
        for path in source::list_folder(&folder).unwrap_or_default().iter().filter(|path| path.is_file()) {
            if source::has_extension(path, &["html"]) {
                self.project(id).pages.push(path.file_stem().unwrap_or_default().to_string_lossy().into());
            }
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let Some(length) = name.to_ascii_lowercase().strip_suffix(ENDING).map(str::len) else { continue };
            let Ok(file) = self.read(path) else { continue };
            let (text, project) = (&self.sources[file].text, &mut self.workspace.projects[id]);
            match serde_json::from_str::<Value>(text) {
                Ok(page) => {
                    let entries = page["callbacks"].as_array().into_iter().flatten();
                    project.callbacks.extend(entries.filter_map(|entry| trigger(&name[..length], entry)).map(
                        |trigger| {
                            let quoted = format!("\"{}\"", trigger.program);
                            let range = text.find(&quoted).map_or(0..0, |start| start..start + quoted.len());
                            Callback { trigger, span: Span::new(file, range) }
                        },
                    ));
                }
                Err(error) => {
                    let message = format!("the buttons of this page start no programs: {error}");
                    let warning = Diagnostic::new(codes::UNUSABLE_PAGE, Span::new(file, 0..0), message);
                    project.faults.push(warning.help("mend the file, or save the page again from its editor"));
                }
            }
        }
    }
}

/// `None` for an event that a cell cannot cause.
fn trigger(page: &str, entry: &Value) -> Option<Trigger> {
    Some(Trigger {
        page: page.into(),
        id: entry["id"].as_str()?.into(),
        event: MOUSE_EVENTS.iter().position(|&event| entry["event"] == event)? as i32,
        program: entry["data"].as_str()?.into(),
        priority: entry["priority"].as_u64().map_or(APPLICATION_PRIORITY, |priority| priority.clamp(1, 100) as u32),
    })
}
