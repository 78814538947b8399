#![no_main]

use ksearch::internal::fuzz::{Coverage, Limits, Record, Span};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut coverage = Coverage::new(
        0..80,
        Limits {
            max_failures: Some(5),
            precision: Some(0.1),
            confirm: None,
        },
    );
    for rest in text.lines() {
        let _ = Record::decode(rest.as_bytes());
        // A fuzzer cannot guess a checksum, so each line also gets a right one.
        for body in [
            rest.to_owned(),
            format!("C 1 {rest}"),
            format!("D 1 {rest}"),
            format!("S 1 {rest}"),
            format!("T 1 {rest}"),
            format!("T 1 {rest} 1 1 1 1 1 1"),
            format!("U 1 {rest}"),
            format!("U 1 0 2 0 0 1 1 2 2 2 0 0 {rest}"),
            format!("V 1 0 2 0 0 1 1 2 2 2 0 0 0 0 {rest}"),
            format!("W 1 0 2 0 0 1 1 2 2 2 0 0 0 0 - 0 2 4 0 {rest}"),
        ] {
            let line = format!("{:08x} {body}\n", crc32fast::hash(body.as_bytes()));
            let Some(record) = Record::decode(line.as_bytes()) else {
                continue;
            };
            assert_eq!(
                Record::decode(record.encode().as_bytes()).as_ref(),
                Some(&record)
            );
            if let Record::Trials { start, tally, .. } = record {
                assert!(tally.queries_mean().is_finite() && tally.queries_sd().is_finite());
                let _ = (
                    tally.queries_percentile(90),
                    tally.evidence.scores.estimate(),
                );
                let _ = tally.evidence.failures.estimate();
                coverage.offer(Span {
                    start,
                    tally: *tally,
                    log_offset: None,
                });
            }
        }
    }
    assert!(coverage.done.trials <= 80 && coverage.done.failures <= 5);
    assert_eq!(coverage.is_complete(), coverage.first_gap(&[]).is_none());
});
