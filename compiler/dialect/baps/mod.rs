//! The front end for Bosch BAPS2: [`load`] (with [`lex`] and [`parse`]) → [`check`] → [`lower`].
//!
//! Numbers in comments, such as 3.2.2, are sections of the BAPS2 Programming Instructions, 1070 073 033-101.

mod ast;
mod check;
mod checked;
mod codes;
mod lex;
mod load;
mod lower;
mod parse;
mod words;

use taktc_runtime::dialect::Dialect;

use self::load::{Loader, Unit};
use super::{FrontEnd, Goal, Request};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::ir::Program;
use crate::source::{ReadError, Sources};

pub const FRONT_END: FrontEnd =
    FrontEnd { dialect: Dialect::Baps, extensions: &["qll"], recognises, codes: &[codes::ALL], translate };

fn recognises(text: &str) -> bool {
    let upper = text.to_uppercase();
    load::has_heading(text) && [";;", "PROGRAM_END", "PROGRAMM_ENDE"].iter().any(|mark| upper.contains(mark))
}

fn translate(
    request: &Request<'_>,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Result<Option<Program>, ReadError> {
    let mut loader = Loader::new(sources, diagnostics);
    loader.load_paths(request.paths)?;
    let given = loader.units.len();
    if request.goal > Goal::Parse {
        loader.load_externals()?;
    }
    let units = loader.units;
    if given == 0 {
        let help = "a BAPS program is a .QLL file with a line `PROGRAM name`";
        diagnostics.report(Diagnostic::new(codes::ENTRY, None, "there is no program here").help(help));
        return Ok(None);
    }
    match request.goal {
        Goal::Parse => {}
        Goal::Check => {
            // Programs that do not name each other may be for different machines, so each group is checked apart.
            let mut is_checked = vec![false; units.len()];
            for main in main_programs(&units, given).into_iter().chain(0..given) {
                if !is_checked[main] {
                    let project = check::project(&units, main, request.goal, sources, diagnostics);
                    project.programs.iter().for_each(|program| is_checked[program.unit] |= program.can_run);
                }
            }
        }
        Goal::Lower => match entry(&units, given, request.entry) {
            Ok(main) => {
                let project = check::project(&units, main, request.goal, sources, diagnostics);
                return Ok((!diagnostics.has_errors()).then(|| lower::project(&project)));
            }
            Err(refusal) if !diagnostics.has_errors() => diagnostics.report(*refusal),
            Err(_) => {}
        },
    }
    Ok(None)
}

/// Those of the first `given` units that no other calls or starts.
fn main_programs(units: &[Unit], given: usize) -> Vec<usize> {
    let mut is_main = vec![true; units.len()];
    for (index, unit) in units.iter().enumerate() {
        let called = unit.named_programs().into_iter().filter(|&(_, runs)| runs);
        for &other in called.filter_map(|(name, _)| unit.externals.get(&name.key)) {
            is_main[other] &= other == index;
        }
    }
    (0..given).filter(|&index| is_main[index]).collect()
}

fn entry(units: &[Unit], given: usize, wanted: Option<&str>) -> Result<usize, Box<Diagnostic>> {
    let heading = |index: usize| units[index].program.as_ref().map(|program| &program.main.heading);
    let mains = main_programs(units, given);
    let found = match wanted.map(words::fold) {
        Some(key) => (0..units.len())
            .find(|&index| units[index].key == key || heading(index).is_some_and(|heading| heading.name.key == key)),
        None if given == 1 => Some(0),
        None => mains.first().copied().filter(|_| mains.len() == 1),
    };
    let Some(main) = found else {
        let candidates = if mains.is_empty() || wanted.is_some() { (0..given).collect() } else { mains };
        let names: Vec<&str> = candidates.iter().take(20).map(|&index| units[index].key.as_str()).collect();
        let message =
            wanted.map_or("there are several programs".into(), |name| format!("there is no program `{name}`"));
        let help = format!("name the file to run, or pass `--entry` with one of {}", names.join(", "));
        return Err(Diagnostic::new(codes::ENTRY, None, message).help(help).into());
    };
    match heading(main).filter(|heading| !heading.parameters.is_empty()) {
        Some(heading) => {
            Err(Diagnostic::new(codes::ENTRY, heading.name.span, "a program with parameters cannot be started")
                .help("run the program that calls it")
                .into())
        }
        None => Ok(main),
    }
}
