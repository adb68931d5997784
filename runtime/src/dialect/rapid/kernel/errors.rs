//! Error recovery (chapter 7).
//!
//! A fault fails out of one routine after the other. Its [`Flight`] says which of their handlers may take it.

use super::interrupts::{self, EventType};
pub use super::process::begin_move;
use super::{own, quoted};
use crate::controller::{Controller, Fault};
use crate::dialect::rapid::error::*;
use crate::dialect::rapid::setup::Setup;
use crate::dialect::rapid::types::Str;
use crate::native::{Native, Ref};

pub const NATIVES: &[Native] = crate::natives![
    enter_frame,
    recover_from,
    leave_frame,
    raise_error,
    raise_other_error,
    fail_with,
    error_leaves_routine,
    error_leaves_trap,
    catch_error,
    end_handler,
    count_retry,
    raise_again,
    return_from_afar,
    fail_in_handler,
    fall_out_of_handler,
    begin_undo,
    end_undo,
    depart,
    error_number,
    book_error_number,
    raise_booked,
    skip_warning,
    reset_retry_count,
    remaining_retries,
    running_handler,
    pass_to_user,
    exit_task,
    exit_cycle,
    stop_task,
    break_here,
    remark,
];

const HIGHEST_USER_ERROR: i32 = 90;
const FIRST_BOOKED: i32 = 2001;
const MOST_BOOKED: usize = 1000;
/// `LONG_JMP_ALL_ERR`
const ALL_ERRORS: i32 = 1000;

/// What a failure does in a routine that has an error handler.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arrival {
    Pass,
    Handle,
    /// Its handler has run from afar, and has said RETURN.
    Return,
}

/// How a handler that ran from afar lets the program go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Retry,
    TryNext,
}

/// Why a task has failed out of its entry routine.
pub enum Departure {
    Failure,
    Stop,
    NextCycle,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
enum Flight {
    /// For the handler of the routine that it is in.
    #[default]
    Fresh,
    /// Raised by an instruction that, in a handler, passes it to the caller as RAISE does.
    Raised,
    /// For the frame with this index. There `Pass` means that its handler has said RAISE from afar.
    To(usize, Arrival),
    /// For the system error handler, which stops the task where it stands.
    Unhandled,
    Stop,
    Exit,
    ExitCycle,
}

/// A call of a routine that is a recovery point, or of any routine if handlers may run from afar.
#[derive(Clone, Debug, Hash)]
struct Frame {
    recovers: Vec<i32>,
    is_user_level: bool,
    has_handler: bool,
}

/// An error or UNDO handler that is running.
#[derive(Clone, Debug, Hash)]
struct Handling {
    fault: Fault,
    /// What an UNDO handler has broken into.
    flight: Flight,
    frame: Option<usize>,
    is_afar: bool,
    retries: i32,
    is_logged: bool,
}

#[derive(Clone, Default, Hash)]
pub(super) struct Errors {
    number: i32,
    flight: Flight,
    frames: Vec<Frame>,
    handlings: Vec<Handling>,
    /// The names of the variables that `BookErrNo` has given a number.
    booked: Vec<String>,
}

impl Errors {
    pub(super) fn depth(&self) -> usize {
        self.frames.len()
    }

    /// Errors inside a handler are not for that handler.
    fn is_ready(&self, frame: usize) -> bool {
        self.frames[frame].has_handler && self.handlings.iter().all(|handling| handling.frame != Some(frame))
    }

    /// 7.2: the innermost recovery point for an error among the first frames.
    fn long_jump(&self, number: i32, frames: usize) -> Option<Flight> {
        let takes = |&frame: &usize| self.frames[frame].recovers.iter().any(|&it| it == number || it == ALL_ERRORS);
        (0..frames)
            .rev()
            .filter(takes)
            .find(|&frame| self.is_ready(frame))
            .map(|frame| Flight::To(frame, Arrival::Handle))
    }

