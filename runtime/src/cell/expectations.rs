//! The cell's expectations at work: they follow a run, and end it when one is broken.

use std::time::Duration;

use super::{Condition, Formula};
use crate::controller::{Controller, Event, Observer};
use crate::image::SiteId;
use crate::launch::Refusal;
use crate::outcome::{Ending, Exit};
use crate::time::Time;

enum Demand {
    Always(Condition),
    That(Condition),
    Pendant(String),
}

struct Open {
    demand: Demand,
    by: Option<Time>,
    /// As the user wrote it, and where.
    text: String,
    place: String,
    names: Vec<String>,
}

/// An expectation that does not hold.
#[derive(Clone, Debug)]
pub struct Breach {
    pub time: Time,
    /// Of the expectation in the cell file.
    pub place: String,
    pub message: String,
    /// The signals and data that it names.
    pub values: Vec<(String, String)>,
    /// The statement that broke it, or else those at which the tasks stood.
    pub sites: Vec<SiteId>,
}

#[derive(Default)]
pub struct Expectations {
    /// Those that can still be broken.
    open: Vec<Open>,
    breaches: Vec<Breach>,
    /// How much of the pendant's text has been searched.
    searched: usize,
}

impl Expectations {
    /// Binds those of the controller's cell, and makes sure that the run stops by at each deadline.
    pub fn bind(controller: &mut Controller) -> Result<Self, Refusal> {
        let (cell, mut expectations) = (controller.cell.clone(), Self::default());
        for expectation in cell.expectations.iter().map(toml::Spanned::get_ref) {
            let parts = [&expectation.that, &expectation.always, &expectation.pendant];
            let Some(text) = parts.into_iter().flatten().next() else { continue };
            let formula = if expectation.pendant.is_some() { Formula::All(Vec::new()) } else { cell.condition(text)? };
            let condition = Condition::bind(controller, &formula).map_err(|why| cell.refuse(text.span(), why))?;
            let demand = match parts {
                [Some(_), ..] => Demand::That(condition),
                [_, Some(_), _] => Demand::Always(condition),
                _ => Demand::Pendant(text.get_ref().clone()),
            };
            let by = expectation.by.map(Time::from_seconds);
            if let Some(by) = by {
                controller.schedule(by + Duration::from_nanos(1), |_, _| {}, 0);
            }
            let (place, names) = (cell.place(text.span()), formula.names());
            expectations.open.push(Open { demand, by, text: text.get_ref().clone(), place, names });
        }
        Ok(expectations)
    }

    /// The conditions that can change at any statement.
    pub fn on_data(&self) -> Vec<Condition> {
        let conditions = self.open.iter().filter_map(|open| match &open.demand {
            Demand::Always(condition) | Demand::That(condition) => Some(condition),
            Demand::Pendant(_) => None,
        });
        conditions.filter(|condition| !condition.data().is_empty()).cloned().collect()
    }

    fn test(&mut self, controller: &Controller) {
        let (now, shown) = (controller.now(), controller.host.pendant.captured());
        let searched = Some(std::mem::replace(&mut self.searched, shown.len())).filter(|&end| end <= shown.len());
        let is_shown = |text: &str| {
            shown[shown.floor_char_boundary(searched.unwrap_or(0).saturating_sub(text.len()))..].contains(text)
        };
        self.open.retain(|open| {
            let broken = match (&open.demand, open.by) {
                (Demand::Pendant(text), _) if is_shown(text) => return false,
                (_, Some(by)) if now > by => Breach { time: by, ..open.unmet(controller, "in time") },
                (Demand::Always(condition), _) if !condition.holds(controller) => Breach {
                    message: format!("`{}` must always hold, but does not", open.text),
                    sites: vec![controller.site()],
                    ..open.unmet(controller, "")
                },
                (Demand::Always(_) | Demand::Pendant(_), _) => return true,
                (Demand::That(condition), _) => return !condition.holds(controller),
            };
            self.breaches.push(broken);
            false
        });
    }

    /// What is broken now that the run is over. Call it before the tasks are stopped.
    pub fn conclude(mut self, controller: &Controller) -> Vec<Breach> {
        self.test(controller);
        if self.breaches.is_empty() {
            let unmet = self.open.iter().filter(|open| !matches!(open.demand, Demand::Always(_)));
            self.breaches.extend(unmet.map(|open| open.unmet(controller, "before the run ended")));
        }
        self.breaches
    }
}

impl Open {
    fn unmet(&self, controller: &Controller, when: &str) -> Breach {
        let message = match self.demand {
            Demand::Pendant(_) => format!("the pendant did not show `{}` {when}", self.text),
            _ => format!("`{}` did not become true {when}", self.text),
        };
        let value = |name: &String| {
            let value = super::Target::find_one(controller, name).ok()?.get(controller)?;
            Some((name.clone(), value.to_string()))
        };
        let running = controller.current_task();
        let site = |&id| if id == running { controller.site() } else { controller.task(id).site };
        let mut sites: Vec<SiteId> = controller.live_tasks().iter().map(site).collect();
        if sites.is_empty() {
            sites.push(controller.site());
        }
        let values = self.names.iter().filter_map(value).collect();
        Breach { time: controller.now(), place: self.place.clone(), message, values, sites }
    }
}

impl Observer for Expectations {
    fn observe(&mut self, controller: &Controller, event: Event<'_>) {
        // The effects of one rule come together, and are reviewed after the last.
        if matches!(event, Event::SignalChanged { .. }) && !controller.is_applying_rule {
            self.test(controller);
        }
    }

    fn review(&mut self, controller: &Controller) -> Option<Ending> {
        self.test(controller);
        (!self.breaches.is_empty()).then(|| Ending::Other(Exit::Unmet, String::new()))
    }
}
