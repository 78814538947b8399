#![no_main]

use ksearch::internal::fuzz::{Expr, Number};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(parsed) = Expr::parse(text, &["n", "k", "floor"]) else {
        return;
    };
    let value_of = |name: &str| Some(Number::Whole(if name == "n" { 1 << 62 } else { 3 }));
    let value = parsed.evaluate(&value_of);
    assert!(value.is_none_or(|number| number.rounded(f64::round).real().is_finite()));
    // summary.csv stores this form of the text, so it must mean the same.
    assert_eq!(
        Expr::parse(parsed.text(), &["n", "k", "floor"]).map(|again| again.evaluate(&value_of)),
        Ok(value)
    );
});
