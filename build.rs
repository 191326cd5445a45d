//! Embeds the gallery: writes a sorted table of every file under `glsl/`, `scenes/` and
//! `selftest/`, goldens excepted.

use std::{
    env, fs, io,
    path::{Path, PathBuf},
};

fn collect(root: &Path, folder: &str, names: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(root.join(folder))? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with('.') || name == "goldens" {
            continue;
        }
        let path = format!("{folder}/{name}");
        if entry.file_type()?.is_dir() {
            collect(root, &path, names)?
        } else {
            names.push(path)
        }
    }
    Ok(())
}

/// Windows gives a main thread 1 MiB of stack, where Linux and macOS give 8. Drivers' compilers
/// recurse deeply.
fn ask_for_stack() -> Result<(), env::VarError> {
    const BYTES: u32 = 8 << 20;
    match (
        env::var("CARGO_CFG_TARGET_OS")?.as_str(),
        env::var("CARGO_CFG_TARGET_ENV")?.as_str(),
    ) {
        ("windows", "msvc") => println!("cargo::rustc-link-arg-bins=/STACK:{BYTES}"),
        ("windows", _) => println!("cargo::rustc-link-arg-bins=-Wl,--stack,{BYTES}"),
        _ => {}
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    ask_for_stack()?;
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let mut names = Vec::new();
    for folder in ["glsl", "scenes", "selftest"] {
        println!("cargo::rerun-if-changed={}", root.join(folder).display());
        collect(&root, folder, &mut names)?;
    }
    names.sort();
    let mut table = String::from("&[\n");
    for name in &names {
        table += &format!("({name:?}, include_bytes!({:?})),\n", root.join(name));
    }
    table += "]";
    fs::write(Path::new(&env::var("OUT_DIR")?).join("gallery.rs"), table)?;
    Ok(())
}
