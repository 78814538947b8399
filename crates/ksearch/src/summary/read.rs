//! Reads summary.csv into rows.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use csv::ReaderBuilder;
use ksearch_core::{Problem, math};

use super::columns::{self, Column, Kind};
use super::error_rate::interval_after;
use super::measured::RowStatus;
use super::names::Col;
use super::row::{Header, tell_apart};
use super::sheet::{Parsed, Sheet, find_header};
use super::{ErrorMethod, Row, SolverKind, migrate};
use crate::cell::{Axis, Label, Value};
use crate::error::{Error, Result};
use crate::note::Notes;
use crate::summary::estimate::Estimate;
use crate::text::{self, decode, normal_name};

const MAX_MEBIBYTES: u64 = 1024;
const MAX_OTHER_COLUMNS: usize = 100;

pub fn text(path: &Path, notes: Notes) -> Result<String> {
    decode::read(path, MAX_MEBIBYTES, notes)
}

/// `format` is the version that wrote it.
pub fn summary(path: &Path, format: u64, notes: Notes) -> Result<Vec<Row>> {
    parse(&text(path, notes)?, path, format, notes)
}

pub fn parse(text: &str, path: &Path, format: u64, notes: Notes) -> Result<Vec<Row>> {
    let name = path.display().to_string();
    let refuse = |cause: String| {
        Error::Input(format!(
            "{name}{cause}; mend it, or run the sweep again to write the file anew"
        ))
    };
    let Some((skipped, delimiter)) = find_header(text) else {
        return Err(refuse(
            " has no header row with a `solver` column".to_owned(),
        ));
    };
    let body = text.splitn(skipped + 1, '\n').last().unwrap_or_default();
    let mut reader = ReaderBuilder::new()
        .delimiter(delimiter)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(body.as_bytes());
    let unreadable = |error: csv::Error| refuse(format!(": {error}"));
    let header = reader
        .headers()
        .map_err(unreadable)?
        .iter()
        .map(normal_name)
        .collect();
    let mut sheet = Sheet::new(header, delimiter, format).map_err(refuse)?;
    let mut layout = Layout::of(&sheet);

    let mut rows = Vec::new();
    for record in reader.records() {
        let record = record.map_err(unreadable)?;
        if record.iter().any(|field| !field.is_empty()) {
            let line = skipped as u64 + record.position().map_or(0, csv::Position::line);
            let row = sheet.turn_to(record).and_then(|()| layout.row(&mut sheet));
            rows.push(row.map_err(|cause| refuse(format!(":{line}: {cause}")))?);
        }
    }
    migrate::notes(&name, &rows, sheet.place(Col::ErrorMethod).is_some()).for_each(notes);
    tell_apart(&mut rows);
    if sheet.has_rounded_n {
        notes(remark!(
            "{name} has an n with its last digits rounded away, so such cells may not match \
             those of another result"
        ));
    }
    Ok(rows)
}

/// Where a sheet has what a row keeps. A place with no column of ours is a parameter's, or the user's own.
struct Layout {
    header: Arc<Header>,
    numeric: Vec<(Option<Column>, usize)>,
    worded: Vec<(Option<Column>, usize)>,
    /// The rows share them.
    labels: HashMap<String, Label>,
}

impl Layout {
    fn of(sheet: &Sheet) -> Self {
        let is_other = |&place: &usize| {
            text::is_word(&sheet.header[place]) && sheet.columns.iter().all(|it| it.1 != place)
        };
        let others = (0..sheet.header.len())
            .filter(is_other)
            .take(MAX_OTHER_COLUMNS);
        let ours = sheet
            .columns
            .iter()
            .map(|&(column, place)| (Some(column), place));
        let all: Vec<(Option<Column>, usize)> =
            ours.chain(others.map(|place| (None, place))).collect();
        let kind = |column: Option<Column>| column.map_or(Kind::Setting, |it| it.kind);
        let those = |keep: fn(Kind) -> bool| {
            Vec::from_iter(all.iter().copied().filter(|it| keep(kind(it.0))))
        };
        let numeric = those(|kind| !matches!(kind, Kind::Text | Kind::Name));
        let worded = those(|kind| !matches!(kind, Kind::Number | Kind::Log10));
        let heading = |place: usize| sheet.header[place].clone();
        let header = Arc::new(Header {
            columns: all.iter().map(|it| heading(it.1)).collect(),
            numeric: numeric
                .iter()
                .map(|it| (heading(it.1), it.0.and_then(|it| it.id)))
                .collect(),
            worded: worded
                .iter()
                .map(|it| (heading(it.1), kind(it.0)))
                .collect(),
        });
        Self {
            header,
            numeric,
            worded,
            labels: HashMap::new(),
        }
    }

    fn numbers(&self, sheet: &mut Sheet, kind: SolverKind) -> Parsed<Box<[f64]>> {
        let number = |&(column, place): &(Option<Column>, usize)| match column {
            // A user's parameter may share the column of a constant, and need not be a number.
            Some(column) if column.kind != Kind::Setting || kind.solver().is_some() => {
                sheet.number(column, place)
            }
            _ => Ok(match Value::of_field(&sheet.text_at(place)) {
                Some(Value::Real(real)) => real,
                Some(Value::Whole(whole)) => whole as f64,
                _ => f64::NAN,
            }),
        };
        self.numeric.iter().map(number).collect()
    }

