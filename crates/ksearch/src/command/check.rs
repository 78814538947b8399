use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::Outcome;
use crate::command::output;
use crate::internal::paper::{CAVEAT, Experiments, Judgement, judge};

const LINE_WIDTH: usize = 100;

/// Judge the paper's claims from stored results
#[derive(Args)]
#[command(
    after_help = "It exits 1 if a verdict differs from the documented one.\n\nExample:\n  ksearch check results"
)]
pub struct Check {
    /// The folder that `make reproduce` filled
    #[arg(default_value = "results")]
    root: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Check {
    pub fn execute(self) -> Result<Outcome> {
        let judgements = judge(&Experiments::load(&self.root, &output::typed)?)?;
        if self.json {
            output::print_json(&judgements)?;
        } else {
            output::print(&(judgements.iter().map(paragraph).collect::<String>() + CAVEAT))?;
        }
        let surprises: Vec<_> = judgements
            .iter()
            .filter(|judgement| judgement.verdict != judgement.documented)
            .collect();
        for Judgement {
            claim,
            verdict,
            documented,
            ..
        } in &surprises
        {
            note!(
                "{claim}: the verdict is \"{verdict}\", but the documented one is \"{documented}\""
            );
        }
        Ok(if surprises.is_empty() {
            Outcome::Done
        } else {
            Outcome::CameOutBadly
        })
    }
}

fn paragraph(
    judgement @ Judgement {
        claim,
        verdict,
        evidence,
        statement,
        rule,
        ..
    }: &Judgement,
) -> String {
    let parts = [
        ("claim", *statement),
        ("rule", *rule),
        ("evidence", evidence),
    ];
    let body: String = parts
        .iter()
        .map(|(name, text)| format!("  {name:<10}{}\n", hanging(text, 12)))
        .collect();
    let aside = judgement.aside();
    format!("{claim}: {verdict}{aside}\n{body}\n")
}

/// Wraps `text` under its own first line, which starts at column `indent`.
fn hanging(text: &str, indent: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if indent + line.chars().count() + word.chars().count() < LINE_WIDTH => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines.join(&format!("\n{}", " ".repeat(indent)))
}
