//! User pages without a display (manual 4). They keep their bindings, so that a rule of the cell can click.

use std::collections::BTreeMap;

use crate::controller::{Controller, Fault, Note};
use crate::dialect::val3::catalogue::{MOUSE_EVENTS, ModuleId};
use crate::dialect::val3::data::{Kind, is_lasting};
use crate::dialect::val3::disk::path;
use crate::dialect::val3::io::signals;
use crate::dialect::val3::library::paths;
use crate::dialect::val3::types::Type;
use crate::dialect::val3::values::{self, Str, text};
use crate::dialect::val3::{errors, library, task};
use crate::image::SiteId;
use crate::native::{Address, Native, Ref};

pub(in crate::dialect::val3) const NATIVES: &[Native] =
    crate::natives![show_page, bind_attribute, unbind_attribute, set_attribute, bind_event, bind_toggle, unbind_event];

const MOST_BOUND_ELEMENTS: f64 = 49.0;

/// A page and the id of an element on it.
type Element = (String, String);

#[derive(Clone, Hash)]
enum Attribute {
    Bound(Address, Type),
    Set(Type, Vec<u8>),
}

#[derive(Clone, Hash)]
struct Reaction {
    element: Element,
    event: i32,
    variable: Address,
    ty: Type,
    /// `None` turns the variable over.
    value: Option<Vec<u8>>,
}

#[derive(Clone, Default, Hash)]
struct Pages {
    attributes: BTreeMap<(Element, String), Attribute>,
    reactions: Vec<Reaction>,
    /// The last that `userPage` has found.
    shown: Option<String>,
}

pub fn bound_variables(controller: &Controller) -> impl Iterator<Item = Address> {
    controller.existing_part::<Pages>().into_iter().flat_map(|pages| {
        let bound =
            |attribute: &Attribute| if let Attribute::Bound(address, _) = attribute { Some(*address) } else { None };
        pages.attributes.values().filter_map(bound).chain(pages.reactions.iter().map(|reaction| reaction.variable))
    })
}

fn show_page(controller: &mut Controller, owner: ModuleId, name: Ref<Str>) -> f64 {
    let name = text(name);
    let folder = if path::parts(&name).count() == 1 { "./interface/" } else { "" };
    let file = paths::resolve(controller, owner, &format!("{folder}{name}.html"));
    let is_own = library::catalogue(controller).modules[owner.index()].pages.contains(&name);
    if !is_own && file.is_none_or(|file| controller.host.home.for_reading(&file).is_err()) {
        return -1.0;
    }
    controller.part::<Pages>().shown = Some(name);
    0.0
}

fn check_bindable(controller: &mut Controller, variable: Address, ty: Type) -> Result<(), Fault> {
    if !matches!(ty, Type::Num | Type::String | Type::Bool | Type::Dio | Type::Aio) {
        return Err(errors::BINDING.fault("only a num, a string, a bool, a dio or an aio can be bound to a page"));
    }
    is_lasting(controller, variable)
        .then_some(())
        .ok_or_else(|| errors::BINDING.fault("a local variable cannot be bound to a page"))
}

#[expect(clippy::too_many_arguments, reason = "they are the instruction's")]
fn bind_attribute(
    controller: &mut Controller,
    page: Ref<Str>,
    id: Ref<Str>,
    attribute: Ref<Str>,
    variable: Address,
    length: i64,
    kind: Kind,
    count: f64,
    direction: Ref<Str>,
) -> Result<(), Fault> {
    check_bindable(controller, variable, kind.ty)?;
    if !(1.0..=MOST_BOUND_ELEMENTS.min(length as f64)).contains(&count) {
        return Err(
            errors::BINDING.fault(format!("{count} elements cannot be bound; there are {length}, and the most is 49"))
        );
    }
    if !["r", "w", "rw", "r1", "r1w"].contains(&&*text(direction)) {
        return Err(errors::BINDING.fault(format!("\"{}\" is not r, w, rw, r1 or r1w", text(direction))));
    }
    controller
        .part::<Pages>()
        .attributes
        .insert(((text(page), text(id)), text(attribute)), Attribute::Bound(variable, kind.ty));
    Ok(())
}

fn unbind_attribute(controller: &mut Controller, page: Ref<Str>, id: Ref<Str>, attribute: Ref<Str>) -> bool {
    let removed = controller.part::<Pages>().attributes.remove(&((text(page), text(id)), text(attribute)));
    matches!(removed, Some(Attribute::Bound(..)))
}

fn bytes(value: Address, ty: Type) -> Vec<u8> {
    value.array(values::size_of_built_in(ty) as usize).to_vec()
}

fn set_attribute(
    controller: &mut Controller,
    page: Ref<Str>,
    id: Ref<Str>,
    attribute: Ref<Str>,
    value: Address,
    kind: Kind,
) {
    let key = ((text(page), text(id)), text(attribute));
    controller.part::<Pages>().attributes.insert(key, Attribute::Set(kind.ty, bytes(value, kind.ty)));
}

