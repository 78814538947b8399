//! What a second thread gains, for whole runs of the program. Each time is the best of three.

use std::error::Error;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

fn seconds(sweep: &Path, threads: &str) -> Result<f64, Box<dyn Error>> {
    let mut run = Command::new(env!("CARGO_BIN_EXE_ksearch"));
    run.arg("run")
        .arg(sweep)
        .args(["--fresh", "--threads", threads, "--out"])
        .arg(sweep.with_file_name("out"));
    let mut best = f64::INFINITY;
    for _ in 0..3 {
        let start = Instant::now();
        let output = run.output()?;
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
        best = best.min(start.elapsed().as_secs_f64());
    }
    Ok(best)
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let sweep = folder.path().join("sweep.toml");
    let cases = [
        ("one cell of walk", 8000, "16", "walk"),
        ("one cell of bayes", 1500, "16", "bayes"),
        ("32 cells of walk", 250, "{ from = 1, to = 32, step = 1 }", "walk"),
    ];
    for (name, trials, k, kind) in cases {
        let grid = format!("[grid]\nn = \"2^20\"\nk = {k}\ninstance = \"clusters\"");
        std::fs::write(&sweep, format!("trials = {trials}\n{grid}\n[[solver]]\nkind = \"{kind}\"\n"))?;
        let (one, two) = (seconds(&sweep, "1")?, seconds(&sweep, "2")?);
        println!(
            "{name}: {one:.2} s on one thread, {two:.2} s on two: {:.2} times faster (target 1.8)",
            one / two
        );
    }
    Ok(())
}
