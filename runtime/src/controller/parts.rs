//! State that a dialect or the arms keep in the controller, found by its type.

use std::any::{Any, TypeId};
use std::cell::OnceCell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use super::Controller;
use crate::exploration::Bytes;

/// Any type that is `Clone + Default + Hash` is one. `verify` takes two states with the same hash as the same, so the
/// hash must cover all that bears on what happens next, and should leave out counters and logs.
pub trait Part: Any + Clone + Hash {}

impl<T: Any + Clone + Hash> Part for T {}

/// `verify` copies and hashes the state at every step, and few steps change a part. So copies share it until one does.
struct Shared<T> {
    part: T,
    hashed: OnceCell<Vec<u8>>,
}

trait AnyShared: Any {
    fn hashed(&self) -> &[u8];
}

impl<T: Part> AnyShared for Shared<T> {
    fn hashed(&self) -> &[u8] {
        self.hashed.get_or_init(|| {
            let mut bytes = Vec::new();
            self.part.hash(&mut Bytes(&mut bytes));
            bytes
        })
    }
}

fn share<T: Part>(part: T) -> Rc<dyn AnyShared> {
    Rc::new(Shared { part, hashed: OnceCell::new() })
}

fn view<T: Part>(shared: &dyn AnyShared) -> &T {
    &(shared as &dyn Any).downcast_ref::<Shared<T>>().expect("it was found by its type").part
}

#[derive(Clone, Default)]
pub(crate) struct Parts(Vec<(TypeId, Rc<dyn AnyShared>)>);

impl Hash for Parts {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.iter().for_each(|(_, shared)| hasher.write(shared.hashed()));
    }
}

impl Controller {
    /// The part of type `T`, made on first use.
    pub fn part<T: Part + Default>(&mut self) -> &mut T {
        let parts = &mut self.state.parts.0;
        let index = parts.iter().position(|(id, _)| *id == TypeId::of::<T>()).unwrap_or_else(|| {
            parts.push((TypeId::of::<T>(), share(T::default())));
            parts.len() - 1
        });
        let shared = &mut parts[index].1;
        if Rc::strong_count(shared) > 1 {
            *shared = share(view::<T>(&**shared).clone());
        }
        let own: &mut dyn Any = Rc::get_mut(shared).expect("it is no longer shared");
        let own = own.downcast_mut::<Shared<T>>().expect("it was found by its type");
        own.hashed.take();
        &mut own.part
    }

    pub fn existing_part<T: Part>(&self) -> Option<&T> {
        self.state.parts.0.iter().find(|(id, _)| *id == TypeId::of::<T>()).map(|(_, shared)| view(&**shared))
    }
}
