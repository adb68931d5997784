//! Writes a project and its data, always in the new schema.

use super::data::{JOINT_ATTRIBUTES, TRSF_ATTRIBUTES};
use super::xml::escape;
use super::{Data, Entry, Key, Project, Value};
use crate::dialect::val3::types::{Shape, Type};
use crate::dialect::val3::values::{Config, Mdesc};

const DECLARATION: &str = "\u{feff}<?xml version=\"1.0\" encoding=\"utf-8\"?>\n";
const NAMESPACE: &str = "http://www.staubli.com/robotics/VAL3";

type Attributes = Vec<(&'static str, String)>;

/// Indents elements by their depth.
struct Writer {
    text: String,
    depth: usize,
}

impl Writer {
    fn document(root: &str, attributes: Attributes, content: impl FnOnce(&mut Self)) -> String {
        let mut writer = Self { text: DECLARATION.into(), depth: 0 };
        writer.element(root, attributes, content);
        writer.text
    }

    fn element(&mut self, name: &str, attributes: Attributes, content: impl FnOnce(&mut Self)) {
        let indent = "  ".repeat(self.depth);
        self.text += &format!("{indent}<{name}");
        for (attribute, value) in attributes {
            self.text += &format!(" {attribute}=\"{}\"", escape(&value));
        }
        self.text += ">\n";
        let empty = self.text.len();
        self.depth += 1;
        content(self);
        self.depth -= 1;
        if self.text.len() == empty {
            self.text.replace_range(empty - 2.., " />\n");
        } else {
            self.text += &format!("{indent}</{name}>\n");
        }
    }

    fn list(&mut self, section: &str, name: &str, entries: &[Entry], attributes: impl Fn(&Entry) -> Attributes) {
        self.element(section, Vec::new(), |writer| {
            entries.iter().for_each(|entry| writer.element(name, attributes(entry), |_| {}));
        });
    }

    fn variable(&mut self, element: &str, data: &Data) {
        let mut attributes = vec![("name", data.name.clone())];
        if element == "Data" {
            attributes.push(("access", if data.public { "public" } else { "private" }.into()));
        }
        attributes.push(("xsi:type", if data.shape == Shape::Collection { "collection" } else { "array" }.into()));
        // The old schema's names for the six-axis types have no suffix.
        let suffix = if matches!(data.type_name.as_str(), "point" | "joint" | "config") { "Rx" } else { "" };
        attributes.push(("type", format!("{}{suffix}", data.type_name)));
        if data.shape != Shape::Collection {
            attributes.push(("size", data.shape.lengths().iter().map(u32::to_string).collect::<Vec<_>>().join(" ")));
        }
        self.element(element, attributes, |writer| {
            for (key, value) in &data.values {
                let key = match key {
                    Key::Index(index) => data.shape.written(*index),
                    Key::Text(text) => text.clone(),
                };
                let attributes = [vec![("key", key)], value_attributes(value, data.type_name.ends_with("Rs"))];
                writer.element("Value", attributes.concat(), |writer| {
                    if let Value::Record(fields) = value {
                        fields.iter().for_each(|field| writer.variable("Field", field));
                    }
                });
            }
        });
    }
}

fn numbers(names: &[&'static str], values: &[f64]) -> Attributes {
    // The debug form is the shortest that reads back exactly, and has an exponent where that is shorter.
    let finite = |value: f64| if value.is_nan() { 0.0 } else { value.clamp(f64::MIN, f64::MAX) };
    let text = |value: &f64| format!("{:?}", finite(*value)).trim_end_matches(".0").to_owned();
    names.iter().copied().zip(values.iter().map(text)).collect()
}

fn word(attribute: &'static str, ty: Type, value: u32) -> (&'static str, String) {
    (attribute, ty.words().get(value as usize).unwrap_or(&ty.words()[0]).to_lowercase())
}

fn config_attributes(config: &Config, scara: bool) -> Attributes {
    let mut words = vec![word("shoulder", Type::Shoulder, config.shoulder)];
    if !scara {
        words.extend([word("elbow", Type::Elbow, config.elbow), word("wrist", Type::Wrist, config.wrist)]);
    }
    words
}

fn value_attributes(value: &Value, scara: bool) -> Attributes {
    let link = |name, text: &str| if text.is_empty() { Vec::new() } else { vec![(name, text.to_owned())] };
    match value {
        Value::Bool(value) => vec![("value", value.to_string())],
        Value::Num(value) => numbers(&["value"], &[*value]),
        Value::Text(text) => vec![("value", text.clone())],
        Value::Link(address) => link("link", address),
        Value::Trsf(trsf) => numbers(&TRSF_ATTRIBUTES, &trsf.0),
        Value::Joint(joint) => numbers(&JOINT_ATTRIBUTES[..if scara { 4 } else { 6 }], &joint.0),
        Value::Config(config) => config_attributes(config, scara),
        &Value::Mdesc(Mdesc { accel, vel, decel, tvel, rvel, blend, leave, reach, .. }) => [
            numbers(&["accel", "vel", "decel", "tmax", "rmax"], &[accel, vel, decel, tvel, rvel]),
            vec![word("blend", Type::Blend, blend)],
            numbers(&["leave", "reach"], &[leave, reach]),
        ]
        .concat(),
        Value::Frame { trsf, father } => [numbers(&TRSF_ATTRIBUTES, &trsf.0), link("fatherId", father)].concat(),
        Value::Point { trsf, config, father } => {
            [numbers(&TRSF_ATTRIBUTES, &trsf.0), config_attributes(config, scara), link("fatherId", father)].concat()
        }
        Value::Tool { trsf, father, gripper, open_s, close_s } => [
            numbers(&TRSF_ATTRIBUTES, &trsf.0),
            link("fatherId", father),
            link("ioLink", gripper),
            numbers(&["ioOpen", "ioClose"], &[*open_s, *close_s]),
        ]
        .concat(),
        Value::Record(_) => Vec::new(),
    }
}

pub fn write_data(data: &[Data]) -> String {
    let namespaces = vec![
        ("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance".into()),
        ("xmlns", format!("{NAMESPACE}/Data/2")),
    ];
    Writer::document("Database", namespaces, |writer| {
        writer.element("Datas", Vec::new(), |writer| data.iter().for_each(|data| writer.variable("Data", data)));
    })
}

pub fn write_project(project: &Project) -> String {
    Writer::document("Project", vec![("xmlns", format!("{NAMESPACE}/Project/3"))], |writer| {
        let settings = vec![
            ("version", project.version.clone()),
            ("stackSize", project.stack_bytes.to_string()),
            ("millimeterUnit", (!project.inches).to_string()),
        ];
        writer.element("Parameters", settings, |_| {});
        writer.list("Programs", "Program", &project.programs, |entry| vec![("file", entry.path.clone())]);
        writer.list("Database", "Data", &project.data, |entry| vec![("file", entry.path.clone())]);
        writer.list("Libraries", "Library", &project.libraries, |entry| {
            vec![("alias", entry.name.clone()), ("path", entry.path.clone()), ("autoload", entry.autoload.to_string())]
        });
        writer.list("Types", "Type", &project.types, |entry| {
            vec![("name", entry.name.clone()), ("path", entry.path.clone())]
        });
    })
}
