//! Compiler statements, kinematics, and the coordinates of their points (chapter 21).

use taktc_motion::MAX_AXES;

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::dialect::baps::ast::{Directive, DirectiveCount, Interpolation, Name};
use crate::dialect::baps::checked::{Kinematic, KinematicId, PointType, Space};
use crate::dialect::baps::codes;
use crate::dialect::baps::words::fold;
use crate::source::Span;

const MOST_KINEMATICS: usize = 16;
/// Of a kinematic of which a program says nothing: those of a SCARA.
const USUAL_AXES: usize = 4;

/// What the compiler statements above a line have set.
#[derive(Clone, Copy, Default)]
pub(super) struct Mode {
    pub kinematic: KinematicId,
    pub interpolations: [Interpolation; MOST_KINEMATICS],
    pub ignores_interface_errors: bool,
}

/// What is known of the number of a kinematic's coordinates.
#[derive(Default)]
pub(super) struct Axes {
    /// By [`Space`]: the first names that a program gave.
    named: [Option<Vec<Name>>; 2],
    /// From the first point that was written out.
    inferred: Option<(usize, Span)>,
    /// By [`Space`]: the highest coordinate that was used by its default name, counted from 1.
    highest: [Option<(usize, Span)>; 2],
}

impl Axes {
    fn count(&self, space: Space) -> Option<(usize, Span)> {
        let names = self.named[space as usize].as_ref().or(self.named.iter().flatten().next());
        names.map(|names| (names.len(), names[0].span.to(names[names.len() - 1].span))).or(self.inferred)
    }
}

/// A point that was declared without a kinematic, and is used for another than the preselected one.
pub(super) struct Pairing {
    pub given: PointType,
    pub wanted: PointType,
    pub span: Span,
}

/// Where a program names no coordinates, the manual's names for them hold: `K_3`, `C3`, `Z_K`, `Z_C` or `Z`, and `A_3`.
fn default_index(name: &str, space: Space) -> Option<usize> {
    let prefixes: &[char] = if space == Space::World { &['K', 'C'] } else { &['A'] };
    let number = name.strip_prefix(prefixes).and_then(|rest| rest.trim_start_matches('_').parse::<usize>().ok());
    let letter = name.strip_suffix("_K").or(name.strip_suffix("_C")).unwrap_or(name);
    let by_letter = || ["X", "Y", "Z", "U", "V", "W"].iter().position(|&known| known == letter);
    match number {
        Some(number) => number.checked_sub(1).filter(|&index| index < MAX_AXES),
        None => by_letter().or((letter == "A").then_some(3)).filter(|_| space == Space::World),
    }
}

