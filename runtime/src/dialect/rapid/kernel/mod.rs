//! The natives of the language itself. Section numbers are those of ABB's RAPID kernel manual.

pub mod errors;
pub mod interrupts;
pub mod modules;
pub mod operators;
pub mod process;
pub mod triggers;
pub mod waits;

use crate::controller::{Controller, Part, TaskId};

/// One `T` for each task.
#[derive(Clone, Default, Hash)]
struct PerTask<T>(Vec<T>);

/// What the kernel keeps of one task, made on first use.
fn of_task<T: Default>(controller: &mut Controller, task: TaskId) -> &mut T
where
    PerTask<T>: Part,
{
    let count = controller.image.tasks.len();
    let all = &mut controller.part::<PerTask<T>>().0;
    all.resize_with(count, T::default);
    &mut all[task.index()]
}

/// That of the running task.
fn own<T: Default>(controller: &mut Controller) -> &mut T
where
    PerTask<T>: Part,
{
    of_task(controller, controller.current_task())
}

/// A string of the program in a message, where the controller and its encoding are not at hand.
fn quoted(name: crate::native::Ref<super::types::Str>) -> String {
    let name = name.get();
    match std::str::from_utf8(name.as_bytes()) {
        Ok(text) => format!("`{text}`"),
        Err(_) => format!("`{}`", crate::native::TextEncoding::Latin1.decode(name.as_bytes())),
    }
}
