"""terminal.py STEP... -- COMMAND...: runs the command on a pseudo-terminal.

A step is `<TEXT`, which waits until the terminal has shown that, or `>TEXT`, which types it.
`raw` waits until the command has turned the terminal's line editing off, and `restored` until all
settings are as at the start. `!NAME` sends that signal to the process whose id is in the file `pid`.
It fails if a text does not appear, and kills the command at the end."""

import os
import pty
import re
import select
import signal
import sys
import termios
import time

PATIENCE_SECONDS = 30


def wait_for_settings(are_right):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not are_right(termios.tcgetattr(terminal)):
        if time.monotonic() > deadline:
            raise OSError("the terminal's settings stay as they are")
        time.sleep(0.02)


first_settings = termios.tcgetattr(pty.openpty()[1])
split = sys.argv.index("--")
child, terminal = pty.fork()
if not child:
    # Python or its caller may ignore these, and the command would inherit that.
    for ignored in (signal.SIGPIPE, signal.SIGXFSZ, signal.SIGINT, signal.SIGQUIT, signal.SIGHUP, signal.SIGTSTP):
        signal.signal(ignored, signal.SIG_DFL)
    os.execvp(sys.argv[split + 1], sys.argv[split + 1 :])
shown = b""
try:
    for step in sys.argv[1:split]:
        text = os.fsencode(step[1:])
        if step == "raw":
            wait_for_settings(lambda settings: not settings[3] & termios.ICANON)
            continue
        if step == "restored":
            wait_for_settings(lambda settings: settings == first_settings)
            continue
        if step[0] == "!":
            with open("pid") as file:
                os.kill(int(file.read()), signal.Signals["SIG" + step[1:]])
            continue
        if step[0] == ">":
            os.write(terminal, text)
            continue
        while text not in shown:
            if not select.select([terminal], [], [], PATIENCE_SECONDS)[0]:
                raise OSError("nothing more is shown")
            shown = re.sub(rb"\x1b\[[?0-9;]*[A-Za-z]", b"", shown + os.read(terminal, 65536))
        shown = shown.split(text, 1)[1]
except OSError as error:
    sys.exit(f"{step!r}: {error}; the terminal shows {shown[-300:]!r}")
finally:
    os.kill(child, signal.SIGKILL)
