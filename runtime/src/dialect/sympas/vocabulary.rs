//! The names that the controller gives a program: system parameters, axis qualifiers, axis commands and events.
//!
//! The front end looks names up here and passes their numbers to the natives.

use crate::native::Argument;

pub const TASKS: usize = 4;
/// How many common integers there are, and how many common doubles.
pub const COMMON_VARIABLES: usize = 1000;
/// The size of each task's common buffer.
pub const BUFFER_BYTES: u32 = 1000;
pub const ZERO_OFFSET_SETS: usize = 5;
/// The bits of a register are counted from 1 to this (6.3.4).
pub const BITS: usize = 32;

/// Declares an enum whose variants each have a name and some facts, and which natives can take.
macro_rules! table {
    ($(#[$doc:meta])* $table:ident: $facts:ty { $($variant:ident $name:literal $fact:expr;)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $table {
            $($variant,)*
        }

        impl $table {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub fn facts(self) -> $facts {
                const FACTS: &[$facts] = &[$($fact),*];
                FACTS[self as usize]
            }
        }

        impl Argument for $table {
            type Raw = i32;

            fn from_raw(raw: i32) -> Self {
                Self::ALL[raw as usize]
            }
        }
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Boolean,
    Integer,
    Double,
}

#[derive(Clone, Copy, Debug)]
pub struct Register {
    pub content: Content,
    pub is_writable: bool,
    /// Its value after a reset, unless the cell file gives another.
    pub initial: f64,
}

const fn double(initial: f64) -> Register {
    Register { content: Content::Double, is_writable: true, initial }
}

const fn integer(initial: i32) -> Register {
    Register { content: Content::Integer, ..double(initial as f64) }
}

const fn read_only(register: Register) -> Register {
    Register { is_writable: false, ..register }
}

const FLAG: Register = Register { content: Content::Boolean, ..double(0.0) };
/// A limit that is never reached.
const UNLIMITED: f64 = 1e30;

table! {
    /// The system parameters of table 32.
    Parameter: Register {
        BoardType "BOARDTYPE" read_only(integer(8001));
        ControllerFlags "CFLAG" integer(0);
        Centre1 "DTCA1" double(0.0);
        Centre2 "DTCA2" double(0.0);
        Centre3 "DTCA3" double(0.0);
        Errors "ERRORREG" integer(0);
        AuxiliaryGear "GFAUX" double(1.0);
        PcInterrupt "IRQPC" FLAG;
        GreenLed "LEDGN" FLAG;
        RedLed "LEDRD" FLAG;
        YellowLed "LEDYL" FLAG;
        RecordingLength "LET" double(1.28);
        RecordingDelay "LST" double(0.0);
        Mode "MODEREG" integer(0);
        NoFeedAxes "NFRAX" integer(0);
        AxisCount "NOA" read_only(integer(0));
        Version "OSVERSION" read_only(integer(253_126));
        Angle "PHI" double(0.0);
        Normal1 "PN1" double(0.0);
        Normal2 "PN2" double(0.0);
        Normal3 "PN3" double(1.0);
        PositionUnit "PU" integer(0);
        SpecialFunction "SSFP" integer(0);
        PathAcceleration "TRAC" double(1000.0);
        PathOverride "TROVR" double(1.0);
        OverrideSettling "TROVRST" double(0.0);
        PathTargetVelocity "TRTVL" double(0.0);
        PathVelocity "TRVL" double(100.0);
        TimeUnit "TU" integer(0);
    }
}

table! {
    /// The axis qualifiers of table 37, and CFLAGS of 6.3.1.4. `an` is a variable of the program.
    Qualifier: Register {
        Auxiliary "aux" double(0.0);
        Status "axst" integer(0);
        ControllerFlags "CFLAGS" integer(0);
        Inputs "digi" integer(0);
        Outputs "digo" integer(0);
        DesiredPosition "dp" double(0.0);
        PositionOffset "dpoffset" double(0.0);
        DesiredVelocity "dv" double(0.0);
        OffsetVelocity "dvoffset" double(0.0);
        EffectiveRadius "effradius" double(0.0);
        EepromCycles "epc" integer(0);
        GearConfiguration "gcr" integer(0);
        Gear "gf" double(1.0);
        AuxiliaryGear "gfaux" double(1.0);
        InterfaceStatus "ifs" integer(0);
        HomeAcceleration "hac" double(1000.0);
        HomeVelocity "hvl" double(10.0);
        PositionWindow "ipw" double(0.01);
        JogAcceleration "jac" double(1000.0);
        Jerk "jerkrel" double(1.0);
        JogOverride "jovr" double(1.0);
        JogTargetVelocity "jtvl" double(0.0);
        JogVelocity "jvl" double(100.0);
        Kd "kd" double(0.0);
        Kfca "kfca" double(0.0);
        Kfcv "kfcv" double(0.0);
        Ki "ki" double(0.0);
        Kp "kp" double(0.0);
        Kpl "kpl" double(0.0);
        LatchedPosition "lp" double(0.0);
        LatchedIndex "lpndx" double(0.0);
        SpoolerRoom "lsm" read_only(integer(0));
        MaxAcceleration "maxacc" double(UNLIMITED);
        MaxVelocity "maxvel" double(UNLIMITED);
        SpooledMoves "mcis" read_only(integer(0));
        MotorCommand "mcp" integer(0);
        MaxVelocityJump "mdvel" double(0.0);
        MaxPositionError "mpe" double(UNLIMITED);
        PositionError "poserr" read_only(double(0.0));
        PulsesPerTurn "pprev" read_only(double(0.0));
        RealPosition "rp" double(0.0);
        RealVelocity "rv" read_only(double(0.0));
        StopDeceleration "sdec" double(1000.0);
        SpecialFunction "sf" integer(0);
        LeftLimit "sll" double(-UNLIMITED);
        RightLimit "slr" double(UNLIMITED);
        Slits "slsp" double(0.0);
        TargetPosition "tp" double(0.0);
        ZeroOffset "zerooffset" double(0.0);
    }
}

impl Qualifier {
    /// Whether its value changes while an axis is under way, with no event to tell of that.
    pub fn follows_motion(self) -> bool {
        use Qualifier::*;
        let is_place = matches!(self, DesiredPosition | RealPosition | TargetPosition | PositionError);
        is_place || matches!(self, DesiredVelocity | RealVelocity | SpoolerRoom | SpooledMoves)
    }

    /// Whether it keeps a value that the cell file can give, rather than showing what the axis does.
    pub fn is_setting(self) -> bool {
        use Qualifier::*;
        let shows_signals = matches!(self, Status | Inputs | Outputs | InterfaceStatus);
        let shows_motion = matches!(self, DesiredPosition | DesiredVelocity | RealPosition | TargetPosition);
        !shows_signals && !shows_motion && !matches!(self, ZeroOffset | PositionOffset)
    }
}

table! {
    /// The structured qualifiers of table 38, each with the register whose bits it names.
    Bits: Qualifier {
        Inputs "digib" Qualifier::Inputs;
        Outputs "digob" Qualifier::Outputs;
        InterfaceStatus "ifsb" Qualifier::InterfaceStatus;
        Status "axstb" Qualifier::Status;
    }
}

table! {
    /// The event handlers from the highest priority to the lowest (6.4.7), each with the bits of `axst` that raise it.
    Event: u32 {
        EmergencyOut "EVEO" status::EMERGENCY_OUT;
        DriveNotReady "EVDNR" status::DRIVE_NOT_READY;
        HardwareLimit "EVLSH" status::LEFT_SWITCH | status::RIGHT_SWITCH;
        SoftwareLimit "EVLSS" status::LEFT_LIMIT | status::RIGHT_LIMIT;
        PositionError "EVMPE" status::POSITION_ERROR;
        UserInput "EVUI" status::USER_INPUT;
    }
}

/// The bits of `axst`. The manual leaves them to its PC part, so they are taktc's choice.
pub(super) mod status {
    pub const EMERGENCY_OUT: u32 = 1 << 1;
    pub const DRIVE_NOT_READY: u32 = 1 << 2;
    pub const LEFT_SWITCH: u32 = 1 << 3;
    pub const RIGHT_SWITCH: u32 = 1 << 4;
    pub const LEFT_LIMIT: u32 = 1 << 5;
    pub const RIGHT_LIMIT: u32 = 1 << 6;
    pub const POSITION_ERROR: u32 = 1 << 7;
    pub const PROFILE_END: u32 = 1 << 12;
    pub const CLOSED_LOOP: u32 = 1 << 13;
    pub const IN_POSITION: u32 = 1 << 14;
    pub const USER_INPUT: u32 = 1 << 15;
    pub const REFERENCED: u32 = 1 << 17;
}

/// The bits of MODEREG that act in a simulation (table 36).
pub(super) mod mode {
    pub const LOOK_AHEAD: u32 = 1 << 0;
    pub const S_PROFILE: u32 = 1 << 1;
    pub const TOOL_RADIUS: u32 = 1 << 3;
    pub const AUTO_SPOOL: u32 = 1 << 5;
    pub const NO_TRIANGLE: u32 = 1 << 6;
    pub const CHECK_MAXIMA: u32 = 1 << 7;
    pub const SHORTEST_TURN: u32 = 1 << 9;
    pub const ROTARY_UNIT: u32 = 1 << 10;
    pub const FORBID_TARGET_VELOCITY: u32 = 1 << 11;
    pub const STOP_WITH_TRAC: u32 = 1 << 15;
    pub const KEEP_JOG_OVERRIDE: u32 = 1 << 25;
    pub const STOP_AT_WRITELN: u32 = 1 << 26;
    pub const CLEAR_ZERO_POSITION: u32 = 1 << 27;
    pub const QUIET_REFUSAL: u32 = 1 << 29;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frame {
    Absolute,
    Relative,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Line,
    Circle,
    Circle3d,
    Helix,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Left,
    Right,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Move(Shape, Frame),
    Spool(Shape, Frame),
    SpoolFunction,
    StartSpooler,
    StopMove,
    Override,
    UpdateFilter,
    Record,
    Each(AxisAction),
}

/// What each of a command's axes does on its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AxisAction {
    Jog(Frame),
    FindIndex,
    FindReference(Side),
    StopJog,
    CloseLoop,
    OpenLoop,
    ResetAxis,
    AdoptRealPosition,
    SetHome,
    SetZero(Frame),
}

#[derive(Clone, Copy, Debug)]
pub struct Form {
    pub action: Action,
    /// Whether the task waits for the profile end of the command's axes (6.5).
    pub waits: bool,
}

const fn go(action: Action) -> Form {
    Form { action, waits: false }
}

const fn wait(action: Action) -> Form {
    Form { action, waits: true }
}

use Action::*;
use AxisAction::*;
use Frame::{Absolute, Relative};
use Shape::{Circle, Circle3d, Helix, Line};

table! {
    /// The commands of 6.6 that act on axes.
    Command: Form {
        Cl "CL" go(Each(CloseLoop));
        Clv "CLV" go(Each(CloseLoop));
        Ja "JA" go(Each(Jog(Absolute)));
        Jaw "JAW" wait(Each(Jog(Absolute)));
        Jhi "JHI" go(Each(FindIndex));
        Jhiw "JHIW" wait(Each(FindIndex));
        Jhl "JHL" go(Each(FindReference(Side::Left)));
        Jhlw "JHLW" wait(Each(FindReference(Side::Left)));
        Jhr "JHR" go(Each(FindReference(Side::Right)));
        Jhrw "JHRW" wait(Each(FindReference(Side::Right)));
        Jr "JR" go(Each(Jog(Relative)));
        Jrw "JRW" wait(Each(Jog(Relative)));
        Js "JS" go(Each(StopJog));
        Jsw "JSW" wait(Each(StopJog));
        Lpr "LPR" go(Record);
        Lprs "LPRS" go(Record);
        Mca "MCA" go(Move(Circle, Absolute));
        Mcaw "MCAW" wait(Move(Circle, Absolute));
        Mca3d "MCA3D" go(Move(Circle3d, Absolute));
        Mca3dw "MCA3DW" wait(Move(Circle3d, Absolute));
        Mcr "MCR" go(Move(Circle, Relative));
        Mcrw "MCRW" wait(Move(Circle, Relative));
        Mcr3d "MCR3D" go(Move(Circle3d, Relative));
        Mcr3dw "MCR3DW" wait(Move(Circle3d, Relative));
        Mha "MHA" go(Move(Helix, Absolute));
        Mhaw "MHAW" wait(Move(Helix, Absolute));
        Mhr "MHR" go(Move(Helix, Relative));
        Mhrw "MHRW" wait(Move(Helix, Relative));
        Mla "MLA" go(Move(Line, Absolute));
        Mlaw "MLAW" wait(Move(Line, Absolute));
        Mlr "MLR" go(Move(Line, Relative));
        Mlrw "MLRW" wait(Move(Line, Relative));
        Ms "MS" go(StopMove);
        Msw "MSW" wait(StopMove);
        Ol "OL" go(Each(OpenLoop));
        Ra "RA" go(Each(ResetAxis));
        Rptodp "RPTODP" go(Each(AdoptRealPosition));
        Shp "SHP" go(Each(SetHome));
        Smca "SMCA" go(Spool(Circle, Absolute));
        Smca3d "SMCA3D" go(Spool(Circle3d, Absolute));
        Smcr "SMCR" go(Spool(Circle, Relative));
        Smcr3d "SMCR3D" go(Spool(Circle3d, Relative));
        Smha "SMHA" go(Spool(Helix, Absolute));
        Smhr "SMHR" go(Spool(Helix, Relative));
        Smla "SMLA" go(Spool(Line, Absolute));
        Smlr "SMLR" go(Spool(Line, Relative));
        Ssf "SSF" go(SpoolFunction);
        Ssms "SSMS" go(StartSpooler);
        Ssmsw "SSMSW" wait(StartSpooler);
        Szpa "SZPA" go(Each(SetZero(Absolute)));
        Szpr "SZPR" go(Each(SetZero(Relative)));
        Uf "UF" go(UpdateFilter);
        Utrovr "UTROVR" go(Override);
    }
}

impl Command {
    /// Whether each axis comes with a value, as in `JA(A1 := 100.0)`.
    pub fn takes_values(self) -> bool {
        matches!(
            self.facts().action,
            Move(..) | Spool(..) | SpoolFunction | Each(Jog(_) | FindIndex | SetHome | SetZero(_))
        )
    }

    /// The fewest and the most axes that it takes.
    pub fn axis_count(self) -> (usize, usize) {
        match self.facts().action {
            Move(Circle, _) | Spool(Circle, _) => (2, 2),
            Move(Circle3d, _) | Spool(Circle3d, _) => (3, 3),
            Move(Helix, _) | Spool(Helix, _) => (2, usize::MAX),
            _ if self == Self::Lpr => (1, 1),
            _ => (1, usize::MAX),
        }
    }
}

table! {
    /// The commands of 6.6 that act on a task, given its number.
    TaskCommand: () {
        Start "STARTCNCT" ();
        Stop "STOPCNCT" ();
        Continue "CONTCNCT" ();
        Step "STEPCNCT" ();
        StopToStep "STOPTOSS" ();
    }
}

/// One entry in the list that an axis command is given.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Operand {
    pub value: f64,
    /// The number of an axis, or of a [`Parameter`] if `is_parameter` is 1.
    pub number: i32,
    pub is_parameter: i32,
}
