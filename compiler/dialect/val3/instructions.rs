//! The built-in instructions, read from their one declaration in `stdlib/val3/instructions.txt`.
//!
//! That file explains its own notation. Only the lines of the names that a program uses are parsed.

use std::sync::{LazyLock, OnceLock};

use rustc_hash::FxHashMap;
use taktc_runtime::dialect::val3::types::Type;

const DECLARATIONS: &str = include_str!("../../../stdlib/val3/instructions.txt");

#[derive(Debug)]
pub struct Instruction {
    pub name: &'static str,
    /// As users see it.
    pub signature: &'static str,
    pub result: Option<Type>,
    /// Whether it is written `alias:name(...)`.
    pub takes_alias: bool,
    pub parameters: Vec<Parameter>,
    pub implementation: Implementation,
    pub needs_arm: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Implementation {
    /// Lowering knows it by its name.
    Inline,
    /// It does nothing, and gives this number, or false for 0 and true for 1.
    Constant(f64),
    Native {
        name: &'static str,
        waits: bool,
        takes_owner: bool,
        constant: Option<i32>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameter {
    /// `None` accepts any type.
    pub ty: Option<Type>,
    pub mode: Mode,
    pub effect: Effect,
    pub optional: bool,
    pub default: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Value,
    Element,
    /// An array of this rank. One of rank 1 may start at any element.
    Array(usize),
    Collection,
    AnyContainer,
    /// A one-dimensional array with an index.
    IndexEntry,
    KeyEntry,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    None,
    /// It changes the size, so a local array is an error.
    Resizes,
    /// It changes the size where it can.
    MayResize,
    Keeps,
    /// It sets the signal.
    Drives,
    Unused,
}

struct Overloads {
    lines: Vec<&'static str>,
    parsed: OnceLock<Vec<Instruction>>,
}

static BY_NAME: LazyLock<FxHashMap<&'static str, Overloads>> = LazyLock::new(|| {
    let mut by_name = FxHashMap::<_, Overloads>::default();
    for line in DECLARATIONS.lines().filter(|line| is_declaration(line)) {
        by_name
            .entry(name_in(line))
            .or_insert(Overloads { lines: Vec::new(), parsed: OnceLock::new() })
            .lines
            .push(line);
    }
    by_name
});

fn is_declaration(line: &str) -> bool {
    line.starts_with(|c: char| c.is_ascii_lowercase())
}

fn name_in(line: &str) -> &str {
    let head = &line[..line.find('(').unwrap_or(0)];
    head.rsplit([' ', ':']).next().unwrap_or(head)
}

/// The instructions of this name, in the order in which they are tried.
pub fn named(name: &str) -> &'static [Instruction] {
    let parsed = |overloads: &'static Overloads| {
        overloads.parsed.get_or_init(|| overloads.lines.iter().map(|line| parse(line)).collect())
    };
    BY_NAME.get(name).map_or(&[], |overloads| parsed(overloads))
}

pub fn names() -> impl Iterator<Item = &'static str> {
    BY_NAME.keys().copied()
}

/// Where an expression needs an instruction that has no name in the language, such as reading a signal.
pub fn hidden(name: &str) -> &'static Instruction {
    &named(name)[0]
}

/// A mistake in the declarations is a bug of taktc, which the tests below find.
fn parse(line: &'static str) -> Instruction {
    let (signature, rest) = line.split_once(" => ").expect("a declaration has an implementation");
    let (head, parameters) = signature.trim_end_matches(')').split_once('(').expect("a declaration has parameters");
    let words: Vec<&str> = rest.split('|').next().unwrap_or(rest).split_whitespace().collect();
    let name = name_in(line);
    let implementation = match words[..] {
        ["inline", ..] => Implementation::Inline,
        ["nothing"] => Implementation::Constant(0.0),
        ["always", value] => Implementation::Constant(value.parse().unwrap_or(f64::from(value == "true"))),
        _ => Implementation::Native {
            name: words[0],
            waits: words.contains(&"waits"),
            takes_owner: words.contains(&"owner"),
            constant: words.iter().find_map(|word| word.parse().ok()),
        },
    };
    Instruction {
        name,
        signature,
        result: head.split(' ').next().and_then(Type::named),
        takes_alias: head.contains(':'),
        parameters: parameters.split(", ").filter(|text| !text.is_empty()).map(parameter).collect(),
        implementation,
        needs_arm: words.contains(&"arm"),
    }
}

