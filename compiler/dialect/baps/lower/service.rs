//! Calls of the control, and how each goes with a movement that is still under way.

use taktc_runtime::dialect::baps::Format;

use super::{Lowerer, Tables, scalar};
use crate::dialect::baps::checked::{ChannelId, Expression, Place, Service, Transfer, Type};
use crate::ir::{self, Builder, FunctionId, Value};

/// The program is one block ahead of a robot that passes points with program slope.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Timing {
    AtOnce,
    /// When the robot has got to the point.
    OnArrival,
    /// It interrupts the movement sequence (3.2.2.4).
    Interrupting,
}

fn native(service: Service) -> (&'static str, Timing) {
    use Timing::*;
    match service {
        Service::SetSetting => ("set_setting", AtOnce),
        Service::Setting => ("get_setting", AtOnce),
        Service::ProgramSlope => ("program_slope", AtOnce),
        Service::BlockSlope => ("block_slope", Interrupting),
        Service::Reference => ("reference", Interrupting),
        Service::SetLimit => ("set_limit", AtOnce),
        Service::LimitsOff => ("limits_off", AtOnce),
        Service::Limit => ("get_limit", AtOnce),
        Service::SelectTool => ("select_tool", AtOnce),
        Service::Position => ("position", OnArrival),
        Service::MeasuredPosition => ("measured_position", AtOnce),
        Service::Transform => ("transform", AtOnce),
        Service::Belt => ("belt_counter", AtOnce),
        Service::ZeroBelt => ("zero_belt", OnArrival),
        Service::FollowBelt => ("follow_belt", OnArrival),
        Service::LeaveBelt => ("leave_belt", Interrupting),
        Service::SwitchOnPath => ("switch_on_path", AtOnce),
        Service::Clock => ("system_counter", OnArrival),
        Service::Date => ("system_date", AtOnce),
        Service::MainArea => ("main_area", AtOnce),
        Service::Pause => ("pause", Interrupting),
        Service::ReadBegin => ("read_begin", AtOnce),
        Service::WriteBegin => ("write_begin", AtOnce),
        Service::WriteEnd => ("write_end", AtOnce),
        Service::Close => ("close_file", AtOnce),
        Service::EndOfFile => ("end_of_file", AtOnce),
        Service::DeviceCondition => ("device_condition", AtOnce),
        Service::Start => ("start_process", AtOnce),
        Service::Stop => ("stop_process", AtOnce),
        Service::ProcessCondition => ("process_condition", AtOnce),
    }
}

impl Tables<'_> {
    /// A function that calls the native, and suspends, until that gives true.
    pub(super) fn waiting_for(&mut self, native: &'static str, program: &mut ir::Program) -> FunctionId {
        *self.waiting.entry(native).or_insert_with(|| {
            let id = program.native(native).expect("the front end names its own natives");
            let parameters: Vec<_> =
                program.natives[id].signature.parameters.iter().map(|parameter| parameter.ty).collect();
            let function = program.declare(format!("until {native}"), &parameters, None);
            let mut b = Builder::new(program, function);
            let arguments = b.parameters();
            b.wait_until(|b| b.native_value(native, &arguments));
            b.return_(None);
            function
        })
    }
}

impl Lowerer<'_, '_, '_> {
    pub(super) fn wait_for(&mut self, native: &'static str, arguments: &[Value]) {
        let function = self.tables.waiting_for(native, self.b.program);
        self.b.call(function, arguments);
    }

    pub(super) fn interrupt_sequence(&mut self) {
        if self.project.passes_points {
            self.wait_for("end_sequence", &[]);
        }
    }

    /// A command whose native gives a truth value is done once that is true.
    pub(super) fn command(&mut self, service: Service, arguments: &[Expression]) {
        let (native, arguments) = self.prepare(service, arguments);
        if self.b.program.image.dialect.native(native).is_some_and(|native| native.signature.result.is_some()) {
            self.wait_for(native, &arguments);
        } else {
            self.b.native(native, &arguments);
        }
    }

    /// `result` is where a query that gives a point puts it.
    pub(super) fn serve(&mut self, service: Service, arguments: &[Expression], result: Option<Value>) -> Option<Value> {
        let (native, mut arguments) = self.prepare(service, arguments);
        arguments.extend(result);
        self.b.native(native, &arguments)
    }

    fn prepare(&mut self, service: Service, arguments: &[Expression]) -> (&'static str, Vec<Value>) {
        let (native, timing) = native(service);
        match timing {
            Timing::Interrupting => self.interrupt_sequence(),
            Timing::OnArrival if self.project.passes_points => self.wait_for("await_arrival", &[]),
            Timing::OnArrival | Timing::AtOnce => {}
        }
        (native, arguments.iter().map(|argument| self.value(argument)).collect())
    }

    pub(super) fn input_signal(&mut self, id: ChannelId) -> Value {
        let channel = self.tables.data.setup.channels[id.index()];
        if !channel.exists {
            let id = self.b.i32(id.0 as i32);
            self.b.native("check_channel", &[id]);
        }
        self.b.i32(channel.signal.0 as i32)
    }

    pub(super) fn output(&mut self, id: ChannelId, value: &Expression) {
        let arguments = [self.b.i32(id.0 as i32), self.value_as(value, ir::Type::F64)];
        self.b.native("set_output", &arguments);
    }

    fn format(&mut self, ty: &Type) -> Value {
        let format = match ty {
            Type::Binary => Format::Binary,
            Type::Integer => Format::Integer,
            Type::Real => Format::Real,
            Type::Char => Format::Char,
            Type::Text => Format::Text,
            point => Format::Point(self.bytes_of(point) as u8 / 4),
        };
        self.b.i32(format.code())
    }

    fn device<T>(&mut self, transfer: &Transfer<T>) -> [Value; 2] {
        self.interrupt_sequence();
        [self.b.i32(transfer.device.0 as i32), self.b.bool(transfer.stops_on_error)]
    }

    pub(super) fn write(&mut self, transfer: &Transfer<Expression>) {
        let device = self.device(transfer);
        // What is only shown takes nothing into the control, which lets `verify` leave it out of the state.
        let [put_number, put_data] =
            if transfer.device.is_pendant() { ["show_number", "show_data"] } else { ["put_number", "put_data"] };
        for item in &transfer.items {
            let format = self.format(&item.ty);
            let (native, value) = match scalar(&item.ty) {
                Some(_) => (put_number, self.value_as(item, ir::Type::F64)),
                None => (put_data, self.value(item)),
            };
            self.b.native(native, &[format, value]);
            self.scratch_taken = 0;
        }
        self.wait_for("send", &device);
    }

    /// A variable keeps its value if reading fails without stopping the program.
    pub(super) fn read(&mut self, transfer: &Transfer<Place>) {
        let [device, stops] = self.device(transfer);
        for (index, place) in transfer.items.iter().enumerate() {
            let is_last = self.b.bool(index + 1 == transfer.items.len());
            let format = self.format(&place.ty);
            let Some(ty) = scalar(&place.ty) else {
                let address = self.locate(place);
                self.wait_for("receive", &[device, stops, format, is_last, address]);
                continue;
            };
            let before = self.load(place, ty);
            let slot = self.b.spill(before);
            self.wait_for("receive", &[device, stops, format, is_last, slot]);
            let value = self.b.load(ty, slot, 0);
            self.store(place, value);
        }
    }
}
