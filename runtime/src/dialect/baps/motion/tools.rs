//! TOOL and the file TOOL.DAT (chapter 22).

use super::{FARTHEST, kinematic};
use crate::controller::{Controller, Fault};
use crate::data::same_name;
use crate::dialect::baps::error::Error;
use crate::dialect::baps::transfer::files::read_text;
use crate::dialect::baps::{BapsText, KinematicId};
use crate::native::{Native, Ref};

pub const NATIVES: &[Native] = crate::natives![select_tool];

/// In English and in German.
const FILE_NAMES: [&str; 2] = ["TOOL.DAT", "WERKZG.DAT"];

/// The name and the text of the file, once it has been read.
#[derive(Default)]
struct ToolFile(Option<(&'static str, String)>);

/// The file is read before the run, so that to `verify` and `cycle` it is a part of the machine and not an input.
pub(super) fn start(controller: &mut Controller) {
    if controller.image.natives.iter().any(|name| name == "select_tool") {
        controller.host.part::<ToolFile>().0 = read(controller);
        controller.host.home.forget_reads();
    }
}

/// A program may write the file, after it has measured a tool.
pub fn file_changed(controller: &mut Controller, name: &str) {
    if FILE_NAMES.contains(&name) {
        controller.host.part::<ToolFile>().0 = None;
    }
}

fn read(controller: &Controller) -> Option<(&'static str, String)> {
    FILE_NAMES.into_iter().find_map(|name| Some((name, read_text(controller, name).ok()?)))
}

fn values(written: &str) -> Option<[f64; 6]> {
    let number = |word: &str| word.parse().ok().filter(|number: &f64| number.abs() <= FARTHEST);
    written.split_whitespace().map(number).collect::<Option<Vec<_>>>()?.try_into().ok()
}

fn find(file: &str, text: &str, tool: &str) -> Result<[f64; 6], Fault> {
    let lines = text.lines().map(|line| line.split(';').next().unwrap_or_default()).zip(1..);
    for (line, number) in lines {
        let (name, written) =
            line.split_once('=').unwrap_or_else(|| (line.split_whitespace().next().unwrap_or(""), ""));
        if same_name(name.trim(), tool) {
            return values(written).ok_or_else(|| {
                let help =
                    format!("write three lengths and three angles, with blanks between: {tool} = 0 0 120.5 0 0 0");
                Error::DatFormat.fault(format!("{file}:{number}: the tool needs six numbers")).help(help)
            });
        }
    }
    Err(Error::ToolMissing
        .fault(format!("{file} has no tool {tool}"))
        .help(format!("add a line: {tool} = 0 0 0 0 0 0")))
}

fn select_tool(controller: &mut Controller, id: KinematicId, name: Ref<BapsText>) -> Result<(), Fault> {
    let tool = controller.decode(name.get().as_bytes());
    if controller.host.part::<ToolFile>().0.is_none() {
        controller.host.part::<ToolFile>().0 = read(controller);
    }
    let Some((file, text)) = &controller.host.part::<ToolFile>().0 else {
        let help = format!("put a TOOL.DAT beside the program, with a line: {tool} = 0 0 0 0 0 0");
        return Err(Error::ToolFileMissing.fault("there is neither TOOL.DAT nor WERKZG.DAT").help(help));
    };
    let values = find(file, text, &tool)?;
    kinematic(controller, id).geometry.set_tool(&values);
    Ok(())
}
