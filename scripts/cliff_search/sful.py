"""Spells a program in SFUL. Each construct gets one of the idioms that people use for it."""

from random import Random

from .language import ARRAYS, Assign, Call, Countdown, If, Load, Operand, Program, Read, Statement, Store, While, Write

# In an idiom, X goes to the target, Y to the operand, and T, U and V to cells for scratch.
# W goes to a cell in a row that `s` has set up.
IDIOMS = {
    "=": ["Y!{X$=}", "Y!{X$=}", "X0=T0=Y[-X+T+Y]T[-Y+T]"],
    "+": ["Y!{X$+}", "Y!{X$+}", "Y!{T$=}[-X+T]", "T0=Y[-X+T+Y]T[-Y+T]"],
    "*": ["X!{T$=}X0=T[-Y!{X$+}T]", "Y!{T$=}X!{0=T[-X$+T]}", "X!{T$=}X0=T[-Y!{U$=}[-X+U]T]", "X!{W$=}Y!{W$×}!{X$=}"],
    "/": [
        "X!{T$=}X0=Y!{U$=T[-U-($=X+)T]}",
        "X!{T$=}X0=Y!{U$=}T[U-(Y!{U$=}X+)T-]",
        "X!{T$=}X0=U0=T[-U+!{Y!{V$=}V$-(U0=X+)}T]",
        "X!{W$=}Y!{W$÷}!{X$=}",
    ],
    "%": [
        "X!{T$=}Y!{U$=T[-U-($=)T]U!{X2$=$-}}",
        "X!{T$=}X0=Y!{U$=}T[-X+U-(Y!{U$=}X0=)T]",
        "X!{T$=}Y!{U$=}T[-U-(Y!{U$=})T]Y!{X$=}U!{X$-}",
        "X!{W$=}Y!{W$\\}!{X$=}",
    ],
    "monus": ["Y!{T$=}{T[-X(q)-T]}", "Y!{T$=}[-X{(q)-}T]", "Y!{T$=}[X(+)-T-]", "X!{W$=}Y!{W$∸}!{X$=}"],
    "<": [
        "X!{T$=}Y!{U$=}X0={U[-T(X+q)-U]}",
        "X!{T$=}Y!{U$=}T[-U{(q)-}T]X0=U{(q)X+}",
        "X!{T$=}Y!{U$=}X1={T[-U(q)-T]}U(X0=)",
        "X!{W$=}Y!{W$≺}!{X$=}",
    ],
    "==": [
        "X!{T$=}Y!{U$=}X0={T[-U(q)-T]U(X+)}",
        "X!{T$=}Y!{U$=}V0=T[-U{(V+q)-}T]U!{V$+}X0=V(X+)",
        "X!{W$=}Y!{W$≟}!{X$=}",
    ],
    "min": ["X!{T$=}Y!{U$=}X0={T[-U(q)-X+T]}", "X!{T$=}Y!{U$=}[-T{(q)-}U]T!{X$-}", "X!{W$=}Y!{W$↓}!{X$=}"],
    "max": ["X!{T$=}Y!{U$=}T[-U{(q)-}T]U!{X$+}", "X!{T$=}Y!{U$=}[-T{(X+q)-}U]", "X!{W$=}Y!{W$↑}!{X$=}"],
}
LIBRARY_ROW = 900


