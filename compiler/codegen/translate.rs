//! Translates one function: its blocks and the ways between them.
//!
//! [`super::operation`] has the arithmetic, [`super::memory`] the accesses and [`super::calls`] the calls.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, StackSlotData, StackSlotKind, TrapCode, types};
use cranelift_entity::SecondaryMap;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Switch, Variable};
use cranelift_module::FuncId;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use taktc_runtime::memory::Header;

use super::batch::Batch;
use super::{POINTER, function_signature, machine_type};
use crate::ir::cfg::reverse_postorder;
use crate::ir::{
    Block, Callee, Constant, Definitions, Edge, Function, Instruction, NativeId, Op, Slot, Terminator, Type, Value,
};

pub(super) type Values = SmallVec<[clif::Value; 4]>;
type Arguments = SmallVec<[BlockArg; 4]>;

pub(super) struct Translator<'a> {
    pub builder: FunctionBuilder<'a>,
    pub batch: &'a Batch<'a>,
    pub function: &'a Function,
    pub definitions: Definitions,
    pub context: clif::Value,
    /// The budget stays in a register, and is in the header only while the runtime runs.
    pub budget: Variable,
    pub callees: FxHashMap<FuncId, clif::FuncRef>,
    pub native_signatures: SecondaryMap<NativeId, Option<clif::SigRef>>,
    slots: SecondaryMap<Slot, Option<clif::StackSlot>>,
    blocks: SecondaryMap<Block, Target>,
    values: SecondaryMap<Value, Option<clif::Value>>,
    uses: SecondaryMap<Value, u32>,
}

#[derive(Clone, Copy, Default)]
struct Target {
    block: Option<clif::Block>,
    edges: u32,
    is_translated: bool,
}

pub(super) fn function(
    batch: &Batch<'_>,
    function: &Function,
    output: &mut clif::Function,
    scratch: &mut FunctionBuilderContext,
) {
    output.signature = function_signature(function);
    let mut builder = FunctionBuilder::new(output, scratch);
    let order = reverse_postorder(function);
    let (mut blocks, mut values, mut uses): (SecondaryMap<Block, Target>, _, _) =
        (SecondaryMap::new(), SecondaryMap::new(), SecondaryMap::new());
    let entry = builder.create_block();
    let [context, first_budget] = [POINTER, types::I64].map(|ty| builder.append_block_param(entry, ty));
    for &block in &order {
        let data = &function.blocks[block];
        let translated = if block == Function::ENTRY { entry } else { builder.create_block() };
        blocks[block].block = Some(translated);
        if data.cold && block != Function::ENTRY {
            builder.set_cold_block(translated);
        }
        for &parameter in &data.parameters {
            values[parameter] = Some(builder.append_block_param(translated, machine_type(function.type_of(parameter))));
        }
        data.for_each_operand(|value| uses[value] += 1);
        data.terminator.edges().for_each(|edge| blocks[edge.to].edges += 1);
    }
    let budget = builder.declare_var(types::I64);
    builder.switch_to_block(entry);
    builder.def_var(budget, first_budget);
    let (definitions, (callees, native_signatures, slots)) = (Definitions::new(function), Default::default());
    let mut translator = Translator {
        builder,
        batch,
        function,
        definitions,
        context,
        budget,
        callees,
        native_signatures,
        slots,
        blocks,
        values,
        uses,
    };
    order.into_iter().for_each(|block| translator.block(block));
    translator.builder.seal_all_blocks();
    translator.builder.finalize(batch.isa.frontend_config());
}

