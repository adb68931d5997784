//! Reads a `.pgx` file of either schema.

use roxmltree::Node;
use taktc_runtime::dialect::val3::disk::read_size;
use taktc_runtime::dialect::val3::disk::xml::{self, Malformed};
use taktc_runtime::dialect::val3::types::Shape;

use super::{Project, element_span, malformed};
use crate::dialect::val3::syntax::ast::Body;
use crate::dialect::val3::syntax::{self, Code, Surroundings};
use crate::source::{FileId, Span};

pub struct ProgramSource {
    pub name: String,
    pub span: Span,
    pub public: bool,
    pub parameters: Vec<Declaration>,
    pub locals: Vec<Declaration>,
    pub body: Body,
}

/// A parameter or a local variable.
pub struct Declaration {
    pub name: String,
    pub type_name: String,
    /// Of a container parameter, only the rank counts.
    pub shape: Shape,
    pub passing: Passing,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    /// A parameter by value, or a local variable.
    Value,
    Element,
    Container,
}

/// Adds the programs of a file to `project`. Returns whether all could be read.
pub(super) fn read(file: FileId, text: &str, project: &mut Project) -> bool {
    let markup = xml::mended(text);
    let result = xml::parse(&markup, &["Programs", "programList"]).and_then(|document| {
        xml::elements(document.root_element()).try_for_each(|node| {
            let program = program(node, file, text, project)?;
            project.programs.push(program);
            Ok(())
        })
    });
    result.map_err(|fault| project.faults.push(malformed(file, text, fault))).is_ok()
}

fn program(node: Node, file: FileId, text: &str, project: &mut Project) -> Result<ProgramSource, Malformed> {
    let declaration = |node: Node, (shape, passing)| {
        let (name, type_name) = (xml::required(node, "name")?.into(), xml::required(node, "type")?.into());
        Ok(Declaration { name, type_name, shape, passing, span: element_span(file, text, node.range().start) })
    };
    let parameters = xml::section(node, &["Parameters", "paramSection"]).map(|node| declaration(node, passing(node)?));
    let locals = xml::section(node, &["Locals", "localSection"])
        .map(|node| declaration(node, (read_size(node)?, Passing::Value)));
    let (parameters, locals): (Vec<Declaration>, Vec<Declaration>) =
        (parameters.collect::<Result<_, _>>()?, locals.collect::<Result<_, _>>()?);

    let code = xml::child(xml::child(node, &["source"]).unwrap_or(node), &["Code", "code"]);
    let range = code.ok_or_else(|| Malformed::at(node, "the program has no <Code>"))?.range();
    let element = &text[range.clone()];
    let start = xml::tag_length(element).map_or(element.len(), |length| length + 1);
    let end = element.rfind("</").unwrap_or(start).max(start);
    let code = Code::new(file, text, range.start + start..range.start + end);
    let is_hidden = |name: &str| parameters.iter().chain(&locals).any(|local| local.name == name);
    let target = |name: &str| project.targets.get(name).copied().filter(|_| !is_hidden(name));
    let surroundings = Surroundings { target: &target, is_large: project.is_large };
    let body = syntax::parse(&code, surroundings, &mut project.loads, &mut project.faults);
    Ok(ProgramSource {
        name: xml::required(node, "name")?.into(),
        span: element_span(file, text, node.range().start),
        public: xml::optional(node, "access") == Some("public") || xml::flag(node, "public", false)?,
        parameters,
        locals,
        body,
    })
}

fn passing(node: Node) -> Result<(Shape, Passing), Malformed> {
    if xml::name(node) == "param" {
        // The old schema does not say whether a reference is to an element or to an array.
        return Ok((Shape::SINGLE, if xml::flag(node, "byVal", true)? { Passing::Value } else { Passing::Container }));
    }
    Ok(match xml::container(node) {
        Some("collection") => (Shape::Collection, Passing::Container),
        Some("array") => {
            let rank = |text: &str| Shape::array([1; 3].get(..text.parse().ok()?)?);
            (xml::parsed(node, "dimensions", "1, 2 or 3", rank)?.unwrap_or(Shape::SINGLE), Passing::Container)
        }
        _ if xml::optional(node, "use") == Some("reference") => (Shape::SINGLE, Passing::Element),
        _ => (Shape::SINGLE, Passing::Value),
    })
}