fn react(controller: &mut Controller, reaction: Reaction) -> Result<(), Fault> {
    check_bindable(controller, reaction.variable, reaction.ty)?;
    let reactions = &mut controller.part::<Pages>().reactions;
    reactions.retain(|old| {
        (&old.element, old.event, old.variable) != (&reaction.element, reaction.event, reaction.variable)
    });
    reactions.push(reaction);
    Ok(())
}

#[expect(clippy::too_many_arguments, reason = "they are the instruction's")]
fn bind_event(
    controller: &mut Controller,
    event: i32,
    page: Ref<Str>,
    id: Ref<Str>,
    variable: Address,
    Kind { ty, .. }: Kind,
    value: Address,
    value_kind: Kind,
) -> Result<(), Fault> {
    if value_kind.ty != ty && !matches!((ty, value_kind.ty), (Type::Dio, Type::Bool) | (Type::Aio, Type::Num)) {
        return Err(errors::BINDING.fault("the value does not have the variable's type"));
    }
    let value = Some(bytes(value, value_kind.ty));
    react(controller, Reaction { element: (text(page), text(id)), event, variable, ty, value })
}

fn bind_toggle(
    controller: &mut Controller,
    event: i32,
    page: Ref<Str>,
    id: Ref<Str>,
    variable: Address,
    kind: Kind,
) -> Result<(), Fault> {
    if !matches!(kind.ty, Type::Bool | Type::Dio) {
        return Err(errors::BINDING.fault("only a bool or a dio can be bound without a value"));
    }
    react(controller, Reaction { element: (text(page), text(id)), event, variable, ty: kind.ty, value: None })
}

fn unbind_event(
    controller: &mut Controller,
    event: i32,
    page: Ref<Str>,
    id: Ref<Str>,
    variable: Address,
    _: Kind,
) -> bool {
    let (element, reactions) = ((text(page), text(id)), &mut controller.part::<Pages>().reactions);
    let found = reactions.iter().position(|old| (&old.element, old.event, old.variable) == (&element, event, variable));
    found.map(|index| reactions.remove(index)).is_some()
}

impl Reaction {
    fn happen(&self, controller: &mut Controller) -> Result<(), Fault> {
        let link = || self.variable.get();
        match (self.ty, self.value.as_deref()) {
            (Type::Aio, Some(value)) => {
                signals::aio_set(controller, link(), bytemuck::pod_read_unaligned(value))?;
            }
            (Type::Dio, value) => {
                let signal = signals::signal_of(controller, link())?;
                signals::write_dio(
                    controller,
                    link(),
                    value.map_or(controller.signal_value(signal) == 0.0, |value| value == [1]),
                )?;
            }
            (_, Some(value)) => self.variable.array(value.len()).copy_from(value),
            (_, None) => self.variable.set(1 - self.variable.get::<u8>()),
        }
        Ok(())
    }
}

impl Attribute {
    fn is_true(&self) -> bool {
        match self {
            Self::Bound(address, ty) => *ty == Type::Bool && address.get::<u8>() != 0,
            Self::Set(ty, value) => *ty == Type::Bool && value == &[1],
        }
    }
}

/// Presses and releases the element `page.id`, or `id` on the page that is shown, unless the program has disabled it.
pub fn click(controller: &mut Controller, name: &str) {
    if let Err(why) = press(controller, name) {
        let text = format!("the cell's click on {name} has no effect: {why}");
        controller.add_note(Note { site: SiteId::NONE, text, assumed_inputs: Vec::new() });
    }
    controller.notify_change();
}

fn press(controller: &mut Controller, name: &str) -> Result<(), String> {
    let (catalogue, pages) = (library::catalogue(controller).clone(), controller.part::<Pages>().clone());
    let (page, id) = name.rsplit_once('.').map_or((pages.shown.as_deref(), name), |(page, id)| (Some(page), id));
    let is_same_page = |a: &str, b: &str| path::parts(a).next_back() == path::parts(b).next_back();
    let is_meant = |on: &str, element: &str| element == id && page.is_none_or(|page| is_same_page(page, on));
    let mut attributes = pages.attributes.iter();
    if attributes.any(|(((page, id), name), value)| is_meant(page, id) && name == "disabled" && value.is_true()) {
        return Ok(());
    }
    let mut is_bound = false;
    for event in 0..MOUSE_EVENTS.len() as i32 {
        for reaction in pages.reactions.iter().filter(|it| it.event == event && is_meant(&it.element.0, &it.element.1))
        {
            reaction.happen(controller).map_err(|fault| fault.message)?;
            is_bound = true;
        }
        let callbacks = catalogue.callbacks.iter().filter(|callback| callback.trigger.event == event);
        for callback in callbacks.filter(|callback| is_meant(&callback.trigger.page, &callback.trigger.id)) {
            if library::instance_of(controller, callback.owner).is_some() {
                task::start_callback(controller, callback).map_err(|fault| fault.message)?;
                is_bound = true;
            }
        }
    }
    if is_bound { Ok(()) } else { Err("the program has bound nothing to it".into()) }
}
