//! The report as one file that needs no network and runs no script.

use base64::prelude::{BASE64_STANDARD, Engine};
use html_escape::{encode_double_quoted_attribute as attribute, encode_text as text};

use super::outline::{PAPER, PROBLEM, TERMS, TERMS_HEADING, TITLE, VERDICTS};
use super::{Experiment, Report, alternative_text};
use crate::error::Result;
use crate::figure::Figure;
use crate::paper::claims::{CAVEAT, Judgement};
use crate::results::overview;
use crate::store::marked::MARK;

const STYLE: &str = include_str!("style.css");

pub fn page(report: &Report) -> Result<String> {
    let mut page = format!(
        "<!DOCTYPE html>\n{MARK}\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{TITLE}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n"
    );
    page += &opening(report)?;
    page += &contents(report);
    page += &format!("<h2 id=\"terms\">{TERMS_HEADING}</h2>\n<div class=\"beside\"><dl>\n");
    for (term, meaning) in TERMS {
        page += &format!("<dt>{term}</dt><dd>{}</dd>\n", text(meaning));
    }
    page += &format!("</dl>\n{}</div>\n", figure(&report.searches[1])?);
    for (part, experiments) in &report.parts {
        page += &format!(
            "<h2 id=\"{}\">{}</h2>\n<p>{}</p>\n<div class=\"experiments\">\n",
            part.anchor,
            part.heading,
            text(part.introduction)
        );
        for (number, experiment) in experiments.iter().enumerate() {
            page += &section(&format!("{}-{number}", part.anchor), experiment)?;
        }
        page += "</div>\n";
    }
    if !report.judgements.is_empty() {
        page += &format!(
            "<h2 id=\"verdicts\">{VERDICTS}</h2>\n<p>{CAVEAT} Open a line for its evidence.</p>\n"
        );
        page.extend(report.judgements.iter().map(verdict));
    }
    Ok(page + "</body>\n</html>\n")
}

fn opening(report: &Report) -> Result<String> {
    let headlines: String = report
        .headlines
        .iter()
        .map(|it| format!("<li>{}</li>\n", text(it)))
        .collect();
    Ok(format!(
        "<h1>{TITLE}</h1>\n<p class=\"paper\">{PAPER}</p>\n<div class=\"beside\">\n\
         <div><p>{PROBLEM}</p>\n<ol class=\"headlines\">\n{headlines}</ol></div>\n{}</div>\n",
        figure(&report.searches[0])?
    ))
}

fn contents(report: &Report) -> String {
    let link = |anchor: &str, name: &str| format!("<a href=\"#{anchor}\">{}</a>", text(name));
    let mut items = vec![link("terms", TERMS_HEADING)];
    for (part, experiments) in &report.parts {
        let within = experiments
            .iter()
            .enumerate()
            .map(|(number, it)| link(&format!("{}-{number}", part.anchor), it.results.title()));
        items.push(format!(
            "{}<br><span class=\"quiet\">{}</span>",
            link(part.anchor, part.heading),
            within.collect::<Vec<_>>().join(" · ")
        ));
    }
    if !report.judgements.is_empty() {
        items.push(link("verdicts", VERDICTS));
    }
    format!(
        "<nav><h2>Contents</h2>\n<ol>\n<li>{}</li>\n</ol></nav>\n",
        items.join("</li>\n<li>")
    )
}

fn figure(figure: &Figure) -> Result<String> {
    Ok(format!(
        "<figure><img alt=\"{}\" src=\"data:image/svg+xml;base64,{}\"><figcaption>{}</figcaption></figure>\n",
        attribute(&alternative_text(figure)),
        BASE64_STANDARD.encode(figure.svg()?),
        text(&figure.caption)
    ))
}

fn section(
    anchor: &str,
    Experiment {
        results, figures, ..
    }: &Experiment,
) -> Result<String> {
    let mut section = format!(
        "<section id=\"{anchor}\" class=\"{}\">\n<h3>{} <code class=\"quiet\">{}</code></h3>\n",
        if figures.len() == 1 {
            "single"
        } else {
            "several"
        },
        text(results.title()),
        text(&results.name)
    );
    if let Some(description) = &results.presentation.description {
        section += &format!("<p>{}</p>\n", text(description));
    }
    let figures: String = figures.iter().map(figure).collect::<Result<_>>()?;
    let (shared, table) = overview::table(&results.rows);
    section += &format!(
        "<div class=\"figures\">\n{figures}</div>\n\
         <details><summary>Table</summary><p>{}</p><div class=\"numbers\">{}</div></details>\n",
        text(&shared),
        table.html()
    );
    if let Some(sweep) = &results.sweep_text {
        section += &format!(
            "<details><summary>Sweep file</summary><pre>{}</pre></details>\n",
            text(sweep)
        );
    }
    Ok(section + "</section>\n")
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
        "<details class=\"verdict\"><summary><b>{}</b> <span class=\"{verdict:?}\">{verdict}</span> {}<i>{aside}</i></summary>\n\
         <p>{}</p><p class=\"quiet\">Rule: {}</p></details>\n",
        text(claim),
        text(statement),
        text(evidence),
        text(rule)
    )
}
