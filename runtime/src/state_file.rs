//! `--state`: persistent data between runs.
//!
//! The file is JSON: `{"format": "taktc-state", "version": 1, "data": {"name": value}}`. Entries that the program does
//! not declare are written back as they were, so that running another version of a program loses nothing.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::Path;

use serde::Deserialize;

use crate::controller::Controller;
use crate::data::{Storage, Symbol, Value};
use crate::encoding::{CodePage, decode};
use crate::launch::Refusal;

const FORMAT: &str = "taktc-state";
const VERSION: u32 = 1;

#[derive(Deserialize)]
struct Heading {
    format: String,
    version: u32,
}

#[derive(Deserialize)]
struct Content {
    data: BTreeMap<String, Value>,
}

/// The stored entries by their names in lower case, with the names as written.
#[derive(Default)]
struct Entries(BTreeMap<String, (String, Value)>);

fn persistents(controller: &Controller) -> impl Iterator<Item = &Symbol> {
    controller.image.symbols.iter().filter(|symbol| symbol.storage == Storage::Persistent)
}

fn read(path: &Path) -> Result<Entries, String> {
    let text = match std::fs::read(path) {
        Ok(bytes) => decode(bytes, CodePage::WESTERN),
        Err(error) if error.kind() == ErrorKind::NotFound => {
            // Learn now, and not after a long run, that it cannot be saved.
            crate::replace::Replacement::create(path).map_err(|error| format!("it cannot be written: {error}"))?;
            String::new()
        }
        Err(error) => return Err(error.to_string()),
    };
    if text.trim().is_empty() {
        return Ok(Entries::default());
    }
    let damaged = |error: serde_json::Error| format!("{error}\n  help: mend it, or name a new file to start afresh");
    let heading: Heading = serde_json::from_str(&text).map_err(damaged)?;
    if heading.format != FORMAT {
        return Err(format!("its format is `{}`, not `{FORMAT}`", heading.format));
    }
    if heading.version > VERSION {
        return Err(format!("it has version {}; use the newer taktc that wrote it", heading.version));
    }
    let content: Content = serde_json::from_str(&text).map_err(damaged)?;
    Ok(Entries(content.data.into_iter().map(|(name, value)| (name.to_lowercase(), (name, value))).collect()))
}

pub(crate) fn load(controller: &mut Controller) -> Result<(), Refusal> {
    let Some(path) = controller.options.state.clone() else { return Ok(()) };
    let refuse = |why: String| Refusal::usage(format!("cannot use the state file {}: {why}", path.display()));
    let entries = read(&path).map_err(refuse)?;
    for symbol in persistents(controller) {
        if let Some((name, value)) = entries.0.get(&symbol.full_name().to_lowercase()) {
            let address = controller.memory.base().offset(symbol.offset as usize);
            let help = "help: the declaration has changed; mend or remove that entry";
            value
                .store(&controller.image, address, symbol.ty)
                .map_err(|why| refuse(format!("`{name}`: {why}\n  {help}")))?;
        }
    }
    *controller.host.part() = entries;
    Ok(())
}

pub(crate) fn save(controller: &mut Controller) -> Result<(), Refusal> {
    let Some(path) = controller.options.state.clone() else { return Ok(()) };
    let Entries(mut entries) = std::mem::take(controller.host.part());
    for symbol in persistents(controller) {
        let value = Value::load(&controller.image, controller.memory.base().offset(symbol.offset as usize), symbol.ty);
        entries.insert(symbol.full_name().to_lowercase(), (symbol.full_name(), value));
    }
    // One line for each entry, so that the file reads and compares well.
    let lines: Vec<String> = entries
        .values()
        .map(|(name, value)| format!("    {}: {}", serde_json::json!(name), serde_json::json!(value)))
        .collect();
    let data = lines.join(",\n");
    let text =
        format!("{{\n  \"format\": \"{FORMAT}\",\n  \"version\": {VERSION},\n  \"data\": {{\n{data}\n  }}\n}}\n");
    crate::replace::replace(&path, text.as_bytes())
        .map_err(|error| Refusal::usage(format!("cannot write the state file {}: {error}", path.display())))
}
