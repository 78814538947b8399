//! Reads summary.csv, also after a spreadsheet has saved it again.

use std::f64::consts::LN_10;
use std::path::Path;
use std::sync::Arc;

use csv::{ReaderBuilder, StringRecord};
use ksearch_core::{Problem, Solver, math};
use strum::VariantNames;

use super::columns::{self, Column, Kind};
use super::error_rate::{lower_limit_beside, may_hide_slowness};
use super::row::{Header, tell_apart};
use super::write::unguarded;
use super::{Caveat, ErrorMethod, Row};
use crate::cell::{Axis, Scoring};
use crate::cell::{bare_label, instance_label};
use crate::error::{Error, Result};
use crate::expr::Expr;
use crate::note::Notes;
use crate::summary::estimate::Estimate;
use crate::text::{self, decode, normal_name};

const MAX_MEBIBYTES: u64 = 1024;
/// A title or a `sep=` line may stand above the header.
const LINES_TO_HEADER: usize = 20;

const MAX_OTHER_COLUMNS: usize = 100;

/// The cause of a refusal, without the file's name and the remedy.
type Parsed<T> = Result<T, String>;

pub fn summary(path: &Path, notes: Notes) -> Result<Vec<Row>> {
    parse(&decode::read(path, MAX_MEBIBYTES, notes)?, path, notes)
}

pub fn parse(text: &str, path: &Path, notes: Notes) -> Result<Vec<Row>> {
    let name = path.display();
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
    let mut sheet = Sheet::new(header, delimiter).map_err(refuse)?;
    let mut rows = Vec::new();
    for record in reader.records() {
        let record = record.map_err(unreadable)?;
        if record.iter().any(|field| !field.is_empty()) {
            let line = skipped as u64 + record.position().map_or(0, csv::Position::line);
            rows.push(
                sheet
                    .row(&record)
                    .map_err(|cause| refuse(format!(":{line}: {cause}")))?,
            );
        }
    }
    if !sheet.header.iter().any(|name| name == "error_method") {
        notes(remark!(
            "{name} is of format 1, so it lacks the error estimates, the best floors and the quantiles. \
             Counted failures and the older floors stand in; run its sweep again to get them"
        ));
    }
    if let Some(row) = rows.iter().find(|it| it.caveat == Some(Caveat::Unreliable)) {
        notes(warning!(
            "{name} has estimates for {} from an earlier release, which may be far too low. \
             They are marked unreliable, and serve as lower limits only; run its sweep with --fresh to replace them",
            row.solver
        ));
    }
    tell_apart(&mut rows);
    if sheet.has_rounded_n {
        notes(remark!(
            "{name} has an n with its last digits rounded away, so such cells may not match \
             those of another result"
        ));
    }
    Ok(rows)
}

/// The number of lines above the header, and its delimiter.
fn find_header(text: &str) -> Option<(usize, u8)> {
    for (index, line) in text.lines().take(LINES_TO_HEADER).enumerate() {
        for delimiter in [',', ';', '\t', '|']
            .into_iter()
            .filter(|&it| line.contains(it))
        {
            let mut names = line
                .split(delimiter)
                .map(|name| name.trim().trim_matches('"'));
            if names.any(|name| normal_name(name) == "solver") {
                return Some((index, delimiter as u8));
            }
        }
    }
    None
}

struct Sheet {
    header: Vec<String>,
    /// The numeric columns that the table has, and then any columns of other names: those of
    /// external solvers' parameters, or a user's own.
    numeric: Vec<Column>,
    others: Vec<String>,
    layout: Arc<Header>,
    commas_are_decimal: bool,
    has_seen_comma: bool,
    has_seen_point: bool,
    has_rounded_n: bool,
}

