//! What a run uses of the real machine: the terminal, files, sockets and the wall clock.

mod home;
mod pace;
mod pendant;
mod sockets;

use std::any::Any;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub use self::home::Home;
pub use self::pace::Pace;
pub use self::pendant::Pendant;
pub use self::sockets::{Protocol, SocketId, Sockets};
use crate::image::Image;
use crate::options::RunOptions;
use crate::outcome::Ending;
use crate::time::Time;

pub struct Host {
    pub pendant: Pendant,
    pub home: Home,
    pub sockets: Sockets,
    pub pace: Pace,
    interrupted: Arc<AtomicBool>,
    parts: Vec<Box<dyn Any>>,
}

impl Host {
    pub(crate) fn new(image: &Image, options: &RunOptions, pendant: Pendant) -> Result<Self, String> {
        let home = match &options.home {
            Some(folder) => Home::in_place(folder).map_err(|error| format!("--home {}: {error}", folder.display()))?,
            None => Home::with_scratch_copy(&image.home),
        };
        let (sockets, pace) = (Sockets::new(options.allow_network), Pace::new(options.realtime));
        Ok(Self { pendant, home, sockets, pace, interrupted: Arc::default(), parts: Vec::new() })
    }

    /// What a dialect keeps that cannot be copied, such as its open files. It is made on first use.
    pub fn part<T: Any + Default>(&mut self) -> &mut T {
        let index = self.parts.iter().position(|part| part.is::<T>()).unwrap_or_else(|| {
            self.parts.push(Box::<T>::default());
            self.parts.len() - 1
        });
        self.parts[index].downcast_mut().expect("it was found by its type")
    }

    /// Makes Ctrl-C, or a request to terminate, end the run in good order. A second one ends the process.
    pub fn catch_interrupt(&mut self) {
        use signal_hook::{consts, flag};
        for signal in [consts::SIGINT, consts::SIGTERM] {
            // Where handlers cannot be set, the signal keeps its usual effect.
            crate::platform::end_process_when_repeated(signal);
            let _ = flag::register_conditional_default(signal, self.pendant.reading());
            let _ = flag::register(signal, self.interrupted.clone());
        }
    }

    /// Whether the program has had input whose end cannot be foreseen: from a file, a socket or the operator.
    pub(crate) fn has_read_input(&self) -> bool {
        self.home.was_read.get() || self.pendant.has_answered || self.sockets.was_used()
    }

    /// Whether Ctrl-C was pressed since this was last asked.
    pub fn take_interrupt(&self) -> bool {
        self.interrupted.swap(false, Ordering::Relaxed)
    }

    /// Why the world outside wants the run to end, if it does.
    pub(crate) fn ending(&self) -> Option<Ending> {
        self.interrupted.load(Ordering::Relaxed).then_some(Ending::Interrupted).or_else(|| self.pendant.ending())
    }

    pub(crate) fn keep_pace(&mut self, now: Time) {
        let lead = self.pace.lead(now);
        self.pendant.show_pending(lead.is_some());
        if let Some(lead) = lead {
            std::thread::sleep(lead);
        }
    }
}

/// Writes to standard error. Unlike `eprint!`, it does not panic when nobody reads that.
pub fn print_error(text: &str) {
    let _ = std::io::stderr().write_all(text.as_bytes());
}
