//! Gives taught points their values from the point file (9.1.1), and lists those that have none.

use std::collections::BTreeSet;

use super::Checker;
use crate::diagnostic::{Diagnostic, shared};
use crate::dialect::baps::checked::{Place, PointType, ProgramId, Type, VariableId};
use crate::dialect::baps::codes;
use crate::dialect::baps::parse::{POINT_FILE_HEADING, TaughtPoint};
use crate::dialect::baps::words::fold;
use crate::source::Span;

/// Of one array, so many missing elements are shown.
const MOST_ELEMENTS: usize = 200;
const MOST_NAMES: usize = 12;
/// The compiler holds an array up to its last taught element, several times over.
const MOST_TAUGHT: u64 = 1_000_000;

/// How the programs use a variable.
#[derive(Clone, Default)]
pub(super) struct Usage {
    /// The program whose point file may hold it.
    pub owner: ProgramId,
    pub is_undeclared: bool,
    pub names_kinematic: bool,
    pub is_assigned: bool,
    first_read: Option<Span>,
    /// The elements that are read by constant indexes.
    elements: BTreeSet<Vec<i32>>,
    reads_any_element: bool,
}

impl Usage {
    pub fn note_read(&mut self, place: &Place, span: Span) {
        if self.is_assigned {
            return;
        }
        self.first_read.get_or_insert(span);
        let indexes = place.indexes.iter().map(|index| index.constant().map(|number| number as i32)).collect();
        match indexes {
            Some(indexes) if !matches!(place.ty, Type::Array { .. }) => drop(self.elements.insert(indexes)),
            _ => self.reads_any_element = true,
        }
    }
}

struct Missing {
    first_read: Span,
    variable: VariableId,
    point: PointType,
    elements: Vec<Vec<i32>>,
}

fn bounds(mut ty: &Type) -> Vec<(i32, i32)> {
    let mut bounds = Vec::new();
    while let Type::Array { low, high, element } = ty {
        bounds.push((*low, *high));
        ty = element;
    }
    bounds
}

/// The position of an element among all of its array.
fn position(indexes: &[i32], bounds: &[(i32, i32)]) -> Option<u64> {
    (indexes.len() == bounds.len()).then_some(())?;
    indexes.iter().zip(bounds).try_fold(0u64, |position, (&index, &(low, high))| {
        let before = position.checked_mul(u64::from(high.abs_diff(low)) + 1)?;
        before.checked_add((low..=high).contains(&index).then(|| index.abs_diff(low))?.into())
    })
}

fn all_elements(bounds: &[(i32, i32)]) -> impl Iterator<Item = Vec<i32>> {
    std::iter::successors(Some(bounds.iter().map(|&(low, _)| low).collect::<Vec<_>>()), |indexes| {
        let turning = (0..bounds.len()).rfind(|&at| indexes[at] < bounds[at].1)?;
        let next = |at: usize| if at > turning { bounds[at].0 } else { indexes[at] + i32::from(at == turning) };
        Some((0..bounds.len()).map(next).collect())
    })
}

impl Checker<'_> {
    pub(super) fn teach_points(&mut self) {
        let file = self.unit().points.as_ref();
        let mut missing = Vec::new();
        for id in self.project.variables.keys() {
            let (variable, usage) = (&self.project.variables[id], &self.usage[id]);
            let &Type::Point(point) = variable.ty.innermost() else { continue };
            if usage.owner != self.program {
                continue;
            }
            let lines = file.and_then(|file| file.points.get(&fold(&variable.name))).map_or(&[][..], Vec::as_slice);
            let taught = self.teach(id, point, lines);
            let (usage, bounds) = (&self.usage[id], bounds(&self.project.variables[id].ty));
            let Some(first_read) = usage.first_read.filter(|_| !usage.is_assigned) else { continue };
            let is_missing = |indexes: &Vec<i32>| position(indexes, &bounds).is_some_and(|at| !taught.contains(&at));
            let elements: Vec<_> = match usage.reads_any_element {
                true => all_elements(&bounds).take(taught.len() + MOST_ELEMENTS).filter(is_missing).collect(),
                false => usage.elements.iter().filter(|indexes| is_missing(indexes)).cloned().collect(),
            };
            if !elements.is_empty() {
                missing.push(Missing { first_read, variable: id, point, elements });
            }
        }
        missing.sort_by_key(|entry| entry.first_read);
        if !missing.is_empty() && file.is_none_or(|file| file.is_whole) {
            self.report_untaught(&missing);
        }
    }

    /// Gives the positions of the elements that have a line.
    fn teach(&mut self, id: VariableId, point: PointType, lines: &[TaughtPoint]) -> BTreeSet<u64> {
        let (bounds, mut taught) = (bounds(&self.project.variables[id].ty), BTreeSet::new());
        for line in lines {
            match position(&line.indexes, &bounds) {
                None => {
                    let help = format!("the program declares it as {}", self.type_name(&self.project.variables[id].ty));
                    self.report(codes::POINT_FILE, line.span, "the point has no such element", help);
                }
                Some(MOST_TAUGHT..) => {
                    let message = format!("only the first {MOST_TAUGHT} elements of an array can be taught");
                    self.report(shared::LIMIT, line.span, message, "make the array smaller");
                }
                Some(at) if !taught.insert(at) => {
                    self.report(codes::POINT_FILE, line.span, "this point is given twice", "remove one line")
                }
                Some(at) => {
                    if self.fit_coordinates(point, line.coordinates.len(), line.span) {
                        self.project.variables[id].taught.push((at, line.coordinates.clone()));
                    }
                }
            }
        }
        taught
    }

    fn report_untaught(&mut self, missing: &[Missing]) {
        let unit = self.unit();
        let extension = if unit.path.extension().is_some_and(|found| found == "qll") { "pnt" } else { "PNT" };
        let path = unit
            .points
            .as_ref()
            .map_or(unit.path.with_extension(extension), |file| self.sources[file.file].path.clone());
        let mut help = format!("add these lines to {}, with the real coordinates:", path.display());
        if unit.points.as_ref().is_none_or(|file| !file.has_heading) {
            help += &format!("\n{POINT_FILE_HEADING}");
        }
        let name = |entry: &Missing| self.project.variables[entry.variable].name.as_str();
        for entry in missing {
            let zeros = vec!["0"; self.coordinate_count(entry.point)].join(", ");
            for indexes in &entry.elements {
                let indexes: String = indexes.iter().map(|index| format!("[{index}]")).collect();
                help += &format!("\n{}{indexes} = ({zeros})", name(entry));
            }
        }
        let mut names: Vec<String> =
            missing.iter().take(MOST_NAMES).map(|entry| format!("`{}`", name(entry))).collect();
        if missing.len() > MOST_NAMES {
            names.push(format!("and {} more", missing.len() - MOST_NAMES));
        }
        let message = match &names[..] {
            [name] => format!("the point {name} has no value"),
            _ => format!("the points {} have no values", names.join(", ")),
        };
        let first = &missing[0];
        let mut error = Diagnostic::new(codes::UNTAUGHT, first.first_read, message).help(help);
        if missing.len() == 1 && self.usage[first.variable].is_undeclared {
            error.label = self.suggestion(name(first));
        }
        self.diagnostics.report(error);
    }
}
