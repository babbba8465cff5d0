"""Times the debugger, the trace and the language server beside the usual build, page and check."""

import json
import subprocess
import time
from pathlib import Path
from typing import IO, Any

from .programs import Program
from .timing import Cost, Timer

FAR_STEP = 100_000_000


def build_cost(compiler: Path, program: Program, timer: Timer, *flags: str) -> Cost:
    cost = Cost()
    for _ in range(min(timer.runs, 3)):
        if timer.once([str(compiler), str(program.path), *program.flags, *flags], timer.folder, b"", cost) is None:
            raise SystemExit(f"{program.path.name} did not build with {' '.join(flags)}")
    return cost


def time_builds(compiler: Path, program: Program, timer: Timer) -> None:
    usual = build_cost(compiler, program, timer, "-o", "program")
    for flags in (["--emit", "debugger"], ["--trace"]):
        cost = build_cost(compiler, program, timer, "-o", "program", *flags)
        print(f"  {' '.join(flags)}: {cost.seconds / usual.seconds:.2f} times the usual build, {cost.kibibytes // 1024} MiB")


def time_pages(compiler: Path, program: Program, timer: Timer) -> None:
    """The program must read nothing, and run more than FAR_STEP commands."""
    pages = [timer.folder / f"{kind}.html" for kind in ("html", "debugger")]
    for page in pages:
        subprocess.run([compiler, program.path, *program.flags, "--emit", page.stem, "-o", page], check=True)
    script = Path(__file__).with_name("pages.mjs")
    seconds = json.loads(subprocess.run(["node", script, *pages, str(FAR_STEP)], check=True, stdout=subprocess.PIPE).stdout)
    print(f"  Continue: {seconds['whole']:.2f} s, {seconds['whole'] / seconds['plain']:.1f} times the page")
    print(f"  A step back at {FAR_STEP:,}: {1000 * seconds['back']:.2f} ms, 1/{seconds['far'] / seconds['back']:.0f} of the way there")


def send(stream: IO[bytes], method: str, parameters: dict[str, Any], is_request: bool = False) -> None:
    body = json.dumps({"jsonrpc": "2.0", "method": method, "params": parameters, **({"id": 1} if is_request else {})})
    stream.write(f"Content-Length: {len(body)}\r\n\r\n{body}".encode())
    stream.flush()


def await_answer(stream: IO[bytes]) -> None:
    """Any diagnostics come before it."""
    while True:
        length = int(stream.readline().split()[1])
        if b'"result"' in stream.read(length + 2)[:64]:
            return


def time_server(compiler: Path, program: Program, timer: Timer) -> None:
    document = {"uri": program.path.resolve().as_uri()}
    start = {"line": 0, "character": 0}
    with subprocess.Popen([compiler, "--lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        assert server.stdin and server.stdout
        send(server.stdin, "initialize", {"initializationOptions": {"flags": program.flags}}, True)
        await_answer(server.stdout)
        send(server.stdin, "textDocument/didOpen", {"textDocument": {**document, "text": program.path.read_text(errors="replace")}})
        times = []
        for _ in range(timer.runs + 1):
            began = time.perf_counter()
            change = {"range": {"start": start, "end": start}, "text": "\n"}
            send(server.stdin, "textDocument/didChange", {"textDocument": document, "contentChanges": [change]})
            send(server.stdin, "textDocument/semanticTokens/full", {"textDocument": document}, True)
            await_answer(server.stdout)
            times.append(time.perf_counter() - began)
    check = build_cost(compiler, program, timer, "--check")
    print(f"  Errors and tokens after an edit: {1000 * min(times):.1f} ms, {min(times) / check.seconds:.2f} times --check")


MEASURES = {"builds": time_builds, "pages": time_pages, "server": time_server}