    fn words(&self, sheet: &Sheet, row: &Row) -> Box<str> {
        let word =
            |&(column, place): &(Option<Column>, usize)| match column.map(|it| (it.id, it.kind)) {
                Some((Some(Col::N), _)) => row.problem.n().to_string(),
                Some((Some(Col::Instance), _)) => row.instance.to_string(),
                Some((Some(Col::ErrorMethod), _)) => <&str>::from(row.error_method).to_owned(),
                Some((Some(Col::ErrorCaveat), _)) => row.caveat.map_or("", Into::into).to_owned(),
                Some((_, Kind::Name)) => normal_name(&sheet.text_at(place)),
                _ => sheet.text_at(place),
            };
        self.worded
            .iter()
            .map(word)
            .collect::<Vec<_>>()
            .join("\n")
            .into()
    }

    fn label(&mut self, text: String) -> Label {
        self.labels
            .entry(text)
            .or_insert_with_key(|it| Label::parse(it))
            .clone()
    }

    fn instance(&mut self, text: String) -> Parsed<Label> {
        let instance = self.label(Label::parse_family(&text).to_string());
        if !text::is_word(&instance.name()) {
            let shown = text::shortened(&text, 40);
            return Err(format!(
                "`instance` is {shown:?}, which is no family's name"
            ));
        }
        Ok(instance)
    }

    fn row(&mut self, sheet: &mut Sheet) -> Parsed<Row> {
        let solver = sheet.text(Col::Solver);
        if solver.is_empty() {
            return Err("`solver` is empty".to_owned());
        }
        let kind = SolverKind::named(&sheet.name(Col::Kind))
            .ok_or_else(|| sheet.not_one_of_its_values(Col::Kind))?;
        let numbers = self.numbers(sheet, kind)?;
        let (solver, instance) = (
            self.label(solver),
            self.instance(sheet.text(Col::Instance))?,
        );
        let number = |column| {
            let place = self
                .header
                .numeric
                .iter()
                .position(|it| it.1 == Some(column));
            place.map_or(f64::NAN, |place| numbers[place])
        };
        let problem = Problem::new(
            sheet.n()?,
            sheet.whole(Col::K)?,
            number(Col::Delta),
            number(Col::Gamma),
        );
        let (trials, failures) = (sheet.whole(Col::Trials)?, sheet.whole(Col::Failures)?);
        let (mut counted, ended_by) = (
            counted(trials, failures, &number)?,
            sheet.name(Col::EndedBy).parse().ok(),
        );
        if let Some(interval) = interval_after(ended_by, failures, trials) {
            (counted.low, counted.high) = (interval.low, interval.high);
        }
        let estimate = Estimate {
            value: number(Col::Log10ErrorEstimate),
            low: number(Col::Log10ErrorEstimateLow),
            high: number(Col::Log10ErrorEstimateHigh),
        };
        let (error_method, caveat, log10_error) = match (
            sheet.variant(Col::ErrorMethod)?,
            sheet.variant(Col::ErrorCaveat)?,
        ) {
            // An end that a spreadsheet has lost was −inf.
            (Some(method), caveat)
                if !estimate.high.is_nan() && (method, caveat) != (ErrorMethod::Counted, None) =>
            {
                (
                    method,
                    caveat,
                    estimate.map(|end| end.max(f64::NEG_INFINITY)),
                )
            }
            _ => (ErrorMethod::Counted, None, counted.map(math::log10)),
        };
        let mut row = Row {
            solver,
            kind,
            instance,
            secret: sheet.text(Col::Secret),
            definition: sheet.text(Col::Definition),
            rules: sheet.text(Col::Rules),
            origin: sheet.name(Col::Constants).parse().ok(),
            tuning: sheet.name(Col::Tuning).parse().ok(),
            tuned_parameter: sheet.text(Col::TunedParameter).into(),
            ended_by,
            problem: problem.map_err(|error| error.to_string())?,
            budget: (!number(Col::Budget).is_nan())
                .then(|| sheet.whole(Col::Budget))
                .transpose()?,
            trials,
            failures,
            counted,
            error_method,
            caveat,
            log10_error,
            queries: Estimate::of_mean(
                number(Col::QueriesMean),
                number(Col::QueriesSd),
                trials as f64,
            ),
            floor_kind: migrate::floor_named(&sheet.name(Col::BestFloorKind)),
            percentiles: percentiles(sheet)?,
            is_complete: sheet
                .variant(Col::Status)?
                .is_none_or(|it: RowStatus| it == RowStatus::Complete),
            pace: None,
            digits: Axis::USUAL_DIGITS,
            layout: Arc::clone(&self.header),
            words: Box::default(),
            numbers,
        };
        if sheet.place(Col::Tuning).is_none() {
            migrate::update(&mut row, sheet.place(Col::Confirm).is_some());
        }
        row.words = self.words(sheet, &row);
        Ok(row)
    }
}

fn counted(trials: u64, failures: u64, number: &dyn Fn(Col) -> f64) -> Parsed<Estimate> {
    if trials == 0 || failures > trials {
        return Err(format!(
            "{failures} failures in {trials} trials is impossible"
        ));
    }
    let value = failures as f64 / trials as f64;
    // A spreadsheet may have rounded the rate to two decimals.
    if (number(Col::ErrorRate) - value).abs() > 0.0051 {
        return Err("`error_rate` is not `failures` ÷ `trials`".to_owned());
    }
    Ok(Estimate {
        value,
        low: number(Col::ErrorLow),
        high: number(Col::ErrorHigh),
    })
}

fn percentiles(sheet: &Sheet) -> Parsed<String> {
    let percentiles = sheet.text(Col::QueriesPercentiles);
    if ![0, columns::PERCENTS.len()].contains(&percentiles.split_whitespace().count()) {
        return Err(
            "`queries_percentiles` is not 25 numbers; the file may have been cut short".to_owned(),
        );
    }
    Ok(percentiles)
}
