//! What the readers of all VAL 3 files share: parsing with limits, and attributes whose faults have a place.

use std::borrow::Cow;
use std::ops::Range;
use std::str::FromStr;

use roxmltree::{Document, Node, TextPos};

use crate::encoding::CodePage;

const MAX_DEPTH: usize = 200;
const SCHEMA_INSTANCE: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// A file that is not well-formed XML, or does not follow the schema.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Malformed {
    /// In bytes from the start of the file.
    pub offset: usize,
    pub message: String,
}

impl Malformed {
    pub fn at(node: Node, message: impl Into<String>) -> Self {
        Self { offset: node.range().start, message: message.into() }
    }
}

/// Parses `text`, whose root element must have one of the names in `roots`, if any are given.
pub fn parse<'a>(text: &'a str, roots: &[&str]) -> Result<Document<'a>, Malformed> {
    if let Some(offset) = too_deep(text) {
        return Err(Malformed { offset, message: format!("elements are nested more than {MAX_DEPTH} deep") });
    }
    let document = Document::parse(text).map_err(|error| {
        use roxmltree::Error::{UnclosedRootNode, UnexpectedEndOfStream};
        let cut_short = matches!(error, UnclosedRootNode | UnexpectedEndOfStream);
        let offset = if cut_short { text.trim_end().len() } else { offset_of(text, error.pos()) };
        let message = error.to_string().replace(&format!(" at {}", error.pos()), "");
        Malformed { offset, message: format!("the XML is not well-formed: {message}") }
    })?;
    let root = document.root_element();
    if !roots.is_empty() && !roots.contains(&name(root)) {
        return Err(Malformed::at(root, format!("the root element is <{}>, not <{}>", name(root), roots[0])));
    }
    Ok(document)
}

fn offset_of(text: &str, position: TextPos) -> usize {
    let line: usize = text.split_inclusive('\n').take(position.row.saturating_sub(1) as usize).map(str::len).sum();
    let column = text[line..].char_indices().nth(position.col.saturating_sub(1) as usize);
    column.map_or(text.len(), |(offset, _)| line + offset)
}

/// The start and end tags, each without its `>`.
fn tags(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            at += text[at..].find('<')?;
            let (start, rest) = (at, &text[at..]);
            let skipped = [("<![CDATA[", "]]>"), ("<!--", "-->"), ("<?", "?>")];
            match skipped.iter().find(|(start, _)| rest.starts_with(start)) {
                Some((_, end)) => at += rest.find(end)?,
                None => {
                    at += tag_length(rest)?;
                    return Some(start..at);
                }
            }
        }
    })
}

/// Where the nesting passes the limit. The parser recurses, so this must be known first.
fn too_deep(text: &str) -> Option<usize> {
    let mut depth = 0_usize;
    let is_too_deep = |tag: &Range<usize>| {
        match &text[tag.clone()] {
            tag if tag.starts_with("</") => depth = depth.saturating_sub(1),
            tag => depth += usize::from(!tag.ends_with('/')),
        }
        depth > MAX_DEPTH
    };
    tags(text).find(is_too_deep).map(|tag| tag.start)
}

/// The code page of a file that turns out not to be Unicode: the one that its first line declares, if it does.
pub fn declared_code_page(bytes: &[u8]) -> CodePage {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = start.trim_start().strip_prefix("<?xml").and_then(|rest| rest.split('>').next());
    let name = declaration.and_then(|declaration| declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1));
    let legacy = name.filter(|name| !name.to_ascii_lowercase().starts_with("utf"));
    legacy.and_then(|name| name.parse().ok()).unwrap_or(CodePage::WESTERN)
}

/// Undoes what pasting from a mail or a web page does to markup: wide spaces, and blanks before the declaration.
/// The values of attributes and all offsets stay as they are.
pub fn mended(text: &str) -> Cow<'_, str> {
    const WIDE_SPACES: [char; 2] = ['\u{a0}', '\u{3000}'];
    let mut text = Cow::Borrowed(text);
    if !text.is_ascii() && text.contains(WIDE_SPACES) {
        let (mut narrow, mut quote, mut tags) = (String::with_capacity(text.len()), None, tags(&text).peekable());
        for (at, c) in text.char_indices() {
            tags.next_if(|tag| tag.end <= at);
            if tags.peek().is_some_and(|tag| tag.start <= at) {
                quote = quote_after(quote, c);
            }
            match quote {
                None if WIDE_SPACES.contains(&c) => narrow.extend(std::iter::repeat_n(' ', c.len_utf8())),
                _ => narrow.push(c),
            }
        }
        drop(tags);
        text = narrow.into();
    }
    if text.starts_with(char::is_whitespace)
        && text.trim_start().starts_with("<?xml")
        && let Some(end) = text.find("?>").map(|at| at + 2)
    {
        text.to_mut().replace_range(..end, &" ".repeat(end));
    }
    text
}

