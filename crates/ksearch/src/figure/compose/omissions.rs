//! What a figure leaves out, so that nothing goes missing in silence.

use std::collections::BTreeMap;

use crate::expr::Expr;
use crate::summary::Row;
use crate::text::{counted, grouped_by, shortened};

const MOST_NAMED: usize = 8;

#[derive(Default)]
pub struct Omissions {
    /// Sentences for the footnote.
    remarks: Vec<String>,
    /// Each cause with its remedy, and what it leaves out.
    named: BTreeMap<String, Vec<String>>,
}

impl Omissions {
    pub fn remark(&mut self, remark: String) {
        if !self.remarks.contains(&remark) {
            self.remarks.push(remark);
        }
    }

    pub fn add(&mut self, name: String, cause: &str) {
        self.named.entry(cause.to_owned()).or_default().push(name);
    }

    /// Names the solvers of the rows that `expr` has no value in. Each row comes with whether it has one.
    pub fn add_missing<'r>(&mut self, expr: &Expr, rows: impl Iterator<Item = (&'r Row, bool)>) {
        let cause = format!(
            "`{}` has no value there; name what to draw in `solvers` or `only`",
            expr.text()
        );
        for same in grouped_by(rows, |(row, _)| row.solver.as_str()) {
            let solver = quoted(&same[0].0.solver);
            match same.iter().filter(|(_, has_value)| !has_value).count() {
                0 => {}
                lost if lost == same.len() => self.add(solver, &cause),
                lost => self.add(format!("{} of {solver}", counted(lost, "cell")), &cause),
            }
        }
    }

    /// What `read` finds of `expr` in the `rows`. Those in which it finds nothing are named.
    pub fn with_value<'r, T>(
        &mut self,
        expr: &Expr,
        rows: &[&'r Row],
        read: impl Fn(&'r Row) -> Option<T>,
    ) -> Vec<T> {
        let found: Vec<_> = rows.iter().map(|row| read(row)).collect();
        self.add_missing(
            expr,
            rows.iter().copied().zip(found.iter().map(Option::is_some)),
        );
        found.into_iter().flatten().collect()
    }

    /// At most `most` of the `items`, which together are called `what`.
    pub fn sample<T>(
        &mut self,
        items: Vec<T>,
        most: usize,
        what: &str,
        name: impl Fn(&T) -> String,
    ) -> Vec<T> {
        let count = items.len();
        if count > most {
            self.remark(format!("{most} of {count} {what} are drawn."));
            let cause = format!(
                "there is room for {most} {what}; choose with `solvers` or `only` in a [[figure]]"
            );
            for index in (0..count).filter(|&index| !is_kept(index, count, most)) {
                self.add(quoted(&name(&items[index])), &cause);
            }
        }
        evenly(items, most)
    }

    /// The sentences for the footnote, and for each cause what it leaves out.
    pub fn into_words(self) -> (Vec<String>, Vec<String>) {
        let message = |(cause, names): (&String, &Vec<String>)| {
            let names = grouped_by(names, |name| *name);
            let first: Vec<&str> = names
                .iter()
                .take(MOST_NAMED)
                .map(|same| same[0].as_str())
                .collect();
            let more = match names.len() - first.len() {
                0 => String::new(),
                more => format!(" and {more} more"),
            };
            format!("{}{more}, since {cause}", first.join(", "))
        };
        (self.remarks, self.named.iter().map(message).collect())
    }
}

pub fn quoted(name: &str) -> String {
    format!("\"{}\"", shortened(name, 80))
}

fn is_kept(index: usize, count: usize, most: usize) -> bool {
    let slot = |index: usize| index * (most - 1) / count.saturating_sub(1).max(1);
    index == 0 || slot(index) > slot(index - 1)
}

/// At most `most` items, evenly spaced, with the first and the last among them.
pub fn evenly<T>(items: Vec<T>, most: usize) -> Vec<T> {
    let count = items.len();
    let kept = (0..)
        .zip(items)
        .filter(|&(index, _)| is_kept(index, count, most));
    kept.map(|(_, item)| item).collect()
}
