//! What runs a program's code: machine code on coroutines here, or the compiler's interpreter.

use std::io;

use corosensei::stack::{DefaultStack, Stack};
use corosensei::{Coroutine, CoroutineResult, Yielder};

use crate::controller::{Controller, TaskId};
use crate::image::Image;
use crate::memory::{Context, Header};
use crate::native::Address;

/// How a task's turn ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    Suspended,
    /// The interpreter stopped between two instructions, for the debugger or the model checker.
    Paused,
    Returned,
    Failed,
}

pub trait Engine {
    /// Runs `task` until it suspends or ends. A task that has not run yet starts in the entry of its plan.
    /// If the task is being stopped, the `Suspend` at which it stands fails.
    fn resume(&mut self, controller: &mut Controller, task: TaskId) -> io::Result<Turn>;
}

/// The one function of a program that the runtime calls: it runs an entry and returns 1 if that failed.
pub type StartFunction = unsafe extern "C" fn(context: Context, entry: u32, argument: i64) -> u8;

/// The stack that recursion may take before it is the vendor's overflow error.
pub const RECURSION_BYTES: usize = 4 << 20;
/// Room below the limit for the natives that the deepest routine calls.
const NATIVE_BYTES: usize = 1 << 20;

/// Resumed with whether the task must end; returns whether it failed.
type TaskCoroutine = Coroutine<bool, (), bool>;

struct Running {
    coroutine: TaskCoroutine,
    stack_limit: u64,
}

/// Runs machine code, each task on a stack of its own.
pub struct MachineCode {
    start: StartFunction,
    frame_bytes: usize,
    tasks: Vec<Option<Running>>,
    spare_stacks: Vec<DefaultStack>,
}

impl MachineCode {
    /// # Safety
    /// `start` must be the code that taktc generated along with `image`, and must stay mapped while this lives.
    pub unsafe fn new(start: StartFunction, image: &Image) -> Self {
        Self { start, frame_bytes: image.frame_bytes as usize, tasks: Vec::new(), spare_stacks: Vec::new() }
    }

    fn begin(&mut self, controller: &Controller, task: TaskId) -> io::Result<Running> {
        // Only recursive routines test the limit. All frames fit above it once, and once more below it.
        let below_limit = self.frame_bytes + NATIVE_BYTES;
        let size = self.frame_bytes + RECURSION_BYTES + below_limit;
        let stack = self.spare_stacks.pop().map_or_else(|| DefaultStack::new(size), Ok)?;
        let stack_limit = (stack.base().get() - size + below_limit) as u64;
        let (start, context, plan) = (self.start, controller.memory.context(), &controller.task(task).plan);
        let (entry, argument) = (plan.entry.0, plan.argument);
        let coroutine = Coroutine::with_stack(stack, move |yielder: &Yielder<bool, ()>, stopping: bool| {
            context.at(Header::SUSPEND).set(suspend as *const () as u64);
            context.at(Header::YIELDER).set(Address::of(std::ptr::from_ref(yielder).cast_mut()));
            // SAFETY: `new` was promised that this code belongs to the image that laid out `context`.
            stopping || unsafe { start(context, entry, argument) } != 0
        });
        Ok(Running { coroutine, stack_limit })
    }
}

impl Drop for MachineCode {
    fn drop(&mut self) {
        for running in self.tasks.iter_mut().flatten() {
            // SAFETY: a suspended task holds only compiled frames and `suspend`, none of which owns anything.
            unsafe { running.coroutine.force_reset() }
        }
    }
}

extern "C" fn suspend(context: Context) -> u8 {
    let yielder: u64 = context.at(Header::YIELDER).get();
    // SAFETY: the header holds the yielder of the running task, which lives on that task's stack until it ends.
    let stopping = unsafe { &*std::ptr::with_exposed_provenance::<Yielder<bool, ()>>(yielder as usize) }.suspend(());
    context.at(Header::YIELDER).set(yielder);
    stopping.into()
}

impl Engine for MachineCode {
    fn resume(&mut self, controller: &mut Controller, task: TaskId) -> io::Result<Turn> {
        if self.tasks.len() <= task.index() {
            self.tasks.resize_with(task.index() + 1, || None);
        }
        let mut running = self.tasks[task.index()].take().map_or_else(|| self.begin(controller, task), Ok)?;
        let stopping = controller.task(task).is_killed();
        let result = Context::lend(controller, |context| {
            context.at(Header::STACK_LIMIT).set(running.stack_limit);
            running.coroutine.resume(stopping)
        });
        match result {
            CoroutineResult::Yield(()) => {
                self.tasks[task.index()] = Some(running);
                Ok(Turn::Suspended)
            }
            CoroutineResult::Return(failed) => {
                self.spare_stacks.push(running.coroutine.into_stack());
                Ok(if failed { Turn::Failed } else { Turn::Returned })
            }
        }
    }
}
