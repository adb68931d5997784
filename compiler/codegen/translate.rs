//! Translates one function: its blocks, calls and budget. [`super::operation`] has the arithmetic.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    self as clif, BlockArg, InstBuilder, MemFlagsData, StackSlotData, StackSlotKind, TrapCode, types,
};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Switch, Variable};
use cranelift_module::{FuncId, Module};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use taktc_runtime::memory::Header;

use super::{POINTER, Symbols, function_signature, machine_type, signature};
use crate::ir::cfg::reverse_postorder;
use crate::ir::{Block, Callee, Constant, Edge, Function, Instruction, NativeId, Op, Slot, Terminator, Type, Value};
use crate::pipeline::Compiled;

type Values = SmallVec<[clif::Value; 4]>;

pub(super) struct Translator<'a> {
    pub builder: FunctionBuilder<'a>,
    pub module: &'a mut dyn Module,
    pub compiled: &'a Compiled,
    pub function: &'a Function,
    pub slots: PrimaryMap<Slot, clif::StackSlot>,
    pub context: clif::Value,
    symbols: &'a Symbols,
    /// The budget stays in a register, and is in the header only while other code runs.
    budget: Variable,
    blocks: SecondaryMap<Block, Option<clif::Block>>,
    values: SecondaryMap<Value, Option<clif::Value>>,
    uses: SecondaryMap<Value, u32>,
    callees: FxHashMap<FuncId, clif::FuncRef>,
    native_signatures: SecondaryMap<NativeId, Option<clif::SigRef>>,
}

pub(super) fn function(
    module: &mut dyn Module,
    compiled: &Compiled,
    symbols: &Symbols,
    function: &Function,
    output: &mut clif::Function,
    scratch: &mut FunctionBuilderContext,
) {
    output.signature = function_signature(function);
    let mut builder = FunctionBuilder::new(output, scratch);
    let order = reverse_postorder(function);
    let (mut blocks, mut values, mut uses) = (SecondaryMap::new(), SecondaryMap::new(), SecondaryMap::new());
    let entry = builder.create_block();
    let context = builder.append_block_param(entry, POINTER);
    for &block in &order {
        let data = &function.blocks[block];
        let translated = if block == Function::ENTRY { entry } else { builder.create_block() };
        blocks[block] = Some(translated);
        if data.cold && block != Function::ENTRY {
            builder.set_cold_block(translated);
        }
        for &parameter in &data.parameters {
            values[parameter] = Some(builder.append_block_param(translated, machine_type(function.type_of(parameter))));
        }
        data.instructions.iter().for_each(|instruction| instruction.op.for_each_operand(|value| uses[value] += 1));
        data.terminator.for_each_operand(|value| uses[value] += 1);
    }
    let slot = |size: u32| StackSlotData::new(StackSlotKind::ExplicitSlot, size, 3);
    let slots = function.slots.values().map(|data| builder.create_sized_stack_slot(slot(data.size))).collect();
    let budget = builder.declare_var(types::I64);
    let (callees, native_signatures) = Default::default();
    let mut translator = Translator {
        builder,
        module,
        compiled,
        function,
        slots,
        context,
        symbols,
        budget,
        blocks,
        values,
        uses,
        callees,
        native_signatures,
    };
    order.into_iter().for_each(|block| translator.block(block));
    translator.builder.seal_all_blocks();
    translator.builder.finalize(translator.module.target_config());
}

