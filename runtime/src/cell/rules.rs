//! The cell's rules at work: the plant that answers the program.

use std::sync::Arc;
use std::time::Duration;

use super::{Condition, Target};
use crate::controller::Controller;
use crate::data::{Place, Value};
use crate::launch::Refusal;
use crate::outcome::Ending;
use crate::time::{Time, span};

/// Even a rule without a delay takes this long, so that rules which fire each other cannot stop the clock.
const REACTION_TIME: Duration = Duration::from_micros(1);

struct BoundRule {
    condition: Option<Condition>,
    period: Option<Duration>,
    delay: Duration,
    effects: Vec<(Target, Value)>,
}

#[derive(Default)]
pub struct Rules {
    rules: Vec<BoundRule>,
    watch_data: bool,
}

impl Rules {
    /// Binds the rules of the controller's cell, and starts those that go by the clock.
    pub(crate) fn install(controller: &mut Controller) -> Result<(), Refusal> {
        let cell = controller.cell.clone();
        let mut rules = Vec::new();
        for (index, rule) in cell.rules.iter().map(toml::Spanned::get_ref).enumerate() {
            let bind = |text: &toml::Spanned<String>| {
                Condition::bind(controller, &cell.condition(text)?).map_err(|why| cell.refuse(text.span(), why))
            };
            let condition = rule.on.as_ref().map(bind).transpose()?;
            let mut effects = Vec::new();
            for (name, value) in &rule.set {
                let refuse = |why| cell.refuse(value.span(), format!("cannot set `{name}`: {why}"));
                let target = Target::find(controller, name).map_err(refuse)?;
                target.accepts(controller, value.get_ref()).map_err(refuse)?;
                if let Target::Signal(signal) = target {
                    controller.mark_driven(signal);
                }
                effects.push((target, value.get_ref().clone()));
            }
            if let Some(click) = rule.click.as_ref().filter(|_| controller.image.dialect.firmware().click.is_none()) {
                return Err(cell.refuse(click.span(), "only a VAL 3 application has user pages to click on"));
            }
            if let Some(first) = rule.at.or(rule.every) {
                controller.schedule(Time::from_seconds(first + rule.after), take_effect, index as u64);
            }
            rules.push(BoundRule { condition, period: rule.every.map(span), delay: span(rule.after), effects });
        }
        let watch_data = rules.iter().filter_map(|rule| rule.condition.as_ref()).any(|on| !on.data().is_empty());
        controller.state.rules_holding = vec![false; rules.len()];
        controller.rules = Arc::new(Self { rules, watch_data });
        Ok(())
    }

    /// Appends by how much each comparison in a rule is off.
    pub(crate) fn read_margins(&self, controller: &Controller, margins: &mut Vec<f64>) {
        let conditions = self.rules.iter().filter_map(|rule| rule.condition.as_ref());
        conditions.for_each(|condition| condition.read_margins(controller, margins));
    }

    /// Whether a rule must be tested as the program computes, and not only when a signal changes.
    pub fn watch_data(&self) -> bool {
        self.watch_data
    }
}

impl Controller {
    /// The data that the rules' conditions read.
    pub fn data_read_by_rules(&self) -> Vec<Place> {
        self.rules.rules.iter().filter_map(|rule| rule.condition.as_ref()).flat_map(Condition::data).cloned().collect()
    }

    /// Fires each rule whose condition has become true. One that holds at the start fires then.
    pub fn test_rules(&mut self) {
        if self.is_applying_rule {
            return;
        }
        for index in 0..self.rules.rules.len() {
            let rule = &self.rules.rules[index];
            let Some(condition) = &rule.condition else { continue };
            let (holds, due) = (condition.holds(self), self.now() + rule.delay.max(REACTION_TIME));
            if !std::mem::replace(&mut self.state.rules_holding[index], holds) && holds {
                self.schedule(due, take_effect, index as u64);
            }
        }
    }
}

fn take_effect(controller: &mut Controller, index: u64) {
    let rules = controller.rules.clone();
    let rule = &rules.rules[index as usize];
    if let Some(period) = rule.period {
        controller.schedule(controller.now() + period, take_effect, index);
    }
    controller.is_applying_rule = true;
    let fault = rule.effects.iter().find_map(|(target, value)| target.set(controller, value).err());
    controller.is_applying_rule = false;
    if let Some(why) = fault {
        let refusal = controller.cell.refuse(controller.cell.rules[index as usize].span(), why);
        controller.end_run(Ending::Other(refusal.exit, refusal.message));
    }
    (controller.image.dialect.firmware().data_changed)(controller);
    let cell = controller.cell.clone();
    if let (Some(element), Some(click)) =
        (&cell.rules[index as usize].get_ref().click, controller.image.dialect.firmware().click)
    {
        click(controller, element.get_ref());
    }
    controller.test_rules();
    controller.review();
}
