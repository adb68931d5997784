//! What the operator sees and does (manual 4 and 12, and the pendant of system versions 5 to 7).

pub(super) mod pages;
pub(super) mod pendant;
pub(super) mod system;
