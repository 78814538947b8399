//! Writes a sweep that was built in code as the text of a sweep file.

use serde::Serialize;
use serde_json::Value;

use crate::error::{Error, Result};
use crate::text::normal_name;

pub fn text(settings: &impl Serialize) -> Result<String> {
    let refuse = |cause: &dyn std::fmt::Display| Error::Input(format!("this is no sweep: {cause}"));
    match serde_json::to_value(settings).map_err(|error| refuse(&error))? {
        Value::Object(top) => match top
            .iter()
            .find_map(|(key, value)| lacking(key, value, false))
        {
            Some(key) => Err(Error::Input(format!(
                "`{key}`: None or NaN is no value here; give a number, a boolean or a word, or leave it out"
            ))),
            None => Ok(entries(&top).map(|entry| entry + "\n").collect()),
        },
        _ => Err(refuse(&"give a map with the keys of a sweep file")),
    }
}

/// The first key that has nothing where it `needs_value`: in a list, or as a parameter.
fn lacking<'v>(key: &'v str, value: &'v Value, needs_value: bool) -> Option<&'v str> {
    let are_parameters = ["parameters", "tune"].contains(&normal_name(key).as_str());
    match value {
        Value::Null => needs_value.then_some(key),
        Value::Array(items) => items.iter().find_map(|item| lacking(key, item, true)),
        Value::Object(table) => table
            .iter()
            .find_map(|(key, value)| lacking(key, value, are_parameters)),
        _ => None,
    }
}

/// Any other key with no value counts as not given.
fn entries(table: &serde_json::Map<String, Value>) -> impl Iterator<Item = String> {
    let given = table.iter().filter(|(_, value)| !value.is_null());
    given.map(|(key, value)| {
        let is_bare = !key.is_empty()
            && key
                .bytes()
                .all(|it| it.is_ascii_alphanumeric() || it == b'_');
        let key = if is_bare {
            key.clone()
        } else {
            inline(&key.as_str().into())
        };
        format!("{key} = {}", inline(value))
    })
}

fn inline(value: &Value) -> String {
    match value {
        Value::Object(table) => format!("{{ {} }}", entries(table).collect::<Vec<_>>().join(", ")),
        Value::Array(items) if items.iter().any(Value::is_object) => {
            let lines: String = items
                .iter()
                .map(|it| format!("    {},\n", inline(it)))
                .collect();
            format!("[\n{lines}]")
        }
        Value::Array(items) => format!(
            "[{}]",
            items.iter().map(inline).collect::<Vec<_>>().join(", ")
        ),
        // JSON's numbers and strings are TOML's, except that it leaves this character as it is.
        other => other.to_string().replace('\u{7f}', "\\u007f"),
    }
}
