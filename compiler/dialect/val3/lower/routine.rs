//! One program: its variables, its lines, and what happens when a line fails.

use std::ops::Range;

use rustc_hash::FxHashMap;
use taktc_runtime::dialect::val3::catalogue::Form;
use taktc_runtime::dialect::val3::types::Type;

use super::place::Holder;
use super::{Application, ir_type};
use crate::dialect::val3::project::{Passing, ProjectId};
use crate::dialect::val3::tree::{ProgramId, Role, VariableId};
use crate::ir::{self, Block, Builder, Comparison, Edge, Handler, Program, Value};
use crate::source::Span;

pub(super) struct Routine<'a, 'b> {
    pub b: Builder<'b>,
    pub application: &'b mut Application<'a>,
    pub project: ProjectId,
    /// Parameters and local variables.
    pub locals: FxHashMap<VariableId, Holder>,
    /// Slots for the strings and structures of one line: all that exist, and how many are in use.
    temporaries: FxHashMap<Type, (Vec<Value>, usize)>,
    /// Where `return` leads.
    pub exit: Block,
    /// Where `break` leads, the innermost last.
    pub switch_exits: Vec<Block>,
    pub row: Option<super::table::CurrentRow>,
    /// Where a task can be resumed, by site.
    resume_points: Vec<(i32, Block)>,
    /// The same for the sites of each table, whose loop takes the site.
    pub table_loops: Vec<(Range<i32>, Block)>,
}

pub(super) fn lower(application: &mut Application, program: &mut Program, id: ProgramId) {
    let (source, plan) = (&application.checked.programs[id], application.plan);
    let mut routine = Routine::new(Builder::new(program, application.function(id)), application, source.project);
    let exit = routine.exit;
    let begin = routine.new_site(source.span);
    if plan.may_recurse.contains(id) {
        let exhausted = routine.b.stack_exhausted();
        let has_room = routine.b.not(exhausted);
        routine.b.check(has_room, "stack_overflow", &[]);
    }
    let mut incoming = routine.b.parameters().into_iter();
    let variables = || source.parameters.iter().chain(&source.locals).copied();
    let values: Vec<Option<Value>> = variables().map(|variable| routine.declare(variable, &mut incoming)).collect();
    let owners: Vec<VariableId> = variables().filter(|&variable| routine.needs_destroying(variable)).collect();

    let leave = (plan.tasks.resumes || !owners.is_empty()).then(|| routine.b.handler_block());
    let stop = plan.tasks.resumes.then(|| routine.b.handler_block());
    routine.b.set_handler(stop.or(leave).map(|block| Handler { block, resume_point: 0 }));
    variables().zip(values).for_each(|(variable, value)| routine.initialise(variable, value));
    if plan.may_recurse.contains(id) {
        routine.b.poll();
    }
    routine.allow_resuming(begin);
    routine.block(&source.body, source.span);
    routine.b.fall_into(exit);
    routine.b.locate_at(begin);
    routine.destroy(&owners);
    routine.b.return_(None);

    let Some(leave) = leave else { return };
    stop.inspect(|&stop| routine.await_resumption(stop, leave));
    let site = routine.enter_handler(leave);
    routine.b.note_frame(site);
    routine.destroy(&owners);
    routine.b.propagate();
}

impl<'a, 'b> Routine<'a, 'b> {
    pub fn new(mut b: Builder<'b>, application: &'b mut Application<'a>, project: ProjectId) -> Self {
        Self {
            exit: b.block(),
            b,
            application,
            project,
            locals: FxHashMap::default(),
            temporaries: FxHashMap::default(),
            switch_exits: Vec::new(),
            row: None,
            resume_points: Vec::new(),
            table_loops: Vec::new(),
        }
    }

    /// Makes errors point at `span`.
    pub fn new_site(&mut self, span: Span) -> Value {
        self.b.locate(span);
        self.b.site()
    }

    /// Lets a task be resumed here.
    pub fn allow_resuming(&mut self, site: Value) {
        if let Some(site) = self.b.function().integer_of(site).filter(|_| self.application.plan.tasks.resumes) {
            let block = self.b.block();
            self.b.fall_into(block);
            self.resume_points.push((site as i32, block));
        }
    }

    /// Begins a line. Tasks take turns between any two lines (manual 5.4); a lone task need only look up in a loop.
    pub fn line_at(&mut self, site: Value, is_loop_head: bool) {
        self.free_temporaries();
        self.b.locate_at(site);
        if is_loop_head || self.application.plan.tasks.has_several {
            self.b.poll();
        }
        self.b.statement_at(site);
    }

    pub fn line(&mut self, span: Span, is_loop_head: bool) -> Value {
        let site = self.new_site(span);
        self.allow_resuming(site);
        self.line_at(site, is_loop_head);
        site
    }

    pub fn free_temporaries(&mut self) {
        self.temporaries.values_mut().for_each(|(_, used)| *used = 0);
    }

    pub fn temporary(&mut self, ty: Type) -> Value {
        let (slots, used) = self.temporaries.entry(ty).or_default();
        if *used == slots.len() {
            slots.push(self.b.slot(self.application.size_of(ty)));
        }
        *used += 1;
        slots[*used - 1]
    }

    pub fn kind(&mut self, ty: Type, rank: usize) -> Value {
        self.b.i32(ty.container_number(rank))
    }

    /// Suspends in a wait.
    pub fn pause(&mut self) {
        match self.application.pause {
            Some(pause) => drop(self.b.call(pause, &[])),
            None => self.b.wait(),
        }
    }

