//! The model checker: proves LTL properties for every behaviour of the inputs, or finds a run that breaks one.
//!
//! [`model`] runs the IR interpreter step by step, [`search`] gathers its states into a [`space`], and [`product`]
//! looks in that for a run which the [`automaton`] of a property's negation accepts. docs/verifying.md says what is
//! abstracted.

mod automaton;
mod graph;
mod liveness;
mod model;
mod product;
mod relevance;
mod report;
mod scenario;
mod search;
mod snapshot;
mod space;
mod steps;
mod story;

use taktc_runtime::cell::{Atom, Cell, Formula};
use taktc_runtime::launch::Refusal;
use taktc_runtime::options::RunOptions;

use self::automaton::{Automaton, Letter, TooLarge};
use self::graph::NodeId;
use self::model::Model;
pub use self::relevance::separate_library_calls;
pub use self::report::Report;
use self::report::{Counterexample, Finding, Verdict};
use self::search::Search;
use self::space::Run;
use self::story::{Plot, Story};
use crate::pipeline::Compiled;

/// The graph is first looked at when it has this many states, and again each time that it has grown by this factor.
/// So a counterexample is found also among endlessly many states.
const FIRST_LOOK: NodeId = 20_000;
const GROWTH: NodeId = 8;
/// How many turns of a counterexample's loop its scenario has.
const SAVED_TURNS: usize = 3;

#[derive(Clone, Debug)]
pub struct Property {
    pub text: String,
    pub formula: Formula,
}

pub struct Limits {
    pub states: NodeId,
    pub bytes: usize,
}

pub struct Task<'a> {
    pub compiled: &'a Compiled,
    pub cell: &'a Cell,
    pub options: &'a RunOptions,
    /// With none, errors and deadlocks are looked for.
    pub properties: &'a [Property],
    pub assumptions: &'a [Formula],
    pub limits: Limits,
}

#[derive(Clone, Copy)]
enum Claim<'a> {
    Ltl(&'a Property),
    NoError,
    NoDeadlock,
}

struct Trial<'a> {
    claim: Claim<'a>,
    refutation: Option<Story>,
}

/// The first counterexample as a cell file.
pub struct Scenario {
    pub text: String,
    /// Whether a run of it was seen to take the same course.
    pub replays: bool,
}

struct Verifier<'a> {
    task: &'a Task<'a>,
    /// Those of the properties and assumptions. The last stands for the states that a built-in claim forbids.
    atoms: Vec<Atom>,
    search: Search<'a>,
    trials: Vec<Trial<'a>>,
    gaps: Vec<String>,
}

/// `progress` is told the number of states and of bytes now and then.
pub fn verify(
    task: &Task<'_>,
    wants_scenario: bool,
    mut progress: impl FnMut(NodeId, usize),
) -> Result<(Report, Option<Scenario>), Refusal> {
    let mut verifier = Verifier::new(task)?;
    let mut next_look = FIRST_LOOK;
    for turn in 0u64.. {
        let is_complete = !verifier.search.proceed();
        let (states, bytes) = (verifier.search.found.space.states(), verifier.search.found.bytes());
        if turn % 256 == 0 {
            progress(states, bytes);
        }
        let limit = verifier.limit_reached(states, bytes).filter(|_| !is_complete);
        if is_complete || limit.is_some() || states >= next_look {
            next_look = states.saturating_mul(GROWTH);
            verifier.look();
            if is_complete || limit.is_some() || verifier.trials.iter().all(|trial| trial.refutation.is_some()) {
                verifier.gaps.extend(limit);
                break;
            }
        }
    }
    let scenario = verifier.trials.iter().find_map(|trial| Some((trial.claim, trial.refutation.as_ref()?)));
    let scenario = scenario.filter(|_| wants_scenario).map(|(claim, story)| {
        let text = scenario::write(task.cell, story, claim.property());
        scenario::replays(task.compiled, &text, task.options, story).map(|replays| Scenario { text, replays })
    });
    Ok((verifier.report(), scenario.transpose()?))
}

impl<'a> Claim<'a> {
    fn property(self) -> Option<&'a Property> {
        if let Self::Ltl(property) = self { Some(property) } else { None }
    }

    fn text(self) -> &'a str {
        match self {
            Self::Ltl(property) => &property.text,
            Self::NoError => "no run-time error is left unhandled",
            Self::NoDeadlock => "there is no deadlock",
        }
    }
}

