"""Builds and runs the contenders in turn, checks their output, and keeps each one's best time."""

import subprocess
import tempfile
from dataclasses import dataclass
from math import inf
from pathlib import Path

from .contenders import EXECUTABLE, Contender
from .programs import Program

# A build or a run that takes longer than this is not repeated.
LONG_SECONDS = 5.0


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
        done = subprocess.run(arguments, cwd=folder, input=stdin, capture_output=True, check=False)
        if done.returncode:
            return None
        seconds, kibibytes = report.read_text().split()
        best.seconds, best.kibibytes = min(best.seconds, float(seconds)), int(kibibytes)
        return done.stdout

    def race(self, program: Program, contenders: list[Contender]) -> dict[str, Result]:
        results = [Result(c, Path(tempfile.mkdtemp(dir=self.folder)), Cost(), Cost()) for c in contenders]
        for result in results:
            (result.folder / "program.c").write_text(result.contender.c_source)
        for _ in range(self.runs):
            for result in results:
                self.take_turn(program, result)
        return {result.contender.name: result for result in results}

    def take_turn(self, program: Program, result: Result) -> None:
        def is_due(cost: Cost) -> bool:
            return not result.failure and not LONG_SECONDS < cost.seconds < inf

        contender = result.contender
        # Only the builds that are compared are worth repeating.
        repeats_build = contender.name.startswith(("bfxc", "tritium + gcc")) or result.build.seconds == inf
        if contender.build and repeats_build and is_due(result.build):
            if self.once(contender.build, result.folder, b"", result.build) is None:
                result.failure = f"the build failed, or took over {self.limit} s"
                return
            result.size = (result.folder / EXECUTABLE).stat().st_size
        if is_due(result.run):
            output = self.once(contender.run, result.folder, program.stdin, result.run)
            if output is None:
                result.failure = f"the run failed, or took over {self.limit} s"
            elif output != program.stdout:
                result.failure = "wrong output"
