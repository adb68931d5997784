//! `sio`: sockets and serial lines (manual 3.7).

mod connection;

use std::collections::BTreeMap;
use std::io;
use std::time::Duration;

use self::connection::{Channel, Connection, Port};
use super::socket_setup::{SocketKind, SocketSetup};
use super::{not_linked, short_name};
use crate::controller::{Awaited, Controller, Fault, Waited};
use crate::dialect::val3::numbers::{count_within, whole};
use crate::dialect::val3::values::{Link, STRING_BYTES, Str, string, text};
use crate::dialect::val3::{errors, library, task};
use crate::native::{Address, Native, Ref};
use crate::time::span;

pub(in crate::dialect::val3) const NATIVES: &[Native] = crate::natives![
    link_socket,
    clear_buffer,
    socket_status,
    sio_get,
    sio_set,
    sio_set_some,
    receive_byte,
    receive_text,
    send_byte,
    send_text,
    control_number,
    control_text,
    control_flag,
];

const CARRIAGE_RETURN: u8 = 13;

#[derive(Clone, Default, Hash)]
struct Lines {
    ports: Vec<Port>,
    /// By link, from 1.
    channels: Vec<Channel>,
    /// By port and, for a server, the address of the variable.
    links: BTreeMap<(usize, u64), Link>,
}

impl Lines {
    fn link(&mut self, port: usize, variable: Address) -> Link {
        let owner = if self.ports[port].kind == SocketKind::Server { variable.to_bits() } else { 0 };
        *self.links.entry((port, owner)).or_insert_with(|| {
            let mut channel = Channel::default();
            channel.port = port;
            self.channels.push(channel);
            Link::from_index(self.channels.len())
        })
    }

    fn port_of(&self, link: Link) -> Option<usize> {
        self.channels.get(link.index().wrapping_sub(1)).map(|channel| channel.port)
    }
}

fn timeout(seconds: f64) -> Option<Duration> {
    (seconds >= 0.0).then(|| span(seconds))
}

pub(super) fn link(controller: &mut Controller, address: &str, variable: Address) -> Link {
    let name = short_name(address);
    let named = |setups: &BTreeMap<String, SocketSetup>| {
        setups
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name))
            .map(|(_, setup)| setup.clone())
            .unwrap_or_default()
    };
    let in_cell = named(&controller.cell.sockets);
    let kind = match address.to_ascii_lowercase() {
        lower if lower.starts_with("udpsocket\\") => SocketKind::Udp,
        lower if lower.contains("serial") && !lower.starts_with("socket\\") && in_cell.port.is_none() => {
            SocketKind::Serial
        }
        _ => SocketKind::Server,
    };
    let setup = in_cell.or(named(&library::catalogue(controller).sockets));
    let lines = controller.part::<Lines>();
    let port = lines.ports.iter().position(|port| port.link.eq_ignore_ascii_case(address)).unwrap_or_else(|| {
        lines.ports.push(Port {
            link: address.into(),
            kind: setup.kind.filter(|&kind| kind != SocketKind::Serial || setup.port.is_none()).unwrap_or(kind),
            number: setup.port,
            address: setup.address.unwrap_or_else(|| "127.0.0.1".into()),
            timeout: timeout(setup.timeout.unwrap_or(0.0)),
            end_of_string: setup.end_of_string.unwrap_or(CARRIAGE_RETURN),
            listener: None,
        });
        lines.ports.len() - 1
    });
    lines.link(port, variable)
}

pub(super) fn address_of(controller: &mut Controller, link: Link) -> String {
    let lines = controller.part::<Lines>();
    lines.port_of(link).map(|port| lines.ports[port].link.clone()).unwrap_or_default()
}

fn link_socket(controller: &mut Controller, variable: Ref<Link>, source: Link) {
    let lines = controller.part::<Lines>();
    variable.set(lines.port_of(source).map_or(Link::NONE, |port| lines.link(port, variable.address())));
}

