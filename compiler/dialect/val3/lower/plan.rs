//! What must be known of the whole application before any program is lowered.

use cranelift_entity::{EntitySet, SecondaryMap};
use taktc_runtime::dialect::val3::catalogue::{Form, ModuleId};
use taktc_runtime::dialect::val3::disk::{Data, Value};
use taktc_runtime::dialect::val3::types::{Shape, Type};

use crate::dialect::val3::project::{Passing, ProjectId, Workspace};
use crate::dialect::val3::tree::{Checked, ProgramId, Receiver, Referral, Role, VariableId};

pub(super) struct Plan {
    /// By [`ModuleId`].
    pub projects: Vec<ProjectId>,
    pub modules: SecondaryMap<ProjectId, Option<ModuleId>>,
    /// Those that can run.
    pub programs: Vec<ProgramId>,
    pub may_recurse: EntitySet<ProgramId>,
    /// A parameter is `Listed` if it gets a header, and `Inline` if it gets an address and lengths.
    pub forms: SecondaryMap<VariableId, Form>,
    pub tasks: TaskFeatures,
}

/// Each costs time or code, and is compiled in only if the application has it.
#[derive(Clone, Copy, Default)]
pub(super) struct TaskFeatures {
    pub has_several: bool,
    pub has_synchronous: bool,
    pub resumes: bool,
    pub skips_lines: bool,
}

impl Plan {
    pub fn new(workspace: &Workspace, checked: &Checked, entries: &[ProgramId]) -> Self {
        let application = checked.programs[entries[0]].project;
        let projects = workspace.closure(&[application], |id| {
            let project = &workspace.projects[id];
            let sound = project.candidates().filter(|&candidate| workspace.first_error(candidate).is_none());
            project.aliases.iter().filter_map(|alias| alias.library).chain(sound)
        });
        let mut modules = SecondaryMap::new();
        projects.iter().enumerate().for_each(|(index, &project)| modules[project] = Some(ModuleId::from_index(index)));

        let (mut programs, mut seen, mut next) = (Vec::new(), EntitySet::new(), entries.to_vec());
        let callbacks = || projects.iter().flat_map(|&project| &checked.modules[project].callbacks);
        next.splice(..0, callbacks().map(|&(_, program)| program));
        while let Some(id) = next.pop() {
            if modules[checked.programs[id].project].is_some() && seen.insert(id) {
                programs.push(id);
                next.extend(checked.programs[id].facts.calls.iter().rev());
            }
        }
        let facts = || programs.iter().map(|&id| &checked.programs[id].facts);
        let tasks = TaskFeatures {
            has_several: facts().any(|facts| facts.creates_tasks) || callbacks().next().is_some(),
            has_synchronous: facts().any(|facts| facts.creates_synchronous_tasks),
            resumes: facts().any(|facts| facts.uses("taskResume")),
            skips_lines: facts().any(|facts| facts.skips_lines),
        };
        let referrals: Vec<&Referral> = facts().flat_map(|facts| &facts.references).collect();
        let forms = forms(workspace, checked, &projects, &referrals);
        Self { may_recurse: may_recurse(checked, &programs), projects, modules, programs, forms, tasks }
    }
}

/// What is left when the programs that call nothing are taken away again and again.
fn may_recurse(checked: &Checked, programs: &[ProgramId]) -> EntitySet<ProgramId> {
    let mut left = EntitySet::new();
    left.extend(programs.iter().copied());
    let mut callers: SecondaryMap<ProgramId, Vec<ProgramId>> = SecondaryMap::new();
    let mut open_calls: SecondaryMap<ProgramId, usize> = SecondaryMap::new();
    for &id in programs {
        for &callee in checked.programs[id].facts.calls.iter().filter(|&&callee| left.contains(callee)) {
            callers[callee].push(id);
            open_calls[id] += 1;
        }
    }
    let mut leaves: Vec<ProgramId> = programs.iter().copied().filter(|&id| open_calls[id] == 0).collect();
    while let Some(leaf) = leaves.pop() {
        left.remove(leaf);
        for &caller in &callers[leaf] {
            open_calls[caller] -= 1;
            leaves.extend((open_calls[caller] == 0).then_some(caller));
        }
    }
    left
}

