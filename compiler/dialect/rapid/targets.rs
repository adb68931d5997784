//! Finds the targets of a task's moves that are known before it runs. The runtime chooses a robot that reaches them.

use std::borrow::Cow;

use cranelift_entity::EntitySet;
use taktc_runtime::dialect::rapid::motion::ConstantTarget;

use super::model::{Call, DataId, Expression, ExpressionKind, Mode, Model, Statement, StatementKind};
use super::types::TypeId;
use crate::source::Sources;

/// Of a long path, this many moves are looked at, evenly spread.
const MOST_MOVES: usize = 500;

struct Finder<'m> {
    model: &'m Model,
    sources: &'m Sources,
    found: Vec<ConstantTarget>,
    /// The data whose value some move has as its target.
    used: EntitySet<DataId>,
    /// The tool and the work object of the first move whose target is only known at run time.
    other_frames: Option<(&'m [u8], Option<&'m [u8]>)>,
}

pub fn of_task(model: &Model, task: u32, sources: &Sources) -> Vec<ConstantTarget> {
    let mut finder = Finder { model, sources, found: Vec::new(), used: EntitySet::new(), other_frames: None };
    let mut moves = Vec::new();
    for routine in model.routines.values().filter(|routine| routine.owner.task == task) {
        if let (Some(body), Some(_)) = (&routine.body, routine.owner.module) {
            finder.find_moves(&body.statements, &mut moves);
        }
    }
    let is_thinned = moves.len() > MOST_MOVES;
    moves.iter().step_by(moves.len().div_ceil(MOST_MOVES).max(1)).for_each(|call| finder.add_move(call));

    // Targets that reach their moves through parameters and variables are most likely among the task's other data.
    if let (Some((tool, object)), false) = (finder.other_frames, is_thinned) {
        for (id, data) in model.data.iter().filter(|(_, data)| data.owner.task == task && data.owner.module.is_some()) {
            let (element, _) = model.types.shape(data.ty);
            if let (Some(start), true) = (data.initial, finder.is(element, "robtarget") && !finder.used.contains(id)) {
                let targets = finder.bytes(start, data.ty).chunks(model.types[element].size as usize).take(MOST_MOVES);
                finder
                    .found
                    .extend(targets.filter_map(|target| ConstantTarget::from_bytes(target, Some(tool), object)));
            }
        }
    }
    finder.found
}

impl<'m> Finder<'m> {
    fn is(&self, ty: TypeId, name: &str) -> bool {
        self.model.types[self.model.types.base(ty)].name == name
    }

    fn bytes(&self, start: u32, ty: TypeId) -> &'m [u8] {
        &self.model.constants[start as usize..][..self.model.types[ty].size as usize]
    }

    fn find_moves(&self, statements: &'m [Statement], moves: &mut Vec<&'m Call>) {
        for statement in statements {
            match &statement.kind {
                StatementKind::Call(call)
                    if self.model.routines[call.routine].owner.module.is_none()
                        && call.arguments.iter().any(|argument| self.is(argument.value.ty, "speeddata")) =>
                {
                    moves.push(call);
                }
                StatementKind::If(branches, otherwise) => {
                    branches.iter().for_each(|branch| self.find_moves(&branch.body, moves));
                    self.find_moves(otherwise, moves);
                }
                StatementKind::For(turns) => self.find_moves(&turns.body, moves),
                StatementKind::While(turns) => self.find_moves(&turns.body, moves),
                StatementKind::Test(test) => {
                    test.cases.iter().for_each(|(_, body)| self.find_moves(body, moves));
                    self.find_moves(&test.default, moves);
                }
                _ => {}
            }
        }
    }

    fn add_move(&mut self, call: &'m Call) {
        let of_type = |name| call.arguments.iter().find(|argument| self.is(argument.value.ty, name));
        let tool = of_type("tooldata").and_then(|tool| self.first_value(&tool.value));
        let object = of_type("wobjdata").map(|object| self.first_value(&object.value));
        for argument in &call.arguments {
            let is_input = self.model.routines[call.routine].parameters[argument.parameter as usize].mode == Mode::In;
            if self.is(argument.value.ty, "jointtarget") && is_input {
                let target = self.first_value(&argument.value);
                self.found.extend(target.and_then(|target| ConstantTarget::from_bytes(target, None, None)));
            } else if self.is(argument.value.ty, "robtarget") && is_input && !matches!(object, Some(None)) {
                let target = self.target(&argument.value);
                match target.and_then(|target| ConstantTarget::from_bytes(&target, tool, object.flatten())) {
                    Some(target) => self.found.push(target),
                    None => self.other_frames = self.other_frames.or(tool.map(|tool| (tool, object.flatten()))),
                }
                self.used.extend(argument.origin);
            }
        }
    }

    /// The value of a constant, or the initial value of module data. In an array of tools, the first stands for all.
    fn first_value(&self, expression: &Expression) -> Option<&'m [u8]> {
        let size = self.model.types[expression.ty].size as usize;
        match &expression.kind {
            ExpressionKind::Constant(start) => Some(self.bytes(*start, expression.ty)),
            ExpressionKind::Data(data) => Some(self.bytes(self.model.data[*data].initial?, expression.ty)),
            ExpressionKind::Component(whole, offset) => self.first_value(whole)?.get(*offset as usize..)?.get(..size),
            ExpressionKind::Element(array, _) if !self.is(expression.ty, "robtarget") => {
                self.first_value(array)?.get(..size)
            }
            _ => None,
        }
    }

    /// As [`Self::first_value`], but it sees through `Offs` and `RelTool`. An offset that is computed counts as zero.
    fn target(&mut self, expression: &Expression) -> Option<Cow<'m, [u8]>> {
        let ExpressionKind::Call(call) = &expression.kind else { return self.first_value(expression).map(Cow::from) };
        let routine = &self.model.routines[call.routine];
        let along_tool = match self.sources.text(routine.name) {
            _ if routine.owner.module.is_some() => return None,
            "Offs" => false,
            "RelTool" => true,
            _ => return None,
        };
        let [point, x, y, z] = call.arguments.first_chunk()?;
        let offset = [x, y, z].map(|part| if let ExpressionKind::Scalar(mm) = part.value.kind { mm } else { 0.0 });
        self.used.extend(point.origin);
        ConstantTarget::shifted(&self.target(&point.value)?, offset, along_tool).map(Cow::from)
    }
}
