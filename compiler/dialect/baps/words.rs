//! The words of the language in English and in German (chapter 23).

use taktc_runtime::dialect::baps::{Device, Setting};

/// A file uses one set of keywords. The words of the other set are ordinary names in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Language {
    #[default]
    English,
    German,
}

impl Language {
    fn pick<'a>(self, english: &'a str, german: &'a str) -> &'a str {
        if self == Self::English { english } else { german }
    }

    pub fn other(self) -> Self {
        if self == Self::English { Self::German } else { Self::English }
    }
}

/// The form in which names are compared.
pub fn fold(name: &str) -> String {
    if name.is_ascii() {
        return name.to_ascii_uppercase();
    }
    name.to_uppercase().replace('Ä', "AE").replace('Ö', "OE").replace('Ü', "UE")
}

macro_rules! keywords {
    ($($keyword:ident $english:literal $german:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Keyword {
            $($keyword),*
        }

        impl Keyword {
            pub fn spelling(self, language: Language) -> &'static str {
                match self {
                    $(Self::$keyword => language.pick($english, $german)),*
                }
            }

            /// The keyword that a folded word is.
            pub fn find(word: &str, language: Language) -> Option<Self> {
                match (language, word) {
                    // The listing in 11.2 has the German heading over English statements.
                    (Language::English, "PROGRAMM") => Some(Self::Program),
                    (Language::English, "REPEAT") => Some(Self::Repeat),
                    (Language::English, "REPEAT_END") => Some(Self::RepeatEnd),
                    $((Language::English, $english) | (Language::German, $german) => Some(Self::$keyword),)*
                    _ => None,
                }
            }
        }
    };
}

keywords! {
    Also "ALSO" "SOWIE",
    And "AND" "UND",
    Approx "APPROX" "CIRCA",
    Array "ARRAY" "FELD",
    Begin "BEGIN" "ANFANG",
    Belt "BELT" "BAND",
    Binary "BINARY" "BINAER",
    BlockSlope "BLOCK_SLOPE" "SATZ_SLOPE",
    Char "CHAR" "ZEICHEN",
    Circular "CIRCULAR" "KREIS",
    Close "CLOSE" "SCHLIESSE",
    Def "DEF" "DEF",
    Else "ELSE" "SONST",
    End "END" "ENDE",
    Error "ERROR" "FEHLER",
    Exact "EXACT" "EXAKT",
    Exclusive "EXCLUSIVE" "EXKLUSIV",
    ExclusiveEnd "EXCLUSIVE_END" "EXKLUSIV_END",
    External "EXTERNAL" "EXTERN",
    File "FILE" "DATEI",
    Halt "HALT" "HALT",
    If "IF" "WENN",
    Input "INPUT" "EINGANG",
    Integer "INTEGER" "GANZ",
    JointPoint "JC_POINT" "MK_PUNKT",
    Jump "JUMP" "SPRUNG",
    LimitOff "LIMIT_OFF" "GRENZE_AUS",
    Linear "LINEAR" "LINEAR",
    MaxTime "MAX_TIME" "MAX_ZEIT",
    Mod "MOD" "MOD",
    Move "MOVE" "FAHRE",
    MoveRelative "MOVE_REL" "VERSCHIEBE",
    Not "NOT" "NICHT",
    Or "OR" "ODER",
    Output "OUTPUT" "AUSGANG",
    Parallel "PARALLEL" "PARALLEL",
    ParallelEnd "PARALLEL_END" "PARALLEL_END",
    Pause "PAUSE" "PAUSE",
    Permanent "PERMANENT" "PERMANENT",
    Point "POINT" "PUNKT",
    Priority "PRIO" "PRIO",
    Program "PROGRAM" "PROGRAMM",
    ProgramEnd "PROGRAM_END" "PROGRAMM_ENDE",
    ProgramSlope "PROGR_SLOPE" "PROGR_SLOPE",
    Ptp "PTP" "PTP",
    Read "READ" "LESE",
    ReadBegin "READ_BEGIN" "LESE_ANFANG",
    Real "REAL" "DEZ",
    Reference "REF_PNT" "REF_PKT",
    Repeat "RPT" "WDH",
    RepeatEnd "RPT_END" "WDH_ENDE",
    Return "RETURN" "RSPRUNG",
    Semaphore "SEMAPHORE" "SEMAPHOR",
    SpecialFunction "SPC_FCT" "SPZ_FKT",
    Start "START" "START",
    Stop "STOP" "STOP",
    Subroutine "SUBROUTINE" "UP",
    SubroutineEnd "SUB_END" "UP_ENDE",
    Sync "SYNC" "SYNC",
    Synchron "SYNCHRON" "SYNCHRON",
    SynchronEnd "SYNCHRON_END" "SYNCHRON_END",
    Text "TEXT" "TEXT",
    Then "THEN" "DANN",
    Times "TIMES" "MAL",
    To "TO" "NACH",
    Tool "TOOL" "WERKZEUG",
    Until "UNTIL" "BIS",
    Value "VALUE" "WERT",
    Via "VIA" "UEBER",
    Wait "WAIT" "WARTE",
    With "WITH" "MIT",
    WorldFrame "WC_FRAME" "RK_RAHMEN",
    Write "WRITE" "SCHREIBE",
    WriteBegin "WRITE_BEGIN" "SCHREIBE_ANF",
    WriteEnd "WRITE_END" "SCHREIBE_END",
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Sin,
    Cos,
    Atan,
    Sqrt,
    Abs,
    Round,
    Trunc,
    Ord,
    Chr,
    ToWorld,
    ToJoints,
    EndOfFile,
    /// From BAPS 3.
    Condition,
}

