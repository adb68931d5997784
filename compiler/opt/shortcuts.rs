//! Calls a native's shortcut in its place, wherever that may run very often. See [`crate::ir::Shortcuts`].

use cranelift_entity::SecondaryMap;

use super::analysis::calls::CallGraph;
use crate::ir::{Builder, Callee, FunctionId, NativeId, Op, Program, Type};

/// Gives whether any was taken.
pub fn take(program: &mut Program, calls: &CallGraph) -> bool {
    let mut built: SecondaryMap<NativeId, Option<FunctionId>> = SecondaryMap::new();
    for &id in &calls.bottom_up {
        for block in calls.busy_blocks(id, &program.functions[id]) {
            for index in 0..program.functions[id].blocks[block].instructions.len() {
                if let Op::Call(Callee::Native(native), ref arguments) =
                    program.functions[id].blocks[block].instructions[index].op
                {
                    let arguments = arguments.clone();
                    built[native] = built[native].or_else(|| build(program, native));
                    if let Some(shortcut) = built[native] {
                        program.functions[id].blocks[block].instructions[index].op =
                            Op::Call(Callee::Function(shortcut), arguments);
                    }
                }
            }
        }
    }
    built.values().any(Option::is_some)
}

fn build(program: &mut Program, id: NativeId) -> Option<FunctionId> {
    let (native, signature) = (program.natives[id].name, program.natives[id].signature);
    let (_, write_body) = program.shortcuts.bodies.iter().find(|(name, _)| *name == native)?;
    let parameters: Vec<Type> = signature.parameters.iter().map(|parameter| parameter.ty).collect();
    let function = program.declare(native, &parameters, signature.result);
    program.functions[function].fallible = signature.fallible;
    let mut builder = Builder::new(program, function);
    let arguments = builder.parameters();
    let result = write_body(&mut builder, native, &arguments);
    let result = result.zip(signature.result).map(|(value, ty)| builder.convert(value, ty));
    builder.return_(result);
    Some(function)
}
