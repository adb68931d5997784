//! Calls, and the budget that goes along with them.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, MemFlagsData, types};
use cranelift_module::FuncId;
use taktc_runtime::memory::Header;

use super::translate::{Translator, Values};
use super::{POINTER, function_signature, poll_signature, signature};
use crate::ir::{FunctionId, NativeId, Type, Value};

impl Translator<'_> {
    pub(super) fn header(&mut self, ty: types::Type, field: usize) -> clif::Value {
        self.builder.ins().load(ty, MemFlagsData::trusted(), self.context, field as i32)
    }

    fn set_header(&mut self, field: usize, value: clif::Value) {
        self.builder.ins().store(MemFlagsData::trusted(), value, self.context, field as i32);
    }

    /// The runtime finds the budget in the header, and leaves a new one there.
    fn lend_budget<R>(&mut self, call: impl FnOnce(&mut Self) -> R) -> R {
        let budget = self.builder.use_var(self.budget);
        self.set_header(Header::BUDGET, budget);
        let result = call(self);
        let budget = self.header(types::I64, Header::BUDGET);
        self.builder.def_var(self.budget, budget);
        result
    }

    pub(super) fn charge(&mut self, statements: u32) {
        let budget = self.builder.use_var(self.budget);
        let budget = self.builder.ins().iadd_imm_s(budget, -i64::from(statements));
        self.builder.def_var(self.budget, budget);
    }

    pub(super) fn spend(&mut self, statements: Value) {
        let (budget, statements) = (self.builder.use_var(self.budget), self.value(statements));
        let budget = self.builder.ins().isub(budget, statements);
        self.builder.def_var(self.budget, budget);
    }

    pub(super) fn affords(&mut self, statements: u32) -> clif::Value {
        let budget = self.builder.use_var(self.budget);
        self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThan, budget, i64::from(statements))
    }

    /// Library code has no site, and keeps that of its caller.
    pub(super) fn set_site(&mut self, site: Value) {
        if self.function.integer_of(site) != Some(0) {
            let site = self.value(site);
            self.set_header(Header::SITE, site);
        }
    }

    /// Goes to `next` while there is budget. Otherwise yields, and stays in that cold block with the `failed` flag.
    pub(super) fn poll(&mut self, site: Value, next: clif::Block, arguments: &[BlockArg]) -> clif::Value {
        let (spent, is_left) = (self.builder.create_block(), self.affords(0));
        self.builder.set_cold_block(spent);
        self.builder.ins().brif(is_left, next, arguments, spent, &[]);
        self.builder.switch_to_block(spent);
        self.builder.seal_block(spent);
        self.set_site(site);
        let poll = self.import(self.batch.symbols.poll, poll_signature);
        self.lend_budget(|this| this.builder.ins().call(poll, &[this.context]));
        self.header(types::I8, Header::FAILED)
    }

    pub(super) fn suspend(&mut self) -> Values {
        let signature = self.builder.import_signature(signature(self.batch.isa.default_call_conv(), [], [Type::Bool]));
        let suspend = self.header(POINTER, Header::SUSPEND);
        let call = self.lend_budget(|this| this.builder.ins().call_indirect(signature, suspend, &[this.context]));
        self.builder.inst_results(call).into()
    }

    /// What a module's `declare_func_in_func` does; no module is at hand on this thread.
    fn import(&mut self, callee: FuncId, signature: impl FnOnce() -> clif::Signature) -> clif::FuncRef {
        *self.callees.entry(callee).or_insert_with(|| {
            let name =
                self.builder.func.declare_imported_user_function(clif::UserExternalName::new(0, callee.as_u32()));
            let (name, signature) = (clif::ExternalName::user(name), self.builder.import_signature(signature()));
            self.builder.import_function(clif::ExtFuncData { name, signature, colocated: true, patchable: false })
        })
    }

    pub(super) fn call(&mut self, callee: FunctionId, arguments: &[Value]) -> Values {
        let batch = self.batch;
        let callee = self
            .import(batch.symbols.function(callee), || function_signature(&batch.compiled.program.functions[callee]));
        let first = [self.context, self.builder.use_var(self.budget)];
        let arguments: Values =
            first.into_iter().chain(arguments.iter().map(|&argument| self.value(argument))).collect();
        let call = self.builder.ins().call(callee, &arguments);
        let mut results: Values = self.builder.inst_results(call).into();
        self.builder.def_var(self.budget, results.remove(0));
        results
    }

    pub(super) fn call_native(&mut self, native: NativeId, arguments: &[Value]) -> Values {
        let declared = self.batch.compiled.program.natives[native].signature;
        let signature = *self.native_signatures[native].get_or_insert_with(|| {
            let parameters = declared.parameters.iter().map(|parameter| parameter.ty);
            self.builder.import_signature(signature(self.batch.isa.default_call_conv(), parameters, declared.result))
        });
        let arguments: Values =
            [self.context].into_iter().chain(arguments.iter().map(|&argument| self.value(argument))).collect();
        let address = self.header(POINTER, Header::native(native.as_u32() as usize));
        let call = |this: &mut Self| this.builder.ins().call_indirect(signature, address, &arguments);
        let call = if declared.pure { call(self) } else { self.lend_budget(call) };
        let mut results: Values = self.builder.inst_results(call).into();
        results.extend(declared.fallible.then(|| self.header(types::I8, Header::FAILED)));
        results
    }

    pub(super) fn leave(&mut self, result: Option<clif::Value>, failed: bool) {
        let budget = self.builder.use_var(self.budget);
        let failed = self.function.fallible.then(|| self.bits(Type::Bool, failed.into()));
        self.builder.ins().return_(&[budget].into_iter().chain(result).chain(failed).collect::<Values>());
    }
}
