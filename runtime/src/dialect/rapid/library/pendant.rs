//! Lines on the pendant, and entries in the event log, which go to standard error.

use super::literal::push_bool;
use super::number::{DNUM, Line, NUM, push_standard};
use super::read_text;
use crate::controller::Controller;
use crate::dialect::rapid::kernel::interrupts::{EventType, announce_event};
use crate::dialect::rapid::types::Str;
use crate::native::{Native, Ref};

pub const NATIVES: &[Native] = crate::natives![tp_write, log_event];

/// The text of `TPWrite` or `Write`, with the value that follows it.
pub(super) fn with_value(
    text: Ref<Str>,
    single: Option<Ref<f32>>,
    truth: Option<Ref<u8>>,
    position: Option<Ref<[f32; 3]>>,
    orientation: Option<Ref<[f32; 4]>>,
    double: Option<Ref<f64>>,
) -> Line {
    let mut line = Line::from_slice(text.get().as_bytes());
    if let Some(value) = single {
        push_standard(&mut line, value.get().into(), NUM);
    } else if let Some(value) = double {
        push_standard(&mut line, value.get(), DNUM);
    } else if let Some(truth) = truth {
        push_bool(&mut line, truth.get() != 0);
    } else if let Some(position) = position {
        push_aggregate(&mut line, &position.get());
    } else if let Some(orientation) = orientation {
        push_aggregate(&mut line, &orientation.get());
    }
    line
}

fn push_aggregate(line: &mut Line, values: &[f32]) {
    for (index, &value) in values.iter().enumerate() {
        line.push(if index == 0 { b'[' } else { b',' });
        push_standard(line, value.into(), NUM);
    }
    line.push(b']');
}

fn tp_write(
    controller: &mut Controller,
    text: Ref<Str>,
    single: Option<Ref<f32>>,
    truth: Option<Ref<u8>>,
    position: Option<Ref<[f32; 3]>>,
    orientation: Option<Ref<[f32; 4]>>,
    double: Option<Ref<f64>>,
) {
    let line = controller.decode(&with_value(text, single, truth, position, orientation, double));
    controller.host.pendant.write_line(&line);
}

fn log_event(
    controller: &mut Controller,
    is_warning: bool,
    is_information: bool,
    number: f32,
    first: Ref<Str>,
    lines: i32,
) {
    let (level, kind) = match (is_warning, is_information) {
        (true, _) => ("warning", EventType::Warning),
        (_, true) => ("information", EventType::State),
        _ => ("error", EventType::Error),
    };
    // An event's number begins with its domain. Those of `ErrLog` belong to the process.
    let (domain, id) =
        (Some(number as i32 / 10_000).filter(|&domain| domain > 0).unwrap_or(11), number as i32 % 10_000);
    announce_event(controller, domain, id, kind, &first.array(lines as usize).to_vec());
    let mut lines: Vec<String> = first.array(lines as usize).iter().map(|line| read_text(controller, line)).collect();
    lines.retain(|line| !line.trim().is_empty());
    let place = controller.image.place(controller.site()).map(|place| place + ": ").unwrap_or_default();
    controller.host.pendant.remark(&format!("{place}event log, {level} {number}: {}", lines.join(" | ")));
}
