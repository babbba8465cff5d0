"""terminal.py STEP... -- COMMAND...: runs the command on a pseudo-terminal.

A step is `<TEXT`, which waits until the terminal has shown that, or `>TEXT`, which types it.
`raw` waits until the command has turned the line editing of the terminal off.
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

split = sys.argv.index("--")
child, terminal = pty.fork()
if not child:
    os.execvp(sys.argv[split + 1], sys.argv[split + 1 :])
shown = b""
try:
    for step in sys.argv[1:split]:
        text = os.fsencode(step[1:])
        if step == "raw":
            while termios.tcgetattr(terminal)[3] & termios.ICANON:
                time.sleep(0.02)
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
