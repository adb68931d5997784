//! Signals: those of EIO.cfg and of the cell file, and those that only their use tells of.

use rustc_hash::FxHashMap;
use taktc_runtime::cell::Cell;
use taktc_runtime::dialect::rapid::types::Signal;
use taktc_runtime::image::{SignalDeclaration, SignalId, SignalKind};

use super::Checker;
use super::scope::Meaning;
use super::unknown::MOST_REPORTS_OF_A_NAME;
use crate::diagnostic::Diagnostic;
use crate::dialect::rapid::codes;
use crate::dialect::rapid::model::{Data, DataId, NameKind, Storage};
use crate::dialect::rapid::project::Project;
use crate::dialect::rapid::syntax::ast::{self, Name};
use crate::dialect::rapid::syntax::names::Symbol;
use crate::dialect::rapid::types::{Kind, TypeId, Types};
use crate::source::Span;

#[derive(Default)]
pub struct Signals {
    by_name: FxHashMap<Symbol, usize>,
    /// In the order of the model's signals.
    all: Vec<Entry>,
    /// The operands of the last comparison with 0 or 1.
    compared_with_bit: Option<(Span, Span)>,
}

struct Entry {
    standing: Standing,
    /// The data that stands for it, for each type that it is used as.
    data: Vec<(TypeId, DataId)>,
}

enum Standing {
    Declared,
    /// An instruction takes it as a signal, for the first time here.
    Inferred(Span),
    /// It is only read as a number. The errors are reported unless it turns out to be a signal.
    Suspected {
        errors: Vec<Diagnostic>,
        is_likely: bool,
    },
}

/// The kind that names such as `di_ready`, `doGrip` and `Board_AI_3` tell of.
fn kind_by_name(name: &str) -> Option<SignalKind> {
    use SignalKind::*;
    let kinds = [("di", Di), ("do", Do), ("ai", Ai), ("ao", Ao), ("gi", Gi), ("go", Go)];
    name.split('_').find_map(|word| {
        let (head, rest) = word.split_at_checked(2)?;
        let is_prefix = head == head.to_lowercase() && rest.starts_with(char::is_uppercase);
        let is_apart = is_prefix || rest.is_empty() && name.len() > 2 || rest.starts_with(|c: char| c.is_ascii_digit());
        kinds.iter().find(|kind| is_apart && head.eq_ignore_ascii_case(kind.0)).map(|kind| kind.1)
    })
}

/// Whether it has the prefix that ABB's guidelines give a num, as in `nCount`.
fn is_named_as_num(name: &str) -> bool {
    name.strip_prefix('n').is_some_and(|rest| rest.starts_with(char::is_uppercase))
}

