//! A file with one secret to a line, as people and spreadsheets save it.

use ksearch_core::Problem;

use crate::expr::Expr;
use crate::text::{one_line, shortened};

pub const MAX_MEBIBYTES: u64 = 64;
/// These would pass for comments.
const SPREADSHEET_ERRORS: [&str; 6] = ["#DIV/0!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"];

const SEPARATORS: [char; 4] = [';', '\t', '|', ','];
/// What R and pandas call the column of row names.
const NO_NAMES: [&str; 2] = ["", "Unnamed: 0"];
/// A row's name, and the most values that a secret can have.
const MAX_FIELDS: usize = 1 + Problem::MAX_K as usize;

/// What is wrong on which line.
pub type Refusal = (usize, String);

/// Hands each secret to `visit`, with its values in the order in which they stand. Rows that are
/// empty, comments from `#` on, titles or a header above the first secret, and row names are passed
/// over.
pub fn read(
    text: &str,
    mut visit: impl FnMut(&[u64]) -> Result<(), String>,
) -> Result<(), Refusal> {
    let mut layout = Layout::default();
    let (mut fields, mut values) = (Vec::new(), Vec::new());
    for (row, line) in text.lines().zip(1..) {
        let row = without_comment(row).map_err(|cause| (line, cause))?;
        split(row, &mut fields);
        if fields.len() > MAX_FIELDS {
            return Err((line, "the row has more than 2^20 values, which is the limit of k; write one secret to a line".to_owned()));
        }
        values.clear();
        for (field, element) in layout.values_in(&fields, row, line)?.zip(1..) {
            values.push(value(field).map_err(|cause| {
                let shown = shortened(&one_line(field), 30);
                (
                    line,
                    format!("element {element} is {shown:?}, which {cause}"),
                )
            })?);
        }
        if !values.is_empty() {
            visit(&values).map_err(|cause| (line, cause))?;
        }
    }
    Ok(())
}

fn without_comment(row: &str) -> Result<&str, String> {
    let Some(start) = row.bytes().position(|it| it == b'#') else {
        return Ok(row);
    };
    match SPREADSHEET_ERRORS.iter().find(|it| row.contains(**it)) {
        Some(error) => Err(format!(
            "the spreadsheet has left {error} here; mend that cell, or remove the row"
        )),
        None => Ok(&row[..start]),
    }
}

/// Splits at the strongest separator that the row has, so that "1,5;7" is two fields. It stops once
/// there are too many.
fn split<'t>(row: &'t str, fields: &mut Vec<&'t str>) {
    let row = row.trim_matches([' ', '[', ']', '(', ')', '{', '}']);
    let has = |separator: &char| row.bytes().any(|it| char::from(it) == *separator);
    fields.clear();
    let Some(separator) = SEPARATORS.into_iter().find(has) else {
        let words = row.split(|it: char| it.is_whitespace() || it == '"');
        return fields.extend(words.filter(|it| !it.is_empty()).take(MAX_FIELDS + 1));
    };
    let mut is_quoted = false;
    let parts = row.split(|character| {
        is_quoted ^= character == '"';
        character == separator && !is_quoted
    });
    let bare = |field: &'t str| field.trim_matches(|it: char| it.is_whitespace() || it == '"');
    fields.extend(parts.map(bare).take(MAX_FIELDS + 1));
}

/// What the rows so far have shown of the table.
#[derive(Default)]
struct Layout {
    /// How many columns the header names, if a program wrote it.
    named_columns: Option<usize>,
    has_row_names: bool,
    /// The first line that reaches each column, and whether the column is empty there.
    columns: Vec<(usize, bool)>,
}

