"""Makes random programs, and spells each in a dialect and in C. It compares their outputs, and the
instructions that callgrind counts. Each runs with small values, and again with far larger ones."""

import argparse
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from os import cpu_count
from pathlib import Path
from random import Random
from statistics import median

from . import bflx, c, generate, self_modifying, sful
from .language import Program

ROOT = Path(__file__).resolve().parents[2]
INPUT = bytes([20, 3, 5, 7, 11, 2])
SECONDS = 20


@dataclass(frozen=True)
class Dialect:
    spell: Callable[[Program, Random], str]
    bits: int
    # A byte has no room for values a thousand times as large, so it gets its whole range.
    moduli: tuple[int, int]


DIALECTS = {
    "sful": Dialect(sful.spell, 64, (997, 997_001)),
    "bflx": Dialect(bflx.spell, 8, (13, 251)),
    "bf++": Dialect(self_modifying.spell, 8, (13, 251)),
}


def count(executable: Path, *options: str) -> tuple[float, bytes]:
    """Gives the instructions and the output. A run that takes too long counts as endless."""
    command = ["valgrind", "--tool=callgrind", f"--callgrind-out-file={executable}.counts", *options, str(executable)]
    try:
        run = subprocess.run(command, input=INPUT, capture_output=True, timeout=SECONDS, check=False)
    except subprocess.TimeoutExpired:
        return float("inf"), b""
    found = re.search(rb"Collected : (\d+)", run.stderr)
    if not found:
        sys.exit(f"callgrind has failed on {executable}:\n{run.stderr.decode()}")
    return int(found[1]), run.stdout


def measure(compiler: str, ending: str, seed: int, modulus: int, folder: Path) -> tuple[float, bool]:
    """Gives the instructions over those of the twin, and whether the outputs agree."""
    dialect, program = DIALECTS[ending], generate.program(seed, modulus)
    stem = folder / f"{ending}-{seed}-{modulus}"
    source, twin = stem.with_suffix(f".{ending}"), stem.with_suffix(".c")
    source.write_text(dialect.spell(program, Random(seed)), encoding="utf-8")
    twin.write_text(c.spell(program, dialect.bits))
    try:
        subprocess.run([compiler, "-w", "--eval-steps", "0", "-o", stem, source], timeout=SECONDS, check=True)
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
        return float("inf"), True
    subprocess.run(["gcc", "-O2", "-static", "-o", f"{stem}-twin", twin], check=True)
    (ours, output), (theirs, expected) = count(stem), count(Path(f"{stem}-twin"), "--toggle-collect=main")
    return ours / theirs, output == expected or ours == float("inf")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bfxc", default=str(ROOT / "target/release/bfxc"), help="the compiler to try")
    parser.add_argument("--dialect", choices=DIALECTS, action="append", help="the default is all")
    parser.add_argument("--count", type=int, default=300, help="how many programs to make in all")
    parser.add_argument("--seed", type=int, default=Random().randrange(10**6), help="that of the first program")
    parser.add_argument("--limit", type=float, default=15, help="the ratio from which on a program is a cliff")
    parser.add_argument("--keep", type=Path, help="a folder to leave the programs in")
    options = parser.parse_args()
    endings = options.dialect or list(DIALECTS)
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(cpu_count()) as pool:
        folder = options.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)

        def search(seed: int) -> tuple[str, float, bool]:
            ending = endings[seed % len(endings)]
            runs = [measure(options.bfxc, ending, seed, modulus, folder) for modulus in DIALECTS[ending].moduli]
            worst, agrees = max(ratio for ratio, _ in runs), all(agrees for _, agrees in runs)
            if worst > options.limit or not agrees:
                ratios = " and ".join(f"{ratio:.1f}" for ratio, _ in runs)
                print(f"--dialect {ending} --seed {seed}: {ratios}{'' if agrees else ', WRONG OUTPUT'}", flush=True)
            return ending, worst, agrees and worst <= options.limit

        results = list(pool.map(search, range(options.seed, options.seed + options.count)))
    for ending in endings:
        if ratios := [ratio for one, ratio, _ in results if one == ending]:
            print(f"{ending}: {len(ratios)} programs, median {median(ratios):.2f}, worst {max(ratios):.2f}")
    sys.exit(not all(has_passed for _, _, has_passed in results))