fn parameter(text: &str) -> Parameter {
    let (text, default) = text.split_once(" = ").map_or((text, None), |(text, default)| (text, Some(default)));
    let words: Vec<&str> = text.split(' ').collect();
    let [qualifiers @ .., ty, name] = &words[..] else { panic!("`{text}` lacks a type or a name") };
    let mode = match name.find('[').map(|at| &name[at..]) {
        None if ty.ends_with('&') => Mode::Element,
        None => Mode::Value,
        Some("[]") => Mode::Array(1),
        Some("[\"\"]") => Mode::Collection,
        Some("[nIndex]") => Mode::IndexEntry,
        Some("[sKey]") => Mode::KeyEntry,
        Some(_) => Mode::AnyContainer,
    };
    let effect = match qualifiers {
        ["resized"] => Effect::Resizes,
        ["grown"] => Effect::MayResize,
        ["kept"] => Effect::Keeps,
        ["driven"] => Effect::Drives,
        ["unused"] => Effect::Unused,
        _ => Effect::None,
    };
    let (optional, default) = (default.is_some(), default.and_then(|text| text.parse().ok()).unwrap_or_default());
    Parameter { ty: Type::named(ty.trim_end_matches('&')), mode, effect, optional, default }
}

impl Instruction {
    /// The signature without the notation that only taktc needs.
    pub fn shown(&self) -> String {
        ["resized ", "grown ", "kept ", "driven ", "unused "]
            .iter()
            .fold(self.signature.into(), |text: String, word| text.replace(word, ""))
    }
}

#[cfg(test)]
mod tests {
    use std::fmt::Write;

    use taktc_runtime::dialect::Dialect;

    use super::*;

    #[test]
    fn each_native_exists() {
        for instruction in names().flat_map(named) {
            if let Implementation::Native { name, .. } = instruction.implementation {
                assert!(Dialect::Val3.native(name).is_some(), "`{}` needs the native `{name}`", instruction.signature);
            }
        }
    }

    fn reference_page() -> String {
        let mut page = String::from(
            "# VAL 3 instructions\n\nEvery built-in instruction that taktc has. One without a remark does what the VAL 3 \
             reference manual says. `*` is any type,\nand a parameter with `=` may be left out. [val3.md](val3.md) has \
             the rest of the dialect.\n\n<!-- Made from stdlib/val3/instructions.txt by `BLESS=1 cargo test val3`. -->\n",
        );
        for line in DECLARATIONS.lines() {
            if let Some(title) = line.strip_prefix("# ") {
                write!(page, "\n## {title}\n\n| Instruction | Remark |\n|---|---|\n").unwrap();
            } else if is_declaration(line) && !name_in(line).starts_with('\'') {
                let (implementation, remark) = line.split_once(" | ").unwrap_or((line, ""));
                let remark = match implementation.split_once(" => ").unwrap().1.split_once(' ') {
                    Some(("always", value)) => format!("Always {value}"),
                    None if implementation.ends_with("nothing") && remark.is_empty() => "No effect".into(),
                    _ => remark.into(),
                };
                writeln!(page, "| `{}` | {remark} |", parse(line).shown()).unwrap();
            }
        }
        page
    }

    #[test]
    fn the_reference_page_is_current() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/val3-instructions.md");
        if std::env::var_os("BLESS").is_some() {
            std::fs::write(path, reference_page()).unwrap();
        }
        assert!(std::fs::read_to_string(path).unwrap() == reference_page(), "run this test with BLESS=1");
    }
}
