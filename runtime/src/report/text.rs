//! The report for a terminal.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::progress::clock;
use super::summary::{End, Line, Report, Seconds};
use super::words::count;

const MOST_MOVES: usize = 40;
const MOST_ROUTINES: usize = 12;
const MOST_LINES: usize = 10;
const MOST_NOTES: usize = 20;
const LONGEST_QUOTE: usize = 60;
/// What would be shown as 0.000 is left out.
const LEAST_SHOWN_S: f64 = 0.0005;

pub fn write(out: &mut dyn Write, report: &Report<'_>) -> io::Result<()> {
    let (headline, explanation) = headline(report);
    writeln!(out, "{headline}")?;
    explanation.iter().try_for_each(|line| writeln!(out, "  {line}"))?;
    per_call(report).iter().try_for_each(|line| writeln!(out, "\n{line}"))?;
    if report.cycle_time_s.0 >= LEAST_SHOWN_S {
        [split, routines, moves, lines].iter().try_for_each(|table| table(report).write(out))?;
    }
    if !report.advice.is_empty() && !matches!(report.ending, End::Blocked | End::Error) {
        writeln!(out, "\nTo shorten the cycle")?;
        for group in report.advice.chunk_by(|a, b| a.text == b.text) {
            writeln!(out, "  {}", group[0].text)?;
            group
                .iter()
                .try_for_each(|it| writeln!(out, "    {} saves up to {}", it.place, seconds(it.saves_up_to_s)))?;
        }
    }
    if !report.notes.is_empty() {
        writeln!(out, "\nNotes")?;
        for note in report.notes.iter().take(MOST_NOTES) {
            writeln!(out, "  {}{}", note.place.map(|place| format!("{place}: ")).unwrap_or_default(), note.text)?;
        }
        if report.notes.len() > MOST_NOTES {
            writeln!(out, "  and {} more, which --json lists", report.notes.len() - MOST_NOTES)?;
        }
    }
    Ok(())
}

/// The first line, and what it stands for.
pub fn headline(report: &Report<'_>) -> (String, Vec<String>) {
    let long =
        if report.cycle_time_s.0 >= 600.0 { format!(" = {}", clock(report.cycle_time_s.0)) } else { String::new() };
    let time = format!("{}{long}{}", seconds(report.cycle_time_s), if report.estimate { " (estimate)" } else { "" });
    let headline = match report.ending {
        End::Blocked if report.cycle_time_s.0 < LEAST_SHOWN_S => "No cycle time: the program is blocked".into(),
        End::Blocked => format!("No cycle time: the program is blocked after {time}"),
        End::Error => format!("No cycle time: the run failed after {time}"),
        End::NoCycle => format!("No cycle time: the program neither ends nor repeats in {time}"),
        End::Until if report.repetition.is_none() => format!("Time so far: {time}"),
        End::Interrupted if report.repetition.is_none() => format!("Time so far: {time}"),
        _ => format!("Cycle time: {time}"),
    };
    let mut models: Vec<&str> = report.robots.iter().map(|robot| robot.model).collect();
    models.dedup();
    let subject =
        if models.is_empty() { report.program.into() } else { format!("{} on {}", report.program, models.join(", ")) };
    let explanation = match (report.ending, &report.repetition) {
        (End::Repeats, _) => "repeats for ever",
        (End::Until, Some(_)) => "repeats until the time of --until",
        (End::Interrupted, Some(_)) => "was repeating when it was interrupted",
        (End::Finished, _) => "runs once, from start to end",
        (End::Idle, _) => "makes its moves once, and then idles for ever",
        (End::Until, None) => "was stopped by --until before it ended or repeated",
        (End::Interrupted, None) => "was interrupted before it ended or repeated",
        (End::NoCycle, _) => "was stopped; --routine NAME times one routine, and --until S sets the length of the run",
        (End::Blocked | End::Error, _) => "did not get to its end",
    };
    let mut lines = vec![format!("{subject} {explanation}.")];
    if let Some(repetition) = &report.repetition {
        let cycles = count(repetition.cycles as f64, "cycle");
        let startup = match repetition.startup_s {
            time if time.0 >= LEAST_SHOWN_S => format!(" The start-up adds {}.", seconds(time)),
            _ => String::new(),
        };
        lines.push(if repetition.max_s.0 - repetition.min_s.0 < 0.001 {
            format!("The time is the same in {cycles}.{startup}")
        } else {
            let (min, max) = (seconds(repetition.min_s), seconds(repetition.max_s));
            format!("The time is the mean of {cycles}, from {min} to {max}.{startup}")
        });
    }
    (headline, lines)
}

/// The answer to `--routine`.
pub fn per_call(report: &Report<'_>) -> Option<String> {
    let routine = report.routine.as_ref()?;
    let Some(call) = &routine.per_call else { return Some(format!("{}: no call of it has ended", routine.name)) };
    let [min, mean, max] = [call.min_s, call.mean_s, call.max_s].map(seconds);
    Some(format!("{}: min {min}, mean {mean}, max {max} in {}", routine.name, count(routine.calls as f64, "call")))
}

fn seconds(time: Seconds) -> String {
    format!("{:.3} s", time.0)
}

