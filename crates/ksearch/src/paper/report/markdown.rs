//! The report for a git host, with links to each folder's own files.

use std::path::Path;

use super::outline::{PAPER, PROBLEM, TERMS, TERMS_HEADING, TITLE, VERDICTS};
use super::{Experiment, Report, alternative_text};
use crate::figure::Figure;
use crate::paper::claims::{CAVEAT, Judgement};
use crate::store::folder::{SUMMARY, SWEEP};
use crate::store::marked::MARK;
use crate::text::table::markdown_text as text;

pub fn page(report: &Report, root: &Path) -> String {
    let mut page = format!("{MARK}\n# {TITLE}\n\n{PAPER}\n\n{PROBLEM}\n\n");
    for (headline, number) in report.headlines.iter().zip(1..) {
        page += &format!("{number}. {}\n", text(headline));
    }
    page += "\n[report.html](report.html) has the same content in one file, with each experiment's table.\n";
    for search in &report.searches {
        page += &image(search, &format!("{}.svg", search.name));
    }
    page += &format!("\n## {TERMS_HEADING}\n\n");
    for (term, meaning) in TERMS {
        page += &format!("- **{term}**: {}\n", text(meaning));
    }
    for (part, experiments) in &report.parts {
        page += &format!("\n## {}\n\n{}\n", part.heading, text(part.introduction));
        page.extend(experiments.iter().map(|it| section(it, root)));
    }
    if !report.judgements.is_empty() {
        page += &format!("\n## {VERDICTS}\n\n{CAVEAT}\n");
        page.extend(report.judgements.iter().map(verdict));
    }
    page
}

fn image(figure: &Figure, path: &str) -> String {
    format!(
        "\n![{}]({path})\n\n{}\n",
        text(&alternative_text(figure)),
        text(&figure.caption)
    )
}

fn section(
    Experiment {
        folder,
        results,
        figures,
    }: &Experiment,
    root: &Path,
) -> String {
    let escape = |&byte: &u8| {
        if byte.is_ascii_alphanumeric() || b"-._".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    let link: String = folder.as_encoded_bytes().iter().map(escape).collect();
    let mut section = format!("\n### {}\n\n", text(results.title()));
    if let Some(description) = &results.presentation.description {
        section += &format!("{}\n\n", text(description));
    }
    section += &format!("`{link}`: [table]({link}/{SUMMARY})");
    if results.sweep_text.is_some() {
        section += &format!(", [sweep file]({link}/{SWEEP})");
    }
    section += "\n";
    for figure in figures {
        // An interrupted run has no figure files, and a page cannot show a PDF.
        section += &match figure
            .file_names()
            .find(|name| root.join(folder).join(name).is_file())
        {
            Some(name) if name.ends_with(".pdf") => {
                format!("\n[{}]({link}/{name})\n", text(&figure.title))
            }
            Some(name) => image(figure, &format!("{link}/{name}")),
            None => format!(
                "\nThe figure “{}” has no file yet; `ksearch plot` draws it.\n",
                text(&figure.title)
            ),
        };
    }
    section
}

fn verdict(judgement: &Judgement) -> String {
    let Judgement {
        claim,
        verdict,
        statement,
        evidence,
        rule,
        ..
    } = judgement;
    let aside = judgement.aside();
    format!(
        "\n<details><summary><b>{claim}</b>: {verdict}{aside}</summary>\n\n{}\n\n{}\n\nRule: {}\n\n</details>\n",
        text(statement),
        text(evidence),
        text(rule)
    )
}
