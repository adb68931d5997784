//! The run-time errors of manual 15.1.

use super::values::{Str, string};
use crate::controller::Fault;
use crate::native::{Native, Ref};

pub(super) const NATIVES: &[Native] = crate::natives![division_by_zero, bad_index, stack_overflow, help];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Error(pub i32);

macro_rules! errors {
    ($($name:ident = $code:literal $meaning:literal;)*) => {
        $(pub(super) const $name: Error = Error($code);)*
        const MEANINGS: &[(i32, &str)] = &[$(($code, $meaning)),*];
    };
}

errors! {
    DIVISION_BY_ZERO = 10 "Division by zero";
    NO_RESULT = 11 "The calculation has no result";
    INDEX_TOO_LARGE = 20 "The index is past the end of the array";
    INDEX_NEGATIVE = 21 "The index is negative";
    EMPTY_KEY = 23 "The key of a collection is empty";
    UNKNOWN_KEY = 25 "The collection has no such key";
    TASK_NAME = 29 "The task's name is not valid";
    NO_TASK = 30 "No task has this name";
    TASK_EXISTS = 31 "A task of this name exists";
    TOO_MANY_PERIODS = 32 "Synchronous tasks may have only two different periods";
    TOO_MANY_LINES = 33 "A synchronous task ran more than 3000 lines in one period";
    OUT_OF_MEMORY = 40 "The system is out of memory";
    STACK_OVERFLOW = 41 "The task is out of stack";
    NO_WATCHDOG = 45 "The watchdog is not configured";
    ARGUMENT = 70 "An argument has a value that is not allowed";
    LOCAL_VARIABLE = 71 "This cannot be done to a local variable";
    NOT_LOADED = 80 "The library is not loaded";
    KINEMATICS = 81 "The position is for another kind of arm";
    NO_SUCH_LINE = 90 "The task cannot resume at that line";
    BINDING = 91 "The binding to the user page is not valid";
    VELOCITY = 100 "The descriptor's vel is not valid";
    ACCELERATION = 101 "The descriptor's accel is not valid";
    DECELERATION = 102 "The descriptor's decel is not valid";
    TRANSLATION_SPEED = 103 "The descriptor's tvel is not valid";
    ROTATION_SPEED = 104 "The descriptor's rvel is not valid";
    REACH = 105 "The descriptor's reach is not valid";
    LEAVE = 106 "The descriptor's leave is not valid";
    WRITE_TO_INPUT = 122 "An input cannot be written";
    NOT_LINKED = 123 "The variable is not linked to an input or output";
    INPUT_OUTPUT = 125 "Reading or writing failed";
    EARLIER_MOVE = 150 "An earlier move could not be made";
    MOVE_ID = 156 "The move id is outside -80000 to 80000";
    FLANGE_CHANGED = 160 "The coordinates of flange were changed";
    WORLD_CHANGED = 161 "The coordinates of world were changed";
    POINT_NOT_LINKED = 162 "The point has no reference frame";
    FRAME_NOT_LINKED = 163 "The frame has no reference frame";
    TOOL_NOT_LINKED = 164 "The tool has no reference tool";
    LOST_FATHER = 165 "The reference frame or tool is not valid";
    FILE = 271 "The file cannot be read or written";
    MOTION_VALUE = 514 "A value of the move is not valid";
    JOINT_LIMIT = 520 "The joint position is beyond the limits";
    POINT_BEYOND_LIMITS = 531 "The point is beyond the joint limits";
    OUT_OF_REACH = 532 "The point is out of reach";
    CONFIGURATION = 533 "The point cannot be reached in this configuration";
    ORIENTATION = 534 "This arm cannot take the orientation";
    SINGULARITY = 540 "The path crosses a singularity";
    NO_CIRCLE = 552 "The points do not define a circle";
}

impl Error {
    #[cold]
    pub fn fault(self, message: impl Into<String>) -> Fault {
        Fault::new(self.0, self.0.to_string(), message)
    }
}

fn division_by_zero() -> Result<(), Fault> {
    Err(DIVISION_BY_ZERO.fault("division by zero"))
}

pub(super) fn index_fault(index: i64, length: i64) -> Fault {
    if index == i64::MIN {
        return INDEX_TOO_LARGE.fault("the index is not a usable number");
    }
    if index < 0 {
        return INDEX_NEGATIVE.fault(format!("the index {index} is negative"));
    }
    INDEX_TOO_LARGE.fault(format!("the index {index} is past the end of an array of size {length}"))
}

fn bad_index(index: i64, length: i64) -> Result<(), Fault> {
    Err(index_fault(index, length))
}

fn stack_overflow() -> Result<(), Fault> {
    Err(STACK_OVERFLOW.fault("the calls are nested too deep").help("check that the recursion comes to an end"))
}

fn help(code: f64, result: Ref<Str>) {
    let states = [(-1, "There is no such task"), (0, "The task is suspended"), (1, "The task is running")];
    let meaning = states.iter().chain(MEANINGS).find(|(known, _)| f64::from(*known) == code);
    result.set(string(meaning.map_or("Unknown error", |(_, meaning)| meaning)));
}
