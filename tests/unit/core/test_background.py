import threading
import time

import pytest

from windchain._core.background import Background
from windchain._core.progress import checkpoint, watching


def test_work_overlaps_with_the_caller_and_hands_over_its_value_or_its_error():
    meeting = threading.Barrier(2, timeout=30)
    with Background() as background:
        met, failing = (
            background.start(lambda: (meeting.wait(), 7)[1]),
            background.start(lambda: 1 / 0),
        )
        meeting.wait()
        assert met() == 7
        with pytest.raises(ZeroDivisionError):
            failing()


def test_a_cancelled_wait_stops_the_work_and_drops_what_had_not_begun():
    finished = []

    def slow():
        for _ in range(3000):
            checkpoint(0)
            time.sleep(0.01)
        finished.append("slow")

    def cancel(_):
        raise KeyboardInterrupt

    def wait():
        with watching(cancel), Background() as background:
            outcome = background.start(slow)
            background.start(lambda: finished.append("next"))
            outcome()

    with pytest.raises(KeyboardInterrupt):
        wait()
    assert finished == []
