//! Text and numbers that pdflatex sets as they are, with no package.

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

/// Whether [`number`] can set the cell without losing any of it.
pub fn is_number(cell: &str) -> bool {
    let body = cell.trim_end_matches(|it: char| !it.is_ascii_digit() && it != ']');
    let body = body.strip_prefix("< ").unwrap_or(body);
    let (value, interval) = body.split_once(" [").unwrap_or((body, ""));
    let is_made_of = |text: &str, more: &str| {
        text.chars()
            .all(|it| "0123456789.,e-^".contains(it) || more.contains(it))
    };
    cell.is_empty() || (!value.is_empty() && is_made_of(value, "") && is_made_of(interval, "] "))
}

/// A cell that starts with a number, such as "7.4e-7 [5.9e-7, 9.8e-7]" or "2^20", as the part
/// before its decimal point and the rest. Marks after it are raised.
pub fn number(cell: &str) -> (String, String) {
    let body = cell.trim_end_matches(|it: char| !it.is_ascii_digit() && it != ']');
    let (sign, body) = body
        .strip_prefix("< ")
        .map_or(("", body), |rest| ("{<}", rest));
    let marks = &cell[cell
        .rfind(body)
        .map_or(cell.len(), |start| start + body.len())..];
    let (value, interval) = body.split_once(' ').unwrap_or((body, ""));
    let point = value.find(['.', 'e']).unwrap_or(value.len());
    let mut rest = math(&value[point..]);
    if let Some((low, high)) = interval.trim_matches(['[', ']']).split_once(", ") {
        // The ends take the value's power of ten, which then stands once.
        let (digits, power) = value[point..]
            .split_once('e')
            .unwrap_or((&value[point..], "0"));
        let unit: f64 = format!("1e{power}").parse().unwrap_or(1.0);
        let scaled = |end: &str| {
            end.parse()
                .map_or(end.to_owned(), |it: f64| super::number::short(it / unit))
        };
        let power = if power == "0" {
            String::new()
        } else {
            math(&format!("e{power}"))
        };
        rest = format!(
            "{}\\,[{}, {}]{power}",
            math(digits),
            math(&scaled(low)),
            math(&scaled(high))
        );
    }
    let in_math = |part: String| {
        if part.is_empty() {
            part
        } else {
            format!("${part}$")
        }
    };
    let marks = if marks.is_empty() {
        String::new()
    } else {
        format!("\\,\\textsuperscript{{{}}}", text(marks))
    };
    (
        in_math(format!("{sign}{}", math(&value[..point]))),
        in_math(rest) + &marks,
    )
}

fn math(number: &str) -> String {
    match (number.split_once('e'), number.split_once('^')) {
        (Some((digits, power)), _) => format!("{digits}{{\\times}}10^{{{power}}}"),
        (_, Some((base, power))) => format!("{base}^{{{power}}}"),
        _ => number.replace(',', "{,}"),
    }
}

/// Sets `tabular` in the largest of a few sizes at which it fits the line, with `notes` under it.
pub fn fitted(tabular: &str, notes: &[String]) -> String {
    let notes: Vec<String> = notes.iter().map(|note| text(note)).collect();
    let sizes = [("footnotesize", 3), ("scriptsize", 2), ("tiny", 1)].map(|(size, gap)| {
        format!(
            "\\ifdim\\wd0>\\linewidth \\{size}\\tabcolsep={gap}pt \\sbox0{{\\ksearchtable}}\\fi\n"
        )
    });
    format!(
        "\\begingroup\\def\\arraystretch{{1.2}}%\n\\def\\ksearchtable{{%\n{tabular}}}%\n\\small\\tabcolsep=5pt \\sbox0{{\\ksearchtable}}%\n{}\
         \\noindent\\begin{{minipage}}{{\\linewidth}}\\centering\\ksearchtable\\par\\smallskip\n\
         \\raggedright\\scriptsize {}\\par\n\\end{{minipage}}\n\\endgroup\n",
        sizes.concat(),
        notes.join("\n")
    )
}

pub fn comments(lines: &[String]) -> String {
    lines
        .iter()
        .map(|line| format!("% {}\n", text(line)))
        .collect()
}
