//! Names that the program does not declare, or that stand for the wrong kind of thing.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::Checker;
use super::scope::Meaning;
use crate::diagnostic::{Diagnostic, closest};
use crate::dialect::Goal;
use crate::dialect::rapid::codes;
use crate::dialect::rapid::model::{Data, DataId, Gap, NameKind, Owner, RoutineKind, Storage};
use crate::dialect::rapid::project::{Extent, Project};
use crate::dialect::rapid::syntax::ast::Name;
use crate::dialect::rapid::syntax::names::Symbol;
use crate::dialect::rapid::types::{Kind, TypeId};

/// A missing tool is named by every move, and those errors would crowd out the others.
pub const MOST_REPORTS_OF_A_NAME: usize = 3;
/// Looking for slips is slow, so in a flood of unknown names only the first get a suggestion.
const MOST_NAMES_COMPARED: usize = 1_000_000;
/// The types whose data the controller's configuration declares, apart from signals.
const DEVICE_TYPES: &[&str] = &["mecunit", "cameradev"];
/// As stdlib/rapid/motion_units.sys expects.
const DEVICE_NUMBERS: std::ops::RangeInclusive<u32> = 10..=64;

#[derive(Default)]
pub struct Unknowns {
    extent: Extent,
    is_strict: bool,
    /// The mechanical units of MOC.cfg.
    units: Vec<Symbol>,
    /// Each with its number, and its data in the task that has used it last.
    devices: FxHashMap<Symbol, (u32, DataId)>,
    reports: FxHashMap<Symbol, usize>,
    names_compared: Cell<usize>,
}

impl Unknowns {
    fn may_compare(&self) -> bool {
        self.names_compared.replace(self.names_compared.get() + 1) < MOST_NAMES_COMPARED
    }
}

