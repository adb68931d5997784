//! TCP and UDP sockets.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::time::Duration;

use super::files::bytes_of;
use super::raw_bytes::{CAPACITY, RawBytes};
use super::{bad_argument, count, give, read_text, time_limit, within};
use crate::arm::{ArmId, Until};
use crate::controller::{Awaited, Controller, Fault, TaskId, Waited};
use crate::dialect::rapid::error;
use crate::dialect::rapid::types::{LONGEST_STRING, Str};
use crate::host::{Protocol, SocketId};
use crate::native::{Native, Ref};
use crate::time::Time;

pub const NATIVES: &[Native] = crate::natives![
    begin_socket_wait,
    socket_create,
    socket_close,
    socket_bind,
    socket_listen,
    socket_accept,
    socket_connect,
    socket_send,
    socket_receive,
    socket_send_to,
    socket_receive_from,
    socket_get_status,
    socket_peek,
    await_answered_move,
];

const USUAL_LIMIT_SECONDS: f32 = 60.0;
/// The pause before a server that refused is tried again.
const CONNECT_PAUSE: Duration = Duration::from_millis(100);
/// An arm that needs longer is taken to move on while the program serves its peer.
const LONGEST_END_OF_MOVE: Duration = Duration::from_secs(1);

/// A `socketdev`. It only says whether it is open; its address leads to the socket.
type Device = Ref<u32>;

/// The values of `socketstatus`.
#[derive(Clone, Copy, PartialEq)]
enum Status {
    Created = 1,
    Connected = 2,
    Bound = 3,
    Listening = 4,
    Closed = 5,
}

#[derive(Clone, Copy)]
struct Socket {
    id: SocketId,
    protocol: Protocol,
    status: Status,
    /// How much of the present message has gone.
    sent: usize,
    next_attempt: Time,
}

#[derive(Default)]
struct Devices(BTreeMap<u64, Socket>);

/// For each task whose arm moved as its last message came, the latest time that this move is waited for.
#[derive(Default)]
struct AnsweredMoves(BTreeMap<TaskId, Time>);

/// A server answers a move to a fly-by point shortly before the arm is there. Unless the run keeps pace with the wall
/// clock, its client has seen the move take no time, and so cannot know to wait before it asks for the position.
fn note_request(controller: &mut Controller) {
    let task = controller.current_task();
    // Motion tasks come first, so a task's number is its arm's.
    if controller.options.realtime || task.index() >= controller.arms().len() {
        return;
    }
    let now = controller.now();
    if controller.arm_time(ArmId::from_index(task.index()), Until::Idle) > now {
        controller.host.part::<AnsweredMoves>().0.insert(task, now + LONGEST_END_OF_MOVE);
    }
}

/// One turn of the wait for that move, before the position is read.
fn await_answered_move(controller: &mut Controller) -> bool {
    let task = controller.current_task();
    let Some(&latest) = controller.host.part::<AnsweredMoves>().0.get(&task) else { return true };
    let arm = ArmId::from_index(task.index());
    let is_over = controller.arm_time(arm, Until::Idle) > latest || controller.await_arm(arm, Until::Idle);
    if is_over {
        controller.host.part::<AnsweredMoves>().0.remove(&task);
    }
    is_over
}

fn devices(controller: &mut Controller) -> &mut BTreeMap<u64, Socket> {
    &mut controller.host.part::<Devices>().0
}

fn find(controller: &mut Controller, device: Device) -> Result<&mut Socket, Fault> {
    let found = devices(controller).get_mut(&device.address().to_bits()).filter(|_| device.get() != 0);
    found.ok_or_else(|| error::ERR_SOCK_CLOSED.fault("the socket is closed").help("create it with `SocketCreate`"))
}

/// The socket, if it is fit for what needs this protocol and status.
fn expect(controller: &mut Controller, device: Device, protocol: Protocol, wanted: &[Status]) -> Result<Socket, Fault> {
    let socket = *find(controller, device)?;
    Err(match (socket.status, wanted[0]) {
        _ if socket.protocol != protocol => match protocol {
            Protocol::Tcp => error::ERR_SOCK_UNSPEC.fault("this needs a TCP socket, and it was created with \\UDP"),
            Protocol::Udp => error::ERR_SOCK_UNSPEC.fault("this needs a socket that was created with \\UDP"),
        },
        (status, _) if wanted.contains(&status) => return Ok(socket),
        (Status::Connected, _) => error::ERR_SOCK_IS_CONN.fault("the socket is connected already"),
        (_, Status::Connected) => error::ERR_SOCK_NOT_CONN.fault("the socket is not connected"),
        (_, Status::Created) => error::ERR_SOCK_IS_BOUND.fault("the socket is bound already"),
        (Status::Bound, _) => error::ERR_SOCK_NOT_BOUND.fault("the socket does not listen").help("call `SocketListen`"),
        _ => error::ERR_SOCK_NOT_BOUND.fault("the socket is not bound").help("call `SocketBind`"),
    })
}

