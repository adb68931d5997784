//! Reads, runs and rewrites one transcript.

use std::path::Path;

use libtest_mimic::Failed;

use crate::matching::lines_match;
use crate::taktc::{Output, build_and_execute, execute, taktc, tests_executables};

#[derive(Default)]
struct Step {
    /// The comments, the command and the answers, as written.
    heading: String,
    command: Option<String>,
    stdin: String,
    stdout: Vec<String>,
    stderr: Vec<String>,
    exit: i32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Way {
    Jit,
    Executable,
}

fn parse(text: &str) -> Vec<Step> {
    let mut steps = vec![Step::default()];
    for line in text.lines() {
        let marked = |mark: char| {
            line.strip_prefix(mark).and_then(|rest| rest.strip_prefix(' ').or(rest.is_empty().then_some("")))
        };
        let last = steps.last().unwrap();
        let has_results = !last.stdout.is_empty() || !last.stderr.is_empty() || last.exit != 0;
        if marked('$').or(marked('#')).is_some() && (last.command.is_some() || has_results) {
            steps.push(Step::default());
        }
        let step = steps.last_mut().unwrap();
        if let Some(error) = marked('!') {
            step.stderr.push(error.into());
        } else if let Some(exit) = line.strip_prefix("[exit ").and_then(|rest| rest.strip_suffix(']')) {
            step.exit = exit.parse().unwrap();
        } else if marked('$').or(marked('#')).or(marked('<')).is_some() {
            step.heading += &format!("{line}\n");
            step.command = marked('$').map(String::from).or(step.command.take());
            step.stdin.extend(marked('<').map(|answer| format!("{answer}\n")));
        } else {
            step.stdout.push(line.strip_prefix('\\').unwrap_or(line).into());
        }
    }
    steps
}

/// Splits at spaces, except between single quotes.
pub fn words(command: &str) -> Vec<String> {
    let parts = command.split('\'').enumerate();
    parts
        .flat_map(|(index, part)| if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() })
        .map(String::from)
        .collect()
}

impl Step {
    fn arguments(&self, transcript: &Path, scratch: &Path) -> Vec<String> {
        let Some(command) = &self.command else {
            let siblings = std::fs::read_dir(transcript.parent().unwrap()).unwrap().map(|entry| entry.unwrap().path());
            let source = siblings.filter(|path| path.file_stem() == transcript.file_stem() && path != transcript).min();
            let source = source.expect("a transcript without a command needs a source of its name");
            return vec!["taktc".into(), "run".into(), source.file_name().unwrap().to_string_lossy().into()];
        };
        words(command).into_iter().map(|word| word.replace("$TMP", &scratch.to_string_lossy())).collect()
    }

    fn run(&self, transcript: &Path, scratch: &Path, way: Way) -> Output {
        let (folder, arguments) = (transcript.parent().unwrap(), self.arguments(transcript, scratch));
        let output = match arguments[0].as_str() {
            "cat" => {
                let bytes = std::fs::read(folder.join(&arguments[1])).unwrap_or_else(|error| error.to_string().into());
                Output { stdout: String::from_utf8_lossy(&bytes).into(), exit: Some(0), ..Output::default() }
            }
            "taktc" if way == Way::Executable && is_a_run(&arguments) => {
                build_and_execute(folder, scratch, &arguments[1..], &self.stdin)
            }
            "taktc" => execute(taktc().args(&arguments[1..]).current_dir(folder), &self.stdin),
            other => panic!("a transcript can run `taktc` and `cat`, not `{other}`"),
        };
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|text| text.replace(&*scratch.to_string_lossy(), "$TMP"));
        Output { stdout, stderr, exit: output.exit }
    }

    fn accepts(&self, output: &Output) -> bool {
        let matches = |wanted: &[String], got: &str| lines_match(wanted, &got.lines().collect::<Vec<_>>());
        output.exit == Some(self.exit)
            && matches(&self.stdout, &output.stdout)
            && (self.stderr.is_empty() || matches(&self.stderr, &output.stderr))
    }

    fn written_with(&self, stdout: &[&str], stderr: &[&str], exit: i32) -> String {
        let is_marked =
            |line: &str| ["$", "#", "<", "!"].contains(&line.split(' ').next().unwrap()) || line.starts_with('\\');
        let mut text = self.heading.clone();
        text.extend(stdout.iter().map(|line| format!("{}{line}\n", if is_marked(line) { "\\" } else { "" })));
        text.extend(stderr.iter().map(|line| if line.is_empty() { "!\n".into() } else { format!("! {line}\n") }));
        text + &if exit == 0 { String::new() } else { format!("[exit {exit}]\n") }
    }

    fn as_wanted(&self) -> String {
        let [stdout, stderr] =
            [&self.stdout, &self.stderr].map(|lines| lines.iter().map(String::as_str).collect::<Vec<_>>());
        self.written_with(&stdout, &stderr, self.exit)
    }

    fn as_happened(&self, output: &Output) -> String {
        let shows_errors = output.exit != Some(0) || !self.stderr.is_empty() || output.stdout.is_empty();
        let stderr: Vec<&str> = output.stderr.lines().filter(|_| shows_errors).collect();
        self.written_with(&output.stdout.lines().collect::<Vec<_>>(), &stderr, output.exit.unwrap_or(-1))
    }
}

fn is_a_run(arguments: &[String]) -> bool {
    arguments.len() > 2 && matches!(arguments[1].as_str(), "run" | "cycle")
}

pub fn test(path: &Path) -> Result<(), Failed> {
    let steps = parse(&std::fs::read_to_string(path)?);
    let has_runs = steps.iter().any(|step| is_a_run(&step.arguments(path, Path::new(""))));
    for way in [Way::Jit, Way::Executable].into_iter().filter(|&way| way == Way::Jit || has_runs && tests_executables())
    {
        let scratch = tempfile::tempdir()?;
        let outputs: Vec<Output> = steps.iter().map(|step| step.run(path, scratch.path(), way)).collect();
        if way == Way::Jit && std::env::var_os("BLESS").is_some() {
            let keep =
                |step: &Step, output| step.accepts(output) && (!step.stdout.is_empty() || !step.stderr.is_empty());
            let written = steps
                .iter()
                .zip(&outputs)
                .map(|(step, output)| if keep(step, output) { step.as_wanted() } else { step.as_happened(output) });
            return Ok(std::fs::write(path, written.collect::<String>())?);
        }
        if let Some((step, output)) = steps.iter().zip(&outputs).find(|(step, output)| !step.accepts(output)) {
            return Err(
                format!("--- wanted\n{}--- got ({way:?})\n{}", step.as_wanted(), step.as_happened(output)).into()
            );
        }
    }
    Ok(())
}
