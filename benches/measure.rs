//! Runs one command, and takes its time and its memory.

use std::fs::File;
use std::io::Read;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Instant;

use crate::bench::Outcome;

/// A child's peak memory is at least that of this process, which therefore reads no long output whole.
const KEPT_OUTPUT: u64 = 1 << 16;

pub struct Measurement {
    /// Of the whole process and its children.
    pub seconds: f64,
    pub peak_bytes: f64,
    /// The beginning of its standard output.
    pub output: String,
}

impl Measurement {
    pub const NONE: Self = Self { seconds: f64::INFINITY, peak_bytes: 0.0, output: String::new() };
}

/// The command runs in `folder`, and writes its output there.
pub fn run(command: &mut Command, folder: &Path, takes_processor_time: bool) -> Outcome<Measurement> {
    let [output, errors] = ["stdout", "stderr"].map(|name| folder.join(name));
    command.current_dir(folder).stdin(Stdio::null()).stdout(File::create(&output)?).stderr(File::create(&errors)?);
    let (program, start) = (command.get_program().to_owned(), Instant::now());
    let child =
        command.spawn().map_err(|error| format!("cannot start {}: {error}; is it installed?", program.display()))?;
    let (status, usage) = wait(child.id())?;
    let wall_seconds = start.elapsed().as_secs_f64();
    if !status.success() {
        return Err(format!("{command:?} ended with {status}:\n{}", beginning(&errors)?).into());
    }
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    Ok(Measurement {
        seconds: if takes_processor_time { seconds(usage.ru_utime) + seconds(usage.ru_stime) } else { wall_seconds },
        peak_bytes: usage.ru_maxrss as f64 * if cfg!(target_os = "macos") { 1.0 } else { 1024.0 },
        output: beginning(&output)?,
    })
}

fn wait(process: u32) -> std::io::Result<(ExitStatus, libc::rusage)> {
    // SAFETY: `rusage` is all numbers, and `wait4` writes only to the two places that it is given.
    unsafe {
        let (mut status, mut usage) = (0, std::mem::zeroed());
        match libc::wait4(process as libc::pid_t, &mut status, 0, &mut usage) {
            -1 => Err(std::io::Error::last_os_error()),
            _ => Ok((ExitStatus::from_raw(status), usage)),
        }
    }
}

fn beginning(path: &Path) -> std::io::Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take(KEPT_OUTPUT).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