impl Translator<'_> {
    fn block(&mut self, block: Block) {
        self.builder.switch_to_block(self.target(block));
        if block == Function::ENTRY {
            self.load_budget();
        }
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
        self.blocks[block].expect("an edge leads to a reachable block")
    }

    /// Constants are made where they are used; Cranelift merges and hoists them as it sees fit.
    pub fn value(&mut self, value: Value) -> clif::Value {
        let ty = self.function.type_of(value);
        match self.function.values[value].constant {
            None => self.values[value].expect("a definition dominates its uses"),
            Some(Constant::Bits(bits)) => self.bits(ty, bits),
            Some(Constant::Slot(slot, offset)) => {
                self.builder.ins().stack_addr(POINTER, self.slots[slot], offset as i32)
            }
            Some(Constant::Global(global, offset)) => {
                self.builder.ins().iadd_imm_s(self.context, i64::from(self.compiled.layout.offset(global) + offset))
            }
        }
    }

    fn bits(&mut self, ty: Type, bits: u64) -> clif::Value {
        match ty {
            Type::F32 => self.builder.ins().f32const(f32::from_bits(bits as u32)),
            Type::F64 => self.builder.ins().f64const(f64::from_bits(bits)),
            _ => self.builder.ins().iconst(machine_type(ty), bits as i64),
        }
    }

    fn arguments(&mut self, edge: &Edge) -> SmallVec<[BlockArg; 4]> {
        edge.arguments.iter().map(|&argument| self.value(argument).into()).collect()
    }

    fn header(&mut self, ty: types::Type, field: usize) -> clif::Value {
        self.builder.ins().load(ty, MemFlagsData::trusted(), self.context, field as i32)
    }

    fn set_header(&mut self, field: usize, value: clif::Value) {
        self.builder.ins().store(MemFlagsData::trusted(), value, self.context, field as i32);
    }

    fn load_budget(&mut self) {
        let budget = self.header(types::I64, Header::BUDGET);
        self.builder.def_var(self.budget, budget);
    }

    fn store_budget(&mut self) {
        let budget = self.builder.use_var(self.budget);
        self.set_header(Header::BUDGET, budget);
    }

    fn charge(&mut self, statements: u32) {
        let budget = self.builder.use_var(self.budget);
        let budget = self.builder.ins().iadd_imm_s(budget, -i64::from(statements));
        self.builder.def_var(self.budget, budget);
    }

    /// Library code has no site, and keeps that of its caller.
    fn set_site(&mut self, site: Value) {
        if self.function.integer_of(site) != Some(0) {
            let site = self.value(site);
            self.set_header(Header::SITE, site);
        }
    }

    fn instruction(&mut self, instruction: &Instruction) {
        let mut results = Values::new();
        match instruction.op {
            Op::Call(callee, ref arguments) => {
                let arguments: Values =
                    [self.context].into_iter().chain(arguments.iter().map(|&a| self.value(a))).collect();
                results = match callee {
                    Callee::Function(callee) => self.call(self.symbols.function(callee), &arguments),
                    Callee::Native(native) => self.call_native(native, &arguments),
                };
            }
            Op::Statement(_) => self.charge(1),
            Op::Charge(statements) => self.charge(statements),
            Op::SetSite(site) => self.set_site(site),
            Op::Poll(site) => {
                let next = self.builder.create_block();
                results.push(self.builder.append_block_param(next, types::I8));
                let no = self.bits(Type::Bool, 0);
                let failed = self.poll(site, next, &[no.into()]);
                self.builder.ins().jump(next, &[failed.into()]);
                self.builder.switch_to_block(next);
            }
            Op::Suspend => {
                let signature =
                    self.builder.import_signature(signature(self.module.isa().default_call_conv(), [], [Type::Bool]));
                self.store_budget();
                let suspend = self.header(POINTER, Header::SUSPEND);
                let call = self.builder.ins().call_indirect(signature, suspend, &[self.context]);
                results.extend_from_slice(self.builder.inst_results(call));
                self.load_budget();
            }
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

    /// Goes to `next` while there is budget. Otherwise yields, and stays in that cold block with the `failed` flag.
    fn poll(&mut self, site: Value, next: clif::Block, arguments: &[BlockArg]) -> clif::Value {
        let spent = self.builder.create_block();
        self.builder.set_cold_block(spent);
        let budget = self.builder.use_var(self.budget);
        let is_left = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThan, budget, 0);
        self.builder.ins().brif(is_left, next, arguments, spent, &[]);
        self.builder.switch_to_block(spent);
        self.builder.seal_block(spent);
        self.set_site(site);
        self.call(self.symbols.poll, &[self.context]);
        self.header(types::I8, Header::FAILED)
    }

    fn call(&mut self, callee: FuncId, arguments: &[clif::Value]) -> Values {
        let callee =
            *self.callees.entry(callee).or_insert_with(|| self.module.declare_func_in_func(callee, self.builder.func));
        self.store_budget();
        let call = self.builder.ins().call(callee, arguments);
        self.load_budget();
        self.builder.inst_results(call).into()
    }

    fn call_native(&mut self, native: NativeId, arguments: &[clif::Value]) -> Values {
        let declared = self.compiled.program.natives[native].signature;
        let signature = *self.native_signatures[native].get_or_insert_with(|| {
            let parameters = declared.parameters.iter().map(|parameter| parameter.ty);
            self.builder.import_signature(signature(self.module.isa().default_call_conv(), parameters, declared.result))
        });
        if !declared.pure {
            self.store_budget();
        }
        let address = self.header(POINTER, Header::native(native.as_u32() as usize));
        let call = self.builder.ins().call_indirect(signature, address, arguments);
        let mut results: Values = self.builder.inst_results(call).into();
        if declared.fallible {
            results.push(self.header(types::I8, Header::FAILED));
        }
        if !declared.pure {
            self.load_budget();
        }
        results
    }

    fn branch(&mut self, condition: clif::Value, then: &Edge, otherwise: &Edge) {
        let (then_arguments, other_arguments) = (self.arguments(then), self.arguments(otherwise));
        let (then, otherwise) = (self.target(then.to), self.target(otherwise.to));
        self.builder.ins().brif(condition, then, &then_arguments, otherwise, &other_arguments);
    }

    fn jump(&mut self, edge: &Edge) {
        let (to, arguments) = (self.target(edge.to), self.arguments(edge));
        self.builder.ins().jump(to, &arguments);
    }

    fn terminator(&mut self, terminator: &Terminator) {
        match terminator {
            Terminator::Jump(edge) => self.jump(edge),
            Terminator::Branch { condition, then, otherwise } => {
                let condition = self.value(*condition);
                self.branch(condition, then, otherwise);
            }
            Terminator::Switch { value, cases, .. } => {
                // Cranelift's switch passes no arguments, so each edge gets a block of its own.
                let landings: Vec<_> = terminator.edges().map(|edge| (self.builder.create_block(), edge)).collect();
                let mut switch = Switch::new();
                cases
                    .iter()
                    .zip(&landings)
                    .for_each(|((key, _), (block, _))| switch.set_entry((*key as u32).into(), *block));
                let value = self.value(*value);
                switch.emit(&mut self.builder, value, landings[cases.len()].0);
                for (block, edge) in landings {
                    self.builder.switch_to_block(block);
                    self.jump(edge);
                }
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

    fn leave(&mut self, result: Option<clif::Value>, failed: bool) {
        self.store_budget();
        let failed = self.function.fallible.then(|| self.bits(Type::Bool, failed.into()));
        self.builder.ins().return_(&result.into_iter().chain(failed).collect::<Values>());
    }
}
