//! A bar with an ETA on a terminal, and an occasional plain line anywhere else.

use std::io::{IsTerminal, stderr};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::Event;

const STEPS: u64 = 100_000;
const LINE_INTERVAL: Duration = Duration::from_secs(5);

pub struct Progress {
    task: String,
    bar: Option<ProgressBar>,
    has_share: bool,
    last_line: Instant,
    /// The time and the share of the first report, since resumed work is not done at this pace.
    origin: Option<(Instant, f64)>,
}

impl Progress {
    pub fn new(task: &str) -> Self {
        Self::with_template(
            task,
            "{prefix} [{bar:28.cyan}] {percent:>3}% {wide_msg}",
            true,
        )
    }

    /// The details of a search take a few lines, and its length may be unknown.
    pub fn of_search(has_share: bool) -> Self {
        let template = match has_share {
            true => "{prefix} [{bar:12.cyan}] {percent:>3}% {msg}",
            false => "{prefix}: {msg}",
        };
        Self::with_template("searching", template, has_share)
    }

    fn with_template(task: &str, template: &str, has_share: bool) -> Self {
        let bar = stderr().is_terminal().then(|| {
            // indicatif drops the colour under NO_COLOR.
            let style = ProgressStyle::with_template(template)
                .unwrap_or_else(|_| ProgressStyle::default_bar())
                .progress_chars("=> ");
            ProgressBar::new(STEPS)
                .with_style(style)
                .with_prefix(task.to_owned())
        });
        let bar = bar.filter(|bar| !bar.is_hidden());
        Self {
            task: task.to_owned(),
            bar,
            has_share,
            last_line: Instant::now(),
            origin: None,
        }
    }

    pub fn update(&mut self, share: f64, detail: impl FnOnce() -> String) {
        if self.bar.is_none() && self.origin.is_some() && self.last_line.elapsed() < LINE_INTERVAL {
            return;
        }
        let share = share.clamp(0.0, 1.0);
        let (since, first) = *self.origin.get_or_insert((Instant::now(), share));
        let left = since.elapsed().as_secs_f64() * (1.0 - share) / (share - first);
        let eta = if share > first && share < 1.0 {
            HumanDuration(Duration::from_secs_f64(left.min(1e15))).to_string()
        } else {
            "unknown".to_owned()
        };
        let (percent, message) = match self.has_share {
            true => (
                format!("{:.0}%  ", 100.0 * share),
                format!("ETA {eta}  {}", detail()),
            ),
            false => (String::new(), detail()),
        };
        if let Some(bar) = &self.bar {
            bar.set_position((share * STEPS as f64) as u64);
            bar.set_message(message);
        } else if self.last_line.elapsed() >= LINE_INTERVAL {
            self.last_line = Instant::now();
            note!("{}: {percent}{}", self.task, message.trim_end());
        }
    }
}

/// Shows a run's events: notes as lines, and each stage as a bar of its own.
pub fn show_events() -> impl FnMut(Event) {
    let mut current: Option<Progress> = None;
    move |event| match event {
        Event::Noted(note) => {
            current = None;
            crate::command::output::typed(note);
        }
        Event::Progress {
            stage,
            share,
            detail,
            ..
        } => {
            current.take_if(|progress| progress.task != stage);
            current
                .get_or_insert_with(|| Progress::new(stage))
                .update(share, || detail);
        }
        _ => {}
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}