/// Ends the connections that belong to these variables, which are gone (manual 3.7.1.3).
pub(in crate::dialect::val3) fn forget(controller: &mut Controller, first: Address, count: usize) {
    let owners = first.to_bits()..first.offset(count * size_of::<Link>()).to_bits();
    let links = controller.existing_part::<Lines>().into_iter().flat_map(|lines| &lines.links);
    let owned: Vec<Link> = links.filter(|((_, owner), _)| owners.contains(owner)).map(|(_, &link)| link).collect();
    for link in owned {
        with_connection(controller, link, |connection| connection.close()).ok();
    }
}

fn with_connection<T>(
    controller: &mut Controller,
    link: Link,
    work: impl FnOnce(&mut Connection) -> T,
) -> Result<T, Fault> {
    let lines = controller.part::<Lines>();
    let index = lines.port_of(link).ok_or_else(|| not_linked("sockets"))?;
    let (port, channel) = (lines.ports[index].clone(), std::mem::take(&mut lines.channels[link.index() - 1]));
    let mut connection = Connection { controller, port, channel };
    let result = work(&mut connection);
    let Connection { port, channel, .. } = connection;
    let lines = controller.part::<Lines>();
    (lines.ports[index], lines.channels[link.index() - 1]) = (port, channel);
    Ok(result)
}

impl Connection<'_> {
    /// Checks that the socket is set up, and starts to listen if it is a server.
    fn open(&mut self) -> Result<(), Fault> {
        let name = short_name(&self.port.link).to_owned();
        let Some(number) = self.port.number.or((self.port.kind == SocketKind::Serial).then_some(0)) else {
            let help = format!("set it up in the cell file:\n[sockets.{name}]\nkind = \"server\"\nport = 2000");
            return Err(errors::NOT_LINKED.fault(format!("the controller has no socket `{name}`")).help(help));
        };
        if self.port.kind == SocketKind::Server {
            self.port.listen(&mut self.controller.host.sockets).map_err(|error| {
                let fault =
                    errors::INPUT_OUTPUT.fault(format!("the socket `{name}` cannot listen on port {number}: {error}"));
                fault.help(format!("give it another `port` under [sockets.{name}] in the cell file"))
            })?;
        }
        Ok(())
    }
}

enum Transfer<T> {
    Done(T),
    /// The task must suspend and try again.
    Pending,
    TimedOut {
        is_connected: bool,
    },
    Failed(io::Error),
}

/// One turn of a read or a write, within the socket's time limit.
fn transfer<T>(
    controller: &mut Controller,
    is_first: bool,
    link: Link,
    attempt: impl FnOnce(&mut Connection) -> io::Result<Option<T>>,
) -> Result<Transfer<T>, Fault> {
    with_connection(controller, link, |connection| {
        connection.open()?;
        let (limit, is_serial) = (connection.port.timeout, connection.port.kind == SocketKind::Serial);
        if is_first {
            connection.channel.sent = 0;
            connection.controller.begin_wait(limit.filter(|limit| !limit.is_zero()));
        }
        if !is_serial {
            connection.controller.follow_wall_clock();
        }
        let awaited = if is_serial {
            Awaited::Task("data on a serial line that nothing is connected to".into())
        } else {
            Awaited::Peer
        };
        Ok(match attempt(connection) {
            Ok(Some(result)) => Transfer::Done(result),
            Err(error) => {
                connection.close();
                Transfer::Failed(error)
            }
            Ok(None) if limit.is_none() && is_first && task::wait::pause_polling(connection.controller) => {
                Transfer::Pending
            }
            Ok(None) if limit.is_some() && connection.controller.wait_timed(awaited) == Waited::Pending => {
                Transfer::Pending
            }
            Ok(None) => Transfer::TimedOut { is_connected: connection.is_connected() },
        })
    })?
}

impl<T> Transfer<T> {
    /// For `=`, which has no result to report a failure by. `None` while it is pending.
    fn or_fault(self) -> Result<Option<T>, Fault> {
        match self {
            Self::Done(result) => Ok(Some(result)),
            Self::Pending => Ok(None),
            Self::TimedOut { .. } => Err(errors::INPUT_OUTPUT.fault("the socket's timeout has run out")),
            Self::Failed(error) => Err(errors::INPUT_OUTPUT.fault(error.to_string())),
        }
    }
}

