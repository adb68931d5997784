//! Lists the model files in robots/ for embedding, and tells taktc's build script where this crate's sources are.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn main() {
    let source = env::var("CARGO_MANIFEST_DIR").expect("cargo sets the manifest folder");
    println!("cargo::metadata=source={source}");
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-changed=robots");

    let mut names: Vec<String> = fs::read_dir(Path::new(&source).join("robots"))
        .expect("the crate has a robots folder")
        .filter_map(|entry| Some(entry.ok()?.file_name().to_str()?.strip_suffix(".toml")?.to_owned()))
        .collect();
    names.sort();
    let mut list = String::from("&[\n");
    for name in names {
        let file = format!("/robots/{name}.toml");
        writeln!(list, "({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {file:?}))),").unwrap();
    }
    list.push(']');
    let out = env::var("OUT_DIR").expect("cargo sets the output folder");
    fs::write(Path::new(&out).join("models.rs"), list).expect("the output folder is writable");
}
