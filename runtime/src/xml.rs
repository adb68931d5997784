//! What is checked before users' XML is read.

use crate::data::MAX_NESTING;

/// The XML reader recurses for each level, so it must not be given such a text.
pub fn nests_too_deep(xml: &str) -> bool {
    let mut depth = 0_usize;
    xml.split('<').skip(1).any(|tag| {
        let is_empty = tag.split('>').next().is_some_and(|tag| tag.ends_with('/'));
        match tag.as_bytes().first() {
            Some(b'/') => depth = depth.saturating_sub(1),
            Some(b'?' | b'!') => {}
            _ => depth += usize::from(!is_empty),
        }
        depth > MAX_NESTING
    })
}
