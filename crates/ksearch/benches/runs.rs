//! Whole runs of the program: what a second thread gains, what the error estimates cost, and what a
//! line to an external solver costs. Each time is the best of several.

use std::error::Error;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

const REPEATS: u64 = 3;

fn seconds(sweep: &Path, threads: &str, runs_at_once: u32) -> Result<f64, Box<dyn Error>> {
    let spawn = |index: u32| {
        let mut run = Command::new(env!("CARGO_BIN_EXE_ksearch"));
        run.arg("run").arg(sweep).args([
            "--fresh",
            "--allow-external",
            "--threads",
            threads,
            "--out",
        ]);
        run.arg(sweep.with_file_name(index.to_string()))
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
    };
    let start = Instant::now();
    for run in (0..runs_at_once)
        .map(spawn)
        .collect::<Result<Vec<_>, _>>()?
    {
        let output = run.wait_with_output()?;
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
    }
    Ok(start.elapsed().as_secs_f64())
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let sweep = folder.path().join("sweep.toml");
    estimates(&sweep)?;
    protocol(&sweep)?;
    threads(&sweep)
}

/// The seconds that `text` takes on one thread, without figures.
fn best_seconds(sweep: &Path, text: &str) -> Result<f64, Box<dyn Error>> {
    std::fs::write(
        sweep,
        format!("figure = [{{ x = 'rounds', formats = ['svg'] }}]\n{text}"),
    )?;
    (0..REPEATS).try_fold(f64::INFINITY, |best, _| {
        Ok(best.min(seconds(sweep, "1", 1)?))
    })
}

/// A budget that may bind changes the method of the estimate to `tilted`.
fn estimates(sweep: &Path) -> Result<(), Box<dyn Error>> {
    for (kind, budget) in [("bayes", "1e12"), ("walk", "149094399")] {
        let text = |budget: &str| {
            format!(
                "trials = 100\nsolver = {{ kind = '{kind}' }}\n[grid]\nn = '2^20'\nk = 16\ninstance = 'clusters'\n{budget}"
            )
        };
        println!(
            "{kind}: 100 trials, all scored, take {:.2} s, and {:.2} s with a budget",
            best_seconds(sweep, &text(""))?,
            best_seconds(sweep, &text(&format!("budget = {budget}")))?,
        );
    }
    Ok(())
}

fn protocol(sweep: &Path) -> Result<(), Box<dyn Error>> {
    const POINTS: u32 = 16_000;
    for per_line in [1, 8, 64] {
        // The estimate makes further searches, so the solver leaves a mark for each.
        let (lines, marks) = (POINTS / per_line, format!("searches-{per_line}"));
        let script = format!(
            "import sys\\nfor _ in sys.stdin:\\n with open('{marks}', 'a') as marks: marks.write('.')\\n \
             for _ in range({lines}): print('?' + ' 500 100' * {per_line}, flush=True); input()\\n print('!', flush=True)"
        );
        let solver = format!("{{ kind = 'external', command = ['python3', '-c', \"{script}\"] }}");
        let text = format!("trials = 1\ngrid = {{ n = 1000, k = 8 }}\nsolver = [{solver}]");
        let seconds = best_seconds(sweep, &text)?;
        let searches = sweep.with_file_name(marks).metadata()?.len() / REPEATS;
        println!(
            "a Python solver, {per_line} to a line: {:.2} µs a point, in {searches} searches",
            1e6 * seconds / f64::from(POINTS) / searches as f64
        );
    }
    Ok(())
}

/// Two runs that share nothing show what the machine's second core is worth.
fn threads(sweep: &Path) -> Result<(), Box<dyn Error>> {
    let cases = [
        ("one cell of walk", 40_000, "16", "walk"),
        ("one cell of bayes", 1500, "16", "bayes"),
        (
            "32 cells of walk",
            1000,
            "{ from = 1, to = 32, step = 1 }",
            "walk",
        ),
    ];
    for (name, trials, k, kind) in cases {
        let grid = format!("[grid]\nn = \"2^20\"\nk = {k}\ninstance = \"clusters\"");
        std::fs::write(
            sweep,
            format!("trials = {trials}\n{grid}\n[[solver]]\nkind = \"{kind}\"\n"),
        )?;
        let [mut one, mut two, mut pair] = [f64::INFINITY; 3];
        // They take turns, so that a slow spell of the machine falls on all three.
        for _ in 0..5 {
            one = one.min(seconds(sweep, "1", 1)?);
            two = two.min(seconds(sweep, "2", 1)?);
            pair = pair.min(seconds(sweep, "1", 2)?);
        }
        println!(
            "{name}: {one:.2} s on one thread, {two:.2} s on two: {:.2} times faster (target 1.8); two separate runs gain {:.2}",
            one / two,
            2.0 * one / pair
        );
    }
    Ok(())
}
