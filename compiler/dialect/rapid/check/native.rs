//! Compares a library routine with the native that it is bound to; see stdlib/rapid/README.md.

use taktc_runtime::dialect::Dialect;
use taktc_runtime::dialect::rapid::types::Any;
use taktc_runtime::native::{self, Type};

use super::Checker;
use crate::dialect::rapid::codes;
use crate::dialect::rapid::lower;
use crate::dialect::rapid::model::{Binding, Intrinsic, Mode, Routine, RoutineId};
use crate::dialect::rapid::types::{Kind, TypeId};

/// What a native's parameter or result may be.
#[derive(Debug)]
enum Shape {
    OneOf(&'static [Type]),
    Pointer { size: u32, optional: bool },
}

impl Shape {
    fn admits(&self, parameter: &native::Parameter) -> bool {
        match (self, parameter.pointee_size) {
            (Self::OneOf(types), _) => types.contains(&parameter.ty),
            (Self::Pointer { size, optional }, Some(found)) => found == *size && (parameter.optional || !optional),
            (Self::Pointer { .. }, None) => parameter.ty == Type::Ptr,
        }
    }
}

impl Checker<'_> {
    pub(super) fn bind(&mut self, id: RoutineId, binding: Binding) {
        let routine = &self.model.routines[id];
        let problem = match binding {
            Binding::Native(native) if self.text(native) == "compiler" => {
                self.model.routines[id].intrinsic = Some(match self.text(routine.name) {
                    "Present" => Intrinsic::Present,
                    "Dim" => Intrinsic::Dim,
                    "IsPers" => Intrinsic::IsPers,
                    "IsVar" => Intrinsic::IsVar,
                    "ArgName" => Intrinsic::ArgName,
                    _ => Intrinsic::Suspend,
                });
                return;
            }
            Binding::Native(native) if lower::is_inline(self.text(native)) => return,
            Binding::Native(native) => self.compare(routine, self.text(native), false),
            Binding::Waiting(native) => self.compare(routine, self.text(native), true),
            Binding::Ignored => routine.result.map(|_| "a function cannot be without effect".into()),
            Binding::Declared(_) => None,
        };
        if let Some(problem) = problem {
            self.error(codes::DECLARATION, self.model.routines[id].name, problem, "see stdlib/rapid/README.md");
        }
    }

    fn scalar_types(&self, ty: TypeId) -> Option<&'static [Type]> {
        match self.model.types[ty].kind {
            Kind::Num => Some(&[Type::F32, Type::F64, Type::I32]),
            Kind::Dnum => Some(&[Type::F64, Type::I64]),
            Kind::Bool | Kind::Switch => Some(&[Type::Bool]),
            _ => None,
        }
    }

    /// What is wrong, if anything.
    fn compare(&self, routine: &Routine, name: &str, waits: bool) -> Option<String> {
        let Some(native) = Dialect::Rapid.native(name) else { return Some(format!("there is no native `{name}`")) };
        let types = &self.model.types;
        let mut shapes = Vec::new();
        for parameter in &routine.parameters {
            let (element, dimensions) = types.shape(parameter.ty);
            let is_by_value = parameter.mode == Mode::In && !parameter.may_be_absent;
            shapes.push(match (self.scalar_types(parameter.ty), &types[element].kind) {
                (_, Kind::Invalid) => return None,
                (Some(scalar), kind) if is_by_value || matches!(kind, Kind::Switch) => Shape::OneOf(scalar),
                (_, Kind::Any) => Shape::Pointer { size: size_of::<Any>() as u32, optional: parameter.may_be_absent },
                _ => Shape::Pointer { size: types[element].size, optional: parameter.may_be_absent },
            });
            shapes.extend(dimensions.iter().map(|_| Shape::OneOf(&[Type::I32])));
        }
        let results = match routine.result.map(|ty| (ty, self.scalar_types(ty))) {
            _ if waits => &[Type::Bool, Type::I32][..],
            Some((_, Some(scalar))) => scalar,
            Some((ty, None)) => {
                shapes.push(Shape::Pointer { size: types[ty].size, optional: false });
                &[]
            }
            None => &[],
        };
        let (given, result) = (native.signature.parameters, native.signature.result);
        if given.len() != shapes.len() {
            return Some(format!("`{name}` has {} parameters, and needs {}", given.len(), shapes.len()));
        } else if !result.map_or(results.is_empty(), |result| results.contains(&result)) {
            return Some(format!("`{name}` returns {result:?}, and must return one of {results:?}"));
        }
        let (index, shape) = shapes.iter().enumerate().find(|(index, shape)| !shape.admits(&given[*index]))?;
        Some(format!("parameter {} of `{name}` is {:?}, and must be {shape:?}", index + 1, given[index]))
    }
}
