//! What the fuzz targets share: from bytes to files, and through the compiler up to the IR verifier.

use std::path::{Component, Path};

use taktc::diagnostic::render::{Format, render};
use taktc::dialect::Goal;
use taktc::pipeline::{self, Input};
use taktc_runtime::dialect::Dialect;

/// A line that begins with this, and goes on with a name, starts a file of a project.
const FILE_MARK: &[u8] = b"=== ";
/// As much as the command line gives the front ends.
const STACK_BYTES: usize = 256 << 20;

/// Compiles one source file, or a folder of them if `bytes` has file marks. It panics where taktc would.
pub fn compile(dialect: Option<Dialect>, first_name: &str, bytes: &[u8]) {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let mut files = vec![(first_name.to_owned(), Vec::new())];
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        match (line.strip_prefix(FILE_MARK), files.last_mut()) {
            (None, Some((_, content))) => content.extend(line),
            (name, _) => files.push((String::from_utf8_lossy(name.unwrap_or_default()).trim().into(), Vec::new())),
        }
    }
    for (name, content) in files.iter().filter(|(_, content)| !content.is_empty()) {
        if Path::new(name).components().all(|part| matches!(part, Component::Normal(_))) {
            let path = folder.path().join(name);
            let _ = path.parent().map(std::fs::create_dir_all);
            let _ = std::fs::write(path, content);
        }
    }
    let input = Input { paths: vec![folder.path().into()], dialect, ..Input::default() };
    let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || translate(&input));
    worker.expect("a thread").join().expect("the compiler does not panic");
}

fn translate(input: &Input) {
    let Ok(cell) = input.cell(None) else { return };
    let Ok(translation) = pipeline::translate(input, &cell, Goal::Lower) else { return };
    render(&translation.diagnostics, &translation.sources, Format::Human, false, &mut Vec::new()).expect("it renders");
    if let Some(program) = translation.program {
        taktc::ir::verify::verify(&program).expect("lowering gives valid IR");
        let compiled = pipeline::finish(program, &translation.sources);
        taktc::ir::verify::verify(&compiled.program).expect("the optimiser gives valid IR");
    }
}
