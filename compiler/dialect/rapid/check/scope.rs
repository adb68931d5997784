//! What each name stands for (2.12, 2.20, 5.2, 13.1).

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl, packed_option::PackedOption};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Checker, Context, Parsed};
use crate::diagnostic::{Diagnostic, shared};
use crate::dialect::Goal;
use crate::dialect::rapid::codes;
use crate::dialect::rapid::model::{DataId, LabelId, LocalId, Module, RoutineId};
use crate::dialect::rapid::syntax::ast::{self, Declaration, Name, Visibility};
use crate::dialect::rapid::syntax::names::{Keyword, Names, Symbol};
use crate::dialect::rapid::types::{Kind, TypeId, Types};
use crate::source::{MAX_NESTING, Span};

/// Several declarations may wait for each other, each inside a nested expression.
const DEEPEST_DEPENDENCE: usize = 10 * MAX_NESTING;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct EntityId(u32);
entity_impl!(EntityId, "entity");

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Type(TypeId),
    Data(DataId),
    Routine(RoutineId),
    Local(LocalId),
    Label(LabelId),
    /// Its declaration has an error.
    Broken,
}

#[derive(Clone, Copy)]
enum State {
    Unresolved,
    Resolving,
    Resolved(Meaning),
}

/// A declaration at module level.
struct Entity<'a> {
    declaration: &'a Declaration,
    module: Option<u32>,
    state: State,
}

#[derive(Default)]
pub struct Scopes<'a> {
    entities: PrimaryMap<EntityId, Entity<'a>>,
    globals: SecondaryMap<Symbol, PackedOption<EntityId>>,
    /// For each module: its LOCAL names, or all of them if it is loadable.
    private: Vec<FxHashMap<Symbol, EntityId>>,
    /// The global names of loadable modules, several of which may declare the same one.
    loadable: FxHashMap<Symbol, SmallVec<[EntityId; 1]>>,
    library: SecondaryMap<Symbol, Option<Predefined>>,
    has_procedures: bool,
}

#[derive(Clone, Copy)]
enum Predefined {
    Type(TypeId),
    Entity { id: EntityId, is_local: bool },
}

impl Scopes<'_> {
    pub fn new(types: &Types, names: &mut Names) -> Self {
        let mut scopes = Self::default();
        for (ty, name) in types.predefined() {
            scopes.library[names.intern(name)] = Some(Predefined::Type(ty));
        }
        scopes
    }
}

