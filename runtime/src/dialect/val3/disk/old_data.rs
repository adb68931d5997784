//! Reads a variable of the schema that system versions 5 and 6 write.

use roxmltree::Node;

use super::data::{config, plain_value, read_size, trsf};
use super::xml::{self, Malformed};
use super::{Data, Key, Value};
use crate::dialect::val3::types::{Shape, Type};

pub(super) fn variable(node: Node) -> Result<Data, Malformed> {
    let tag = xml::name(node);
    let ty = Type::named(tag).ok_or_else(|| Malformed::at(node, format!("<{tag}> is not a type of data")))?;
    let father = xml::elements(node).find(|&child| xml::name(child).ends_with("Father"));
    let father = father.map(|father| reference(father, "fatherIndex")).unwrap_or_default();

    let elements: Vec<_> = xml::elements(node).filter(|&child| xml::name(child).starts_with("value")).collect();
    let shape = Shape::array(&[elements.len() as u32]).map_or_else(|| read_size(node), Ok)?;
    let element = |(position, &child): (usize, &Node)| {
        let index = xml::parsed(child, "index", "an index of this array", |text| shape.index_written(text))?;
        Ok((Key::Index(index.unwrap_or(position as u32)), value(child, ty, &father)?))
    };
    Ok(Data {
        name: xml::required(node, "name")?.into(),
        public: xml::flag(node, "public", false)?,
        type_name: tag.into(),
        shape,
        values: elements.iter().enumerate().map(element).collect::<Result<_, _>>()?,
        offset: node.range().start,
    })
}

/// The variable that `node` names, as code would write it.
fn reference(node: Node, index_attribute: &str) -> String {
    let part = |attribute| xml::optional(node, attribute).filter(|text| !text.is_empty());
    let Some(name) = part("name") else { return String::new() };
    let library = part("alias").map(|alias| format!("{alias}:")).unwrap_or_default();
    format!("{library}{name}[{}]", part(index_attribute).unwrap_or("0"))
}

fn value(node: Node, ty: Type, father: &str) -> Result<Value, Malformed> {
    let mut parts = xml::elements(node);
    let (first, second) = (parts.next().unwrap_or(node), parts.next().unwrap_or(node));
    let father = father.to_owned();
    Ok(match ty {
        Type::Frame => Value::Frame { trsf: trsf(first)?, father },
        Type::Point => Value::Point { trsf: trsf(first)?, config: config(second)?, father },
        Type::Tool => Value::Tool {
            trsf: trsf(first)?,
            father,
            gripper: xml::optional(second, "name").unwrap_or_default().into(),
            open_s: xml::number(second, "open", 0.0)?,
            close_s: xml::number(second, "close", 0.0)?,
        },
        Type::Dio | Type::Aio | Type::Sio | Type::Screen => Value::Link(String::new()),
        _ => plain_value(first, ty)?,
    })
}