impl Translator<'_> {
    fn block(&mut self, block: Block) {
        self.builder.switch_to_block(self.target(block));
        self.blocks[block].is_translated = true;
        let data = &self.function.blocks[block];
        // A poll and the branch on its flag become one test on the path that runs.
        if let Some((Instruction { op: Op::Poll(site), failed: Some(failed), .. }, before)) =
            data.instructions.split_last()
            && let Terminator::Branch { condition, then, otherwise } = &data.terminator
            && condition == failed
            && self.uses[*failed] == 1
        {
            before.iter().for_each(|instruction| self.instruction(instruction));
            let (next, arguments) = (self.target(otherwise.to), self.arguments(otherwise));
            let failed = self.poll(*site, next, &arguments);
            return self.branch(failed, then, otherwise);
        }
        data.instructions.iter().for_each(|instruction| self.instruction(instruction));
        self.terminator(&data.terminator);
    }

    fn target(&self, block: Block) -> clif::Block {
        self.blocks[block].block.expect("an edge leads to a reachable block")
    }

    /// Constants are made where they are used; Cranelift merges and hoists them as it sees fit.
    pub fn value(&mut self, value: Value) -> clif::Value {
        let ty = self.function.type_of(value);
        match self.function.values[value].constant {
            None => self.values[value].expect("a definition dominates its uses"),
            Some(Constant::Bits(bits)) => self.bits(ty, bits),
            Some(Constant::Slot(slot, offset)) => {
                let data = StackSlotData::new(StackSlotKind::ExplicitSlot, self.function.slots[slot].size, 3);
                let slot = *self.slots[slot].get_or_insert_with(|| self.builder.create_sized_stack_slot(data));
                self.builder.ins().stack_addr(POINTER, slot, offset as i32)
            }
            Some(Constant::Global(global, offset)) => self
                .builder
                .ins()
                .iadd_imm_s(self.context, i64::from(self.batch.compiled.layout.offset(global) + offset)),
        }
    }

    pub fn bits(&mut self, ty: Type, bits: u64) -> clif::Value {
        match ty {
            Type::F32 => self.builder.ins().f32const(f32::from_bits(bits as u32)),
            Type::F64 => self.builder.ins().f64const(f64::from_bits(bits)),
            _ => self.builder.ins().iconst(machine_type(ty), bits as i64),
        }
    }

    fn arguments(&mut self, edge: &Edge) -> Arguments {
        edge.arguments.iter().map(|&argument| self.value(argument).into()).collect()
    }

    fn instruction(&mut self, instruction: &Instruction) {
        let mut results = Values::new();
        match instruction.op {
            Op::Call(Callee::Function(callee), ref arguments) => results = self.call(callee, arguments),
            Op::Call(Callee::Native(native), ref arguments) => results = self.call_native(native, arguments),
            Op::Statement(_) => self.charge(1),
            Op::Charge(statements) => self.charge(statements),
            Op::Spend(statements) => self.spend(statements),
            Op::Budget => results.push(self.builder.use_var(self.budget)),
            Op::Affords(statements) => results.push(self.affords(statements)),
            Op::SetSite(site) => self.set_site(site),
            Op::Poll(site) => {
                let next = self.builder.create_block();
                results.push(self.builder.append_block_param(next, types::I8));
                let no = self.bits(Type::Bool, 0);
                let failed = self.poll(site, next, &[no.into()]);
                self.builder.ins().jump(next, &[failed.into()]);
                self.builder.switch_to_block(next);
            }
            Op::Suspend => results = self.suspend(),
            Op::StackExhausted => {
                let (pointer, limit) =
                    (self.builder.ins().get_stack_pointer(POINTER), self.header(POINTER, Header::STACK_LIMIT));
                results.push(self.builder.ins().icmp(IntCC::UnsignedLessThan, pointer, limit));
            }
            Op::Load { .. } | Op::Store { .. } | Op::Copy { .. } | Op::Zero { .. } => {
                results.extend(self.access(instruction))
            }
            _ => results.push(self.operation(instruction)),
        }
        instruction.results().zip(results).for_each(|(value, result)| self.values[value] = Some(result));
    }

    /// Cranelift computes a value in the block that first uses it. So an edge to a later join gets a block of its own,
    /// which keeps what only that edge passes, the budget too, off the other way.
    fn branch(&mut self, condition: clif::Value, then: &Edge, otherwise: &Edge) {
        let mut landings = SmallVec::<[(clif::Block, &Edge); 2]>::new();
        let [(then, then_arguments), (otherwise, other_arguments)] = [then, otherwise].map(|edge| {
            let target = self.blocks[edge.to];
            if target.edges == 1 || target.is_translated {
                return (self.target(edge.to), self.arguments(edge));
            }
            landings.push((self.landing(edge), edge));
            (landings[landings.len() - 1].0, Arguments::new())
        });
        self.builder.ins().brif(condition, then, &then_arguments, otherwise, &other_arguments);
        landings.into_iter().for_each(|(landing, edge)| self.land(landing, edge));
    }

    fn landing(&mut self, edge: &Edge) -> clif::Block {
        let landing = self.builder.create_block();
        let is_behind_cold = self.builder.current_block().is_some_and(|block| self.builder.func.layout.is_cold(block));
        if is_behind_cold || self.function.blocks[edge.to].cold {
            self.builder.set_cold_block(landing);
        }
        landing
    }

    fn land(&mut self, landing: clif::Block, edge: &Edge) {
        self.builder.switch_to_block(landing);
        self.jump(edge);
    }

    fn jump(&mut self, edge: &Edge) {
        let (to, arguments) = (self.target(edge.to), self.arguments(edge));
        self.builder.ins().jump(to, &arguments);
    }

    fn is_impossible(&self, edge: &Edge) -> bool {
        let block = &self.function.blocks[edge.to];
        block.instructions.is_empty() && block.terminator == Terminator::Unreachable
    }

    fn terminator(&mut self, terminator: &Terminator) {
        match terminator {
            Terminator::Jump(edge) => self.jump(edge),
            Terminator::Branch { then, otherwise, .. } if self.is_impossible(otherwise) => self.jump(then),
            Terminator::Branch { condition, then, otherwise } => {
                let condition = self.value(*condition);
                self.branch(condition, then, otherwise);
            }
            Terminator::Switch { value, cases, .. } => {
                // Cranelift's switch passes no arguments.
                let landings: Vec<_> = terminator.edges().map(|edge| (self.landing(edge), edge)).collect();
                let mut switch = Switch::new();
                cases
                    .iter()
                    .zip(&landings)
                    .for_each(|((key, _), (block, _))| switch.set_entry((*key as u32).into(), *block));
                let value = self.value(*value);
                switch.emit(&mut self.builder, value, landings[cases.len()].0);
                landings.into_iter().for_each(|(landing, edge)| self.land(landing, edge));
            }
            Terminator::Return(value) => {
                let value = value.map(|value| self.value(value));
                self.leave(value, false);
            }
            Terminator::Fail => {
                let placeholder = self.function.result.map(|ty| self.bits(ty, 0));
                self.leave(placeholder, true);
            }
            Terminator::Unreachable => drop(self.builder.ins().trap(TrapCode::unwrap_user(1))),
        }
    }
}
