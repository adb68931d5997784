//! Aggregates (3.9), and the bytes of constants.

use taktc_runtime::data::MAX_DATA_BYTES;

use super::Checker;
use super::scope::Meaning;
use crate::diagnostic::{Diagnostic, shared};
use crate::dialect::rapid::codes;
use crate::dialect::rapid::model::{Expression, ExpressionKind};
use crate::dialect::rapid::syntax::ast;
use crate::dialect::rapid::syntax::literal::{Literal, Literals};
use crate::dialect::rapid::types::{Dimensions, Kind, TypeId, Types};
use crate::source::Span;

/// The library's records whose components depend on the process equipment that a controller is set up for.
const PROCESS_RECORDS: &[&str] = &[
    "seamdata",
    "welddata",
    "weavedata",
    "trackdata",
    "spotdata",
    "beaddata",
    "capdata",
    "capweavedata",
    "weavestartdata",
];

/// Why a [`Literal`] is not a value of some type.
enum Misfit {
    Count { ty: TypeId, degree: usize, wanted: usize, given: usize },
    Member { wanted: TypeId, given: u8 },
    TooLarge,
}

/// Walks a literal's shape and a type side by side, and writes the values.
struct Packer<'a> {
    types: &'a Types,
    shape: &'a [u8],
    values: &'a [f64],
    bytes: &'a mut [u8],
}

/// How many members the aggregate has that opens the shape.
fn count_members(shape: &[u8]) -> usize {
    let (mut depth, mut members) = (0, 0);
    for &mark in shape {
        members += usize::from(depth == 1 && mark != b']');
        depth += i32::from(mark == b'[') - i32::from(mark == b']');
        if depth == 0 {
            break;
        }
    }
    members
}

impl Packer<'_> {
    #[inline]
    fn pack(&mut self, ty: TypeId, offset: usize) -> Result<(), Misfit> {
        match (&self.types[ty].kind, self.shape[0]) {
            (Kind::Num, Literals::NUMBER) if (self.values[0] as f32).is_infinite() => return Err(Misfit::TooLarge),
            (Kind::Num, Literals::NUMBER) => {
                self.bytes[offset..][..4].copy_from_slice(&(self.values[0] as f32).to_le_bytes())
            }
            (Kind::Dnum, Literals::NUMBER) => self.bytes[offset..][..8].copy_from_slice(&self.values[0].to_le_bytes()),
            (Kind::Bool, Literals::BOOL) => self.bytes[offset] = self.values[0] as u8,
            (Kind::Record(_) | Kind::Array(..), b'[') => return self.pack_members(ty, 0, offset),
            (_, given) => return Err(Misfit::Member { wanted: ty, given }),
        }
        (self.shape, self.values) = (&self.shape[1..], &self.values[1..]);
        Ok(())
    }

    /// For an array, `degree` counts the dimensions that have been entered.
    fn pack_members(&mut self, ty: TypeId, degree: usize, offset: usize) -> Result<(), Misfit> {
        let (whole, types) = (self.shape, self.types);
        if whole[0] != b'[' {
            return Err(Misfit::Member { wanted: ty, given: whole[0] });
        }
        self.shape = &whole[1..];
        let (element, dimensions) = types.shape(ty);
        let components = if let Kind::Record(components) = &types[ty].kind { &components[..] } else { &[] };
        let wanted = dimensions.get(degree).map_or(components.len(), |&length| length as usize);
        let stride = dimensions.iter().skip(degree + 1).product::<u32>() as usize * types[element].size as usize;
        let miscounted = || Misfit::Count { ty, degree, wanted, given: count_members(whole) };
        for index in 0..wanted {
            let packed = match components.get(index) {
                _ if self.shape[0] == b']' => return Err(miscounted()),
                Some(component) => self.pack(component.ty, offset + component.offset as usize),
                None if degree + 1 < dimensions.len() => self.pack_members(ty, degree + 1, offset + index * stride),
                None => self.pack(element, offset + index * stride),
            };
            packed.map_err(|misfit| if count_members(whole) == wanted { misfit } else { miscounted() })?;
        }
        self.shape = self.shape.strip_prefix(b"]").ok_or_else(miscounted)?;
        Ok(())
    }
}

