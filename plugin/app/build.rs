//! Lists `assets/presets/*.json` for embedding, so that a factory preset is added by adding its file.

use std::path::Path;
use std::{env, fs, io};

const FOLDER: &str = "../../assets/presets";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={FOLDER}");
    let mut names = Vec::new();
    for entry in fs::read_dir(FOLDER)? {
        names.push(entry?.file_name().to_string_lossy().into_owned());
    }
    names.retain(|name| name.ends_with(".json"));
    names.sort();
    let row = |name| format!("include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/{FOLDER}/{name}\")),\n");
    let list = format!("&[\n{}]", names.iter().map(row).collect::<String>());
    fs::write(Path::new(&env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR")).join("presets.rs"), list)
}
