"""A small structured language, which each speller turns into one dialect."""

from dataclasses import dataclass

# A variable's name, or a constant.
Operand = str | int


@dataclass(frozen=True)
class Assign:
    """`target = target OPERATOR operand`, where the operand is another variable or a constant.

    The operators are `=`, `+`, `*`, `/`, `%`, `<`, `==`, `min`, `max`, and `monus`, which is a
    subtraction that stops at zero. A divisor is at least 2."""

    target: str
    operator: str
    operand: Operand


@dataclass(frozen=True)
class Load:
    target: str
    array: int
    index: str


@dataclass(frozen=True)
class Store:
    array: int
    index: str
    value: str


@dataclass(frozen=True)
class If:
    test: str
    then: list["Statement"]
    otherwise: list["Statement"]


@dataclass(frozen=True)
class While:
    test: str
    body: list["Statement"]


@dataclass(frozen=True)
class Countdown:
    """Takes 1 from the counter and runs the body, until the counter is 0. The body only reads it."""

    counter: str
    body: list["Statement"]


@dataclass(frozen=True)
class Call:
    target: str
    function: int
    arguments: tuple[str, str]


@dataclass(frozen=True)
class Read:
    target: str


@dataclass(frozen=True)
class Write:
    """Writes a value below 128 as a character."""

    value: str


Statement = Assign | Load | Store | If | While | Countdown | Call | Read | Write


@dataclass(frozen=True)
class Function:
    """Its first two variables get the arguments, and the first is the result. It uses no others."""

    variables: list[str]
    body: list[Statement]


@dataclass(frozen=True)
class Program:
    variables: list[str]
    functions: list[Function]
    body: list[Statement]


ARRAYS = 2
ARRAY_SIZE = 40
