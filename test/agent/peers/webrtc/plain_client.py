"""Steers over the plain channel with aiortc: plain_client.py LINK MESSAGE... Prints the echoes."""

import asyncio
import sys
import urllib.request

import aioice.ice
from aiortc import RTCConfiguration, RTCPeerConnection, RTCSessionDescription

# aioice leaves loopback out, and the test must stay on it.
aioice.ice.get_host_addresses = lambda use_ipv4, use_ipv6: ["127.0.0.1"]


async def steer(link, messages):
    base, token = link.split("#token=")
    connection = RTCPeerConnection(RTCConfiguration(iceServers=[]))
    channel = connection.createDataChannel("uv4l")
    opened, echoes = asyncio.Event(), asyncio.Queue()
    channel.on("open", opened.set)
    channel.on("message", echoes.put_nowait)

    await connection.setLocalDescription(await connection.createOffer())
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/sdp"}
    request = urllib.request.Request(f"{base}api/sessions", connection.localDescription.sdp.encode(), headers)
    answer = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request).read().decode()
    await connection.setRemoteDescription(RTCSessionDescription(answer, "answer"))

    await opened.wait()
    for message in messages:
        channel.send(message)
        print(await echoes.get())
    await connection.close()


asyncio.run(asyncio.wait_for(steer(sys.argv[1], sys.argv[2:]), 30))
