//! sum = product {± product}; product = signed {[*, / or %] signed}; signed = [±] atom [^ signed].
//! A function without brackets takes one signed term, as in `k^3 log n`.

use std::cmp::Ordering;

use super::{ExprError, Function, Node, Number};

/// This also bounds the depth of the recursion.
const MAX_CHARACTERS: usize = 200;
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";

const FUNCTIONS: [(&str, Function); 10] = [
    ("log", Function::Lg),
    ("lg", Function::Lg),
    ("log2", Function::Lg),
    ("ln", Function::Ln),
    ("log10", Function::Log10),
    ("sqrt", Function::Sqrt),
    ("exp", Function::Exp),
    ("floor", Function::Floor),
    ("ceil", Function::Ceil),
    ("round", Function::Round),
];

const EXTREMES: [(&str, Ordering); 2] = [("min", Ordering::Less), ("max", Ordering::Greater)];

type Parsed = Result<Node, ExprError>;

pub(super) fn parse(text: &str, allowed: &[&str]) -> Result<(Node, Vec<String>), ExprError> {
    if text.chars().count() > MAX_CHARACTERS {
        return refuse(format!(
            "an expression may have {MAX_CHARACTERS} characters at most"
        ));
    }
    if has_comma_in_a_number(text) {
        return refuse(
            "a comma between digits may be a decimal comma or a thousands separator; write 0.5 or 1_000, a list as [1, 2], and min(1, 2) with a space",
        );
    }
    let plain = to_ascii_notation(text);
    let mut parser = Parser {
        rest: &plain,
        allowed,
        variables: Vec::new(),
    };
    let root = parser.sum()?;
    match parser.peek() {
        None => Ok((root, parser.variables)),
        Some(character) => refuse_character(character),
    }
}

fn refuse_character<T>(character: char) -> Result<T, ExprError> {
    refuse(match character {
        ',' => "a comma belongs only in min(a, b) and max(a, b); write a list as [1, 2]".to_owned(),
        _ => format!(
            "{character:?} does not belong here; use numbers, + - * / % ^ and round brackets"
        ),
    })
}

pub fn has_comma_in_a_number(text: &str) -> bool {
    text.as_bytes()
        .windows(3)
        .any(|it| it[0].is_ascii_digit() && it[1] == b',' && it[2].is_ascii_digit())
}

pub fn can_name_a_variable(name: &str) -> bool {
    let is_function =
        FUNCTIONS.iter().any(|it| it.0 == name) || EXTREMES.iter().any(|it| it.0 == name);
    name.is_ascii() && crate::text::is_word(name) && !is_function
}

fn refuse<T>(message: impl Into<String>) -> Result<T, ExprError> {
    Err(ExprError(message.into()))
}

fn to_ascii_notation(text: &str) -> String {
    let mut plain = String::new();
    let mut raised = false;
    for character in text.to_lowercase().replace("**", "^").chars() {
        let superscript = SUPERSCRIPTS
            .chars()
            .zip("0123456789-".chars())
            .find(|pair| pair.0 == character);
        if superscript.is_some() != raised {
            raised = !raised;
            plain.push(if raised { '^' } else { ' ' });
        }
        match superscript.map_or(character, |pair| pair.1) {
            'δ' => plain.push_str(" delta "),
            'γ' => plain.push_str(" gamma "),
            '×' | '·' => plain.push('*'),
            '÷' => plain.push('/'),
            '−' => plain.push('-'),
            other => plain.push(other),
        }
    }
    plain
}

struct Parser<'a> {
    rest: &'a str,
    allowed: &'a [&'a str],
    variables: Vec<String>,
}

impl<'a> Parser<'a> {
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    fn take_one_of(&mut self, characters: &str) -> Option<char> {
        let next = self.peek().filter(|&next| characters.contains(next))?;
        self.rest = &self.rest[next.len_utf8()..];
        Some(next)
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.rest.split_at(
            self.rest
                .find(|next| !belongs(next))
                .unwrap_or(self.rest.len()),
        );
        self.rest = rest;
        taken
    }

    fn sum(&mut self) -> Parsed {
        let mut node = self.product()?;
        while let Some(operator) = self.take_one_of("+-") {
            node = Node::Binary(operator, node.into(), self.product()?.into());
        }
        Ok(node)
    }

