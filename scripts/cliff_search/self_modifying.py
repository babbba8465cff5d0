"""Spells a program in Brainfuck++, with functions, arrays by `:`, and commands that are patched in."""

from random import Random

from . import tape
from .language import ARRAY_SIZE, Call, Load, Operand, Program, Store

COMMANDS = {"+": "=", "*": "*", "/": "/", "%": "%"}
# A `:` on an `X` goes as far as that letter's code.
PATCH_DISTANCE = ord("X")


class Speller(tape.Speller):
    read, write = ",", "."
    own_idioms = {
        "=": ["{y}${x}!"],
        **{operator: ["{y}${x}" + command] for operator, command in COMMANDS.items()},
        "==": ["{y}${x}_${1}!{x}0+{1}[{x}-{1}0]"],
    }

    def set_constant(self, target: str, value: int) -> str:
        return self.go(target) + f"{value // 16:X}" + "+" * (value % 16)

    def assign(self, target: str, operator: str, operand: Operand) -> str:
        # After an `X`, the `x` of an array would no longer lead to the first cell, so functions do the patching.
        if operator not in COMMANDS or isinstance(operand, int) or "line" in self.cells or self.random.random() < 0.7:
            return super().assign(target, operator, operand)
        code = self.set_constant("constant", ord(COMMANDS[operator])) + "$"
        patch = "X:!x" + self.go(operand) + "$" + self.go(target)
        return code + patch.ljust(PATCH_DISTANCE) + "_"

    def at_element(self, array: int, index: str, command: str) -> str:
        code = self.go(index) + ":" + ">" * (len(self.cells) + array * ARRAY_SIZE - self.cells[index]) + command + "x"
        self.pointer = 0
        return code

    def load(self, one: Load) -> str:
        return self.at_element(one.array, one.index, "$") + self.go(one.target) + "!"

    def store(self, one: Store) -> str:
        return self.go(one.value) + "$" + self.at_element(one.array, one.index, "!")

    def call(self, one: Call) -> str:
        code = self.set_constant("0", one.function + 1) + "(" + "".join(self.go(name) + "^" for name in one.arguments)
        return code + self.go("0") + ")0" + self.go("1") + "$0" + self.go(one.target) + "!"


def spell(program: Program, random: Random) -> str:
    code = ""
    for function in program.functions:
        speller = Speller(program, ["count", *function.variables], random)
        code += "{" + speller.block(function.body) + speller.go(function.variables[0]) + "^}\n"
    return code + "0" + Speller(program, program.variables, random).block(program.body) + "@\n"
