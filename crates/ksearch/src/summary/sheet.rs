//! The fields of summary.csv, also after a spreadsheet, R or pandas has saved it again.

use std::str::FromStr;

use csv::StringRecord;
use ksearch_core::Problem;

use super::columns::{Column, Kind};
use super::names::{self, Col};
use super::write::unguarded;
use crate::expr::Expr;
use crate::text::{self, normal_name};

/// A title or a `sep=` line may stand above the header.
const LINES_TO_HEADER: usize = 20;

/// The cause of a refusal, without the file's name and the remedy.
pub type Parsed<T> = Result<T, String>;

/// The number of lines above the header, and its delimiter.
pub fn find_header(text: &str) -> Option<(usize, u8)> {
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

/// A table, at one of its records.
pub struct Sheet {
    pub header: Vec<String>,
    /// The columns of ours that it has, each with its place.
    pub columns: Vec<(Column, usize)>,
    record: StringRecord,
    commas_are_decimal: bool,
    has_seen_comma: bool,
    has_seen_point: bool,
    pub has_rounded_n: bool,
}

impl Sheet {
    pub fn new(header: Vec<String>, delimiter: u8, format: u64) -> Parsed<Self> {
        let mut columns = Vec::new();
        for column in super::columns::all() {
            let heading = match column.id {
                Some(id) => names::find(id, &header, format).map(String::as_str),
                None => Some(column.name),
            };
            let mut places = (0..header.len()).filter(|&it| Some(header[it].as_str()) == heading);
            match (places.next(), places.next()) {
                (None, _) if column.is_required => {
                    return Err(format!(" has no column `{}`", column.name));
                }
                (place, None) => columns.extend(place.map(|it| (column, it))),
                _ => return Err(format!(" has more than one column `{}`", column.name)),
            }
        }
        Ok(Self {
            header,
            columns,
            record: StringRecord::new(),
            commas_are_decimal: delimiter != b',',
            has_seen_comma: false,
            has_seen_point: false,
            has_rounded_n: false,
        })
    }

    pub fn turn_to(&mut self, record: StringRecord) -> Parsed<()> {
        let named = self
            .header
            .iter()
            .rposition(|name| !name.is_empty())
            .map_or(0, |last| last + 1);
        if record.len() < named
            || record
                .iter()
                .skip(self.header.len())
                .any(|field| !field.is_empty())
        {
            return Err(format!(
                "the row has {} fields, but the header has {named}",
                record.len()
            ));
        }
        self.record = record;
        Ok(())
    }

    pub fn place(&self, column: Col) -> Option<usize> {
        self.columns
            .iter()
            .find(|it| it.0.id == Some(column))
            .map(|it| it.1)
    }

    fn field_at(&self, place: usize) -> &str {
        match self.record.get(place) {
            // R writes this for an empty field.
            Some("NA") if !["solver", "instance"].contains(&self.header[place].as_str()) => "",
            field => field.unwrap_or_default(),
        }
    }

    pub fn text_at(&self, place: usize) -> String {
        text::one_line(unguarded(self.field_at(place)))
    }

    pub fn text(&self, column: Col) -> String {
        self.place(column)
            .map(|it| self.text_at(it))
            .unwrap_or_default()
    }

    pub fn name(&self, column: Col) -> String {
        normal_name(&self.text(column))
    }

    pub fn not_one_of_its_values(&self, column: Col) -> String {
        let shown = text::shortened(&self.text(column), 40);
        format!(
            "`{}` is {shown:?}, which is not one of its values",
            column.into_str()
        )
    }

    /// `None` for an empty field.
    pub fn variant<T: FromStr>(&self, column: Col) -> Parsed<Option<T>> {
        let name = Some(self.name(column)).filter(|it| !it.is_empty());
        name.map(|it| it.parse().map_err(|_| self.not_one_of_its_values(column)))
            .transpose()
    }

    /// A field with its decimal mark turned into a point.
    fn digits(&mut self, place: usize) -> Parsed<String> {
        let field = self.field_at(place).to_owned();
        self.has_seen_comma |= field.contains(',');
        self.has_seen_point |= field.contains('.');
        if self.has_seen_comma && (self.has_seen_point || !self.commas_are_decimal) {
            return Err(format!(
                "`{}` is {field:?}, and a comma in this file may be a decimal comma or a \
                 thousands separator; save the numbers without thousands separators, and with \
                 one kind of decimal mark",
                self.header[place]
            ));
        }
        Ok(field.replace(',', ".").replace('−', "-"))
    }

    /// NaN for an empty field.
    pub fn number(&mut self, column: Column, place: usize) -> Parsed<f64> {
        let digits = self.digits(place)?;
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

    pub fn whole(&mut self, column: Col) -> Parsed<u64> {
        let digits = self
            .place(column)
            .map(|it| self.digits(it))
            .transpose()?
            .unwrap_or_default();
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
                "`{}` is {digits:?}, which is not a plain whole number",
                column.into_str()
            )),
        }
    }

    pub fn n(&mut self) -> Parsed<u64> {
        let n = self.whole(Col::N)?;
        let may_be_rounded = self.text(Col::N).contains(['e', 'E']) && n > 100_000 && n % 10 == 0;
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
}
