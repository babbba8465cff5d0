//! The low IR's values: trees without side effects. Integer arithmetic wraps.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// An integer of 8, 16, 32 or 64 bits, or a truth value of 1.
    Int(u32),
    Pointer,
    /// The address of a function that takes a pointer and gives 64 bits.
    Function,
}

impl Type {
    pub const BYTE: Self = Self::Int(8);
    pub const LONG: Self = Self::Int(64);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Var {
    pub index: u32,
    pub ty: Type,
}

/// Division is unsigned, and never by zero.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    /// Unsigned, by less than the width.
    ShiftRight,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Compare {
    Equal,
    NotEqual,
    /// Unsigned.
    Below,
    /// Unsigned.
    AtMost,
    /// Signed, and only for 64 bits.
    AtLeast,
    /// Signed, and only for 64 bits.
    Less,
    /// Whether the product of two unsigned numbers has no more than their 64 bits.
    ProductFits,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Value {
    Int(u32, u64),
    Var(Var),
    /// The address of one of the runtime's variables.
    Global(&'static str),
    Data(usize),
    Function(usize),
    /// Roughly, as a 64-bit integer.
    StackPointer,
    Load(Type, Box<Value>),
    /// Loads 64 bits that a debugger may have changed.
    VolatileLoad(Box<Value>),
    /// A pointer plus a 64-bit number of bytes.
    Offset(Box<[Value; 2]>),
    /// The same pointer or 64-bit integer, whose steps a back end is not to follow from one iteration to the next.
    Untraced(Box<Value>),
    Binary(Binary, Box<[Value; 2]>),
    Compare(Compare, Box<[Value; 2]>),
    Select(Box<[Value; 3]>),
    /// Truncates or zero-extends an integer or a pointer to this many bits.
    Resize(u32, Box<Value>),
}

impl From<Var> for Value {
    fn from(var: Var) -> Self {
        Self::Var(var)
    }
}

impl From<i64> for Value {
    fn from(number: i64) -> Self {
        Self::Int(64, number as u64)
    }
}

impl Var {
    pub fn get(self) -> Value {
        self.into()
    }
}

impl Value {
    pub fn int(bits: u32, number: i64) -> Self {
        Self::Int(bits, number as u64 & u64::MAX >> (64 - bits))
    }

    pub fn ty(&self) -> Type {
        match self {
            Self::Int(bits, _) | Self::Resize(bits, _) => Type::Int(*bits),
            Self::Var(Var { ty, .. }) | Self::Load(ty, _) => *ty,
            Self::Global(_) | Self::Data(_) | Self::Function(_) | Self::Offset(_) => Type::Pointer,
            Self::Untraced(value) => value.ty(),
            Self::StackPointer | Self::VolatileLoad(_) => Type::LONG,
            Self::Binary(_, operands) => operands[1].ty(),
            Self::Compare(..) => Type::Int(1),
            Self::Select(operands) => operands[1].ty(),
        }
    }

    pub fn bits(&self) -> u32 {
        match self.ty() {
            Type::Int(bits) => bits,
            Type::Pointer | Type::Function => 64,
        }
    }

    pub fn for_each_part(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        let parts = match self {
            Self::Load(_, inner) | Self::VolatileLoad(inner) | Self::Resize(_, inner) | Self::Untraced(inner) => {
                std::slice::from_ref(&**inner)
            }
            Self::Offset(parts) | Self::Binary(_, parts) | Self::Compare(_, parts) => &parts[..],
            Self::Select(parts) => &parts[..],
            _ => &[],
        };
        parts.iter().for_each(|part| part.for_each_part(visit));
    }

    pub fn untraced(self) -> Self {
        Self::Untraced(Box::new(self))
    }

    pub fn volatile_load(self) -> Self {
        Self::VolatileLoad(Box::new(self))
    }

    pub fn load(self, ty: Type) -> Self {
        Self::Load(ty, Box::new(self))
    }

    pub fn offset(self, bytes: impl Into<Self>) -> Self {
        match bytes.into() {
            Self::Int(_, 0) => self,
            bytes => Self::Offset(Box::new([self, bytes])),
        }
    }

    pub fn binary(self, operator: Binary, other: impl Into<Self>) -> Self {
        match (operator, self, other.into()) {
            (Binary::Add | Binary::Subtract | Binary::ShiftRight, same, Self::Int(_, 0))
            | (Binary::Add | Binary::Or, Self::Int(_, 0), same)
            | (Binary::Multiply, same, Self::Int(_, 1)) => same,
            (Binary::Multiply, Self::Int(bits, a), Self::Int(_, b)) => Self::int(bits, a.wrapping_mul(b) as i64),
            (_, a, b) => Self::Binary(operator, Box::new([a, b])),
        }
    }

    pub fn plus(self, other: impl Into<Self>) -> Self {
        self.binary(Binary::Add, other)
    }

    pub fn minus(self, other: impl Into<Self>) -> Self {
        self.binary(Binary::Subtract, other)
    }

    pub fn times(self, other: impl Into<Self>) -> Self {
        self.binary(Binary::Multiply, other)
    }

    pub fn compare(self, relation: Compare, other: impl Into<Self>) -> Self {
        Self::Compare(relation, Box::new([self, other.into()]))
    }

    pub fn equals_zero(self) -> Self {
        let zero = Self::Int(self.bits(), 0);
        self.compare(Compare::Equal, zero)
    }

    pub fn differs_from_zero(self) -> Self {
        let zero = Self::Int(self.bits(), 0);
        self.compare(Compare::NotEqual, zero)
    }

    pub fn at_least_zero(self) -> Self {
        self.compare(Compare::AtLeast, 0)
    }

    pub fn select(self, yes: Self, no: Self) -> Self {
        Self::Select(Box::new([self, yes, no]))
    }

    pub fn resize(self, bits: u32) -> Self {
        match self {
            _ if self.ty() == Type::Int(bits) => self,
            Self::Int(_, number) => Self::int(bits, number as i64),
            _ => Self::Resize(bits, Box::new(self)),
        }
    }

    pub fn long(self) -> Self {
        self.resize(64)
    }
}