impl<'a> Verifier<'a> {
    fn new(task: &'a Task<'a>) -> Result<Self, Refusal> {
        let mut atoms: Vec<Atom> = Vec::new();
        for atom in
            task.properties.iter().map(|property| &property.formula).chain(task.assumptions).flat_map(Formula::atoms)
        {
            atoms.extend((!atoms.contains(atom)).then(|| atom.clone()));
            if atoms.len() >= Letter::BITS as usize {
                return Err(Refusal::usage(
                    "the formulas have more than 63 different comparisons; verify fewer at once",
                ));
            }
        }
        let mut model = Model::new(task.compiled, task.cell.clone(), task.options.clone(), &atoms)?;
        model.controller.host.catch_interrupt();
        atoms.push(Atom::At(String::new()));
        let claims: Vec<Claim<'a>> = match task.properties {
            [] => vec![Claim::NoError, Claim::NoDeadlock],
            properties => properties.iter().map(Claim::Ltl).collect(),
        };
        let trials = claims.into_iter().map(|claim| Trial { claim, refutation: None }).collect();
        Ok(Self { task, atoms, search: Search::new(model), trials, gaps: Vec::new() })
    }

    fn limit_reached(&self, states: NodeId, bytes: usize) -> Option<String> {
        let limits = &self.task.limits;
        let limit = if states > limits.states {
            format!("the search stopped at the limit of {} states; raise `--max-states`", limits.states)
        } else if bytes > limits.bytes {
            format!("the search stopped at the limit of {} MiB; raise `--max-memory`", limits.bytes >> 20)
        } else {
            return self.search.model.controller.host.take_interrupt().then(|| "the search was interrupted".into());
        };
        let clock = self.search.model.interpreter.monitor.unbounded_clock;
        Some(match clock.and_then(|site| self.task.compiled.image.place(site)) {
            Some(place) => {
                format!("{limit}. {place} computes with the clock, so an endless program has no end of states")
            }
            None => limit,
        })
    }

    /// Looks for counterexamples among the states that have been found.
    fn look(&mut self) {
        for index in 0..self.trials.len() {
            let Trial { claim, refutation: None } = self.trials[index] else { continue };
            let Some(run) = self.refuting_run(claim) else { continue };
            let Some((actions, loop_starts)) = self.search.actions_of(&run, SAVED_TURNS) else {
                self.gaps.push(format!("a run that seemed to break `{}` could not be followed again", claim.text()));
                continue;
            };
            let plot = Plot { actions, loop_starts, ends_run: claim.property().is_none() };
            let names = claim.property().map(|property| property.formula.names()).unwrap_or_default();
            self.trials[index].refutation = Some(plot.tell(&mut self.search, &self.task.compiled.image, &names));
        }
    }

    fn refuting_run(&mut self, claim: Claim<'_>) -> Option<Run> {
        let space = &self.search.found.space;
        let is_forbidden = match claim {
            Claim::Ltl(property) => return self.run_satisfying(Some(Formula::Not(property.formula.clone().into()))),
            Claim::NoError => space.errors(),
            Claim::NoDeadlock => space.deadlocks(),
        };
        is_forbidden.contains(&true).then_some(())?;
        let bit: Letter = 1 << (self.atoms.len() - 1);
        let flip = |letters: &mut [Letter]| {
            letters.iter_mut().zip(&is_forbidden).filter(|pair| *pair.1).for_each(|(letter, _)| *letter ^= bit);
        };
        flip(&mut self.search.found.space.letters);
        let forbidden = Formula::Atom(self.atoms[self.atoms.len() - 1].clone());
        let run = self.run_satisfying(Some(Formula::Eventually(forbidden.into())));
        flip(&mut self.search.found.space.letters);
        let edges = run.map(|run| [run.prefix, run.cycle].concat())?;
        let length =
            if is_forbidden[0] { 0 } else { 1 + edges.iter().position(|edge| is_forbidden[edge.to as usize])? };
        Some(Run { prefix: edges[..length].into(), cycle: Vec::new() })
    }

    /// A run that satisfies the assumptions and `formula`.
    fn run_satisfying(&mut self, formula: Option<Formula>) -> Option<Run> {
        let formula = Formula::All(self.task.assumptions.iter().cloned().chain(formula).collect());
        let found = Automaton::new(&formula, &self.atoms).and_then(|mut automaton| {
            product::accepted_run(&self.search.found.space, &mut automaton, self.task.limits.bytes)
        });
        found.unwrap_or_else(|TooLarge| {
            self.gaps
                .push("a formula's product with the program is too large; split it, or raise `--max-memory`".into());
            None
        })
    }

    fn report(mut self) -> Report {
        self.gaps.extend(self.search.model.controller.exploration_gaps());
        let is_open = self.trials.iter().any(|trial| trial.refutation.is_none());
        if is_open && self.gaps.is_empty() && !self.task.assumptions.is_empty() && self.run_satisfying(None).is_none() {
            self.gaps.push("no run satisfies the assumptions, under which anything would be true".into());
        }
        self.gaps.dedup();
        let finding = |trial: &Trial<'_>| Finding {
            property: trial.claim.text().into(),
            verdict: match trial.refutation {
                Some(_) => Verdict::Fails,
                None if self.gaps.is_empty() => Verdict::Holds,
                None => Verdict::Unknown,
            },
            counterexample: trial
                .refutation
                .as_ref()
                .map(|story| Counterexample::new(story, &self.task.compiled.image)),
        };
        let space = &self.search.found.space;
        let mut report =
            Report::new(self.trials.iter().map(finding).collect(), space.states(), space.graph.edge_count());
        if !self.task.properties.is_empty() && space.errors().contains(&true) {
            report.notes.push("some runs end in a run-time error; verify without a formula to see one".into());
        }
        report.gaps = if is_open { self.gaps } else { Vec::new() };
        report
    }
}
