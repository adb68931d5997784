//! `--html`: one page that needs nothing else. The files beside this one are put into it as they are.
//!
//! The page's data is private to it, and may change with any version. Long lists are flat arrays of numbers, whose
//! columns `data.js` names.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Value, json};

use super::record::{Recording, Timeline};
use super::summary::{Report, costs_by_line, shortened};
use super::{rounded, text, words};
use crate::arm::motion::{Kinematics, Limit};
use crate::controller::Controller;
use crate::image::{Image, SiteId};

const PAGE: &str = include_str!("page.html");
const STYLE: &str = include_str!("style.css");
const SCRIPTS: [&str; 7] = [
    include_str!("data.js"),
    include_str!("summary.js"),
    include_str!("charts.js"),
    include_str!("skeleton.js"),
    include_str!("scene.js"),
    include_str!("source.js"),
    include_str!("player.js"),
];

pub fn write(
    out: &mut dyn Write,
    controller: &Controller,
    report: &Report<'_>,
    recording: &Recording,
) -> io::Result<()> {
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    // Between each two `@@` stands the name of what goes there.
    for part in PAGE.split("@@") {
        match part {
            "style" => out.write_all(STYLE.as_bytes())?,
            "scripts" => SCRIPTS.iter().try_for_each(|script| out.write_all(script.as_bytes()))?,
            "data" => serde_json::to_writer(InScript(&mut out), &Data::new(controller, report, recording))?,
            markup => out.write_all(markup.as_bytes())?,
        }
    }
    out.flush()
}

/// Writes JSON so that no text of the user's can end the element that holds it.
struct InScript<W>(W);

impl<W: Write> Write for InScript<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for (index, piece) in bytes.split(|&byte| byte == b'<').enumerate() {
            self.0.write_all(if index > 0 { br"\u003c" } else { b"" })?;
            self.0.write_all(piece)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Numbers in rows, each column with so many decimals.
#[derive(Default)]
struct Rows {
    values: Vec<f64>,
    decimals: Vec<i32>,
}

impl Rows {
    fn new<const N: usize>(decimals: [i32; N], rows: impl Iterator<Item = [f64; N]>) -> Self {
        Self { values: rows.flatten().collect(), decimals: decimals.into() }
    }
}

impl Serialize for Rows {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        #[serde(untagged)]
        enum Number {
            Whole(i64),
            Broken(f64),
        }
        serializer.collect_seq(self.values.iter().zip(self.decimals.iter().cycle()).map(|(&value, &decimals)| {
            let value = rounded(value, decimals);
            if value.fract() == 0.0 { Number::Whole(value as i64) } else { Number::Broken(value) }
        }))
    }
}

#[derive(Serialize)]
struct Data<'a> {
    summary: Value,
    files: Vec<(&'a str, Vec<&'a str>)>,
    /// What the rows refer to by number.
    words: Vec<String>,
    lines: Rows,
    /// By arm.
    moves: Vec<(&'a str, Rows)>,
    pauses: Rows,
    signals: Vec<Value>,
    arms: Vec<(Value, Rows)>,
}

/// Numbers things as they come, and keeps the words for each.
struct Dictionary<'w, T> {
    known: Vec<(T, f64)>,
    words: &'w mut Vec<String>,
}

impl<T: Copy + PartialEq> Dictionary<'_, T> {
    fn number(&mut self, thing: T, words: impl FnOnce(T) -> String) -> f64 {
        if let Some((_, number)) = self.known.iter().find(|(known, _)| *known == thing) {
            return *number;
        }
        self.known.push((thing, self.words.len() as f64));
        self.words.push(words(thing));
        self.words.len() as f64 - 1.0
    }
}

/// The file and the line; -1 for no file.
fn place(image: &Image, site: SiteId) -> (f64, f64) {
    let found = image.sites.get(site.index()).filter(|_| site != SiteId::NONE);
    found.map_or((-1.0, 0.0), |site| (site.file.into(), site.line.into()))
}

