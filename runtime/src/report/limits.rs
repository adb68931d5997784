//! `--max-time` and `--baseline`.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::io::Read;
use std::path::Path;

use serde::Deserialize;

use super::CycleOptions;
use super::summary::{End, Line, Report, SCHEMA};
use super::text::quote;
use crate::encoding::{CodePage, decode};
use crate::launch::Refusal;

const DEFAULT_TOLERANCE_PERCENT: f64 = 1.0;
/// Times are written to the microsecond.
const ROUNDING_S: f64 = 1e-6;
const LEAST_CHANGE_S: f64 = 0.0005;
const MOST_NAMED: usize = 10;
const LARGEST_FILE: u64 = 1 << 30;

pub struct Limits {
    max_time: Option<f64>,
    baseline: Option<Baseline>,
    tolerance_percent: f64,
}

#[derive(Deserialize)]
struct Baseline {
    schema: u32,
    cycle_time_s: Option<f64>,
    #[serde(default)]
    ending: String,
    routine: Option<OldRoutine>,
    #[serde(default)]
    lines: Vec<OldLine>,
    #[serde(default)]
    lines_omitted: usize,
}

#[derive(Deserialize)]
struct OldRoutine {
    name: String,
    mean_s: Option<f64>,
}

#[derive(Deserialize)]
struct OldLine {
    line: u32,
    routine: String,
    text: String,
    time_s: f64,
}

