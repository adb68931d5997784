//! The models that ship with the engine: every file in robots/. Only those that are asked for are parsed.

use super::Robot;

/// Names and texts, in the order of the names.
const MODELS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/models.rs"));

fn parse((name, text): &(&str, &str)) -> Robot {
    Robot::from_toml(name, text).expect("a test parses every shipped model")
}

pub fn names() -> impl Iterator<Item = &'static str> {
    MODELS.iter().map(|&(name, _)| name)
}

pub fn all() -> impl Iterator<Item = Robot> {
    MODELS.iter().map(parse)
}

/// The model of this name, whatever the letter case and punctuation: `irb1200-5-0.9` or `IRB 1200-5/0.9`.
pub fn find(name: &str) -> Option<Robot> {
    entry(name).map(parse)
}

/// The text of that model's file.
pub fn file(name: &str) -> Option<&'static str> {
    entry(name).map(|&(_, text)| text)
}

fn entry(name: &str) -> Option<&'static (&'static str, &'static str)> {
    let letters = |name: &str| name.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
    let exact = MODELS.iter().find(|model| model.0 == name);
    exact.or_else(|| MODELS.iter().find(|model| letters(model.0) == letters(name)))
}

/// The model nearest to an ABB type as a backup writes it: `ROB1_6700_2.80_205`, `IRB 4600-60/2.05`, `ROB1_120_0.58_3`.
///
/// That is the one of the same family with the nearest reach and payload; or, for a family that is not shipped, the
/// smallest ABB arm with the reach that the name gives.
pub fn nearest_to_abb_type(name: &str) -> Option<Robot> {
    let name = name.to_lowercase();
    let rest = name.strip_prefix("rob").and_then(|rest| rest.split_once('_')).map_or(&*name, |(_, rest)| rest);
    let mut numbers = rest.split(|letter: char| !letter.is_ascii_digit() && letter != '.').filter(|s| !s.is_empty());
    let family = format!("irb{}", numbers.next()?);
    let figures: Vec<(&str, f64)> = numbers.filter_map(|text| Some((text, text.parse().ok()?))).collect();
    let is_reach = |&&(text, value): &&(&str, f64)| text.contains('.') && value < 5.0;
    let reach_mm = figures.iter().find(is_reach).map(|&(_, metres)| metres * 1000.0);
    let payload_kg = figures.iter().find(|figure| !is_reach(figure)).map(|&(_, kg)| kg);

    let distance = |robot: &Robot| {
        let reach = reach_mm.map_or(0.0, |mm| (robot.reach_mm() - mm).abs());
        reach + payload_kg.map_or(0.0, |kg| (robot.rated_payload_kg - kg).abs() / 10.0)
    };
    let relatives = MODELS.iter().filter(|model| model.0.split('-').next() == Some(&family)).map(parse);
    let nearest = relatives.min_by(|a, b| distance(a).total_cmp(&distance(b)));
    let long_enough = |robot: &Robot| reach_mm.is_none_or(|mm| robot.reach_mm() >= 0.97 * mm);
    match nearest {
        Some(robot) if long_enough(&robot) => Some(robot),
        _ if reach_mm.is_none() => None,
        _ => by_size("abb").into_iter().find(long_enough).or_else(|| by_size("abb").pop()),
    }
}

/// A vendor's models, from the shortest reach to the longest.
pub fn by_size(vendor: &str) -> Vec<Robot> {
    let line = format!("vendor = \"{vendor}\"");
    let mut robots: Vec<Robot> = MODELS.iter().filter(|model| model.1.contains(&line)).map(parse).collect();
    robots.sort_by(|a, b| a.reach_mm().total_cmp(&b.reach_mm()));
    robots
}