impl Sheet {
    fn new(header: Vec<String>, delimiter: u8) -> Parsed<Self> {
        let mut numeric = Vec::new();
        for column in columns::all() {
            match header.iter().filter(|name| *name == column.name).count() {
                0 if column.is_required => return Err(format!(" has no column `{}`", column.name)),
                1 if column.is_numeric() => numeric.push(column),
                0 | 1 => {}
                _ => return Err(format!(" has more than one column `{}`", column.name)),
            }
        }
        let known = columns::all();
        let is_other =
            |name: &&String| text::is_word(name) && known.iter().all(|it| it.name != *name);
        let others: Vec<String> = header
            .iter()
            .filter(is_other)
            .take(MAX_OTHER_COLUMNS)
            .cloned()
            .collect();
        let has = |column: &&Column| header.iter().any(|name| name == column.name);
        let names = |columns: &[Column]| -> Vec<String> {
            let present = columns.iter().filter(has).map(|it| it.name.to_owned());
            present.chain(others.clone()).collect()
        };
        let worded = known
            .iter()
            .filter(|it| !matches!(it.kind, Kind::Number | Kind::Log10));
        Ok(Self {
            layout: Arc::new(Header {
                columns: names(&known),
                numeric: names(&numeric),
                worded: worded.map(|it| (it.name, it.kind)).collect(),
            }),
            header,
            others,
            numeric,
            commas_are_decimal: delimiter != b',',
            has_seen_comma: false,
            has_seen_point: false,
            has_rounded_n: false,
        })
    }