impl Checker<'_> {
    pub(super) fn declare_signals(&mut self, project: &Project, cell: &Cell) {
        let configured = project.signals.iter().map(|signal| (&signal.name, signal.kind, signal.default));
        for (name, kind, initial) in configured.chain(cell.signals.iter().map(|(name, &kind)| (name, kind, 0.0))) {
            let symbol = self.parser.vocabulary.names.intern(name);
            if !self.signals.by_name.contains_key(&symbol) {
                self.add_signal(symbol, SignalDeclaration { name: name.clone(), kind, initial }, Standing::Declared);
            }
        }
    }

    fn add_signal(&mut self, symbol: Symbol, declaration: SignalDeclaration, standing: Standing) -> usize {
        self.signals.by_name.insert(symbol, self.signals.all.len());
        self.signals.all.push(Entry { standing, data: Vec::new() });
        self.model.signals.push(declaration);
        self.signals.all.len() - 1
    }

    fn signal_data(&mut self, index: usize, kind: SignalKind, span: Span) -> DataId {
        let ty = Types::signal(kind);
        if let Some(&(_, data)) = self.signals.all[index].data.iter().find(|known| known.0 == ty) {
            return data;
        }
        let handle = self.constant_of(ty, bytemuck::bytes_of(&Signal::from(SignalId::from_index(index))), span);
        let initial = handle.is_constant().then(|| self.place_constant(&handle)).flatten();
        let owner = crate::dialect::rapid::model::Owner { module: None, ..self.owner() };
        let data = Data { name: span, owner, is_visible: false, ty, storage: Storage::Var, initial, same_as: None };
        let data = self.model.data.push(data);
        self.signals.all[index].data.push((ty, data));
        data
    }

    fn wanted_kind(&self, hint: Option<TypeId>) -> Option<SignalKind> {
        match self.model.types[hint?].kind {
            Kind::Signal(kind) if !self.in_library() => Some(kind),
            _ => None,
        }
    }

    /// The signal that a name is known to stand for.
    pub(super) fn signal(&mut self, name: Name, hint: Option<TypeId>) -> Option<Meaning> {
        let &index = self.signals.by_name.get(&name.symbol).filter(|_| !self.in_library())?;
        match self.signals.all[index].standing {
            Standing::Suspected { .. } => None,
            Standing::Inferred(_) if self.wanted_kind(hint).is_some() => self.infer_signal_argument(name, hint),
            _ => Some(self.signal_data(index, self.model.signals[index].kind, name.span)),
        }
        .map(Meaning::Data)
    }

    pub(super) fn is_undeclared(&mut self, name: Name) -> bool {
        self.look_up(name).is_none()
            && self.signal(name, None).is_none()
            && self.look_in_loadable(name.symbol).is_empty()
    }

    fn signal_index(&mut self, name: Name, kind: SignalKind) -> usize {
        self.signals.by_name.get(&name.symbol).copied().unwrap_or_else(|| {
            let declaration = SignalDeclaration { name: self.text(name.span).into(), kind, initial: 0.0 };
            self.add_signal(name.symbol, declaration, Standing::Suspected { errors: Vec::new(), is_likely: false })
        })
    }

    /// An undeclared name is a signal where a parameter wants one. If its uses disagree, it is an output.
    pub(super) fn infer_signal_argument(&mut self, name: Name, hint: Option<TypeId>) -> Option<DataId> {
        let kind = self.wanted_kind(hint).filter(|_| name.symbol != Symbol::PLACEHOLDER)?;
        if self.look_in_program(name.symbol).is_some() {
            return None;
        }
        let index = self.signal_index(name, kind);
        if matches!(self.signals.all[index].standing, Standing::Suspected { .. }) {
            self.signals.all[index].standing = Standing::Inferred(name.span);
            self.model.signals[index].kind = kind;
        } else if !kind.is_input() && self.model.signals[index].kind.is_input() {
            self.model.signals[index].kind = kind;
        }
        Some(self.signal_data(index, kind, name.span))
    }

    pub(super) fn note_comparison(&mut self, left: &ast::Expression, right: &ast::Expression) {
        let is_bit = |operand: &ast::Expression| {
            ["0", "1", "high", "low"].iter().any(|bit| self.text(operand.span).eq_ignore_ascii_case(bit))
        };
        self.signals.compared_with_bit = (is_bit(left) || is_bit(right)).then_some((left.span, right.span));
    }

    /// An undeclared name that is read as a number may be a signal. That is settled when all its uses are known.
    pub(super) fn suspect_signal(&mut self, name: Name, hint: Option<TypeId>) -> Option<DataId> {
        let is_number = hint.is_some_and(|hint| self.model.types.base(hint) == TypeId::NUM);
        let is_statement = !self.context.wants_constant && self.context.trial_errors.is_none();
        if !is_number
            || !is_statement
            || self.in_library()
            || name.symbol == Symbol::PLACEHOLDER
            || self.signals.all.len() > 5000
        {
            return None;
        }
        let by_name = kind_by_name(self.text(name.span));
        let is_tested = self.signals.compared_with_bit.is_some_and(|(left, right)| [left, right].contains(&name.span));
        let standing = self.signals.by_name.get(&name.symbol).map(|&index| &self.signals.all[index].standing);
        let is_slip = || {
            is_named_as_num(self.text(name.span))
                || self.private_declaration(name.symbol).is_some()
                || self.similar_own_name(name).is_some()
        };
        let is_signal = matches!(standing, Some(Standing::Suspected { is_likely: true, .. }))
            || by_name.is_some()
            || is_tested && !is_slip();
        if !is_signal && self.lets_unknown_names_pass() {
            return None;
        }
        let index = self.signal_index(name, by_name.unwrap_or(SignalKind::Di));
        let Standing::Suspected { errors, .. } = &self.signals.all[index].standing else { return None };
        let error = (errors.len() < MOST_REPORTS_OF_A_NAME).then(|| self.undeclared(name, NameKind::Data));
        if let Standing::Suspected { errors, is_likely } = &mut self.signals.all[index].standing {
            *is_likely = is_signal;
            errors.extend(error);
        }
        Some(self.signal_data(index, self.model.signals[index].kind, name.span))
    }

    pub(super) fn report_inferred_signals(&mut self, is_strict: bool) {
        for (index, entry) in std::mem::take(&mut self.signals.all).into_iter().enumerate() {
            let span = match entry.standing {
                Standing::Declared => continue,
                Standing::Inferred(span) => Some(span),
                Standing::Suspected { errors, is_likely: true } => errors[0].span,
                Standing::Suspected { errors, .. } => {
                    errors.into_iter().for_each(|error| self.report_in_file(error));
                    continue;
                }
            };
            let SignalDeclaration { name, kind, .. } = &self.model.signals[index];
            let kind = format!("{kind:?}").to_lowercase();
            let (code, message) = match is_strict {
                true => (codes::SIGNAL_UNDECLARED, format!("the signal `{name}` is declared nowhere")),
                false => {
                    (codes::SIGNAL_INFERRED, format!("`{name}` is declared nowhere, and is taken as a signal{kind}"))
                }
            };
            let help = format!("add `{name} = \"{kind}\"` under [signals] in cell.toml, or supply EIO.cfg");
            self.diagnostics.report(Diagnostic::new(code, span, message).help(help));
        }
    }

    /// Reports an error after its module has been left. In a loadable module it spoils only that.
    fn report_in_file(&mut self, error: Diagnostic) {
        let is_here =
            |module: &crate::dialect::rapid::model::Module| error.span.is_some_and(|span| span.file == module.file);
        self.context.module = self.task().modules.iter().position(is_here).map(|index| index as u32);
        self.report(error);
    }
}