class Speller:
    def __init__(self, program: Program, random: Random) -> None:
        self.program, self.random = program, random
        self.definitions: list[str] = []
        self.layout = random.choice(["1r{}c", "{}r0c", "{}r{}c"])
        self.has_names = random.random() < 0.6
        self.cells: dict[str, str] = {}
        self.depth = 0
        shapes = ["{row}r$c", "{row}r$c", "$r{row}c", "{row}r5c$>", "{row}r0c$>$>", "{row}r$v{row}c"]
        self.arrays = [self.named(random.choice(shapes).format(row=200 * (1 + array))) for array in range(ARRAYS)]
        self.functions: list[str] = []

    def define(self, code: str) -> str:
        name = chr(0x4E00 + len(self.definitions))
        self.definitions.append(f"@{name}{{{code}}}")
        return name

    def named(self, code: str) -> str:
        return self.define(code) if self.has_names else f"{{{code}}}"

    def cell(self, variable: str) -> str:
        if variable not in self.cells:
            moves = self.layout.format(len(self.cells) + 1, len(self.cells) % 3)
            self.cells[variable] = self.define(moves) if self.has_names else moves
        return self.cells[variable]

    def assign(self, target: str, operator: str, operand: Operand) -> str:
        idiom = self.random.choice(IDIOMS[operator])
        if isinstance(operand, int) and operator in "=+":
            idiom = f"X{operand}{operator}"
        elif isinstance(operand, int) and self.random.random() < 0.7:
            idiom = idiom.replace("Y!", str(operand))
        elif isinstance(operand, int):
            idiom = f"Y{operand}={idiom}"
        variables = {"X": target, "Y": operand if isinstance(operand, str) else "constant", "T": "t", "U": "u", "V": "v"}
        spelled = {letter: self.cell(variable) for letter, variable in variables.items()} | {"W": f"{LIBRARY_ROW}r2c"}
        return "".join(spelled.get(letter, letter) for letter in idiom)

    def if_else(self, test: str, then: str, otherwise: str) -> str:
        yes, no = self.cell(f"yes{self.depth}"), self.cell(f"no{self.depth}")
        return self.random.choice(
            [
                f"{{{test}({otherwise}q){then}}}",
                f"{no}1={test}!{{{yes}$=}}[0={no}0={then}{yes}]{no}[-{otherwise}{no}]",
                f"{test}!{{{yes}$=}}({otherwise}){{{yes}(q){then}}}",
            ]
        )

    def statement(self, one: Statement) -> str:
        cell = self.cell
        match one:
            case Assign(target, operator, operand):
                return self.assign(target, operator, operand)
            case Load(target, array, index):
                return f"{cell(index)}!{self.arrays[array]}!{{{cell(target)}$=}}"
            case Store(array, index, value):
                return f"{cell(value)}!{{{cell(index)}!{self.arrays[array]}$=}}"
            case If(test, then, otherwise):
                return self.if_else(cell(test), self.block(then), self.block(otherwise))
            case While(test, body):
                return f"{cell(test)}[{self.block(body)}{cell(test)}]"
            case Countdown(counter, body) if self.random.random() < 0.15:
                code, itself = self.block(body), chr(0x4E00 + len(self.definitions) + (counter not in self.cells))
                return self.define(f"{cell(counter)}(q)-{code}{itself}")
            case Countdown(counter, body):
                return f"{cell(counter)}[-{self.block(body)}{cell(counter)}]"
            case Call(target, function, (first, second)):
                result, other = self.program.functions[function].variables[:2]
                return f"{self.assign(other, '=', second)}{cell(first)}!{self.functions[function]}{self.assign(target, '=', result)}"
            case Read(target):
                return f"{cell(target)},"
            case Write(value):
                return f"{cell(value)}."
        raise ValueError(f"{one} has no spelling")

    def block(self, statements: list[Statement]) -> str:
        self.depth += 1
        code = "\n".join(self.statement(one) for one in statements)
        self.depth -= 1
        return self.define(code) if self.random.random() < 0.2 else code


def spell(program: Program, random: Random) -> str:
    speller = Speller(program, random)
    for function in program.functions:
        speller.depth += 10
        speller.functions.append(speller.define(f"{speller.cell(function.variables[0])}$={speller.block(function.body)}"))
    speller.depth += 10
    main = speller.block(program.body)
    return "\n".join(["'./lib/math.sful", "'./lib/compare.sful", *speller.definitions, f"{LIBRARY_ROW}r0s", main, ""])
