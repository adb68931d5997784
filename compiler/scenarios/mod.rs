//! Runs a program in several cells, and checks what each of them expects.

mod report;

use std::num::NonZero;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use taktc_runtime::cell::{Cell, Condition, Expectations};
use taktc_runtime::controller::Controller;
use taktc_runtime::engine::Engine;
use taktc_runtime::host::Pendant;
use taktc_runtime::launch::{self, Refusal};
use taktc_runtime::options::RunOptions;
use taktc_runtime::outcome::{Ending, Exit};
use taktc_runtime::scheduler;
use taktc_runtime::time::Time;

pub use self::report::Report;
use self::report::{Failure, Verdict};
use crate::codegen::Jit;
use crate::interp::{Code, Flow, Interpreter, Monitor, Stack};
use crate::ir::{Program, SiteId};
use crate::pipeline::{self, Compiled};
use crate::source::Sources;

/// Where a scenario without `until` ends, unless a deadline lies later.
const DEFAULT_SECONDS: f64 = 600.0;
/// The keys of a cell that a front end does not look at.
const RUN_TIME_KEYS: [&str; 7] = ["rule", "expect", "until", "answers", "verify", "robot", "start_joints"];
const STACK_BYTES: usize = 16 << 20;

/// Scenarios for which the program compiles to the same code.
pub struct Group {
    /// The first scenario, with the signals of all.
    pub cell: Cell,
    /// Their places in the list of all scenarios.
    members: Vec<usize>,
}

/// Usually there is one group. There are more if two cells give a signal different kinds, or the machine other axes.
pub fn group(scenarios: &[Cell]) -> Vec<Group> {
    let machine = |cell: &Cell| {
        let mut table: toml::Table = cell.source.text.parse().unwrap_or_default();
        table.retain(|key, _| key != "signals" && !RUN_TIME_KEYS.contains(&key));
        table
    };
    let mut groups: Vec<Group> = Vec::new();
    for (index, scenario) in scenarios.iter().enumerate() {
        let agrees = |group: &&mut Group| {
            let fits = |(name, kind)| group.cell.signals.get(name).is_none_or(|known| known == kind);
            scenario.signals.iter().all(fits) && machine(&group.cell) == machine(scenario)
        };
        match groups.iter_mut().find(agrees) {
            Some(group) => {
                group.cell.signals.extend(scenario.signals.clone());
                group.members.push(index);
            }
            None => groups.push(Group { cell: scenario.clone(), members: vec![index] }),
        }
    }
    groups
}

/// A program in the two forms that scenarios need. Each is made when the first scenario asks for it.
struct Subject {
    program: Program,
    sources: Sources,
    plain: Compiled,
    machine_code: OnceLock<Result<(Jit, Compiled), Refusal>>,
}

/// Runs the scenarios on every core. `lowered` has the program of each group.
pub fn run(
    scenarios: &[Cell],
    groups: &[Group],
    lowered: Vec<(Program, Sources)>,
    options: &RunOptions,
) -> Result<Report, Refusal> {
    let subject = |(program, sources): (Program, Sources)| {
        let plain = pipeline::lay_out(program.clone(), &sources);
        Subject { program, sources, plain, machine_code: OnceLock::new() }
    };
    let subjects: Vec<Subject> = lowered.into_iter().map(subject).collect();
    let verdicts: Vec<OnceLock<Result<Verdict, Refusal>>> = scenarios.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        let claims = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for (index, cell) in claims.map_while(|index| Some((index, scenarios.get(index)?))) {
            let group = groups.iter().position(|group| group.members.contains(&index)).unwrap_or(0);
            verdicts[index].get_or_init(|| subjects[group].try_in(cell, options));
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..std::thread::available_parallelism().map_or(1, NonZero::get).min(scenarios.len()) {
            // Without further threads this one does all the work.
            let _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        }
        work();
    });
    Ok(Report::new(verdicts.into_iter().filter_map(OnceLock::into_inner).collect::<Result<_, _>>()?))
}

impl Subject {
    fn try_in(&self, cell: &Cell, options: &RunOptions) -> Result<Verdict, Refusal> {
        let started = Instant::now();
        let deadlines = cell.expectations.iter().filter_map(|expectation| expectation.get_ref().by);
        let default_limit = cell.until.is_none().then(|| Time::from_seconds(deadlines.fold(DEFAULT_SECONDS, f64::max)));
        let options = RunOptions { until: options.until.or(default_limit), ..options.clone() };
        let prepare = |compiled: &Compiled| {
            let mut controller =
                launch::prepare(compiled.image.clone(), cell.clone(), options.clone(), Pendant::scripted([]))?;
            Expectations::bind(&mut controller).map(|expectations| (controller, expectations))
        };
        let (controller, expectations) = prepare(&self.plain)?;
        let conditions = expectations.on_data();
        // Machine code keeps data in registers, where a short-lived value would go unseen.
        let mut verdict = if conditions.is_empty() {
            let (jit, compiled) = self.machine_code()?;
            let (controller, expectations) = prepare(compiled)?;
            judge(controller, &mut jit.engine(), expectations)
        } else {
            let truths = conditions.iter().map(|condition| condition.holds(&controller)).collect();
            let watch = DataWatch { conditions, truths, last_site: SiteId::NONE };
            judge(controller, &mut Interpreter::new(&self.plain, watch), expectations)
        };
        verdict.wall_seconds = started.elapsed().as_secs_f64();
        Ok(verdict)
    }

    fn machine_code(&self) -> Result<&(Jit, Compiled), Refusal> {
        let compile = || {
            let compiled = pipeline::finish(self.program.clone(), &self.sources);
            Ok((Jit::new(&compiled)?, compiled))
        };
        self.machine_code.get_or_init(compile).as_ref().map_err(Clone::clone)
    }
}

fn judge(mut controller: Controller, engine: &mut dyn Engine, expectations: Expectations) -> Verdict {
    controller.add_observer(expectations);
    while scheduler::step(&mut controller, engine) {}
    let breaches = controller.take_observer::<Expectations>().map(|watched| watched.conclude(&controller));
    let outcome = scheduler::shut_down(&mut controller, engine);
    let mut failures: Vec<Failure> =
        breaches.iter().flatten().map(|breach| Failure::new(breach, &controller.image)).collect();
    // A program that has done all that was expected may wait for a part that never comes.
    let rests = outcome.ending == Ending::Blocked && outcome.failures.is_empty();
    let is_excused = rests && failures.is_empty() && !controller.cell.expectations.is_empty();
    let explanation = outcome.explain(&controller.image);
    if outcome.exit() != Exit::Done && !is_excused && !explanation.is_empty() {
        failures.insert(if rests { failures.len() } else { 0 }, Failure::of_run(outcome.time, explanation));
    }
    Verdict::new(&controller, outcome.time, failures)
}

/// Lets the expectations look as soon as a statement has changed the truth of one.
struct DataWatch {
    conditions: Vec<Condition>,
    truths: Vec<bool>,
    last_site: SiteId,
}

impl Monitor for DataWatch {
    fn statement(&mut self, controller: &mut Controller, _: &Code<'_>, stack: &Stack) -> Flow {
        let last_site = std::mem::replace(&mut self.last_site, stack.site());
        let mut has_changed = false;
        for (condition, truth) in self.conditions.iter().zip(&mut self.truths) {
            has_changed |= std::mem::replace(truth, condition.holds(controller)) != *truth;
        }
        if has_changed {
            controller.memory.context().set_site(last_site);
            controller.look_between_statements();
        }
        Flow::Go
    }
}
