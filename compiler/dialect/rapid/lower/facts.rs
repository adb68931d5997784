//! What follows from who calls whom.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashSet;

use crate::dialect::rapid::model::{LocalId, Model, RoutineId};

pub struct Facts {
    /// Every circle of calls passes through one of these.
    pub may_recurse: EntitySet<RoutineId>,
    /// The routines during which an array of their caller may change.
    pub writes_arrays: EntitySet<RoutineId>,
    /// The parameters whose argument's name is needed.
    pub named: FxHashSet<(RoutineId, LocalId)>,
    pub has_traps: bool,
    /// Whether a trap routine or another task can run in the middle of a routine.
    pub is_concurrent: bool,
    pub watches_persistents: bool,
}

fn callees(model: &Model, routine: RoutineId) -> &[RoutineId] {
    model.routines[routine].body.as_ref().map_or(&[], |body| &body.callees)
}

impl Facts {
    pub fn new(model: &Model) -> Self {
        let has_traps = model.tasks.iter().any(|task| !task.traps.is_empty());
        Self {
            may_recurse: may_recurse(model),
            writes_arrays: writes_arrays(model),
            named: named(model),
            has_traps,
            is_concurrent: has_traps || model.tasks.len() > 1,
            watches_persistents: model.tasks.iter().any(|task| task.watches_persistents),
        }
    }
}

/// The routines that a depth-first walk meets while it is still inside them.
fn may_recurse(model: &Model) -> EntitySet<RoutineId> {
    let (mut seen, mut open, mut found) = (EntitySet::new(), EntitySet::new(), EntitySet::new());
    for start in model.routines.keys() {
        let mut path = Vec::from_iter(seen.insert(start).then(|| (start, callees(model, start).iter())));
        while let Some((routine, left)) = path.last_mut() {
            open.insert(*routine);
            match left.next() {
                Some(&callee) if open.contains(callee) => drop(found.insert(callee)),
                Some(&callee) if seen.insert(callee) => path.push((callee, callees(model, callee).iter())),
                Some(_) => {}
                None => {
                    open.remove(*routine);
                    path.pop();
                }
            }
        }
    }
    found
}

fn writes_arrays(model: &Model) -> EntitySet<RoutineId> {
    let mut callers: SecondaryMap<RoutineId, Vec<RoutineId>> = SecondaryMap::new();
    for caller in model.routines.keys() {
        callees(model, caller).iter().for_each(|&callee| callers[callee].push(caller));
    }
    let writes = |&id: &RoutineId| model.routines[id].body.as_ref().is_some_and(|body| body.writes_outer_array);
    let (mut left, mut found): (Vec<_>, _) = (model.routines.keys().filter(writes).collect(), EntitySet::new());
    while let Some(routine) = left.pop() {
        if found.insert(routine) {
            left.extend(&callers[routine]);
        }
    }
    found
}

fn named(model: &Model) -> FxHashSet<(RoutineId, LocalId)> {
    let bodies = || model.routines.iter().filter_map(|(id, routine)| Some((id, routine.body.as_ref()?)));
    let asked = bodies()
        .flat_map(|(id, body)| body.locals.iter().filter(|local| local.1.is_named).map(move |local| (id, local.0)));
    let mut named: FxHashSet<_> = asked.collect();
    let mut count = 0;
    while named.len() > std::mem::replace(&mut count, named.len()) {
        for (id, body) in bodies() {
            for &(own, callee, parameter) in &body.passed_on {
                if named.contains(&(callee, parameter)) {
                    named.insert((id, own));
                }
            }
        }
    }
    named
}
