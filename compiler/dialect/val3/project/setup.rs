//! What the controller's own configuration says, where a backup of it surrounds the application.

use std::collections::BTreeMap;

use taktc_runtime::dialect::val3::disk::xml::{self, Malformed};
use taktc_runtime::dialect::val3::{SocketSetup, read_socket_setups};

use super::{Project, element_span, read_xml};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::dialect::val3::codes;
use crate::source::{self, Sources};

#[derive(Default)]
pub struct Setup {
    pub sockets: BTreeMap<String, SocketSetup>,
    pub arm: Option<String>,
    pub watchdog_s: Option<f64>,
}

impl Setup {
    /// Reads the files in `usr/configs`, or else those in the application's own folder.
    pub fn beside(application: &Project, sources: &mut Sources, diagnostics: &mut Diagnostics) -> Self {
        let mut setup = Self::default();
        let mut read = |name: &str, take: &mut dyn FnMut(&str) -> Result<(), Malformed>| {
            let in_configs = source::find_in_any_case(application.disk_root(), &format!("../configs/{name}"));
            let path = in_configs.or_else(|| source::find_in_any_case(&application.folder, name));
            let Some(file) = path.and_then(|path| read_xml(sources, &path.canonicalize().ok()?).ok()) else {
                return;
            };
            if let Err(fault) = take(&sources[file].text) {
                let span = element_span(file, &sources[file].text, fault.offset);
                let warning =
                    Diagnostic::new(codes::UNREADABLE_SETUP, span, format!("{name} is ignored: {}", fault.message));
                diagnostics.report(warning.help("mend it, or say the same in the cell file"));
            }
        };
        let setting = |text: &str, name| {
            Ok(xml::setting(xml::parse(&xml::mended(text), &[])?.root_element(), name).map(str::to_owned))
        };
        read("sio.cfx", &mut |text| read_socket_setups(text).map(|sockets| setup.sockets = sockets));
        read("arm.cfx", &mut |text| setting(text, "arm").map(|arm| setup.arm = arm));
        read("cell.cfx", &mut |text| {
            let period = setting(text, "val3WatchdogPeriod")?.and_then(|period| period.parse().ok());
            setup.watchdog_s = period.filter(|&seconds| seconds > 0.0);
            Ok(())
        });
        setup
    }
}