    fn begin_handling(&mut self, fault: Fault, frame: Option<usize>, is_afar: bool, retries: i32) {
        (self.number, self.flight) = (fault.code, Flight::Fresh);
        self.handlings.push(Handling { fault, flight: Flight::Fresh, frame, is_afar, retries, is_logged: true });
    }

    /// Where an error goes that a handler passes to its caller.
    fn onward(&self, handling: &Handling, number: i32) -> Flight {
        match handling.frame {
            Some(frame) if handling.is_afar => Flight::To(frame, Arrival::Pass),
            frame => self.long_jump(number, frame.unwrap_or(self.frames.len())).unwrap_or_default(),
        }
    }
}

fn errors(controller: &mut Controller) -> &mut Errors {
    own(controller)
}

fn fault_number(controller: &Controller) -> i32 {
    controller.fault().map_or(0, |fault| fault.code)
}

fn add_help(controller: &mut Controller, help: &str) {
    if let Some(mut fault) = controller.take_fault() {
        fault.help.get_or_insert_with(|| help.into());
        controller.set_fault(fault);
    }
}

fn enter_frame(controller: &mut Controller, is_user_level: bool, has_handler: bool) {
    errors(controller).frames.push(Frame { recovers: Vec::new(), is_user_level, has_handler });
}

fn recover_from(controller: &mut Controller, number: f32) {
    errors(controller).frames.last_mut().into_iter().for_each(|frame| frame.recovers.push(number as i32));
}

fn leave_frame(controller: &mut Controller) {
    errors(controller).frames.pop();
    let depth = errors(controller).depth();
    super::process::drop_frames(controller, depth);
}

/// The fault for a number that the program gives. `name` is that of the data that holds it.
fn numbered(controller: &mut Controller, number: i32, name: &str) -> Option<Fault> {
    let booked = usize::try_from(number.saturating_sub(FIRST_BOOKED))
        .ok()
        .and_then(|index| errors(controller).booked.get(index));
    let name = match (booked, ErrorCode::from_number(number)) {
        (Some(booked), _) => booked.clone(),
        (_, Some(code)) => code.name.into(),
        _ if !(1..=HIGHEST_USER_ERROR).contains(&number) => return None,
        _ if name.is_empty() => number.to_string(),
        _ => format!("{number} ({name})"),
    };
    Some(Fault::new(number, name, "the program raised it"))
}

/// 4.8
fn raise_error(controller: &mut Controller, number: f32, name: Ref<Str>, by_library: bool) -> Result<(), Fault> {
    let (whole, name) = (number as i32, controller.decode(name.get().as_bytes()));
    let is_allowed = whole as f32 == number && (by_library || ErrorCode::from_number(whole).is_none());
    Err(numbered(controller, whole, &name).filter(|_| is_allowed).unwrap_or_else(|| {
        let fault =
            ERR_ILLRAISE.fault(format!("the error number is {number}, and must be from 1 to {HIGHEST_USER_ERROR}"));
        fault.help("choose a number in that range, or get one from BookErrNo")
    }))
}

/// RAISE with a number in a handler, which goes to the caller. The number may be a predefined one, such as ERRNO.
fn raise_other_error(controller: &mut Controller, number: f32, name: Ref<Str>) -> Result<(), Fault> {
    errors(controller).flight = Flight::Raised;
    raise_error(controller, number, name, true)
}

fn fail_with(controller: &mut Controller, number: i32, message: Ref<Str>) -> Result<(), Fault> {
    let fault = numbered(controller, number, "").unwrap_or_else(|| ERR_ILLRAISE.fault(""));
    Err(Fault { message: controller.decode(message.get().as_bytes()), ..fault })
}

/// 7.1: an error that leaves a routine without a handler is for a recovery point or for nobody.
fn error_leaves_routine(controller: &mut Controller) {
    let (number, errors) = (fault_number(controller), errors(controller));
    if matches!(errors.flight, Flight::Fresh | Flight::Raised) {
        errors.flight = errors.long_jump(number, errors.depth()).unwrap_or(Flight::Unhandled);
    }
}

/// 8.3
fn error_leaves_trap(controller: &mut Controller) {
    error_leaves_routine(controller);
    if errors(controller).flight == Flight::Unhandled && !controller.is_stopping() {
        add_help(
            controller,
            "handle it in the trap routine, or list it at a recovery point such as `ERROR (LONG_JMP_ALL_ERR)`",
        );
    }
}

fn catch_error(controller: &mut Controller, has_frame: bool, retries: i32) -> i32 {
    if controller.is_stopping() {
        return Arrival::Pass as i32;
    }
    let (number, state) = (fault_number(controller), errors(controller));
    let frame = has_frame.then(|| state.depth() - 1);
    let arrival = match state.flight {
        Flight::Fresh | Flight::Raised => Arrival::Handle,
        Flight::To(target, arrival) if Some(target) == frame => {
            state.flight = state.long_jump(number, target).filter(|_| arrival == Arrival::Pass).unwrap_or_default();
            arrival
        }
        Flight::Unhandled => {
            add_help(controller, "a caller's handler gets an error only if each routine on the way has `ERROR RAISE;`");
            Arrival::Pass
        }
        _ => Arrival::Pass,
    };
    if let Some(fault) =
        (arrival != Arrival::Pass).then(|| controller.take_fault()).flatten().filter(|_| arrival == Arrival::Handle)
    {
        errors(controller).begin_handling(fault, frame, false, retries);
    }
    arrival as i32
}

/// 7.5: an error that was handled leaves a warning in the event log.
fn end_handler(controller: &mut Controller) {
    if let Some(handling) = errors(controller).handlings.pop().filter(|handling| handling.is_logged) {
        interrupts::announce_event(
            controller,
            interrupts::PROGRAM_DOMAIN,
            handling.fault.code,
            EventType::Warning,
            &[],
        );
    }
}

/// Gives the number of retries with this one.
fn count_retry(controller: &mut Controller) -> Result<i32, Fault> {
    let (limit, errors) = (Setup::of(controller).retry_limit, errors(controller));
    let Some(handling) = errors.handlings.last() else { return Ok(0) };
    if (handling.retries as u32) < limit {
        return Ok(handling.retries + 1);
    }
    let message = format!("{} came again after {limit} retries: {}", handling.fault.name, handling.fault.message);
    let fault = ERR_EXCRTYMAX.fault(message).help("call ResetRetryCount before RETRY, or raise NoOfRetry in SYS.cfg");
    let fault = Fault { chain: handling.fault.chain.iter().copied().take(1).collect(), ..fault };
    errors.flight = Flight::Raised;
    Err(fault)
}

fn raise_again(controller: &mut Controller, may_jump: bool) {
    let errors = errors(controller);
    let Some(handling) = errors.handlings.pop() else { return };
    errors.flight = if may_jump { errors.onward(&handling, handling.fault.code) } else { Flight::Fresh };
    controller.set_fault(handling.fault);
}

fn return_from_afar(controller: &mut Controller) {
    let frame = errors(controller).handlings.last().and_then(|handling| handling.frame);
    end_handler(controller);
    errors(controller).flight = Flight::To(frame.unwrap_or_default(), Arrival::Return);
    controller.set_fault(Fault::default());
}

/// 7.1: no handler can take an error that occurs inside one.
fn fail_in_handler(controller: &mut Controller, is_users: bool) {
    let (number, errors) = (fault_number(controller), errors(controller));
    let Some(handling) = errors.handlings.pop() else { return };
    match errors.flight {
        Flight::Fresh | Flight::Raised if !is_users => errors.flight = Flight::Fresh,
        Flight::Raised => errors.flight = errors.onward(&handling, number),
        Flight::Fresh => {
            errors.flight = Flight::Unhandled;
            add_help(
                controller,
                &format!("it occurred while {} was being handled, so no handler can take it", handling.fault.name),
            );
        }
        _ => {}
    }
}

fn fall_out_of_handler(controller: &mut Controller) {
    let Some(handling) = errors(controller).handlings.pop() else { return };
    errors(controller).flight = Flight::Unhandled;
    controller.set_fault(handling.fault);
    add_help(controller, "the error handler came to its end without RETRY, TRYNEXT, RETURN or RAISE");
}

/// Whether the routine is being dropped. One that stays in place as the task stops is not.
fn begin_undo(controller: &mut Controller) -> bool {
    if controller.is_stopping() || matches!(errors(controller).flight, Flight::Unhandled | Flight::Stop) {
        return false;
    }
    let (fault, errors) = (controller.take_fault().unwrap_or_default(), errors(controller));
    let flight = std::mem::take(&mut errors.flight);
    errors.handlings.push(Handling { fault, flight, frame: None, is_afar: false, retries: 0, is_logged: false });
    true
}

/// An error in an UNDO handler only ends that handler.
fn end_undo(controller: &mut Controller) {
    let Some(handling) = errors(controller).handlings.pop() else { return };
    if controller.is_stopping() {
        return;
    } else if let Some(fault) = controller.take_fault().filter(|fault| fault.code != 0) {
        controller.note(format!("the UNDO handler was cut short by {}: {}", fault.name, fault.message));
    }
    errors(controller).flight = handling.flight;
    controller.set_fault(handling.fault);
}

fn depart(controller: &mut Controller) -> i32 {
    let departure = match std::mem::take(&mut errors(controller).flight) {
        _ if controller.is_stopping() => return Departure::Failure as i32,
        Flight::Stop | Flight::Exit => Departure::Stop,
        Flight::ExitCycle => Departure::NextCycle,
        _ => return Departure::Failure as i32,
    };
    controller.take_fault();
    departure as i32
}

fn error_number(controller: &mut Controller) -> i32 {
    errors(controller).number
}

/// A variable that has a booked number keeps it, as when `main` starts again.
fn book_error_number(controller: &mut Controller, number: Ref<f32>, name: Ref<Str>) -> Result<(), Fault> {
    let (text, booked) = (controller.decode(name.get().as_bytes()), &mut errors(controller).booked);
    if number.get() >= FIRST_BOOKED as f32 && number.get() < (FIRST_BOOKED as usize + booked.len()) as f32 {
        return Ok(());
    } else if number.get() != -1.0 {
        return Err(ERR_ARGVALERR
            .fault(format!("{} must be -1 before it is booked", quoted(name)))
            .help("declare it with `:= -1`"));
    } else if booked.len() == MOST_BOOKED {
        return Err(ERR_ARGVALERR.fault(format!("more than {MOST_BOOKED} error numbers are booked")));
    }
    number.set((FIRST_BOOKED as usize + booked.len()) as f32);
    booked.push(text);
    Ok(())
}

/// `ErrRaise`
fn raise_booked(controller: &mut Controller, name: Ref<Str>, message: Ref<Str>) -> Result<(), Fault> {
    let (wanted, message) = (controller.decode(name.get().as_bytes()), controller.decode(message.get().as_bytes()));
    let errors = errors(controller);
    let booked = errors.booked.iter().position(|booked| crate::data::same_name(booked, &wanted));
    let predefined = || ALL.iter().find(|code| code.name.eq_ignore_ascii_case(&wanted)).map(|code| code.number);
    let Some(number) = booked.map(|index| FIRST_BOOKED + index as i32).or_else(predefined) else {
        return Err(ERR_ILLRAISE
            .fault(format!("no error is named {}", quoted(name)))
            .help("book it with BookErrNo first"));
    };
    errors.flight = Flight::Raised;
    Err(Fault::new(number, wanted, message))
}

fn skip_warning(controller: &mut Controller) {
    errors(controller).handlings.last_mut().into_iter().for_each(|handling| handling.is_logged = false);
}

/// A `handler_type`.
fn running_handler(controller: &mut Controller) -> i32 {
    errors(controller).handlings.last().map_or(0, |handling| if handling.flight == Flight::Fresh { 2 } else { 3 })
}

fn reset_retry_count(controller: &mut Controller) {
    errors(controller).handlings.last_mut().into_iter().for_each(|handling| handling.retries = 0);
}

fn remaining_retries(controller: &mut Controller) -> i32 {
    Setup::of(controller).retry_limit as i32
        - errors(controller).handlings.last().map_or(0, |handling| handling.retries)
}

/// 7.3. Gives how many frames up the handler is that must now run from afar, unless the error is to fail its way there.
fn pass_to_user(
    controller: &mut Controller,
    continues: bool,
    resumes: bool,
    _breaks_off: bool,
    number: Option<Ref<f32>>,
) -> Result<i32, Fault> {
    let mut fault = errors(controller).handlings.last().map(|handling| handling.fault.clone()).unwrap_or_default();
    if let Some(number) = number.map(Ref::get) {
        let unknown = || ERR_ILLRAISE.fault(format!("{number} is no error number"));
        fault = Fault { chain: fault.chain, ..numbered(controller, number as i32, "").ok_or_else(unknown)? };
    }
    let errors = errors(controller);
    let user = (0..errors.depth()).rfind(|&frame| errors.frames[frame].is_user_level);
    errors.flight = match user {
        Some(frame) if frame + 1 == errors.depth() => Flight::Raised,
        Some(frame) if errors.is_ready(frame) && (continues || resumes) => {
            return Ok(handle_from_afar(errors, fault, frame));
        }
        Some(frame) if errors.is_ready(frame) => Flight::To(frame, Arrival::Handle),
        frame => errors.long_jump(fault.code, frame.unwrap_or_default()).unwrap_or(Flight::Unhandled),
    };
    Err(fault)
}

fn handle_from_afar(errors: &mut Errors, fault: Fault, frame: usize) -> i32 {
    errors.begin_handling(fault, Some(frame), true, 0);
    (errors.depth() - 1 - frame) as i32
}

/// 7.4: gives an error to the innermost of the first frames, while the program stays where it is.
pub(super) fn raise_in_frame(controller: &mut Controller, fault: Fault, frames: usize) -> Result<i32, Fault> {
    let errors = errors(controller);
    match frames.checked_sub(1).filter(|&frame| errors.is_ready(frame)) {
        Some(frame) => Ok(handle_from_afar(errors, fault, frame)),
        None => {
            errors.flight = errors.long_jump(fault.code, frames).unwrap_or(Flight::Unhandled);
            Err(fault)
        }
    }
}

fn leave_task(controller: &mut Controller, flight: Flight) -> Result<(), Fault> {
    errors(controller).flight = flight;
    Err(Fault::default())
}

fn exit_task(controller: &mut Controller) -> Result<(), Fault> {
    leave_task(controller, Flight::Exit)
}

fn exit_cycle(controller: &mut Controller) -> Result<(), Fault> {
    leave_task(controller, Flight::ExitCycle)
}

/// No operator is there to start the task again, unless it is in the debugger.
fn stop_task(controller: &mut Controller, stops_all: bool) -> Result<(), Fault> {
    if controller.pause_in_debugger() {
        return Ok(());
    }
    controller.note("the program stops here");
    for task in controller.live_tasks().to_vec() {
        if stops_all && task != controller.current_task() && !controller.task(task).plan.background {
            controller.kill(task);
        }
    }
    leave_task(controller, Flight::Stop)
}

fn break_here(controller: &mut Controller) {
    if !controller.pause_in_debugger() {
        controller.note("Break is passed over; `taktc debug` stops at it");
    }
}

fn remark(controller: &mut Controller, text: Ref<Str>) {
    controller.note(controller.decode(text.get().as_bytes()));
}
