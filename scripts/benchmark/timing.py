"""Builds and runs the contenders in turn, checks their output, and keeps each one's best time."""

import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from pathlib import Path

from .contenders import BFXC_DEFAULT, BFXC_OTHER_DEFAULT, EXECUTABLE, TRITIUM_GCC, Contender
from .programs import Program

# A build or a run that takes longer than this is not repeated.
LONG_SECONDS = 5.0
SHORTEST_TURN_SECONDS = 0.2
# For builds, and for runs that take over twice as long as the fastest peer's.
FEW_TURNS = 3


@dataclass
class Cost:
    seconds: float = inf
    kibibytes: int = 0


@dataclass
class Result:
    contender: Contender
    folder: Path
    build: Cost
    run: Cost
    size: int = 0
    failure: str = ""


class Timer:
    def __init__(self, folder: Path, runs: int, limit: int) -> None:
        self.folder, self.runs, self.limit = folder, runs, limit
        self.tool = folder / "measure"
        subprocess.run(["cc", "-O2", "-o", self.tool, Path(__file__).with_name("measure.c")], check=True)

    def once(self, command: list[str], folder: Path, stdin: bytes, best: Cost) -> bytes | None:
        """Gives the command's output, or None if it failed or ran out of time."""
        report = self.folder / "report"
        arguments: list[str | Path] = [self.tool, report, str(self.limit), *command]
        source, sink = self.folder / "stdin", self.folder / "stdout"
        source.write_bytes(stdin)
        with source.open("rb") as reader, sink.open("wb") as writer:
            done = subprocess.run(arguments, cwd=folder, stdin=reader, stdout=writer, stderr=subprocess.PIPE, check=False)
        if done.returncode:
            return None
        seconds, kibibytes = report.read_text().split()
        best.seconds, best.kibibytes = min(best.seconds, float(seconds)), int(kibibytes)
        return sink.read_bytes()

    def race(self, program: Program, contenders: list[Contender]) -> dict[str, Result]:
        results = [Result(c, Path(tempfile.mkdtemp(dir=self.folder)), Cost(), Cost()) for c in contenders]
        for result in results:
            (result.folder / "program.c").write_text(result.contender.c_source)
        for turn in range(min(self.runs, FEW_TURNS)):
            for result in results:
                # Only the builds that are compared are worth repeating.
                if not turn or result.contender.name in (BFXC_DEFAULT, BFXC_OTHER_DEFAULT, TRITIUM_GCC):
                    self.build(result)
        for turn in range(self.runs):
            fastest_peer = min((r.run.seconds for r in results if r.contender.is_peer and not r.failure), default=inf)
            for result in results:
                is_far_behind = result.run.seconds > 2 * fastest_peer and not result.contender.is_bfxc
                if turn < FEW_TURNS or not is_far_behind:
                    self.run(program, result)
        return {result.contender.name: result for result in results}

    def build(self, result: Result) -> None:
        for _ in turn_of(result, result.build) if result.contender.build else ():
            if self.once(result.contender.build, result.folder, b"", result.build) is None:
                result.failure = f"the build failed, or took over {self.limit} s"
            else:
                result.size = sum(file.stat().st_size for file in result.folder.glob(Path(EXECUTABLE).name))

    def run(self, program: Program, result: Result) -> None:
        for _ in turn_of(result, result.run):
            output = self.once(result.contender.run, result.folder, program.stdin, result.run)
            if output is None:
                result.failure = f"the run failed, or took over {self.limit} s"
            elif output != program.stdout:
                result.failure = "wrong output"


def turn_of(result: Result, cost: Cost) -> Iterator[None]:
    """Yields once for each repeat that one turn has time for."""
    end = time.monotonic() + SHORTEST_TURN_SECONDS
    while not result.failure and not LONG_SECONDS < cost.seconds < inf and time.monotonic() < end:
        yield
