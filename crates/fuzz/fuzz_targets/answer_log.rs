#![no_main]

use ksearch::internal::fuzz::Stored;
use ksearch::internal::solve::Points;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let points = Points::range(-2, 2).unwrap();
    let _ = Stored::parse(text, "log", &points, "", "");
    // A fuzzer is slow to guess a header.
    let with_header = format!("# ksearch answers 2: range=-2..2\n{text}");
    let Ok(mut stored) = Stored::parse(&with_header, "log", &points, "", "") else {
        return;
    };
    let list = Points::list("a\nb\nc", "list").unwrap();
    let _ = Stored::parse(
        &format!("# ksearch answers 2: list=2:0\n{text}"),
        "log",
        &list,
        "",
        "",
    );
    let mut left = stored.queries();
    for y in 1..=points.n() {
        for queries in [1, 7, 1000] {
            let (taken, at_most) = stored.take(y, queries);
            assert!(at_most <= taken && taken <= queries);
            left -= u128::from(taken);
        }
    }
    assert_eq!(stored.queries(), left);
});
