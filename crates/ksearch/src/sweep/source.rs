//! A sweep file as TOML with positions, so that every complaint has a file, a line and a key.

use std::collections::HashSet;
use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::{Error, Result};
use crate::expr::{Expr, Number, has_comma_in_a_number};
use crate::text::{self, normal_name};

/// The keys of one kind of table, and where in the file that stands.
pub struct Home {
    pub keys: Vec<&'static str>,
    pub place: &'static str,
}

#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub file: &'a str,
    pub text: &'a str,
    pub homes: &'a [Home],
}

impl<'a> Source<'a> {
    pub fn parse(self) -> Result<Spanned<DeValue<'a>>> {
        let table = DeTable::parse(self.text).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            let line = self
                .text
                .lines()
                .nth(self.line_of(offset) - 1)
                .unwrap_or_default();
            let shown = text::shortened(&text::one_line(line), 100);
            self.error(
                offset,
                format!(
                    "cannot read `{shown}`: {}",
                    syntax_remedy(line, error.message())
                ),
            )
        })?;
        Ok(Spanned::new(0..0, DeValue::Table(table.into_inner())))
    }

    fn remedy_for_key(self, key: &str, known: &[&str]) -> String {
        // `solver` and `solvers` are both keys, and either may be a slip for the other.
        let singular = key.trim_end_matches('s');
        let is_slip = known.iter().any(|it| it.trim_end_matches('s') == singular);
        let homes = self.homes.iter().filter(|home| home.keys.contains(&key));
        let places: Vec<&str> = homes.map(|home| home.place).collect();
        if is_slip || places.is_empty() {
            text::remedy(key, known)
        } else {
            format!("it belongs {}", places.join(", or "))
        }
    }

    fn line_of(self, offset: usize) -> usize {
        self.text
            .bytes()
            .take(offset)
            .filter(|&byte| byte == b'\n')
            .count()
            + 1
    }

    fn error(self, offset: usize, message: String) -> Error {
        Error::Sweep {
            file: self.file.to_owned(),
            line: self.line_of(offset),
            message,
        }
    }
}

/// Names the usual ways in which a line stops being TOML.
fn syntax_remedy(line: &str, complaint: &str) -> String {
    let code = line.split('#').next().unwrap_or_default();
    let (key, value) = code.split_once('=').unwrap_or((code, ""));
    let has_decimal_comma = has_comma_in_a_number(value);
    let remedy = if code.contains(['“', '”', '„', '‘', '’', '«', '»']) {
        "it has curly quotes; use straight ones (\")"
    } else if code.contains(['\u{a0}', '\u{200b}', '\u{202f}', '\u{feff}']) {
        "it has a no-break or invisible space; retype the spaces"
    } else if complaint.contains("duplicate") {
        "this is given twice; keep one, and write [[grid]], [[solver]] or [[figure]] to have several"
    } else if has_decimal_comma && !value.contains('"') {
        "it has a decimal comma or a thousands separator; write 0.01 or 1_000, and a list as [1, 2]"
    } else if !key.is_ascii() && !key.contains('"') {
        "put a key such as \"δ\" in quotes, or spell it delta or gamma"
    } else if !value.trim().is_empty()
        && !value.contains(['"', '\''])
        && !complaint.contains("unclosed")
    {
        return format!(
            "{complaint}; write numbers as 0.5 or 1e6, and put names and expressions in quotes, as in \"2^20\""
        );
    } else {
        return format!("this is not TOML: {complaint}");
    };
    remedy.to_owned()
}

/// A value, with the key that it stands under.
#[derive(Clone)]
pub struct Field<'a> {
    source: Source<'a>,
    pub key: String,
    written_key: &'a str,
    /// Where the key stands, or the value if it is an item of a list.
    span: Range<usize>,
    value_span: Range<usize>,
    value: &'a DeValue<'a>,
}

