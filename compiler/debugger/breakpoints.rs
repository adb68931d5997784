//! Where the program is to stop.

use std::path::Path;

use taktc_runtime::cell::{Condition, Formula};
use taktc_runtime::controller::Controller;
use taktc_runtime::data::same_name;
use taktc_runtime::image::{Image, Site};

use crate::ir::{Op, Program, SiteId};

struct Breakpoint {
    number: usize,
    /// In rising order. A module that several tasks load has a site for each.
    sites: Vec<SiteId>,
    condition: Option<Condition>,
    description: String,
}

pub struct Breakpoints {
    /// The sites at which a statement begins, in rising order.
    statements: Vec<SiteId>,
    list: Vec<Breakpoint>,
    made: usize,
}

impl Breakpoints {
    pub fn new(program: &Program) -> Self {
        let mut statements = Vec::new();
        for function in program.functions.values() {
            let sites = function.instructions().filter_map(|instruction| match instruction.op {
                Op::Statement(site) => function.integer_of(site),
                _ => None,
            });
            statements.extend(sites.map(|site| SiteId(site as u32)));
        }
        statements.sort_unstable();
        statements.dedup();
        Self { statements, list: Vec::new(), made: 0 }
    }

    /// `here` gives the file of a bare line number.
    pub fn add(
        &mut self,
        controller: &Controller,
        here: SiteId,
        place: &str,
        condition: Option<&str>,
    ) -> Result<String, String> {
        let sites = self.sites_at(&controller.image, here, place)?;
        let formula = condition.map(Formula::parse_condition).transpose().map_err(|error| error.message)?;
        let bound = formula.map(|formula| Condition::bind(controller, &formula)).transpose()?;
        self.made += 1;
        let suffix = condition.map(|condition| format!(" if {}", condition.trim())).unwrap_or_default();
        let description =
            format!("breakpoint {} at {}{suffix}\n", self.made, controller.image.place(sites[0]).unwrap_or_default());
        self.list.push(Breakpoint { number: self.made, sites, condition: bound, description: description.clone() });
        Ok(description)
    }

    /// The first statement of a routine, or the first on or after a line.
    fn sites_at(&self, image: &Image, here: SiteId, place: &str) -> Result<Vec<SiteId>, String> {
        let (file, line) = place.rsplit_once(':').map_or((None, place), |(file, line)| (Some(file), line));
        let is_meant = |site: &Site| match (file, line.parse::<u32>()) {
            (None, Ok(line)) => site.file == image.sites[here.index()].file && site.line >= line,
            (Some(file), Ok(line)) => {
                let name = image.files[site.file as usize].name.to_lowercase();
                Path::new(&name).ends_with(file.to_lowercase()) && site.line >= line
            }
            (_, Err(_)) => same_name(&image.routines[site.routine.index()], place),
        };
        let position = |id: &SiteId| {
            Some(image.sites[id.index()]).filter(is_meant).map(|site| (site.file, site.line, site.column))
        };
        let first = self.statements.iter().filter_map(position).min();
        first.ok_or_else(|| format!("no statement that can run is at `{place}`; write LINE, FILE:LINE or ROUTINE"))?;
        Ok(self.statements.iter().filter(|id| position(id) == first).copied().collect())
    }

    pub fn delete(&mut self, number: Option<usize>) -> Result<(), String> {
        let count = self.list.len();
        self.list.retain(|breakpoint| number.is_some_and(|number| number != breakpoint.number));
        number
            .filter(|_| count == self.list.len())
            .map_or(Ok(()), |number| Err(format!("there is no breakpoint {number}")))
    }

    pub fn listing(&self) -> String {
        if self.list.is_empty() {
            "no breakpoints\n".into()
        } else {
            self.list.iter().map(|b| b.description.as_str()).collect()
        }
    }

    /// The number of the breakpoint that stops the program at this site.
    pub fn hit(&self, controller: &Controller, site: SiteId) -> Option<usize> {
        let mut here = self.list.iter().filter(|breakpoint| breakpoint.sites.binary_search(&site).is_ok());
        here.find(|b| b.condition.as_ref().is_none_or(|condition| condition.holds(controller))).map(|b| b.number)
    }
}
