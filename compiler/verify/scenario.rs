//! A counterexample as a cell file, which makes `taktc run` take the same course.

use std::fmt::Write;
use std::path::Path;

use taktc_runtime::cell::{Cell, Formula};
use taktc_runtime::controller::Controller;
use taktc_runtime::host::Pendant;
use taktc_runtime::image::SourceFile;
use taktc_runtime::launch::{self, Refusal};
use taktc_runtime::options::RunOptions;
use taktc_runtime::scheduler;
use toml::Value;

use super::Property;
use super::story::{Happening, Story, Trail};
use crate::interp::{Code, Flow, Interpreter, Monitor, Stack};
use crate::pipeline::Compiled;

/// How long a run goes on after a story whose loop takes no time, to show that nothing more happens.
const AFTERMATH_SECONDS: f64 = 10.0;

/// The cell, with the story's inputs as further rules and its answers.
pub fn write(cell: &Cell, story: &Story, property: Option<&Property>) -> String {
    let mut table: toml::Table = cell.source.text.parse().unwrap_or_default();
    table.retain(|key, _| !["expect", "verify", "answers"].contains(&key));
    if let Some(Value::String(robot)) = table.get_mut("robot")
        && let Ok(file) = Path::new(&cell.source.name).with_file_name(&*robot).canonicalize()
    {
        *robot = file.display().to_string();
    }
    let is_at_rest = story
        .happenings
        .iter()
        .rfind(|(_, happening)| *happening == Happening::Loop)
        .is_some_and(|(time, _)| *time == story.end);
    let margin = if is_at_rest || !story.ending.is_empty() { AFTERMATH_SECONDS } else { 0.001 };
    table.insert("until".into(), (((story.end.seconds() + margin) * 1e3).ceil() / 1e3).into());
    let (mut answers, mut rules) = (Vec::new(), String::new());
    for (time, happening) in &story.happenings {
        let _ = match happening {
            Happening::Input { name, value } => {
                let set = Value::Table([(name.clone(), number(*value))].into_iter().collect());
                write!(rules, "\n[[rule]]\nat = {}\nset = {set}\n", Value::from(time.seconds()))
            }
            Happening::Loop => write!(rules, "\n# A turn of the loop begins at {:.3} s.\n", time.seconds()),
            Happening::Answer(answer) => {
                answers.push(Value::from(answer.as_str()));
                Ok(())
            }
            Happening::Statement { .. } | Happening::Change { .. } => Ok(()),
        };
    }
    if !answers.is_empty() {
        table.insert("answers".into(), answers.into());
    }
    if let Some(invariant) = property.and_then(invariant_of) {
        let _ = write!(rules, "\n[[expect]]\nalways = {}\n", Value::from(invariant));
    }
    let subject = property.map_or("fails or blocks".into(), |property| {
        format!("breaks {}", Value::from(&*property.text.replace(char::is_control, " ")))
    });
    format!("# A run that {subject}, found by `taktc verify`.\n{table}{rules}")
}

fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e15 { (value as i64).into() } else { value.into() }
}

/// The condition of a property of the form `G condition`, which `taktc test` can check.
fn invariant_of(property: &Property) -> Option<&str> {
    let condition = property.text.trim().strip_prefix('G')?.trim();
    (Formula::Always(Formula::parse_condition(condition).ok()?.into()) == property.formula).then_some(condition)
}

impl Monitor for Trail {
    fn statement(&mut self, controller: &mut Controller, _: &Code<'_>, stack: &Stack) -> Flow {
        self.add_statement(controller, stack.site());
        Flow::Go
    }
}

/// Whether a real run of the scenario goes through the story's statements and signal changes, in their order.
pub fn replays(compiled: &Compiled, scenario: &str, options: &RunOptions, story: &Story) -> Result<bool, Refusal> {
    let cell = Cell::parse(SourceFile { name: "the scenario".into(), text: String::from(scenario).into() })?;
    let mut controller = launch::prepare(compiled.image.clone(), cell, options.clone(), Pendant::discarding())?;
    let trail = Trail::default();
    controller.add_observer(trail.clone());
    let mut interpreter = Interpreter::new(compiled, trail.clone());
    let is_signal = |controller: &Controller, name: &str| controller.find_signal(name).is_some();
    let (mut changes, mut statements): (Vec<_>, Vec<_>) =
        (story.happenings.iter().rev().map(|(_, happening)| happening))
            .filter(|happening| match happening {
                Happening::Change { name, .. } => is_signal(&controller, name),
                other => matches!(other, Happening::Statement { .. }),
            })
            .partition(|happening| matches!(happening, Happening::Change { .. }));
    let mut goes_on = true;
    while goes_on {
        goes_on = scheduler::step(&mut controller, &mut interpreter);
        for (_, happening) in trail.take() {
            changes.pop_if(|next| **next == happening);
            statements.pop_if(|next| **next == happening);
        }
    }
    Ok(changes.is_empty() && statements.is_empty())
}