fn share(report: &Report<'_>, time: Seconds) -> String {
    format!("{:.0} %", 100.0 * time.0 / report.cycle_time_s.0)
}

/// A source line, on one line of the terminal and without its control characters.
pub fn quote(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    let text = words.collect::<Vec<_>>().join(" ");
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some(_) => text.chars().take(LONGEST_QUOTE - 3).chain("...".chars()).collect(),
        None => text,
    }
}

fn split(report: &Report<'_>) -> Table {
    let parts = [("moving", report.moving_s), ("waiting", report.waiting_s), ("computing", report.computing_s)];
    let rows = parts.map(|(name, time)| vec![name.into(), seconds(time), share(report, time)]);
    Table { heading: &[], alignment: "<>>", rows: rows.into(), more: String::new() }
}

fn routines(report: &Report<'_>) -> Table {
    let shown: Vec<_> = report.routines.iter().filter(|routine| routine.time() >= LEAST_SHOWN_S).collect();
    let rows = shown.iter().take(MOST_ROUTINES).map(|routine| {
        let mut row = vec![routine.name.into(), seconds(routine.own_s), share(report, routine.own_s)];
        row.extend(
            routine
                .timed
                .iter()
                .flat_map(|timed| [seconds(timed.total_s), timed.calls.to_string(), seconds(timed.per_call.mean_s)]),
        );
        row
    });
    let more = more(shown.len().saturating_sub(MOST_ROUTINES), "routine");
    Table {
        heading: &["Routine", "own lines", "", "with calls", "calls", "per call"],
        alignment: "<>>>>>",
        rows: rows.collect(),
        more,
    }
}

/// The costliest, in the order in which they are first made.
fn moves(report: &Report<'_>) -> Table {
    let mut shown: Vec<&Line<'_>> = report.lines.iter().filter(|line| line.motion.is_some()).collect();
    let left_out = shown.len().saturating_sub(MOST_MOVES) + report.lines_omitted;
    shown.truncate(MOST_MOVES);
    let mut first: FxHashMap<_, _> = shown.iter().map(|line| (line.cost.site, usize::MAX)).collect();
    for (index, logged) in report.moves.list.iter().enumerate() {
        first.entry(logged.site).and_modify(|first| *first = index.min(*first));
    }
    shown.sort_by_key(|line| (first[&line.cost.site], line.cost.site));
    let rows = shown.iter().filter_map(|line| {
        let (motion, cost) = (line.motion.as_ref()?, &line.cost);
        let each = |sum: f64| Seconds(sum / cost.moves as f64);
        let stop = match (cost.stops, cost.stopped_short) {
            (0, _) => String::new(),
            (_, false) => seconds(Seconds(cost.stop_cost / cost.stops as f64)),
            (_, true) => seconds(Seconds(cost.stop_cost / cost.stops as f64)) + " (missed fly-by)",
        };
        let length = format!("{:.0} mm", each(cost.length_mm).0);
        Some(vec![
            line.place.to_string(),
            motion.moves.to_string(),
            seconds(each(cost.moving)),
            length,
            cost.limit?.to_string(),
            stop,
        ])
    });
    let heading = &["Move", "times", "each", "length", "limited by", "its stop costs"];
    Table { heading, alignment: "<>>><<", rows: rows.collect(), more: more(left_out, "line") }
}

fn lines(report: &Report<'_>) -> Table {
    let shown = report.lines.iter().filter(|line| line.time_s.0 >= LEAST_SHOWN_S).take(MOST_LINES);
    let rows = shown.map(|line| {
        let doing = match line.moving_s.0.max(line.waiting_s.0).max(line.computing_s.0) {
            most if most == line.moving_s.0 => "moving",
            most if most == line.waiting_s.0 => "waiting",
            _ => "computing",
        };
        vec![line.place.to_string(), seconds(line.time_s), share(report, line.time_s), doing.into(), quote(line.text)]
    });
    Table { heading: &["Costliest lines", "time"], alignment: "<>><<", rows: rows.collect(), more: String::new() }
}

fn more(number: usize, noun: &str) -> String {
    if number == 0 { String::new() } else { format!("and {} with less time", count(number as f64, noun)) }
}

struct Table {
    heading: &'static [&'static str],
    /// `<` or `>` for each column.
    alignment: &'static str,
    rows: Vec<Vec<String>>,
    more: String,
}

impl Table {
    fn write(mut self, out: &mut dyn Write) -> io::Result<()> {
        if self.rows.is_empty() {
            return Ok(());
        }
        self.rows.iter_mut().for_each(|row| row[0].insert_str(0, "  "));
        if !self.heading.is_empty() {
            self.rows.insert(0, self.heading.iter().map(|&title| title.into()).collect());
        }
        let width = |column: usize| self.rows.iter().filter_map(|row| Some(row.get(column)?.chars().count())).max();
        let widths: Vec<usize> = (0..self.alignment.len()).map(|column| width(column).unwrap_or(0)).collect();
        writeln!(out)?;
        for row in &self.rows {
            let cells = row.iter().zip(&widths).zip(self.alignment.chars());
            let padded = cells.map(
                |((cell, &width), side)| {
                    if side == '<' { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
                },
            );
            writeln!(out, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        if self.more.is_empty() { Ok(()) } else { writeln!(out, "  {}", self.more) }
    }
}
