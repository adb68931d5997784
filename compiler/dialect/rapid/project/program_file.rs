//! A .pgf file: the list of a program's modules.

use std::path::{Path, PathBuf};

use taktc_runtime::encoding::CodePage;

use super::codes;
use crate::diagnostic::Diagnostic;
use crate::source::{ReadError, Sources, Span, find_in_any_case};

/// The files that the program file at `path` lists.
pub(super) fn modules(
    path: &Path,
    sources: &mut Sources,
    remarks: &mut Vec<Diagnostic>,
) -> Result<Vec<PathBuf>, ReadError> {
    let file = sources.load(path, CodePage::WESTERN)?;
    let text = sources[file].text.trim_start();
    let skipped = sources[file].text.len() - text.len();
    let mut fault = |range: std::ops::Range<usize>, message: String, help: &str| {
        let span = Span::new(file, skipped + range.start..skipped + range.end);
        remarks.push(Diagnostic::new(codes::PROGRAM_FILE, span, message).help(help));
    };
    let form = "write it as `<Program><Module>Name.mod</Module></Program>`";
    if taktc_runtime::xml::nests_too_deep(text) {
        fault(0..0, "this is not a list of modules".into(), form);
        return Ok(Vec::new());
    }
    let document = match roxmltree::Document::parse(text) {
        Ok(document) => document,
        Err(error) => {
            let line: usize = text.split_inclusive('\n').take(error.pos().row as usize - 1).map(str::len).sum();
            fault(line..line, format!("this program file is not valid XML: {error}"), form);
            return Ok(Vec::new());
        }
    };
    let folder = path.with_file_name("");
    let mut modules = Vec::new();
    for element in document.descendants().filter(|node| node.tag_name().name().eq_ignore_ascii_case("Module")) {
        let name: String = element.children().filter(|node| node.is_text()).filter_map(|node| node.text()).collect();
        let name = name.trim();
        // RobotWare 7 renames modules to .modx, and people leave the list as it was.
        let spellings = [name.into(), format!("{name}x"), name.trim_end_matches(['x', 'X']).into()];
        match spellings.iter().filter_map(|name| find_in_any_case(&folder, name)).find(|path| path.is_file()) {
            Some(path) => modules.push(path),
            None => fault(
                element.range(),
                format!("the module file `{name}` is not there"),
                "put it beside the program file, or take it off the list",
            ),
        }
    }
    Ok(modules)
}
