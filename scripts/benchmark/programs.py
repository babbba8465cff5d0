"""The programs to time: read from a folder, respelt in other dialects, or generated."""

import json
import random
import subprocess
from dataclasses import dataclass, field, replace
from pathlib import Path

BRAINFUCK = (".b", ".bf")
ENDINGS = (*BRAINFUCK, ".bflx", ".sful", ".bfpp", ".bf++", ".bpp")

# For each way to respell Brainfuck: the file's ending, the commands that differ, and the flags.
SPELLINGS: dict[str, tuple[str, dict[str, str], list[str]]] = {
    "BFLX": (".bflx", {".": "w<", ",": "?<"}, ["--eof", "keep"]),
    "BFPP": (".bfpp", {}, []),
    "BFPP with a native": (".bfpp", {}, ["--native", "1=int toupper(int)"]),
    "Brainfuck++": (".bf++", {}, []),
}


@dataclass(frozen=True)
class Program:
    path: Path
    stdin: bytes = b""
    stdout: bytes = b""
    flags: list[str] = field(default_factory=list)
    measures: str = ""
    baseline_flags: list[str] = field(default_factory=list)
    repeats: int = 1

    @property
    def is_brainfuck(self) -> bool:
        return self.path.suffix.lower() in BRAINFUCK

    @property
    def cell_bits(self) -> int:
        return int(self.flags[self.flags.index("--cell-bits") + 1]) if "--cell-bits" in self.flags else 8

    def commands(self) -> str:
        return "".join(c for c in self.path.read_text("latin-1") if c in "+-<>[].,")


def load(folder: Path) -> list[Program]:
    """The programs that have a NAME.out beside them, in the folder and in those right below it."""
    below = sorted(path for path in folder.iterdir() if path.is_dir())
    return [program for one in [folder, *below] for program in load_one_folder(one)]


def load_one_folder(folder: Path) -> list[Program]:
    index = folder / "index.json"
    entries = {entry["file"]: entry for entry in json.loads(index.read_text())} if index.exists() else {}
    programs = []
    for path in sorted(folder.resolve().iterdir()):
        stdin, stdout, entry = path.with_suffix(".in"), path.with_suffix(".out"), entries.get(path.name, {})
        if path.suffix.lower() in ENDINGS and stdout.exists():
            data = stdin.read_bytes() if stdin.exists() else b""
            # Builds run elsewhere, so a flag that names one of the program's files needs its path.
            flags, baseline_flags = (
                [str(path.parent / flag) if flag in entry.get("files", []) else flag for flag in entry.get(key, [])]
                for key in ("flags", "baseline_flags")
            )
            measures, repeats = entry.get("measures", ""), entry.get("repeat_input", 1)
            programs.append(Program(path, data, stdout.read_bytes(), flags, measures, baseline_flags, repeats))
    return programs


def with_whole_input(program: Program, folder: Path) -> Program:
    """NAME.out is the output for one copy of the input. For several, NAME.c tells what to expect."""
    if program.repeats == 1:
        return program
    twin, stdin = folder / "twin", program.stdin * program.repeats
    subprocess.run(["cc", "-O2", "-o", twin, program.path.with_suffix(".c"), *program.baseline_flags], check=True)
    stdout = subprocess.run([twin], input=stdin, capture_output=True, check=True).stdout
    return replace(program, stdin=stdin, stdout=stdout, repeats=1)


def respelt(program: Program, dialect: str, folder: Path) -> Program:
    ending, spelling, flags = SPELLINGS[dialect]
    path = folder / (program.path.stem + ending)
    path.write_text("".join(spelling.get(command, command) for command in program.commands()))
    return replace(program, path=path, flags=flags)


def generate(size: int, folder: Path) -> Program:
    """Random loops that depend on the input and never repeat. Without input, they are skipped."""
    rng = random.Random(size)

    def piece(depth: int) -> str:
        there, back = rng.choice([("<", ">"), (">", "<")])
        distance, amount = rng.randint(1, 12), rng.choice("+-") * rng.randint(1, 9)
        if depth < 3 and rng.random() < 0.25:
            body = "".join(piece(depth + 1) for _ in range(rng.randint(1, 4)))
            return f"{there * distance}[{body}{rng.choice(['-', '[-]', '>'])}]{back * distance}"
        multiply = f"[-{back * distance}{amount}{there * distance}]"
        action = rng.choice([amount, amount, ".", ",", multiply, f"[{there * 2}]"])
        return there * distance + action + back * rng.randint(0, distance)

    pieces, length = [], 0
    while length < size:
        pieces.append(piece(0))
        length += len(pieces[-1])
    path = folder / f"generated-{size}.b"
    path.write_text(f",[{''.join(pieces)},]")
    return Program(path)
