//! Builds the runtime as a static archive, which taktc embeds and links into each executable that it makes.
//!
//! Cargo cannot yet hand one package's `staticlib` to another, so this runs a nested build of a small wrapper.
//! `TAKTC_RUNTIME_ARCHIVE` names an archive to embed instead; with an empty file, all but `taktc build` still works.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("cargo sets {name}"))
}

fn main() {
    println!("cargo::rerun-if-env-changed=TAKTC_RUNTIME_ARCHIVE");
    println!("cargo::rerun-if-env-changed=RUSTC_WORKSPACE_WRAPPER");
    let out = PathBuf::from(variable("OUT_DIR"));
    let archive = if let Some(given) = env::var_os("TAKTC_RUNTIME_ARCHIVE") {
        given.into()
    } else if env::var("RUSTC_WORKSPACE_WRAPPER").is_ok_and(|wrapper| wrapper.contains("clippy")) {
        // A lint run links nothing.
        fs::write(out.join("empty.a"), "").expect("the build folder is writable");
        out.join("empty.a")
    } else {
        build_archive(&out.join("archive"))
    };
    println!("cargo::rustc-env=TAKTC_EMBEDDED_RUNTIME={}", archive.display());
}

fn manifest(runtime: &str, motion: &str) -> String {
    format!(
        r#"[package]
name = "taktc-archive"
edition = "2024"

[lib]
path = "lib.rs"
crate-type = ["staticlib"]

[dependencies]
taktc-runtime.path = {runtime:?}

# A published runtime names the registry's motion engine. Cargo has unpacked that already.
[patch.crates-io]
taktc-motion.path = {motion:?}

[profile.release]
panic = "abort"
lto = "thin"

[profile.dev]
panic = "abort"
debug = false

[profile.dev.package.taktc-motion]
opt-level = 2

[workspace]
"#
    )
}

fn build_archive(folder: &Path) -> PathBuf {
    let (runtime, motion) = (variable("DEP_TAKTC_RUNTIME_SOURCE"), variable("DEP_TAKTC_MOTION_SOURCE"));
    let lock = Path::new(&variable("CARGO_MANIFEST_DIR")).join("Cargo.lock");
    for source in [runtime.as_str(), motion.as_str()] {
        println!("cargo::rerun-if-changed={source}");
    }
    fs::create_dir_all(folder).expect("the build folder is writable");
    fs::write(folder.join("Cargo.toml"), manifest(&runtime, &motion)).expect("the build folder is writable");
    fs::write(folder.join("lib.rs"), "pub use taktc_runtime::executable::taktc_main;\n")
        .expect("the build folder is writable");
    // The same versions as the outer build, whose sources are therefore at hand.
    if let Ok(lock) = fs::read(lock) {
        fs::write(folder.join("Cargo.lock"), lock).expect("the build folder is writable");
    }

    let (target, profile) = (variable("TARGET"), variable("PROFILE"));
    let build = |network: &[&str]| {
        let mut cargo = Command::new(variable("CARGO"));
        cargo.current_dir(folder).args(["build", "--target", &target, "--target-dir", "target"]).args(network);
        cargo.args(["--profile", if profile == "release" { "release" } else { "dev" }]);
        // A shared build folder is locked by the outer build, and its instrumentation does not belong in the archive.
        cargo
            .env("CARGO_BUILD_BUILD_DIR", folder.join("target"))
            .env_remove("CARGO_ENCODED_RUSTFLAGS")
            .env_remove("RUSTFLAGS");
        cargo.status().is_ok_and(|status| status.success())
    };
    assert!(build(&["--offline"]) || build(&[]), "the runtime archive could not be built");
    let name = if target.ends_with("msvc") { "taktc_archive.lib" } else { "libtaktc_archive.a" };
    folder.join("target").join(target).join(profile).join(name)
}
