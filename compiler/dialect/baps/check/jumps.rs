//! Labels and the jumps to them (4.6).

use rustc_hash::FxHashMap;

use super::Checker;
use crate::diagnostic::{Diagnostic, closest};
use crate::dialect::baps::ast::Name;
use crate::dialect::baps::checked::LabelId;
use crate::dialect::baps::codes;
use crate::dialect::baps::words::Keyword;
use crate::source::Span;

/// A part of a routine into which no jump may lead.
#[derive(Clone, Copy)]
struct Region {
    /// RPT, EXCLUSIVE or PARALLEL.
    keyword: Keyword,
    outer: Option<usize>,
    /// How many are held within it.
    semaphores: u32,
}

/// The labels and jumps of one main program or subroutine.
#[derive(Default)]
pub(super) struct Jumps {
    regions: Vec<Region>,
    current: Option<usize>,
    ids: FxHashMap<String, LabelId>,
    set: FxHashMap<String, (Span, Option<usize>)>,
    made: Vec<(Name, Option<usize>)>,
}

impl Jumps {
    /// The region and those round it, from the inside out.
    fn enclosing(&self, region: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(region, |&index| self.regions[index].outer)
    }

    fn semaphores(&self) -> u32 {
        self.current.map_or(0, |index| self.regions[index].semaphores)
    }

    pub fn is_in_branch(&self) -> bool {
        self.enclosing(self.current).any(|index| self.regions[index].keyword == Keyword::Parallel)
    }

    /// What a jump between two regions would wrongly enter or leave.
    fn barrier(&self, from: Option<usize>, to: Option<usize>) -> Option<(&'static str, Keyword)> {
        if let Some(entered) = to.filter(|&to| self.enclosing(from).all(|region| region != to)) {
            return Some(("into", self.regions[entered].keyword));
        }
        let mut left = self.enclosing(from).take_while(|&region| Some(region) != to);
        left.any(|region| self.regions[region].keyword == Keyword::Parallel).then_some(("out of", Keyword::Parallel))
    }
}

impl Checker<'_> {
    /// Checks the body of RPT, of a branch of PARALLEL, or of EXCLUSIVE with so many semaphores.
    pub(super) fn in_region<T>(
        &mut self,
        keyword: Keyword,
        semaphores: usize,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.jumps.current;
        let semaphores = if keyword == Keyword::Parallel { 0 } else { self.jumps.semaphores() + semaphores as u32 };
        self.jumps.current = Some(self.jumps.regions.len());
        self.jumps.regions.push(Region { keyword, outer, semaphores });
        let checked = check(self);
        self.jumps.current = outer;
        checked
    }

    fn label_id(&mut self, name: &Name) -> LabelId {
        *self.jumps.ids.entry(name.key.clone()).or_insert_with(|| self.project.labels.push(0))
    }

    pub(super) fn label(&mut self, name: &Name) -> LabelId {
        self.check_length(name, false);
        if let Some((first, _)) = self.jumps.set.insert(name.key.clone(), (name.span, self.jumps.current)) {
            let error =
                Diagnostic::new(codes::JUMP, name.span, format!("the label `{}` is set twice", self.spelling(name)));
            self.diagnostics.report(error.related(first, "first here").help("rename one"));
        }
        let id = self.label_id(name);
        self.project.labels[id] = self.jumps.semaphores();
        id
    }

    pub(super) fn jump(&mut self, name: &Name) -> LabelId {
        self.jumps.made.push((name.clone(), self.jumps.current));
        self.label_id(name)
    }

    pub(super) fn resolve_jumps(&mut self) {
        let jumps = std::mem::take(&mut self.jumps);
        for (name, from) in &jumps.made {
            let Some(&(label, to)) = jumps.set.get(&name.key) else {
                let labels = jumps.set.values().map(|&(span, _)| self.sources.text(span));
                let similar = if self.diagnostics.is_flooded() { None } else { closest(&name.key, labels) };
                let help = similar.map_or("no jump leads between the main program and a subroutine".into(), |other| {
                    format!("did you mean `{other}`?")
                });
                self.report(codes::JUMP, name.span, format!("there is no label `{}` here", self.spelling(name)), help);
                continue;
            };
            if let Some((way, keyword)) = jumps.barrier(*from, to) {
                let error = Diagnostic::new(
                    codes::JUMP,
                    name.span,
                    format!("no jump may lead {way} {}", self.keyword(keyword)),
                );
                self.diagnostics.report(error.related(label, "the label is here").help("move the label"));
            }
        }
    }
}
