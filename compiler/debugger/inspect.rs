//! Looks into a stopped program: its calls, source, data, signals and arms.

use std::fmt::Write;

use taktc_runtime::cell::Target;
use taktc_runtime::controller::{Controller, TaskId};
use taktc_runtime::data::{Path, Place, Storage, Value, same_name};
use taktc_runtime::native::Address;

use crate::interp::{Code, Frame, Stack};
use crate::ir::{SiteId, Variable};

/// How many lines `list` shows on either side.
const CONTEXT_LINES: u32 = 4;
/// Longer values are cut in a list; `print` shows them whole.
const LONGEST_LISTED: usize = 100;

/// One task's calls, of which one is looked at.
pub struct View<'a> {
    code: &'a Code<'a>,
    /// Those of the user's routines, the innermost first.
    frames: Vec<Frame>,
    chosen: usize,
}

impl<'a> View<'a> {
    pub fn new(code: &'a Code<'a>, stack: Option<&Stack>) -> Self {
        let frames =
            stack.iter().flat_map(|stack| stack.frames.iter().rev()).filter(|frame| frame.site != SiteId::NONE);
        Self { code, frames: frames.copied().collect(), chosen: 0 }
    }

    pub fn site(&self) -> SiteId {
        self.frames.get(self.chosen).map_or(SiteId::NONE, |frame| frame.site)
    }

    /// The place and the line of the chosen frame.
    pub fn statement(&self) -> String {
        let (image, site) = (&self.code.compiled.image, self.site());
        match image.place(site) {
            Some(place) => format!("{place} in {}: {}\n", image.routine_of(site), image.line_of(site).trim()),
            None => "the program is in none of its routines\n".into(),
        }
    }

    pub fn choose(&mut self, frame: usize) -> Result<String, String> {
        self.frames.get(frame).ok_or_else(|| format!("there is no frame {frame}; `where` lists them"))?;
        self.chosen = frame;
        Ok(self.statement())
    }

    pub fn chain(&self) -> String {
        let image = &self.code.compiled.image;
        let line = |(depth, frame): (usize, &Frame)| {
            format!("#{depth} {} at {}\n", image.routine_of(frame.site), image.place(frame.site).unwrap_or_default())
        };
        self.frames.iter().enumerate().map(line).collect()
    }

    pub fn listing(&self) -> String {
        let image = &self.code.compiled.image;
        let site = image.sites[self.site().index()];
        let lines = (1..).zip(image.files[site.file as usize].text.lines());
        let near = lines.filter(|(number, _)| site.line.abs_diff(*number) <= CONTEXT_LINES);
        let marker = |number| if number == site.line { '>' } else { ' ' };
        near.map(|(number, line)| format!("{}{number:>5}  {line}", marker(number)).trim_end().to_owned() + "\n")
            .collect()
    }

    fn variables(&self) -> &'a [Variable] {
        let functions = &self.code.compiled.program.functions;
        self.frames.get(self.chosen).map_or(&[], |frame| &functions[frame.position.function].variables)
    }

    /// `None` for an optional argument that is absent.
    fn address(&self, variable: &Variable) -> Option<Address> {
        let slot = self.code.slot_address(&self.frames[self.chosen], variable.slot);
        Some(if variable.by_reference { slot.get() } else { slot }).filter(|address: &Address| !address.is_null())
    }

    pub fn locals(&self) -> String {
        let line = |variable: &Variable| {
            let load = |address| Value::load(&self.code.compiled.image, address, variable.ty).to_string();
            let mut value = self.address(variable).map_or("absent".into(), load);
            if value.len() > LONGEST_LISTED {
                value.replace_range(value.floor_char_boundary(LONGEST_LISTED).., "...");
            }
            format!("{} = {value}\n", variable.name)
        };
        if self.variables().is_empty() { "no locals\n".into() } else { self.variables().iter().map(line).collect() }
    }

    /// A part of a local or a parameter. `None` if there is none of that name.
    fn local(&self, name: &str) -> Result<Option<(Address, Place)>, String> {
        let Some(path) = name.parse::<Path>().ok().filter(|path| path.scopes.is_empty()) else { return Ok(None) };
        let exact = self.variables().iter().rfind(|variable| variable.name == path.name);
        let Some(variable) = exact.or_else(|| self.variables().iter().rfind(|v| same_name(&v.name, &path.name))) else {
            return Ok(None);
        };
        let base = self.address(variable).ok_or_else(|| format!("`{}` is absent in this call", variable.name))?;
        Ok(Some((base, Place::whole(variable.ty, Storage::Variable, 0).follow(&self.code.compiled.image, &path)?)))
    }

    pub fn print(&self, controller: &Controller, name: &str) -> Result<String, String> {
        let value = match self.local(name)? {
            Some((base, place)) => place.address(base).map(|address| Value::load(&controller.image, address, place.ty)),
            None => Target::find(controller, name)?.get(controller),
        };
        Ok(format!("{name} = {}\n", value.ok_or("the index is past the end of the array")?))
    }

    pub fn set(&self, controller: &mut Controller, name: &str, value: &Value) -> Result<String, String> {
        match self.local(name)? {
            Some((base, place)) => place.store(&controller.image, base, value)?,
            None => Target::find(controller, name)?.set(controller, value)?,
        }
        self.print(controller, name)
    }
}

pub fn signals(controller: &Controller) -> String {
    let line = |id| format!("{} = {}\n", controller.signal(id).name, controller.signal_value(id));
    controller.signal_ids().map(line).collect()
}

pub fn tasks(controller: &Controller, code: &Code<'_>, stacks: &[Stack]) -> String {
    let line = |&id: &TaskId| {
        let task = controller.task(id);
        let state = if task.waiting.is_some() { "waits" } else { "runs" };
        format!("{} {state}: {}", task.plan.name, View::new(code, stacks.get(id.index())).statement())
    };
    controller.live_tasks().iter().map(line).collect()
}

pub fn arms(controller: &mut Controller) -> String {
    controller.update_arms();
    let round = |value: &f64| format!("{:.2}", (value * 100.0).round() / 100.0 + 0.0);
    let mut text = String::new();
    for axis in controller.shared_axes() {
        let _ = writeln!(text, "{}: {}", axis.name, round(&axis.position_at(controller, controller.now())));
    }
    for arm in controller.arms().iter().filter(|_| controller.shared_axes().is_empty()) {
        let (robot, joints) = (arm.planner.robot(), arm.joints_at(arm.planner.now()));
        let tool = arm.frames.target(&robot.forward(&joints)).position.to_array();
        let [tool, joints] =
            [&tool, &joints[..robot.axes.len()]].map(|values| values.iter().map(round).collect::<Vec<_>>().join(", "));
        let _ = writeln!(text, "{}: tool [{tool}] joints [{joints}]", arm.name);
    }
    if text.is_empty() { "the program has no arm\n".into() } else { text }
}
