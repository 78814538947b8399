#![no_main]

use ksearch::internal::fuzz::Template;
use ksearch::internal::solve::Points;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(points) = Points::list(text, "list") else {
        return;
    };
    assert!(!points.identity().to_string().contains(char::is_whitespace));
    // The text serves as a probe's command too, which is built and never run.
    let Ok(template) = Template::new("--probe", text, &points) else {
        return;
    };
    let script = |y| template.command(y).get_args().last().map(ToOwned::to_owned);
    for (y, item) in (1..).zip(points.items()) {
        assert_eq!(points.place(points.number(y)), Some(y));
        let is_code =
            item.contains(|it: char| it.is_whitespace() || "'\"`$\\;&|<>(){}*?#".contains(it));
        assert!(!is_code || script(y) == script(points.n()));
    }
});
