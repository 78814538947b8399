//! Puts a point into a command. An item of a list goes through the environment, so that the shell
//! never reads it as code.

use std::process::Command;

use crate::error::{Error, Result};
use crate::process::shell;
use crate::solve::points::Points;

/// The variable that holds the point.
const VARIABLE: &str = "KSEARCH_POINT";
/// What ends a word of the shell, besides brackets. Other white space does not.
const SEPARATORS: [char; 6] = [' ', '\t', '\n', ';', '&', '|'];

pub struct Template<'a> {
    text: &'a str,
    points: &'a Points,
    /// The script for every point, or `None` if each point's name stands in place of `{}`.
    script: Option<String>,
}

impl<'a> Template<'a> {
    /// Messages call it `flag`.
    pub fn new(flag: &str, text: &'a str, points: &'a Points) -> Result<Self> {
        let script = points.is_list().then(|| with_variable(text)).flatten();
        // Such names mean the same in any quotes and in none.
        let is_plain = |item: &&str| {
            item.chars()
                .all(|it| it.is_alphanumeric() || "/._-+:@".contains(it))
        };
        // As text, an item would run on from the name of a variable before it.
        let is_after_variable = text.match_indices("{}").any(|(place, _)| {
            let before =
                text[..place].trim_end_matches(|it: char| it.is_alphanumeric() || it == '_');
            before.ends_with('$')
        });
        if script.is_none()
            && let Some(item) = points.items().find(|it| is_after_variable || !is_plain(it))
        {
            return Err(Error::Input(format!(
                "{flag} has a {{}} after a comment, a here-document or the like, where an item such as {item:?} cannot be quoted safely; write \"${VARIABLE}\" in its place"
            )));
        }
        Ok(Self {
            text,
            points,
            script,
        })
    }

    pub fn names_the_point(&self) -> bool {
        self.text.contains("{}") || self.text.contains(VARIABLE)
    }

    /// Whether a `{}` in it seems meant for `find` or `xargs`.
    pub fn shares_braces(&self) -> bool {
        let is_finds = |command: &str| command.contains("{} +") || command.contains("{} \\;");
        self.text.split(" -exec").skip(1).any(is_finds)
            || ["xargs -I{}", "xargs -I {}"]
                .iter()
                .any(|it| self.text.contains(it))
    }

    pub fn command(&self, y: u64) -> Command {
        let name = self.points.name(y).text();
        let mut command = match &self.script {
            Some(script) => shell(script),
            None => shell(&self.text.replace("{}", &name)),
        };
        command.env(VARIABLE, name);
        command
    }

    /// The command at `y`, for messages.
    pub fn shown(&self, y: u64) -> String {
        self.text.replace("{}", &self.points.name(y).to_string())
    }
}

