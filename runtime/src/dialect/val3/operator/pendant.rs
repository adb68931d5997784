//! The pendant as a stream of lines. Keys and answers come from standard input, one a line.

use std::hash::{Hash, Hasher};
use std::time::Duration;

use super::system;
use crate::controller::{Awaited, Controller};
use crate::dialect::val3::data::Kind;
use crate::dialect::val3::numbers::whole;
use crate::dialect::val3::strings::{columns, decimal};
use crate::dialect::val3::types::Type;
use crate::dialect::val3::values::{Str, members, string, text};
use crate::native::{Address, Native, Ref};
use crate::time::Time;

pub(in crate::dialect::val3) const NATIVES: &[Native] = crate::natives![
    log_message,
    pop_up,
    show,
    clear_screen,
    go_to,
    put_text,
    put_number,
    put_text_line,
    put_number_line,
    title,
    get_key,
    is_key_pressed,
    await_key,
    edit_text,
    edit_number,
    alert,
    confirm,
    prompt_text,
    prompt_number,
];

const COLUMNS: i64 = 40;
const ROWS: i64 = 14;
const ESCAPE: u32 = 255;
const RETURN: u32 = 270;
const FIRST_MENU_KEY: u32 = 271;
/// A program that polls the keys sees the next one this long after it began to ask, and sees it held for as long.
const KEY_TIME: Duration = Duration::from_millis(100);

#[derive(Clone, Default)]
struct Screen {
    column: usize,
    row: i64,
    /// Since when the program has asked for keys in vain.
    asking_since: Option<Time>,
    /// The last key, and when it is let go.
    held: Option<(u32, Time)>,
    /// The last key, until `getKey` has given it.
    unread: Option<u32>,
    has_input_ended: bool,
}

impl Hash for Screen {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.unread, self.has_input_ended).hash(hasher);
    }
}

fn write_own_line(controller: &mut Controller, line: &str) {
    controller.host.pendant.prompt(line);
    controller.part::<Screen>().column = 0;
}

fn log_message(controller: &mut Controller, message: Ref<Str>, severity: f64) -> bool {
    write_own_line(controller, &text(message));
    system::log_message(controller, message, severity, false);
    true
}

fn pop_up(controller: &mut Controller, message: Ref<Str>, severity: f64) {
    write_own_line(controller, &text(message));
    system::log_message(controller, message, severity, true);
}

fn shown(value: Address, ty: Type) -> String {
    match ty {
        Type::Bool => (value.get::<u8>() != 0).to_string(),
        Type::Num => format!("{:.13e}", value.get::<f64>() + 0.0)
            .parse::<f64>()
            .map(|rounded| rounded.to_string())
            .unwrap_or_default(),
        Type::String => text(value.cast()),
        _ if members(ty).is_empty() => ty.words().get(value.get::<u32>() as usize).copied().unwrap_or_default().into(),
        _ => {
            let fields: Vec<_> =
                members(ty).iter().map(|member| shown(value.offset(member.offset as usize), member.ty)).collect();
            format!("{{{}}}", fields.join(","))
        }
    }
}

/// `? value`
fn show(controller: &mut Controller, value: Address, kind: Kind) {
    write_own_line(controller, &shown(value, kind.ty));
}

fn clear_screen(controller: &mut Controller) {
    controller.host.pendant.end_line();
    let screen = controller.part::<Screen>();
    (screen.column, screen.row) = (0, 0);
}

/// A move to the right is shown as blanks, and any other as a new line.
fn go_to(controller: &mut Controller, x: f64, y: f64) {
    let (column, row) = (whole(x).rem_euclid(COLUMNS) as usize, whole(y).rem_euclid(ROWS));
    let screen = controller.part::<Screen>();
    let from = Some(screen.column).filter(|&from| row == screen.row && from <= column);
    (screen.column, screen.row) = (column, row);
    if from.is_none() {
        controller.host.pendant.end_line();
    }
    controller.host.pendant.write(&" ".repeat(column - from.unwrap_or(0)));
}

fn put(controller: &mut Controller, text: &str, ends_line: bool) {
    controller.host.pendant.write(text);
    let screen = controller.part::<Screen>();
    screen.column += columns(text);
    if ends_line {
        (screen.column, screen.row) = (0, (screen.row + 1).min(ROWS - 1));
        controller.host.pendant.write("\n");
    }
}

fn put_text(controller: &mut Controller, value: Ref<Str>) {
    put(controller, &text(value), false);
}

fn put_number(controller: &mut Controller, value: f64) {
    put(controller, decimal(value, 3).trim_end(), false);
}

fn put_text_line(controller: &mut Controller, value: Ref<Str>) {
    put(controller, &text(value), true);
}

fn put_number_line(controller: &mut Controller, value: f64) {
    put(controller, decimal(value, 3).trim_end(), true);
}

fn title(controller: &mut Controller, title: Ref<Str>) {
    if !title.get().is_empty() {
        write_own_line(controller, &text(title));
    }
}

fn read_line(controller: &mut Controller) -> Option<String> {
    if controller.part::<Screen>().has_input_ended {
        return None;
    }
    controller.host.pendant.end_line();
    let line = controller.read_answer();
    let screen = controller.part::<Screen>();
    (screen.column, screen.has_input_ended) = (0, line.is_none());
    line
}

