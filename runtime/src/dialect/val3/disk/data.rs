//! Reads a `.dtx` file of the new schema, and the attributes that both schemas share.

use roxmltree::Node;

use super::xml::{self, Malformed};
use super::{Data, Key, Value, old_data};
use crate::dialect::val3::types::{Shape, Type};
use crate::dialect::val3::values::{Config, Joint, Mdesc, STRING_BYTES, Trsf};

pub(super) const TRSF_ATTRIBUTES: [&str; 6] = ["x", "y", "z", "rx", "ry", "rz"];
pub(super) const JOINT_ATTRIBUTES: [&str; 6] = ["j1", "j2", "j3", "j4", "j5", "j6"];
/// What the editor leaves out of a saved `mdesc`; the manual's default for a new one is 9999.
const UNLIMITED_SPEED: f64 = 99_999.0;

/// The name of a variable, and what is wrong with it.
type Rejected = (String, Malformed);

/// The variables of a data file. One that is malformed is left out and named in the faults.
pub fn read_data(text: &str) -> Result<(Vec<Data>, Vec<Rejected>), Malformed> {
    let markup = xml::mended(text);
    let document = xml::parse(&markup, &["Database", "dataList"])?;
    let root = document.root_element();
    let read = if xml::name(root) == "dataList" { old_data::variable } else { variable };
    let (mut data, mut faults) = (Vec::new(), Vec::new());
    for node in xml::elements(root).flat_map(xml::elements) {
        let name = xml::optional(node, "name").unwrap_or_default();
        match read(node) {
            // Old files declare these two, which every application has.
            Ok(_) if matches!(name, "world" | "flange") => {}
            Ok(variable) => data.push(variable),
            Err(fault) => faults.push((name.into(), fault)),
        }
    }
    Ok((data, faults))
}

/// The container that `size` and `xsi:type` declare.
pub fn read_size(node: Node) -> Result<Shape, Malformed> {
    if xml::container(node) == Some("collection") {
        return Ok(Shape::Collection);
    }
    let lengths = |text: &str| {
        let lengths = text.split([' ', ',']).filter(|part| !part.is_empty()).map(|part| part.parse().ok());
        // Path generators write the size 0 for an array that they do not use.
        Shape::array(&lengths.map(|length: Option<u32>| Some(length?.max(1))).collect::<Option<Vec<_>>>()?)
    };
    Ok(xml::parsed(node, "size", "one to three lengths", lengths)?.unwrap_or(Shape::SINGLE))
}

fn variable(node: Node) -> Result<Data, Malformed> {
    let type_name = xml::required(node, "type")?;
    let (ty, shape) = (Type::named(type_name), read_size(node)?);
    let values = xml::elements(node).filter(|&child| xml::name(child) == "Value");
    Ok(Data {
        name: xml::required(node, "name")?.into(),
        public: xml::optional(node, "access") == Some("public"),
        type_name: type_name.into(),
        shape,
        values: values.map(|child| Ok((key(child, shape)?, value(child, ty)?))).collect::<Result<_, _>>()?,
        offset: node.range().start,
    })
}

fn key(node: Node, shape: Shape) -> Result<Key, Malformed> {
    let text = xml::required(node, "key")?;
    if shape == Shape::Collection {
        return match text.len() {
            1..=STRING_BYTES => Ok(Key::Text(xml::restore_controls(text).into())),
            _ => Err(Malformed::at(node, "the key of a collection must have 1 to 128 bytes")),
        };
    }
    let index = shape.index_written(text);
    index
        .map(Key::Index)
        .ok_or_else(|| Malformed::at(node, format!("the key \"{text}\" lies outside the array's size")))
}

/// `ty` is `None` for a user type.
fn value(node: Node, ty: Option<Type>) -> Result<Value, Malformed> {
    let text = |attribute| xml::optional(node, attribute).unwrap_or_default().to_owned();
    Ok(match ty {
        Some(Type::Dio | Type::Aio | Type::Sio | Type::Screen) => Value::Link(text("link")),
        Some(Type::Frame) => Value::Frame { trsf: trsf(node)?, father: text("fatherId") },
        Some(Type::Point) => Value::Point { trsf: trsf(node)?, config: config(node)?, father: text("fatherId") },
        Some(Type::Tool) => Value::Tool {
            trsf: trsf(node)?,
            father: text("fatherId"),
            gripper: text("ioLink"),
            open_s: xml::number(node, "ioOpen", 0.0)?,
            close_s: xml::number(node, "ioClose", 0.0)?,
        },
        Some(ty) => plain_value(node, ty)?,
        None => Value::Record(xml::elements(node).map(variable).collect::<Result<_, _>>()?),
    })
}

/// A value that is linked to nothing, from the attributes of `node`.
pub(super) fn plain_value(node: Node, ty: Type) -> Result<Value, Malformed> {
    Ok(match ty {
        Type::Bool => Value::Bool(xml::flag(node, "value", false)?),
        Type::String => Value::Text(xml::restore_controls(xml::optional(node, "value").unwrap_or_default()).into()),
        Type::Trsf => Value::Trsf(trsf(node)?),
        Type::Joint => Value::Joint(Joint(numbers(node, JOINT_ATTRIBUTES)?)),
        Type::Config => Value::Config(config(node)?),
        Type::Mdesc => Value::Mdesc(mdesc(node)?),
        _ => Value::Num(xml::number(node, "value", 0.0)?),
    })
}

fn numbers(node: Node, attributes: [&str; 6]) -> Result<[f64; 6], Malformed> {
    let mut numbers = [0.0; 6];
    for (number, attribute) in numbers.iter_mut().zip(attributes) {
        *number = xml::number(node, attribute, 0.0)?;
    }
    Ok(numbers)
}

pub(super) fn trsf(node: Node) -> Result<Trsf, Malformed> {
    numbers(node, TRSF_ATTRIBUTES).map(Trsf)
}

fn word(node: Node, attribute: &str, ty: Type) -> Result<Option<u32>, Malformed> {
    let find = |text: &str| ty.words().iter().position(|word| word.eq_ignore_ascii_case(text));
    Ok(xml::parsed(node, attribute, "one of its type's words", find)?.map(|index| index as u32))
}

pub(super) fn config(node: Node) -> Result<Config, Malformed> {
    let part = |attribute, ty| word(node, attribute, ty).map(Option::unwrap_or_default);
    Ok(Config {
        shoulder: part("shoulder", Type::Shoulder)?,
        elbow: part("elbow", Type::Elbow)?,
        wrist: part("wrist", Type::Wrist)?,
    })
}

fn mdesc(node: Node) -> Result<Mdesc, Malformed> {
    let usual = Mdesc::DEFAULT;
    Ok(Mdesc {
        accel: xml::number(node, "accel", usual.accel)?,
        vel: xml::number(node, "vel", usual.vel)?,
        decel: xml::number(node, "decel", usual.decel)?,
        tvel: xml::number(node, "tmax", UNLIMITED_SPEED)?,
        rvel: xml::number(node, "rmax", UNLIMITED_SPEED)?,
        blend: word(node, "blend", Type::Blend)?.unwrap_or(usual.blend),
        leave: xml::number(node, "leave", usual.leave)?,
        reach: xml::number(node, "reach", usual.reach)?,
        ..usual
    })
}
