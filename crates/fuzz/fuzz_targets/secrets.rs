#![no_main]

use ksearch::internal::fuzz::read_secrets as read;

fn parse(text: &str) -> Option<Vec<Vec<u64>>> {
    let mut secrets = Vec::new();
    let outcome = read(text, |values| {
        secrets.push(values.to_vec());
        Ok(())
    });
    outcome.ok().map(|()| secrets)
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Some(secrets) = parse(text) else {
        return;
    };
    assert!(
        secrets
            .iter()
            .flatten()
            .all(|it| (1..=1 << 62).contains(it))
    );
    // Written plainly, the secrets that it found must read the same.
    let line = |values: &[u64]| values.iter().map(|it| format!("{it} ")).collect::<String>() + "\n";
    let plain: String = secrets.iter().map(|it| line(it)).collect();
    assert_eq!(parse(&plain), Some(secrets));
});
