//! The report, as all three writers see it. Its serialised form is the JSON schema of docs/reports.md: a field may be
//! added, but one that changes its meaning or goes needs a new [`SCHEMA`].

use std::cell::OnceCell;
use std::collections::BTreeMap;

use serde::{Serialize, Serializer};

use super::advice::{self, Advice};
use super::notes::{self, Note};
use super::probes::is_meant;
use super::record::{Calls, Cost, LoggedMove, Pause, Recording, Spread};
use super::rounded;
use super::search::Verdict;
use super::words;
use crate::arm::Arm;
use crate::controller::Controller;
use crate::image::{Image, SiteId};
use crate::outcome::{Ending, Exit, Outcome};

pub const SCHEMA: u32 = 1;
const MOST_LINES: usize = 1000;
const LONGEST_TEXT: usize = 200;

/// Seconds, written to the microsecond.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Seconds(pub f64);

impl Serialize for Seconds {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f64(rounded(self.0, 6))
    }
}

/// Why the run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum End {
    Finished,
    Repeats,
    Idle,
    Until,
    Interrupted,
    NoCycle,
    Blocked,
    Error,
}

#[derive(Serialize)]
pub struct Report<'a> {
    pub schema: u32,
    pub program: &'a str,
    pub dialect: &'static str,
    pub ending: End,
    pub cycle_time_s: Seconds,
    pub moving_s: Seconds,
    pub waiting_s: Seconds,
    pub computing_s: Seconds,
    pub estimate: bool,
    pub repetition: Option<Repetition>,
    pub routine: Option<TimedRoutine<'a>>,
    pub robots: Vec<Robot<'a>>,
    pub assumed_inputs: Vec<&'a str>,
    pub notes: Vec<Note<'a>>,
    pub advice: Vec<Advice<'a>>,
    /// The costliest first, as are the lines.
    pub routines: Vec<Routine<'a>>,
    pub lines_omitted: usize,
    pub lines: Vec<Line<'a>>,
    pub moves_omitted: u64,
    pub moves: Moves<'a>,
}

#[derive(Serialize)]
pub struct Repetition {
    pub cycles: u64,
    pub min_s: Seconds,
    pub max_s: Seconds,
    pub startup_s: Seconds,
}

#[derive(Serialize)]
pub struct PerCall {
    pub min_s: Seconds,
    pub mean_s: Seconds,
    pub max_s: Seconds,
}

#[derive(Serialize)]
pub struct TimedRoutine<'a> {
    pub name: &'a str,
    pub calls: u64,
    #[serde(flatten)]
    pub per_call: Option<PerCall>,
}

#[derive(Serialize)]
pub struct Robot<'a> {
    pub arm: &'a str,
    pub model: &'a str,
    pub estimate: bool,
}

#[derive(Serialize)]
pub struct Routine<'a> {
    pub name: &'a str,
    /// In its own lines.
    pub own_s: Seconds,
    #[serde(flatten)]
    pub timed: Option<TimedCalls>,
}

#[derive(Serialize)]
pub struct TimedCalls {
    /// With the routines that it calls.
    pub total_s: Seconds,
    pub calls: f64,
    #[serde(flatten)]
    pub per_call: PerCall,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Place<'a> {
    pub file: &'a str,
    pub line: u32,
}

#[derive(Serialize)]
pub struct Line<'a> {
    #[serde(flatten)]
    pub place: Place<'a>,
    pub routine: &'a str,
    pub text: &'a str,
    pub time_s: Seconds,
    pub moving_s: Seconds,
    pub waiting_s: Seconds,
    pub computing_s: Seconds,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub waits_for: Option<&'a str>,
    #[serde(flatten)]
    pub motion: Option<LineMotion>,
    #[serde(skip)]
    pub cost: Cost,
}

#[derive(Serialize)]
pub struct LineMotion {
    pub moves: f64,
    pub length_mm: f64,
    pub limit: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub axis: Option<u8>,
    pub stops: f64,
    pub stop_cost_s: Seconds,
}

/// Written one by one, since there may be a million.
pub struct Moves<'a> {
    image: &'a Image,
    arms: &'a [Arm],
    pub list: &'a [LoggedMove],
}

#[derive(Serialize)]
struct Move<'a> {
    file: &'a str,
    line: u32,
    arm: &'a str,
    start_s: Seconds,
    time_s: Seconds,
    length_mm: f64,
    peak_mm_s: f64,
    limit: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    axis: Option<u8>,
    end: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    stop_cost_s: Option<Seconds>,
}

impl Serialize for Moves<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.list.iter().map(|logged| {
            let (Place { file, line }, (limit, axis)) =
                (Place::of(self.image, logged.site), words::limit_key(logged.limit));
            Move {
                file,
                line,
                arm: &self.arms[logged.arm.index()].name,
                start_s: Seconds(logged.start_s),
                time_s: Seconds(logged.time_s),
                length_mm: rounded(logged.length_mm.into(), 2),
                peak_mm_s: rounded(logged.peak_mm_s.into(), 1),
                limit,
                axis,
                end: words::ending_key(logged.ending),
                stop_cost_s: (logged.stop_cost_s > 0.0).then_some(Seconds(logged.stop_cost_s.into())),
            }
        }))
    }
}