impl<'a> Checker<'a> {
    pub(super) fn declare_modules(&mut self, modules: Vec<(&'a Parsed, bool)>) {
        for (index, &(Parsed { module, fault }, is_loadable)) in modules.iter().enumerate() {
            let name = module.name.map_or("", |name| self.text(name.span)).to_owned();
            let is_nostepin =
                module.attributes.iter().any(|(word, _)| matches!(word, Keyword::NoStepIn | Keyword::NoView));
            self.task().modules.push(Module { name, file: module.file, is_loadable, is_nostepin, fault: None });
            self.scopes.private.push(FxHashMap::default());
            self.context.module = Some(index as u32);
            if let Some(fault) = fault {
                self.report(fault.clone());
            }
            self.check_attributes(module);
            for declaration in module.declarations.iter().filter(|it| it.name.symbol != Symbol::PLACEHOLDER) {
                self.declare(declaration, index, is_loadable);
            }
        }
        let mut names: FxHashMap<Symbol, Span> = FxHashMap::default();
        for (index, (parsed, _)) in modules.iter().enumerate().filter(|(_, module)| !module.1) {
            let Some(name) = parsed.module.name.filter(|name| name.symbol != Symbol::PLACEHOLDER) else { continue };
            self.context.module = Some(index as u32);
            let global = self.scopes.globals[name.symbol].map(|id| self.scopes.entities[id].declaration.name.span);
            if let Some(other) = names.insert(name.symbol, name.span).or(global) {
                self.report_duplicate(name.span, other, "rename the module");
            }
        }
    }

    /// 9.1
    fn check_attributes(&mut self, module: &ast::Module) {
        for pair in module.attributes.windows(2) {
            let [(first, _), (second, span)] = *pair else { continue };
            let (message, help) = match (first, second) {
                _ if first == second => (format!("{second} is given twice"), "remove one"),
                _ if first > second => (format!("{second} must come before {first}"), "swap them"),
                (Keyword::NoView | Keyword::ViewOnly, _) => (format!("{first} excludes {second}"), "remove one"),
                _ => continue,
            };
            self.error(codes::ATTRIBUTES, span, message, help);
        }
    }

    fn declare(&mut self, declaration: &'a Declaration, module: usize, is_loadable: bool) {
        let scopes = &mut self.scopes;
        let (symbol, is_local) = (declaration.name.symbol, declaration.visibility == Visibility::Local);
        let id = scopes.entities.push(Entity { declaration, module: Some(module as u32), state: State::Unresolved });
        let is_private = is_local || is_loadable;
        let global = scopes.globals[symbol].expand();
        let global = global.filter(|&other| !is_private || scopes.entities[other].module == Some(module as u32));
        if let Some(other) = scopes.private[module].get(&symbol).copied().or(global) {
            let other = &scopes.entities[other];
            let help = if other.module == Some(module as u32) { "rename one" } else { "rename one, or make one LOCAL" };
            let other = other.declaration.name.span;
            return self.report_duplicate(declaration.name.span, other, help);
        }
        if is_private {
            scopes.private[module].insert(symbol, id);
        } else {
            scopes.globals[symbol] = id.into();
        }
        if is_loadable && !is_local {
            scopes.loadable.entry(symbol).or_default().push(id);
        }
    }

    pub(super) fn report_duplicate(&mut self, name: Span, other: Span, help: &str) {
        let diagnostic = Diagnostic::new(codes::DUPLICATE, name, format!("`{}` is declared twice", self.text(name)));
        self.report(diagnostic.related(other, "the other declaration").help(help));
    }

    pub(super) fn resolve_declarations(&mut self) {
        for id in self.scopes.entities.keys() {
            self.resolve(id);
        }
    }

    /// `GetDataVal` and its kin can find any data, by a name that may be put together in the run.
    pub(super) fn add_data_reached_by_name(&mut self) {
        let names = &mut self.parser.vocabulary.names;
        let mut is_reached = |name: &&str| self.scopes.library[names.intern(name)].is_some();
        if self.goal == Goal::Lower
            && ["GetDataVal", "SetDataVal", "SetAllDataVal", "SetDataSearch"].iter().any(&mut is_reached)
        {
            let library = self.library;
            for id in library.ids().filter(|&id| library.is_data(id)) {
                self.predefined_for_program(library.name(id));
            }
        }
    }

    fn library_names_in_strings(&self) -> Vec<String> {
        let strings = self.parser.vocabulary.strings.iter().map(|(_, text)| text);
        strings.filter(|text| self.library.find(text).is_some()).cloned().collect()
    }

    fn resolve(&mut self, id: EntityId) -> Meaning {
        let Entity { declaration, module, state } = self.scopes.entities[id];
        let (code, problem, help) = match state {
            State::Resolved(meaning) => return meaning,
            State::Resolving => (codes::CIRCULAR, "depends on itself", "break the circle"),
            State::Unresolved if self.depth > DEEPEST_DEPENDENCE => {
                // A long chain passes the limit again and again.
                if std::mem::replace(&mut self.has_too_long_chain, true) && self.diagnostics.has_errors() {
                    return Meaning::Broken;
                }
                (shared::LIMIT, "ends too long a chain of declarations", "declare each before those that use it")
            }
            State::Unresolved => {
                self.scopes.entities[id].state = State::Resolving;
                let outer = std::mem::replace(&mut self.context, Context { module, ..Context::default() });
                self.depth += 1;
                let meaning = self.declaration(declaration);
                self.depth -= 1;
                self.context = outer;
                self.scopes.entities[id].state = State::Resolved(meaning);
                return meaning;
            }
        };
        self.error(code, declaration.name.span, format!("`{}` {problem}", self.text(declaration.name.span)), help);
        Meaning::Broken
    }

    /// Whether the task's own modules have a global of this name.
    pub(super) fn is_hidden(&self, symbol: Symbol) -> bool {
        self.scopes.globals[symbol].is_some()
    }

    /// Looks in the routine, its module and the task's globals.
    pub(super) fn look_in_program(&mut self, symbol: Symbol) -> Option<Meaning> {
        if let Some(&meaning) = self.context.routine.as_ref().and_then(|routine| routine.names.get(&symbol)) {
            return Some(meaning);
        }
        let private = self.scopes.private[self.context.module? as usize].get(&symbol).copied();
        private.or(self.scopes.globals[symbol].expand()).map(|id| self.resolve(id))
    }

    pub(super) fn look_in_library(&mut self, name: Name) -> Option<Meaning> {
        if self.scopes.library[name.symbol].is_none() {
            let entry = self.library.find(self.text(name.span))?;
            self.enter_predefined(name.symbol, entry)?;
        }
        match self.scopes.library[name.symbol]? {
            Predefined::Type(ty) => {
                Some(Meaning::Type(ty)).filter(|_| self.in_library() || !matches!(self.model.types[ty].kind, Kind::Any))
            }
            Predefined::Entity { id, is_local } => (!is_local || self.in_library()).then(|| self.resolve(id)),
        }
    }

    pub(super) fn look_up(&mut self, name: Name) -> Option<Meaning> {
        self.look_in_program(name.symbol).or_else(|| self.look_in_library(name))
    }

    /// What each loadable module means by a name.
    pub(super) fn look_in_loadable(&mut self, symbol: Symbol) -> Vec<Meaning> {
        let ids = self.scopes.loadable.get(&symbol).filter(|_| !self.in_library()).cloned().unwrap_or_default();
        ids.into_iter().map(|id| self.resolve(id)).collect()
    }

    fn enter_predefined(&mut self, symbol: Symbol, entry: crate::dialect::rapid::library::EntryId) -> Option<()> {
        let declaration = self.library.declaration(entry, self.parser, self.sources, self.diagnostics)?;
        let id = self.scopes.entities.push(Entity { declaration, module: None, state: State::Unresolved });
        self.scopes.library[symbol] = Some(Predefined::Entity { id, is_local: self.library.is_local(entry) });
        Some(())
    }

    /// What the library declares under a name.
    pub(super) fn predefined(&mut self, name: &str) -> Option<Meaning> {
        let symbol = self.parser.vocabulary.names.intern(name);
        if self.scopes.library[symbol].is_none() {
            self.enter_predefined(symbol, self.library.find(name)?)?;
        }
        match self.scopes.library[symbol]? {
            Predefined::Type(ty) => Some(Meaning::Type(ty)),
            Predefined::Entity { id, .. } => Some(self.resolve(id)),
        }
    }

    fn predefined_for_program(&mut self, name: &str) -> Option<Meaning> {
        self.library.find(name).filter(|&entry| !self.library.is_local(entry)).and_then(|_| self.predefined(name))
    }

    /// The routine that a task or an event names: a global one, or else a module's own.
    pub(super) fn startable(&mut self, name: &str) -> Option<RoutineId> {
        let symbol = self.parser.vocabulary.names.intern(name);
        let modules = &self.model.tasks.last()?.modules;
        let mut resident = self.scopes.private.iter().zip(modules).filter(|(_, module)| !module.is_loadable);
        let id = self.scopes.globals[symbol]
            .expand()
            .or_else(|| resident.find_map(|(names, _)| names.get(&symbol).copied()))?;
        match self.resolve(id) {
            Meaning::Routine(routine) => Some(routine),
            _ => None,
        }
    }

    /// What late binding can name: the task's own routines, and those of the library that a string spells out.
    pub(super) fn late_procedures(&mut self) -> Vec<RoutineId> {
        if !std::mem::replace(&mut self.scopes.has_procedures, true) {
            let own = self.scopes.entities.iter().filter(|(_, entity)| entity.module.is_some());
            let own: Vec<EntityId> = own.map(|(id, _)| id).collect();
            let mut meanings: Vec<Meaning> = own.into_iter().map(|id| self.resolve(id)).collect();
            for name in self.library_names_in_strings() {
                meanings.extend(self.predefined_for_program(&name).filter(|meaning| !meanings.contains(meaning)));
            }
            for meaning in meanings {
                if let Meaning::Routine(id) = meaning {
                    self.task().procedures.push(id);
                }
            }
        }
        self.task().procedures.clone()
    }

    /// The names that the program declares and that can be seen from here.
    pub(super) fn visible_names(&self) -> impl Iterator<Item = &str> {
        let locals =
            self.context.routine.iter().flat_map(|routine| routine.body.locals.values().map(|local| local.name));
        let is_visible = |entity: &&Entity| {
            entity.module.is_some()
                && (entity.module == self.context.module || entity.declaration.visibility != Visibility::Local)
        };
        let declared = self.scopes.entities.values().filter(is_visible).map(|entity| entity.declaration.name.span);
        locals.chain(declared).map(|span| self.text(span))
    }

    /// Where some module declares this name for itself alone.
    pub(super) fn private_declaration(&self, symbol: Symbol) -> Option<Span> {
        let &id = self.scopes.private.iter().find_map(|names| names.get(&symbol))?;
        Some(self.scopes.entities[id].declaration.name.span)
    }
}
