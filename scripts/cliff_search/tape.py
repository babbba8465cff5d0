"""What the spellers for tapes of bytes share: variables in cells, and the idioms of plain Brainfuck."""

import re
from abc import ABC, abstractmethod
from random import Random

from .language import Assign, Call, Countdown, If, Load, Operand, Program, Read, Statement, Store, While, Write

# In an idiom, {x} goes to the target, {y} to the operand, and {0} to {6} to neighbouring cells for
# scratch, which are zero before and after. `{y>12}` adds the operand to two of those, and {=3} says
# that the pointer has come to cell 3.
IDIOMS = {
    "=": ["{x}[-]{y>x}"],
    "+": ["{y>x}"],
    "*": ["{x}[-{1}+{x}]{1}[-{y>x}{1}]", "{y>1}{x}[-{2}+{x}]{1}[-{2}[-{x}+{3}+{2}]{3}[-{2}+{3}]{1}]{2}[-]"],
    "/": [
        "{x}[-{1}+{x}]{y>2}{1}[->-[>+>>]>[+[-<+>]>+>>]<<<<<]{2}[-]{3}[-]{4}[-{x}+{4}]",
        "{y>1}{x}[-{4}+{x}]{4}[-{2}+{1}-[>-]>[<{=1}{y>1}{x}+{2}->]<<{=1}{4}]{1}[-]",
    ],
    "%": [
        "{x}[-{1}+{x}]{y>2}{1}[->-[>+>>]>[+[-<+>]>+>>]<<<<<]{2}[-]{4}[-]{3}[-{x}+{3}]",
        "{y>1}{x}[-{4}+{x}]{4}[-{x}+{2}+{1}-[>-]>[<{=1}{y>1}{x}[-]{2}->]<<{=1}{4}]{1}[-]",
    ],
    "monus": ["{y>4}{x}[-{1}+{x}]{4}[-{2}+{1}[->-]>[->]<<{4}]{1}[-{x}+{1}]", "{y>1}{1}[-{x}[-{2}+{x}]{2}[-[-{x}+{2}]]{1}]"],
    "<": [
        "{x}[-{1}+{x}]{y>4}{4}[-{2}+{1}[->-]>[<{=1}{x}+{4}[-]{2}->]<<{=1}{4}]{1}[-]",
        "{y>1}{x}[-{2}+{1}[->-]>[->]<<{x}]{1}[{x}+{1}[-]]",
        "{y>1}{x}[-{1}[-{2}+{1}]{2}[-[-{1}+{2}]]{x}]{1}[{x}+{1}[-]]",
    ],
    "==": ["{y>1}{x}[-{1}-{x}]+{1}[{x}-{1}[-]]"],
    "min": ["{x}[-{4}+{x}]{y>1}{4}[-{x}+{2}+{1}[->-]>[<{=1}{x}-{2}->]<<{=1}{4}]{1}[-]"],
    "max": ["{x>1}{y>4}{4}[-{2}+{1}[->-]>[<{=1}{x}+{2}->]<<{=1}{4}]{1}[-]"],
}
SCRATCH = 7


def run(amount: int, up: str, down: str) -> str:
    return up * amount + down * -amount


class Speller(ABC):
    """It follows the pointer, so each piece must be spelled in the order in which it stands."""

    read: str
    write: str
    own_idioms: dict[str, list[str]]

    def __init__(self, program: Program, variables: list[str], random: Random) -> None:
        self.program, self.random = program, random
        flags = [f"{name}{depth}" for depth in range(8) for name in ("yes", "no")]
        names = [*variables, "constant", *flags, *map(str, range(SCRATCH))]
        self.cells = {name: index for index, name in enumerate(names)}
        self.pointer = 0
        self.depth = 0

    @abstractmethod
    def load(self, one: Load) -> str: ...

    @abstractmethod
    def store(self, one: Store) -> str: ...

    @abstractmethod
    def call(self, one: Call) -> str: ...

    def go(self, variable: str) -> str:
        moves = run(self.cells[variable] - self.pointer, ">", "<")
        self.pointer = self.cells[variable]
        return moves

    def set_constant(self, target: str, value: int) -> str:
        return self.go(target) + "[-]" + "+" * value

    def expand(self, idiom: str, x: str, y: str = "constant") -> str:
        def spell(found: re.Match[str]) -> str:
            word = found[1]
            if word[0] == "=":
                self.pointer = self.cells[word[1:]]
                return ""
            if ">" not in word:
                return self.go({"x": x, "y": y}.get(word, word))
            source, target = word.split(">")
            return self.expand("{S}[-{T}+{6}+{S}]{6}[-{S}+{6}]".replace("S", source).replace("T", target), x, y)

        return re.sub(r"\{(.*?)\}", spell, idiom)

    def assign(self, target: str, operator: str, operand: Operand) -> str:
        own = self.own_idioms.get(operator, [])
        idiom = self.random.choice(own if own and self.random.random() < 0.7 else IDIOMS[operator])
        if isinstance(operand, str):
            return self.expand(idiom, target, operand)
        if operator == "=":
            return self.set_constant(target, operand)
        if operator == "+":
            return self.go(target) + "+" * operand
        return self.set_constant("constant", operand) + self.expand(idiom, target)

    def if_else(self, one: If) -> str:
        yes, no = f"yes{self.depth}", f"no{self.depth}"
        code = self.assign(yes, "=", one.test) + self.set_constant(no, 1)
        code += self.go(yes) + "[" + self.go(no) + "-" + self.block(one.then) + self.set_constant(yes, 0) + "]"
        return code + self.go(no) + "[-" + self.block(one.otherwise) + self.go(no) + "]"

    def statement(self, one: Statement) -> str:
        match one:
            case Assign(target, operator, operand):
                return self.assign(target, operator, operand)
            case Load():
                return self.load(one)
            case Store():
                return self.store(one)
            case If():
                return self.if_else(one)
            case While(test, body):
                return self.go(test) + "[" + self.block(body) + self.go(test) + "]"
            case Countdown(counter, body):
                return self.go(counter) + "[-" + self.block(body) + self.go(counter) + "]"
            case Call():
                return self.call(one)
            case Read(target):
                return self.go(target) + self.read
            case Write(value):
                return self.go(value) + self.write

    def block(self, statements: list[Statement]) -> str:
        self.depth += 1
        code = "\n".join(self.statement(one) for one in statements)
        self.depth -= 1
        return code
