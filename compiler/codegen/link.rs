//! Links a program's object file with the runtime, which taktc carries inside itself.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::process::Command;

use target_lexicon::OperatingSystem;

use super::Target;

/// Made by `build.rs`.
static RUNTIME: &[u8] = include_bytes!(env!("TAKTC_EMBEDDED_RUNTIME"));

#[derive(Clone, Debug, Default, clap::Args)]
pub struct Linking {
    /// The C compiler that links [default: $CC, or cc]
    #[arg(long, value_name = "PROGRAM")]
    linker: Option<OsString>,
    /// The runtime archive that was built for `--target`
    #[arg(long, value_name = "FILE")]
    runtime: Option<PathBuf>,
}

/// What Rust's standard library needs of each system. None of it lies outside the C library.
fn system_arguments(target: &Target) -> &'static [&'static str] {
    match target.system() {
        OperatingSystem::Windows => {
            &["-Wl,--gc-sections,-S", "-static", "-lws2_32", "-luserenv", "-lntdll", "-lbcrypt", "-ldbghelp"]
        }
        OperatingSystem::Darwin(_) | OperatingSystem::MacOSX(_) => &["-Wl,-dead_strip"],
        _ => &["-Wl,--gc-sections,--as-needed,-S", "-static-libgcc", "-lpthread", "-ldl", "-lm"],
    }
}

impl Linking {
    /// The bytes of the executable, or a message.
    pub fn link(&self, object: &[u8], target: &Target) -> Result<Vec<u8>, String> {
        let in_scratch = |error: std::io::Error| format!("cannot use the temporary folder: {error}");
        let scratch = tempfile::Builder::new().prefix("taktc-link").tempdir().map_err(in_scratch)?;
        let (object_path, output) = (scratch.path().join("program.o"), scratch.path().join("program.exe"));
        std::fs::write(&object_path, object).map_err(in_scratch)?;
        let runtime = match &self.runtime {
            Some(runtime) => runtime.clone(),
            None if !target.is_host() || RUNTIME.is_empty() => {
                return Err(format!(
                    "this taktc carries no runtime for {target}\n  \
                     help: pass `--runtime` and `--linker` for it, or stop at the object file with `--emit obj`"
                ));
            }
            None => {
                let path = scratch.path().join("runtime.a");
                std::fs::write(&path, RUNTIME).map_err(in_scratch)?;
                path
            }
        };
        let from_environment = || std::env::var_os("CC").filter(|linker| !linker.is_empty());
        let linker = self.linker.clone().or_else(from_environment).unwrap_or("cc".into());
        let mut command = Command::new(&linker);
        command.arg(object_path).arg(runtime).arg("-o").arg(&output).args(system_arguments(target));
        let linker = linker.display();
        let result = command.output().map_err(|error| match error.kind() {
            ErrorKind::NotFound => format!(
                "the linker `{linker}` was not found\n  \
                 help: install a C compiler (`apt install gcc`, `xcode-select --install`, or MinGW-w64 on Windows), \
                 or name one with `--linker`; `taktc run` and `taktc cycle` need none"
            ),
            _ => format!("cannot start the linker `{linker}`: {error}"),
        })?;
        if !result.status.success() {
            let said = String::from_utf8_lossy(&result.stderr);
            return Err(format!(
                "the linker `{linker}` failed:\n{}",
                said.lines().take(20).collect::<Vec<_>>().join("\n")
            ));
        }
        std::fs::read(output).map_err(in_scratch)
    }
}
