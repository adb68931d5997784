//! The `[baps]` table of the cell file: what the machine parameters and the wiring settle on a real control.

use std::collections::BTreeMap;

use serde::Deserialize;
use taktc_motion::DVec3;
use toml::Spanned;

use super::Device;
use crate::cell::Cell;
use crate::launch::Refusal;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Parameters {
    /// P120: the slope mode at power-on.
    pub(super) program_slope: bool,
    /// The input that ends a PAUSE.
    pub(super) start_signal: Option<Spanned<String>>,
    /// P405: the greatest value of each of these analog outputs.
    pub(super) nominal_values: BTreeMap<Spanned<String>, f64>,
    #[serde(rename = "belt")]
    pub(super) belts: BTreeMap<Spanned<String>, Belt>,
    #[serde(rename = "interface")]
    interfaces: BTreeMap<Spanned<String>, Interface>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Belt {
    /// In mm/s, at the start.
    pub speed: f64,
    /// In world coordinates.
    direction: [f64; 3],
}

impl Default for Belt {
    fn default() -> Self {
        Self { speed: 0.0, direction: [1.0, 0.0, 0.0] }
    }
}

impl Belt {
    pub const FASTEST_MM_S: f64 = 1e5;

    pub fn direction(&self) -> DVec3 {
        DVec3::from_array(self.direction).normalize_or_zero()
    }
}

/// What is at the other end of V24_1 and its like.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Interface {
    /// Files in the program's home.
    pub read: Option<String>,
    pub write: Option<String>,
    /// TCP ports on loopback.
    pub listen: Option<u16>,
    pub connect: Option<u16>,
    /// Seconds until "Interface error" (17.4.1).
    pub timeout: Option<f64>,
    pub binary: Option<bool>,
}

impl Parameters {
    pub(super) fn interface(&self, device: Device) -> Option<&Interface> {
        let is_named = |name: &Spanned<String>| Device::named(name.get_ref()) == Some(device);
        self.interfaces.iter().find(|(name, _)| is_named(name)).map(|(_, interface)| interface)
    }

    pub(crate) fn validate(&self, cell: &Cell) -> Result<(), Refusal> {
        let require = |holds: bool, name: &Spanned<String>, why: &str| {
            if holds { Ok(()) } else { Err(cell.refuse(name.span(), format!("`{}` {why}", name.get_ref()))) }
        };
        for (name, value) in &self.nominal_values {
            require((0.01..=9999.99).contains(value), name, "needs a nominal value from 0.01 to 9999.99")?;
        }
        for (name, belt) in &self.belts {
            require(belt.speed.abs() <= Belt::FASTEST_MM_S, name, "needs a `speed` of at most 100000 mm/s")?;
            require(belt.direction() != DVec3::ZERO, name, "needs a `direction`, such as [0, 1, 0]")?;
        }
        for (name, interface) in &self.interfaces {
            let is_interface = Device::named(name.get_ref()).is_some_and(|device| !device.is_pendant());
            require(is_interface, name, "is no interface; there are V24_1 to V24_4, TTY, and WIN_1 to WIN_4")?;
            let Interface { read, write, listen, connect, timeout, .. } = interface;
            let ends = [read.is_some() || write.is_some(), listen.is_some(), connect.is_some()];
            let has_one_end = ends.iter().filter(|&&is_given| is_given).count() == 1;
            require(has_one_end, name, "needs files to `read` and `write`, or a port to `listen` on or `connect` to")?;
            require(listen.or(*connect) != Some(0), name, "needs a port from 1 to 65535")?;
            let is_time = |seconds: f64| (0.0..=1e9).contains(&seconds);
            require(timeout.is_none_or(is_time), name, "needs a `timeout` in seconds, 0 or more")?;
        }
        Ok(())
    }
}
