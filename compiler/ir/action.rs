//! The commands that belong to one dialect. Passes know them only by their footprint.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LevelMove {
    Next,
    Previous,
    Top,
    Bottom,
    FirstCell,
    LastCell,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    Row,
    Column,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    To,
    Forward,
    Back,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    // BFLX
    Level(LevelMove),
    /// The selected register is the IR's one register, so this swaps it for another.
    SelectRegister(u8),

    // BFPP
    Dump,
    Reset {
        clears: bool,
    },
    /// Fills the slots. The user's `bfx_setup` may write cells too.
    SetUpNatives,
    CallNative,

    // SFUL
    /// Changes a pointer by the operand.
    Go(Axis, Direction),
    /// Puts a pointer into the register.
    Locate(Axis),
    Call {
        procedure: u32,
    },
    Define {
        name: u32,
        procedure: u32,
    },
    CallName {
        name: u32,
    },
    PushParameter,
    PopParameter,
    /// Puts the parameter at the operand's depth into the register.
    LookUpParameter,
    Debug,

    // Brainfuck++, where the span tells the runtime which cell holds the command
    /// If a function ends with `^`, its unit leaves that value in the register, and `result_cell`
    /// is the cell of the `^`. Otherwise it is 0.
    AddUnit {
        procedure: u32,
        first: u32,
        end: u32,
        is_function: bool,
        result_cell: u32,
    },
    RunImage,
    /// Puts the storage cell into the register.
    LoadStorage,
    CheckDivisor,
    OpenCall,
    Emit,
    CloseCall,
    /// A whole call whose list only moves: the id's cell, and then the first `count` arguments.
    CallWith {
        offsets: [i8; 8],
        count: u8,
    },
    SetStorage,
    /// Lets the runtime do the command, which is this many cells long.
    Command {
        length: u32,
    },
    HandOver,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Footprint {
    /// Reads its operand and nothing else.
    Operand,
    /// Also reads and writes the register.
    Register,
    /// Also reads any cell.
    AnyCell,
    /// Needs the exact pointer, and may change it and everything else.
    Everything,
}

impl Action {
    pub fn footprint(self) -> Footprint {
        match self {
            Self::Define { .. }
            | Self::PushParameter
            | Self::PopParameter
            | Self::AddUnit { .. }
            | Self::CheckDivisor
            | Self::OpenCall
            | Self::Emit => Footprint::Operand,
            Self::SelectRegister(_) | Self::LookUpParameter | Self::Locate(Axis::Row) => Footprint::Register,
            Self::LoadStorage => Footprint::AnyCell,
            _ => Footprint::Everything,
        }
    }

    pub fn may_leave(self) -> bool {
        matches!(
            self,
            Self::CloseCall | Self::CallWith { .. } | Self::SetStorage | Self::Command { .. } | Self::HandOver
        )
    }
}
