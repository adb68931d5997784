//! State that a dialect or the arms keep in the controller, found by its type.

use std::any::Any;
use std::hash::{Hash, Hasher};

use super::Controller;

/// Any type that is `Clone + Default + Hash` is one. `verify` takes two states with the same hash as the same, so the
/// hash must cover all that bears on what happens next, and should leave out counters and logs.
pub trait Part: Any {
    fn duplicate(&self) -> Box<dyn Part>;
    fn hash_into(&self, hasher: &mut dyn Hasher);
}

impl<T: Any + Clone + Hash> Part for T {
    fn duplicate(&self) -> Box<dyn Part> {
        Box::new(self.clone())
    }

    fn hash_into(&self, mut hasher: &mut dyn Hasher) {
        self.hash(&mut hasher);
    }
}

#[derive(Default)]
pub(crate) struct Parts(Vec<Box<dyn Part>>);

impl Clone for Parts {
    fn clone(&self) -> Self {
        Self(self.0.iter().map(|part| (**part).duplicate()).collect())
    }
}

impl Hash for Parts {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.iter().for_each(|part| (**part).hash_into(hasher));
    }
}

impl Controller {
    /// The part of type `T`, made on first use.
    pub fn part<T: Part + Default>(&mut self) -> &mut T {
        let parts = &mut self.state.parts.0;
        let index = parts.iter().position(|part| (&**part as &dyn Any).is::<T>()).unwrap_or_else(|| {
            parts.push(Box::<T>::default());
            parts.len() - 1
        });
        (&mut *parts[index] as &mut dyn Any).downcast_mut().expect("it was found by its type")
    }

    pub fn existing_part<T: Part>(&self) -> Option<&T> {
        self.state.parts.0.iter().find_map(|part| (&**part as &dyn Any).downcast_ref())
    }
}
