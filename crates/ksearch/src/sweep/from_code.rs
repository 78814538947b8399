//! Writes a sweep that was built in code as the text of a sweep file.

use serde::Serialize;
use serde_json::Value;

use crate::error::{Error, Result};

pub fn text(settings: &impl Serialize) -> Result<String> {
    let refuse = |cause: &dyn std::fmt::Display| Error::Input(format!("this is no sweep: {cause}"));
    match serde_json::to_value(settings).map_err(|error| refuse(&error))? {
        Value::Object(top) => Ok(entries(&top).map(|entry| entry + "\n").collect()),
        _ => Err(refuse(&"give a map with the keys of a sweep file")),
    }
}

/// A key with no value counts as not given.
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
        // JSON has no such float, and the key that holds it refuses it by name.
        Value::Null => "nan".to_owned(),
        // JSON's numbers and strings are TOML's, except that it leaves this character as it is.
        other => other.to_string().replace('\u{7f}', "\\u007f"),
    }
}
