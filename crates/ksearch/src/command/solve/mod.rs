mod hint;
mod task;

use std::cell::RefCell;
use std::path::PathBuf;
use std::time::Duration;

use crate::Figure;
use crate::internal::solve::{Approach, Failure, Policy, Real, Report, Rules, SearchPlan};
use crate::internal::text::grouped;
use anyhow::{Context, Result, bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args};
use ksearch_core::{Secret, Seed, Simulated};

use self::task::Task;
use super::{Outcome, arguments};
use crate::command::progress::Progress;
use crate::command::{interrupt, output};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(600);

/// Run one search: on a secret that you give, or on a real oracle
#[derive(Args)]
#[command(
    group = ArgGroup::new("source").required(true).args(["secret", "oracle", "probe"]),
    after_help = "Example:\n  ksearch solve --n 16 --secret 3,10\n  \
                  ksearch solve --range 4100..4300 --k 1 --gamma unknown --probe './test.sh {}' --log answers.log"
)]
pub struct Solve {
    #[command(flatten)]
    task: Task,
    /// A command that reads lines `Y M` and replies with how many of M queries at Y gave "≤"
    #[arg(long, value_name = "CMD")]
    oracle: Option<String>,
    /// A command to run for each query, with {} for Y. Exit 0: good; 1 to 124: bad; 125: cannot test
    #[arg(long, value_name = "CMD")]
    probe: Option<String>,
    /// A command to run at each move to another point, such as a build, with {} for Y. If it fails, Y is skipped
    #[arg(long, value_name = "CMD", conflicts_with = "secret")]
    prepare: Option<String>,
    /// What a move to another point costs, in runs [default: measured with --prepare, and 0 without]
    #[arg(long, value_name = "RUNS", value_parser = runs, allow_negative_numbers = true)]
    switch_cost: Option<f64>,
    /// Find where the rate of bad runs falls, as it does at a fix
    #[arg(long, conflicts_with = "secret")]
    invert: bool,
    #[arg(skip)]
    pub words: Vec<std::ffi::OsString>,
    /// Record each answer in this file, and use those that it already holds
    #[arg(long, value_name = "FILE", conflicts_with = "secret")]
    log: Option<PathBuf>,
    /// Run this many of a batch's probes side by side [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=256))]
    jobs: Option<u64>,
    /// The longest wait for one reply, in seconds [default: 600]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// What a probe that times out counts as [default: stop]
    #[arg(long, value_name = "WHAT", value_parser = policy())]
    on_timeout: Option<Policy>,
    /// What a probe that crashes counts as [default: stop]
    #[arg(long, value_name = "WHAT", value_parser = policy())]
    on_signal: Option<Policy>,
    /// Give up past this many queries [default: far more than the search should need]
    #[arg(long, value_name = "N", value_parser = arguments::whole::<u128>)]
    max_queries: Option<u128>,
    /// Check a real oracle with at least this many queries on each side of each value, and at both ends
    #[arg(long, value_name = "N", conflicts_with = "no_audit", value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    checks: Option<u64>,
    /// Skip the extra queries that check a real oracle against the model
    #[arg(long)]
    no_audit: bool,
    /// The seed of the simulated answers to --secret [default: 1]
    #[arg(long, value_parser = arguments::whole::<u128>)]
    seed: Option<u128>,
    /// Draw the search, as .pdf, or as .svg and .png
    #[arg(long, value_name = "FILE")]
    figure: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn seconds(text: &str) -> Result<Duration> {
    let seconds = arguments::real(text.trim().trim_end_matches('s'))?;
    Duration::try_from_secs_f64(seconds)
        .ok()
        .filter(|time| !time.is_zero())
        .context("use a number of seconds above 0")
}

fn runs(text: &str) -> Result<f64> {
    let runs = arguments::real(text)?;
    ensure!(
        (0.0..=1e9).contains(&runs),
        "use a number of runs from 0 to 1e9"
    );
    Ok(runs)
}

fn policy() -> impl TypedValueParser<Value = Policy> {
    PossibleValuesParser::new(["stop", "bad", "skip"]).map(|word| match word.as_str() {
        "bad" => Policy::Bad,
        "skip" => Policy::Skip,
        _ => Policy::Stop,
    })
}

impl Solve {
    pub fn execute(self) -> Result<Outcome> {
        let points = self.task.points()?;
        let approach = self
            .task
            .approach(&points, self.checks.or(self.no_audit.then_some(0)))?;
        let secret = self.task.secret(&points, &approach)?;
        self.figure.as_deref().map(Figure::check_path).transpose()?;
        self.note_unused_flags(&approach);
        let plan = SearchPlan {
            points: &points,
            approach,
            max_queries: self.max_queries,
            switch_cost: self.switch_cost,
        };
        let report = match &secret {
            Some((problem, secret)) => plan.simulate(Simulated::new(
                problem,
                secret.clone(),
                Seed::new(self.seed.unwrap_or(1)),
            )?)?,
            None => self.ask(plan)?,
        };
        let secret = secret.as_ref().map(|(_, secret)| secret);
        // The answers are dear, so they are shown before anything else can fail.
        let outcome = self.show(&report, &approach, secret);
        if let Some(path) = &self.figure {
            report.figure(&approach, secret).save(path, output::note)?;
        }
        outcome
    }

