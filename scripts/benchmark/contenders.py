"""The ways to run a program: bfxc, a C baseline, and each peer that is on PATH."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from .programs import Program

BFXC = "bfxc"
BFXC_C = "bfxc, C back end"
BFXC_DEFAULT = "bfxc, default flags"
BFXC_LIBRARY = "bfxc, as a library"
BFXC_NODE = "bfxc, in Node"
BFXC_PROFILED = "bfxc, with --profile"
# A program may need what further flags take away, so its failure with them is no fault of bfxc.
ALSO = "with "
BASELINE = "C baseline"
BFXC_OTHER = "other bfxc"
BFXC_OTHER_DEFAULT = "other bfxc, default flags"
TRITIUM_GCC = "tritium + gcc"
EXECUTABLE = "./program"

C_STATEMENTS = {
    "+": "++*p;",
    "-": "--*p;",
    ">": "++p;",
    "<": "--p;",
    "[": "while (*p) {",
    "]": "}",
    ".": "putchar(*p);",
    ",": "if ((c = getchar()) != EOF) *p = c;",
}


@dataclass(frozen=True)
class Contender:
    name: str
    # Empty for a JIT. Both commands run in the contender's own folder.
    build: list[str]
    run: list[str]
    # C source that the build finds as program.c.
    c_source: str = ""

    @property
    def is_bfxc(self) -> bool:
        return self.name.startswith(BFXC)

    @property
    def is_peer(self) -> bool:
        return not self.name.startswith((BFXC, ALSO)) and self.name not in (BASELINE, BFXC_OTHER, BFXC_OTHER_DEFAULT)


def find_clang() -> str | None:
    return shutil.which("clang-19") or shutil.which("clang")


def bfxc(name: str, compiler: Path, program: Program, *flags: str) -> Contender:
    return Contender(name, [str(compiler), "-o", EXECUTABLE, str(program.path), *program.flags, *flags], [EXECUTABLE])


def embedded(compiler: Path, program: Program, *flags: str) -> list[Contender]:
    """The program as a library in a C host, and as a module in Node."""
    common = ["sh", str(compiler), str(program.path), *program.flags, *flags]
    library = f'"$@" --emit lib -o libguest.a && cc -o {EXECUTABLE} program.c libguest.a'
    host = '#include "guest.h"\nint main(void) { return guest_run(0); }\n'
    script = 'import { run } from "./guest.mjs"; import fs from "node:fs"; await run({ input: fs.readFileSync(0) });'
    return [
        Contender(BFXC_LIBRARY, ["sh", "-c", library, *common], [EXECUTABLE], host),
        Contender(BFXC_NODE, [*common[1:], "--emit", "js", "-o", "guest.mjs"], ["node", "--input-type=module", "-e", script]),
    ]


def baseline(program: Program) -> list[Contender]:
    """For Brainfuck a command-for-command translation, and otherwise the NAME.c beside it."""
    beside, cell = program.path.with_suffix(".c"), f"uint{program.cell_bits}_t"
    if program.is_brainfuck:
        body = "\n".join(C_STATEMENTS[command] for command in program.commands())
        source = (
            f"#include <stdint.h>\n#include <stdio.h>\nstatic {cell} tape[1 << 24];\n"
            f"int main(void) {{ {cell} *p = tape + (1 << 16); int c;\n{body}\n}}\n"
        )
        clang = find_clang()
        compiler = [clang, "-fbracket-depth=10000", "-O3"] if clang else ["cc", "-O3"]
    elif beside.exists():
        source, compiler = beside.read_text(), ["gcc", "-O2"]
    else:
        return []
    build = [*compiler, "-o", EXECUTABLE, "program.c", *program.baseline_flags]
    return [Contender(BASELINE, build, [EXECUTABLE], source)]


def peers(program: Program) -> list[Contender]:
    found: list[Contender] = []
    if not program.is_brainfuck:
        return found
    source, bits = str(program.path), program.cell_bits
    if shutil.which("tritium"):
        options = [f"-b{bits}", *(["-z"] if "zero" in program.flags else [])]
        found.append(Contender("tritium JIT", [], ["tritium", "-q", *options, source]))
        script = f'tritium -c {" ".join(options)} "$1" > program.c && "$2" -O3 -w -include stdlib.h -o {EXECUTABLE} program.c'
        for name, compiler in ((TRITIUM_GCC, shutil.which("gcc")), ("tritium + clang", find_clang())):
            if compiler:
                found.append(Contender(name, ["sh", "-c", script, "sh", source, compiler], [EXECUTABLE]))
    if shutil.which("hpbf"):
        found.append(Contender("hpbf JIT", [], ["hpbf", f"-i{bits}", "-O3", "--base-jit", "--static", "-f", source]))
    if shutil.which("bfc") and bits == 8:
        found.append(Contender("bfc", ["sh", "-c", 'cp "$1" program.bf && bfc program.bf', "sh", source], [EXECUTABLE]))
    return found
