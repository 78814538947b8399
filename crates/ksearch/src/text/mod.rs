//! Reading and writing text for people.

pub mod decode;
pub mod latex;
pub mod number;
pub mod table;
pub mod table_cell;

/// The form in which names are compared: stray spaces and capitals do not count.
pub fn normal_name(name: &str) -> String {
    match name.trim().to_lowercase().replace([' ', '-'], "_").as_str() {
        "δ" => "delta".to_owned(),
        "γ" => "gamma".to_owned(),
        other => other.to_owned(),
    }
}

/// Letters, digits and underscores, with a letter first.
pub fn is_word(text: &str) -> bool {
    text.starts_with(char::is_alphabetic)
        && text.chars().all(|it| it.is_alphanumeric() || it == '_')
}

/// The one of `known` that `name` may be a slip for.
pub fn nearest<'k>(name: &str, known: &[&'k str]) -> Option<&'k str> {
    let scored = known
        .iter()
        .map(|&candidate| (strsim::damerau_levenshtein(name, candidate), candidate));
    let (distance, candidate) = scored.min()?;
    (distance <= 2 && distance < candidate.len()).then_some(candidate)
}

/// What to say about a name that is not among `known`.
pub fn remedy(name: &str, known: &[&str]) -> String {
    match nearest(name, known) {
        Some(candidate) => format!("did you mean `{candidate}`?"),
        None if known.is_empty() => "remove it".to_owned(),
        None => format!("use one of {}", known.join(", ")),
    }
}

/// Text on one line, without the characters that steer a terminal or are illegal in XML.
pub fn one_line(text: &str) -> String {
    let is_illegal =
        |character: char| character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}');
    text.split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
        .replace(is_illegal, "\u{fffd}")
}

pub fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// "1 cell", "2 cells".
pub fn counted(count: impl TryInto<u128>, noun: &str) -> String {
    let count = count.try_into().unwrap_or_default();
    format!(
        "{} {noun}{}",
        number::grouped(count),
        if count == 1 { "" } else { "s" }
    )
}

/// A path as one word of a shell command.
pub fn shell_word(path: &std::path::Path) -> String {
    let text = path.to_string_lossy();
    let is_plain = text
        .chars()
        .all(|character| character.is_ascii_alphanumeric() || "/._-".contains(character));
    if is_plain {
        text.into_owned()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

/// Groups `items` by key, in order of first appearance.
pub fn grouped_by<T, K: std::hash::Hash + Eq>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<Vec<T>> {
    let mut places = std::collections::HashMap::new();
    let mut groups: Vec<Vec<T>> = Vec::new();
    for item in items {
        let place = *places.entry(key(&item)).or_insert(groups.len());
        if place == groups.len() {
            groups.push(Vec::new());
        }
        groups[place].push(item);
    }
    groups
}

#[cfg(test)]
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}

#[cfg(test)]
pub fn doc_page(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../../docs/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}