impl<'a> Field<'a> {
    pub fn new(source: Source<'a>, key: &str, value: &'a Spanned<DeValue<'a>>) -> Self {
        Self {
            source,
            key: key.to_owned(),
            written_key: "",
            span: value.span(),
            value_span: value.span(),
            value: value.get_ref(),
        }
    }

    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        let key = if self.key.is_empty() {
            String::new()
        } else {
            format!("`{}`: ", text::one_line(&self.key))
        };
        self.source
            .error(self.span.start, format!("{key}{message}"))
    }

    fn mismatch(&self, wanted: &str) -> Error {
        self.error(format!(
            "expected {wanted}, but found this {}",
            self.value.type_str()
        ))
    }

    pub fn is_list(&self) -> bool {
        self.value.is_array()
    }

    /// Whether it is a number with a decimal point, such as 2.0.
    pub fn has_point(&self) -> bool {
        matches!(self.value, DeValue::Float(float) if float.as_str().contains('.'))
    }

    pub fn is_boolean(&self) -> bool {
        matches!(self.value, DeValue::Boolean(_))
    }

    pub fn is_table(&self) -> bool {
        self.value.is_table()
    }

    /// The items of a list, or the value itself as a list of one.
    pub fn items(&self) -> Result<Vec<Self>> {
        match self.value {
            DeValue::Array(items) if items.is_empty() => {
                Err(self.error("the list is empty; add a value or remove the key"))
            }
            DeValue::Array(items) => Ok(items
                .iter()
                .map(|item| Self::new(self.source, &self.key, item))
                .collect()),
            _ => Ok(vec![self.clone()]),
        }
    }

    pub fn each<T>(&self, read: impl FnMut(&Self) -> Result<T>) -> Result<Vec<T>> {
        self.items()?.iter().map(read).collect()
    }

    /// As [`Field::items`], where an empty list is fine.
    pub fn any_items(&self) -> Vec<Self> {
        self.items().unwrap_or_default()
    }

    /// The entries of a table with any keys.
    pub fn entries(&self) -> Result<Vec<Self>> {
        let DeValue::Table(entries) = self.value else {
            return Err(self.mismatch("a table, as in { name = 1 }"));
        };
        let mut fields: Vec<Self> = Vec::new();
        let mut keys = HashSet::new();
        for (key, value) in entries {
            let field = Self {
                written_key: key.get_ref(),
                span: key.span(),
                ..Self::new(self.source, &normal_name(key.get_ref()), value)
            };
            if !keys.insert(field.key.clone()) {
                return Err(field.error("this is given twice, in different spellings; keep one"));
            }
            fields.push(field);
        }
        Ok(fields)
    }

    /// A table whose keys must all be among `known`.
    pub fn table(&self, known: &[&str]) -> Result<Section<'a>> {
        let fields = self.entries()?;
        if let Some(misplaced) = fields
            .iter()
            .find(|field| !known.contains(&field.key.as_str()))
        {
            let remedy = self.source.remedy_for_key(&misplaced.key, known);
            return Err(misplaced.error(format!("unknown key here; {remedy}")));
        }
        Ok(Section {
            whole: self.clone(),
            fields,
        })
    }

    /// One secret, or a list of them.
    pub fn secrets(&self) -> Result<Vec<Self>> {
        let items = self.items()?;
        Ok(if items.iter().all(Self::is_list) {
            items
        } else {
            vec![self.clone()]
        })
    }

    pub fn written_key(&self) -> &'a str {
        self.written_key
    }

    pub fn value_span(&self) -> Range<usize> {
        self.value_span.clone()
    }

    /// Text exactly as it was written.
    pub fn verbatim(&self) -> Result<&'a str> {
        self.value
            .as_str()
            .ok_or_else(|| self.mismatch("text in quotes"))
    }

    pub fn text(&self) -> Result<String> {
        self.verbatim().map(text::one_line)
    }

    /// One of the names in `known`.
    pub fn choice<'k>(&self, known: &[&'k str]) -> Result<&'k str> {
        let name = normal_name(&self.text()?);
        let found = known.iter().copied().find(|&candidate| candidate == name);
        found.ok_or_else(|| {
            self.error(format!(
                "\"{name}\" is not known; {}",
                text::remedy(&name, known)
            ))
        })
    }

    /// What the chosen name stands for.
    pub fn option<T: Copy>(&self, options: &[(&str, T)]) -> Result<T> {
        let names: Vec<&str> = options.iter().map(|(name, _)| *name).collect();
        let chosen = self.choice(&names)?;
        let place = names
            .iter()
            .position(|&name| name == chosen)
            .unwrap_or_default();
        Ok(options[place].1)
    }

    pub fn flag(&self) -> Result<bool> {
        match self.value {
            DeValue::Boolean(flag) => Ok(*flag),
            DeValue::String(_) => Ok(self.choice(&["true", "false"])? == "true"),
            _ => Err(self.mismatch("true or false")),
        }
    }

    /// A number, or an expression in `variables`. Numbers are read from their digits, so that
    /// 4.6e18 is exact.
    pub fn expression(&self, variables: &[&str]) -> Result<Expr> {
        let text = match self.value {
            DeValue::String(text) => text.to_string(),
            DeValue::Float(float) => float.as_str().to_owned(),
            DeValue::Integer(integer) => {
                match i128::from_str_radix(integer.as_str(), integer.radix()) {
                    Ok(whole) => whole.to_string(),
                    Err(_) => return Err(self.error("this number is far too large")),
                }
            }
            _ => return Err(self.mismatch("a number")),
        };
        let shown = || text::shortened(&text::one_line(&text), 60);
        Expr::parse(&text, variables)
            .map_err(|error| self.error(format!("cannot read \"{}\": {error}", shown())))
    }

    pub fn number(&self) -> Result<Number> {
        self.expression(&[])?
            .evaluate(&|_| None)
            .ok_or_else(|| self.error("this is not a finite number"))
    }

    /// `number`, which this field gave, as a whole number within `range`.
    pub fn whole(&self, number: Number, range: std::ops::RangeInclusive<u64>) -> Result<u64> {
        let shown = text::number::exact(number.real());
        let (least, most) = (*range.start(), *range.end());
        if number.whole().is_none() && number.real().abs() <= most as f64 {
            return Err(self.error(format!(
                "{shown} is not an exact whole number; write one, or use \"round(…)\""
            )));
        }
        let whole = number
            .whole()
            .and_then(|whole| u64::try_from(whole).ok())
            .filter(|whole| range.contains(whole));
        whole.ok_or_else(|| {
            let shown = number.whole().map_or(shown, |whole| whole.to_string());
            self.error(format!(
                "{shown} is out of range; use a whole number from {least} to {}",
                text::number::size(most)
            ))
        })
    }

    pub fn count(&self, range: std::ops::RangeInclusive<u64>) -> Result<u64> {
        self.whole(self.number()?, range)
    }
}

pub struct Section<'a> {
    pub whole: Field<'a>,
    pub fields: Vec<Field<'a>>,
}

impl<'a> Section<'a> {
    pub fn get(&self, key: &str) -> Option<&Field<'a>> {
        self.fields.iter().find(|field| field.key == key)
    }

    pub fn read<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Field<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    pub fn require(&self, key: &str, example: &str) -> Result<&Field<'a>> {
        self.get(key).ok_or_else(|| {
            self.whole
                .error(format!("`{key}` is missing; add {example}"))
        })
    }
}
