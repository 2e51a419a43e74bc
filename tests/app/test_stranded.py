import asyncio
from types import SimpleNamespace

import pytest
from bokeh.document import Document
from panel.io import document as queues

from ess_app.views.stranded import send_stranded_messages


class Connection:
    """Panel's view of a browser, with a socket that is slow to take a message."""

    def __init__(self):
        self._socket, self.written = self, []
        self.protocol = SimpleNamespace(create=lambda _, events: events[0])

    def write(self, msg):
        self.written.append(msg)
        return [asyncio.sleep(0)]


@pytest.mark.skipif(not hasattr(queues, "_WRITE_MSGS"), reason="this Panel has no such queue")
def test_a_message_that_panel_strands_is_sent(monkeypatch):
    monkeypatch.setitem(queues.extra_socket_handlers, Connection, Connection.write)
    document, connection = Document(), Connection()

    async def settle():
        for _ in range(10):
            await asyncio.sleep(0)

    async def race():
        queues.schedule_write_events(document, [connection], ["first"])
        await asyncio.sleep(0)
        queues.schedule_write_events(document, [connection], ["second"])
        await settle()
        assert connection.written == ["first"]
        send_stranded_messages(document)
        await settle()

    asyncio.run(race())
    assert connection.written == ["first", "second"]
