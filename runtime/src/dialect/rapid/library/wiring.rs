//! How EIO.cfg ties signals together: groups that share bits with other signals, and cross connections.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::controller::Controller;
use crate::dialect::rapid::setup::Setup;
use crate::image::SignalId;

/// As many as a controller can be configured with.
pub(super) const MOST_SIGNALS: usize = 12_000;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Wiring {
    pub signals: Vec<Wired>,
    pub cross_connections: Vec<CrossConnection>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Wired {
    pub name: String,
    pub device: String,
    /// On its device, the lowest first. Inputs and outputs are numbered apart. Empty for an analog signal.
    pub bits: Vec<u32>,
    /// The lowest and the highest value.
    pub limits: Option<(f64, f64)>,
}

/// A digital signal that follows others.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CrossConnection {
    pub result: String,
    /// Combined from left to right, with no precedence.
    pub actors: Vec<Actor>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Actor {
    pub signal: String,
    pub is_inverted: bool,
    /// Whether OR, and not AND, joins it to those before it.
    pub is_alternative: bool,
}

/// One bit of a signal is the same wire as one bit of another.
struct SharedBit {
    own: usize,
    other: SignalId,
    others: usize,
}

/// The wiring by signal.
#[derive(Default)]
struct Board {
    limits: BTreeMap<SignalId, (f64, f64)>,
    shared_bits: BTreeMap<SignalId, Vec<SharedBit>>,
    /// The cross connections that a signal is an actor of.
    acts_on: BTreeMap<SignalId, Vec<CrossConnection>>,
}

#[derive(Clone, Default)]
struct Installed {
    board: Arc<Board>,
    /// Set while a change spreads to the signals that share its bits, which must not hand it back half done.
    spreading: Vec<SignalId>,
}

impl Hash for Installed {
    /// The board never changes, and nothing spreads between two turns.
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

pub(super) fn limits(controller: &Controller, signal: SignalId) -> Option<(f64, f64)> {
    controller.existing_part::<Installed>()?.board.limits.get(&signal).copied()
}

/// Connects the signals, and gives each result of a cross connection its first value.
pub fn install(controller: &mut Controller) {
    let wiring = &Setup::of(controller).wiring;
    if wiring.signals.is_empty() {
        return;
    }
    let mut board = Board::default();
    let mut wires: BTreeMap<_, Vec<(SignalId, usize)>> = BTreeMap::new();
    for wired in &wiring.signals {
        let Some(signal) = controller.find_signal(&wired.name) else { continue };
        board.limits.extend(wired.limits.map(|limits| (signal, limits)));
        for (place, bit) in wired.bits.iter().enumerate() {
            wires
                .entry((&wired.device, controller.signal(signal).kind.is_input(), bit))
                .or_default()
                .push((signal, place));
        }
    }
    for views in wires.values() {
        for &(signal, own) in views {
            let others = views.iter().filter(|(other, _)| *other != signal);
            let shared = board.shared_bits.entry(signal).or_default();
            shared.extend(others.map(|&(other, others)| SharedBit { own, other, others }));
        }
    }
    for connection in &wiring.cross_connections {
        for actor in connection.actors.iter().filter_map(|actor| controller.find_signal(&actor.signal)) {
            board.acts_on.entry(actor).or_default().push(connection.clone());
        }
    }
    mark_driven(controller, &board);
    controller.part::<Installed>().board = Arc::new(board);
    controller.watch_signals(follow);
    wiring.cross_connections.iter().for_each(|connection| update(controller, connection));
}

/// An input that the program's own outputs lead to is not one to assume.
fn mark_driven(controller: &mut Controller, board: &Board) {
    let mut sources: Vec<SignalId> =
        controller.signal_ids().filter(|&id| !controller.signal(id).kind.is_input()).collect();
    while let Some(source) = sources.pop() {
        for connection in board.acts_on.get(&source).into_iter().flatten() {
            if let Some(result) = controller.find_signal(&connection.result).filter(|&id| !controller.signal(id).driven)
            {
                controller.mark_driven(result);
                sources.push(result);
            }
        }
    }
}

fn update(controller: &mut Controller, connection: &CrossConnection) {
    let level = connection.actors.iter().fold(true, |so_far, actor| {
        let is_high = controller.find_signal(&actor.signal).is_some_and(|id| controller.signal_value(id) != 0.0);
        if actor.is_alternative {
            so_far || is_high != actor.is_inverted
        } else {
            so_far && is_high != actor.is_inverted
        }
    });
    if let Some(result) = controller.find_signal(&connection.result) {
        controller.write_signal(result, level.into());
    }
}

fn follow(controller: &mut Controller, signal: SignalId, _before: f64) {
    let installed = controller.part::<Installed>();
    let (board, is_echo) = (installed.board.clone(), installed.spreading.contains(&signal));
    if let Some(shared) = board.shared_bits.get(&signal).filter(|_| !is_echo) {
        let mut values = BTreeMap::new();
        let bits = controller.signal_value(signal) as u64;
        for &SharedBit { own, other, others } in shared {
            let value = values.entry(other).or_insert_with(|| controller.signal_value(other) as u64);
            *value = *value & !(1 << others) | (bits >> own & 1) << others;
        }
        let spreading = &mut controller.part::<Installed>().spreading;
        let outer = spreading.len();
        spreading.extend(values.keys());
        values.into_iter().for_each(|(other, value)| controller.write_signal(other, value as f64));
        controller.part::<Installed>().spreading.truncate(outer);
    }
    board.acts_on.get(&signal).into_iter().flatten().for_each(|connection| update(controller, connection));
}
