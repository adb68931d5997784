//! TCP and UDP sockets that never block.
//!
//! `Ok(None)` means "not yet": the native then waits for [`crate::controller::Awaited::Peer`] and tries again. Without
//! `--allow-network` every address that the program names means 127.0.0.1, and no name is ever looked up.

use std::collections::VecDeque;
use std::io::{Error, ErrorKind, Read, Result};
use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs, UdpSocket};

use socket2::{Domain, Socket, Type};

const MOST_SOCKETS: usize = 256;
/// A peer that sends faster than the program reads is made to wait beyond this.
const INBOX_BYTES: usize = 1 << 16;

crate::id!(
    /// Counted from 1, so that zeroed data holds no socket.
    SocketId
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Protocol {
    Tcp,
    Udp,
}

struct Open {
    socket: Socket,
    inbox: VecDeque<u8>,
    is_connecting: bool,
    peer_has_closed: bool,
}

pub struct Sockets {
    allow_network: bool,
    open: Vec<Option<Open>>,
    uses: u64,
}

fn pending<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => Ok(None),
        other => other.map(Some),
    }
}

impl Sockets {
    pub(super) fn new(allow_network: bool) -> Self {
        Self { allow_network, open: Vec::new(), uses: 0 }
    }

    /// Whether the run has depended on a socket, and so may not be the same the next time.
    pub fn was_used(&self) -> bool {
        self.uses > 0
    }

    /// How many sockets the program has opened.
    pub fn uses(&self) -> u64 {
        self.uses
    }

    /// An empty `host` stands for any address of this machine.
    fn address(&self, host: &str, port: u16) -> Result<SocketAddr> {
        match host {
            _ if !self.allow_network => Ok((Ipv4Addr::LOCALHOST, port).into()),
            "" => Ok((Ipv4Addr::UNSPECIFIED, port).into()),
            _ => (host, port).to_socket_addrs()?.find(SocketAddr::is_ipv4).ok_or(ErrorKind::AddrNotAvailable.into()),
        }
    }

    fn get(&mut self, id: SocketId) -> Result<&mut Open> {
        let slot = self.open.get_mut(id.index().wrapping_sub(1));
        slot.and_then(Option::as_mut).ok_or(ErrorKind::NotConnected.into())
    }

    fn add(&mut self, socket: Socket) -> Result<SocketId> {
        self.uses += 1;
        socket.set_nonblocking(true)?;
        let index = self.open.iter().position(Option::is_none).unwrap_or(self.open.len());
        if index == MOST_SOCKETS {
            return Err(Error::other("too many sockets are open"));
        }
        self.open.resize_with(self.open.len().max(index + 1), || None);
        self.open[index] = Some(Open { socket, inbox: VecDeque::new(), is_connecting: false, peer_has_closed: false });
        Ok(SocketId::from_index(index + 1))
    }

    pub fn create(&mut self, protocol: Protocol) -> Result<SocketId> {
        let socket =
            Socket::new(Domain::IPV4, if protocol == Protocol::Tcp { Type::STREAM } else { Type::DGRAM }, None)?;
        if protocol == Protocol::Tcp {
            socket.set_reuse_address(true)?;
            socket.set_tcp_nodelay(true)?;
        }
        self.add(socket)
    }

    pub fn close(&mut self, id: SocketId) {
        if let Some(slot) = self.open.get_mut(id.index().wrapping_sub(1)) {
            *slot = None;
        }
    }

    pub fn bind(&mut self, id: SocketId, host: &str, port: u16) -> Result<()> {
        let address = self.address(host, port)?;
        self.get(id)?.socket.bind(&address.into())
    }

    pub fn listen(&mut self, id: SocketId) -> Result<()> {
        self.get(id)?.socket.listen(16)
    }

    pub fn accept(&mut self, id: SocketId) -> Result<Option<(SocketId, SocketAddr)>> {
        let Some((client, address)) = pending(self.get(id)?.socket.accept())? else { return Ok(None) };
        client.set_tcp_nodelay(true)?;
        Ok(Some((self.add(client)?, address.as_socket().ok_or(ErrorKind::AddrNotAvailable)?)))
    }

    /// Call it again until it gives `Some`. After an error the socket is as new, and may try again.
    pub fn connect(&mut self, id: SocketId, host: &str, port: u16) -> Result<Option<()>> {
        let address = if self.get(id)?.is_connecting { None } else { Some(self.address(host, port)?) };
        let open = self.get(id)?;
        // How "under way" is reported differs from system to system, but only that has no kind of its own.
        let is_refusal = |error: &Error| {
            use ErrorKind::*;
            matches!(
                error.kind(),
                ConnectionRefused | NetworkUnreachable | HostUnreachable | AddrNotAvailable | InvalidInput
            )
        };
        let refusal = address.and_then(|address| open.socket.connect(&address.into()).err()).filter(is_refusal);
        if let Some(error) = refusal.or(open.socket.take_error()?) {
            open.socket = Socket::new(Domain::IPV4, open.socket.r#type()?, None)?;
            open.is_connecting = false;
            open.socket.set_nonblocking(true)?;
            return Err(error);
        }
        open.is_connecting = open.socket.peer_addr().is_err();
        Ok((!open.is_connecting).then_some(()))
    }

    /// How many of the bytes were taken.
    pub fn send(&mut self, id: SocketId, bytes: &[u8]) -> Result<Option<usize>> {
        if !self.is_peer_open(id) {
            return Err(ErrorKind::BrokenPipe.into());
        }
        pending(self.get(id)?.socket.send(bytes))
    }

    /// The bytes that have come on a TCP socket; the caller drains what it takes. They may be too few as yet.
    pub fn inbox(&mut self, id: SocketId) -> Result<&mut VecDeque<u8>> {
        let open = self.get(id)?;
        let mut chunk = [0; 4096];
        while !open.peer_has_closed && open.inbox.len() < INBOX_BYTES {
            match pending(open.socket.read(&mut chunk)) {
                Ok(None) => break,
                Err(error) if error.kind() == ErrorKind::NotConnected => return Err(error),
                Ok(Some(0)) | Err(_) => open.peer_has_closed = true,
                Ok(Some(count)) => open.inbox.extend(&chunk[..count]),
            }
        }
        Ok(&mut open.inbox)
    }

    /// Whether more can come on a TCP socket than its inbox holds.
    pub fn is_peer_open(&mut self, id: SocketId) -> bool {
        self.inbox(id).is_ok() && self.get(id).is_ok_and(|open| !open.peer_has_closed)
    }

    pub fn send_datagram(&mut self, id: SocketId, host: &str, port: u16, bytes: &[u8]) -> Result<Option<usize>> {
        let address = self.address(host, port)?;
        if !self.allow_network && self.get(id)?.socket.local_addr()?.as_socket().is_none_or(|local| local.port() == 0) {
            // Sending would bind it to every address of the machine.
            self.bind(id, "", 0)?;
        }
        pending(self.get(id)?.socket.send_to(bytes, &address.into()))
    }

    pub fn receive_datagram(&mut self, id: SocketId) -> Result<Option<(Vec<u8>, SocketAddr)>> {
        let mut bytes = vec![0; INBOX_BYTES];
        let received = pending(UdpSocket::from(self.get(id)?.socket.try_clone()?).recv_from(&mut bytes))?;
        Ok(received.map(|(count, sender)| (bytes[..count].to_vec(), sender)))
    }
}