impl Layout {
    /// The fields of a row that are values.
    fn values_in<'f>(
        &mut self,
        mut fields: &'f [&'f str],
        row: &str,
        line: usize,
    ) -> Result<impl Iterator<Item = &'f str> + use<'f>, Refusal> {
        // Separators at the end of a row make no columns.
        while let [before @ .., ""] = fields {
            fields = before;
        }
        if self.columns.is_empty() && !fields.is_empty() {
            let is_named = begins_with_a_quoted_name(row);
            if !is_named && is_heading(fields, row) {
                // R and pandas number their rows in a first column whose name is empty or missing.
                self.has_row_names = NO_NAMES.contains(&fields[0]);
                self.named_columns = is_of_a_program(fields).then_some(fields.len());
                fields = &[];
            } else {
                self.has_row_names |= is_named || self.named_columns == Some(fields.len() - 1);
            }
        }
        let filled = fields
            .iter()
            .rposition(|field| !is_blank(field))
            .map_or(0, |last| last + 1);
        for (column, field) in fields[..filled].iter().enumerate() {
            let is_gap = is_blank(field);
            match self.columns.get(column) {
                None => self.columns.push((line, is_gap)),
                Some(&(_, was_gap)) if was_gap == is_gap => {}
                Some(&(first_line, _)) => {
                    let cause = format!(
                        "column {} is empty, though later ones are not; fill it in, or close the gap",
                        column + 1
                    );
                    return Err((if is_gap { line } else { first_line }, cause));
                }
            }
        }
        let given = fields.iter().copied().skip(self.has_row_names.into());
        Ok(given.filter(|field| !is_blank(field)))
    }
}

/// R quotes a row's name, and not the numbers after it.
fn begins_with_a_quoted_name(row: &str) -> bool {
    let quoted = row
        .trim_start()
        .strip_prefix('"')
        .and_then(|rest| rest.split_once('"'));
    quoted.is_some_and(|(name, rest)| {
        let rest = rest.trim_start_matches(SEPARATORS).trim_start();
        let is_plain = !name.is_empty() && name.chars().all(|it| it.is_alphanumeric() || it == '_');
        is_plain && rest.starts_with(|it: char| it.is_ascii_digit()) && !rest.contains('"')
    })
}

/// Whether the fields are `prefix` and a number each, counted from `first`.
fn are_numbered(fields: &[&str], prefix: &str, first: usize) -> bool {
    fields.iter().zip(first..).all(|(field, place)| {
        field
            .strip_prefix(prefix)
            .is_some_and(|it| it.parse() == Ok(place as f64))
    })
}

/// A header as R or pandas writes it. Any other may be a title, whose words count no columns.
fn is_of_a_program(fields: &[&str]) -> bool {
    let mut forms = [("", 0), ("V", 1), ("X", 1)].into_iter();
    forms.any(|(prefix, first)| are_numbered(fields, prefix, first))
}

/// A row with words and no number, or the column numbers that pandas writes. A row that mixes
/// words and numbers, such as "Secrets of 2026", is a title only if it begins with a word.
fn is_heading(fields: &[&str], row: &str) -> bool {
    let is_word = |field: &&str| field.starts_with(char::is_alphabetic) && !is_blank(field);
    let after_index = usize::from(NO_NAMES.contains(&fields[0]));
    let is_table_row = row.contains(SEPARATORS);
    let has_number = fields.iter().any(|field| value(field).is_ok());
    let first = fields.iter().find(|field| !field.is_empty());
    are_numbered(&fields[after_index..], "", 0)
        || (first.is_some_and(is_word) && !(is_table_row && has_number))
}

/// Shorter secrets leave empty cells in a table.
fn is_blank(field: &str) -> bool {
    matches!(field, "" | "NA" | "NaN")
}