fn install(controller: &mut Controller, device: Device, id: SocketId, protocol: Protocol, status: Status) {
    let socket = Socket { id, protocol, status, sent: 0, next_attempt: Time::START };
    devices(controller).insert(device.address().to_bits(), socket);
    device.set(1);
}

fn fault(action: &str, cause: &io::Error) -> Fault {
    let code = match cause.kind() {
        ErrorKind::AddrInUse => error::ERR_SOCK_ADDR_INUSE,
        ErrorKind::AddrNotAvailable | ErrorKind::InvalidInput => error::ERR_SOCK_ADDR_INVALID,
        ErrorKind::NetworkUnreachable | ErrorKind::HostUnreachable => error::ERR_SOCK_NET_UNREACH,
        _ => error::ERR_SOCK_UNSPEC,
    };
    code.fault(format!("cannot {action}: {cause}"))
}

fn lose_peer(controller: &mut Controller, device: Device) -> Fault {
    socket_close(controller, device);
    error::ERR_SOCK_CLOSED.fault("the other end has closed the connection")
}

fn port_number(port: f32) -> Result<u16, Fault> {
    Ok(within("a port", port, 0..=u16::MAX.into())? as u16)
}

fn begin_socket_wait(controller: &mut Controller, seconds: Option<Ref<f32>>) -> Result<(), Fault> {
    controller.begin_wait(time_limit(seconds.map_or(USUAL_LIMIT_SECONDS, Ref::get))?);
    Ok(())
}

/// One more turn of a wait, which is never over here.
fn await_peer(controller: &mut Controller, what: &str) -> Result<bool, Fault> {
    // A program that polls with no time to wait must not outrun its peer either.
    controller.follow_wall_clock();
    match controller.wait_timed(Awaited::Peer) {
        Waited::TimedOut => Err(error::ERR_SOCK_TIMEOUT.fault(format!("the time ran out before {what}"))),
        _ => Ok(false),
    }
}

fn socket_create(controller: &mut Controller, device: Device, is_udp: bool) -> Result<(), Fault> {
    socket_close(controller, device);
    let protocol = if is_udp { Protocol::Udp } else { Protocol::Tcp };
    let id = controller.host.sockets.create(protocol).map_err(|cause| fault("create a socket", &cause))?;
    install(controller, device, id, protocol, Status::Created);
    Ok(())
}

fn socket_close(controller: &mut Controller, device: Device) {
    if let Some(socket) = devices(controller).remove(&device.address().to_bits()) {
        controller.host.sockets.close(socket.id);
    }
    device.set(0);
}

fn socket_bind(controller: &mut Controller, device: Device, address: Ref<Str>, port: f32) -> Result<(), Fault> {
    let (address, port, protocol) =
        (read_text(controller, address), port_number(port)?, find(controller, device)?.protocol);
    let id = expect(controller, device, protocol, &[Status::Created])?.id;
    controller.host.sockets.bind(id, &address, port).map_err(|cause| fault(&format!("bind port {port}"), &cause))?;
    if !controller.options.allow_network && address != "127.0.0.1" {
        controller
            .note(format!("127.0.0.1:{port} stands in for {address}:{port}; `--allow-network` uses the real address"));
    }
    find(controller, device)?.status = Status::Bound;
    Ok(())
}

fn socket_listen(controller: &mut Controller, device: Device) -> Result<(), Fault> {
    let id = expect(controller, device, Protocol::Tcp, &[Status::Bound, Status::Listening])?.id;
    controller.host.sockets.listen(id).map_err(|cause| fault("listen", &cause))?;
    find(controller, device)?.status = Status::Listening;
    Ok(())
}

fn address_text(address: SocketAddr) -> Str {
    Str::truncated(address.ip().to_string().as_bytes())
}

