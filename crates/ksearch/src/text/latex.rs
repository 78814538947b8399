//! Text and numbers that pdflatex sets as they are, with no package.

use super::number::Numeral;
use super::table_cell::{Content, TableCell};
use ksearch_core::math::pow;

const GREEK: [&str; 25] = [
    "alpha",
    "beta",
    "gamma",
    "delta",
    "varepsilon",
    "zeta",
    "eta",
    "theta",
    "iota",
    "kappa",
    "lambda",
    "mu",
    "nu",
    "xi",
    "mathit{o}",
    "pi",
    "rho",
    "varsigma",
    "sigma",
    "tau",
    "upsilon",
    "varphi",
    "chi",
    "psi",
    "omega",
];
const SYMBOLS: [(char, &str); 30] = [
    ('<', "<"),
    ('>', ">"),
    ('|', "|"),
    ('×', r"\times"),
    ('÷', r"\div"),
    ('±', r"\pm"),
    ('≤', r"\le"),
    ('≥', r"\ge"),
    ('≈', r"\approx"),
    ('≠', r"\ne"),
    ('−', "-"),
    ('·', r"\cdot"),
    ('→', r"\to"),
    ('∞', r"\infty"),
    ('√', r"\surd"),
    ('²', "^2"),
    ('³', "^3"),
    ('½', r"\frac12"),
    ('…', r"\ldots"),
    ('†', r"\dagger"),
    ('‡', r"\ddagger"),
    ('Γ', r"\Gamma"),
    ('Δ', r"\Delta"),
    ('Θ', r"\Theta"),
    ('Λ', r"\Lambda"),
    ('Π', r"\Pi"),
    ('Σ', r"\Sigma"),
    ('Φ', r"\Phi"),
    ('Ψ', r"\Psi"),
    ('Ω', r"\Omega"),
];
/// The letters of the Latin blocks that LaTeX's default font encoding lacks.
const LACKED: &str = "ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ";

/// One line of text. A character that LaTeX has no glyph for stands as its number, as in U+67E5.
pub fn text(text: &str) -> String {
    let mut latex = String::new();
    for character in text.chars() {
        // These pairs would be set as one dash, quotation mark or inverted sign.
        if let (Some('-'), '-')
        | (Some('\''), '\'')
        | (Some(','), ',')
        | (Some('`' | '!' | '?'), '`') = (latex.chars().last(), character)
        {
            latex += "{}";
        }
        let symbol = SYMBOLS.iter().find(|it| it.0 == character);
        match (character, symbol) {
            (_, Some((_, symbol))) => latex += &format!("${symbol}$"),
            ('α'..='ω', _) => {
                latex += &format!("$\\{}$", GREEK[character as usize - 'α' as usize])
            }
            ('&' | '%' | '$' | '#' | '_' | '{' | '}', _) => latex.extend(['\\', character]),
            // After the \\ that ends a row, these would be taken for its arguments.
            ('[' | ']' | '*', _) => latex.extend(['{', character, '}']),
            ('\\', _) => latex += r"\textbackslash{}",
            ('^', _) => latex += r"\textasciicircum{}",
            ('~', _) => latex += r"\textasciitilde{}",
            (' '..='~' | 'À'..='ſ' | '–' | '—' | '‘' | '’' | '“' | '”', _)
                if !LACKED.contains(character) =>
            {
                latex.push(character)
            }
            _ => latex += &format!("U+{:04X}", u32::from(character)),
        }
    }
    latex
}

/// A cell of a numeric column, as the part before its decimal point and the rest. Its mark is raised.
pub fn halves(cell: &TableCell) -> [String; 2] {
    let halves = match &cell.content {
        Content::Empty | Content::Text(_) => Default::default(),
        Content::Number(number) => math(number),
        Content::Limit(limit) => {
            let [whole, rest] = math(limit);
            [format!("{{<}}{whole}"), rest]
        }
        Content::Interval(numbers) => interval(numbers),
    };
    let [whole, rest] = halves.map(|it| if it.is_empty() { it } else { format!("${it}$") });
    match cell.mark {
        "" => [whole, rest],
        mark => [
            whole,
            format!("{rest}\\,\\textsuperscript{{{}}}", text(mark)),
        ],
    }
}

/// Ends that are near the value share its power of ten, which then stands once.
fn interval(numbers: &[Numeral; 3]) -> [String; 2] {
    let scaled = |number: &Numeral| match (number, &numbers[0]) {
        (Numeral::Scientific { digits, power }, Numeral::Scientific { power: unit, .. })
            if power.abs_diff(*unit) <= 2 =>
        {
            Some(Numeral::short(digits * pow(10.0, (power - unit) as f64)))
        }
        _ => None,
    };
    let (numbers, unit) = match (numbers.each_ref().map(scaled), &numbers[0]) {
        ([Some(value), Some(low), Some(high)], Numeral::Scientific { power, .. }) => {
            ([value, low, high], times_ten_to(*power))
        }
        _ => (numbers.clone(), String::new()),
    };
    let [[whole, rest], low, high] = numbers.each_ref().map(math);
    [
        whole,
        format!("{rest}\\,[{}, {}]{unit}", low.concat(), high.concat()),
    ]
}

fn times_ten_to(power: i64) -> String {
    format!("{{\\times}}10^{{{power}}}")
}

fn math(number: &Numeral) -> [String; 2] {
    match number {
        Numeral::Decimal(whole, rest) => [whole.replace(',', "{,}"), rest.clone()],
        Numeral::Scientific { digits, power } => {
            let [whole, rest] = math(&Numeral::exact(*digits));
            [whole, rest + &times_ten_to(*power)]
        }
        Numeral::Power { base, exponent } => [format!("{base}^{{{exponent}}}"), String::new()],
    }
}

/// Sets the first of the `forms`, each a tabular with its notes, that fits the line in type that
/// can be read. Only the last form goes on to smaller type.
pub fn fitted(forms: &[(String, Vec<String>)]) -> String {
    let step_down = |(size, gap): (&str, u8)| {
        format!(
            "\\ifdim\\wd0>\\linewidth \\{size}\\tabcolsep={gap}pt \\sbox0{{\\ksearchtable}}\\fi\n"
        )
    };
    let mut latex = "\\begingroup\\def\\arraystretch{1.2}%\n".to_owned();
    for (index, (tabular, notes)) in forms.iter().enumerate() {
        let notes: Vec<String> = notes.iter().map(|note| text(note)).collect();
        let form = format!(
            "\\def\\ksearchtable{{%\n{tabular}}}%\n\\def\\ksearchnotes{{{}}}%\n\\small\\tabcolsep=5pt \\sbox0{{\\ksearchtable}}%\n{}",
            notes.join("\n"),
            step_down(("footnotesize", 3))
        );
        latex += &match index {
            0 => form,
            _ => format!("\\ifdim\\wd0>\\linewidth % A narrower form.\n{form}\\fi\n"),
        };
    }
    latex.extend([("scriptsize", 2), ("tiny", 1)].map(step_down));
    latex
        + "\\noindent\\begin{minipage}{\\linewidth}\\centering\\ksearchtable\\par\\smallskip\n\
             \\raggedright\\scriptsize \\ksearchnotes\\par\n\\end{minipage}\n\\endgroup\n"
}

pub fn comments(lines: &[String]) -> String {
    lines
        .iter()
        .map(|line| format!("% {}\n", text(line)))
        .collect()
}
