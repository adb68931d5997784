//! The runtime's side of what the compiler adds to a program that is to be timed.
//!
//! - A routine whose byte in [`TIMED_ROUTINES`] is set calls a native on entry and on leaving.
//! - Each comparison leaves its *margin*, the left operand less the right, in [`MARGINS`]. A loop that will end has a
//!   margin that shrinks; in one that has come round to the same state, none changes.

use crate::controller::{Controller, Event};
use crate::data::same_name;
use crate::image::RoutineId;
use crate::launch::Refusal;
use crate::native::{Address, Native};

/// The names of the two globals. No dialect allows such a name.
pub const TIMED_ROUTINES: &str = "(timed routines)";
pub const MARGINS: &str = "(margins)";

pub const NATIVES: &[Native] = crate::natives![enter_timed_routine, leave_timed_routine];

fn enter_timed_routine(controller: &mut Controller, routine: RoutineId) {
    controller.emit(Event::RoutineEntered(routine));
}

fn leave_timed_routine(controller: &mut Controller) {
    controller.emit(Event::RoutineLeft);
}

/// The address and the size of one of the globals.
fn global(controller: &Controller, name: &str) -> (Address, usize) {
    let image = &controller.image;
    let symbol = image.symbols.iter().rfind(|symbol| symbol.name == name).expect("a timed program has probes");
    (controller.memory.base().offset(symbol.offset as usize), image.types[symbol.ty].size as usize)
}

/// Appends the margin of each comparison as it was last made, and those of the cell's rules.
pub(super) fn read_margins(controller: &Controller, margins: &mut Vec<f64>) {
    let (address, bytes) = global(controller, MARGINS);
    margins.extend(address.array::<f64>(bytes / size_of::<f64>()).iter().map(|margin| margin.get()));
    controller.rules.read_margins(controller, margins);
}

/// Whether `--routine` means this routine. Its library or module may be left out.
pub fn is_meant(routine: &str, wanted: &str) -> bool {
    same_name(routine, wanted) || routine.rsplit_once(':').is_some_and(|(_, bare)| same_name(bare, wanted))
}

/// Has the calls of this routine timed, even if it never moves or waits.
pub(super) fn time_routine(controller: &Controller, name: &str) -> Result<(), Refusal> {
    const MOST_NAMED: usize = 30;
    let (routines, (flags, _)) = (&controller.image.routines, global(controller, TIMED_ROUTINES));
    let meant: Vec<usize> = (0..routines.len()).filter(|&index| is_meant(&routines[index], name)).collect();
    if meant.is_empty() {
        let mut known: Vec<&str> = routines.iter().map(String::as_str).collect();
        known.sort_unstable();
        known.dedup();
        let more = if known.len() > MOST_NAMED { ", ..." } else { "" };
        known.truncate(MOST_NAMED);
        let known = known.join(", ");
        return Err(Refusal::usage(format!("the program calls no routine `{name}`\n  help: it has {known}{more}")));
    }
    meant.into_iter().for_each(|index| flags.offset(index).set(1u8));
    Ok(())
}
