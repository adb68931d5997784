//! Each vendor's part of the controller. The rest of the runtime reaches it only through a [`Firmware`].

pub mod baps;
pub mod rapid;
pub mod sympas;
pub mod val3;

use serde::{Deserialize, Serialize};

use crate::controller::polling::{self, PollingNatives};
use crate::controller::{Controller, TaskId};
use crate::data::Place;
use crate::launch::Refusal;
use crate::native::{self, Native};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
pub enum Dialect {
    /// ABB RAPID
    Rapid,
    /// Stäubli VAL 3
    Val3,
    /// Bosch BAPS2
    Baps,
    /// rw_SymPas
    Sympas,
}

const SHARED_NATIVES: &[&[Native]] =
    &[native::core::NATIVES, polling::NATIVES, crate::controller::stepping::NATIVES, crate::report::probes::NATIVES];

pub struct Firmware {
    pub natives: &'static [&'static [Native]],
    /// Runs once, when the image's tasks and signals exist and before `--state`, `--set` and the cell's rules apply.
    pub start: fn(&mut Controller) -> Result<(), Refusal>,
    /// Runs when a task has returned, failed or been killed, unless that ends the run. It may spawn others.
    pub task_ended: fn(&mut Controller, TaskId),
    /// `at(TARGET)` in a condition: whether an arm is at this data, or `None` if that is no target.
    pub is_at: fn(&Controller, &Place) -> Option<bool>,
    /// Runs when a rule of the cell has set signals or data.
    pub data_changed: fn(&mut Controller),
    /// `click` in a rule of the cell, for a dialect that has user pages.
    pub click: Option<fn(&mut Controller, &str)>,
    /// Hashes, for `verify`, the state that changes with the clock alone, as it is now.
    pub fingerprint: fn(&Controller, &mut dyn std::hash::Hasher),
    /// The natives that only show text or fetch a time. They change no data, and take nothing of their arguments into
    /// the controller. To `verify`, data that reaches no others is no part of the state.
    pub displays: &'static [&'static str],
    /// Likewise the natives that only make text, each with the index of the argument that receives it.
    pub formatters: &'static [(&'static str, usize)],
    /// The natives that reach global data without being given its address.
    pub reaches_all_data: &'static [&'static str],
    pub polling: PollingNatives,
}

impl Firmware {
    /// A firmware that adds nothing, to fill in what a dialect leaves out.
    pub const PLAIN: Self = Self {
        natives: &[],
        start: |_| Ok(()),
        task_ended: |_, _| {},
        is_at: |_, _| None,
        data_changed: |_| {},
        click: None,
        fingerprint: |_, _| {},
        displays: &[],
        formatters: &[],
        reaches_all_data: &[],
        polling: PollingNatives::NONE,
    };
}

impl Dialect {
    pub fn firmware(self) -> &'static Firmware {
        match self {
            Self::Rapid => &rapid::FIRMWARE,
            Self::Val3 => &val3::FIRMWARE,
            Self::Baps => &baps::FIRMWARE,
            Self::Sympas => &sympas::FIRMWARE,
        }
    }

    /// The shared natives, then the dialect's own.
    pub fn natives(self) -> impl Iterator<Item = &'static Native> {
        SHARED_NATIVES.iter().chain(self.firmware().natives).copied().flatten()
    }

    pub fn native(self, name: &str) -> Option<&'static Native> {
        self.natives().find(|native| native.name == name)
    }
}

#[cfg(test)]
mod tests {
    use clap::ValueEnum;

    #[test]
    fn no_two_natives_share_a_name() {
        for dialect in super::Dialect::value_variants() {
            let mut names = std::collections::HashSet::new();
            for native in dialect.natives() {
                assert!(names.insert(native.name), "{dialect:?} has two natives named {}", native.name);
            }
        }
    }

    #[test]
    fn the_natives_of_polling_loops_exist() {
        for dialect in super::Dialect::value_variants() {
            let polling = &dialect.firmware().polling;
            for name in polling.harmless.iter().chain(polling.clocks.iter().map(|(name, _)| name)) {
                assert!(dialect.native(name).is_some(), "{dialect:?} has no native {name}");
            }
        }
    }
}