/// The quotation mark that is open after `c`.
fn quote_after(quote: Option<char>, c: char) -> Option<char> {
    match quote {
        Some(open) => Some(open).filter(|&open| open != c),
        None => Some(c).filter(|c| matches!(c, '"' | '\'')),
    }
}

/// The offset of the `>` that ends the tag at the start of `text`.
pub fn tag_length(text: &str) -> Option<usize> {
    let mut quote = None;
    text.bytes().position(|byte| {
        quote = quote_after(quote, byte.into());
        byte == b'>' && quote.is_none()
    })
}

pub fn name<'a>(node: Node<'a, '_>) -> &'a str {
    node.tag_name().name()
}

pub fn elements<'a, 'text>(node: Node<'a, 'text>) -> impl Iterator<Item = Node<'a, 'text>> {
    node.children().filter(Node::is_element)
}

/// The first child that has one of `names`: the two schemas name the same part differently.
pub fn child<'a, 'text>(node: Node<'a, 'text>, names: &[&str]) -> Option<Node<'a, 'text>> {
    elements(node).find(|&child| names.contains(&name(child)))
}

/// The elements inside the first child that has one of `names`.
pub fn section<'a, 'text>(
    node: Node<'a, 'text>,
    names: &[&str],
) -> impl Iterator<Item = Node<'a, 'text>> + use<'a, 'text> {
    child(node, names).into_iter().flat_map(elements)
}

/// An attribute without a prefix, so `type` is never mistaken for `xsi:type`.
pub fn optional<'a>(node: Node<'a, '_>, attribute: &str) -> Option<&'a str> {
    node.attributes().find(|found| found.name() == attribute && found.namespace().is_none()).map(|found| found.value())
}

pub fn required<'a>(node: Node<'a, '_>, attribute: &str) -> Result<&'a str, Malformed> {
    optional(node, attribute).ok_or_else(|| Malformed::at(node, format!("<{}> has no `{attribute}`", name(node))))
}

/// The value of a leaf such as `<Uint name="port" value="2000"/>`, as the controller's `.cfx` files have them.
pub fn setting<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.descendants().filter(|&leaf| optional(leaf, "name") == Some(name)).find_map(|leaf| optional(leaf, "value"))
}

/// The `xsi:type` attribute: `element`, `array` or `collection`.
pub fn container<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    node.attribute((SCHEMA_INSTANCE, "type"))
}

/// An attribute read by `read`; `expected` says what it should have been.
pub fn parsed<T>(
    node: Node,
    attribute: &str,
    expected: &str,
    read: impl FnOnce(&str) -> Option<T>,
) -> Result<Option<T>, Malformed> {
    let Some(text) = optional(node, attribute) else { return Ok(None) };
    let wrong = || Malformed::at(node, format!("`{attribute}` is \"{text}\", which is not {expected}"));
    read(text.trim()).map(Some).ok_or_else(wrong)
}

pub fn number(node: Node, attribute: &str, default: f64) -> Result<f64, Malformed> {
    let finite = |text: &str| f64::from_str(text).ok().filter(|number| number.is_finite());
    Ok(parsed(node, attribute, "a number", finite)?.unwrap_or(default))
}

pub fn flag(node: Node, attribute: &str, default: bool) -> Result<bool, Malformed> {
    let read = |text: &str| match text.to_ascii_lowercase().as_str() {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    };
    Ok(parsed(node, attribute, "true or false", read)?.unwrap_or(default))
}

/// XML 1.0 cannot hold most control characters, which VAL 3 strings can. They are saved as their Unicode pictures
/// from this code point on, and read back.
const CONTROL_PICTURES: u32 = 0x2400;

/// `text` as the value of an attribute.
pub(super) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\t' | '\n' | '\r' => escaped.push_str(&format!("&#{};", u32::from(c))),
            '\0'..' ' => escaped.extend(char::from_u32(CONTROL_PICTURES + u32::from(c))),
            '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// Undoes what [`escape`] does to control characters.
pub(super) fn restore_controls(text: &str) -> Cow<'_, str> {
    let control =
        |c: char| u32::from(c).checked_sub(CONTROL_PICTURES).filter(|&code| code < 32).and_then(char::from_u32);
    if text.is_ascii() { text.into() } else { text.chars().map(|c| control(c).unwrap_or(c)).collect() }
}
