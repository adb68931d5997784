//! What a name with its indexes and coordinates stands for.

use taktc_runtime::dialect::baps::TEXT_CAPACITY;

use super::{Checker, Meaning};
use crate::dialect::baps::ast::{self, Name, Path, Step};
use crate::dialect::baps::checked::{
    Direction, Expression, ExpressionKind, KinematicId, Part, Place, PointType, Service, Space, Type, VariableId,
};
use crate::dialect::baps::codes;
use crate::dialect::baps::words::{Language, Standard};
use crate::source::Span;

/// A path with its kinematic split off.
#[derive(Clone, Copy)]
pub(super) struct Access<'p> {
    pub kinematic: Option<KinematicId>,
    pub name: &'p Name,
    pub steps: &'p [Step],
    pub span: Span,
}

pub(super) enum Found {
    Declared(Meaning),
    Standard(Standard),
}

impl Checker<'_> {
    pub(super) fn access<'p>(&mut self, path: &'p Path) -> Access<'p> {
        let whole = Access { kinematic: None, name: &path.name, steps: &path.steps, span: path.span };
        let [Step::Member(name), steps @ ..] = &path.steps[..] else { return whole };
        if self.declared(&path.name).is_some() {
            return whole;
        }
        let is_kinematic = self.find_kinematic(&path.name).is_some()
            || name.key.starts_with('@')
            || matches!(self.standard(name), Some(Standard::Position | Standard::LimitMin | Standard::LimitMax));
        if is_kinematic {
            Access { kinematic: Some(self.kinematic(Some(&path.name))), name, steps, ..whole }
        } else {
            whole
        }
    }

    /// The standard variable of this name. The English examples use `IPOS`, but `pos` is free in German.
    pub(super) fn standard(&self, name: &Name) -> Option<Standard> {
        let language = self.scope().language;
        let foreign = Standard::find(&name.key, language.other()).filter(|standard| match standard {
            Standard::Position | Standard::JointPosition => language == Language::English,
            other => !matches!(other, Standard::Function(_)),
        });
        Standard::find(&name.key, language).or(foreign)
    }

    /// A name that is neither declared nor standard is a point (5.3), of the kinematic that `hint` has.
    pub(super) fn find(&mut self, access: Access<'_>, hint: Option<KinematicId>) -> Found {
        let declared = self.lookup(access.name);
        if declared.is_none() || access.kinematic.is_some() {
            let is_taught = self.unit().points.as_ref().is_some_and(|file| file.points.contains_key(&access.name.key));
            let holds = |standard: &Standard| standard.is_reserved() || access.kinematic.is_some() || !is_taught;
            if let Some(standard) = self.standard(access.name).filter(holds) {
                return Found::Standard(standard);
            }
        }
        Found::Declared(declared.unwrap_or_else(|| Meaning::Variable(self.undeclared_point(access, hint))))
    }

    pub(super) fn undeclared_point(&mut self, access: Access<'_>, hint: Option<KinematicId>) -> VariableId {
        let space = if access.name.key.starts_with('@') { Space::Joints } else { Space::World };
        let point = PointType { kinematic: access.kinematic.or(hint).unwrap_or(self.mode.kinematic), space };
        self.check_length(access.name, true);
        let variable = self.add_variable(access.name, Type::Point(point), Some(self.program));
        let usage = &mut self.usage[variable];
        (usage.is_undeclared, usage.names_kinematic) = (true, access.kinematic.is_some());
        self.scope_mut().names.insert(access.name.key.clone(), (Meaning::Variable(variable), access.name.span));
        variable
    }

    /// Why a variable is a point, if that may be a surprise. It then causes no further errors.
    pub(super) fn undeclared_hint(&mut self, variable: VariableId) -> Option<String> {
        if !self.usage[variable].is_undeclared {
            return None;
        }
        self.project.variables[variable].ty = Type::Unknown;
        let name = &self.project.variables[variable].name;
        let advice = self.suggestion(name).unwrap_or_else(|| "declare it with its type".into());
        Some(format!("`{name}` is not declared, which makes it a point; {advice}"))
    }

    pub(super) fn place(&mut self, variable: VariableId, access: Access<'_>) -> Place {
        let ty = self.project.variables[variable].ty.clone();
        let mut place = Place { variable, indexes: Vec::new(), part: None, ty };
        for step in access.steps {
            place.ty = match (step, &place.ty) {
                (Step::Index(index), &Type::Array { low, high, ref element }) => {
                    place.indexes.push(self.index(index, low, high));
                    Type::clone(element)
                }
                (Step::Index(index), Type::Text) => {
                    place.part = Some(Part::Character(self.index(index, 1, TEXT_CAPACITY as i32).into()));
                    Type::Char
                }
                (Step::Member(name), &Type::Point(point)) => {
                    place.part = self.coordinate(point, name).map(Part::Coordinate);
                    if place.part.is_some() { Type::Real } else { Type::Unknown }
                }
                (Step::Index(index), Type::Unknown) => {
                    self.expect(index, &Type::Integer);
                    Type::Unknown
                }
                (Step::Member(_), Type::Unknown) => Type::Unknown,
                (_, ty) => {
                    let lacks = if matches!(step, Step::Index(_)) { "elements" } else { "coordinates" };
                    let message = format!("TYPE conflict: {} has no {lacks}", self.type_name(ty));
                    let help = self.undeclared_hint(variable).unwrap_or_else(|| "check the declaration".into());
                    self.report(codes::TYPE_CONFLICT, access.span, message, help);
                    Type::Unknown
                }
            };
        }
        place
    }

    fn index(&mut self, index: &ast::Expression, low: i32, high: i32) -> Expression {
        let checked = self.expect(index, &Type::Integer);
        if let Some(outside) = checked.constant().filter(|&number| number < low.into() || number > high.into()) {
            let help = format!("the bounds are {low} and {high}");
            self.report(codes::RANGE, index.span, format!("the index {outside} is out of range"), help);
        }
        checked
    }

    /// The variable that READ or an address parameter sets.
    pub(super) fn variable_argument(&mut self, argument: &ast::Expression, hint: Option<KinematicId>) -> Option<Place> {
        let ast::ExpressionKind::Path(path) = &argument.kind else { return None };
        let access = self.access(path);
        let Found::Declared(Meaning::Variable(variable)) = self.find(access, hint) else { return None };
        self.usage[variable].is_assigned = true;
        Some(self.place(variable, access))
    }

    pub(super) fn load(&mut self, path: &Path, hint: Option<KinematicId>) -> Expression {
        let access = self.access(path);
        let spelling = self.spelling(access.name);
        let value = match self.find(access, hint) {
            Found::Declared(Meaning::Variable(variable)) => {
                let place = self.place(variable, access);
                if matches!(self.project.variables[variable].ty.innermost(), Type::Point(_)) {
                    self.usage[variable].note_read(&place, path.span);
                }
                return Expression { ty: place.ty.clone(), kind: ExpressionKind::Load(place) };
            }
            Found::Declared(Meaning::Channel(id)) => {
                let channel = &self.project.channels[id.index()];
                let input = Expression { kind: ExpressionKind::Input(id), ty: channel.ty.clone() };
                if channel.direction == Direction::Output {
                    let message = format!("OUTPUT VARIABLE NOT PERMITTED HERE: `{spelling}` cannot be read");
                    self.report(codes::CHANNEL_USE, path.span, message, "keep a copy of its value in a variable");
                }
                Some(input)
            }
            Found::Declared(Meaning::Belt(id)) => {
                Some(Expression::query(Service::Belt, [Expression::integer(id.0)], Type::Real))
            }
            Found::Declared(_) => None,
            Found::Standard(Standard::Undescribed) => return self.not_implemented(access.name),
            Found::Standard(standard) => self.standard_value(standard, access.kinematic.or(hint)),
        };
        let Some(value) = value else {
            self.report(
                codes::TYPE_CONFLICT,
                path.span,
                format!("`{spelling}` has no value"),
                "use a variable or a constant",
            );
            return Expression::INVALID;
        };
        match (access.steps, &value.ty) {
            ([], _) => value,
            ([Step::Member(name)], &Type::Point(point)) => {
                self.coordinate(point, name).map_or(Expression::INVALID, |index| Expression {
                    kind: ExpressionKind::Coordinate(value.into(), index),
                    ty: Type::Real,
                })
            }
            _ => self.no_parts(access),
        }
    }

    pub(super) fn no_parts(&mut self, access: Access<'_>) -> Expression {
        let message = format!("`{}` has no such part", self.spelling(access.name));
        self.report(codes::TYPE_CONFLICT, access.span, message, "use it as a whole");
        Expression::INVALID
    }

    pub(super) fn not_implemented(&mut self, name: &Name) -> Expression {
        let help = "the manual lists it without saying what it does";
        self.report(codes::NOT_IMPLEMENTED, name.span, format!("{} is not implemented", name.key), help);
        Expression::INVALID
    }

    fn standard_value(&self, standard: Standard, kinematic: Option<KinematicId>) -> Option<Expression> {
        let kinematic = kinematic.unwrap_or(self.mode.kinematic);
        let point = |service, space, detail: Option<Expression>| {
            let arguments: Vec<_> = [Expression::integer(kinematic.0)].into_iter().chain(detail).collect();
            Expression::query(service, arguments, Type::Point(PointType { kinematic, space }))
        };
        let position = |space| point(Service::Position, space, Some(Expression::integer(space as u8)));
        Some(match standard {
            Standard::Position => position(Space::World),
            Standard::JointPosition => position(Space::Joints),
            Standard::MeasuredPosition => point(Service::MeasuredPosition, Space::Joints, None),
            Standard::LimitMin | Standard::LimitMax => {
                point(Service::Limit, Space::World, Some(Expression::binary(standard == Standard::LimitMax)))
            }
            Standard::Setting(setting) if !setting.is_for_one_movement() => {
                Expression::query(Service::Setting, [kinematic.0, setting as u32].map(Expression::integer), Type::Real)
            }
            Standard::Setting(_) | Standard::Device(_) | Standard::Function(_) | Standard::Undescribed => return None,
        })
    }
}
