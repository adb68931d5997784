//! The verdicts, for people and as JSON.

use std::fmt::Write;

use serde::Serialize;
use taktc_runtime::image::Image;
use taktc_runtime::outcome::Exit;

use super::story::{Happening, Story};

const SCHEMA: u32 = 1;
/// Of a longer stretch of statements with no effect to show, only the ends are shown.
const LONGEST_STRETCH: usize = 10;
const WIDEST_SOURCE: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Holds,
    Fails,
    Unknown,
}

#[derive(Serialize)]
pub struct Finding {
    pub property: String,
    pub verdict: Verdict,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<Counterexample>,
}

#[derive(Serialize)]
pub struct Counterexample {
    steps: Vec<Step>,
    /// The steps from this index on repeat for ever. There may be none.
    loop_start: Option<usize>,
    #[serde(skip_serializing_if = "String::is_empty")]
    ending: String,
}

#[derive(Default, Serialize)]
struct Step {
    time_s: f64,
    /// `input`, `answer`, `cell` or `statement`.
    kind: &'static str,
    #[serde(skip_serializing_if = "String::is_empty")]
    task: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    place: String,
    /// The source line, or the answer.
    #[serde(skip_serializing_if = "String::is_empty")]
    text: String,
    changes: Vec<Change>,
}

#[derive(Serialize)]
struct Change {
    name: String,
    value: String,
}

#[derive(Serialize)]
pub struct Report {
    schema: u32,
    pub properties: Vec<Finding>,
    /// Why the search has not seen every behaviour.
    pub gaps: Vec<String>,
    pub notes: Vec<String>,
    pub states: u32,
    pub transitions: usize,
}

impl Counterexample {
    /// The story up to the end of its loop's first turn.
    pub fn new(story: &Story, image: &Image) -> Self {
        let mut this = Self { steps: Vec::new(), loop_start: None, ending: story.ending.clone() };
        for (time, happening) in &story.happenings {
            let step = |kind| Step { time_s: time.seconds(), kind, ..Step::default() };
            let change = |name: &str, value: String| vec![Change { name: name.into(), value }];
            let (count, loop_start) = (this.steps.len(), this.loop_start.unwrap_or(0));
            let in_statement = |last: &&mut Step| last.kind == "statement" && time.seconds() - last.time_s < 0.5e-3;
            let running = this.steps[loop_start..].last_mut().filter(in_statement);
            match (happening, running) {
                (Happening::Loop, _) if this.loop_start.is_some() => break,
                (Happening::Loop, _) => this.loop_start = Some(count),
                (Happening::Statement { task, site }, _) => {
                    let (place, text) = (image.place(*site).unwrap_or_default(), image.line_of(*site).trim().into());
                    this.steps.push(Step { task: task.clone(), place, text, ..step("statement") });
                }
                (Happening::Change { name, value }, Some(statement)) => {
                    statement.changes.extend(change(name, value.clone()))
                }
                (Happening::Change { name, value }, None) => {
                    this.steps.push(Step { changes: change(name, value.clone()), ..step("cell") })
                }
                (Happening::Input { name, value }, _) => {
                    this.steps.push(Step { changes: change(name, value.to_string()), ..step("input") });
                }
                (Happening::Answer(answer), _) => this.steps.push(Step { text: answer.clone(), ..step("answer") }),
            }
        }
        this
    }

    fn write(&self, out: &mut String) {
        let tasks = self.steps.iter().map(|step| &step.task).filter(|task| !task.is_empty());
        let names_tasks = tasks.clone().min() != tasks.max();
        let origin = |step: &Step| match step.kind {
            "statement" if names_tasks => format!("{} {}", step.task, step.place),
            "statement" => step.place.clone(),
            kind => kind.into(),
        };
        let width = self.steps.iter().map(|step| origin(step).chars().count()).max().unwrap_or(0);
        let (before, repeated) = self.steps.split_at(self.loop_start.unwrap_or(self.steps.len()));
        for (part, steps) in [before, repeated].into_iter().enumerate() {
            if part == 1 && self.loop_start.is_some() {
                let what = if steps.is_empty() { "then nothing changes, for ever" } else { "then this loop, for ever" };
                let _ = writeln!(out, "  -- {what} --");
            }
            let is_plain = |step: &Step| step.kind == "statement" && step.changes.is_empty();
            for stretch in steps.chunk_by(|a, b| is_plain(a) && is_plain(b)) {
                let hidden = if stretch.len() > LONGEST_STRETCH { 3..stretch.len() - 6 } else { 0..0 };
                for (index, step) in stretch.iter().enumerate() {
                    if !hidden.contains(&index) {
                        let _ = writeln!(out, "  {:>9.3} s  {:width$}  {}", step.time_s, origin(step), step.summary());
                    } else if index == hidden.start {
                        let _ = writeln!(out, "  {:>11}  {} more statements", "...", hidden.len());
                    }
                }
            }
        }
        self.ending.lines().for_each(|line| out.extend(["  ", line, "\n"]));
    }
}

impl Step {
    fn summary(&self) -> String {
        let changes: Vec<String> =
            self.changes.iter().map(|change| format!("{} = {}", change.name, change.value)).collect();
        let text: String = self.text.chars().take(WIDEST_SOURCE).collect();
        match (text.is_empty(), changes.is_empty()) {
            (false, false) => format!("{text}   => {}", changes.join(", ")),
            _ => text + &changes.join(", "),
        }
    }
}

impl Report {
    pub fn new(properties: Vec<Finding>, states: u32, transitions: usize) -> Self {
        Self { schema: SCHEMA, properties, gaps: Vec::new(), notes: Vec::new(), states, transitions }
    }

    pub fn exit(&self) -> Exit {
        let any = |verdict| self.properties.iter().any(|finding| finding.verdict == verdict);
        match () {
            () if any(Verdict::Fails) => Exit::Unmet,
            () if any(Verdict::Unknown) => Exit::NoVerdict,
            () => Exit::Done,
        }
    }

    pub fn text(&self) -> String {
        let mut out = String::new();
        for finding in &self.properties {
            let verdict = match finding.verdict {
                Verdict::Holds => "holds",
                Verdict::Fails => "fails",
                Verdict::Unknown => "no verdict",
            };
            let _ = writeln!(out, "{verdict}: {}", finding.property);
            finding.counterexample.iter().for_each(|counterexample| counterexample.write(&mut out));
        }
        self.gaps.iter().for_each(|gap| out.extend(["not covered: ", gap, "\n"]));
        self.notes.iter().for_each(|note| out.extend(["note: ", note, "\n"]));
        out + &format!("{} states, {} transitions\n", self.states, self.transitions)
    }
}