impl Checker<'_> {
    pub(super) fn aggregate(&mut self, aggregate: &ast::Expression, hint: Option<TypeId>) -> Expression {
        let span = aggregate.span;
        let ty = match hint.map(|hint| (hint, &self.model.types[hint].kind)) {
            Some((ty, Kind::Array(..))) if self.model.types.is_conformant(ty) => self.conform(ty, aggregate),
            Some((ty, Kind::Record(_) | Kind::Array(..) | Kind::Invalid)) => ty,
            None | Some((_, Kind::Any)) => {
                let help = "assign it to data first, and use that";
                self.error(codes::TYPE, span, "nothing here says what type this aggregate has", help);
                TypeId::INVALID
            }
            Some((wanted, _)) => {
                self.report_misfit(&Misfit::Member { wanted, given: b'[' }, span);
                TypeId::INVALID
            }
        };
        if !self.is_process_record(ty) {
            return self.aggregate_of(aggregate, ty);
        }
        self.attempt(|it| Some(it.aggregate_of(aggregate, ty))).unwrap_or_else(|| self.process_record(aggregate, ty))
    }

    fn is_process_record(&mut self, ty: TypeId) -> bool {
        let name = PROCESS_RECORDS.iter().find(|&&name| name == self.type_name(ty));
        name.is_some_and(|name| self.predefined(name) == Some(Meaning::Type(ty)))
    }

    /// Process data with the components of some other installation. Only the first two are the same in all.
    fn process_record(&mut self, aggregate: &ast::Expression, ty: TypeId) -> Expression {
        let message = format!("this {} has other components than taktc knows", self.type_name(ty));
        self.error(
            codes::PROCESS_DATA,
            aggregate.span,
            message,
            "its first two numbers are taken, and the rest is zero",
        );
        let mut bytes = vec![0; self.model.types[ty].size as usize];
        if let (&ast::ExpressionKind::Literal(literal), Kind::Record(components)) =
            (&aggregate.kind, &self.model.types[ty].kind)
        {
            let literals = &self.parser.vocabulary.literals;
            let members = components.iter().zip(&literals.shape(literal)[1..]).zip(literals.values(literal)).take(2);
            for ((component, _), &value) in
                members.take_while(|((it, mark), _)| it.ty == TypeId::NUM && **mark == Literals::NUMBER)
            {
                bytes[component.offset as usize..][..4].copy_from_slice(&(value as f32).to_le_bytes());
            }
        }
        self.constant_of(ty, &bytes, aggregate.span)
    }

    fn aggregate_of(&mut self, aggregate: &ast::Expression, ty: TypeId) -> Expression {
        let span = aggregate.span;
        match &aggregate.kind {
            ast::ExpressionKind::Aggregate(members) => self.members(members, ty, span),
            &ast::ExpressionKind::Literal(literal) if ty != TypeId::INVALID => self.literal(literal, ty, span),
            _ => Expression::INVALID,
        }
    }

    /// The array type that has the aggregate's own dimensions.
    fn conform(&mut self, ty: TypeId, mut aggregate: &ast::Expression) -> TypeId {
        let (element, degree) = (self.model.types.shape(ty).0, self.model.types.shape(ty).1.len());
        let mut dimensions = Dimensions::new();
        while let ast::ExpressionKind::Aggregate(members) = &aggregate.kind {
            dimensions.push(members.len() as u32);
            aggregate = &members[0];
        }
        if let ast::ExpressionKind::Literal(literal) = aggregate.kind {
            let shape = self.parser.vocabulary.literals.shape(literal);
            let levels = (0..degree).take_while(|&level| shape[level] == b'[');
            dimensions.extend(levels.map(|level| count_members(&shape[level..]) as u32));
        }
        dimensions.resize(degree, 1);
        self.model.types.array(element, &dimensions)
    }

    fn literal(&mut self, literal: Literal, ty: TypeId, span: Span) -> Expression {
        // No value takes more than 16 bytes with its padding, so a huge type that the literal cannot fill costs nothing.
        let most = 16 * self.parser.vocabulary.literals.shape(literal).len();
        let size = most.min(self.model.types[ty].size as usize);
        let Some(offset) = self.reserve_bytes(size, ty, span) else { return Expression::INVALID };
        let (literals, model) = (&self.parser.vocabulary.literals, &mut self.model);
        let bytes = &mut model.constants[offset as usize..];
        match (Packer { types: &model.types, shape: literals.shape(literal), values: literals.values(literal), bytes })
            .pack(ty, 0)
        {
            Ok(()) => Expression { ty, kind: ExpressionKind::Constant(offset) },
            Err(misfit) => {
                self.model.constants.truncate(offset as usize);
                self.report_misfit(&misfit, span);
                Expression::INVALID
            }
        }
    }

    fn report_misfit(&mut self, misfit: &Misfit, span: Span) {
        let (message, help) = match *misfit {
            Misfit::TooLarge => return self.report_too_large(span),
            Misfit::Member { wanted, given } => {
                let given = match given {
                    Literals::NUMBER => "a number",
                    Literals::BOOL => "a truth value",
                    _ => "an aggregate",
                };
                (format!("expected {}, found {given}", self.type_name(wanted)), self.describe_members(wanted))
            }
            Misfit::Count { ty, degree, wanted, given } => {
                let place = if degree > 0 { format!(" in dimension {}", degree + 1) } else { String::new() };
                (
                    format!("{} has {wanted} members{place}, but {given} are given", self.type_name(ty)),
                    self.describe_members(ty),
                )
            }
        };
        self.report(Diagnostic::new(codes::TYPE, span, message).help(help));
    }

    fn describe_members(&self, ty: TypeId) -> String {
        match &self.model.types[ty].kind {
            Kind::Record(components) => {
                let names: Vec<&str> = components.iter().take(20).map(|component| component.name.as_str()).collect();
                format!("write a {} as [{}]", self.type_name(ty), names.join(", "))
            }
            Kind::Array(..) => "give each element, with a pair of brackets for each dimension".into(),
            _ => format!("give a value of type {}", self.type_name(ty)),
        }
    }

    fn members(&mut self, members: &[ast::Expression], ty: TypeId, span: Span) -> Expression {
        let (wanted, row) = match &self.model.types[ty].kind {
            Kind::Record(components) => (components.len(), TypeId::INVALID),
            Kind::Array(element, lengths) => {
                let (element, lengths) = (*element, lengths.clone());
                (lengths[0] as usize, self.model.types.array(element, &lengths[1..]))
            }
            _ => (members.len(), TypeId::INVALID),
        };
        if wanted != members.len() {
            self.report_misfit(&Misfit::Count { ty, degree: 0, wanted, given: members.len() }, span);
            return Expression::INVALID;
        }
        let place = |types: &Types, index: usize| match &types[ty].kind {
            Kind::Record(components) => (components[index].ty, components[index].offset as usize),
            _ => (row, index * types[row].size as usize),
        };
        let (constants_before, data_before) = (self.model.constants.len(), self.model.data.len());
        let values: Box<[Expression]> =
            members.iter().enumerate().map(|(index, it)| self.typed(it, place(&self.model.types, index).0)).collect();
        if ty == TypeId::INVALID || values.iter().any(|value| value.ty == TypeId::INVALID) {
            return Expression::INVALID;
        } else if !values.iter().all(Expression::is_constant) {
            return Expression { ty, kind: ExpressionKind::Aggregate(values) };
        }
        let Some(offset) = self.reserve(ty, span) else { return Expression::INVALID };
        for (index, value) in values.iter().enumerate() {
            self.write_constant(value, offset as usize + place(&self.model.types, index).1);
        }
        // Nothing else refers to the members' own bytes, unless data was declared on the way.
        let start = constants_before.next_multiple_of(self.model.types[ty].alignment as usize);
        if self.model.data.len() == data_before {
            self.model.constants.drain(start..offset as usize);
            return Expression { ty, kind: ExpressionKind::Constant(start as u32) };
        }
        Expression { ty, kind: ExpressionKind::Constant(offset) }
    }

    /// Makes room for a value among the constants, and gives its offset.
    pub(super) fn reserve(&mut self, ty: TypeId, span: Span) -> Option<u32> {
        self.reserve_bytes(self.model.types[ty].size as usize, ty, span)
    }

    fn reserve_bytes(&mut self, size: usize, ty: TypeId, span: Span) -> Option<u32> {
        let offset = self.model.constants.len().next_multiple_of(self.model.types[ty].alignment as usize);
        let end = offset + size;
        if end as u64 > MAX_DATA_BYTES / 2 {
            self.error(shared::LIMIT, span, "the program's constants take more than 512 MiB", "make them smaller");
            return None;
        }
        self.model.constants.resize(end, 0);
        Some(offset as u32)
    }

    fn write_constant(&mut self, value: &Expression, offset: usize) {
        let (ty, constants) = (&self.model.types[value.ty], &mut self.model.constants);
        match (&value.kind, &ty.kind) {
            (&ExpressionKind::Constant(from), _) => {
                constants.copy_within(from as usize..(from + ty.size) as usize, offset)
            }
            (&ExpressionKind::Scalar(it), Kind::Num) => {
                constants[offset..][..4].copy_from_slice(&(it as f32).to_le_bytes())
            }
            (&ExpressionKind::Scalar(it), Kind::Dnum) => constants[offset..][..8].copy_from_slice(&it.to_le_bytes()),
            (&ExpressionKind::Scalar(it), _) => constants[offset] = it as u8,
            _ => unreachable!("only constants are written"),
        }
    }

    /// The offset of a constant's bytes.
    pub(super) fn place_constant(&mut self, value: &Expression) -> Option<u32> {
        if let ExpressionKind::Constant(offset) = value.kind {
            return Some(offset);
        }
        let size = self.model.types[value.ty].size as usize;
        let offset = self.model.constants.len().next_multiple_of(size);
        self.model.constants.resize(offset + size, 0);
        self.write_constant(value, offset);
        Some(offset as u32)
    }

    pub(super) fn constant_of(&mut self, ty: TypeId, bytes: &[u8], span: Span) -> Expression {
        let Some(offset) = self.reserve(ty, span) else { return Expression::INVALID };
        self.model.constants[offset as usize..].copy_from_slice(bytes);
        Expression { ty, kind: ExpressionKind::Constant(offset) }
    }

    pub(super) fn bytes_at(&self, ty: TypeId, offset: u32) -> &[u8] {
        &self.model.constants[offset as usize..][..self.model.types[ty].size as usize]
    }

    pub(super) fn constant_at(&self, ty: TypeId, offset: u32) -> Expression {
        let bytes = self.bytes_at(ty, offset);
        match self.model.types[ty].kind {
            Kind::Num => Expression::scalar(ty, bytemuck::pod_read_unaligned::<f32>(bytes).into()),
            Kind::Dnum => Expression::scalar(ty, bytemuck::pod_read_unaligned(bytes)),
            Kind::Bool => Expression::scalar(ty, bytes[0].into()),
            _ => Expression { ty, kind: ExpressionKind::Constant(offset) },
        }
    }

    /// `None` unless the array and the indexes are constant, and the element exists.
    pub(super) fn constant_element(&self, array: &Expression, indexes: &[Expression]) -> Option<Expression> {
        let ExpressionKind::Constant(offset) = array.kind else { return None };
        let (element, dimensions) = self.model.types.shape(array.ty);
        let position = indexes.iter().zip(dimensions).try_fold(0, |position, (index, &length)| match index.kind {
            ExpressionKind::Scalar(index) if index.fract() == 0.0 && (1.0..=length.into()).contains(&index) => {
                Some(position * length + index as u32 - 1)
            }
            _ => None,
        })?;
        Some(self.constant_at(element, offset + position * self.model.types[element].size))
    }
}