/// The template with each `{}` turned into the variable, quoted as its place requires. It follows
/// only quotes and brackets, and gives up on a `{}` after anything that changes their meaning.
fn with_variable(template: &str) -> Option<String> {
    let mut script = String::new();
    // What will close each quote or bracket that is open, innermost last.
    let mut open: Vec<&str> = Vec::new();
    let mut rest = template;
    while rest.contains("{}") {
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
        let starts_word = script
            .chars()
            .last()
            .is_none_or(|it| SEPARATORS.contains(&it) || "()`".contains(it));
        let is_lost = match inside {
            Some("'" | "))") => false,
            _ if rest.starts_with("${}") => true,
            Some("\"") => false,
            // In "${x…}" a ' may or may not quote, which matters if special characters follow.
            Some("}") if open.iter().rfind(|it| **it != "}") == Some(&"\"") => {
                rest.starts_with('\'')
                    && rest.matches(|it| "'\"`{}$\\".contains(it)).nth(1) != Some("'")
            }
            Some("}") => rest.starts_with("$'"),
            _ if rest.starts_with("<<") || rest.starts_with("$'") => true,
            _ => {
                starts_word
                    && (rest.starts_with('#') || (inside.is_some() && rest.starts_with("case")))
            }
        };
        // A comment that ends the command may hold a `{}` for show. After a bracket, or an escaped
        // space, the `#` may be part of a word.
        let before = script.strip_suffix(SEPARATORS);
        let is_comment = rest.starts_with('#') && before.is_some_and(|it| !it.ends_with('\\'));
        if is_comment && open.is_empty() && !rest.lines().skip(1).any(|it| it.contains("{}")) {
            break;
        }
        // Within backquotes, a backslash is read twice.
        if is_lost || (open.contains(&"`") && rest.starts_with('\\')) {
            return None;
        }
        let openers: &[(&str, &str)] = match inside {
            Some("'") => &[],
            Some("\"") => &[("$((", "))"), ("$(", ")"), ("${", "}"), ("`", "`")],
            Some("))") => &[("$(", ")"), ("(", "))")],
            _ => &[
                ("$((", "))"),
                // In ${x…}, a bare bracket is text.
                (if inside == Some("}") { "$(" } else { "(" }, ")"),
                ("${", "}"),
                ("`", "`"),
                ("'", "'"),
                ("\"", "\""),
            ],
        };
        let characters = |count| rest.chars().take(count).map(char::len_utf8).sum();
        let length = if inside != Some("'") && (rest.starts_with('\\') || rest.starts_with("$$")) {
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
    Some(script + rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn printed(template: &str, item: &str) -> Result<String> {
        let points = Points::list(item, "list")?;
        let mut command = Template::new("--probe", template, &points)?.command(1);
        Ok(String::from_utf8(command.output().unwrap().stdout).unwrap())
    }

    #[test]
    fn past_what_is_not_followed_an_item_arrives_whole_or_is_refused() {
        for template in [
            "# don't\necho {}",
            "true;# \"\necho \"{}\"",
            "cat <<END\n{}\nEND",
            "cat <<'END'\n{}\nEND",
            ": <<END\ndon't\nEND\necho '{}'",
            "echo \"$(case x in x) echo {};; esac)\"",
            "echo \"`echo \\\"{}\\\"`\"",
        ] {
            assert_eq!(
                printed(template, "v1.2-rc").unwrap(),
                "v1.2-rc\n",
                "{template}"
            );
            let refusal = printed(template, "a  *").unwrap_err().to_string();
            assert!(refusal.contains("$KSEARCH_POINT"), "{template}");
        }
        assert_eq!(
            printed("echo $# a#b {} # don't {}", "a  *").unwrap(),
            "0 a#b a  *\n"
        );
        assert_eq!(printed("echo $(echo x)#{}", "v1").unwrap(), "x#v1\n");
        assert!(printed("# c\nP=; echo $P{}", "v1").is_err());
    }

    #[test]
    fn an_expansion_hides_no_later_item() {
        for before in [
            "x=${PWD%% #*}",
            "x=${PWD%%;#*}",
            "x=${PWD%%(*}",
            "x=${y:-${PWD%% #*} #}",
            "x=${y:-'} #'}",
            "x=${y:-\\} #}",
            "x=${y:-$(echo ')') #}",
            "x=\"${y:-\" #\"}\"",
            "x=\"${PWD%' #'*}\"",
            "x=$(echo ${y:-) #})",
            "x=${#PWD}$((${y:-1} << 2))",
            "x=a\u{a0}#b",
        ] {
            for word in ["{}", "'{}'", "\"${y:-{}}\"", "${y:-{}}", "${y:-'{}'}"] {
                let template = format!("y=; {before}; printf '[%s]' {word} # {{}}");
                assert_eq!(printed(&template, "a  *").unwrap(), "[a  *]", "{template}");
            }
        }
        assert!(printed("echo \"$${}\"", "a b").unwrap().ends_with("a b\n"));
        for template in ["x=\"${y:-'}\"; echo {}", "echo \"${}\""] {
            assert!(printed(template, "a b").is_err(), "{template}");
        }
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
                printed(&template, item).unwrap(),
                format!("['][it's][3][{item}][x{item}]"),
                "{word}"
            );
        }
        assert_eq!(printed("echo $((({} + 1) * {}))", "6").unwrap(), "42\n");
    }
}