fn value(field: &str) -> Result<u64, &'static str> {
    if let Ok(value @ 1..=Problem::MAX_N) = field.parse() {
        return Ok(value);
    }
    let decimals = field.rsplit_once('.').map_or("", |(_, decimals)| decimals);
    let is_grouped = decimals.len() == 3 && decimals.bytes().all(|byte| byte.is_ascii_digit());
    if is_grouped || field.contains([',', ' ', '\u{a0}', '\u{202f}', '\'']) {
        return Err(
            "may have a thousands separator or a decimal comma; write plain digits, with one kind of separator between the values",
        );
    }
    // A spreadsheet keeps 15 digits and shows fewer, so 1.15292E+18 is not the number that it was.
    if field.contains("E+") && decimals.len() > "00E+00".len() {
        return Err(
            "may have been rounded by a spreadsheet; format the column as text, and save it again",
        );
    }
    // A date would pass for a difference or a quotient.
    let is_numeral = !field.trim_start_matches('-').contains(['-', '/']);
    let whole = field
        .parse()
        .ok()
        .or_else(|| Expr::constant(field).ok().filter(|_| is_numeral)?.whole());
    match whole.map(u64::try_from) {
        Some(Ok(value @ 1..=Problem::MAX_N)) => Ok(value),
        Some(_) => Err(
            "is outside [1, 2^62]; values are counted from 1, and a column of row numbers must be left out",
        ),
        None => Err("is not a whole number; write one, or begin the line with # to leave it out"),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn parse(text: &str) -> Result<Vec<Vec<u64>>, Refusal> {
        let mut secrets = Vec::new();
        read(text, |values| {
            secrets.push(values.to_vec());
            Ok(())
        })?;
        Ok(secrets)
    }

    #[test]
    fn every_usual_layout_gives_the_same_secrets() {
        let layouts = [
            "1 5 5\n2 900\n",
            "1,5,5\n2,900,\n\n,,\n",
            "My secrets of 2026\n\na;b;c\n1;5;5\n2;900;\n",
            "x1\tx2\tx3\n1\t5\t5\n2\t9e2\t\n",
            "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1,5,5\n\"2\",2,900,NA\n",
            ",0,1,2\n0,1,5,5.0\n1,2,900,\n",
            "# two\n[1, 5, 5]\n  2   900  # the second\n",
            "secret\n\"1 5 5\"\n\"2 900\"",
            // R's write.table: as it is, without quotes, with commas, and without a header.
            "\"V1\" \"V2\" \"V3\"\n\"1\" 1 5 5\n\"2\" 2 900 NA\n",
            "V1 V2 V3\n7 1 5 5\n9 2 900 NA\n",
            "\"a\",\"b\",\"c\"\n\"first\",1,5,5\n\"second\",2,900,NA\n",
            "\"1\" 1 5 5\n\"2\" 2 900 NA\n",
            "\"V1\" \"V2\" \"V3\"\n1 5 5\n2 900 NA\n",
            // pandas: without its index, printed, and saved a second time.
            "0,1,2\n1,5,5.0\n2,900,\n",
            "   0    1    2\n0  1    5  5.0\n1  2  900  NaN\n",
            "Unnamed: 0,0,1,2\n0,1,5,5\n1,2,900,\n",
            "0,1,2,\n1,5,5,\n2,900,,\n",
            "0.0,1.0,2.0\n1,5,5,\n2,900,\n",
            // A title of two words is no header of two columns.
            "Hard, mostly\n1,5,5\n2,900\n",
            "\"1\",\"5\",\"5\"\n\"2\",\"900\"\n",
        ];
        for layout in layouts {
            assert_eq!(
                parse(layout).unwrap(),
                [vec![1, 5, 5], vec![2, 900]],
                "{layout}"
            );
        }
    }

    #[test]
    fn what_could_be_misread_is_refused_with_its_line() {
        for row in [
            "1;2,5",
            "1,\"2,000\"",
            "1 2.000",
            "1 0",
            "1 2.5",
            "1 x",
            "x,1",
            "1 1.15292E+18",
            "1 2026-01-02",
            "1 4/2",
        ] {
            assert_eq!(
                parse(&format!("3 4\n{row}")).map_err(|(line, _)| line),
                Err(2),
                "{row}"
            );
        }
        assert_eq!(parse("\"pair\"\n\"3 10\""), Ok(vec![vec![3, 10]]));
        for text in [
            "l,2,3\n4,5,6",
            "\"2,000\",3",
            "0,1,3\n4,5,6",
            "4,5,6\n0,1,2",
        ] {
            assert!(parse(text).is_err(), "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::text::seeded(5000))]

        #[test]
        fn what_is_accepted_is_in_range(text in "([0-9]{1,20}|[-,; \t\"\n#.eE+/]|NA|\\PC){0,12}") {
            for secret in parse(&text).unwrap_or_default() {
                prop_assert!(!secret.is_empty());
                prop_assert!(secret.iter().all(|it| (1..=Problem::MAX_N).contains(it)));
            }
        }
    }
}
