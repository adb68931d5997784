//! The `main` of an executable that `taktc build` makes.

use std::ffi::{c_char, c_int};
use std::sync::Arc;

use clap::Parser;

use crate::cell::Cell;
use crate::engine::{MachineCode, StartFunction};
use crate::image::Image;
use crate::launch::{self, Refusal};
use crate::options::RunOptions;
use crate::outcome::Exit;
use crate::report::{self, CycleOptions};

/// The name by which the program's object file calls [`taktc_main`].
pub const MAIN_SYMBOL: &str = "taktc_main";

/// A robot program compiled by taktc. Standard output is its pendant.
#[derive(Parser)]
struct Arguments {
    /// Report the cycle time and where it goes, in place of showing the pendant
    #[arg(long)]
    cycle: bool,
    #[command(flatten)]
    report: CycleOptions,
    #[command(flatten)]
    run: RunOptions,
}

/// A program's code and its image, as the object file lays them out.
#[repr(C)]
pub struct Variant {
    start: StartFunction,
    image: *const u8,
    image_length: usize,
}

/// # Safety
/// The first two are the arguments of C's `main`. The third is what taktc emitted: the plain program, and the one with
/// the probes that `--cycle` needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn taktc_main(count: c_int, arguments: *const *const c_char, variants: &[Variant; 2]) -> c_int {
    // SAFETY: these are the arguments of `main`.
    let arguments = Arguments::parse_from(unsafe { crate::platform::start_process(count, arguments) });
    if !arguments.cycle && arguments.report != CycleOptions::default() {
        return Refusal::usage("the options of a report need `--cycle`").report() as c_int;
    }
    let Variant { start, image, image_length } = variants[usize::from(arguments.cycle)];
    // SAFETY: the object file passes its own constant data.
    let image = unsafe { std::slice::from_raw_parts(image, image_length) };
    let Some(mut image) = Image::from_bytes(image) else {
        return Refusal::usage("this program was linked with the runtime of another version of taktc").report()
            as c_int;
    };
    if !image.home.is_dir() {
        // The executable was taken to another machine, or its sources are gone.
        image.home = std::env::current_exe().ok().and_then(|path| Some(path.parent()?.into())).unwrap_or(".".into());
    }
    // SAFETY: the caller vouches that the code and the image belong together, and the code is part of this process.
    let mut engine = unsafe { MachineCode::new(start, &image) };
    run(image, &mut engine, arguments).unwrap_or_else(|refusal| refusal.report()) as c_int
}

fn run(image: Image, engine: &mut MachineCode, arguments: Arguments) -> Result<Exit, Refusal> {
    let cell = match (&arguments.run.cell, &image.cell) {
        (Some(path), _) => Cell::load(path)?,
        (None, Some(embedded)) => Cell::parse(embedded.clone())?,
        (None, None) => Cell::default(),
    };
    if arguments.cycle {
        return report::cycle(Arc::new(image), engine, cell, arguments.run, &arguments.report);
    }
    launch::run(Arc::new(image), engine, cell, arguments.run)
}
