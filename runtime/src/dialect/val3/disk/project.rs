//! Reads a `.pjx` file.

use roxmltree::Node;
use serde::{Deserialize, Serialize};

use super::xml::{self, Malformed};

/// Manual 2.1.4.2.
const DEFAULT_STACK_BYTES: u32 = 20_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Project {
    /// Written by system version 5 or 6, whose language differs a little.
    pub old_schema: bool,
    pub version: String,
    pub stack_bytes: u32,
    pub inches: bool,
    pub programs: Vec<Entry>,
    pub data: Vec<Entry>,
    pub libraries: Vec<Entry>,
    pub types: Vec<Entry>,
}

/// A file, a library or a user type that a project lists.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Entry {
    /// The alias of a library or the name of a type; empty for a file.
    pub name: String,
    pub path: String,
    pub autoload: bool,
    pub has_password: bool,
    /// The bytes of its element in the project file.
    #[serde(skip)]
    pub range: std::ops::Range<usize>,
}

impl Default for Project {
    fn default() -> Self {
        Self {
            old_schema: false,
            version: "s8".into(),
            stack_bytes: DEFAULT_STACK_BYTES,
            inches: false,
            programs: Vec::new(),
            data: Vec::new(),
            libraries: Vec::new(),
            types: Vec::new(),
        }
    }
}

impl Project {
    /// Whether it was saved by this system version or a later one.
    pub fn is_from(&self, major: u32, minor: u32) -> bool {
        let mut numbers = self.version.split(|c: char| !c.is_ascii_digit()).filter_map(|number| number.parse().ok());
        (numbers.next().unwrap_or(0), numbers.next().unwrap_or(0)) >= (major, minor)
    }
}

pub fn read_project(text: &str) -> Result<Project, Malformed> {
    let markup = xml::mended(text);
    let document = xml::parse(&markup, &["Project", "project"])?;
    let root = document.root_element();
    let old_schema = xml::name(root) == "project";
    let entries = |sections: &[&str], name: Option<&str>, path: &str| {
        xml::section(root, sections).map(|node| entry(node, name, path)).collect::<Result<Vec<_>, _>>()
    };
    let (alias, library_path) = if old_schema { ("name", "interface") } else { ("alias", "path") };
    let mut project = Project {
        old_schema,
        programs: entries(&["Programs", "programSection"], None, "file")?,
        data: entries(&["Database", "dataSection"], None, "file")?,
        libraries: entries(&["Libraries", "aliasSection"], Some(alias), library_path)?,
        types: entries(&["Types"], Some("name"), "path")?,
        ..Project::default()
    };
    if let Some(settings) = xml::child(root, &["Parameters", "parameters"]) {
        project.version = xml::optional(settings, "version").map_or(project.version, str::to_owned);
        project.inches = !xml::flag(settings, "millimeterUnit", true)?;
        let stack = xml::parsed(settings, "stackSize", "a number of bytes", |text| text.parse().ok())?;
        project.stack_bytes = stack.filter(|&bytes| bytes > 0).unwrap_or(DEFAULT_STACK_BYTES);
    }
    Ok(project)
}

fn entry(node: Node, name: Option<&str>, path: &str) -> Result<Entry, Malformed> {
    Ok(Entry {
        name: name.map_or(Ok(""), |name| xml::required(node, name))?.into(),
        path: xml::required(node, path)?.into(),
        autoload: xml::flag(node, "autoload", true)?,
        has_password: xml::optional(node, "password").is_some_and(|password| !password.is_empty()),
        range: node.range(),
    })
}
