//! Statements: the flow of the program, and processes.

use taktc_runtime::dialect::baps::PRIORITIES;

use super::{Checker, Meaning};
use crate::dialect::baps::ast::{self, Name, StatementKind as Written};
use crate::dialect::baps::checked::{
    Expression, ExpressionKind, LabelId, Service, Statement, StatementKind, Type, Until,
};
use crate::dialect::baps::codes;
use crate::dialect::baps::words::{Keyword, Standard};
use crate::source::Span;

/// Whether the last statement before any closing HALT is a jump back or a repetition without a count.
pub(super) fn loops_for_ever(body: &[ast::Statement]) -> bool {
    let last = body.iter().rfind(|statement| !matches!(statement.kind, Written::Halt));
    last.is_some_and(|last| matches!(last.kind, Written::Jump(_) | Written::Repeat { count: None, .. }))
}

/// `label: IF condition THEN JUMP label` only waits. As a wait it costs nothing, and one that is hopeless is reported.
fn poll_as_wait(Statement { kind, span }: Statement, label: LabelId) -> Statement {
    let repeats = |statement: &Statement| matches!(statement.kind, StatementKind::Jump(to) if to == label);
    let (condition, rest) = match kind {
        StatementKind::If { mut arms, otherwise } if arms.len() == 1 && repeats(&arms[0].2) => {
            let condition = Expression { kind: ExpressionKind::Not(arms.remove(0).0.into()), ty: Type::Binary };
            (condition, otherwise.map(|rest| *rest))
        }
        StatementKind::If { mut arms, otherwise: Some(other) } if arms.len() == 1 && repeats(&other) => {
            let (condition, _, rest) = arms.remove(0);
            (condition, Some(rest))
        }
        kind => return Statement { kind, span },
    };
    let wait = StatementKind::WaitUntil { until: Until { condition, error: None }, max_time: None };
    Statement {
        kind: StatementKind::Compound([Statement { kind: wait, span }].into_iter().chain(rest).collect()),
        span,
    }
}

