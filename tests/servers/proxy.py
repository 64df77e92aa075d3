"""A TCP relay on loopback whose connections a test can cut."""

import socket
import threading
from contextlib import suppress


class Proxy:
    def __init__(self, target_port, port=0):
        self._target = ("127.0.0.1", target_port)
        self._listener = socket.create_server(("127.0.0.1", port))
        self.port = self._listener.getsockname()[1]
        self._sockets = []
        self._is_open = True

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        self._sockets.append(self._listener)
        self.cut()

    def cut(self):
        """Ends every connection, and turns new ones away until `mend`."""
        self._is_open = False
        while self._sockets:
            _close(self._sockets.pop())

    def mend(self):
        self._is_open = True

    def _accept(self):
        with suppress(OSError):
            while True:
                self._relay(self._listener.accept()[0])

    def _relay(self, near):
        try:
            far = socket.create_connection(self._target)
        except OSError:
            return near.close()
        for connection in (near, far):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._sockets += [near, far]
        for source, sink in ((near, far), (far, near)):
            threading.Thread(target=self._pump, args=(source, sink), daemon=True).start()
        return None

    def _pump(self, source, sink):
        with suppress(OSError):
            while self._is_open and (data := source.recv(65536)):
                sink.sendall(data)
        _close(source)
        _close(sink)


def _close(connection):
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
    connection.close()
