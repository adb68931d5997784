//! Text tables: numbered texts that are read from files (kernel manual 15).

use std::collections::BTreeMap;
use std::io::Read;
use std::sync::Arc;

use super::folders::Path;
use super::{read_text, write_text};
use crate::controller::{Controller, Fault};
use crate::data::same_name;
use crate::dialect::rapid::error;
use crate::dialect::rapid::types::Str;
use crate::encoding::{CodePage, decode};
use crate::native::{Native, Ref};
use crate::xml;

pub const NATIVES: &[Native] = crate::natives![text_tab_install, text_tab_get, text_get];

const LARGEST_FILE: u64 = 16 << 20;

#[derive(Clone, Hash)]
struct Table {
    name: String,
    texts: BTreeMap<i32, String>,
}

/// A table's number is its place here, counted from 1.
#[derive(Clone, Default, Hash)]
struct Tables(Arc<Vec<Table>>);

impl Tables {
    fn position(&self, name: &str) -> Option<usize> {
        self.0.iter().position(|table| same_name(&table.name, name))
    }

    fn add(&mut self, table: &str, index: i32, text: &str) {
        let position = self.position(table).unwrap_or(self.0.len());
        let tables = Arc::make_mut(&mut self.0);
        if position == tables.len() {
            tables.push(Table { name: table.into(), texts: BTreeMap::new() });
        }
        tables[position].texts.insert(index, text.replace("\\n", "\n"));
    }

    /// Reads the manual's format. An error is the number of a line.
    fn add_plain(&mut self, file: &str) -> Result<(), usize> {
        let (mut table, mut index) = (None, None);
        for (number, line) in (1_usize..).zip(file.lines()).filter(|(_, line)| !line.starts_with('#')) {
            if let Some((table, index)) = table.zip(index.take()) {
                self.add(table, index, line);
            } else if let Some(name) = line.trim().strip_suffix("::") {
                table = Some(name);
            } else if !line.trim().is_empty() {
                let found = line.trim().strip_suffix(':').and_then(|index| index.parse().ok());
                index = Some(found.filter(|_| table.is_some()).ok_or(number)?);
            }
        }
        Ok(())
    }

    /// Reads the format of RobotWare 6: a `Resource` with a `Text` for each number, and its `Value`.
    fn add_xml(&mut self, file: &str) -> Result<(), usize> {
        if xml::nests_too_deep(file) {
            return Err(1);
        }
        let document = roxmltree::Document::parse(file).map_err(|error| error.pos().row as usize)?;
        let table = document.root_element().attribute("Name").ok_or(1_usize)?;
        for text in document.descendants().filter(|node| node.has_tag_name("Text")) {
            let line = || document.text_pos_at(text.range().start).row as usize;
            let index = text.attribute("Name").and_then(|index| index.trim().parse().ok()).ok_or_else(line)?;
            let value = text.children().find(|node| node.has_tag_name("Value")).and_then(|value| value.text());
            self.add(table, index, value.unwrap_or_default());
        }
        Ok(())
    }
}

fn text_tab_install(controller: &mut Controller, path: Ref<Str>) -> Result<(), Fault> {
    let path = Path::of(controller, path);
    let mut bytes = Vec::new();
    let file = controller.host.home.for_reading(&path.name).and_then(std::fs::File::open);
    file.and_then(|file| file.take(LARGEST_FILE).read_to_end(&mut bytes))
        .map_err(|cause| path.fault(error::ERR_FILEOPEN, "open", &cause))?;
    let (text, tables) = (decode(bytes, CodePage::WESTERN), controller.part::<Tables>());
    let added = if text.starts_with('<') { tables.add_xml(&text) } else { tables.add_plain(&text) };
    added.map_err(|line| {
        let cause = std::io::Error::other(format!("line {line} is not valid"));
        let help = "begin a table with `NAME::`, and put a line such as `1:` before each text";
        path.fault(error::ERR_FILEOPEN, "install", &cause).help(help)
    })
}

fn text_tab_get(controller: &mut Controller, name: Ref<Str>) -> i32 {
    let name = read_text(controller, name);
    controller.part::<Tables>().position(&name).map_or(0, |position| position as i32 + 1)
}

fn text_get(controller: &mut Controller, table: i32, index: i32, result: Ref<Str>) -> Result<(), Fault> {
    let tables = controller.part::<Tables>().0.clone();
    let found = tables.get((table as usize).wrapping_sub(1));
    let help = "install it with `TextTabInstall`, and get its number with `TextTabGet`";
    let table =
        found.ok_or_else(|| error::ERR_TXTNOEXIST.fault(format!("there is no text table {table}")).help(help))?;
    let missing = || error::ERR_TXTNOEXIST.fault(format!("the table {} has no text {index}", table.name));
    write_text(controller, result, table.texts.get(&index).ok_or_else(missing)?)
}
