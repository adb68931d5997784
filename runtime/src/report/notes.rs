//! What a reader must know before quoting the time.

use serde::Serialize;

use super::record::Recording;
use super::summary::{Place, Robot};
use crate::controller::Controller;
use crate::image::SiteId;

#[derive(Serialize)]
pub struct Note<'a> {
    #[serde(flatten)]
    pub place: Option<Place<'a>>,
    pub text: String,
}

pub fn gather<'a>(controller: &'a Controller, recording: &Recording, robots: &[Robot<'_>]) -> Vec<Note<'a>> {
    let mut texts = Vec::new();
    let mut estimates: Vec<&str> = robots.iter().filter(|robot| robot.estimate).map(|robot| robot.model).collect();
    estimates.sort_unstable();
    estimates.dedup();
    if !estimates.is_empty() {
        let models = estimates.join("`, `");
        let subject =
            if estimates.len() == 1 { format!("model `{models}` was") } else { format!("models `{models}` were") };
        texts.push(format!("the time is an estimate: the {subject} never compared with a real machine"));
    }
    if let Some(cycle) = &recording.cycle {
        if cycle.is_loose {
            texts.push("the moves repeat in their order but not in their targets, so the time is a mean".into());
        }
        if !cycle.fixed_inputs.is_empty() {
            let signal = |&id| format!("{} = {}", controller.signal(id).name, controller.signal_value(id));
            let inputs = cycle.fixed_inputs.iter().map(signal).collect::<Vec<_>>().join(", ");
            texts.push(format!("the cycle holds while these inputs stay as they are: {inputs}"));
        }
    }
    if controller.host.sockets.was_used() {
        texts.push("the time includes the wall-clock time that the other end of a socket took".into());
    }
    let own = texts.into_iter().map(|text| Note { place: None, text });
    let place = |site| (site != SiteId::NONE).then(|| Place::of(&controller.image, site));
    own.chain(controller.notes().iter().map(|note| Note { place: place(note.site), text: note.text.clone() })).collect()
}