    /// Gives a variable its place, zeroed. Returns the argument that is still to be copied there.
    fn declare(&mut self, id: VariableId, incoming: &mut impl Iterator<Item = Value>) -> Option<Value> {
        let Application { checked, plan, .. } = *self.application;
        let (variable, ty, form) = (&checked.variables[id], checked.type_of(id), plan.forms[id]);
        let count = if variable.role == Role::Local { 0 } else { self.application.parameter_types(id).len() };
        let values: Vec<Value> = incoming.take(count).collect();
        let is_reference = matches!(variable.role, Role::Parameter(Passing::Element | Passing::Container));
        let (slot, holder) = if is_reference {
            let holder = match form {
                Form::Inline => Holder::inline(&mut self.b, values[0], &values[1..]),
                _ => Holder::Listed { header: values[0], start: values.get(1).copied() },
            };
            (self.b.spill(values[0]), holder)
        } else {
            let size = self.application.data.catalogue.size_of_container(ty, variable.shape, form);
            let slot = self.b.slot(size);
            if values.is_empty() || self.application.data.catalogue.owns_memory(ty) {
                self.b.zero(slot, size);
            }
            (slot, self.holder_at(slot, id))
        };
        if !variable.name.is_empty() {
            let described = self.application.data.describe(checked, plan, self.b.program, id);
            self.b.name_slot(slot, &variable.name, described, is_reference);
        }
        self.locals.insert(id, holder);
        values.first().copied().filter(|_| !is_reference)
    }

    fn initialise(&mut self, id: VariableId, argument: Option<Value>) {
        let (checked, catalogue) = (self.application.checked, &self.application.data.catalogue);
        let (ty, Holder::Inline { first, .. }) = (checked.type_of(id), self.locals[&id]) else { return };
        let count = checked.variables[id].shape.count();
        match (argument, catalogue.default_bytes(ty)) {
            (Some(argument), _) => self.store(first, ty, argument),
            _ if checked.variables[id].role != Role::Local => {}
            (_, Some(bytes)) if bytes.iter().all(|&byte| byte == 0) => {}
            (_, Some(bytes)) if count == 1 => {
                let default = self.b.constant_data(&bytes);
                self.b.copy(first, default, bytes.len() as u32);
            }
            _ => {
                let arguments = [first, self.b.i64(count as i64), self.kind(ty, 1)];
                self.b.native("construct", &arguments);
            }
        }
    }

    fn needs_destroying(&self, id: VariableId) -> bool {
        let Application { checked, plan, data, .. } = &*self.application;
        let (ty, is_own) =
            (checked.type_of(id), matches!(checked.variables[id].role, Role::Local | Role::Parameter(Passing::Value)));
        let has_connection = ty == Type::Sio && checked.variables[id].role == Role::Local;
        has_connection
            || is_own
                && (plan.forms[id] != Form::Inline || data.catalogue.owns_memory(ty) || data.catalogue.has_fathers(ty))
    }

    fn destroy(&mut self, variables: &[VariableId]) {
        let checked = self.application.checked;
        for &id in variables {
            let (Holder::Inline { first: address, .. } | Holder::Listed { header: address, .. }) = self.locals[&id];
            let shape = checked.variables[id].shape;
            let arguments = [address, self.b.i64(shape.count() as i64), self.kind(checked.type_of(id), shape.rank())];
            self.b.native("destroy", &arguments);
        }
    }

    fn enter_handler(&mut self, block: Block) -> Value {
        self.b.switch_to(block);
        let site = self.b.block_parameter(block, 0);
        self.b.locate_at(site);
        site
    }

    /// An error stops the task where it is, until `taskResume` names the line to go on at (manual 5.2).
    fn await_resumption(&mut self, stop: Block, leave: Block) {
        let site = self.enter_handler(stop);
        let b = &mut self.b;
        b.set_handler(Some(Handler { block: leave, resume_point: 0 }));
        let (is_stopping, zero) = (b.native_value("is_stopping", &[]), b.i32(0));
        b.jump_if(is_stopping, Edge::new(leave, &[site, zero]));
        b.note_frame(site);
        let (ask, suspend) = (b.cold_block(&[]), b.cold_block(&[]));
        b.fall_into(ask);
        let line = b.native_value("await_resumption", &[site]);
        for (sites, head) in std::mem::take(&mut self.table_loops) {
            let row = b.binary_with(ir::BinaryOp::Sub, line, sites.start.into());
            let is_row = b.compare_with(Comparison::Below, row, sites.len() as f64);
            b.jump_if(is_row, Edge::new(head, &[line]));
        }
        b.switch(line, std::mem::take(&mut self.resume_points), suspend);
        b.switch_to(suspend);
        b.wait();
        b.jump(ask);
    }

    pub fn load(&mut self, address: Value, ty: Type) -> Value {
        match ir_type(ty) {
            ir::Type::Ptr => address,
            scalar => self.b.load(scalar, address, 0),
        }
    }

    pub fn store(&mut self, address: Value, ty: Type, value: Value) {
        if ir_type(ty) != ir::Type::Ptr {
            self.b.store(address, 0, value);
        } else if self.application.data.catalogue.owns_memory(ty) {
            let kind = self.kind(ty, 1);
            self.b.native("assign", &[address, value, kind]);
        } else {
            self.b.copy(address, value, self.application.size_of(ty));
        }
    }
}
