//! The optimiser: what Cranelift does not do, once for all dialects. [`optimise`] lists the passes in their order.
//!
//! No pass changes what a program prints, where it fails, or the virtual time at which anything happens. The programs
//! in `tests/random` hold them to that, with the interpreter as the oracle. `docs/performance.md` shows them at work.

mod analysis;
mod budget;
mod edit;
mod fallback;
pub mod inline;
mod looping;
mod polling;
mod scalar;
mod shortcuts;
mod split;
mod whole;

use self::analysis::alias::Escaped;
use self::analysis::calls::CallGraph;
use self::scalar::{bounds, numbering, records, selects, ssa, tidy};
use self::whole::Variants;
use crate::ir::{Function, FunctionId, Program};

/// Each round can show the next loop from the inside to be short.
const UNROLLING_ROUNDS: usize = 3;

pub fn optimise(program: &mut Program) {
    split::huge_routines(program);

    let (mut calls, any_global) = (CallGraph::new(program), Escaped::all());
    if shortcuts::take(program, &calls) {
        calls = CallGraph::new(program);
    }
    for &id in &calls.bottom_up {
        Unit::with(program, id, &any_global, |unit| {
            unit.pass("settling", |program, function| inline::settle_calls(program, &calls, id, function));
            unit.pass("charging", |_, function| budget::charge_statements(function));
            unit.simplify();
            if unit.pass("inlining", |program, function| inline::worthwhile(program, &calls, id, function)) {
                unit.simplify();
                unit.simplify();
            }
            inline::settle_failure(unit.program, &calls, id, &mut unit.function);
        });
    }

    let calls = CallGraph::new(program);
    inline::drop_unused(program, &calls);
    polling::run(program, &calls);
    let (escaped, mut variants) = (Escaped::find(program), Variants::default());
    for &id in &calls.bottom_up {
        let busy = calls.busy_blocks(id, &program.functions[id]);
        program.functions[id].is_hot = !busy.is_empty();
        Unit::with(program, id, &escaped, |unit| {
            unit.with_fallback(
                |_, function, fallback| looping::handlers::cut(function, &busy, fallback),
                Unit::simplify,
            );
            unit.pass("sinking sites", budget::sink_sites);
        });
        if busy.is_empty() {
            continue;
        }
        let busy = calls.busy_blocks(id, &program.functions[id]);
        let variant = if calls.traits[id].is_recursive { variants.add(program, id, &busy) } else { None };
        for each in [id].into_iter().chain(variant) {
            Unit::with(program, each, &escaped, |unit| tune(unit, &calls, &variants, id));
        }
    }
}

/// What is worth its time only for code that runs very often. The function is `id`, or its variant.
fn tune(unit: &mut Unit<'_>, calls: &CallGraph, variants: &Variants, id: FunctionId) {
    let (escaped, traits) = (unit.escaped, calls.traits[id]);
    unit.simplify();
    for _ in 0..UNROLLING_ROUNDS {
        if unit.pass("unrolling", |program, function| looping::unroll::run(program, function, traits.is_busy)) {
            unit.simplify();
            unit.simplify();
        }
    }
    if unit.pass("making fast loops", looping::fast::run) {
        unit.simplify();
        unit.pass("promoting data", |program, function| looping::promote::run(program, escaped, function));
        unit.simplify();
    }
    let speculate = |program: &Program, function: &mut Function, fallback| {
        whole::speculate(program, function, &calls.busy_blocks(id, function), traits.is_recursive, variants, fallback)
    };
    unit.with_fallback(speculate, |unit| {
        unit.simplify();
        unit.narrow();
    });
    unit.pass("calling variants", |_, function| variants.redirect_calls(function));
    unit.narrow();
    if unit.pass("merging limits", |_, function| looping::limits::run(function)) {
        unit.simplify();
        unit.narrow();
    }
    unit.pass("making selects", |_, function| selects::run(function, &calls.busy_blocks(id, function)));
    unit.simplify();
    unit.pass("rotating loops", |_, function| looping::rotate::run(function));
    unit.simplify();
    unit.pass("clearing arrays", |_, function| looping::clear::run(function));
    unit.pass("deferring charges", budget::defer_charges);
}

/// One function, taken out of its program while passes work on it.
struct Unit<'a> {
    program: &'a mut Program,
    escaped: &'a Escaped,
    function: Function,
}

impl Unit<'_> {
    fn with(program: &mut Program, id: FunctionId, escaped: &Escaped, passes: impl FnOnce(&mut Unit<'_>)) {
        let declaration = program.functions[id].declaration();
        let function = std::mem::replace(&mut program.functions[id], declaration);
        let mut unit = Unit { program, escaped, function };
        passes(&mut unit);
        program.functions[id] = unit.function;
    }

    /// Setting `TAKTC_VERIFY_PASSES` finds the pass that makes invalid IR.
    fn pass<R>(&mut self, name: &str, pass: impl FnOnce(&Program, &mut Function) -> R) -> R {
        let result = pass(self.program, &mut self.function);
        if cfg!(debug_assertions)
            && std::env::var_os("TAKTC_VERIFY_PASSES").is_some()
            && let Err(finding) = crate::ir::verify::function(self.program, &self.function)
        {
            panic!("invalid IR after {name}: {finding}");
        }
        result
    }

    fn simplify(&mut self) {
        let escaped = self.escaped;
        self.pass("renumbering", |_, function| tidy::renumber(function));
        self.pass("splitting records", |_, function| records::run(function));
        self.pass("making SSA form", |_, function| ssa::run(function));
        self.pass("numbering values", |program, function| numbering::run(program, escaped, function));
        self.pass("tidying", tidy::run);
        self.pass("merging charges", budget::merge_charges);
    }

    fn narrow(&mut self) {
        self.pass("using ranges", |_, function| bounds::run(function));
        self.simplify();
    }

    /// Runs a pass that may leave rare cases to a [`fallback`], and then the passes that may prove them impossible.
    fn with_fallback(
        &mut self,
        pass: impl FnOnce(&Program, &mut Function, FunctionId) -> Option<fallback::Fallback>,
        afterwards: impl FnOnce(&mut Self),
    ) {
        let id = self.program.functions.next_key();
        let Some(fallback) = pass(self.program, &mut self.function, id) else { return };
        self.program.functions.push(fallback.declaration());
        afterwards(self);
        if let Some(mut function) = fallback.build(&self.function) {
            ssa::run(&mut function);
            tidy::run(self.program, &mut function);
            self.program.functions[id] = function;
        }
    }
}
