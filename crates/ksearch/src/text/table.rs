//! A table of text, for a terminal, Markdown, HTML or LaTeX.

use comfy_table::{CellAlignment, presets};
use html_escape::encode_text;

use super::latex;
use super::table_cell::{Content, TableCell};

/// The language that a table is written in.
///
/// ```
/// # let sweep = ksearch::Sweep::parse("trials = 9\ngrid = { n = 99, k = 2 }\nsolver = { kind = 'scan' }")?;
/// # let results = ksearch::Run::in_memory(&sweep).execute(|_| {})?;
/// assert!(results.table(ksearch::Markup::Markdown).contains("| scan |"));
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
    rows: Vec<Vec<TableCell>>,
}

impl Table {
    pub fn new(header: &[&str]) -> Self {
        Self {
            header: header.iter().map(|&name| name.to_owned()).collect(),
            rows: Vec::new(),
        }
    }

    pub fn push(&mut self, row: Vec<TableCell>) {
        self.rows.push(row);
    }

    /// Leaves out the columns that are empty in every row.
    pub fn without_empty_columns(mut self) -> Self {
        for column in (0..self.header.len()).rev() {
            if self
                .rows
                .iter()
                .all(|row| row[column].content == Content::Empty)
            {
                self.header.remove(column);
                self.rows
                    .iter_mut()
                    .for_each(|row| drop(row.remove(column)));
            }
        }
        self
    }

    fn is_numeric(&self, column: usize) -> bool {
        !self.rows.iter().any(|row| row[column].is_text())
    }

    fn lines(&self) -> impl Iterator<Item = Vec<String>> {
        self.rows
            .iter()
            .map(|row| row.iter().map(TableCell::to_string).collect())
    }

    pub fn terminal(&self) -> String {
        let mut table = comfy_table::Table::new();
        table
            .load_style(presets::NOTHING)
            .set_header(&self.header)
            .add_rows(self.lines());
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
            self.lines().map(|row| line(&row)).collect::<String>()
        )
    }

    /// Numbers are aligned at their decimal points.
    pub fn tabular(&self) -> String {
        let is_split: Vec<bool> = (0..self.header.len())
            .map(|it| self.is_numeric(it))
            .collect();
        let line = |cells: Vec<String>| format!("{} \\\\\n", cells.join(" & "));
        let heading = |(name, &is_split): (&String, &bool)| match is_split {
            true => format!("\\multicolumn{{2}}{{c}}{{{}}}", latex::text(name)),
            false => latex::text(name),
        };
        let set = |(cell, &is_split): (&TableCell, &bool)| match is_split {
            true => latex::halves(cell).join("&"),
            false => latex::text(&cell.to_string()),
        };
        let header = line(self.header.iter().zip(&is_split).map(heading).collect());
        let body: String = self
            .rows
            .iter()
            .map(|row| line(row.iter().zip(&is_split).map(set).collect()))
            .collect();
        let columns: String = is_split
            .iter()
            .map(|&it| if it { "r@{}l" } else { "l" })
            .collect();
        format!(
            "\\begin{{tabular}}{{{columns}}}\n\\hline\n{header}\\hline\n{body}\\hline\n\\end{{tabular}}"
        )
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
                let paragraph = |line: &str| format!("<p>{}</p>\n", html_text(line));
                each(above, &paragraph) + &self.html() + &each(below, &paragraph)
            }
            Markup::Latex => {
                latex::comments(&[above, below].concat())
                    + &latex::fitted(&[(self.tabular(), Vec::new())])
            }
        }
    }

    pub fn html(&self) -> String {
        let line = |tag: &str, cells: &[String]| {
            let cells: String = cells
                .iter()
                .map(|cell| format!("<{tag}>{}</{tag}>", html_text(cell)))
                .collect();
            format!("<tr>{cells}</tr>\n")
        };
        let body: String = self.lines().map(|row| line("td", &row)).collect();
        format!("<table>\n{}{body}</table>", line("th", &self.header))
    }
}

/// Text that a notebook does not take for mathematics either.
fn html_text(text: &str) -> String {
    let shielded = |sign| format!("<span class=\"tex2jax_ignore mathjax_ignore\">{sign}</span>");
    encode_text(text)
        .replace('$', &shielded('$'))
        .replace('\\', &shielded('\\'))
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