fn sio_get(
    controller: &mut Controller,
    is_first: bool,
    link: Link,
    data: Ref<f64>,
    room: i64,
    result: Ref<f64>,
) -> Result<bool, Fault> {
    let read = transfer(controller, is_first, link, |connection| {
        connection.receive(|bytes, _| {
            let count = bytes.len().min(room as usize);
            data.array(count).iter().zip(bytes.drain(..count)).for_each(|(element, byte)| element.set(byte.into()));
            (count > 0).then_some(count)
        })
    })?;
    result.set(match read {
        Transfer::Pending => return Ok(false),
        Transfer::Done(count) => count as f64,
        Transfer::TimedOut { is_connected: true } => 0.0,
        _ => -1.0,
    });
    Ok(true)
}

fn send(controller: &mut Controller, is_first: bool, link: Link, bytes: &[u8]) -> Result<Transfer<usize>, Fault> {
    let is_deaf =
        |connection: &mut Connection| connection.port.kind == SocketKind::Udp && connection.port.address == "0.0.0.0";
    if with_connection(controller, link, is_deaf)? {
        return Err(errors::WRITE_TO_INPUT.fault("a UDP socket with the address 0.0.0.0 can only receive"));
    }
    transfer(controller, is_first, link, |connection| connection.send(bytes))
}

fn sio_set(
    controller: &mut Controller,
    is_first: bool,
    link: Link,
    data: Ref<f64>,
    length: i64,
    result: Ref<f64>,
) -> Result<bool, Fault> {
    let bytes: Vec<u8> = data.array(length as usize).iter().map(|element| whole(element.get()) as u8).collect();
    result.set(match send(controller, is_first, link, &bytes)? {
        Transfer::Pending => return Ok(false),
        Transfer::Done(count) => count as f64,
        _ => -1.0,
    });
    Ok(true)
}

fn sio_set_some(
    controller: &mut Controller,
    is_first: bool,
    link: Link,
    data: Ref<f64>,
    length: i64,
    count: f64,
    result: Ref<f64>,
) -> Result<bool, Fault> {
    sio_set(controller, is_first, link, data, count_within(count, length)? as i64, result)
}

fn receive_byte(controller: &mut Controller, is_first: bool, link: Link, result: Ref<f64>) -> Result<bool, Fault> {
    let byte = transfer(controller, is_first, link, |connection| connection.receive(|bytes, _| bytes.pop_front()))?;
    Ok(byte.or_fault()?.map(|byte| result.set(byte.into())).is_some())
}

fn receive_text(controller: &mut Controller, is_first: bool, link: Link, result: Ref<Str>) -> Result<bool, Fault> {
    let line = transfer(controller, is_first, link, |connection| {
        let end = connection.port.end_of_string;
        connection.receive(|bytes, ends_datagram| {
            let found = bytes.iter().take(STRING_BYTES + 1).position(|&byte| byte == end);
            let is_full = bytes.len() >= STRING_BYTES || ends_datagram && !bytes.is_empty();
            let line: Vec<u8> = bytes.drain(..found.or(is_full.then_some(bytes.len().min(STRING_BYTES)))?).collect();
            found.and_then(|_| bytes.pop_front());
            Some(line.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|&c| c != '\0').collect::<String>())
        })
    })?;
    Ok(line.or_fault()?.map(|line| result.set(string(&line))).is_some())
}

fn send_byte(controller: &mut Controller, is_first: bool, link: Link, value: f64) -> Result<bool, Fault> {
    Ok(send(controller, is_first, link, &[whole(value) as u8])?.or_fault()?.is_some())
}

fn send_text(controller: &mut Controller, is_first: bool, link: Link, line: Ref<Str>) -> Result<bool, Fault> {
    let end = with_connection(controller, link, |connection| connection.port.end_of_string)?;
    Ok(send(controller, is_first, link, &[line.get().as_bytes(), &[end]].concat())?.or_fault()?.is_some())
}