fn socket_accept(
    controller: &mut Controller,
    server: Device,
    client: Device,
    address: Option<Ref<Str>>,
) -> Result<bool, Fault> {
    let id = expect(controller, server, Protocol::Tcp, &[Status::Listening])?.id;
    let old = find(controller, client).ok().filter(|old| old.status == Status::Connected).map(|old| old.id);
    if old.is_some_and(|old| controller.host.sockets.is_peer_open(old)) {
        let help = "close it with `SocketClose` before the next client is accepted";
        return Err(error::ERR_SOCK_IS_CONN.fault("the client's socket is still connected").help(help));
    }
    let accepted = controller.host.sockets.accept(id).map_err(|cause| fault("accept a client", &cause))?;
    let Some((id, peer)) = accepted else { return await_peer(controller, "a client connected") };
    socket_close(controller, client);
    install(controller, client, id, Protocol::Tcp, Status::Connected);
    give(address, address_text(peer));
    Ok(true)
}

fn socket_connect(controller: &mut Controller, device: Device, address: Ref<Str>, port: f32) -> Result<bool, Fault> {
    let socket = expect(controller, device, Protocol::Tcp, &[Status::Created, Status::Bound])?;
    let (address, port, now) = (read_text(controller, address), port_number(port)?, controller.now());
    if now >= socket.next_attempt {
        match controller.host.sockets.connect(socket.id, &address, port) {
            Ok(Some(())) => {
                find(controller, device)?.status = Status::Connected;
                return Ok(true);
            }
            Ok(None) => {}
            Err(cause) if cause.kind() == ErrorKind::ConnectionRefused => {
                let host = if controller.options.allow_network { &address } else { "127.0.0.1" };
                controller.note(format!("no server listens at {host}:{port} yet"));
                find(controller, device)?.next_attempt = now + CONNECT_PAUSE;
            }
            Err(cause) => return Err(fault(&format!("connect to {address}:{port}"), &cause)),
        }
    }
    await_peer(controller, "the server answered")
}

/// The data of an instruction: a string, rawbytes or an array of bytes.
struct Payload {
    text: Option<Ref<Str>>,
    raw: Option<Ref<RawBytes>>,
    array: Option<(Ref<f32>, usize)>,
}

impl Payload {
    fn new(
        text: Option<Ref<Str>>,
        raw: Option<Ref<RawBytes>>,
        first: Option<Ref<f32>>,
        length: i32,
    ) -> Result<Self, Fault> {
        if text.is_none() && raw.is_none() && first.is_none() {
            return Err(bad_argument("one of \\Str, \\RawData and \\Data must be given"));
        }
        Ok(Self { text, raw, array: first.map(|first| (first, (length as usize).min(CAPACITY))) })
    }

    fn room(&self) -> usize {
        if self.text.is_some() { LONGEST_STRING } else { self.array.map_or(CAPACITY, |(_, length)| length) }
    }

    fn bytes(&self, wanted: Option<Ref<f32>>) -> Result<Vec<u8>, Fault> {
        match (self.raw, self.array) {
            (Some(raw), _) => Ok(raw.get().first(wanted)?.into()),
            (_, Some((first, length))) => bytes_of(first, count("NoOfBytes", wanted, length)?),
            _ => {
                let text = self.text.map_or(Str::EMPTY, Ref::get);
                Ok(text.as_bytes()[..count("NoOfBytes", wanted, text.len())?].into())
            }
        }
    }

    /// Keeps as many bytes as there is room for.
    fn store(&self, bytes: &[u8], received: Option<Ref<f32>>) {
        let bytes = &bytes[..bytes.len().min(self.room())];
        give(self.text, Str::truncated(bytes));
        give(self.raw, RawBytes::new(bytes));
        if let Some((first, length)) = self.array {
            first.array(length).iter().zip(bytes).for_each(|(element, &byte)| element.set(byte.into()));
        }
        give(received, bytes.len() as f32);
    }
}

fn socket_send(
    controller: &mut Controller,
    device: Device,
    text: Option<Ref<Str>>,
    raw: Option<Ref<RawBytes>>,
    first: Option<Ref<f32>>,
    length: i32,
    wanted: Option<Ref<f32>>,
) -> Result<bool, Fault> {
    let socket = expect(controller, device, Protocol::Tcp, &[Status::Connected])?;
    let bytes = Payload::new(text, raw, first, length)?.bytes(wanted)?;
    let taken = controller.host.sockets.send(socket.id, bytes.get(socket.sent..).unwrap_or_default());
    let sent = socket.sent + taken.map_err(|_| lose_peer(controller, device))?.unwrap_or(0);
    let is_done = sent >= bytes.len();
    find(controller, device)?.sent = if is_done { 0 } else { sent };
    // A task that sends in a loop with a pause must not flood its peer.
    controller.follow_wall_clock();
    if !is_done {
        controller.wait(Awaited::Peer);
    }
    Ok(is_done)
}

