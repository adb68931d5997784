//! The links from points, frames and tools to the variables that they hang from (manual 9.4.1 and 9.5.1).
//!
//! A value holds a [`Father`] and never an address. So a father may move with its array, and a link to one that is gone
//! is an error and not a wild pointer.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;
use taktc_motion::Pose;

use crate::controller::{Controller, Fault};
use crate::data::MAX_NESTING;
use crate::dialect::val3::errors;
use crate::dialect::val3::types::Type;
use crate::dialect::val3::values::{Father, Frame, Trsf, root_of};
use crate::native::Address;

#[derive(Clone, Default)]
struct Fathers {
    by_address: BTreeMap<u64, Father>,
    addresses: FxHashMap<Father, Address>,
    last: u32,
}

impl Hash for Fathers {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.by_address.hash(hasher);
    }
}

impl Fathers {
    fn put(&mut self, father: Father, address: Address) {
        if let Some(replaced) = self.by_address.insert(address.to_bits(), father) {
            self.addresses.remove(&replaced);
        }
        self.addresses.insert(father, address);
    }

    fn take(&mut self, start: Address, bytes: usize) -> Vec<(u64, Father)> {
        let range = start.to_bits()..start.offset(bytes).to_bits();
        let taken: Vec<_> = self.by_address.range(range).map(|(&address, &father)| (address, father)).collect();
        for (address, father) in &taken {
            self.by_address.remove(address);
            self.addresses.remove(father);
        }
        taken
    }
}

/// What links to the frame or tool at `address`. The first two to be asked for are `world` and `flange`.
pub fn father_at(controller: &mut Controller, address: Address) -> Father {
    let fathers = controller.part::<Fathers>();
    if let Some(&known) = fathers.by_address.get(&address.to_bits()) {
        return known;
    }
    while fathers.last == 0 || fathers.addresses.contains_key(&Father(fathers.last)) {
        fathers.last = fathers.last.wrapping_add(1);
    }
    let father = Father(fathers.last);
    fathers.put(father, address);
    fathers.last = fathers.last.wrapping_add(1);
    father
}

pub fn address_of(controller: &Controller, father: Father) -> Option<Address> {
    controller.existing_part::<Fathers>()?.addresses.get(&father).copied()
}

pub(super) fn forget(controller: &mut Controller, start: Address, bytes: usize) {
    controller.part::<Fathers>().take(start, bytes);
}

pub(super) fn relocate(controller: &mut Controller, to: Address, from: Address, bytes: usize) {
    let fathers = controller.part::<Fathers>();
    for (address, father) in fathers.take(from, bytes) {
        fathers.put(father, to.offset((address - from.to_bits()) as usize));
    }
}

pub fn not_linked(ty: Type) -> Fault {
    let fault = match ty {
        Type::Point => errors::POINT_NOT_LINKED.fault("the point has no reference frame"),
        Type::Frame => errors::FRAME_NOT_LINKED.fault("the frame has no reference frame"),
        _ => errors::TOOL_NOT_LINKED.fault("the tool has no reference tool"),
    };
    fault.help("local variables and fields of user types have none at first; assign one that has, or use `link`")
}

/// Where a point or a frame is in `world`, or a tool on `flange`.
pub fn resolve(controller: &Controller, mut value: Frame, mut ty: Type) -> Result<Pose, Fault> {
    let mut pose = value.trsf.pose();
    for _ in 0..MAX_NESTING {
        if value.father == Father::NONE {
            return Err(not_linked(ty));
        }
        let is_root = Some(value.father) == root_of(ty);
        let gone =
            || errors::LOST_FATHER.fault("the reference frame or tool is gone: it was local, deleted or unloaded");
        value = address_of(controller, value.father).ok_or_else(gone)?.get();
        match ty {
            _ if is_root && value.trsf == Trsf::default() => return Ok(pose),
            Type::Tool if is_root => return Err(errors::FLANGE_CHANGED.fault("the program has changed `flange`")),
            _ if is_root => return Err(errors::WORLD_CHANGED.fault("the program has changed `world`")),
            Type::Point => ty = Type::Frame,
            _ => {}
        }
        pose = value.trsf.pose() * pose;
    }
    Err(errors::LOST_FATHER.fault("frames or tools are linked to each other in a circle"))
}
