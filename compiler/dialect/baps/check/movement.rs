//! Movement statements, what influences them, and the conditions that end a movement or a wait.

use taktc_motion::MAX_AXES;

use super::path::Access;
use super::{Checker, Meaning};
use crate::dialect::baps::ast::{self, ExpressionKind as Written, Interpolation, Name};
use crate::dialect::baps::checked::{
    Block, Expression, ExpressionKind, KinematicId, Move, Order, PointType, Service, Setting, Space, Statement,
    StatementKind, Type, Until,
};
use crate::dialect::baps::codes;
use crate::dialect::baps::words::{Keyword, Standard};
use crate::source::Span;

/// What a condition tests: the left side of its comparison, or all of it.
fn subject(condition: &Expression) -> &Expression {
    match &condition.kind {
        ExpressionKind::Compare(inner, ..) | ExpressionKind::Not(inner) | ExpressionKind::Convert(inner) => {
            subject(inner)
        }
        _ => condition,
    }
}

impl Checker<'_> {
    pub(super) fn movement(&mut self, written: &ast::Move, span: Span) -> StatementKind {
        self.refuse_in_permanent(span);
        let kinematic = self.kinematic(written.kinematic.as_ref());
        let interpolation = written.interpolation.unwrap_or(self.mode.interpolations[kinematic.index()]);
        let with = written.with.iter().filter_map(|(name, value)| self.local_setting(name, value)).collect();
        let mut blocks = Vec::new();
        let count = written.passed.len() + written.exact.len();
        for (index, item) in written.passed.iter().chain(&written.exact).enumerate() {
            let (intermediate, destination) = match (interpolation, &item.bare().kind) {
                (Interpolation::Circular, Written::Bracketed(Space::World, pair)) if pair.len() == 2 => {
                    (Some(self.destination(&pair[0], kinematic)), self.destination(&pair[1], kinematic))
                }
                (Interpolation::Circular, _) => {
                    self.report(
                        codes::MOVEMENT,
                        item.span,
                        "a circle needs a pair of points",
                        "write (intermediate, destination)",
                    );
                    continue;
                }
                _ => (None, self.destination(item, kinematic)),
            };
            let order = Order {
                kinematic,
                interpolation,
                spaces: [intermediate.as_ref().unwrap_or(&destination).1, destination.1],
                is_relative: written.is_relative,
                passes: index < written.passed.len(),
                is_last: index + 1 == count,
            };
            blocks.push(Block {
                order,
                intermediate: intermediate.map(|(point, _)| point),
                destination: destination.0,
            });
        }
        self.project.passes_points |= !written.passed.is_empty();
        let until = written.until.as_ref().map(|until| self.until(until));
        StatementKind::Move(Move { kinematic, with, until, blocks }.into())
    }

    fn refuse_in_permanent(&mut self, span: Span) {
        if self.scope().is_permanent {
            self.report(codes::MOVEMENT, span, "a permanent process may not move", "START another program that does");
        }
    }

    /// A point of the kinematic, in either kind of coordinates.
    fn destination(&mut self, written: &ast::Expression, kinematic: KinematicId) -> (Expression, Space) {
        let point = self.operand(written, &Type::Point(PointType { kinematic, space: Space::World }));
        let space = if let Type::Point(given) = point.ty { given.space } else { Space::World };
        (self.coerce(point, &Type::Point(PointType { kinematic, space }), written.span), space)
    }

    fn local_setting(&mut self, name: &Name, value: &ast::Expression) -> Option<(Setting, Expression)> {
        let value = self.expect(value, &Type::Real);
        let Some(Standard::Setting(setting)) = Standard::find_in_either(&name.key) else {
            let message = format!("`{}` cannot follow {}", self.spelling(name), self.keyword(Keyword::With));
            self.report(codes::MOVEMENT, name.span, message, "give V, V_PTP, A, T or one of their fixed forms");
            return None;
        };
        Some((setting, value))
    }

    pub(super) fn global_setting(
        &mut self,
        setting: Setting,
        access: Access<'_>,
        value: &ast::Expression,
    ) -> Option<StatementKind> {
        let value = self.expect(value, &Type::Real);
        if setting.is_for_one_movement() {
            let help = format!("give it in the movement, after {}", self.keyword(Keyword::With));
            self.report(codes::MOVEMENT, access.span, format!("{} holds for one movement only", access.name.key), help);
            return None;
        }
        let mut arguments = self.reach(access.kinematic);
        arguments.extend([Expression::integer(setting as u8), value]);
        Some(StatementKind::Command(Service::SetSetting, arguments))
    }

    /// The kinematic of a setting, and whether it is for that one alone.
    fn reach(&self, named: Option<KinematicId>) -> Vec<Expression> {
        vec![Expression::integer(named.unwrap_or(self.mode.kinematic).0), Expression::binary(named.is_some())]
    }

    pub(super) fn slope(&mut self, kinematic: Option<&Name>, is_program_slope: bool) -> StatementKind {
        let named = kinematic.map(|name| self.kinematic(Some(name)));
        StatementKind::Command(
            if is_program_slope { Service::ProgramSlope } else { Service::BlockSlope },
            self.reach(named),
        )
    }

    pub(super) fn for_kinematic(
        &mut self,
        service: Service,
        name: Option<&Name>,
        detail: Option<Expression>,
    ) -> StatementKind {
        StatementKind::Command(
            service,
            [Expression::integer(self.kinematic(name).0)].into_iter().chain(detail).collect(),
        )
    }

    pub(super) fn reference(&mut self, name: Option<&Name>, axes: &[ast::Expression], span: Span) -> StatementKind {
        self.refuse_in_permanent(span);
        let (kinematic, mut set) = (self.kinematic(name), 0);
        for axis in axes {
            match self.expect(axis, &Type::Integer).constant().map(|number| number as usize) {
                Some(number @ 1..=MAX_AXES) => {
                    set |= 1 << (number - 1);
                    self.use_coordinate(PointType { kinematic, space: Space::Joints }, number, axis.span);
                }
                _ => self.report(
                    codes::KINEMATIC,
                    axis.span,
                    "this is not the number of an axis",
                    "count its axes from 1",
                ),
            }
        }
        StatementKind::Command(Service::Reference, [kinematic.0, set].map(Expression::integer).into())
    }

    pub(super) fn limit(&mut self, kinematic: KinematicId, is_upper: bool, written: &ast::Expression) -> StatementKind {
        let (point, space) = self.destination(written, kinematic);
        let [kinematic, space] = [kinematic.0, space as u32].map(Expression::integer);
        StatementKind::Command(Service::SetLimit, vec![kinematic, space, Expression::binary(is_upper), point])
    }

    pub(super) fn belt(&mut self, name: &Name) -> Option<Expression> {
        let Some(Meaning::Belt(belt)) = self.lookup(name) else {
            self.not_a(name, "a belt", Keyword::Belt);
            return None;
        };
        Some(Expression::integer(belt.0))
    }

    /// A wait for the condition, and then the belt's counter is set to zero.
    pub(super) fn sync(
        &mut self,
        belt: &Name,
        condition: Option<&ast::Expression>,
        span: Span,
    ) -> Option<StatementKind> {
        let zero = StatementKind::Command(Service::ZeroBelt, vec![self.belt(belt)?]);
        let Some(condition) = condition else { return Some(zero) };
        let until = Until { condition: self.awaited(condition), error: None };
        let steps = [StatementKind::WaitUntil { until, max_time: None }, zero];
        Some(StatementKind::Compound(steps.map(|kind| Statement { kind, span }).into()))
    }

    pub(super) fn until(&mut self, until: &ast::Until) -> Until {
        Until {
            condition: self.awaited(&until.condition),
            error: until.error.as_ref().map(|error| self.statement(error).into()),
        }
    }

    fn awaited(&mut self, written: &ast::Expression) -> Expression {
        let condition = self.expect(written, &Type::Binary);
        let (subject, until) = (subject(&condition), self.keyword(Keyword::Until));
        match subject.kind {
            ExpressionKind::Input(_) | ExpressionKind::Query(Service::Belt, _) | ExpressionKind::Invalid => {}
            _ if self.current().is_rho4 => {}
            ExpressionKind::Chain(..) if subject.ty == Type::Binary => {
                let message = format!("no combination of conditions is permitted after {until}");
                self.report(codes::MOVEMENT, written.span, message, "wait for one input after the other");
            }
            _ => {
                let message = format!("the rho 3 tests only inputs and belts after {until}");
                self.report(codes::NONSTANDARD, written.span, message, "test other data in a loop");
            }
        }
        condition
    }
}