    fn product(&mut self) -> Parsed {
        let mut node = self.signed()?;
        loop {
            let operator = match (self.take_one_of("*/%"), self.peek()) {
                (Some('%'), None | Some(')' | ',' | '*' | '/' | '+' | '-')) => {
                    return refuse(
                        "% is the remainder, as in i % 2; write 5% as 0.05, and a negative divisor in brackets",
                    );
                }
                (Some(operator), _) => operator,
                (None, Some('a'..='z' | '(')) => '*',
                (None, Some('0'..='9')) => {
                    return refuse("a number follows with no operator; write 1_000 or 2*3");
                }
                _ => return Ok(node),
            };
            node = Node::Binary(operator, node.into(), self.signed()?.into());
        }
    }

    fn signed(&mut self) -> Parsed {
        match self.take_one_of("+-") {
            Some('-') => return Ok(Node::Call(Function::Negate, self.signed()?.into())),
            Some(_) => return self.signed(),
            None => {}
        }
        let base = self.atom()?;
        Ok(match self.take_one_of("^") {
            Some(operator) => Node::Binary(operator, base.into(), self.signed()?.into()),
            None => base,
        })
    }

    fn close(&mut self) -> Result<(), ExprError> {
        match (self.take_one_of(")"), self.peek()) {
            (Some(_), _) => Ok(()),
            (None, Some(character)) => refuse_character(character),
            (None, None) => refuse("a bracket is not closed; add )"),
        }
    }

    fn atom(&mut self) -> Parsed {
        if self.take_one_of("(").is_some() {
            let inner = self.sum()?;
            return self.close().map(|()| inner);
        }
        match self.peek() {
            Some('0'..='9' | '.') => self.number(),
            Some('a'..='z') => self.name(),
            Some(character) => refuse(format!("expected a number, but found {character:?}")),
            None => refuse("expected a number, but the text ends"),
        }
    }

    fn number(&mut self) -> Parsed {
        let mut digits = self
            .take_while(|next| matches!(next, '0'..='9' | '.' | '_'))
            .replace('_', "");
        for marker in ["e-", "e+", "e"] {
            let after = self.rest.strip_prefix(marker);
            if let Some(after) =
                after.filter(|after| after.starts_with(|next: char| next.is_ascii_digit()))
            {
                self.rest = after;
                digits = digits + marker + self.take_while(|next| next.is_ascii_digit());
                break;
            }
        }
        if self.rest.starts_with('k') {
            return refuse(format!(
                "{digits}k may mean {digits}*k or {digits} thousand; write {digits}*k or {digits}e3"
            ));
        }
        match Number::parse(&digits) {
            Some(number) => Ok(Node::Number(number)),
            None => refuse(format!(
                "{digits} is not a number; use one decimal point at most"
            )),
        }
    }

    fn extreme(&mut self, name: &str, wanted: Ordering) -> Parsed {
        let mut arguments = Vec::new();
        let mut separator = "(";
        while self.take_one_of(separator).is_some() {
            arguments.push(self.sum()?);
            separator = ",";
        }
        if !arguments.is_empty() {
            self.close()?;
        }
        if arguments.len() < 2 {
            return refuse(format!(
                "`{name}` takes two values or more in brackets, as in {name}(k, n)"
            ));
        }
        Ok(Node::Extreme(wanted, arguments))
    }

    fn name(&mut self) -> Parsed {
        let name = self.take_while(|next| next.is_ascii_alphanumeric() || next == '_');
        if let Some(&(_, wanted)) = EXTREMES.iter().find(|entry| entry.0 == name) {
            return self.extreme(name, wanted);
        }
        let function = FUNCTIONS
            .iter()
            .find(|entry| entry.0 == name)
            .map(|entry| entry.1);
        let variable = self
            .allowed
            .iter()
            .copied()
            .find(|&allowed| allowed == name);
        // `floor` is both: a function before a bracket, and a variable otherwise.
        match (function, variable) {
            (Some(function), _) if self.peek() == Some('(') => {
                Ok(Node::Call(function, self.atom()?.into()))
            }
            (_, Some(variable)) => {
                let variable = variable.to_owned();
                if !self.variables.contains(&variable) {
                    self.variables.push(variable.clone());
                }
                Ok(Node::Variable(variable))
            }
            (Some(function), None) if name != "floor" => {
                Ok(Node::Call(function, self.signed()?.into()))
            }
            _ if self.allowed.is_empty() => refuse(format!(
                "`{name}` is not a number; write one such as 1000, 1e6 or 2^20"
            )),
            _ => refuse(format!(
                "`{name}` is not known here; use numbers and {}",
                self.allowed.join(", ")
            )),
        }
    }
}
