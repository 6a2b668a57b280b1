"""The pipes between the local pool and its processes, on any system."""

import os
import subprocess
import sys

from windchain_worker.spawning import WAKE, Child

_PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
_LOADS_WHILE_LISTENING = """
import os, threading
from windchain_worker.parent_pipe import take_standard_input
listener = threading.Thread(target=lambda pipe=take_standard_input(): print(pipe.read(1)))
listener.start()
import numpy, scipy.linalg
print(os.read(0, 1), flush=True)
listener.join()
"""


def test_libraries_load_while_a_thread_listens_to_the_parent():
    with subprocess.Popen([sys.executable, "-c", _LOADS_WHILE_LISTENING], **_PIPES) as child:
        assert child.stdout.readline().strip() == b"b''"
        assert child.communicate(b"x")[0].strip() == b"b'x'"


def test_a_child_that_is_dismissed_as_it_starts_exits_by_itself():
    child = Child.spawn("family")
    with child.process:
        child.dismiss()
        assert child.process.wait(60) == 0


def test_waking_a_child_that_does_not_read_never_blocks():
    deaf = [sys.executable, "-c", "import time; print(flush=True); time.sleep(600)"]
    with subprocess.Popen(deaf, **_PIPES, bufsize=0) as process:
        try:
            # On Windows, killing Python's launcher before this leaves its child suspended for good.
            process.stdout.readline()
            Child(process, "family").begin({})
            written, sent = 0, 1_000_000
            for _ in range(sent // 1000):
                try:
                    written += os.write(process.stdin.fileno(), WAKE * 1000)
                except OSError:
                    break
            assert 0 < written < sent
        finally:
            process.kill()
