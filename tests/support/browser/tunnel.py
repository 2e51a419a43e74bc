"""A second local port that leads to a server, as `ssh -L` makes one."""

import select
import socket
import threading
from contextlib import contextmanager, suppress
from socketserver import BaseRequestHandler, ThreadingTCPServer


@contextmanager
def tunnel_to(port):
    """Gives the other port."""

    class Forward(BaseRequestHandler):
        def handle(self):
            with socket.create_connection(("127.0.0.1", port)) as far, suppress(OSError):
                other_end = {self.request: far, far: self.request}
                while data := (end := select.select(list(other_end), [], [])[0][0]).recv(1 << 16):
                    other_end[end].sendall(data)

    class Tunnel(ThreadingTCPServer):
        daemon_threads = True
        request_queue_size = 64

    with Tunnel(("127.0.0.1", 0), Forward) as tunnel:
        threading.Thread(target=tunnel.serve_forever, daemon=True).start()
        try:
            yield tunnel.server_address[1]
        finally:
            tunnel.shutdown()
