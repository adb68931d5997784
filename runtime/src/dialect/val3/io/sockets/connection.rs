//! The connection behind a `sio`: made on first use, and dropped on an error (manual 3.7.1.3).

use std::collections::VecDeque;
use std::io::{self, ErrorKind};

use crate::controller::Controller;
use crate::dialect::val3::io::socket_setup::SocketKind;
use crate::host::{Protocol, SocketId, Sockets};

/// A socket of the control panel.
#[derive(Clone, Hash)]
pub(super) struct Port {
    /// As variables are linked to it.
    pub link: String,
    pub kind: SocketKind,
    pub number: Option<u16>,
    pub address: String,
    /// `None` does not wait, and zero waits for ever.
    pub timeout: Option<std::time::Duration>,
    pub end_of_string: u8,
    pub listener: Option<SocketId>,
}

/// Each variable that is linked to a server has its own. The variables of any other port share one.
#[derive(Clone, Default, Hash)]
pub(super) struct Channel {
    pub port: usize,
    pub socket: Option<SocketId>,
    is_connected: bool,
    /// What is left of the last datagram, and where that came from.
    datagram: VecDeque<u8>,
    sender_port: Option<u16>,
    /// Whether this end holds the UDP port, so that the other end cannot.
    holds_port: bool,
    /// How much of the present message has gone.
    pub sent: usize,
}

impl Port {
    pub fn listen(&mut self, sockets: &mut Sockets) -> io::Result<SocketId> {
        if let Some(listener) = self.listener {
            return Ok(listener);
        }
        let listener = sockets.create(Protocol::Tcp)?;
        let bound = sockets.bind(listener, "", self.number.unwrap_or(0)).and_then(|()| sockets.listen(listener));
        bound.inspect_err(|_| sockets.close(listener))?;
        Ok(*self.listener.insert(listener))
    }
}

/// A channel at work.
pub(super) struct Connection<'a> {
    pub controller: &'a mut Controller,
    pub port: Port,
    pub channel: Channel,
}

impl Connection<'_> {
    pub fn close(&mut self) {
        if let Some(socket) = self.channel.socket {
            self.controller.host.sockets.close(socket);
        }
        self.channel = Channel { port: self.channel.port, ..Channel::default() };
    }

    pub fn is_connected(&self) -> bool {
        self.channel.is_connected || self.port.kind == SocketKind::Serial
    }

    /// The socket, once there is one that can carry data.
    fn connect(&mut self, to_read: bool) -> io::Result<Option<SocketId>> {
        let Self { controller, port, channel } = self;
        let (sockets, number) = (&mut controller.host.sockets, port.number.unwrap_or(0));
        match port.kind {
            _ if channel.is_connected => {}
            SocketKind::Serial => {}
            SocketKind::Server => {
                let listener = port.listen(sockets)?;
                channel.socket = sockets.accept(listener)?.map(|(socket, _)| socket);
                channel.is_connected = channel.socket.is_some();
            }
            SocketKind::Client => {
                let socket = channel.socket.map_or_else(|| sockets.create(Protocol::Tcp), Ok)?;
                channel.socket = Some(socket);
                // A server that is not there yet may come while the program waits.
                channel.is_connected = matches!(sockets.connect(socket, &port.address, number), Ok(Some(())));
            }
            SocketKind::Udp => {
                let socket = sockets.create(Protocol::Udp)?;
                (channel.socket, channel.is_connected) = (Some(socket), true);
                // On one machine only one end can have the port: the one that listens first.
                channel.holds_port =
                    (to_read || controller.options.allow_network) && sockets.bind(socket, "", number).is_ok();
            }
        }
        Ok(channel.socket.filter(|_| channel.is_connected))
    }

    /// Lets `take` drain what has come. It is told whether those bytes end a datagram.
    pub fn receive<T>(&mut self, take: impl FnOnce(&mut VecDeque<u8>, bool) -> Option<T>) -> io::Result<Option<T>> {
        let Some(socket) = self.connect(true)? else { return Ok(None) };
        let sockets = &mut self.controller.host.sockets;
        if self.port.kind != SocketKind::Udp {
            let is_open = sockets.is_peer_open(socket);
            let taken = take(sockets.inbox(socket)?, false);
            return if taken.is_none() && !is_open {
                Err(io::Error::other("the other end has closed the connection"))
            } else {
                Ok(taken)
            };
        }
        if self.channel.datagram.is_empty()
            && let Some((bytes, sender)) = sockets.receive_datagram(socket)?
        {
            (self.channel.datagram, self.channel.sender_port) = (bytes.into(), Some(sender.port()));
        }
        Ok(take(&mut self.channel.datagram, true))
    }

    /// Gives the count once all of the bytes have gone.
    pub fn send(&mut self, bytes: &[u8]) -> io::Result<Option<usize>> {
        if self.port.kind == SocketKind::Serial {
            self.controller.note(format!("nothing is connected to {}, so what is sent there is lost", self.port.link));
            return Ok(Some(bytes.len()));
        }
        let Some(socket) = self.connect(false)? else { return Ok(None) };
        let Self { controller, port, channel } = self;
        if port.kind == SocketKind::Udp {
            let is_answer = channel.holds_port && !controller.options.allow_network;
            let Some(number) = (if is_answer { channel.sender_port } else { port.number }) else {
                return Ok(Some(bytes.len()));
            };
            return controller.host.sockets.send_datagram(socket, &port.address, number, bytes);
        }
        let rest = bytes.get(channel.sent..).ok_or(ErrorKind::InvalidInput)?;
        channel.sent += controller.host.sockets.send(socket, rest)?.unwrap_or(0);
        Ok((channel.sent == bytes.len()).then(|| std::mem::take(&mut channel.sent)))
    }

    /// How many bytes wait to be read.
    pub fn unread(&mut self) -> usize {
        self.receive(|bytes, _| Some(bytes.len())).ok().flatten().unwrap_or(0)
    }
}
