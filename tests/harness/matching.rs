//! Compares output with the lines of a transcript.

const ANYTHING: &str = "...";

pub fn lines_match(wanted: &[String], got: &[&str]) -> bool {
    match wanted.split_first() {
        None => got.is_empty(),
        Some((first, rest)) if first == ANYTHING => (0..=got.len()).any(|skipped| lines_match(rest, &got[skipped..])),
        Some((first, rest)) => {
            got.first().is_some_and(|line| line_matches(first, line)) && lines_match(rest, &got[1..])
        }
    }
}

fn number_at_start(text: &str) -> Option<(f64, &str)> {
    let length = text.find(|c: char| !c.is_ascii_digit() && !matches!(c, '.' | '-')).unwrap_or(text.len());
    (1..=length)
        .rev()
        .find_map(|end| Some((text[..end].parse().ok().filter(|_| !text[..end].ends_with('.'))?, &text[end..])))
}

fn line_matches(wanted: &str, got: &str) -> bool {
    if let Some(rest) = wanted.strip_prefix(ANYTHING) {
        return (0..=got.len()).any(|skipped| got.get(skipped..).is_some_and(|got| line_matches(rest, got)));
    }
    if let Some((centre, rest)) = number_at_start(wanted)
        && let Some((tolerance, rest)) = rest.strip_prefix('±').and_then(number_at_start)
    {
        return number_at_start(got)
            .is_some_and(|(number, got)| (number - centre).abs() <= tolerance && line_matches(rest, got));
    }
    let (mut wanted, mut got) = (wanted.chars(), got.chars());
    match (wanted.next(), got.next()) {
        (Some(a), Some(b)) => a == b && line_matches(wanted.as_str(), got.as_str()),
        (a, b) => a == b,
    }
}

fn patterns_match_what_they_say() {
    assert!(line_matches("x=-2±0.1, ... s", "x=-2.05, so far 3 s"));
    assert!(!line_matches("x=-2±0.1", "x=-2.2") && !line_matches("a", "ab") && !line_matches("a...c", "abd"));
    assert!(lines_match(&["...".into(), "b".into()], &["a", "b"]) && !lines_match(&["a".into()], &["a", "b"]));
}

pub fn trials() -> Vec<libtest_mimic::Trial> {
    crate::trials![patterns_match_what_they_say]
}
