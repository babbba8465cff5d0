"""Spells a program in C, as the twin to compare with."""

from .language import ARRAY_SIZE, ARRAYS, Assign, Call, Countdown, If, Load, Program, Read, Statement, Store, While, Write

CHOICES = {"min": "{0} < {1} ? {0} : {1}", "max": "{0} > {1} ? {0} : {1}", "monus": "{0} > {1} ? {0} - {1} : 0", "=": "{1}"}


def statement(one: Statement) -> str:
    match one:
        case Assign(target, operator, operand):
            return f"{target} = {CHOICES.get(operator, '{0} {2} {1}').format(target, operand, operator)};"
        case Load(target, array, index):
            return f"{target} = arrays[{array}][{index}];"
        case Store(array, index, value):
            return f"arrays[{array}][{index}] = {value};"
        case If(test, then, otherwise):
            return f"if ({test}) {{\n{block(then)}}} else {{\n{block(otherwise)}}}"
        case While(test, body):
            return f"while ({test}) {{\n{block(body)}}}"
        case Countdown(counter, body):
            return f"while ({counter}) {{\n{counter}--;\n{block(body)}}}"
        case Call(target, function, arguments):
            return f"{target} = function{function}({', '.join(arguments)});"
        case Read(target):
            return f"{target} = getchar();"
        case Write(value):
            return f"putchar({value});"


def block(statements: list[Statement]) -> str:
    return "".join(statement(one) + "\n" for one in statements)


def spell(program: Program, bits: int) -> str:
    text = f"#include <stdint.h>\n#include <stdio.h>\ntypedef uint{bits}_t cell;\nstatic cell arrays[{ARRAYS}][{ARRAY_SIZE}];\n"
    for number, function in enumerate(program.functions):
        first, second, *others = function.variables
        text += f"static cell function{number}(cell {first}, cell {second}) {{\ncell {', '.join(others)};\n"
        text += f"{block(function.body)}return {first};\n}}\n"
    return text + f"int main(void) {{\ncell {', '.join(program.variables)};\n{block(program.body)}}}\n"
