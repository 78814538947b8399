//! A table of text, for a terminal, Markdown, HTML or LaTeX.

use comfy_table::{CellAlignment, presets};
use html_escape::encode_text;

use super::latex;

/// The language that a table is written in.
///
/// ```no_run
/// println!("{}", ksearch::Results::open("results/demo")?.table(ksearch::Markup::Markdown));
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Markup {
    /// For a terminal.
    Plain,
    /// GitHub's Markdown.
    Markdown,
    /// A fragment of a page.
    Html,
    /// For a paper's own float. It needs no package.
    Latex,
}

#[derive(Debug)]
pub struct Table {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(header: &[&str]) -> Self {
        Self {
            header: header.iter().map(|&name| name.to_owned()).collect(),
            rows: Vec::new(),
        }
    }

    pub fn push(&mut self, row: Vec<String>) {
        self.rows.push(row);
    }

    /// Leaves out the columns that are empty in every row.
    pub fn without_empty_columns(mut self) -> Self {
        for column in (0..self.header.len()).rev() {
            if self.rows.iter().all(|row| row[column].is_empty()) {
                self.header.remove(column);
                self.rows
                    .iter_mut()
                    .for_each(|row| drop(row.remove(column)));
            }
        }
        self
    }

    fn is_numeric(&self, column: usize) -> bool {
        let is_number = |cell: &str| {
            cell.is_empty()
                || cell.starts_with(|first: char| first.is_ascii_digit() || "<>-".contains(first))
        };
        self.rows.iter().all(|row| is_number(&row[column]))
    }

    pub fn terminal(&self) -> String {
        let mut table = comfy_table::Table::new();
        table
            .load_style(presets::NOTHING)
            .set_header(&self.header)
            .add_rows(&self.rows);
        for (index, column) in table.column_iter_mut().enumerate() {
            column.set_padding((0, 2));
            if self.is_numeric(index) {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        table.trim_fmt()
    }

    pub fn markdown(&self) -> String {
        let line = |cells: &[String]| {
            format!(
                "| {} |\n",
                cells
                    .iter()
                    .map(|cell| markdown_text(cell))
                    .collect::<Vec<_>>()
                    .join(" | ")
            )
        };
        let rule: String = (0..self.header.len())
            .map(|i| if self.is_numeric(i) { "--:|" } else { "---|" })
            .collect();
        format!(
            "{}|{rule}\n{}",
            line(&self.header),
            self.rows.iter().map(|row| line(row)).collect::<String>()
        )
    }

    /// Numbers are aligned at their decimal points.
    pub fn latex(&self, notes: &[String]) -> String {
        let is_split = |column: usize| {
            self.header[column] != "solver"
                && self.rows.iter().all(|row| latex::is_number(&row[column]))
        };
        let is_split: Vec<bool> = (0..self.header.len()).map(is_split).collect();
        let line = |cells: &[String], set: &dyn Fn(&str) -> String| {
            let each = cells.iter().zip(&is_split).map(|(cell, &is_split)| {
                if is_split {
                    set(cell)
                } else {
                    latex::text(cell)
                }
            });
            format!("{} \\\\\n", each.collect::<Vec<_>>().join(" & "))
        };
        let header = line(&self.header, &|cell| {
            format!("\\multicolumn{{2}}{{c}}{{{}}}", latex::text(cell))
        });
        let halves = |cell: &str| <[String; 2]>::from(latex::number(cell)).join("&");
        let body: String = self.rows.iter().map(|row| line(row, &halves)).collect();
        let columns: String = is_split
            .iter()
            .map(|&it| if it { "r@{}l" } else { "l" })
            .collect();
        let tabular = format!(
            "\\begin{{tabular}}{{{columns}}}\n\\hline\n{header}\\hline\n{body}\\hline\n\\end{{tabular}}"
        );
        latex::fitted(&tabular, notes)
    }

    /// The table between the lines `above` and the sentences `below`. In LaTeX both are comments.
    pub fn page(&self, markup: Markup, above: &[String], below: &[String]) -> String {
        let each = |lines: &[String], set: &dyn Fn(&str) -> String| {
            lines.iter().map(|it| set(it)).collect::<String>()
        };
        match markup {
            Markup::Plain => format!(
                "{}\n\n{}\n\n{}",
                above.join("\n"),
                self.terminal(),
                below.join("\n")
            ),
            Markup::Markdown => {
                let above = each(above, &|line| format!("{}\n\n", markdown_text(line)));
                format!(
                    "{above}{}\n{}",
                    self.markdown(),
                    each(below, &|line| format!("- {}\n", markdown_text(line)))
                )
            }
            Markup::Html => {
                let paragraph = |line: &str| format!("<p>{}</p>\n", encode_text(line));
                each(above, &paragraph) + &self.html() + &each(below, &paragraph)
            }
            Markup::Latex => latex::comments(&[above, below].concat()) + &self.latex(&[]),
        }
    }

    pub fn html(&self) -> String {
        let line = |tag: &str, cells: &[String]| {
            let cells: String = cells
                .iter()
                .map(|cell| format!("<{tag}>{}</{tag}>", encode_text(cell)))
                .collect();
            format!("<tr>{cells}</tr>\n")
        };
        let body: String = self.rows.iter().map(|row| line("td", row)).collect();
        format!("<table>\n{}{body}</table>", line("th", &self.header))
    }
}

/// One line of text that Markdown shows as it is.
pub fn markdown_text(text: &str) -> String {
    let escape = |character: char| {
        "\\`*_[]<>|&#~$"
            .contains(character)
            .then_some('\\')
            .into_iter()
            .chain([character])
    };
    text.chars().flat_map(escape).collect()
}
