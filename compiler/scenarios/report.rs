//! What became of the scenarios: for people, as JSON, and as JUnit XML.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde::Serialize;
use taktc_runtime::cell::Breach;
use taktc_runtime::controller::Controller;
use taktc_runtime::image::Image;
use taktc_runtime::outcome::Exit;
use taktc_runtime::time::Time;

const SCHEMA: u32 = 1;
/// How much of the pendant a failed scenario shows.
const PENDANT_LINES: usize = 10;

#[derive(Serialize)]
pub struct Report {
    schema: u32,
    passed: usize,
    failed: usize,
    scenarios: Vec<Verdict>,
}

#[derive(Serialize)]
pub struct Verdict {
    file: String,
    passed: bool,
    /// The virtual time at which it ended.
    time_s: f64,
    failures: Vec<Failure>,
    #[serde(skip)]
    pub wall_seconds: f64,
    #[serde(skip)]
    pendant: String,
}

#[derive(Default, Serialize)]
pub struct Failure {
    time_s: f64,
    /// The place in the cell file. `None` for a run-time error or a blocked program.
    expectation: Option<String>,
    message: String,
    values: BTreeMap<String, String>,
    places: Vec<String>,
    #[serde(skip)]
    source_lines: Vec<String>,
}

impl Failure {
    pub fn new(breach: &Breach, image: &Image) -> Self {
        let quoted =
            breach.sites.iter().filter_map(|&site| Some((image.place(site)?, image.line_of(site).trim().into())));
        let (places, source_lines) = quoted.unzip();
        Self {
            time_s: breach.time.seconds(),
            expectation: Some(breach.place.clone()),
            message: breach.message.clone(),
            values: breach.values.iter().cloned().collect(),
            places,
            source_lines,
        }
    }

    pub fn of_run(time: Time, explanation: String) -> Self {
        Self { time_s: time.seconds(), message: explanation.trim_end().into(), ..Self::default() }
    }

    fn text(&self) -> String {
        let place = self.expectation.as_ref().map(|place| format!("{place}: ")).unwrap_or_default();
        let mut text = format!("{place}at {:.3} s: {}\n", self.time_s, self.message);
        for (place, line) in self.places.iter().zip(&self.source_lines) {
            let _ = writeln!(text, "  the program is at {place}: {line}");
        }
        self.values.iter().for_each(|(name, value)| text.extend(["  ", name, " = ", value, "\n"]));
        text
    }
}

impl Verdict {
    pub fn new(controller: &Controller, time: Time, failures: Vec<Failure>) -> Self {
        let (file, pendant) = (controller.cell.source.name.clone(), controller.host.pendant.captured().into());
        Self { file, passed: failures.is_empty(), time_s: time.seconds(), failures, wall_seconds: 0.0, pendant }
    }

    fn details(&self) -> String {
        self.failures.iter().map(Failure::text).collect()
    }
}

impl Report {
    pub(super) fn new(scenarios: Vec<Verdict>) -> Self {
        let passed = scenarios.iter().filter(|verdict| verdict.passed).count();
        Self { schema: SCHEMA, passed, failed: scenarios.len() - passed, scenarios }
    }

    pub fn exit(&self) -> Exit {
        if self.failed == 0 { Exit::Done } else { Exit::Unmet }
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        for verdict in &self.scenarios {
            let word = if verdict.passed { "ok    " } else { "FAILED" };
            let _ = writeln!(text, "{word} {} ({:.3} s)", verdict.file, verdict.time_s);
            verdict.details().lines().for_each(|line| text.extend(["  ", line, "\n"]));
            let shown: Vec<&str> =
                verdict.pendant.lines().rev().take(if verdict.passed { 0 } else { PENDANT_LINES }).collect();
            shown.iter().rev().for_each(|line| text.extend(["  pendant: ", line, "\n"]));
        }
        text + &format!("{} passed, {} failed\n", self.passed, self.failed)
    }

    pub fn junit(&self, program: &str) -> String {
        let (tests, failed, program) = (self.scenarios.len(), self.failed, escape(program));
        let seconds: f64 = self.scenarios.iter().map(|verdict| verdict.wall_seconds).sum();
        let counts = format!(r#"tests="{tests}" failures="{failed}" errors="0" time="{seconds:.3}""#);
        let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        let _ = writeln!(xml, "<testsuites {counts}>\n  <testsuite name=\"{program}\" {counts}>");
        for verdict in &self.scenarios {
            let (name, seconds) = (escape(&verdict.file), verdict.wall_seconds);
            let _ = writeln!(xml, r#"    <testcase name="{name}" classname="{program}" time="{seconds:.3}">"#);
            if let Some(first) = verdict.failures.first() {
                let message = escape(first.message.lines().next().unwrap_or_default());
                let _ = writeln!(xml, r#"      <failure message="{message}">{}</failure>"#, escape(&verdict.details()));
            }
            if !verdict.pendant.is_empty() {
                let _ = writeln!(xml, "      <system-out>{}</system-out>", escape(&verdict.pendant));
            }
            xml.push_str("    </testcase>\n");
        }
        xml + "  </testsuite>\n</testsuites>\n"
    }
}

/// XML 1.0 has no way to write most control characters.
fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\0'..='\x08' | '\x0b'..='\x1f' | '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            other => escaped.push(other),
        }
    }
    escaped
}
