//! The serial interfaces, and the WIN channels of BAPS 3. The cell file connects each to files or to a socket.

use std::collections::{BTreeMap, VecDeque};
use std::io;

use super::files::{Output, read_bytes, read_text};
use super::item::Item;
use super::{line, message, note_outside_use};
use crate::controller::{Awaited, Controller, Fault, Waited};
use crate::dialect::baps::cell::Interface;
use crate::dialect::baps::error::Error;
use crate::dialect::baps::text::decode;
use crate::dialect::baps::{Device, Format};
use crate::host::{Protocol, SocketId};
use crate::time::span;

const LOOPBACK: &str = "127.0.0.1";
const LONGEST_LINE: usize = 4096;

#[derive(Default)]
struct Port {
    input: Option<VecDeque<u8>>,
    output: Option<Output>,
    /// It listens, or is about to connect.
    opening: Option<SocketId>,
    connection: Option<SocketId>,
    /// Whether the last line ended with a CR, to which a LF that follows belongs.
    follows_return: bool,
}

#[derive(Default)]
struct Ports(BTreeMap<Device, Port>);

fn port(controller: &mut Controller, device: Device) -> &mut Port {
    controller.host.part::<Ports>().0.entry(device).or_default()
}

/// The WIN channels carry values as they lie in memory.
pub fn is_binary(controller: &Controller, device: Device) -> bool {
    let given = controller.cell.baps.interface(device).and_then(|interface| interface.binary);
    given.unwrap_or(device.name().starts_with("WIN"))
}

fn failure(device: Device, why: impl std::fmt::Display) -> Fault {
    Error::Interface.fault(format!("{}: {why}", device.name()))
}

/// Waits for the peer, within the time limit of the interface.
fn wait(controller: &mut Controller, device: Device, interface: &Interface) -> Result<(), Fault> {
    if !std::mem::replace(&mut message(controller).is_waiting, true) {
        controller.begin_wait(interface.timeout.map(span));
    }
    match controller.wait_timed(Awaited::Peer) {
        Waited::TimedOut => Err(failure(device, "the other end has not answered in time")),
        _ => Ok(()),
    }
}

/// `None` until there is a peer. One that is not listening yet is tried again.
fn connection(controller: &mut Controller, device: Device, interface: &Interface) -> io::Result<Option<SocketId>> {
    let Port { opening, connection, .. } = *port(controller, device);
    if connection.is_some() {
        return Ok(connection);
    }
    let sockets = &mut controller.host.sockets;
    let socket = opening.map_or_else(|| sockets.create(Protocol::Tcp), Ok)?;
    let (opening, connection) = if let Some(number) = interface.listen {
        if opening.is_none() {
            sockets
                .bind(socket, LOOPBACK, number)
                .and_then(|()| sockets.listen(socket))
                .inspect_err(|_| sockets.close(socket))?;
        }
        (Some(socket), sockets.accept(socket).unwrap_or(None).map(|(client, _)| client))
    } else {
        match sockets.connect(socket, LOOPBACK, interface.connect.unwrap_or_default()) {
            Ok(Some(())) => (None, Some(socket)),
            _ => (Some(socket), None),
        }
    };
    let port = port(controller, device);
    (port.opening, port.connection) = (opening, connection);
    Ok(connection)
}

/// The next transfer waits for a new peer.
fn hang_up(controller: &mut Controller, device: Device) -> Fault {
    if let Some(socket) = port(controller, device).connection.take() {
        controller.host.sockets.close(socket);
    }
    failure(device, "the other end has closed the connection")
}

fn has_socket(interface: &Interface) -> bool {
    interface.listen.or(interface.connect).is_some()
}

