//! Times and peaks of memory.

use std::{
    env, fs,
    path::Path,
    process::{Command, ExitCode, Stdio},
    time::Instant,
};

pub const TESSLAB: &str = env!("CARGO_BIN_EXE_tesslab");
const CHILD: &str = "TESSLAB_BENCH_CHILD";

pub fn milliseconds(work: impl FnOnce()) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64() * 1e3
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median times of two pieces of work that take turns, after one round that is not counted.
pub fn race(rounds: usize, mut own: impl FnMut(), mut other: impl FnMut()) -> [f64; 2] {
    own();
    other();

    let mut own_times = Vec::new();
    let mut other_times = Vec::new();

    for _ in 0..rounds {
        own_times.push(milliseconds(&mut own));
        other_times.push(milliseconds(&mut other));
    }

    [median(own_times), median(other_times)]
}

pub fn report(work: &str, peer: &str, [own, other]: [f64; 2], goal: f64) {
    let verdict = if own / other <= goal { "met" } else { "MISSED" };
    println!(
        "{work:46} {own:8.1} ms   {peer:16} {other:8.1} ms   ratio {:6.3}, goal {goal}: {verdict}",
        own / other
    );
}

/// Runs a process to its end, and insists on its exit code.
pub fn run(command: &mut Command, code: i32) {
    let output = command
        .stdout(Stdio::null())
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert_eq!(
        output.status.code(),
        Some(code),
        "{command:?}\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
}

pub fn tesslab(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(TESSLAB);
    command.current_dir(folder).args(arguments.split(' '));
    command
}

fn peak_bytes() -> f64 {
    let status = fs::read_to_string("/proc/self/status").expect("Linux");
    let line = status
        .lines()
        .find(|line| line.starts_with("VmHWM"))
        .expect("a peak");
    1024.0
        * line
            .split_whitespace()
            .nth(1)
            .and_then(|word| word.parse::<f64>().ok())
            .expect("a number")
}

/// A peak can only be measured in a fresh process, so this program also runs as its own child.
pub fn serve_as_child() -> Option<ExitCode> {
    let job = env::var(CHILD).ok()?;
    let before = peak_bytes();
    let code = match job.as_str() {
        "obj" => {
            tesslab::bench::load_obj(Path::new(&env::args().nth(1)?));
            ExitCode::SUCCESS
        }
        _ => tesslab::run_command_line(),
    };

    eprintln!("\n{}", peak_bytes() - before);
    Some(code)
}

/// The bytes that a job adds to a process at its peak. The job is `obj`, or `command` for tesslab's
/// command line.
pub fn peak_of(folder: &Path, job: &str, arguments: &str) -> f64 {
    let mut command = Command::new(env::current_exe().expect("this program"));
    let output = command
        .current_dir(folder)
        .env(CHILD, job)
        .args(arguments.split(' '))
        .output()
        .expect("a child");

    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{said}");

    said.lines()
        .last()
        .and_then(|line| line.parse().ok())
        .expect("a peak")
}
