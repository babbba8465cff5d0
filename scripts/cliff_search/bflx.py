"""Spells a program in BFLX. It has no procedures, so each call becomes a copy of its function."""

from random import Random

from . import tape
from .language import ARRAY_SIZE, ARRAYS, Call, Load, Program, Store


class Speller(tape.Speller):
    read, write = "?<", "w<"
    own_idioms = {
        "=": ["{y}#{x}%"],
        "+": ["{y}#{x}@+"],
        "*": ["{y}#{x}[-{1}+{x}]{1}[-{x}@+{1}]", "{x}1#[-]{y}0#{1}%[-{x}1@+0{1}]"],
        "==": ["{y}#{x}@-[-{1}+{x}]+{1}[{x}-{1}[-]]"],
    }

    def __init__(self, program: Program, random: Random) -> None:
        super().__init__(program, [*program.variables, *(name for one in program.functions for name in one.variables)], random)
        self.shapes = [random.choice(["level", "level", "behind", "levels"]) for _ in range(ARRAYS)]

    def at_element(self, array: int, index: str, command: str) -> str:
        code = self.go(index) + "#"
        match self.shapes[array]:
            case "level":
                return code + "^" * (1 + array) + "(@>" + command + self.random.choice(["_", "v" * (1 + array)])
            case "levels":
                return code + "^" * (1 + ARRAYS) + "@^(" + ">" * array + command + "_"
            case _:
                self.pointer = 0
                return code + "(" + ">" * (len(self.cells) + array * ARRAY_SIZE) + "@>" + command + "("

    def load(self, one: Load) -> str:
        return self.at_element(one.array, one.index, "#") + self.go(one.target) + "%"

    def store(self, one: Store) -> str:
        return self.go(one.value) + "1#0" + self.at_element(one.array, one.index, "1%0")

    def call(self, one: Call) -> str:
        function = self.program.functions[one.function]
        code = "".join(self.assign(parameter, "=", argument) for parameter, argument in zip(function.variables, one.arguments))
        return code + self.block(function.body) + self.assign(one.target, "=", function.variables[0])


def spell(program: Program, random: Random) -> str:
    return Speller(program, random).block(program.body) + "\n"
