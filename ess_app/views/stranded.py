"""Send what Panel 1.9 has left in its queue. Delete this once Panel 1.11 is the oldest that we take.

A message that is queued while the one before it is being written finds the writer gone, and waits for the
page's next change. If there is none, the browser says "Loading" for good.
"""

from bokeh.document import Document
from panel.io import document as queues


def send_stranded_messages(document: Document) -> None:
    if document in getattr(queues, "_WRITE_MSGS", ()) and document not in queues._WRITE_BLOCK:
        queues.schedule_write_events(document, [], [])