    fn field<'r>(&self, record: &'r StringRecord, column: &str) -> &'r str {
        let place = self.header.iter().position(|name| name == column);
        match place.and_then(|place| record.get(place)) {
            // R writes this for an empty field.
            Some("NA") if !["solver", "instance"].contains(&column) => "",
            field => field.unwrap_or_default(),
        }
    }

    fn text(&self, record: &StringRecord, column: &str) -> String {
        text::one_line(unguarded(self.field(record, column)))
    }

    /// A field with its decimal mark turned into a point.
    fn digits(&mut self, record: &StringRecord, column: &str) -> Parsed<String> {
        let field = self.field(record, column);
        self.has_seen_comma |= field.contains(',');
        self.has_seen_point |= field.contains('.');
        if self.has_seen_comma && (self.has_seen_point || !self.commas_are_decimal) {
            return Err(format!(
                "`{column}` is {field:?}, and a comma in this file may be a decimal comma or a \
                 thousands separator; save the numbers without thousands separators, and with \
                 one kind of decimal mark"
            ));
        }
        Ok(field.replace(',', ".").replace('−', "-"))
    }

    /// NaN for an empty field.
    fn number(&mut self, record: &StringRecord, column: Column) -> Parsed<f64> {
        let digits = self.digits(record, column.name)?;
        if digits.is_empty() && column.is_required {
            return Err(format!("`{}` is empty", column.name));
        }
        // A spreadsheet takes -inf for a formula, and saves its complaint.
        if digits.is_empty() || (column.kind == Kind::Log10 && digits.starts_with('#')) {
            return Ok(f64::NAN);
        }
        let value = match digits.strip_suffix('%') {
            Some(percent) => percent.trim().parse::<f64>().map(|percent| percent / 100.0),
            None => digits.parse(),
        };
        let is_possible = |value: &f64| match column.kind {
            Kind::Log10 => *value <= 0.0,
            _ => *value >= 0.0 && value.is_finite(),
        };
        value.ok().filter(is_possible).ok_or_else(|| {
            let shown = text::shortened(&digits, 40);
            format!(
                "`{}` is {shown:?}, which is not a number that it can hold",
                column.name
            )
        })
    }

    fn whole(&mut self, record: &StringRecord, column: &str) -> Parsed<u64> {
        let digits = self.digits(record, column)?;
        if let Ok(whole) = digits.parse() {
            return Ok(whole);
        }
        // "1.000" may be a thousand.
        let decimals = digits.rsplit_once('.').map_or("", |(_, decimals)| decimals);
        let is_grouped = decimals.len() == 3 && decimals.parse::<u16>().is_ok();
        let whole = Expr::constant(&digits)
            .ok()
            .and_then(|number| number.whole());
        match whole.map(u64::try_from) {
            Some(Ok(whole)) if !is_grouped => Ok(whole),
            _ => Err(format!(
                "`{column}` is {digits:?}, which is not a plain whole number"
            )),
        }
    }

    fn n(&mut self, record: &StringRecord) -> Parsed<u64> {
        let n = self.whole(record, "n")?;
        let is_scientific = self.field(record, "n").contains(['e', 'E']);
        let may_be_rounded = is_scientific && n > 100_000 && n % 10 == 0;
        if !may_be_rounded || 10_u64.pow(n.ilog10()) == n {
            return Ok(n);
        }
        self.has_rounded_n = true;
        // 2^62 rounds up to 4.61169E+18.
        let is_near_limit = n < Problem::MAX_N + Problem::MAX_N / 100;
        Ok(if is_near_limit {
            n.min(Problem::MAX_N)
        } else {
            n
        })
    }

    fn row(&mut self, record: &StringRecord) -> Parsed<Row> {
        let named = self
            .header
            .iter()
            .rposition(|name| !name.is_empty())
            .map_or(0, |last| last + 1);
        let has_extra = record
            .iter()
            .skip(self.header.len())
            .any(|field| !field.is_empty());
        if record.len() < named || has_extra {
            return Err(format!(
                "the row has {} fields, but the header has {named}",
                record.len()
            ));
        }
        let solver = self.text(record, "solver");
        if solver.is_empty() {
            return Err("`solver` is empty".to_owned());
        }
        let numbers = (0..self.numeric.len()).map(|place| self.number(record, self.numeric[place]));
        let mut numbers: Vec<f64> = numbers.collect::<Parsed<_>>()?;
        let other = |name: &String| {
            self.field(record, name)
                .replace(',', ".")
                .parse()
                .unwrap_or(f64::NAN)
        };
        numbers.extend(self.others.iter().map(other));
        let layout = Arc::clone(&self.layout);
        let number = |column: &str| {
            let place = layout.numeric.iter().position(|name| name == column);
            place.map_or(f64::NAN, |place| numbers[place])
        };
        let (n, k) = (self.n(record)?, self.whole(record, "k")?);
        let problem = Problem::new(n, k, number("delta"), number("gamma"));
        let (trials, failures) = (
            self.whole(record, "trials")?,
            self.whole(record, "failures")?,
        );
        if trials == 0 || failures > trials {
            return Err(format!(
                "{failures} failures in {trials} trials is impossible"
            ));
        }
        let rate = failures as f64 / trials as f64;
        // A spreadsheet may have rounded the rate to two decimals.
        if (number("error_rate") - rate).abs() > 0.0051 {
            return Err("`error_rate` is not `failures` ÷ `trials`".to_owned());
        }
        let has_budget = !number("budget").is_nan();
        let budget = has_budget
            .then(|| self.whole(record, "budget"))
            .transpose()?;
        let name = |column: &str| normal_name(&self.text(record, column));
        let instance = instance_label(&self.text(record, "instance"));
        if !text::is_word(&bare_label(&instance)) {
            return Err(format!(
                "`instance` is {:?}, which is no family's name",
                text::shortened(self.field(record, "instance"), 40)
            ));
        }
        let kind = name("kind");
        let kinds: Vec<&str> = Solver::all()
            .iter()
            .map(Solver::kind)
            .chain(["external", "custom"])
            .collect();
        for (column, known) in [
            ("kind", kinds),
            ("status", vec!["", "complete", "partial", "shard"]),
            ("error_method", [ErrorMethod::VARIANTS, &[""]].concat()),
            ("error_caveat", [Caveat::VARIANTS, &[""]].concat()),
        ] {
            if !known.contains(&name(column).as_str()) {
                return Err(format!(
                    "`{column}` is {:?}, which is not one of its values",
                    text::shortened(self.field(record, column), 40)
                ));
            }
        }
        let counted = Estimate {
            value: rate,
            low: number("error_low"),
            high: number("error_high"),
        };
        let log10 = Estimate {
            value: number("log10_error_estimate"),
            low: number("log10_error_estimate_low"),
            high: number("log10_error_estimate_high"),
        };
        let (method, caveat) = (
            name("error_method").parse().ok(),
            name("error_caveat").parse().ok(),
        );
        let batch = Some(number("batch")).filter(|it| !it.is_nan());
        let headroom = (number("budget") - number("queries_mean")) / number("queries_sd");
        // An end that a spreadsheet has lost was −inf.
        let (stored, count) = (
            log10.map(|end| end.max(f64::NEG_INFINITY)),
            counted.map(math::log10),
        );
        let (error_method, caveat, log10_error) = match (method, caveat) {
            _ if log10.high.is_nan() => (ErrorMethod::Counted, None, count),
            (Some(ErrorMethod::Counted), None) | (None, _) => (ErrorMethod::Counted, None, count),
            // Format 2 used it for every solver, and took scores of 0 for an error of 0.
            (Some(ErrorMethod::Posterior), None)
                if !Scoring::suits_posterior(&kind, batch) || stored.high == f64::NEG_INFINITY =>
            {
                (
                    ErrorMethod::Counted,
                    Some(Caveat::Unreliable),
                    lower_limit_beside(stored, count),
                )
            }
            // Format 3 took no account of that.
            (Some(ErrorMethod::Tilted), None)
                if may_hide_slowness(headroom, failures, stored.high * LN_10) =>
            {
                (
                    ErrorMethod::Counted,
                    Some(Caveat::Unsettled),
                    lower_limit_beside(stored, count),
                )
            }
            // Nor did it say which lists it had averaged whole.
            (Some(ErrorMethod::Exact), None)
                if !self.field(record, "definition").is_empty()
                    && !self.header.iter().any(|it| it == "confirm") =>
            {
                (ErrorMethod::Exact, Some(Caveat::Sampled), stored)
            }
            (Some(method), caveat) => (method, caveat, stored),
        };
        let word = |&(column, kind): &(&str, Kind)| match (column, kind) {
            ("n", _) => n.to_string(),
            ("instance", _) => instance.clone(),
            ("error_method", _) => <&str>::from(error_method).to_owned(),
            ("error_caveat", _) => caveat.map_or("", Into::into).to_owned(),
            (_, Kind::Name) => name(column),
            _ => self.text(record, column),
        };
        let words = layout
            .worded
            .iter()
            .map(word)
            .collect::<Vec<_>>()
            .join("\n");
        let percentiles = self.text(record, "queries_percentiles");
        if ![0, columns::PERCENTS.len()].contains(&percentiles.split_whitespace().count()) {
            return Err(
                "`queries_percentiles` is not 25 numbers; the file may have been cut short"
                    .to_owned(),
            );
        }
        Ok(Row {
            solver,
            kind,
            instance,
            secret: self.text(record, "secret"),
            definition: self.text(record, "definition"),
            rules: self.text(record, "rules"),
            origin: name("constants"),
            problem: problem.map_err(|error| error.to_string())?,
            budget,
            trials,
            failures,
            counted,
            error_method,
            log10_error,
            queries: Estimate::of_mean(number("queries_mean"), number("queries_sd"), trials as f64),
            floor_kind: name("best_floor_kind"),
            percentiles,
            is_complete: !matches!(name("status").as_str(), "partial" | "shard"),
            caveat,
            pace: None,
            digits: Axis::USUAL_DIGITS,
            layout,
            words: words.into(),
            numbers: numbers.into(),
        })
    }
}