    fn ask<'a>(&self, plan: SearchPlan<'a>) -> Result<Report<'a>> {
        let command = self.probe.as_ref().or(self.oracle.as_ref());
        let progress = RefCell::new(None);
        let real = Real {
            command: command.context("give one of --secret, --oracle and --probe")?,
            is_probe: self.probe.is_some(),
            prepare: self.prepare.as_deref(),
            is_inverted: self.invert,
            rules: Rules {
                timeout: self.timeout.unwrap_or(DEFAULT_TIMEOUT),
                jobs: self.jobs.unwrap_or(1),
                on_timeout: self.on_timeout.unwrap_or_default(),
                on_signal: self.on_signal.unwrap_or_default(),
            },
            log: self.log.as_deref(),
            ctrl_c: &*interrupt::ctrl_c()?,
            cancel: &interrupt::listen()?,
            notes: &|line| {
                progress.take();
                output::note(line);
            },
            status: &|share, state| {
                let mut progress = progress.borrow_mut();
                progress
                    .get_or_insert_with(|| Progress::of_search(share.is_some()))
                    .update(share.unwrap_or(0.0), || state);
            },
        };
        Ok(real.ask(plan)?)
    }

    fn note_unused_flags(&self, approach: &Approach) {
        let is_real = self.probe.is_some() || self.oracle.is_some();
        let is_known = matches!(approach, Approach::Known { .. });
        let probe = (self.probe.is_some(), "--probe");
        let scripts = (probe.0 || self.prepare.is_some(), "--probe and --prepare");
        let audit = (
            is_real && is_known,
            "a real oracle whose k and gamma are given",
        );
        let flags = [
            ("--jobs", self.jobs.is_some(), probe),
            ("--on-timeout", self.on_timeout.is_some(), scripts),
            ("--on-signal", self.on_signal.is_some(), scripts),
            (
                "--timeout",
                self.timeout.is_some(),
                (is_real, "--probe and --oracle"),
            ),
            (
                "--switch-cost",
                self.switch_cost.is_some(),
                (
                    !approach.solver().is_from_paper(),
                    "`bayes` and `staircase`",
                ),
            ),
            ("--checks", self.checks.is_some(), audit),
            ("--no-audit", self.no_audit, audit),
            ("--seed", self.seed.is_some(), (!is_real, "--secret")),
            (
                "--gamma",
                self.task.has_known_gamma(),
                (
                    is_known || !is_real,
                    "--secret and solvers other than `staircase`",
                ),
            ),
        ];
        for (flag, is_given, (applies, scope)) in flags {
            if is_given && !applies {
                note!("note: {flag} is ignored, since it applies only to {scope}");
            }
        }
    }

    fn show(
        &self,
        report: &Report,
        approach: &Approach,
        secret: Option<&Secret>,
    ) -> Result<Outcome> {
        let kept = report
            .kept_in
            .as_ref()
            .map(|log| format!("\nThe answers so far are kept in {}.", log.display()));
        let guess = report.guess().map(|it| format!("\n{it}"));
        let known = guess.unwrap_or_default() + &kept.unwrap_or_default();
        match report.to_string() {
            _ if self.json => output::print_json(&report.json())?,
            text if !text.is_empty() => output::print(&text)?,
            _ => {}
        }
        let solver = approach.solver();
        let complaint = match (&report.outcome, report.complaint()) {
            (Err(Failure::Interrupted), _) => {
                note!("interrupted.{known}");
                return Ok(Outcome::Interrupted);
            }
            (Err(Failure::Fault(fault)), _) => bail!("{fault}{known}"),
            (_, Some(complaint)) => complaint,
            (Ok(found), _) if secret.is_some_and(|it| !solver.is_right(it, &found.values)) => {
                "these values are not the secret".to_owned()
            }
            _ => return Ok(Outcome::Done),
        };
        note!(
            "the search failed after {} queries: {complaint}.{known}",
            grouped(report.queries)
        );
        if let Approach::Known { problem, .. } = approach
            && report.doubts_the_model()
        {
            note!(
                "To search without assuming the rates, run:\n  {}",
                hint::without_the_model(&self.words, problem)
            );
        }
        Ok(Outcome::CameOutBadly)
    }
}