impl Baseline {
    fn read(path: &Path) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Version {
            schema: u32,
        }
        let mut bytes = Vec::new();
        let read = std::fs::File::open(path).and_then(|file| file.take(LARGEST_FILE).read_to_end(&mut bytes));
        read.map_err(|error| error.to_string())?;
        // PowerShell's `>` writes UTF-16.
        let text = decode(bytes, CodePage::WESTERN);
        let parsed = serde_json::from_str::<Self>(&text);
        let schema = parsed.as_ref().map(|baseline| baseline.schema).ok();
        if let Some(schema) = schema.or_else(|| Some(serde_json::from_str::<Version>(&text).ok()?.schema))
            && schema > SCHEMA
        {
            return Err(format!("it has schema {schema}, and this taktc reads up to {SCHEMA}"));
        }
        let baseline = parsed.map_err(|error| error.to_string())?;
        match baseline.cycle_time_s {
            _ if matches!(&*baseline.ending, "blocked" | "error" | "no_cycle") => {
                Err("its run gave no cycle time".into())
            }
            Some(time) if time >= 0.0 => Ok(baseline),
            _ => Err("it has no `cycle_time_s`".into()),
        }
    }

    /// Each line with its time in the baseline, if it was there. Edits shift the numbers of lines, so within a routine
    /// they are paired by their text, and those left between two pairs in their order.
    fn pair<'r>(&self, lines: &'r [Line<'r>]) -> Vec<(&'r Line<'r>, Option<f64>)> {
        let mut routines: BTreeMap<&str, (Vec<&OldLine>, Vec<&Line<'_>>)> = BTreeMap::new();
        self.lines.iter().for_each(|line| routines.entry(&line.routine).or_default().0.push(line));
        lines.iter().for_each(|line| routines.entry(line.routine).or_default().1.push(line));
        let mut pairs = Vec::new();
        for (mut old, mut new) in routines.into_values() {
            old.sort_by_key(|line| line.line);
            new.sort_by_key(|line| line.place.line);
            let texts = |a: &str| quote(a).split(' ').next().unwrap_or_default().to_lowercase();
            let keys: [Vec<(&str, String)>; 2] = [
                old.iter().map(|line| (line.text.as_str(), texts(&line.text))).collect(),
                new.iter().map(|line| (line.text, texts(line.text))).collect(),
            ];
            let likeness = |a: usize, b: usize| match (&keys[0][a], &keys[1][b]) {
                (a, b) if a.0 == b.0 => 4,
                (a, b) if a.1 == b.1 => 1,
                _ => 0,
            };
            let partners = align(old.len(), new.len(), likeness);
            pairs.extend(new.into_iter().zip(partners).map(|(line, partner)| (line, partner.map(|at| old[at].time_s))));
        }
        pairs
    }

    fn name_slower_lines(&self, text: &mut String, report: &Report<'_>) {
        // A line that a shortened list lacks may have taken as long as its last one.
        let unlisted = self.lines.last().filter(|_| self.lines_omitted > 0).map_or(0.0, |line| line.time_s);
        let loss = |(line, before): &(&Line<'_>, Option<f64>)| line.time_s.0 - before.unwrap_or(unlisted);
        let mut pairs = self.pair(&report.lines);
        pairs.retain(|pair| !self.lines.is_empty() && loss(pair) >= LEAST_CHANGE_S);
        pairs.sort_by(|a, b| loss(b).total_cmp(&loss(a)));
        for pair @ (line, before) in pairs.iter().take(MOST_NAMED) {
            let was = match before {
                Some(before) => format!("{before:.3} s before"),
                None => if unlisted > 0.0 { "less before" } else { "new" }.into(),
            };
            let _ = writeln!(text, "  {}: {:+.3} s ({was}): {}", line.place, loss(pair), quote(line.text));
        }
        if pairs.len() > MOST_NAMED {
            let _ = writeln!(text, "  and {} more", pairs.len() - MOST_NAMED);
        }
    }
}

/// For each new item its old partner, keeping the order, with the greatest sum of likeness. Likeness 0 makes no pair.
fn align(old: usize, new: usize, likeness: impl Fn(usize, usize) -> u32) -> Vec<Option<usize>> {
    let mut best = vec![vec![0; new + 1]; old + 1];
    for a in (0..old).rev() {
        for b in (0..new).rev() {
            best[a][b] = (best[a + 1][b + 1] + likeness(a, b)).max(best[a + 1][b]).max(best[a][b + 1]);
        }
    }
    let (mut partners, mut a) = (Vec::new(), 0);
    while partners.len() < new {
        let b = partners.len();
        if a < old && likeness(a, b) > 0 && best[a][b] == best[a + 1][b + 1] + likeness(a, b) {
            partners.push(Some(a));
            a += 1;
        } else if a < old && best[a][b] == best[a + 1][b] && best[a][b] > best[a][b + 1] {
            a += 1;
        } else {
            partners.push(None);
        }
    }
    partners
}

impl Limits {
    pub fn new(options: &CycleOptions) -> Result<Self, Refusal> {
        let read = |path: &Path| {
            let help = "help: a baseline is the output of an earlier `taktc cycle --json`";
            Baseline::read(path)
                .map_err(|why| Refusal::usage(format!("cannot use the baseline {}: {why}\n  {help}", path.display())))
        };
        Ok(Self {
            max_time: options.max_time,
            baseline: options.baseline.as_deref().map(read).transpose()?,
            tolerance_percent: options.tolerance.unwrap_or(DEFAULT_TOLERANCE_PERCENT),
        })
    }

    /// What does not hold, in whole lines; empty if all does.
    pub fn breaches(&self, report: &Report<'_>) -> String {
        let mut text = String::new();
        if let Some(limit) = self.max_time {
            exceed(&mut text, report, limit);
        }
        if let Some(baseline) = &self.baseline {
            self.compare(&mut text, report, baseline);
        }
        // A limit that the run has not broken so far may still be broken by the rest of it.
        let is_partial = matches!(report.ending, End::Interrupted | End::NoCycle) && report.repetition.is_none();
        if text.is_empty()
            && is_partial
            && report.routine.is_none()
            && (self.max_time.is_some() || self.baseline.is_some())
        {
            text += "error: the run gave no cycle time to compare with the limit\n";
        }
        text
    }

    fn compare(&self, text: &mut String, report: &Report<'_>, baseline: &Baseline) {
        let routines = report.routine.as_ref().zip(baseline.routine.as_ref()).filter(|(new, old)| new.name == old.name);
        let per_call = routines.and_then(|(new, old)| {
            Some((format!("a call of {}", new.name), new.per_call.as_ref()?.mean_s.0, old.mean_s?))
        });
        let (what, now, before) =
            per_call.unwrap_or(("the cycle".into(), report.cycle_time_s.0, baseline.cycle_time_s.unwrap_or(0.0)));
        if now > before * (1.0 + self.tolerance_percent / 100.0) + ROUNDING_S {
            let more =
                if before > 0.0 { format!("{:.1} %", 100.0 * (now / before - 1.0)) } else { format!("{now:.3} s") };
            let tolerance = self.tolerance_percent;
            let _ = writeln!(
                text,
                "error: {what} takes {now:.3} s, {more} more than the baseline's {before:.3} s; the tolerance is {tolerance} %"
            );
            baseline.name_slower_lines(text, report);
        }
    }
}

fn exceed(text: &mut String, report: &Report<'_>, limit: f64) {
    let (what, time) = match &report.routine {
        None => ("the cycle".into(), report.cycle_time_s.0),
        Some(routine) => match &routine.per_call {
            Some(call) => (format!("the longest call of {}", routine.name), call.max_s.0),
            None => {
                return *text +=
                    &format!("error: no call of {} has ended, so --max-time does not hold\n", routine.name);
            }
        },
    };
    if time > limit + ROUNDING_S {
        let _ = writeln!(
            text,
            "error: {what} takes {time:.3} s, {:.3} s more than --max-time {limit}; the costliest lines:",
            time - limit
        );
        for line in report.lines.iter().take(MOST_NAMED / 2).filter(|line| line.time_s.0 >= LEAST_CHANGE_S) {
            let _ = writeln!(text, "  {}: {:.3} s: {}", line.place, line.time_s.0, quote(line.text));
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn lines_keep_their_partners_across_an_insertion_and_a_removal() {
        let (old, new) = (b"abcd", b"axbd");
        let partners = super::align(4, 4, |a, b| (old[a] == new[b]).into());
        assert_eq!(partners, [Some(0), None, Some(1), Some(3)]);
    }
}
