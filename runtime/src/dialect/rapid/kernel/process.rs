//! Asynchronously raised errors (7.4), which belong to a move instruction and not to the statement that is running.

use super::errors::{Errors, raise_in_frame};
use super::own;
use crate::controller::{Controller, Fault};
use crate::dialect::rapid::error::ERR_PATH_STOP;
use crate::image::SiteId;
use crate::native::Native;

pub const NATIVES: &[Native] = crate::natives![order_process_error, raise_process_error, task_number];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Pending {
    /// For the routine whose instruction made the path.
    Origin,
    /// For the move instruction that is running, or else the next one.
    LastMove,
}

#[derive(Clone, Default, Hash)]
struct Process {
    pending: Option<Pending>,
    /// The last move instruction, and how many of the frames that it ran in are still there.
    last_move: Option<(SiteId, usize)>,
}

fn path_stop() -> Fault {
    ERR_PATH_STOP
        .fault("the path was stopped by a process error")
        .help("handle it in the routine that moves, with StartMove and RETRY")
}

/// Every move instruction calls this first.
pub fn begin_move(controller: &mut Controller) -> Result<(), Fault> {
    // Without frames the program has no ProcerrRecovery.
    let depth = controller
        .existing_part::<super::PerTask<Errors>>()
        .map_or(0, |all| all.0[controller.current_task().index()].depth());
    if depth == 0 {
        return Ok(());
    }
    let (site, is_in_trap) = (controller.site(), super::interrupts::is_in_trap(controller));
    let process = own::<Process>(controller);
    process.last_move = Some((site, depth));
    process.pending.take_if(|_| !is_in_trap).map_or(Ok(()), |_| Err(path_stop()))
}

pub(super) fn drop_frames(controller: &mut Controller, depth: usize) {
    if let Some((_, frames)) = &mut own::<Process>(controller).last_move {
        *frames = depth.min(*frames);
    }
}

fn order_process_error(controller: &mut Controller, is_for_origin: bool) {
    own::<Process>(controller).pending = Some(if is_for_origin { Pending::Origin } else { Pending::LastMove });
}

/// Called when the trap routines have returned. Gives how many frames up a handler must run from afar, or -1.
fn raise_process_error(controller: &mut Controller) -> Result<i32, Fault> {
    if super::interrupts::is_in_trap(controller) {
        return Ok(-1);
    }
    let (site, process) = (controller.site(), own::<Process>(controller));
    let Some((pending, (move_site, frames))) = process.pending.zip(process.last_move) else { return Ok(-1) };
    if pending == Pending::LastMove && move_site != site {
        return Ok(-1);
    }
    process.pending = None;
    raise_in_frame(controller, path_stop().at(move_site), frames)
}

fn task_number(controller: &mut Controller) -> i32 {
    controller.current_task().0 as i32
}
