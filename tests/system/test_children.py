import os
import pickle

import pytest

from smelterplan.system.children import received_from, send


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
