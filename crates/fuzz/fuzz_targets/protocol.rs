#![no_main]

use ksearch::internal::fuzz::{Request, count, request};

libfuzzer_sys::fuzz_target!(|line: &str| {
    match request(line, 100, 3) {
        Ok(Request::Queries(batches)) => assert!(
            batches
                .iter()
                .all(|(y, queries)| (1..=100).contains(y) && *queries > 0)
        ),
        Ok(Request::Answer(values)) => {
            assert!(values.is_empty() || (values.len() == 3 && values.is_sorted()))
        }
        Err(reason) => assert!(!reason.is_empty()),
    }
    assert!(count(line, 100).unwrap_or(0) <= 100);
});