impl Checker<'_> {
    pub(super) fn read_directives(&mut self, directives: &[Directive]) {
        let list =
            directives.iter().find_map(|found| if let Directive::Kinematics(list) = found { Some(list) } else { None });
        if self.axes.is_empty() {
            self.kinematic_numbered(list.and_then(|list| list.iter().map(|entry| entry.0).min()).unwrap_or(1));
        }
        self.mode = Mode::default();
        self.scope_mut().modes.push(Mode::default());
        for directive in directives {
            match directive {
                Directive::Control { is_rho4 } => self.current().is_rho4 = *is_rho4,
                Directive::Permanent => self.scope_mut().is_permanent = true,
                Directive::StopOnInterfaceError(stops) => self.mode.ignores_interface_errors = !stops,
                Directive::Kinematics(list) => self.list_kinematics(list),
                Directive::Preselect(name) => self.mode.kinematic = self.kinematic(Some(name)),
                Directive::Names { kinematic, space, names } => {
                    let kinematic = self.kinematic(kinematic.as_ref());
                    self.name_coordinates(PointType { kinematic, space: *space }, names);
                }
                Directive::Interpolation { kinematic: None, interpolation } => {
                    self.mode.interpolations.fill(*interpolation)
                }
                Directive::Interpolation { kinematic, interpolation } => {
                    let kinematic = self.kinematic(kinematic.as_ref());
                    self.mode.interpolations[kinematic.index()] = *interpolation;
                }
            }
            let mode = self.mode;
            self.scope_mut().modes.push(mode);
        }
    }

    pub(super) fn enter_line(&mut self, directives: DirectiveCount) {
        self.mode = self.scope().modes[directives.0 as usize];
    }

    /// `None` if there are too many.
    fn kinematic_numbered(&mut self, number: u32) -> Option<KinematicId> {
        let kinematics = &mut self.project.kinematics;
        let index = kinematics.iter().position(|known| known.number == number).unwrap_or(kinematics.len());
        if index == kinematics.len() && index < MOST_KINEMATICS {
            kinematics.push(Kinematic { number, ..Kinematic::default() });
            self.axes.push(Axes::default());
        }
        (index < MOST_KINEMATICS).then(|| KinematicId::from_index(index))
    }

    fn add_kinematic(&mut self, number: u32, name: &Name) -> KinematicId {
        let Some(id) = self.kinematic_numbered(number) else {
            let message = format!("taktc has room for {MOST_KINEMATICS} kinematics");
            self.report(codes::KINEMATIC, name.span, message, "check the names and their numbers");
            return self.mode.kinematic;
        };
        let spelling = self.spelling(name);
        self.project.kinematics[id.index()].name.get_or_insert_with(|| spelling.into());
        id
    }

    fn list_kinematics(&mut self, list: &[(u32, Name)]) {
        for (position, (number, name)) in list.iter().enumerate() {
            let id = self.add_kinematic(*number, name);
            let known = &mut self.scope_mut().kinematics;
            if known.values().any(|&other| other == id) || known.insert(name.key.clone(), id).is_some() {
                let message = "this kinematic has the name or the number of another";
                self.report(codes::KINEMATIC, name.span, message, "give each its own");
            }
            if position == 0 {
                self.mode.kinematic = id;
            }
        }
    }

    pub(super) fn find_kinematic(&self, name: &Name) -> Option<KinematicId> {
        let is_named = |kinematic: &Kinematic| kinematic.name.as_ref().is_some_and(|known| fold(known) == name.key);
        let of_project = || self.project.kinematics.iter().position(is_named).map(KinematicId::from_index);
        self.scope().kinematics.get(&name.key).copied().or_else(of_project)
    }

    /// The kinematic of that name, or else the preselected one.
    pub(super) fn kinematic(&mut self, name: Option<&Name>) -> KinematicId {
        let Some(name) = name else { return self.mode.kinematic };
        if let Some(id) = self.find_kinematic(name) {
            return id;
        }
        let (spelling, kinematics) = (self.spelling(name), &self.project.kinematics);
        if !self.scope().kinematics.is_empty() || self.declared(name).is_some() {
            let help = "the kinematics are listed before the program: ;;KINEMATICS: (1=robot, 2=feeder)";
            self.report(codes::UNKNOWN_NAME, name.span, format!("`{spelling}` is not a kinematic"), help);
            return self.mode.kinematic;
        }
        let unnamed = kinematics.iter().find(|known| known.name.is_none()).map(|known| known.number);
        let highest = kinematics.iter().map(|known| known.number).max().unwrap_or(0);
        let number = unnamed.unwrap_or(highest.saturating_add(1));
        let message = format!("`{spelling}` is not declared, and is taken as kinematic {number}");
        self.report(
            codes::INFERRED_KINEMATIC,
            name.span,
            message,
            format!("list it: ;;KINEMATICS: ({number}={spelling})"),
        );
        self.add_kinematic(number, name)
    }

    fn name_coordinates(&mut self, point: PointType, names: &[Name]) {
        if names.len() > MAX_AXES {
            let message = format!("a kinematic may have at most {MAX_AXES} axes");
            return self.report(
                codes::KINEMATIC,
                names[MAX_AXES].span,
                message,
                "put the others into a second kinematic",
            );
        }
        for (index, name) in names.iter().enumerate() {
            if names[..index].iter().any(|earlier| earlier.key == name.key) {
                self.report(codes::BAD_NAME, name.span, "two coordinates have this name", "rename one");
            }
        }
        let axes = &self.axes[point.kinematic.index()];
        if axes.named[point.space as usize].is_none() || self.fit_coordinates(point, names.len(), names[0].span) {
            self.axes[point.kinematic.index()].named[point.space as usize].get_or_insert_with(|| names.into());
            self.scope_mut().coordinates.insert((point.kinematic, point.space), names.into());
        }
    }

    /// Whether a point of this type has `count` coordinates. The first point that is seen settles that if no names do.
    pub(super) fn fit_coordinates(&mut self, point: PointType, count: usize, span: Span) -> bool {
        let axes = &mut self.axes[point.kinematic.index()];
        let error = |message: String| Diagnostic::new(codes::KINEMATIC, span, message);
        let error = match axes.count(point.space) {
            Some((wanted, _)) if wanted == count => return true,
            None if count <= MAX_AXES => {
                axes.inferred = Some((count, span));
                return true;
            }
            None => error(format!("a point may have at most {MAX_AXES} coordinates")),
            Some((wanted, origin)) => error(format!("this has {count} coordinates, but the kinematic has {wanted}"))
                .related(origin, format!("{wanted} are given here")),
        };
        self.diagnostics.report(error.help("give one value for each coordinate"));
        false
    }

    pub(super) fn known_coordinates(&self, point: PointType) -> Option<usize> {
        self.axes[point.kinematic.index()].count(point.space).map(|(count, _)| count)
    }

    pub(super) fn coordinate_count(&self, point: PointType) -> usize {
        let used = self.axes[point.kinematic.index()].highest.iter().flatten().map(|&(highest, _)| highest);
        self.known_coordinates(point).unwrap_or(used.fold(USUAL_AXES, usize::max))
    }

    pub(super) fn coordinate(&mut self, point: PointType, name: &Name) -> Option<u32> {
        let own = self.scope().coordinates.get(&(point.kinematic, point.space));
        let names = own.or(self.axes[point.kinematic.index()].named[point.space as usize].as_ref());
        let (index, help) = match names {
            Some(names) => {
                let spellings: Vec<&str> = names.iter().map(|known| self.spelling(known)).collect();
                (names.iter().position(|known| known.key == name.key), format!("it has {}", spellings.join(", ")))
            }
            None => {
                let directive = if point.space == Space::World { "WC_NAMES" } else { "JC_NAMES" };
                (default_index(&name.key, point.space), format!("name them before the program: ;;{directive} = ..."))
            }
        };
        match index {
            Some(index) => self.use_coordinate(point, index + 1, name.span),
            None => {
                let message = format!("this point has no coordinate `{}`", self.spelling(name));
                self.report(codes::UNKNOWN_NAME, name.span, message, help);
            }
        }
        index.map(|index| index as u32)
    }

    /// Notes that a coordinate, counted from 1, must exist.
    pub(super) fn use_coordinate(&mut self, point: PointType, number: usize, span: Span) {
        let highest = &mut self.axes[point.kinematic.index()].highest[point.space as usize];
        *highest = (*highest).max(Some((number, span)));
    }

    /// Fixes the coordinates of each kinematic, and checks what had to wait for that.
    pub(super) fn settle_kinematics(&mut self) {
        for Pairing { given, wanted, span } in std::mem::take(&mut self.pairings) {
            let count = self.known_coordinates(given).unwrap_or(self.coordinate_count(wanted));
            for point in [given, wanted] {
                self.fit_coordinates(point, count, span);
            }
        }
        for index in 0..self.axes.len() {
            for (space, prefix) in [(Space::World, "K"), (Space::Joints, "A")] {
                let count = self.coordinate_count(PointType { kinematic: KinematicId::from_index(index), space });
                let axes = &self.axes[index];
                self.project.kinematics[index].coordinates[space as usize] = match &axes.named[space as usize] {
                    Some(names) => names.iter().map(|name| self.spelling(name).into()).collect(),
                    None => (1..=count).map(|number| format!("{prefix}{number}")).collect(),
                };
                if let Some((number, span)) = axes.highest[space as usize].filter(|&(highest, _)| highest > count) {
                    let message = format!("this is coordinate {number}, but the kinematic has {count}");
                    self.report(codes::KINEMATIC, span, message, "name the coordinates with ;;WC_NAMES and ;;JC_NAMES");
                }
            }
        }
    }
}
