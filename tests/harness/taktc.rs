//! Runs the binary under test, and the executables that it builds.

use std::io::{Read, Seek, Write};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

/// Only there to turn a hang into a failure.
const TIME_LIMIT: Duration = Duration::from_secs(120);
/// What `taktc build` takes; the executable takes the rest. `--cell` goes to both.
const BUILD_OPTIONS: [&str; 5] = ["--dialect", "--entry", "--encoding", "--message-format", "--cell"];

#[derive(Debug, Default)]
pub struct Output {
    pub stdout: String,
    pub stderr: String,
    /// `None` after a crash or a hang.
    pub exit: Option<i32>,
}

pub fn taktc() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_taktc"));
    command.env("NO_COLOR", "1");
    command
}

pub fn tests_executables() -> bool {
    std::env::var("TAKTC_TEST_WAYS").as_deref() != Ok("jit")
}

pub fn execute(command: &mut Command, stdin: &str) -> Output {
    let [mut input, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().unwrap());
    input.write_all(stdin.as_bytes()).and_then(|()| input.rewind()).unwrap();
    let mut child =
        command.stdin(input).stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap()).spawn().unwrap();
    let started = Instant::now();
    while child.try_wait().unwrap().is_none() {
        if started.elapsed() > TIME_LIMIT {
            child.kill().unwrap();
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    let [stdout, stderr] = [stdout, stderr].map(|mut file| {
        let mut bytes = Vec::new();
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
        String::from_utf8(bytes).expect("output is UTF-8")
    });
    Output { stdout, stderr, exit: child.wait().unwrap().code() }
}

/// Does what `taktc run` or `taktc cycle` would, by way of an executable in `scratch`. Paths must come first.
pub fn build_and_execute(folder: &Path, scratch: &Path, arguments: &[String], stdin: &str) -> Output {
    let executable = scratch.join("program.exe");
    let (mut build, mut run) = (taktc(), Command::new(&executable));
    let mut rest = arguments[1..].iter().peekable();
    build
        .arg("build")
        .args(std::iter::from_fn(|| rest.next_if(|path| !path.starts_with('-'))))
        .arg("-o")
        .arg(&executable);
    run.args((arguments[0] == "cycle").then_some("--cycle"));
    while let Some(option) = rest.next() {
        if BUILD_OPTIONS.contains(&option.as_str()) {
            let value = rest.next().unwrap();
            build.args([option, value]);
            run.args([option, value].into_iter().filter(|_| option == "--cell"));
        } else {
            if option == "--strict" { &mut build } else { &mut run }.arg(option);
        }
    }
    let built = execute(build.current_dir(folder), "");
    if built.exit != Some(0) {
        return built;
    }
    let ran = execute(run.current_dir(folder).env("NO_COLOR", "1"), stdin);
    Output { stderr: built.stderr + &ran.stderr, ..ran }
}
