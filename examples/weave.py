"""Weaves gently for three seconds. Run it on the board: sudo python3 weave.py [SOCKET]"""

import json
import math
import socket
import sys
import time

with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as vehicle:
    vehicle.connect(sys.argv[1] if len(sys.argv) > 1 else "/tmp/uv4l.socket")  # connecting arms
    start = time.monotonic()
    while (seconds := time.monotonic() - start) < 3:
        axes = {"left_y": 0.2, "right_x": 0.5 * math.sin(2 * seconds)}
        try:
            vehicle.send(json.dumps({"axes": axes}).encode())
            echo = vehicle.recv(16384)
        except ConnectionError:
            echo = b""
        if not echo:
            sys.exit("flybridge hung up. A vehicle with a motor needs link.plain_timeout_ms.")
        time.sleep(0.05)
# Closing the socket stops the vehicle, and so does any other end of this program.