impl Checker<'_> {
    pub(super) fn statements(&mut self, statements: &[ast::Statement]) -> Vec<Statement> {
        let mut checked: Vec<Statement> = Vec::with_capacity(statements.len());
        for statement in statements {
            let statement = self.statement(statement);
            checked.push(match checked.last() {
                Some(&Statement { kind: StatementKind::Label(label), .. }) => poll_as_wait(statement, label),
                _ => statement,
            });
        }
        checked
    }

    pub(super) fn statement(&mut self, statement: &ast::Statement) -> Statement {
        self.enter_line(statement.directives);
        let kind = self.statement_kind(&statement.kind, statement.span);
        Statement { kind: kind.unwrap_or(StatementKind::Compound(Vec::new())), span: statement.span }
    }

    /// `None` after an error.
    fn statement_kind(&mut self, written: &Written, span: Span) -> Option<StatementKind> {
        Some(match written {
            Written::Label(name) => StatementKind::Label(self.label(name)),
            Written::Jump(name) => StatementKind::Jump(self.jump(name)),
            Written::Compound(body) => StatementKind::Compound(self.statements(body)),
            Written::Assign(path, value) => self.assignment(path, value)?,
            Written::Call(name, arguments) => self.call(name, arguments)?,
            Written::If { arms, otherwise } => {
                let arm = |(condition, then): &(ast::Expression, _)| {
                    (self.expect(condition, &Type::Binary), condition.span, self.statement(then))
                };
                let arms = arms.iter().map(arm).collect();
                StatementKind::If { arms, otherwise: otherwise.as_ref().map(|other| self.statement(other).into()) }
            }
            Written::Repeat { count, body } => StatementKind::Repeat {
                count: count.as_ref().map(|count| self.expect(count, &Type::Integer)),
                body: self.in_region(Keyword::Repeat, 0, |checker| checker.statements(body)),
            },
            Written::Return => self.return_(span),
            Written::Halt => self.halt(),
            Written::Pause => StatementKind::Command(Service::Pause, Vec::new()),
            Written::Wait(seconds) => StatementKind::Wait(self.expect(seconds, &Type::Real)),
            Written::WaitUntil { until, max_time } => StatementKind::WaitUntil {
                max_time: max_time.as_ref().map(|seconds| self.expect(seconds, &Type::Real)),
                until: self.until(until),
            },
            Written::Move(movement) => self.movement(movement, span),
            Written::Reference { kinematic, axes } => self.reference(kinematic.as_ref(), axes, span),
            Written::Slope { kinematic, is_program_slope } => self.slope(kinematic.as_ref(), *is_program_slope),
            Written::Limit { limit, kinematic, point } => {
                let kinematic = self.kinematic(kinematic.as_ref());
                self.limit(kinematic, Standard::find_in_either(&limit.key) == Some(Standard::LimitMax), point)
            }
            Written::LimitOff(kinematic) => self.for_kinematic(Service::LimitsOff, kinematic.as_ref(), None),
            Written::Tool { kinematic, tool } => {
                self.check_length(tool, false);
                let name = Expression::text(self.spelling(tool));
                self.for_kinematic(Service::SelectTool, kinematic.as_ref(), Some(name))
            }
            Written::Sync { belt, condition } => self.sync(belt, condition.as_ref(), span)?,
            Written::Synchron { kinematic, belt, is_end } => {
                let (service, belt) =
                    (if *is_end { Service::LeaveBelt } else { Service::FollowBelt }, self.belt(belt)?);
                self.for_kinematic(service, kinematic.as_ref(), Some(belt))
            }
            Written::Write(items) => self.write(items),
            Written::Read(items) => self.read(items, span),
            Written::File { operation, file, line } => self.file_statement(*operation, file, line.as_ref())?,
            Written::Start { program, priority } => self.start(program, priority.as_ref())?,
            Written::Stop(program) => {
                StatementKind::Command(Service::Stop, vec![Expression::integer(self.process(program)?.0)])
            }
            Written::Parallel(branches) => {
                let branch = |body: &Vec<_>| self.in_region(Keyword::Parallel, 0, |checker| checker.statements(body));
                StatementKind::Parallel(branches.iter().map(branch).collect())
            }
            Written::Exclusive { semaphores, body } => StatementKind::Exclusive {
                body: self.in_region(Keyword::Exclusive, semaphores.len(), |checker| checker.statements(body)),
                semaphores: semaphores.iter().filter_map(|name| self.semaphore(name)).collect(),
            },
        })
    }

    fn return_(&mut self, span: Span) -> StatementKind {
        let keyword = self.keyword(Keyword::Return);
        if self.jumps.is_in_branch() {
            self.report(
                codes::JUMP,
                span,
                format!("{keyword} cannot leave a branch of PARALLEL"),
                "end the branch with HALT",
            );
        } else if self.subroutine.is_none() {
            self.report(
                codes::JUMP,
                span,
                format!("{keyword} belongs in a subroutine"),
                "end a main program with HALT",
            );
        }
        StatementKind::Return
    }

    pub(super) fn halt(&mut self) -> StatementKind {
        self.current().halts_in_subroutine |= self.subroutine.is_some();
        StatementKind::Halt
    }

    fn start(&mut self, name: &Name, priority: Option<&ast::Expression>) -> Option<StatementKind> {
        let value =
            priority.map_or(Expression::integer(*PRIORITIES.start()), |written| self.expect(written, &Type::Integer));
        if let (Some(written), Some(number)) = (priority, value.constant())
            && !PRIORITIES.contains(&(number as i32))
        {
            self.report(
                codes::RANGE,
                written.span,
                format!("there is no priority {number}"),
                "100 is the highest and 150 the lowest",
            );
        }
        let program = self.process(name)?;
        self.project.has_priorities |= priority.is_some();
        self.project.programs[program.index()].is_started = true;
        Some(StatementKind::Command(Service::Start, vec![Expression::integer(program.0), value]))
    }

    fn semaphore(&mut self, name: &Name) -> Option<u32> {
        let Some(Meaning::Semaphore(semaphore)) = self.lookup(name) else {
            self.not_a(name, "a semaphore", Keyword::Semaphore);
            return None;
        };
        Some(semaphore)
    }
}