/// The next answer. With none, the task must suspend.
fn answer(controller: &mut Controller) -> Option<String> {
    read_line(controller).or_else(|| {
        controller.wait(Awaited::Operator);
        None
    })
}

fn named_key(line: &str) -> Option<u32> {
    let name = line.trim().to_ascii_lowercase();
    let menu =
        name.strip_prefix('f').and_then(|number| number.parse::<u32>().ok()).filter(|number| (1..=8).contains(number));
    let keys = [
        ("esc", ESCAPE),
        ("cancel", ESCAPE),
        ("return", RETURN),
        ("enter", RETURN),
        ("up", 261),
        ("left", 264),
        ("down", 266),
        ("right", 268),
    ];
    menu.map(|number| FIRST_MENU_KEY + number - 1).or_else(|| keys.iter().find(|key| key.0 == name).map(|key| key.1))
}

/// A key by its name, by its code of several digits, or as the character itself.
fn key_of(line: &str) -> u32 {
    let code = || line.trim().parse().ok().filter(|&code| code > 9);
    named_key(line).or_else(code).or(line.chars().next().map(u32::from)).unwrap_or(RETURN)
}

/// No key comes at the first asking, with which programs clear the keyboard.
fn poll_keys(controller: &mut Controller) {
    let now = controller.now();
    let screen = controller.part::<Screen>();
    screen.held.take_if(|&mut (_, until)| until <= now);
    if screen.has_input_ended && screen.held.is_none() && screen.unread.is_none() {
        return;
    }
    if screen.held.is_none() && !screen.has_input_ended && *screen.asking_since.get_or_insert(now) + KEY_TIME <= now {
        let key = read_line(controller).map(|line| key_of(&line));
        let screen = controller.part::<Screen>();
        (screen.held, screen.unread, screen.asking_since) = (key.map(|key| (key, now + KEY_TIME)), key, None);
        if key.is_none() {
            controller.note("the program asks for keys, and there are no more on standard input");
        }
    }
    controller.note_drift();
    controller.read_clock();
}

fn get_key(controller: &mut Controller) -> f64 {
    poll_keys(controller);
    controller.part::<Screen>().unread.take().map_or(-1.0, f64::from)
}

fn is_key_pressed(controller: &mut Controller, code: f64) -> bool {
    poll_keys(controller);
    controller.part::<Screen>().held.is_some_and(|(key, _)| i64::from(key) == whole(code))
}

fn await_key(controller: &mut Controller, _: bool, result: Ref<f64>) -> bool {
    answer(controller).map(|line| result.set(key_of(&line).into())).is_some()
}

/// Gives the key that ends the entry. A line that names a key leaves the value as it is, and so does an empty one.
fn edit(controller: &mut Controller, mut take: impl FnMut(&str) -> bool) -> Option<u32> {
    loop {
        let line = answer(controller)?;
        match named_key(&line) {
            Some(key) => return Some(key),
            None if line.is_empty() || take(&line) => return Some(RETURN),
            None => controller.host.pendant.remark(&format!("`{line}` is not a number; answer again")),
        }
    }
}

fn take_text(value: Ref<Str>) -> impl FnMut(&str) -> bool {
    move |line| {
        value.set(string(line));
        true
    }
}

fn take_number(value: Ref<f64>) -> impl FnMut(&str) -> bool {
    move |line| {
        line.trim().parse().ok().filter(|number: &f64| number.is_finite()).map(|number| value.set(number)).is_some()
    }
}

fn edit_text(controller: &mut Controller, _: bool, value: Ref<Str>, result: Ref<f64>) -> bool {
    edit(controller, take_text(value)).map(|key| result.set(key.into())).is_some()
}

fn edit_number(controller: &mut Controller, _: bool, value: Ref<f64>, result: Ref<f64>) -> bool {
    edit(controller, take_number(value)).map(|key| result.set(key.into())).is_some()
}

/// It has only one button, so it needs no answer.
fn alert(controller: &mut Controller, message: Ref<Str>) {
    write_own_line(controller, &text(message));
}

fn confirm(controller: &mut Controller, is_first: bool, message: Ref<Str>, result: Ref<u8>) -> bool {
    if is_first {
        alert(controller, message);
    }
    while let Some(line) = answer(controller) {
        match &*line.trim().to_ascii_lowercase() {
            "" | "ok" | "y" | "yes" | "true" | "1" => result.set(1),
            "cancel" | "esc" | "n" | "no" | "false" | "0" => result.set(0),
            _ => {
                controller.host.pendant.remark(&format!("`{line}` is neither ok nor cancel; answer again"));
                continue;
            }
        }
        return true;
    }
    false
}

fn prompt(
    controller: &mut Controller,
    message: Option<Ref<Str>>,
    take: impl FnMut(&str) -> bool,
    result: Ref<u8>,
) -> bool {
    message.inspect(|&message| alert(controller, message));
    edit(controller, take).map(|key| result.set((key != ESCAPE).into())).is_some()
}

fn prompt_text(
    controller: &mut Controller,
    is_first: bool,
    message: Ref<Str>,
    value: Ref<Str>,
    result: Ref<u8>,
) -> bool {
    prompt(controller, is_first.then_some(message), take_text(value), result)
}

fn prompt_number(
    controller: &mut Controller,
    is_first: bool,
    message: Ref<Str>,
    value: Ref<f64>,
    result: Ref<u8>,
) -> bool {
    prompt(controller, is_first.then_some(message), take_number(value), result)
}
