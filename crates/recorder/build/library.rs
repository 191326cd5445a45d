//! Compiles the crate's own source as a shared library.

use std::error::Error;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn run(command: &mut Command) -> Result<String> {
    let result = command.output()?;
    if !result.status.success() {
        return Err(String::from_utf8_lossy(&result.stderr).into());
    }
    Ok(String::from_utf8(result.stdout)?)
}

fn flags(target: &str) -> Vec<String> {
    let mut flags: Vec<String> = [
        "--cfg=preloaded",
        "--cfg=supported",
        "-Copt-level=2",
        "-Cstrip=symbols",
        "--cap-lints=allow",
    ]
    .map(String::from)
    .into();
    if target.contains("linux") {
        // The table of entry points must hold the library's own, whatever else the program defines.
        flags.push("-Clink-arg=-Wl,-Bsymbolic".into());
    } else if target.ends_with("msvc") {
        // The program may carry another version of the C runtime.
        flags.push("-Ctarget-feature=+crt-static".into());
    }
    flags.extend(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    flags
}

/// Compiles for a target that has no standard library installed, as when the outer build has `-Zbuild-std`.
fn compile_with_std(target: &str, folder: &Path, output: &Path) -> Result<()> {
    let manifest = folder.join("Cargo.toml");
    let source = fs::canonicalize("src/lib.rs")?;
    fs::write(
        &manifest,
        format!(
            "package = {{ name = \"recorder\", edition = \"2024\" }}\nlib = {{ path = {source:?}, crate-type = [\"cdylib\"] }}\n[workspace]\n"
        ),
    )?;
    run(Command::new(env::var("CARGO")?)
        .args([
            "rustc",
            "-Zbuild-std",
            "--release",
            "--target",
            target,
            "--manifest-path",
        ])
        .arg(manifest)
        .arg("--")
        .args(flags(target))
        .env("CARGO_TARGET_DIR", folder)
        .env_remove("RUSTC_WORKSPACE_WRAPPER"))?;
    let name = if target.contains("windows") {
        "recorder.dll"
    } else {
        "librecorder.so"
    };
    fs::copy(folder.join(target).join("release").join(name), output)?;
    Ok(())
}

/// Writes the library to `output`. Other files go into `folder`.
pub fn compile(folder: &Path, output: &Path) -> Result<()> {
    let (rustc, target) = (env::var("RUSTC")?, env::var("TARGET")?);
    let libraries = run(Command::new(&rustc).args(["--print=target-libdir", "--target", &target]))?;
    if !Path::new(libraries.trim_end()).is_dir() {
        return compile_with_std(&target, folder, output);
    }
    // Some linkers add an extension to a name that has none.
    let linked = folder.join(if target.contains("windows") {
        "recorder.dll"
    } else {
        "recorder.so"
    });
    run(Command::new(rustc)
        .args([
            "src/lib.rs",
            "--edition=2024",
            "--crate-type=cdylib",
            "--crate-name=tesslab_recorder",
            "--target",
            &target,
        ])
        .args(flags(&target))
        .arg("-o")
        .arg(&linked))?;
    Ok(fs::rename(linked, output)?)
}