impl<'a> Place<'a> {
    /// Time outside any statement has no file, and line 0.
    pub fn of(image: &'a Image, site: SiteId) -> Self {
        let found = image.sites.get(site.index()).filter(|_| site != SiteId::NONE);
        found.map_or(Self { file: "", line: 0 }, |site| Self {
            file: &image.files[site.file as usize].name,
            line: site.line,
        })
    }
}

impl std::fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.line == 0 { f.write_str("(no line)") } else { write!(f, "{}:{}", self.file, self.line) }
    }
}

impl From<Spread> for PerCall {
    fn from(times: Spread) -> Self {
        Self { min_s: Seconds(times.min), mean_s: Seconds(times.mean()), max_s: Seconds(times.max) }
    }
}

impl End {
    fn of(outcome: &Outcome, verdict: Option<&Verdict>) -> Self {
        match (outcome.exit(), verdict, &outcome.ending) {
            (Exit::Blocked, ..) => Self::Blocked,
            (Exit::Done, Some(Verdict::Repeats), Ending::TimeUp) => Self::Repeats,
            (Exit::Done, Some(Verdict::Idle), Ending::TimeUp) => Self::Idle,
            (Exit::Done, Some(Verdict::NoCycle), Ending::TimeUp) => Self::NoCycle,
            (Exit::Done, _, Ending::TimeUp) => Self::Until,
            (Exit::Done, _, Ending::Interrupted) => Self::Interrupted,
            (Exit::Done, ..) => Self::Finished,
            _ => Self::Error,
        }
    }
}

impl<'a> Report<'a> {
    pub fn new(
        controller: &'a Controller,
        outcome: &Outcome,
        recording: &'a Recording,
        wanted: Option<&'a str>,
    ) -> Self {
        let (image, tally, cycles) = (&*controller.image, &recording.book.tally, recording.cycles());
        let per_cycle = |time: std::time::Duration| Seconds(time.as_secs_f64() / cycles);
        let ending = End::of(outcome, recording.verdict.as_ref());
        let robots = robots(controller);
        let (lines, lines_omitted) = costliest_lines(controller, recording);
        let mut assumed: Vec<_> = controller.notes().iter().flat_map(|note| &note.assumed_inputs).collect();
        assumed.sort();
        assumed.dedup();
        Self {
            schema: SCHEMA,
            program: &image.name,
            dialect: words::dialect_key(image.dialect),
            ending,
            cycle_time_s: per_cycle(tally.total()),
            moving_s: per_cycle(tally.moving),
            waiting_s: per_cycle(tally.waiting),
            computing_s: per_cycle(tally.computing),
            estimate: robots.iter().any(|robot| robot.estimate),
            repetition: recording.cycle.as_ref().map(|cycle| Repetition {
                cycles: cycle.times.count,
                min_s: Seconds(cycle.times.min),
                max_s: Seconds(cycle.times.max),
                startup_s: Seconds(cycle.startup_s),
            }),
            routine: wanted.map(|name| timed_routine(image, recording, name)),
            notes: notes::gather(controller, recording, &robots),
            robots,
            assumed_inputs: assumed.into_iter().map(|&id| controller.signal(id).name.as_str()).collect(),
            advice: advice::give(controller, recording, &lines),
            routines: routines(image, recording),
            lines_omitted,
            lines,
            moves_omitted: recording.book.log.moves_omitted,
            moves: Moves { image, arms: controller.arms(), list: &recording.book.log.moves },
        }
    }
}

/// The arms that were sent a move.
fn robots(controller: &Controller) -> Vec<Robot<'_>> {
    let used = controller.arms().iter().filter(|arm| arm.planner.next_id().0 > 0);
    let arms = used.map(|arm| (arm.name.as_str(), arm.planner.robot()));
    arms.map(|(arm, robot)| Robot { arm, model: &robot.name, estimate: !robot.measured }).collect()
}

fn timed_routine<'a>(image: &'a Image, recording: &Recording, wanted: &'a str) -> TimedRoutine<'a> {
    let spread = |calls: &rustc_hash::FxHashMap<crate::image::RoutineId, Calls>| {
        let meant = calls.iter().filter(|(id, _)| is_meant(&image.routines[id.index()], wanted));
        let mut times = Spread::default();
        meant.for_each(|(_, calls)| times.merge(&calls.times));
        Some(times).filter(|times| times.count > 0)
    };
    // One that is called only before the cycle begins is timed there.
    let times = spread(&recording.book.tally.calls).or_else(|| spread(&recording.all_calls));
    let name = image.routines.iter().find(|name| is_meant(name, wanted)).map_or(wanted, String::as_str);
    TimedRoutine { name, calls: times.map_or(0, |times| times.count), per_call: times.map(PerCall::from) }
}

