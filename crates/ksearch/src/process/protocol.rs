//! The lines that oracles and external solvers write. An error says what was expected.

/// The most points that one line may ask at.
pub const MAX_POINTS: usize = 65_536;

/// What an external solver says.
#[derive(Debug, PartialEq, Eq)]
pub enum Request {
    /// Each point with its number of queries.
    Queries(Vec<(u64, u64)>),
    /// The k values in ascending order, or none if the solver gives up.
    Answer(Vec<u64>),
}

/// An oracle's reply to a batch of `queries`.
pub fn count(line: &str, queries: u64) -> Result<u64, String> {
    match line.trim().parse::<u64>() {
        Ok(count) if count <= queries => Ok(count),
        Ok(_) => Err(format!(
            "that is more than the {queries} queries it was asked for"
        )),
        Err(_) => Err(format!("expected one whole number from 0 to {queries}")),
    }
}

pub fn request(line: &str, n: u64, k: u64) -> Result<Request, String> {
    let mut characters = line.trim().chars();
    let mark = characters.next();
    let numbers: Result<Vec<i128>, _> = characters
        .as_str()
        .split_whitespace()
        .map(str::parse)
        .collect();
    let point = |value: i128| {
        u64::try_from(value)
            .ok()
            .filter(|value| (1..=n).contains(value))
    };
    match (mark, numbers.as_deref()) {
        (Some('?'), Ok(numbers)) if numbers.len() > 2 * MAX_POINTS => {
            Err(format!("one line may ask at {MAX_POINTS} points at most"))
        }
        (Some('?'), Ok(numbers)) if !numbers.is_empty() && numbers.len() % 2 == 0 => {
            let batch = |pair: &[i128]| {
                let y = point(pair[0])
                    .ok_or_else(|| format!("the query {} is outside [1, {n}]", pair[0]))?;
                let queries = u64::try_from(pair[1]).ok().filter(|&queries| queries > 0);
                Ok((y, queries.ok_or("M must be from 1 to 2^40")?))
            };
            numbers
                .chunks(2)
                .map(batch)
                .collect::<Result<_, String>>()
                .map(Request::Queries)
        }
        (Some('!'), Ok(values)) if values.is_empty() || values.len() as u64 == k => {
            // A value outside the range is a wrong answer. 0 stands for one that no u64 holds.
            let mut values: Vec<u64> = values
                .iter()
                .map(|&value| value.try_into().unwrap_or(0))
                .collect();
            values.sort_unstable();
            Ok(Request::Answer(values))
        }
        (Some('!'), Ok(values)) => Err(format!(
            "expected k = {k} values, but there are {}",
            values.len()
        )),
        _ => Err(
            "expected `? Y M`, `? Y1 M1 Y2 M2 ...` or `! X1 ... XK` in whole numbers; \
                 write anything else to standard error"
                .to_owned(),
        ),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn lines_are_read_with_any_spacing() {
        assert_eq!(
            request(" ?  5\t10\r", 9, 2),
            Ok(Request::Queries(vec![(5, 10)]))
        );
        assert_eq!(
            request("? 5 10 2 1", 9, 2),
            Ok(Request::Queries(vec![(5, 10), (2, 1)]))
        );
        assert_eq!(request("! 7 3", 9, 2), Ok(Request::Answer(vec![3, 7])));
        assert_eq!(request("! 10 -1", 9, 2), Ok(Request::Answer(vec![0, 10])));
        assert_eq!(count(" 4\r", 4), Ok(4));
        for line in [
            "? 0 1",
            "? 10 1",
            "? -1 1",
            "? 1 0",
            "? 1",
            "?",
            "? 1 1 2",
            "? 1 1 10 1",
            "? 1.0 1",
            "! 1",
            "",
            "é",
        ] {
            assert!(request(line, 9, 2).is_err(), "{line}");
        }
    }

    proptest! {
        #![proptest_config(crate::text::seeded(5000))]

        #[test]
        fn accepted_queries_are_in_range_and_answers_are_whole(line in "[?!é]?( -?[0-9]{1,2}| [0-9]{40}|\\PC){0,5}") {
            match request(&line, 50, 2) {
                Ok(Request::Queries(batches)) => prop_assert!(batches.iter().all(|(y, queries)| (1..=50).contains(y) && *queries > 0)),
                Ok(Request::Answer(values)) => prop_assert!(matches!(values.len(), 0 | 2) && values.is_sorted()),
                Err(reason) => prop_assert!(!reason.is_empty()),
            }
            prop_assert!(count(&line, 50).unwrap_or(0) <= 50);
        }
    }
}