/// Keeps a container in place unless its size can differ from its declaration's.
fn forms(
    workspace: &Workspace,
    checked: &Checked,
    projects: &[ProjectId],
    referrals: &[&Referral],
) -> SecondaryMap<VariableId, Form> {
    let (mut resized, mut referenced, mut listed) = (EntitySet::new(), EntitySet::new(), EntitySet::new());
    for (id, variable) in &checked.variables {
        if variable.shape == Shape::Collection {
            listed.insert(id);
        }
        if let (Some(ty), Some(saved)) = (variable.ty, &variable.saved) {
            list_fields_of_other_sizes(checked, ty, saved, &mut listed);
        }
    }
    // What `libLoad` reads may have any size.
    let aliases =
        projects.iter().flat_map(|&project| &workspace.projects[project].aliases).filter(|alias| alias.switchable);
    for library in aliases.flat_map(|alias| alias.library.iter().chain(&alias.candidates)) {
        let module = &checked.modules[*library];
        listed.extend(module.globals.iter().copied());
        module.types.iter().for_each(|&(_, ty)| list_all_fields(checked, ty, &mut listed, &mut Vec::new()));
    }

    // Resizing spreads from a parameter back to its arguments, and being listed from an argument on to its parameter.
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for &&Referral { ref path, as_container, to } in referrals {
            let Some((&last, outer)) = path.split_last() else { continue };
            let parameter = if let Receiver::Parameter(parameter) = to { Some(parameter) } else { None };
            if as_container && parameter.is_none_or(|parameter| resized.contains(parameter)) {
                has_changed |= resized.insert(last);
                if matches!(
                    checked.variables[last].role,
                    Role::Global(_) | Role::Field | Role::Parameter(Passing::Container)
                ) {
                    listed.insert(last);
                }
            }
            if let Some(parameter) = parameter.filter(|_| as_container && listed.contains(last)) {
                has_changed |= listed.insert(parameter);
            }
            let holds_element = !as_container || parameter.is_some_and(|parameter| referenced.contains(parameter));
            for &variable in outer.iter().chain(holds_element.then_some(&last)).filter(|_| to != Receiver::Resizing) {
                has_changed |= referenced.insert(variable);
            }
        }
    }
    let mut forms = SecondaryMap::new();
    for id in listed.keys().filter(|&id| listed.contains(id)) {
        let variable = &checked.variables[id];
        let could_move = matches!(variable.role, Role::Global(_)) && variable.shape.rank() == 1 && resized.contains(id);
        forms[id] = if could_move && referenced.contains(id) { Form::Reserved } else { Form::Listed };
    }
    forms
}

fn list_fields_of_other_sizes(checked: &Checked, ty: Type, saved: &Data, listed: &mut EntitySet<VariableId>) {
    for (_, value) in &saved.values {
        let Value::Record(saved_fields) = value else { return };
        for &id in checked.fields(ty) {
            let field = &checked.variables[id];
            let (Some(saved), Some(ty)) = (saved_fields.iter().find(|saved| saved.name == field.name), field.ty) else {
                continue;
            };
            if saved.shape != field.shape {
                listed.insert(id);
            }
            list_fields_of_other_sizes(checked, ty, saved, listed);
        }
    }
}

fn list_all_fields(checked: &Checked, ty: Type, listed: &mut EntitySet<VariableId>, done: &mut Vec<Type>) {
    if done.contains(&ty) {
        return;
    }
    done.push(ty);
    for &field in checked.fields(ty) {
        listed.insert(field);
        checked.variables[field].ty.into_iter().for_each(|ty| list_all_fields(checked, ty, listed, done));
    }
}
