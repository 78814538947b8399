//! Puts a point into a probe's command. An item of a list goes through the environment, so that
//! the shell never reads it as code.

use std::process::Command;

use crate::process::shell;
use crate::solve::points::Name;

/// The variable that holds the point.
pub const VARIABLE: &str = "KSEARCH_POINT";

pub fn command(template: &str, point: Name) -> Command {
    let (script, value) = match point {
        Name::Number(number) => (
            template.replace("{}", &number.to_string()),
            number.to_string(),
        ),
        Name::Item(item) => (with_variable(template), item.to_owned()),
    };
    let mut command = shell(&script);
    command.env(VARIABLE, value);
    command
}

/// The template with each `{}` turned into the variable, quoted as its place requires.
fn with_variable(template: &str) -> String {
    let mut script = String::new();
    // What will close each quote or bracket that is open, innermost last.
    let mut open: Vec<&str> = Vec::new();
    let mut rest = template;
    while !rest.is_empty() {
        let inside = open.last().copied();
        if let Some(after) = rest.strip_prefix("{}") {
            script += &match inside {
                Some("'") => format!("'\"${{{VARIABLE}}}\"'"),
                Some("\"" | "))") => format!("${{{VARIABLE}}}"),
                _ => format!("\"${{{VARIABLE}}}\""),
            };
            rest = after;
            continue;
        }
        let openers: &[(&str, &str)] = match inside {
            Some("'") => &[],
            Some("\"") => &[("$((", "))"), ("$(", ")"), ("`", "`")],
            Some("))") => &[("$(", ")"), ("(", "))")],
            _ => &[
                ("$((", "))"),
                ("(", ")"),
                ("`", "`"),
                ("'", "'"),
                ("\"", "\""),
            ],
        };
        let characters = |count| rest.chars().take(count).map(char::len_utf8).sum();
        let length = if inside != Some("'") && rest.starts_with('\\') {
            characters(2)
        } else if inside.is_some_and(|closer| rest.starts_with(&closer[..1])) {
            open.pop();
            1
        } else if let Some((opener, closer)) = openers.iter().find(|it| rest.starts_with(it.0)) {
            // Arithmetic opens two brackets, which close one at a time.
            open.extend(std::iter::repeat_n(
                closer,
                if *opener == "$((" { 2 } else { 1 },
            ));
            opener.len()
        } else {
            characters(1)
        };
        script += &rest[..length];
        rest = &rest[length..];
    }
    script
}

#[cfg(test)]
mod tests {
    use super::*;

    fn printed(template: &str, item: &str) -> String {
        String::from_utf8(command(template, Name::Item(item)).output().unwrap().stdout).unwrap()
    }

    #[test]
    fn an_item_is_one_word_of_text_in_any_quotes() {
        let item = "a  b'c\" $(echo x) `echo y` * \\ {} é;";
        for word in [
            "{}",
            "'{}'",
            "\"{}\"",
            "\"$(printf %s {})\"",
            "\"`printf %s {}`\"",
            "\"$( (:); printf %s '{}')\"",
        ] {
            let template = format!("printf '[%s]' \\' \"it's\" $((1 + (2))) {word} x{word}");
            assert_eq!(
                printed(&template, item),
                format!("['][it's][3][{item}][x{item}]"),
                "{word}"
            );
        }
        assert_eq!(printed("echo $((({} + 1) * {}))", "6"), "42\n");
    }
}
