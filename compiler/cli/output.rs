//! Where a command's results go.

use std::io::Write;
use std::path::Path;

use taktc_runtime::cell::Cell;
use taktc_runtime::launch::Refusal;
use taktc_runtime::outcome::Exit;

use crate::source::Sources;

/// Writes to standard output. A closed pipe is no error.
pub fn print(text: impl AsRef<[u8]>) -> Result<Exit, Refusal> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_ref()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Refusal::usage(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(Exit::Done),
    }
}

pub fn print_json(report: &impl serde::Serialize) -> Result<Exit, Refusal> {
    print(serde_json::to_string_pretty(report).map_err(Refusal::usage)? + "\n")
}

/// Replaces a file as a whole, or leaves it as it was.
pub fn write_result(path: &Path, bytes: &[u8]) -> Result<(), Refusal> {
    taktc_runtime::replace::replace(path, bytes)
        .map_err(|error| Refusal::usage(format!("cannot write {}: {error}", path.display())))
}

/// A slip such as `-o main.mod` must not cost the user a source file.
pub fn spare_inputs(output: &Path, sources: &Sources, cell: &Cell) -> Result<(), Refusal> {
    let Ok(existing) = output.canonicalize() else { return Ok(()) };
    let mut inputs = sources.iter().map(|(_, file)| file.path.as_path()).chain([Path::new(&cell.source.name)]);
    if inputs.any(|input| input.canonicalize().is_ok_and(|input| input == existing)) {
        return Err(Refusal::usage(format!(
            "{} is a part of the program; name another file to write",
            output.display()
        )));
    }
    Ok(())
}
