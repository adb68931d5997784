//! A socket as the controller's control panel sets it up: from `sio.cfx`, or from the cell file.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::dialect::val3::disk::xml::{self, Malformed};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SocketKind {
    Server,
    Client,
    Udp,
    /// Has nothing at its other end.
    Serial,
}

/// A `[sockets.NAME]` table. What it leaves out comes from `sio.cfx`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct SocketSetup {
    pub kind: Option<SocketKind>,
    pub port: Option<u16>,
    /// Of the other end.
    pub address: Option<String>,
    /// Seconds; 0 waits for ever and -1 not at all.
    pub timeout: Option<f64>,
    pub end_of_string: Option<u8>,
}

impl SocketSetup {
    pub(super) fn or(self, other: Self) -> Self {
        Self {
            kind: self.kind.or(other.kind),
            port: self.port.or(other.port),
            address: self.address.or(other.address),
            timeout: self.timeout.or(other.timeout),
            end_of_string: self.end_of_string.or(other.end_of_string),
        }
    }
}

/// The sockets and serial ports of a `sio.cfx`.
pub fn read_socket_setups(text: &str) -> Result<BTreeMap<String, SocketSetup>, Malformed> {
    let markup = xml::mended(text);
    let document = xml::parse(&markup, &["sio"])?;
    let setups = xml::elements(document.root_element()).filter_map(|node| {
        let kind = match xml::name(node) {
            "socketSrv" => SocketKind::Server,
            "socketClt" => SocketKind::Client,
            "udpSocket" => SocketKind::Udp,
            "serialPort" => SocketKind::Serial,
            _ => return None,
        };
        let leaf = |name| xml::setting(node, name);
        let setup = SocketSetup {
            kind: Some(kind),
            port: leaf("portNumber").and_then(|text| text.parse().ok()),
            address: leaf("serverIp").or(leaf("connectIp")).map(str::to_owned),
            timeout: leaf("timeOut").and_then(|text| text.parse().ok()),
            end_of_string: leaf("endOfString").and_then(|text| text.parse().ok()),
        };
        Some((leaf("name").or(xml::optional(node, "name"))?.to_owned(), setup))
    });
    Ok(setups.collect())
}