#[expect(clippy::too_many_arguments, reason = "they are those of the instruction")]
fn socket_receive(
    controller: &mut Controller,
    device: Device,
    text: Option<Ref<Str>>,
    raw: Option<Ref<RawBytes>>,
    first: Option<Ref<f32>>,
    length: i32,
    wanted: Option<Ref<f32>>,
    received: Option<Ref<f32>>,
) -> Result<bool, Fault> {
    let id = expect(controller, device, Protocol::Tcp, &[Status::Connected])?.id;
    let payload = Payload::new(text, raw, first, length)?;
    let most = count("ReadNoOfBytes", wanted, payload.room())?;
    let least = if wanted.is_some() { most } else { 1 };
    let sockets = &mut controller.host.sockets;
    let is_open = sockets.is_peer_open(id);
    if let Some(inbox) = sockets.inbox(id).ok().filter(|inbox| inbox.len() >= least) {
        payload.store(&inbox.drain(..most.min(inbox.len())).collect::<Vec<u8>>(), received);
        note_request(controller);
        return Ok(true);
    }
    if is_open { await_peer(controller, "the data came") } else { Err(lose_peer(controller, device)) }
}

#[expect(clippy::too_many_arguments, reason = "they are those of the instruction")]
fn socket_send_to(
    controller: &mut Controller,
    device: Device,
    address: Ref<Str>,
    port: f32,
    text: Option<Ref<Str>>,
    raw: Option<Ref<RawBytes>>,
    first: Option<Ref<f32>>,
    length: i32,
    wanted: Option<Ref<f32>>,
) -> Result<bool, Fault> {
    let id = expect(controller, device, Protocol::Udp, &[Status::Created, Status::Bound])?.id;
    let (address, bytes) = (read_text(controller, address), Payload::new(text, raw, first, length)?.bytes(wanted)?);
    let sent = controller.host.sockets.send_datagram(id, &address, port_number(port)?, &bytes);
    let is_done = sent.map_err(|cause| fault(&format!("send to {address}"), &cause))?.is_some();
    controller.follow_wall_clock();
    if !is_done {
        controller.wait(Awaited::Peer);
    }
    Ok(is_done)
}

#[expect(clippy::too_many_arguments, reason = "they are those of the instruction")]
fn socket_receive_from(
    controller: &mut Controller,
    device: Device,
    text: Option<Ref<Str>>,
    raw: Option<Ref<RawBytes>>,
    first: Option<Ref<f32>>,
    length: i32,
    received: Option<Ref<f32>>,
    address: Ref<Str>,
    port: Ref<f32>,
) -> Result<bool, Fault> {
    let id = expect(controller, device, Protocol::Udp, &[Status::Bound, Status::Created])?.id;
    let payload = Payload::new(text, raw, first, length)?;
    let datagram = controller.host.sockets.receive_datagram(id).map_err(|cause| fault("receive", &cause))?;
    let Some((bytes, sender)) = datagram else { return await_peer(controller, "the data came") };
    payload.store(&bytes, received);
    address.set(address_text(sender));
    port.set(sender.port().into());
    Ok(true)
}

/// A connection counts as closed once its peer has gone and all that it sent has been read.
fn socket_get_status(controller: &mut Controller, device: Device) -> i32 {
    let Ok(&mut Socket { id, status, .. }) = find(controller, device) else { return Status::Closed as i32 };
    controller.read_clock();
    controller.follow_wall_clock();
    let sockets = &mut controller.host.sockets;
    if status == Status::Connected && !sockets.is_peer_open(id) && sockets.inbox(id).is_ok_and(|inbox| inbox.is_empty())
    {
        socket_close(controller, device);
        return Status::Closed as i32;
    }
    status as i32
}

fn socket_peek(controller: &mut Controller, device: Device) -> Result<i32, Fault> {
    let id = expect(controller, device, Protocol::Tcp, &[Status::Connected])?.id;
    // A wait on this value must look again and again, as one on a clock does.
    controller.read_clock();
    controller.follow_wall_clock();
    let is_open = controller.host.sockets.is_peer_open(id);
    match controller.host.sockets.inbox(id).map_or(0, |inbox| inbox.len()) {
        0 if !is_open => Err(lose_peer(controller, device)),
        waiting => Ok(waiting as i32),
    }
}
