"""Times bfxc beside a C baseline and each peer on PATH: tritium, hpbf and bfc.

A program counts if its expected output, NAME.out, lies beside it. NAME.in is its input.
Run times are of builds with --eval-steps 0, and compile times of builds with the default flags.
Source to result is such a build and its run together."""

import argparse
import subprocess
import sys
import tempfile
from collections import defaultdict
from math import inf
from pathlib import Path
from statistics import geometric_mean

from . import aids, chart, contenders, programs
from .contenders import BASELINE, BFXC, BFXC_C, BFXC_DEFAULT, BFXC_OTHER, BFXC_OTHER_DEFAULT, TRITIUM_GCC
from .programs import Program
from .timing import Cost, Result, Timer

ROOT = Path(__file__).resolve().parents[2]
NO_EVALUATION = ("--eval-steps", "0")
SCALING_SIZES = (100_000, 1_000_000)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("scripts/bench", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "benchmarks")
    parser.add_argument("--bfxc", type=Path, help="the compiler to time (default: a fresh release build)")
    parser.add_argument("--against", type=Path, metavar="BFXC", help="also time this other build of the compiler")
    parser.add_argument("--without", nargs="+", default=[], metavar="TEXT", help="contenders whose names hold this")
    parser.add_argument("--only", nargs="+", default=[""], metavar="NAME", help="programs whose names start like this")
    parser.add_argument("--runs", type=int, default=5, help="interleaved turns, of which the best run counts")
    parser.add_argument("--limit", type=int, default=60, metavar="SECONDS", help="for one build or run")
    parser.add_argument("--dialects", action="store_true", help="also respell 8-bit Brainfuck in the other dialects")
    parser.add_argument("--embedded", action="store_true", help="also time --emit lib and --emit js")
    parser.add_argument("--profiled", action="store_true", help="also time builds with --profile")
    parser.add_argument("--also", action="append", default=[], metavar="FLAGS", help="also time builds with these flags")
    parser.add_argument("--scaling", action="store_true", help="also compile generated programs of two sizes")
    parser.add_argument("--aids", nargs="+", choices=aids.MEASURES, help="time only these, of the debugger and the server")
    parser.add_argument("--chart", type=Path, metavar="SVG", help="draw the run times over those of each NAME.c")
    return parser.parse_args()


def show(program: Program, results: dict[str, Result]) -> None:
    def cost(cost: Cost) -> str:
        return f"{'':21}" if cost.seconds == inf else f"{cost.seconds:10.4f} {cost.kibibytes / 1024:10.1f}"

    print(f"\n{program.path.name:30}{'run s':>10} {'run MiB':>10} {'compile s':>10} {'MiB':>10} {'bytes':>10}")
    for name, result in results.items():
        figures = f"{cost(result.run)} {cost(result.build)} {result.size or '':>10}"
        print(f"  {name:28}{result.failure or figures}", flush=True)


class Summary:
    def __init__(self) -> None:
        self.ratios: dict[str, dict[str, float]] = defaultdict(dict)
        self.chart: dict[str, dict[str, float]] = defaultdict(dict)
        self.has_failed = False

    def add(self, program: Program, results: dict[str, Result]) -> None:
        show(program, results)
        self.has_failed |= any(result.failure for result in results.values() if result.contender.is_bfxc)
        good = {name: result for name, result in results.items() if not result.failure}
        run = {name: result.run.seconds for name, result in good.items()}
        group, name = f" ({program.measures})" if program.measures else "", program.path.name

        def compare(title: str, mine: float | None, other: float | None) -> None:
            if mine and other:
                self.ratios[title + group][name] = mine / other

        peers = {name: run[name] for name, result in good.items() if result.contender.is_peer}
        for variant in (variant for variant in run if variant.startswith(contenders.ALSO) and BFXC in run):
            self.ratios[f"Run time {variant} over the usual"][name] = run[variant] / run[BFXC]
        if program.measures != "compile time":
            compare("Run time over the fastest peer's", run.get(BFXC), min(peers.values(), default=None))
            compare("Run time over the C baseline's", run.get(BFXC), run.get(BASELINE))
            compare("Run time of the C back end over LLVM's", run.get(BFXC_C), run.get(BFXC))
            compare("Run time over the other bfxc's", run.get(BFXC), run.get(BFXC_OTHER))
            compare("Run time with --profile over the C baseline's", run.get(contenders.BFXC_PROFILED), run.get(BASELINE))
            compare("Run time as a library over the executable's", run.get(contenders.BFXC_LIBRARY), run.get(BFXC))
            compare("Run time in Node over the executable's", run.get(contenders.BFXC_NODE), run.get(BFXC))
            for dialect in programs.SPELLINGS:
                compare(f"Run time as {dialect} over that as Brainfuck", run.get(f"{BFXC} as {dialect}"), run.get(BFXC))
            if BFXC_DEFAULT in good:
                jits = [seconds for name, seconds in peers.items() if not good[name].contender.build]
                whole = good[BFXC_DEFAULT].build.seconds + run[BFXC_DEFAULT]
                compare("Source to result over the quicker JIT's", whole, min(jits, default=None))
            if BFXC in run and BASELINE in run and not program.is_brainfuck:
                self.chart[program.measures or "kernels"][name] = run[BFXC] / run[BASELINE]
        for rival, title in ((TRITIUM_GCC, "tritium + gcc's"), (BFXC_OTHER_DEFAULT, "the other bfxc's")):
            if BFXC_DEFAULT in good and rival in good:
                compare(f"Compile time over {title}", good[BFXC_DEFAULT].build.seconds, good[rival].build.seconds)

    def show(self) -> None:
        for title, ratios in sorted(self.ratios.items()):
            print(f"\n{title}: geometric mean {geometric_mean(ratios.values()):.3f}, worst {max(ratios.values()):.3f}")
            print("  " + ", ".join(f"{name} {ratio:.3f}" for name, ratio in ratios.items()))