fn clear_buffer(controller: &mut Controller, link: Link) -> Result<f64, Fault> {
    with_connection(controller, link, |connection| {
        connection.open()?;
        let unread = if connection.is_connected() { connection.unread() as f64 } else { -1.0 };
        connection.close();
        Ok(unread)
    })?
}

fn socket_status(
    controller: &mut Controller,
    link: Link,
    description: Option<Ref<Str>>,
    path: Option<Ref<Str>>,
) -> f64 {
    let address = address_of(controller, link);
    description.inspect(|text| text.set(string(short_name(&address))));
    path.inspect(|text| text.set(string(&address)));
    let exists =
        |connection: &mut Connection| connection.port.number.is_some() || connection.port.kind == SocketKind::Serial;
    with_connection(controller, link, exists).map_or(-1.0, |exists| if exists { 0.0 } else { -2.0 })
}

enum Setting<'a> {
    Number(f64),
    Text(&'a str),
    Flag,
}

/// `sioCtrl`, with its codes.
fn control(controller: &mut Controller, link: Link, name: Ref<Str>, setting: Setting) -> Result<f64, Fault> {
    const OF_SERIAL_LINES: [&str; 6] = ["baudRate", "bits", "stopBits", "parity", "mode", "flowControl"];
    let name = text(name);
    with_connection(controller, link, |connection| {
        let (is_busy, is_serial) = (connection.channel.socket.is_some(), connection.port.kind == SocketKind::Serial);
        let port = &mut connection.port;
        let accepted = match (&*name, setting) {
            ("timeout", Setting::Number(seconds)) => seconds.is_finite().then(|| port.timeout = timeout(seconds)),
            ("endOfString", Setting::Number(code)) => {
                u8::try_from(whole(code)).ok().map(|code| port.end_of_string = code)
            }
            ("port" | "target" | "nagle", _) if is_serial => return -5.0,
            ("port", Setting::Number(_)) | ("target", Setting::Text(_)) if is_busy => return -4.0,
            ("port", Setting::Number(number)) => u16::try_from(whole(number)).ok().map(|number| {
                if port.number.replace(number) != Some(number) {
                    port.listener.take().inspect(|&listener| connection.controller.host.sockets.close(listener));
                }
            }),
            ("target", Setting::Text(address)) => {
                // Only a client has a target, so one that nothing has set up turns out to be a client.
                if port.kind == SocketKind::Server && port.listener.is_none() {
                    port.kind = SocketKind::Client;
                }
                port.address = address.into();
                Some(())
            }
            ("nagle", Setting::Flag) | ("baudRate", Setting::Number(1.0..)) => Some(()),
            ("bits", Setting::Number(bits)) => [5.0, 6.0, 7.0, 8.0].contains(&bits).then_some(()),
            ("stopBits", Setting::Number(bits)) => [1.0, 2.0].contains(&bits).then_some(()),
            ("parity", Setting::Text(word)) => ["none", "even", "odd"].contains(&word).then_some(()),
            ("mode", Setting::Text(word)) => (word == "rs232").then_some(()),
            ("flowControl", Setting::Text(word)) => ["none", "hardware"].contains(&word).then_some(()),
            ("baudRate", Setting::Number(_)) => None,
            ("timeout" | "endOfString" | "port" | "target" | "nagle", _) => return -2.0,
            (name, _) => return if OF_SERIAL_LINES.contains(&name) { -2.0 } else { -1.0 },
        };
        let is_socket = port.link.to_ascii_lowercase().contains("socket\\");
        match accepted {
            _ if is_socket && OF_SERIAL_LINES.contains(&&*name) => -5.0,
            Some(()) => 0.0,
            None => -3.0,
        }
    })
}

fn control_number(controller: &mut Controller, link: Link, name: Ref<Str>, value: f64) -> Result<f64, Fault> {
    control(controller, link, name, Setting::Number(value))
}

fn control_text(controller: &mut Controller, link: Link, name: Ref<Str>, value: Ref<Str>) -> Result<f64, Fault> {
    control(controller, link, name, Setting::Text(&text(value)))
}

fn control_flag(controller: &mut Controller, link: Link, name: Ref<Str>) -> Result<f64, Fault> {
    control(controller, link, name, Setting::Flag)
}
