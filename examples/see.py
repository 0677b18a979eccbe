"""Prints where the picture is brightest, beside any pilot: python3 see.py 'WATCH_LINK' [CERTIFICATE.pem]

It needs aiortc and numpy (python3-aiortc and python3-numpy on Debian).
"""

import asyncio
import ssl
import sys
import urllib.parse
import urllib.request

from aiortc import RTCConfiguration, RTCPeerConnection, RTCSessionDescription


async def see(link, certificate=None):
    connection = RTCPeerConnection(RTCConfiguration(iceServers=[]))
    receiver = connection.addTransceiver("video", "recvonly").receiver
    await connection.setLocalDescription(await connection.createOffer())

    base, token = link.split("#token=")
    trust = ssl.create_default_context(cafile=certificate)
    trust.check_hostname = certificate is None  # a board's own certificate does not name its address
    headers = {"Authorization": f"Bearer {urllib.parse.unquote(token)}", "Content-Type": "application/sdp"}
    offer = urllib.request.Request(f"{base}api/sessions", connection.localDescription.sdp.encode(), headers)
    answer = urllib.request.urlopen(offer, context=trust).read().decode()
    await connection.setRemoteDescription(RTCSessionDescription(answer, "answer"))

    try:
        while True:
            picture = (await receiver.track.recv()).to_ndarray(format="gray")
            height, width = picture.shape
            across = 2 * picture.sum(axis=0).argmax() / width - 1
            print(f"{width}x{height}, brightest at {across:+.2f}", flush=True)
    finally:
        await connection.close()


if __name__ == "__main__":
    asyncio.run(see(*sys.argv[1:3]))
