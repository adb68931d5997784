//! Routines of the library that have no body: those bound to natives, and those that the compiler knows.

use std::mem::offset_of;

use taktc_runtime::controller::Waited;
use taktc_runtime::dialect::rapid::types::Any;

use super::routine::Lowering;
use crate::dialect::rapid::model::{Argument, Binding, Call, ExpressionKind, Intrinsic, Routine};
use crate::dialect::rapid::syntax::literal::unquote;
use crate::dialect::rapid::types::{Kind, TypeId};
use crate::ir::{BinaryOp, Comparison, NativeId, Type, UnaryOp, Value};

/// Whether the IR has an instruction in the place of this native.
pub fn is_inline(native: &str) -> bool {
    matches!(native, "absolute" | "square_root" | "truncate" | "widen" | "narrow" | "str_len")
}

impl Lowering<'_, '_> {
    pub(super) fn call_bound(&mut self, routine: &Routine, binding: Binding, arguments: &[Value]) -> Option<Value> {
        let (sources, result) = (self.unit.sources, routine.result.map(|ty| self.unit.ir_type(ty)));
        let value = match binding {
            Binding::Ignored => return None,
            Binding::Declared(needs) => {
                let words =
                    [self.spelling(routine.name), self.string(&unquote(sources.text(needs)).unwrap_or_default())];
                self.b.raise("not_simulated", &words);
                return result.map(|ty| self.b.number(ty, 0.0));
            }
            Binding::Native(name) => match sources.text(name) {
                "absolute" => self.b.unary(UnaryOp::Abs, arguments[0]),
                "square_root" => self.b.unary(UnaryOp::Sqrt, arguments[0]),
                "truncate" => self.b.unary(UnaryOp::Trunc, arguments[0]),
                "widen" | "narrow" => arguments[0],
                "str_len" => self.b.load(Type::I32, arguments[0], 0),
                "fail_with" => {
                    let failing = self.b.cold_block(&[]);
                    self.b.fall_into(failing);
                    let (native, arguments) = self.adapt("fail_with", arguments);
                    self.b.call_native(native, &arguments);
                    self.b.unreachable();
                    return None;
                }
                name => {
                    let (native, arguments) = self.adapt(name, arguments);
                    self.b.call_native(native, &arguments)?
                }
            },
            Binding::Waiting(name) => {
                let (native, arguments) = self.adapt(sources.text(name), arguments);
                let mut outcome = None;
                self.b.wait_until(|b| {
                    let answer = b.call_native(native, &arguments).expect("the checker has seen that it has a result");
                    b.convert(*outcome.insert(answer), Type::Bool)
                });
                let outcome = self.b.convert(outcome?, Type::I32);
                self.b.compare_with(Comparison::Ne, outcome, (Waited::TimedOut as i32).into())
            }
        };
        Some(self.b.convert(value, result?))
    }

    /// Converts numbers to the types that the native takes.
    fn adapt(&mut self, name: &str, arguments: &[Value]) -> (NativeId, Vec<Value>) {
        let native = self.b.program.native(name).expect("the checker has found it");
        let parameters = self.b.program.natives[native].signature.parameters;
        let adapt = |(&argument, parameter): (&Value, &taktc_runtime::native::Parameter)| {
            let given = self.b.type_of(argument);
            let converted = self.b.convert(argument, parameter.ty);
            if given.is_float() && parameter.ty.is_integer() {
                let back = self.b.convert(converted, given);
                let is_exact = self.b.compare(Comparison::Eq, back, argument);
                self.b.check(
                    is_exact,
                    if given == Type::F64 { "bad_dnum_integer" } else { "bad_num_integer" },
                    &[argument],
                );
            }
            converted
        };
        (native, arguments.iter().zip(parameters).map(adapt).collect())
    }

    /// Chapter 11.
    pub(super) fn intrinsic(&mut self, intrinsic: Intrinsic, call: &Call) -> Option<Value> {
        let Some(subject) = call.arguments.first() else {
            self.b.wait();
            return None;
        };
        Some(match intrinsic {
            Intrinsic::Dim => self.dim(subject, &call.arguments[1]),
            Intrinsic::ArgName => {
                let name = self.name_of(Some(subject));
                if !self.in_library() {
                    let error =
                        call.arguments.get(1).map(|error| self.address(&error.value)).unwrap_or_else(|| self.b.null());
                    self.b.native("require_argument_name", &[name, error]);
                }
                name
            }
            _ => {
                self.evaluate(subject);
                let is_persistent = self.is_persistent(&subject.value);
                if intrinsic == Intrinsic::IsPers { is_persistent } else { self.b.not(is_persistent) }
            }
        })
    }

    fn dim(&mut self, array: &Argument, number: &Argument) -> Value {
        let address = self.address(&array.value);
        let dimensions = match self.model.types[array.value.ty].kind {
            Kind::Any => (0..3)
                .map(|index| self.b.load(Type::I32, address, offset_of!(Any, dimensions) as u32 + 4 * index))
                .collect(),
            _ => self.dimensions(&array.value),
        };
        let is_any = matches!(self.model.types[array.value.ty].kind, Kind::Any);
        if let ExpressionKind::Scalar(known) = number.value.kind
            && let Some(&length) =
                dimensions.iter().zip(1..).find(|&(_, index)| f64::from(index) == known).map(|it| it.0)
            && !is_any
            && self.columns.is_empty()
        {
            return self.b.convert(length, Type::F32);
        }
        let (number, zero) = (self.value(&number.value), self.b.i32(0));
        let whole = self.integer(number, TypeId::NUM);
        let index = self.b.binary_with(BinaryOp::Sub, whole, 1.0);
        let length = dimensions.iter().zip(0..).fold(zero, |others, (&length, candidate)| {
            let is_meant = self.b.compare_with(Comparison::Eq, index, f64::from(candidate));
            self.b.select(is_meant, length, others)
        });
        let exists = self.b.compare(Comparison::Ne, length, zero);
        self.b.check(exists, "bad_dimension", &[number, dimensions.first().copied().unwrap_or(zero)]);
        self.b.convert(length, Type::F32)
    }
}
