"""The usual UV4L loop: receive, sleep 10 ms, write. Usage: classic.py SOCKET. Its write only prints the time."""

import contextlib
import socket
import sys
import time

listener = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
listener.bind(sys.argv[1])
listener.listen()
print("listening", flush=True)

connection, _ = listener.accept()
with contextlib.suppress(ConnectionError):
    while message := connection.recv(16384):
        time.sleep(0.01)
        print(time.monotonic() * 1000, flush=True)
        connection.send(message)
