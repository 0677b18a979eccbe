"""What a maker would write instead: aiortc in, pigpio's Python client out. Usage: aiortc_pigpio.py PIGPIOD_PORT"""

import asyncio
import re
import sys

import aioice.ice
import pigpio
from aiortc import RTCConfiguration, RTCPeerConnection, RTCSessionDescription

# aioice leaves loopback out, and the benchmark stays on it.
aioice.ice.get_host_addresses = lambda use_ipv4, use_ipv6: ["127.0.0.1"]

pi = pigpio.pi("127.0.0.1", int(sys.argv[1]))
connections = []
roll = 1500


def on_key(code):
    global roll
    if step := {"37": -10, "39": 10}.get(code):
        roll = max(1000, min(2000, roll + step))
        pi.set_servo_pulsewidth(13, roll)


async def answer(offer):
    connection = RTCPeerConnection(RTCConfiguration(iceServers=[]))
    connections.append(connection)
    connection.on("datachannel", lambda channel: channel.on("message", on_key))
    await connection.setRemoteDescription(RTCSessionDescription(offer, "offer"))
    await connection.setLocalDescription(await connection.createAnswer())
    return connection.localDescription.sdp.encode()


async def serve(reader, writer):
    head = (await reader.readuntil(b"\r\n\r\n")).decode()
    length = int(re.search(r"content-length: (\d+)", head, re.I)[1])
    body = await answer((await reader.readexactly(length)).decode())
    writer.write(b"HTTP/1.0 200 OK\r\n\r\n" + body)
    writer.close()


async def main():
    server = await asyncio.start_server(serve, "127.0.0.1", 0)
    print(f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}/", flush=True)
    await server.serve_forever()


asyncio.run(main())
