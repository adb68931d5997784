//! Checks a variable with its indexes and fields (manual 2.5.3).

use taktc_runtime::dialect::val3::types::{Shape, Type};
use taktc_runtime::dialect::val3::values;

use super::Checker;
use crate::diagnostic::closest;
use crate::dialect::val3::codes;
use crate::dialect::val3::project::Origin;
use crate::dialect::val3::syntax::ast::{self, Name, Path, Qualified, Selector};
use crate::dialect::val3::tree::{Place, Step, VariableId};
use crate::source::Span;

impl Checker<'_> {
    /// A local variable hides a global of its name.
    pub(super) fn variable_named(&self, name: &str) -> Option<VariableId> {
        self.locals.get(name).copied().or_else(|| self.global_named(self.project, name))
    }

    fn root(&mut self, root: &Qualified) -> Option<(VariableId, Option<usize>)> {
        let name = &root.name;
        let Some(alias) = &root.library else {
            let known = self.variable_named(&name.text).or_else(|| {
                self.unknown(name, "variable", self.project, |checker| {
                    let declared = checker.locals.keys().chain(checker.scopes[checker.project].globals.keys());
                    let words =
                        Type::WORDS.iter().flat_map(|ty| ty.words()).chain(&["true", "false", "world", "flange"]);
                    declared.map(String::as_str).chain(words.copied()).collect()
                })
            });
            return Some((known?, None));
        };
        let (alias, library) = self.alias(alias)?;
        let variable = match self.global_named(library, &name.text) {
            Some(variable) => variable,
            None if self.workspace.projects[library].origin == Origin::SuppliedIo => {
                self.supply_signal(library, &name.text)
            }
            None => self.unknown(name, "variable", library, |checker| {
                checker.scopes[library].globals.keys().map(|name| &**name).collect()
            })?,
        };
        match &self.checked.variables[variable].saved {
            None => Some((variable, None)),
            Some(data) if data.public => Some((variable, Some(alias))),
            Some(_) => self.private(name, self.checked.variables[variable].span),
        }
    }

    /// The place that `path` names. It is a whole container if no index follows the last name.
    pub(super) fn place(&mut self, path: &Path) -> Option<Place> {
        let mut place = self.root(&path.root).and_then(|(variable, alias)| {
            Some(Place { variable, alias, steps: Vec::new(), ty: self.checked.variables[variable].ty? })
        });
        let mut span = path.root.name.span;
        for selector in &path.selectors {
            place = match selector {
                Selector::Index(indexes, at) => self.index(place, indexes, *at),
                Selector::Field(name) => {
                    place.and_then(|place| self.element(place, span)).and_then(|place| self.field(place, name))
                }
            };
            if let Selector::Field(name) = selector {
                span = name.span;
            }
        }
        place
    }

    pub(super) fn shape_of(&self, place: &Place) -> Shape {
        self.checked.variables[place.last_container()].shape
    }

    fn index(&mut self, place: Option<Place>, indexes: &[ast::Expr], span: Span) -> Option<Place> {
        let Some(mut place) = place else {
            indexes.iter().for_each(|index| drop(self.operand(index)));
            return None;
        };
        if !place.is_container() {
            let message = format!("this is a single {}, which takes no index", self.type_name(place.ty));
            return self.error(
                codes::CONTAINER,
                span,
                message,
                "write all indexes in one pair of brackets, as in `a[i,j]`",
            );
        }
        let step = match (self.shape_of(&place), indexes) {
            (Shape::Collection, [key]) => Step::Key(self.typed(key, Type::String)?),
            (shape, _) if shape.rank() == indexes.len() => {
                let indexes: Vec<_> = indexes.iter().map(|index| self.typed(index, Type::Num)).collect();
                Step::Index(indexes.into_iter().collect::<Option<_>>()?)
            }
            _ => return self.wrong_indexes(&place, span),
        };
        place.steps.push(step);
        Some(place)
    }

    fn wrong_indexes<T>(&mut self, place: &Place, span: Span) -> Option<T> {
        let name = &self.checked.variables[place.last_container()].name;
        let (what, example) = match self.shape_of(place).rank() {
            0 => ("a collection", "\"key\""),
            1 => ("an array of one dimension", "i"),
            2 => ("an array of two dimensions", "i,j"),
            _ => ("an array of three dimensions", "i,j,k"),
        };
        let (message, help) =
            (format!("`{name}` is {what}"), format!("name one of its elements as `{name}[{example}]`"));
        self.error(codes::CONTAINER, span, message, &help)
    }

    /// A one-dimensional array without an index stands for its first element.
    pub(super) fn element(&mut self, mut place: Place, span: Span) -> Option<Place> {
        if place.is_container() {
            if self.shape_of(&place).rank() != 1 {
                return self.wrong_indexes(&place, span);
            }
            place.steps.push(Step::Index(Vec::new()));
        }
        Some(place)
    }

    fn field(&mut self, mut place: Place, name: &Name) -> Option<Place> {
        let fields: Vec<(&str, Step, Option<Type>)> = match place.ty {
            Type::Record(record) => {
                let describe = |&id: &VariableId| {
                    (&*self.checked.variables[id].name, Step::Field(id), self.checked.variables[id].ty)
                };
                self.checked.records[record.0 as usize].fields.iter().map(describe).collect()
            }
            ty => values::members(ty)
                .iter()
                .map(|member| (member.name, Step::Member(member.offset), Some(member.ty)))
                .collect(),
        };
        let names: Vec<&str> = fields.iter().map(|field| field.0).collect();
        let Some((_, step, ty)) = fields.into_iter().find(|field| field.0 == name.text) else {
            let help = match closest(&name.text, names.iter().copied()) {
                Some(closest) => format!("did you mean `{closest}`?"),
                None if names.is_empty() => "only structured types have fields".into(),
                None => format!("its fields are {}", names.join(", ")),
            };
            let message = format!("the type {} has no field `{}`", self.type_name(place.ty), name.text);
            return self.error(codes::UNKNOWN_NAME, name.span, message, &help);
        };
        place.steps.push(step);
        Some(Place { ty: ty?, ..place })
    }

    /// An element that a statement changes.
    pub(super) fn target(&mut self, target: &ast::Expr) -> Option<Place> {
        match &target.kind {
            ast::ExprKind::Path(path) if self.constant(path).is_none() => {
                let place = self.place(path)?;
                self.element(place, target.span)
            }
            ast::ExprKind::Invalid => None,
            _ => self.error(
                codes::SYNTAX,
                target.span,
                "this is not a variable".into(),
                "only a variable can be given a value",
            ),
        }
    }
}