/// A standard variable or function (23.2 to 23.4).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    Setting(Setting),
    Position,
    JointPosition,
    MeasuredPosition,
    LimitMin,
    LimitMax,
    Device(Device),
    Function(Function),
    /// The manual lists the word and says nothing of its meaning.
    Undescribed,
}

const STANDARD: &[(&str, &str, Standard)] = &[
    ("V", "V", Standard::Setting(Setting::Speed)),
    ("VFIX", "VFEST", Standard::Setting(Setting::FixedSpeed)),
    ("V_PTP", "V_PTP", Standard::Setting(Setting::PtpSpeed)),
    ("VFIX_PTP", "VFEST_PTP", Standard::Setting(Setting::FixedPtpSpeed)),
    ("A", "A", Standard::Setting(Setting::Acceleration)),
    ("AFIX", "AFEST", Standard::Setting(Setting::FixedAcceleration)),
    ("DFIX", "DFEST", Standard::Setting(Setting::FixedDeceleration)),
    ("T", "T", Standard::Setting(Setting::Time)),
    ("TFIX", "TFEST", Standard::Setting(Setting::FixedTime)),
    ("VFACTOR", "VFAKTOR", Standard::Setting(Setting::SpeedFactor)),
    ("AFACTOR", "AFAKTOR", Standard::Setting(Setting::AccelerationFactor)),
    ("DFACTOR", "DFAKTOR", Standard::Setting(Setting::DecelerationFactor)),
    ("POS", "IPOS", Standard::Position),
    ("@POS", "@IPOS", Standard::JointPosition),
    ("@MPOS", "@MPOS", Standard::MeasuredPosition),
    ("LIMIT_MIN", "GRENZE_MIN", Standard::LimitMin),
    ("LIMIT_MAX", "GRENZE_MAX", Standard::LimitMax),
    ("MCP", "HBG", Standard::Device(Device::PENDANT)),
    ("SIN", "SIN", Standard::Function(Function::Sin)),
    ("COS", "COS", Standard::Function(Function::Cos)),
    ("ATAN", "ATAN", Standard::Function(Function::Atan)),
    ("SQRT", "WURZEL", Standard::Function(Function::Sqrt)),
    ("ABS", "ABS", Standard::Function(Function::Abs)),
    ("ROUND", "RUNDUNG", Standard::Function(Function::Round)),
    ("TRUNC", "GANZTEIL", Standard::Function(Function::Trunc)),
    ("ORD", "ORD", Standard::Function(Function::Ord)),
    ("CHR", "CHR", Standard::Function(Function::Chr)),
    ("WC", "RK", Standard::Function(Function::ToWorld)),
    ("JC", "MK", Standard::Function(Function::ToJoints)),
    ("END_OF_FILE", "DATEI_ENDE", Standard::Function(Function::EndOfFile)),
    ("CONDITION", "CONDITION", Standard::Function(Function::Condition)),
    ("WC_SYSTEM", "RK_SYSTEM", Standard::Undescribed),
    ("WC_COMPUTATION", "RK_RECHNUNG", Standard::Undescribed),
    ("INT_ASC", "GANZ_ZFELD", Standard::Undescribed),
    ("ASC_INT", "ZFELD_GANZ", Standard::Undescribed),
    ("WC_UR", "RK_UR", Standard::Undescribed),
];

impl Standard {
    /// What a folded word means in this language.
    pub fn find(word: &str, language: Language) -> Option<Self> {
        let entry = STANDARD.iter().find(|(english, german, _)| language.pick(english, german) == word);
        entry.map(|entry| entry.2).or_else(|| Device::named(word).map(Self::Device))
    }

    /// The manual's English examples use `IPOS`, so a name that a program does not declare may be of either language.
    pub fn find_in_either(word: &str) -> Option<Self> {
        Self::find(word, Language::English).or_else(|| Self::find(word, Language::German))
    }

    /// Whether a program may not declare the name. The examples call points `pos`, and BAPS2 has no `CONDITION`.
    pub fn is_reserved(self) -> bool {
        !matches!(self, Self::Position | Self::JointPosition | Self::Function(Function::Condition))
    }
}
