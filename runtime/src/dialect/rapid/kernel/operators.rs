//! Operators that compiled code leaves to the runtime, and the errors of the checks that it makes.

use super::quoted;
use crate::controller::{Controller, Fault};
use crate::data::{DataTypeId, DataTypes, Shape};
use crate::dialect::rapid::error::*;
use crate::dialect::rapid::types::{Signal, Str, too_long};
use crate::native::{Address, Native, Ref};

pub const NATIVES: &[Native] = crate::natives![
    append_string,
    is_same_string,
    is_same_data,
    check_rotations,
    signal_as_num,
    require_argument_name,
    division_by_zero,
    bad_divisor,
    bad_num_integer,
    bad_dnum_integer,
    bad_index,
    bad_dimension,
    dimensions_differ,
    parameter_absent,
    alternatives_clash,
    wrong_access,
    missing_return,
    placeholder_reached,
    unknown_name_reached,
    stack_overflow,
    not_simulated,
];

type Failure = Result<(), Fault>;

fn append_string(string: Ref<Str>, tail: Ref<Str>) -> Result<(), Fault> {
    if string.push(tail) { Ok(()) } else { Err(too_long(string.length() + tail.length())) }
}

fn is_same_string(a: Ref<Str>, b: Ref<Str>) -> bool {
    a.get() == b.get()
}

/// Compares so many values in a row.
fn is_same_data(controller: &mut Controller, a: Address, b: Address, ty: DataTypeId, count: i64) -> bool {
    fn compare(types: &DataTypes, a: Address, b: Address, ty: DataTypeId) -> bool {
        match &types[ty].shape {
            Shape::F32 => a.get::<f32>() == b.get::<f32>(),
            Shape::F64 => a.get::<f64>() == b.get::<f64>(),
            Shape::Text => a.get::<Str>() == b.get::<Str>(),
            Shape::Record(fields) => fields
                .iter()
                .all(|it| compare(types, a.offset(it.offset as usize), b.offset(it.offset as usize), it.ty)),
            _ => a.get::<u8>() == b.get::<u8>(),
        }
    }
    let types = &controller.image.types;
    (0..count as usize)
        .map(|index| index * types[ty].size as usize)
        .all(|at| compare(types, a.offset(at), b.offset(at), ty))
}

/// Whether a quaternion is near enough to the length of 1 to stand for a rotation.
pub fn is_rotation(quaternion: &[f32]) -> bool {
    (quaternion.iter().map(|component| component * component).sum::<f32>().sqrt() - 1.0).abs() <= 0.1
}

fn check_rotations(a: Ref<[f32; 4]>, b: Ref<[f32; 4]>) -> Result<(), Fault> {
    match [a.get(), b.get()].into_iter().find(|quaternion| !is_rotation(quaternion)) {
        Some(wrong) => Err(ERR_ILLQUAT
            .fault(format!("{wrong:?} is no orientation"))
            .help("the squares of q1 to q4 must add up to 1")),
        None => Ok(()),
    }
}

fn signal_as_num(controller: &mut Controller, signal: Ref<Signal>) -> Result<f32, Fault> {
    Ok(controller.read_signal(signal.get().id()?) as f32)
}

fn require_argument_name(name: Ref<Str>, error: Option<Ref<f32>>) -> Result<(), Fault> {
    let is_named = !name.get().is_empty();
    match error {
        Some(error) => error.set(if is_named { 0.0 } else { ERR_ARGNAME.number as f32 }),
        None if is_named => {}
        None => return Err(ERR_ARGNAME.fault("the argument is an expression or is absent, and has no name")),
    }
    Ok(())
}

fn division_by_zero() -> Failure {
    Err(ERR_DIVZERO.fault("division by zero"))
}

fn bad_divisor(divisor: i64) -> Failure {
    if divisor == 0 {
        division_by_zero()
    } else {
        Err(ERR_NEGARG.fault(format!("MOD needs a positive divisor, not {divisor}")))
    }
}

fn bad_num_integer(number: f32) -> Failure {
    Err(match number.fract() == 0.0 {
        true => ERR_MAXINTVAL
            .fault(format!("{number} is beyond the integers of a num, which end at 8388608"))
            .help("use a dnum"),
        false => ERR_NOTINTVAL.fault(format!("{number} is not a whole number")).help("use Round or Trunc"),
    })
}

fn bad_dnum_integer(number: f64) -> Failure {
    Err(match number.fract() == 0.0 {
        true => {
            ERR_MAXINTVAL.fault(format!("{number:e} is beyond the integers of a dnum, which end at 4503599627370496"))
        }
        false => ERR_NOTINTVAL.fault(format!("{number} is not a whole number")).help("use RoundDnum or TruncDnum"),
    })
}

fn bad_index(index: f32, length: i32) -> Failure {
    if index.fract() != 0.0 {
        return Err(ERR_NOTINTVAL.fault(format!("the index {index} is not a whole number")).help("use Round or Trunc"));
    }
    Err(ERR_OUTOFBND.fault(format!("the index is {index}, and must be from 1 to {length}")))
}

fn bad_dimension(number: f32, first_length: i32) -> Failure {
    Err(match first_length {
        0 => ERR_NOTARR.fault("the data is not an array"),
        _ => ERR_ILLDIM.fault(format!("the array has no dimension {number}")),
    })
}

fn dimensions_differ(first: i32, second: i32) -> Failure {
    Err(ERR_NOTEQDIM.fault(format!("one array has {first} elements where the other has {second}")))
}

fn parameter_absent(name: Ref<Str>) -> Failure {
    let fault = ERR_NOTPRES.fault(format!("the optional parameter {} is not present", quoted(name)));
    Err(fault.help("test it with Present first, or pass it on with `?`"))
}

fn alternatives_clash() -> Failure {
    Err(ERR_ARGDUPCND.fault("two conditional arguments are present that exclude each other"))
}

fn wrong_access(name: Ref<Str>, is_persistent: bool) -> Failure {
    Err(match is_persistent {
        true => ERR_ARGNOTVAR.fault(format!("{} stands for a persistent, and a variable is needed", quoted(name))),
        false => ERR_ARGNOTPER.fault(format!("{} stands for a variable, and a persistent is needed", quoted(name))),
    })
}

fn missing_return(name: Ref<Str>) -> Failure {
    Err(ERR_FNCNORET.fault(format!("the function {} ends without RETURN", quoted(name))))
}

fn placeholder_reached() -> Failure {
    Err(ERR_EXECPHR.fault("a placeholder cannot be executed").help("replace it with what it stands for"))
}

fn unknown_name_reached(name: Ref<Str>, number: i32) -> Failure {
    let code = ErrorCode::from_number(number).unwrap_or(ERR_REFUNKDAT);
    let fault = code.fault(format!("{} is unknown, or is made of something that is", quoted(name)));
    Err(fault.help("declare it in a module of your own, to stand in for what the controller has"))
}

fn stack_overflow() -> Failure {
    Err(Fault::new(0, "stack overflow", "the execution stack is full").help("see that the recursion ends").fatal())
}

fn not_simulated(name: Ref<Str>, needs: Ref<Str>) -> Failure {
    let message = format!("{} needs {}, which taktc does not simulate", quoted(name), quoted(needs).trim_matches('`'));
    Err(Fault::new(0, "not simulated", message)
        .help("declare a routine of that name yourself, to stand in for it")
        .fatal())
}
