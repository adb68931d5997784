//! The IR as text, for `--emit ir`.

use std::fmt::{self, Display, Formatter};

use super::cfg::reverse_postorder;
use super::{Callee, Constant, Edge, Function, Instruction, Op, Program, Terminator, Type, Value};

/// How many bytes of a global are shown.
const SHOWN_BYTES: usize = 32;

fn lowercase(name: impl fmt::Debug) -> String {
    format!("{name:?}").to_lowercase()
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let names: rustc_hash::FxHashMap<_, _> =
            self.names.iter().rev().map(|name| (name.global, &name.name)).collect();
        for (id, global) in &self.globals {
            write!(f, "{} {id}: {} bytes", if global.constant { "constant" } else { "global" }, global.size)?;
            let used = global.initial.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
            if used > 0 {
                let shown = global.initial[..used.min(SHOWN_BYTES)].escape_ascii();
                write!(f, " = \"{shown}\"{}", if used > SHOWN_BYTES { "..." } else { "" })?;
            }
            match names.get(&id) {
                Some(name) => writeln!(f, "  ; {name}")?,
                None => writeln!(f)?,
            }
        }
        for task in &self.image.tasks {
            writeln!(f, "task {:?} starts in {}", task.name, self.entries[task.entry.index()])?;
        }
        for (id, function) in &self.functions {
            write!(f, "\nfunction {id} ")?;
            Printer { program: self, function }.function(f)?;
        }
        Ok(())
    }
}

struct Printer<'a> {
    program: &'a Program,
    function: &'a Function,
}

impl Printer<'_> {
    fn function(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let result = self.function.result.map(|ty| format!(" -> {}", lowercase(ty))).unwrap_or_default();
        writeln!(f, "{:?}{result}{} {{", self.function.name, if self.function.fallible { " fallible" } else { "" })?;
        for (id, slot) in &self.function.slots {
            writeln!(f, "    {id}: {} bytes", slot.size)?;
        }
        let mut order = reverse_postorder(self.function);
        order.sort_by_key(|&block| self.function.blocks[block].cold);
        for id in order {
            let block = &self.function.blocks[id];
            let parameters = self.definitions(block.parameters.iter().copied());
            let parameters = if parameters.is_empty() { parameters } else { format!("({parameters})") };
            writeln!(f, "{id}{parameters}{}:", if block.cold { " cold" } else { "" })?;
            for instruction in &block.instructions {
                writeln!(f, "    {}", self.instruction(instruction))?;
            }
            writeln!(f, "    {}", self.terminator(&block.terminator))?;
        }
        writeln!(f, "}}")
    }

    fn definitions(&self, values: impl Iterator<Item = Value>) -> String {
        values
            .map(|value| format!("{value}: {}", lowercase(self.function.type_of(value))))
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn value(&self, value: Value) -> String {
        match (self.function.values[value].constant, self.function.type_of(value)) {
            (None, _) => value.to_string(),
            (Some(Constant::Global(global, 0)), _) => format!("&{global}"),
            (Some(Constant::Global(global, offset)), _) => format!("&{global}+{offset}"),
            (Some(Constant::Slot(slot, 0)), _) => format!("&{slot}"),
            (Some(Constant::Slot(slot, offset)), _) => format!("&{slot}+{offset}"),
            (Some(Constant::Bits(bits)), Type::Bool) => (bits != 0).to_string(),
            (Some(Constant::Bits(bits)), Type::F32) => format!("{:?}f32", f32::from_bits(bits as u32)),
            (Some(Constant::Bits(bits)), Type::F64) => format!("{:?}", f64::from_bits(bits)),
            (Some(Constant::Bits(_)), _) => self.function.integer_of(value).unwrap_or_default().to_string(),
        }
    }

    fn values(&self, values: &[Value]) -> String {
        values.iter().map(|&value| self.value(value)).collect::<Vec<_>>().join(", ")
    }

    fn instruction(&self, instruction: &Instruction) -> String {
        let (name, suffix) = match instruction.op {
            Op::Unary(op, _) => (lowercase(op), String::new()),
            Op::Binary(op, ..) => (lowercase(op), String::new()),
            Op::Compare(comparison, ..) => (lowercase(comparison), String::new()),
            Op::Convert(_) => ("convert".into(), String::new()),
            Op::Bitcast(_) => ("bitcast".into(), String::new()),
            Op::Select { .. } => ("select".into(), String::new()),
            Op::Element { stride, .. } => ("element".into(), format!(" * {stride}")),
            Op::Load { offset, .. } => (format!("load+{offset}"), String::new()),
            Op::Store { offset, .. } => (format!("store+{offset}"), String::new()),
            Op::Copy { .. } => ("copy".into(), String::new()),
            Op::Zero { .. } => ("zero".into(), String::new()),
            Op::Call(Callee::Function(callee), _) => {
                (format!("call {callee}"), format!("  ; {}", self.program.functions[callee].name))
            }
            Op::Call(Callee::Native(native), _) => {
                (format!("native {}", self.program.natives[native].name), String::new())
            }
            Op::Statement(_) => ("statement".into(), String::new()),
            Op::Charge(statements) => (format!("charge {statements}"), String::new()),
            Op::SetSite(_) => ("set_site".into(), String::new()),
            Op::Poll(_) => ("poll".into(), String::new()),
            Op::Exact(_) => ("exact".into(), String::new()),
            Op::Whole(_) => ("whole".into(), String::new()),
            Op::Spend(_) => ("spend".into(), String::new()),
            Op::Budget => ("budget".into(), String::new()),
            Op::Affords(statements) => (format!("affords {statements}"), String::new()),
            Op::Suspend => ("suspend".into(), String::new()),
            Op::StackExhausted => ("stack_exhausted".into(), String::new()),
        };
        let mut operands = Vec::new();
        instruction.op.for_each_operand(|operand| operands.push(operand));
        let results = self.definitions(instruction.results());
        let assignment = if results.is_empty() { results } else { format!("{results} = ") };
        format!("{assignment}{}{suffix}", format!("{name} {}", self.values(&operands)).trim_end())
    }

    fn edge(&self, edge: &Edge) -> String {
        if edge.arguments.is_empty() {
            edge.to.to_string()
        } else {
            format!("{}({})", edge.to, self.values(&edge.arguments))
        }
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        match terminator {
            Terminator::Jump(edge) => format!("jump {}", self.edge(edge)),
            Terminator::Branch { condition, then, otherwise } => {
                format!("branch {}, {}, {}", self.value(*condition), self.edge(then), self.edge(otherwise))
            }
            Terminator::Switch { value, cases, default } => {
                let cases: Vec<String> =
                    cases.iter().map(|(key, edge)| format!("{key}: {}", self.edge(edge))).collect();
                format!("switch {} [{}], {}", self.value(*value), cases.join(", "), self.edge(default))
            }
            Terminator::Return(Some(value)) => format!("return {}", self.value(*value)),
            Terminator::Return(None) => "return".into(),
            Terminator::Fail => "fail".into(),
            Terminator::Unreachable => "unreachable".into(),
        }
    }
}