impl Checker<'_> {
    pub(super) fn expect_unknown_names(&mut self, project: &Project, is_strict: bool) {
        let units = project.mechanical_units.iter().map(|name| self.parser.vocabulary.names.intern(name)).collect();
        self.unknowns = Unknowns { extent: project.extent, is_strict, units, ..Unknowns::default() };
    }

    /// Whether a name that is declared nowhere fails only the statements that use it, as on a controller (12).
    pub(super) fn lets_unknown_names_pass(&self) -> bool {
        self.unknowns.extent == Extent::Controller
            && self.goal == Goal::Lower
            && !self.unknowns.is_strict
            && !self.in_library()
    }

    /// An undeclared name is a mechanical unit or a camera where a parameter wants one.
    pub(super) fn device(&mut self, name: Name, hint: Option<TypeId>) -> Option<DataId> {
        let task = self.owner().task;
        let known = self.unknowns.devices.get(&name.symbol).copied();
        if let Some((_, data)) = known.filter(|&(_, data)| self.model.data[data].owner.task == task) {
            return Some(data);
        }
        let is_configured = self.unknowns.units.contains(&name.symbol);
        let ty = match is_configured.then(|| self.predefined("mecunit")).flatten() {
            Some(Meaning::Type(ty)) => ty,
            _ => hint.filter(|_| !self.unknowns.is_strict && self.context.trial_errors.is_none())?,
        };
        let is_device =
            matches!(self.model.types[ty].kind, Kind::NonValue) && DEVICE_TYPES.contains(&self.type_name(ty));
        let number = known.map_or(DEVICE_NUMBERS.start() + self.unknowns.devices.len() as u32, |(number, _)| number);
        if !is_device || !DEVICE_NUMBERS.contains(&number) || name.symbol == Symbol::PLACEHOLDER {
            return None;
        }
        if !is_configured && known.is_none() {
            let message =
                format!("`{}` is declared nowhere, and is taken as a {}", self.text(name.span), self.type_name(ty));
            self.error(
                codes::DEVICE_INFERRED,
                name.span,
                message,
                "check its spelling against the controller's configuration",
            );
        }
        let handle = self.constant_of(ty, &number.to_le_bytes(), name.span);
        let initial = handle.is_constant().then(|| self.place_constant(&handle)).flatten();
        let owner = Owner { module: None, task };
        let data =
            Data { name: name.span, owner, is_visible: false, ty, storage: Storage::Var, initial, same_as: None };
        let data = self.model.data.push(data);
        self.unknowns.devices.insert(name.symbol, (number, data));
        Some(data)
    }

    /// The name of the program's own that this is most likely a slip for. Names that differ in a digit are siblings.
    pub(super) fn similar_own_name(&self, name: Name) -> Option<&str> {
        let wrong = self.text(name.span);
        let letters = |name: &str| name.to_lowercase().replace(|c: char| c.is_ascii_digit(), "");
        let is_near = |candidate: &&str| candidate.len().abs_diff(wrong.len()) <= 3;
        let own = self.visible_names().take_while(|_| self.unknowns.may_compare()).filter(is_near);
        let wrong_letters = letters(wrong);
        closest(wrong, own.filter(|candidate| letters(candidate) != wrong_letters))
    }

    /// The visible name that this is most likely a slip for.
    fn similar_name(&self, name: Name) -> Option<&str> {
        if self.diagnostics.is_flooded() || self.context.trial_errors.is_some() {
            return None;
        }
        let own = self.visible_names().take_while(|_| self.unknowns.may_compare());
        let library = self.library.ids().filter(|&id| !self.library.is_local(id)).map(|id| self.library.name(id));
        let predefined = library.chain(self.model.types.predefined().map(|(_, name)| name));
        let predefined = predefined.take_while(|_| self.unknowns.may_compare());
        let wrong = self.text(name.span);
        let differs = |candidate: &&str| !candidate.eq_ignore_ascii_case(wrong);
        closest(wrong, own.filter(differs)).or_else(|| closest(wrong, predefined.filter(differs)))
    }

    /// `what` is the kind of thing that it should have been.
    pub(super) fn report_undeclared(&mut self, name: Name, what: NameKind) {
        if name.symbol == Symbol::PLACEHOLDER {
            return self.note_gap(Gap::Placeholder);
        } else if self.context.trial_errors.is_some() {
            return self.report(Diagnostic::new(codes::UNDECLARED, name.span, ""));
        }
        let reports = self.unknowns.reports.entry(name.symbol).or_default();
        let earlier = std::mem::replace(reports, *reports + 1);
        if self.lets_unknown_names_pass() {
            self.note_gap(Gap::Unknown(name.span, what));
            if earlier == 0 {
                let error = self.undeclared(name, what);
                let message = format!("{}; the run fails if it comes to a use of it", error.message);
                self.report(Diagnostic { code: codes::UNKNOWN_IN_BACKUP, message, ..error });
            }
        } else if earlier < MOST_REPORTS_OF_A_NAME || !self.diagnostics.has_errors() {
            let diagnostic = self.undeclared(name, what);
            self.report(diagnostic);
        }
    }

    pub(super) fn undeclared(&self, name: Name, what: NameKind) -> Diagnostic {
        let message = format!("there is no {} `{}`", what.in_words(), self.text(name.span));
        let diagnostic = Diagnostic::new(codes::UNDECLARED, name.span, message);
        if let Some(place) = self.private_declaration(name.symbol) {
            return diagnostic.related(place, "this one is visible only in its own module").help("remove its LOCAL");
        }
        diagnostic.help(match (self.similar_name(name), self.unknowns.extent) {
            (Some(similar), _) => format!("did you mean `{similar}`?"),
            (_, Extent::PartOfFolder) => {
                "declare it, or name the folder too, so that its other modules are read".into()
            }
            (_, Extent::Controller) => "if an option or an encrypted module has it, declare a stand-in yourself".into(),
            (_, Extent::Modules) => "declare it, or add the module that declares it".into(),
        })
    }

    /// Reports a name that is not the `wanted` kind of thing.
    pub(super) fn report_wrong_kind(&mut self, name: Name, meaning: Meaning, wanted: NameKind) {
        let (found, help, place) = match meaning {
            Meaning::Broken => return self.note_gap(Gap::Unknown(name.span, wanted)),
            Meaning::Type(_) => ("a data type", "declare data of this type, and use that", None),
            Meaning::Label(_) => ("a label", "rename the label", None),
            Meaning::Local(id) => ("data", "rename it if it hides what you mean", Some(self.body().locals[id].name)),
            Meaning::Data(id) => {
                let data = &self.model.data[id];
                ("data", "rename it if it hides what you mean", Some(data.name).filter(|_| data.owner.module.is_some()))
            }
            Meaning::Routine(id) => {
                let routine = &self.model.routines[id];
                let place = Some(routine.name).filter(|_| routine.owner.module.is_some());
                match routine.kind {
                    _ if routine.is_computed_data => ("read-only data", "read it without parentheses", place),
                    RoutineKind::Procedure => ("a procedure", "call it as a statement, without parentheses", place),
                    RoutineKind::Function => ("a function", "call it with parentheses, and use its result", place),
                    RoutineKind::Trap => ("a trap routine", "CONNECT it to an interrupt", place),
                }
            }
        };
        let article = if wanted == NameKind::Data { "" } else { "a " };
        let message = format!("`{}` is {found}, not {article}{}", self.text(name.span), wanted.in_words());
        let mut diagnostic = Diagnostic::new(codes::WRONG_KIND, name.span, message).help(help);
        diagnostic.related.extend(place.map(|place| (place, "it is declared here".into())));
        self.report(diagnostic);
    }
}
