//! What a `dio`, an `aio` or a `sio` is linked to, and the `$file` add-on.

pub(super) mod files;
pub(super) mod signals;
pub(super) mod socket_setup;
pub(super) mod sockets;

use super::errors;
use super::types::Type;
use super::values::Link;
use crate::controller::{Controller, Fault};
use crate::native::Address;

pub(super) use self::signals::start;

/// The variable that is being linked, after which the cell calls its signal.
#[derive(Clone, Copy, Default)]
pub(super) struct Naming<'a> {
    pub name: &'a str,
    pub library: &'a str,
    pub is_output: bool,
}

/// The link to a physical address for the variable that lies at `variable`.
pub(super) fn link(controller: &mut Controller, ty: Type, address: &str, variable: Address, naming: Naming) -> Link {
    match ty {
        Type::Dio | Type::Aio if !address.is_empty() => signals::link(controller, ty, address, naming),
        Type::Sio if !address.is_empty() => sockets::link(controller, address, variable),
        _ => Link::NONE,
    }
}

/// For a variable without an address: the cell may have one of its name, and an old `io` library needs none.
pub(super) fn link_by_name(controller: &mut Controller, ty: Type, variable: Address, naming: Naming) -> Link {
    let cell = &controller.cell;
    let is_declared = cell.signals.keys().chain(cell.sockets.keys()).any(|name| name.eq_ignore_ascii_case(naming.name));
    if is_declared || naming.library == "io" { link(controller, ty, naming.name, variable, naming) } else { Link::NONE }
}

pub(super) fn address_of(controller: &mut Controller, ty: Type, link: Link) -> String {
    if ty == Type::Sio { sockets::address_of(controller, link) } else { signals::address_of(controller, link) }
}

/// The last part of a physical address: `valve1` of `ValveIO\valve1`.
fn short_name(address: &str) -> &str {
    address.rsplit(['\\', '/']).next().unwrap_or(address)
}

fn not_linked(table: &str) -> Fault {
    let help =
        format!("give it a `link` in the .dtx file, or put the variable's name under [{table}] in the cell file");
    errors::NOT_LINKED.fault("the variable is not linked to an input or output").help(help)
}
