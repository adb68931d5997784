//! Random programs in each dialect, which must do the same in the interpreter, unoptimised and optimised.
//!
//! `TAKTC_RANDOM_SEEDS=0..5000 cargo test --test random` tries other and more programs. One that differs is kept in a
//! folder, which the message names.

mod baps;
mod generate;
mod polling;
mod rapid;
mod sympas;
mod syntax;
mod val3;

use std::fmt::Write;
use std::ops::Range;
use std::path::Path;

use taktc::codegen::Jit;
use taktc::diagnostic::render::{Format, render};
use taktc::dialect::Goal;
use taktc::interp::Interpreter;
use taktc::ir::Program;
use taktc::pipeline::{self, Compiled, Input};
use taktc::source::Sources;
use taktc_runtime::cell::Cell;
use taktc_runtime::controller::polling::CHANGED;
use taktc_runtime::data::Value;
use taktc_runtime::engine::Engine;
use taktc_runtime::host::Pendant;
use taktc_runtime::options::RunOptions;
use taktc_runtime::time::Time;
use taktc_runtime::{launch, scheduler};

use self::generate::Generator;
use self::syntax::Syntax;

const QUICK_SEEDS: Range<u64> = 0..25;
/// A run is stopped after the time of so many statements, so a program need not end.
const STATEMENTS: u32 = 30_000;

#[test]
fn rapid() {
    try_programs(&rapid::SYNTAX);
}

#[test]
fn val3() {
    try_programs(&val3::SYNTAX);
}

#[test]
fn baps() {
    try_programs(&baps::SYNTAX);
}

#[test]
fn sympas() {
    try_programs(&sympas::SYNTAX);
}

fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("TAKTC_RANDOM_SEEDS") else { return QUICK_SEEDS };
    let range = text.split_once("..").and_then(|(first, end)| Some(first.parse().ok()?..end.parse().ok()?));
    range.expect("write TAKTC_RANDOM_SEEDS as 0..5000")
}

fn try_programs(syntax: &Syntax) {
    for seed in seeds() {
        let mut folder = tempfile::Builder::new().prefix(&format!("random-{seed}-")).tempdir().unwrap();
        let program = Generator::new(syntax, seed).program();
        for (name, text) in (syntax.files)(&program) {
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        folder.disable_cleanup(true);
        let outcome = std::panic::catch_unwind(|| compare(folder.path(), seed));
        assert!(outcome.is_ok(), "the program of seed {seed} is in {}", folder.path().display());
        folder.disable_cleanup(false);
    }
}

fn lower(folder: &Path) -> (Program, Sources) {
    let input = Input { paths: vec![folder.into()], ..Input::default() };
    let translation = pipeline::translate(&input, &Cell::default(), Goal::Lower).unwrap();
    let Some(program) = translation.program else {
        let mut text = Vec::new();
        render(&translation.diagnostics, &translation.sources, Format::Short, false, &mut text).unwrap();
        panic!("the program is not valid:\n{}", String::from_utf8_lossy(&text));
    };
    (program, translation.sources)
}

fn compare(folder: &Path, seed: u64) {
    let (program, sources) = lower(folder);
    // Every other program has a cell that changes its data, at moments that only an exact budget hits.
    let rule = |nth: u64| {
        let at = program.image.statement_time.as_secs_f64() * (nth * (nth + 11 + seed % 90)) as f64;
        format!("[[rule]]\nat = {at:.9}\nset = {{ g{} = {} }}\n", (seed / 2 + nth) % 3, nth % 5)
    };
    std::fs::write(folder.join("cell.toml"), (1..seed % 2 * 80).map(rule).collect::<String>()).unwrap();
    let cell = Cell::load(&folder.join("cell.toml")).unwrap();
    let until = Some(Time::START + program.image.statement_time * STATEMENTS);
    Ways::new(program, &sources).compare(&cell, &RunOptions { until, ..RunOptions::default() }, "a random program");
}

/// One program, unoptimised and optimised.
struct Ways([(&'static str, Jit, Compiled); 2]);

impl Ways {
    fn new(program: Program, sources: &Sources) -> Self {
        let ways = [
            ("unoptimised", pipeline::lay_out(program.clone(), sources)),
            ("optimised", pipeline::finish(program, sources)),
        ];
        Self(ways.map(|(way, compiled)| (way, Jit::new(&compiled).unwrap(), compiled)))
    }

    fn compare(&self, cell: &Cell, options: &RunOptions, case: &str) {
        let (_, _, plain) = &self.0[0];
        let (expected, _) = run(plain, &mut Interpreter::new(plain, ()), cell, options);
        for (way, jit, compiled) in &self.0 {
            let (found, _) = run(compiled, &mut jit.engine(), cell, options);
            for (expected, found) in expected.lines().zip(found.lines()) {
                assert_eq!(expected, found, "{case}: the interpreter (left) and the {way} code (right) differ");
            }
        }
    }
}

/// All that can be seen of a run: the output, the data, the error with its call chain, and the time.
fn run(compiled: &Compiled, engine: &mut dyn Engine, cell: &Cell, options: &RunOptions) -> (String, Time) {
    let image = &compiled.image;
    let mut controller = launch::prepare(image.clone(), cell.clone(), options.clone(), Pendant::scripted([])).unwrap();
    let outcome = scheduler::run(&mut controller, engine);
    let mut seen = controller.host.pendant.captured().to_owned();
    for symbol in image.symbols.iter().filter(|symbol| symbol.name != CHANGED) {
        let value = Value::load(image, controller.memory.base().offset(symbol.offset as usize), symbol.ty);
        writeln!(seen, "{} = {value:?}", symbol.name).unwrap();
    }
    writeln!(seen, "{}{:?} at {:?}", outcome.explain(image), outcome.ending, outcome.time).unwrap();
    (seen, outcome.time)
}
