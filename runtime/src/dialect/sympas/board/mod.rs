//! The axes of the board, with their registers, inputs, outputs and spoolers.
//!
//! Axes that move together are a [`Travel`] on one arm of the motion engine; there are as many arms as axes. Where an
//! axis is on its machine is kept by [`SharedAxis`], in millimetres or degrees. Switches have their places in those
//! terms, and a program's positions are counted from its home position and zero offset, in the axis's own unit.
//!
//! Invariant: after each command, signal change and timer, [`Machine::settle`] has drawn all consequences and has set
//! one timer for the next moment at which anything can change.

mod axes;
mod commands;
mod geometry;
mod jog;
mod order;
mod registers;
mod spooler;
mod state;
mod switches;
mod travel;

use std::sync::Arc;
use std::time::Duration;

use taktc_motion::{Axis, AxisKind, Robot};

use self::axes::Axes;
use self::commands::{activate_offsets, await_profile_end, command_axes, reset_system};
pub use self::registers::check_choice;
use self::registers::{read_bit, read_parameter, read_qualifier, write_output, write_parameter, write_qualifier};
use self::spooler::await_spooler_room;
use self::state::Board;
use self::switches::Wiring;
use self::travel::ticks_to_travel;
use super::setup::Setup;
use super::vocabulary::Parameter;
use crate::arm::{Carrier, SharedAxis};
use crate::controller::{Controller, Timer, TimerAction};
use crate::image::SignalId;
use crate::launch::Refusal;
use crate::native::Native;
use crate::time::Time;

pub const NATIVES: &[Native] = crate::natives![
    command_axes,
    await_profile_end,
    await_spooler_room,
    activate_offsets,
    reset_system,
    read_parameter,
    write_parameter,
    read_qualifier,
    write_qualifier,
    read_bit,
    write_output,
    ticks_to_travel,
];

/// The controller's sampling time (table 32, LET).
const SAMPLE: Duration = Duration::from_micros(1280);

/// Empty only while a [`Machine`] has the board.
#[derive(Clone, Default, Hash)]
struct Socket(Option<Box<Board>>);

/// The board at work in its controller.
struct Machine<'a> {
    controller: &'a mut Controller,
    board: &'a mut Board,
    setup: &'a Setup,
    /// Signals to set once the board is back in its place, since that may lead to it again.
    changes: Vec<(SignalId, bool)>,
}

/// Works on the board without changing anything that motion or events depend on.
fn look<R>(controller: &mut Controller, work: impl FnOnce(&mut Machine) -> R) -> R {
    let mut board = controller.part::<Socket>().0.take().expect("nothing that a machine does leads back to it");
    let cell = controller.cell.clone();
    let mut machine = Machine { controller, board: &mut board, setup: &cell.sympas, changes: Vec::new() };
    let result = work(&mut machine);
    let changes = machine.changes;
    controller.part::<Socket>().0 = Some(board);
    for (signal, is_on) in changes {
        controller.write_signal(signal, is_on.into());
    }
    result
}

/// Works on the board, and draws the consequences.
fn operate<R>(controller: &mut Controller, work: impl FnOnce(&mut Machine) -> R) -> R {
    controller.update_arms();
    look(controller, |machine| {
        let result = work(machine);
        machine.settle();
        result
    })
}

static ON_TIMER: TimerAction = |controller, _| operate(controller, |_| {});

pub fn start(controller: &mut Controller) -> Result<(), Refusal> {
    let cell = controller.cell.clone();
    let (setup, names) = (&cell.sympas, cell.sympas.axis_names());
    let robot = controller.options.robot.as_ref().or(cell.robot.as_ref().map(toml::Spanned::get_ref));
    if let Some(robot) = robot.filter(|robot| *robot != "cartesian") {
        let why = "rw_SymPas drives plain axes; describe them under [[sympas.axis]] in the cell file";
        return Err(Refusal::usage(format!("cannot use the robot `{robot}`: {why}")));
    }
    let positions = cell.start_joints.as_ref().map_or(&[][..], |start| start.get_ref());
    if let Some(start) = &cell.start_joints
        && (positions.len() > names.len() || !positions.iter().all(|position| position.abs() < 1e12))
    {
        return Err(
            cell.refuse(start.span(), format!("`start_joints` has a position for each of {}", names.join(", ")))
        );
    }
    let kind = |axis| if setup.axis(axis).unit.is_rotary() { AxisKind::Rotary } else { AxisKind::Linear };
    let robot = Robot::cartesian((0..names.len()).map(|axis| Axis { kind: kind(axis), ..Axis::IDEAL }));
    for (axis, name) in names.into_iter().enumerate() {
        controller.add_arm(&name, robot.clone());
        let carrier = Carrier::None { position: positions.get(axis).copied().unwrap_or(0.0) };
        controller.add_shared_axis(SharedAxis { name, index: axis, carrier });
    }
    let wiring = Arc::new(Wiring::install(controller, setup));
    controller.part::<Socket>().0 = Some(Box::new(Board::new(setup, wiring)));
    operate(controller, |_| {});
    controller.watch_signals(|controller, signal, _| {
        if look(controller, |machine| machine.board.wiring.has_function(signal)) {
            operate(controller, |_| {});
        }
    });
    Ok(())
}

pub fn has_mode(controller: &mut Controller, bit: u32) -> bool {
    look(controller, |machine| machine.has_mode(bit))
}

/// Whether an axis is under way, and these signals are only such as `axst` shows.
pub fn is_awaited_by_status(controller: &mut Controller, signals: &[SignalId]) -> bool {
    look(controller, |machine| {
        let is_moving = machine.all_axes().iter().any(|axis| !machine.is_at_profile_end(axis));
        is_moving && signals.iter().all(|&signal| machine.board.wiring.has_function(signal))
    })
}

impl Machine<'_> {
    fn all_axes(&self) -> Axes {
        (0..self.board.axes.len()).collect()
    }

    fn parameter(&self, parameter: Parameter) -> f64 {
        self.board.parameters[parameter as usize]
    }

    fn mode(&self) -> u32 {
        self.parameter(Parameter::Mode) as i32 as u32
    }

    fn has_mode(&self, bit: u32) -> bool {
        self.mode() & bit != 0
    }

    fn settle(&mut self) {
        loop {
            self.run_spooled_functions();
            self.finish_travels();
            self.sense();
            self.feed_spoolers();
            self.apply_overrides();
            // A stop from rest takes no time, and in `verify` no move does.
            if self.finished_travel().is_none() {
                break;
            }
        }
        let is_busy = |travel: &travel::Travel| travel.kind != travel::Kind::Coast;
        let keeps_run_alive = self.board.travels.iter().any(is_busy);
        let at = self.next_change();
        self.controller.cancel(ON_TIMER, 0);
        self.controller.add_timer(Timer { at, action: ON_TIMER, argument: 0, keeps_run_alive });
        self.controller.notify_change();
    }

    fn next_change(&mut self) -> Time {
        let now = self.controller.now();
        let coasting = self.board.axes.iter().filter_map(|axis| Some(axis.flight?.since + SAMPLE));
        let mut next = coasting.min().unwrap_or(Time::NEVER);
        for index in 0..self.board.travels.len() {
            next = next.min(self.next_travel_change(index)).min(self.next_spooler_change(index));
            next = next.min(self.next_switch_change(index));
        }
        next.max(now + Duration::from_nanos(1))
    }
}