def field_for(program: Program, compiler: Path, arguments: argparse.Namespace, folder: Path) -> list[contenders.Contender]:
    field = [
        contenders.bfxc(BFXC, compiler, program, *NO_EVALUATION),
        contenders.bfxc(BFXC_C, compiler, program, *NO_EVALUATION, "--backend", "c"),
        contenders.bfxc(BFXC_DEFAULT, compiler, program),
    ]
    if arguments.against:
        field.append(contenders.bfxc(BFXC_OTHER, arguments.against.resolve(), program, *NO_EVALUATION))
        field.append(contenders.bfxc(BFXC_OTHER_DEFAULT, arguments.against.resolve(), program))
    if arguments.dialects and program.is_brainfuck and program.cell_bits == 8:
        for dialect in programs.SPELLINGS:
            other = programs.respelt(program, dialect, folder)
            field.append(contenders.bfxc(f"{BFXC} as {dialect}", compiler, other, *NO_EVALUATION))
    if arguments.profiled:
        field.append(contenders.bfxc(contenders.BFXC_PROFILED, compiler, program, "--profile", "counts.info"))
    for flags in arguments.also:
        field.append(contenders.bfxc(contenders.ALSO + flags, compiler, program, *NO_EVALUATION, *flags.split()))
    if arguments.embedded:
        field += contenders.embedded(compiler, program, *NO_EVALUATION)
    field += contenders.baseline(program) + contenders.peers(program)
    return [one for one in field if not any(text in one.name for text in arguments.without)]


def time_scaling(compiler: Path, timer: Timer, summary: Summary) -> None:
    builds = []
    for size in SCALING_SIZES:
        program = programs.generate(size, timer.folder)
        results = timer.race(program, [contenders.bfxc(BFXC_DEFAULT, compiler, program)])
        summary.add(program, results)
        builds.append(results[BFXC_DEFAULT].build)
    small, large = builds
    time, memory = large.seconds / small.seconds, large.kibibytes / max(small.kibibytes, 1)
    print(f"\nTen times the source: {time:.1f} times the time, {memory:.1f} times the memory")


def main() -> None:
    arguments = parse_arguments()
    if not arguments.bfxc:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    compiler = (arguments.bfxc or ROOT / "target/release/bfxc").resolve()
    found = programs.load(arguments.folder) if arguments.folder.is_dir() else []
    chosen = [program for program in found if program.path.name.startswith(tuple(arguments.only))]
    if not chosen:
        sys.exit(f"{arguments.folder} has no such program with a .out file beside it")
    summary = Summary()
    with tempfile.TemporaryDirectory() as name:
        timer = Timer(Path(name), arguments.runs, arguments.limit)
        for program in (programs.with_whole_input(program, timer.folder) for program in chosen):
            if arguments.aids:
                print(program.path.name)
                for measure in arguments.aids:
                    aids.MEASURES[measure](compiler, program, timer)
                continue
            summary.add(program, timer.race(program, field_for(program, compiler, arguments, timer.folder)))
        if arguments.scaling:
            time_scaling(compiler, timer, summary)
    summary.show()
    if arguments.chart:
        arguments.chart.write_text(chart.draw(summary.chart))
    sys.exit("a build or a run of bfxc failed" if summary.has_failed else 0)