/// What is written to an interface that leads nowhere shows on standard error.
pub fn send(controller: &mut Controller, device: Device) -> Result<bool, Fault> {
    let cell = controller.cell.clone();
    let Some(interface) = cell.baps.interface(device).filter(|found| found.write.is_some() || has_socket(found)) else {
        let line = line(controller, device)?;
        controller.host.pendant.remark(&format!("{}: {line}", device.name()));
        return Ok(true);
    };
    note_outside_use(controller);
    if !message(controller).is_waiting {
        message(controller).unsent = if is_binary(controller, device) {
            message(controller).items.iter().flat_map(Item::to_bytes).collect()
        } else {
            (line(controller, device)? + "\r\n").into()
        };
    }
    let mut unsent = std::mem::take(&mut message(controller).unsent);
    if let Some(name) = &interface.write {
        let unwritable = |error| failure(device, format!("cannot write {name}: {error}"));
        let output = port(controller, device).output.take().map_or_else(|| Output::create(controller, name, ""), Ok);
        let output = port(controller, device).output.insert(output.map_err(unwritable)?);
        return output.write(&unsent).map(|()| true).map_err(unwritable);
    }
    if let Some(socket) = connection(controller, device, interface).map_err(|error| failure(device, error))? {
        let sent = controller.host.sockets.send(socket, &unsent).map_err(|_| hang_up(controller, device))?;
        unsent.drain(..sent.unwrap_or(0));
    }
    if unsent.is_empty() {
        return Ok(true);
    }
    message(controller).unsent = unsent;
    wait(controller, device, interface).map(|()| false)
}

/// Takes as many bytes as `length` finds complete. `None` means that the task waits for more.
fn take(
    controller: &mut Controller,
    device: Device,
    length: impl Fn(&VecDeque<u8>) -> Option<usize>,
) -> Result<Option<Vec<u8>>, Fault> {
    let (cell, name) = (controller.cell.clone(), device.name());
    let Some(interface) = cell.baps.interface(device).filter(|found| found.read.is_some() || has_socket(found)) else {
        let help = format!(
            "connect it in the cell file:\n[baps.interface.{name}]\nread = \"input.txt\"   # or: listen = 6051"
        );
        return Err(failure(device, "there is nothing to read from").help(help));
    };
    note_outside_use(controller);
    let drain = |inbox: &mut VecDeque<u8>| length(inbox).map(|length| inbox.drain(..length).collect());
    if let Some(file) = &interface.read {
        if port(controller, device).input.is_none() {
            let is_binary = is_binary(controller, device);
            let bytes =
                if is_binary { read_bytes(controller, file) } else { read_text(controller, file).map(Vec::from) };
            let bytes = bytes.map_err(|error| failure(device, format!("cannot read {file}: {error}")))?;
            port(controller, device).input = Some(bytes.into());
        }
        let taken = port(controller, device).input.as_mut().and_then(drain);
        return taken.map(Some).ok_or_else(|| failure(device, format!("{file} has no more data")));
    }
    if let Some(socket) = connection(controller, device, interface).map_err(|error| failure(device, error))? {
        let is_open = controller.host.sockets.is_peer_open(socket);
        match controller.host.sockets.inbox(socket).ok().and_then(drain) {
            None if is_open => {}
            None => return Err(hang_up(controller, device)),
            taken => return Ok(taken),
        }
    }
    wait(controller, device, interface).map(|()| None)
}

pub fn receive_binary(controller: &mut Controller, device: Device, format: Format) -> Result<Option<Item>, Fault> {
    let bytes = take(controller, device, |inbox| Some(Item::size(format)).filter(|&size| size <= inbox.len()))?;
    Ok(bytes.map(|bytes| Item::from_bytes(format, &bytes)))
}

/// A line ends with CR, LF or both (17.1).
pub fn receive_line(controller: &mut Controller, device: Device) -> Result<Option<String>, Fault> {
    let is_end = |byte: &u8| matches!(byte, b'\r' | b'\n');
    let length = |inbox: &VecDeque<u8>| {
        let whole = inbox.iter().take(LONGEST_LINE).position(is_end).map(|end| end + 1);
        whole.or((inbox.len() >= LONGEST_LINE).then_some(LONGEST_LINE))
    };
    while let Some(mut line) = take(controller, device, length)? {
        let Some(end) = line.pop().filter(is_end) else {
            let message = format!("{} sends a line without an end", device.name());
            return Err(Error::ReadProtocol.fault(message).help("for bytes, set `binary = true` in the cell file"));
        };
        let followed_return = std::mem::replace(&mut port(controller, device).follows_return, end == b'\r');
        if !(followed_return && line.is_empty() && end == b'\n') {
            return Ok(Some(decode(controller, line)));
        }
    }
    Ok(None)
}
