"""Makes a random program. All its work feeds what it writes, so that no compiler can drop any."""

from random import Random

from .language import ARRAY_SIZE, ARRAYS, Assign, Call, Countdown, Function, If, Load, Operand, Program, Read
from .language import Statement, Store, While, Write

DEEPEST = 2


class Scope:
    """Makes the statements of the main program or of one function. Its values stay below the modulus."""

    def __init__(self, random: Random, prefix: str, modulus: int, functions: int, has_arrays: bool) -> None:
        self.random, self.modulus, self.functions, self.has_arrays = random, modulus, functions, has_arrays
        self.values = [f"{prefix}{number}" for number in range(random.randint(3, 5))]
        self.spare, self.index = f"{prefix}spare", f"{prefix}index"
        self.counters = [f"{prefix}count{depth}" for depth in range(DEEPEST + 1)]
        self.variables = [*self.values, self.spare, self.index, *self.counters]

    def reduced(self, target: str, operator: str, operand: Operand) -> list[Statement]:
        return [Assign(target, operator, operand), Assign(target, "%", self.modulus)]

    def block(self, depth: int, least: int, most: int) -> list[Statement]:
        return [one for _ in range(self.random.randint(least, most)) for one in self.statement(depth)]

    def statement(self, depth: int) -> list[Statement]:
        x, y, z = self.random.sample(self.values, 3)
        kinds = ["add", "add", "multiply", "divide", "compare"]
        kinds += ["load", "store"] * self.has_arrays + ["call"] * (self.functions > 0)
        kinds += ["if", "if", "count", "digits"] * (depth < DEEPEST)
        spare, constant = self.spare, self.random.randint(2, 12)
        operand: Operand
        match self.random.choice(kinds):
            case "add":
                operand = y if self.random.randrange(3) < 2 else constant
                return self.reduced(x, "+", operand)
            case "multiply":
                operand = constant if self.random.randrange(2) else y
                return [Assign(x, "*", operand), *self.reduced(x, "+", z)]
            case "divide" if self.random.random() < 0.5:
                quotient = Assign(spare, self.random.choice("/%"), constant)
                return [Assign(spare, "=", y), quotient, *self.reduced(x, "+", spare)]
            case "divide":
                divisor = [Assign(self.index, "=", z), Assign(self.index, "/", 2), Assign(self.index, "+", 2)]
                quotient = Assign(spare, self.random.choice("/%"), self.index)
                return [*divisor, Assign(spare, "=", y), quotient, *self.reduced(x, "+", spare)]
            case "compare":
                comparison = Assign(spare, self.random.choice(["<", "==", "min", "max", "monus"]), z)
                return [Assign(spare, "=", y), comparison, *self.reduced(x, "+", spare)]
            case "load":
                load = Load(spare, self.random.randrange(ARRAYS), self.index)
                return [*self.as_index(y), load, *self.reduced(x, "+", spare)]
            case "store":
                return [*self.as_index(y), Store(self.random.randrange(ARRAYS), self.index, x)]
            case "call":
                return [Call(spare, self.random.randrange(self.functions), (y, z)), *self.reduced(x, "+", spare)]
            case "if":
                test = self.random.choice([Assign(spare, "<", z), Assign(spare, "<", z), Assign(spare, "%", 2)])
                return [Assign(spare, "=", y), test, If(spare, self.block(depth + 1, 1, 2), self.block(depth + 1, 0, 2))]
            case "count":
                counter = self.counters[depth]
                body = [*self.reduced(x, "+", counter), *self.block(depth + 1, 1, 2)]
                return [Assign(counter, "=", constant), Countdown(counter, body)]
        rest = self.counters[depth]
        digit = [Assign(spare, "=", rest), Assign(spare, "%", constant), *self.reduced(x, "+", spare)]
        return [Assign(rest, "=", y), While(rest, [*digit, Assign(rest, "/", constant)])]

    def as_index(self, value: str) -> list[Statement]:
        return [Assign(self.index, "=", value), Assign(self.index, "%", ARRAY_SIZE)]

    def mixed(self) -> list[Statement]:
        """Makes the first value depend on all others."""
        return [*(Assign(self.values[0], "+", other) for other in self.values[1:]), Assign(self.values[0], "%", self.modulus)]


def program(seed: int, modulus: int) -> Program:
    """The modulus changes the size of the values, and nothing else. The input is a count of rounds and some values."""
    random, functions = Random(seed), []
    for number in range(random.randint(0, 2)):
        scope = Scope(random, f"f{number}v", modulus, number, has_arrays=False)
        start = [Assign(value, "=", random.randint(1, 9)) for value in scope.values[2:]]
        functions.append(Function(scope.variables, [*start, *scope.block(1, 1, 3), *scope.mixed()]))
    main = Scope(random, "v", modulus, len(functions), has_arrays=True)
    first, last = main.values[0], main.values[-1]
    # This keeps the values from settling down.
    stir = [Assign(last, "*", 37), *main.reduced(last, "+", "round")]
    work = [*stir, *main.block(0, 4, 9), *main.mixed()]
    letter: list[Statement] = [Assign(main.spare, "=", first), Assign(main.spare, "%", 26), Assign(main.spare, "+", 97), Write(main.spare)]
    rounds = Countdown("line", [Assign("round", "=", 100), Countdown("round", work), *letter])
    body: list[Statement] = [Read("line"), *(Read(value) for value in main.values), rounds]
    return Program([*main.variables, "line", "round"], functions, body)