impl<'a> Data<'a> {
    fn new(controller: &'a Controller, report: &Report<'_>, recording: &Recording) -> Self {
        let (image, log, cycles) = (&*controller.image, &recording.book.log, recording.cycles());
        let timeline = log.timeline.as_ref().expect("a run for a page has a timeline");
        let mut texts = Vec::new();

        let mut limits = Dictionary { known: Vec::new(), words: &mut texts };
        let mut moves = Vec::new();
        for (index, arm) in controller.arms().iter().enumerate() {
            let rows = log.moves.iter().filter(|it| it.arm.index() == index).map(|it| {
                let ((file, line), limit) =
                    (place(image, it.site), limits.number(it.limit, |limit: Limit| limit.to_string()));
                [
                    it.start_s,
                    it.time_s,
                    file,
                    line,
                    it.length_mm.into(),
                    it.peak_mm_s.into(),
                    limit,
                    it.stop_cost_s.into(),
                ]
            });
            moves.push((arm.name.as_str(), Rows::new([4, 4, 0, 0, 1, 0, 0, 3], rows)));
        }
        moves.retain(|(_, rows)| !rows.values.is_empty());

        let mut kinds = Dictionary { known: Vec::new(), words: &mut texts };
        let pauses = timeline.pauses.iter().filter(|it| (it.to - it.from).as_secs_f64() >= 0.001).map(|it| {
            let ((file, line), why) =
                (place(image, it.site), kinds.number(it.pause, |pause| words::pause(controller, pause)));
            [(it.from - log.start).as_secs_f64(), (it.to - it.from).as_secs_f64(), file, line, why]
        });
        let pauses = Rows::new([4, 4, 0, 0, 0], pauses);

        let lines = costs_by_line(image, recording).map(|cost| {
            let (file, line) = place(image, cost.site);
            [file, line, cost.moving / cycles, cost.waiting / cycles, cost.computing / cycles]
        });
        let lines = Rows::new([0, 0, 6, 6, 6], lines);
        let files = image.files.iter().map(|file| (file.name.as_str(), file.text.lines().map(shortened).collect()));
        Self {
            summary: summary(report, recording),
            files: files.collect(),
            words: texts,
            lines,
            moves,
            pauses,
            signals: signals(controller, timeline, recording),
            arms: arms(timeline, recording),
        }
    }
}

fn summary(report: &Report<'_>, recording: &Recording) -> Value {
    let (headline, mut explanation) = text::headline(report);
    explanation.extend(text::per_call(report));
    json!({
        "program": report.program,
        "headline": headline,
        "explanation": explanation,
        "total": report.cycle_time_s,
        "span": recording.cycle.as_ref().map_or(report.cycle_time_s.0, |cycle| cycle.times.min),
        "split": { "moving": report.moving_s, "waiting": report.waiting_s, "computing": report.computing_s },
        "routines": report.routines,
        "lines": &report.lines[..report.lines.len().min(20)],
        "advice": report.advice,
        "notes": report.notes,
        "movesOmitted": recording.book.log.moves_omitted,
    })
}

/// Those that change.
fn signals(controller: &Controller, timeline: &Timeline, recording: &Recording) -> Vec<Value> {
    let mut changes = std::collections::BTreeMap::new();
    for &(time, id, value) in &timeline.changes {
        let first = || vec![0.0, timeline.first_values.get(id.index()).copied().unwrap_or(0.0)];
        let time = rounded((time - recording.book.log.start).as_secs_f64(), 4);
        changes.entry(id).or_insert_with(first).extend([time, value]);
    }
    let describe = |(id, changes)| {
        let signal = controller.signal(id);
        json!({ "name": signal.name, "isInput": signal.kind.is_input(), "changes": Value::from_iter::<Vec<f64>>(changes) })
    };
    changes.into_iter().map(describe).collect()
}

fn arms(timeline: &Timeline, recording: &Recording) -> Vec<(Value, Rows)> {
    let start = recording.book.log.start;
    let arms = recording.mechanisms.0.iter().zip(&timeline.tracks).map(|(mechanism, track)| {
        let shape = match &mechanism.kinematics {
            Kinematics::SixAxis(arm) => json!({
                "kind": "six-axis", "a1": arm.a1, "a2": arm.a2, "b": arm.b, "c1": arm.c1, "c2": arm.c2, "c3": arm.c3,
                "c4": arm.c4, "forearmAtZero": arm.forearm_at_zero_deg,
            }),
            Kinematics::Scara(arm) => json!({ "kind": "scara", "links": arm.links_mm, "height": arm.height_mm }),
            Kinematics::Cartesian => json!({ "kind": "cartesian" }),
        };
        let rows = track.times.iter().zip(track.values.chunks(4 + mechanism.axes.len()));
        let values = rows
            .flat_map(|(&time, row)| [(time - start).as_secs_f64()].into_iter().chain(row.iter().map(|&it| it.into())));
        let decimals = [4, 2, 2, 2, 1].into_iter().chain(mechanism.axes.iter().map(|_| 2)).collect();
        let about =
            json!({ "name": mechanism.name, "axes": mechanism.axes, "shape": shape, "tracks": mechanism.tracks });
        (about, Rows { values: values.collect(), decimals })
    });
    arms.collect()
}
