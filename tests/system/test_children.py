import os
import pickle
import signal
import threading

import pytest

from smelterplan.studies.workers import run_here
from smelterplan.system.children import line_from, received_from, send
from tests.support.processes import wait_for


@pytest.mark.parametrize("last_bytes", [b"", pickle.dumps("cut short by a kill")[:-5]])
def test_messages_come_in_order_and_the_end_is_told(last_bytes):
    (out, into), ended = os.pipe(), []
    with os.fdopen(out, "rb") as reader:
        messages = received_from(reader, at_end=lambda: ended.append(True))
        with os.fdopen(into, "wb") as writer:
            send(writer, 1)
            send(writer, ("two", 2))
            writer.write(last_bytes)
        assert ([messages.get() for _ in range(3)], ended) == ([1, ("two", 2), None], [True])


def test_ctrl_c_ends_a_wait_for_a_line():
    """Raised in another thread, the signal does not end a blocking read: as on Windows."""
    out, into = os.pipe()
    with os.fdopen(out, "rb") as reader, os.fdopen(into, "wb"), pytest.raises(KeyboardInterrupt):
        threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
        line_from(reader)


def test_ctrl_c_ends_a_wait_for_a_studys_plans(tmp_path):
    def work(path, log, cancelled):
        signal.raise_signal(signal.SIGINT)
        wait_for(cancelled, "the cancellation")

    with pytest.raises(KeyboardInterrupt):
        run_here([tmp_path], lambda *_: None, count=1, log=tmp_path, work=work)