fn routines<'a>(image: &'a Image, recording: &Recording) -> Vec<Routine<'a>> {
    let (tally, cycles) = (&recording.book.tally, recording.cycles());
    let mut own = vec![0.0; image.routines.len()];
    for cost in tally.costs.iter().filter(|cost| cost.site != SiteId::NONE) {
        own[image.sites[cost.site.index()].routine.index()] += cost.time();
    }
    // Each task of a controller has its own copy of a shared routine.
    let mut by_name: BTreeMap<&str, (f64, Calls)> = BTreeMap::new();
    for (index, name) in image.routines.iter().enumerate() {
        let calls = tally.calls.get(&crate::image::RoutineId::from_index(index));
        if own[index] > 0.0 || calls.is_some() {
            let entry = by_name.entry(name).or_default();
            entry.0 += own[index];
            entry.1.merge(&calls.copied().unwrap_or_default());
        }
    }
    let routines = by_name.into_iter().map(|(name, (own, calls))| Routine {
        name,
        own_s: Seconds(own / cycles),
        timed: (calls.times.count > 0).then(|| TimedCalls {
            total_s: Seconds(calls.total / cycles),
            calls: rounded(calls.times.count as f64 / cycles, 3),
            per_call: calls.times.into(),
        }),
    });
    let mut routines: Vec<Routine<'_>> = routines.collect();
    routines.sort_by_key(|routine| std::cmp::Reverse(microseconds(routine.time())));
    routines
}

impl Routine<'_> {
    pub fn time(&self) -> f64 {
        self.timed.as_ref().map_or(0.0, |timed| timed.total_s.0).max(self.own_s.0)
    }
}

fn microseconds(seconds: f64) -> u64 {
    (seconds * 1e6).round() as u64
}

/// The costs of all lines in source order, with the statements of one line merged.
pub fn costs_by_line(image: &Image, recording: &Recording) -> impl Iterator<Item = Cost> {
    let costs = &recording.book.tally.costs;
    let key = |cost: &Cost| image.sites.get(cost.site.index()).map(|site| (site.file, site.line));
    let mut order: Vec<&Cost> = costs.iter().collect();
    order.sort_by_key(|cost| key(cost));
    let mut order = order.into_iter().peekable();
    std::iter::from_fn(move || {
        let mut line = *order.next()?;
        while let Some(next) = order.next_if(|next| key(next) == key(&line)) {
            // The site of a move is the one by which its stop point is known.
            line.site = if line.moves == 0 { next.site } else { line.site };
            line.merge(next);
        }
        Some(line)
    })
}

fn costliest_lines<'a>(controller: &'a Controller, recording: &Recording) -> (Vec<Line<'a>>, usize) {
    let (image, cycles) = (&*controller.image, recording.cycles());
    let rank = |cost: &Cost| (std::cmp::Reverse(microseconds(cost.time() / cycles)), cost.site);
    let (mut costs, mut count) = (Vec::new(), 0);
    for cost in costs_by_line(image, recording) {
        count += 1;
        costs.push(cost);
        if costs.len() == 4 * MOST_LINES {
            costs.select_nth_unstable_by_key(MOST_LINES, rank);
            costs.truncate(MOST_LINES);
        }
    }
    costs.sort_unstable_by_key(rank);
    costs.truncate(MOST_LINES);
    let texts: Vec<OnceCell<Vec<&str>>> = vec![OnceCell::new(); image.files.len()];
    let text = |site: SiteId| {
        let site = image.sites.get(site.index()).filter(|_| site != SiteId::NONE)?;
        let lines = texts[site.file as usize].get_or_init(|| image.files[site.file as usize].text.lines().collect());
        Some(shortened(lines.get(site.line as usize - 1)?.trim()))
    };
    let line = |cost: &Cost| Line {
        place: Place::of(image, cost.site),
        routine: if cost.site == SiteId::NONE { "" } else { image.routine_of(cost.site) },
        text: text(cost.site).unwrap_or_default(),
        time_s: Seconds(cost.time() / cycles),
        moving_s: Seconds(cost.moving / cycles),
        waiting_s: Seconds(cost.waiting / cycles),
        computing_s: Seconds(cost.computing / cycles),
        waits_for: match cost.pause {
            Pause::Signal(id) => Some(&controller.signal(id).name),
            _ => None,
        },
        motion: cost.limit.map(words::limit_key).map(|(limit, axis)| LineMotion {
            moves: rounded(cost.moves as f64 / cycles, 3),
            length_mm: rounded(cost.length_mm / cycles, 2),
            limit,
            axis,
            stops: rounded(cost.stops as f64 / cycles, 3),
            stop_cost_s: Seconds(cost.stop_cost / cycles),
        }),
        cost: *cost,
    };
    (costs.iter().map(line).collect(), count - costs.len())
}

/// No more of a source line than anyone reads.
pub fn shortened(text: &str) -> &str {
    &text[..text.floor_char_boundary(LONGEST_TEXT)]
}
