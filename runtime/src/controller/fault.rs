//! Run-time errors on their way up a task's calls.

use std::borrow::Cow;

use super::Controller;
use crate::image::SiteId;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Fault {
    /// The vendor's number, as the program's handlers see it.
    pub code: i32,
    /// What the vendor calls it: `ERR_DIVZERO`, or `error 10`.
    pub name: Cow<'static, str>,
    pub message: String,
    pub help: Option<String>,
    /// Whether no handler may catch it.
    pub fatal: bool,
    /// Where it happened, then each call that led there. It grows as the calls are left.
    pub chain: Vec<SiteId>,
    /// How many calls were dropped from the middle of a very long chain.
    pub omitted_calls: u32,
}

impl Fault {
    pub(crate) const INNERMOST_CALLS: usize = 12;
    const LONGEST_CHAIN: usize = 16;

    pub fn new(code: i32, name: impl Into<Cow<'static, str>>, message: impl Into<String>) -> Self {
        Self { code, name: name.into(), message: message.into(), ..Self::default() }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn fatal(self) -> Self {
        Self { fatal: true, ..self }
    }

    /// Blames an earlier statement than the one that fails, such as a move that was queued.
    pub fn at(self, site: SiteId) -> Self {
        Self { chain: vec![site], ..self }
    }

    pub fn add_call(&mut self, site: SiteId) {
        if site == SiteId::NONE || self.chain == [site] {
            return;
        }
        if self.chain.len() == Self::LONGEST_CHAIN {
            self.chain.remove(Self::INNERMOST_CALLS);
            self.omitted_calls += 1;
        }
        self.chain.push(site);
    }
}

impl Controller {
    /// The fault of the running task. It stays until a handler takes it with [`Self::take_fault`].
    pub fn fault(&self) -> Option<&Fault> {
        self.task(self.current_task()).fault.as_ref()
    }

    pub fn set_fault(&mut self, fault: Fault) {
        self.running().fault = Some(fault);
    }

    pub fn take_fault(&mut self) -> Option<Fault> {
        self.running().fault.take()
    }

    pub fn note_frame(&mut self, site: SiteId) {
        self.running().fault.get_or_insert_default().add_call(site);
    }

    /// Whether the running task was killed or has a fatal fault. Its handlers must then pass the failure on.
    pub fn is_stopping(&self) -> bool {
        self.task(self.current_task()).is_killed() || self.fault().is_some_and(|fault| fault.fatal)
    }
}
