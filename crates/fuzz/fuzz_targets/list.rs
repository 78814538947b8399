#![no_main]

use ksearch::internal::fuzz::{Name, command};
use ksearch::internal::solve::Points;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(points) = Points::list(text, "list") else {
        return;
    };
    assert!(!points.identity().contains(char::is_whitespace));
    // The text serves as a probe's command too, which is built and never run.
    let script = |name| command(text, name).get_args().last().map(ToOwned::to_owned);
    let plain = script(Name::Item("item"));
    for y in 1..=points.n() {
        assert_eq!(points.place(points.number(y)), Some(y));
        assert_eq!(script(points.name(y)), plain);
    }
});
