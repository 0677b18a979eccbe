"""A link between the TUN devices `board` and `pilot` that behaves as a modem does: one queue, a rate, a delay.

Each line of stdin is JSON that changes a direction, as in {"up": {"kbps": 1000}}, and is answered with the bytes
carried so far. `up` leads from the board to the pilot. A direction has:

  kbps         its rate; 0 is no limit
  queue_bytes  beyond this, arriving packets are dropped
  delay_ms     one way, after the queue
  loss         the share of packets dropped at random
  paused       nothing leaves the queue
  slots_ms     in place of kbps: the times from now at which 1500 bytes may leave
"""
import fcntl, json, os, random, select, struct, sys, time
from collections import deque

TUNSETIFF, TUN_WITHOUT_HEADER = 0x400454CA, 0x1001
SLOT_BYTES = 1500


def now_ms():
    return time.monotonic() * 1000


def open_tun(name):
    fd = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
    fcntl.ioctl(fd, TUNSETIFF, struct.pack("16sH22x", name.encode(), TUN_WITHOUT_HEADER))
    return fd


def is_control(packet):
    """DTLS in UDP over IPv4, which is what a data channel looks like (RFC 7983)."""
    return len(packet) > 28 and packet[0] == 0x45 and packet[9] == 17 and 20 <= packet[28] < 64


class Direction:
    def __init__(self, inlet, outlet, seed):
        self.inlet, self.outlet, self.dice = inlet, outlet, random.Random(seed)
        self.set = {"kbps": 0, "queue_bytes": 250_000, "delay_ms": 0, "loss": 0, "paused": False}
        self.queue, self.flying, self.slots = deque(), deque(), None
        self.queued_bytes = self.busy_until = self.slot_left = 0
        self.carried = {"control": 0, "other": 0, "dropped": 0}

    def change(self, keys):
        self.set.update(keys)
        self.busy_until = max(self.busy_until, now_ms())
        if "slots_ms" in keys:
            start = now_ms()
            self.slots = deque(start + ms for ms in keys["slots_ms"])

    def receive(self):
        while True:
            try:
                packet = os.read(self.inlet, 65536)
            except OSError:
                return
            if self.dice.random() < self.set["loss"] or self.queued_bytes + len(packet) > self.set["queue_bytes"]:
                self.carried["dropped"] += len(packet)
            else:
                self.queue.append((packet, now_ms()))
                self.queued_bytes += len(packet)

    def departure(self, size, came):
        """When the packet at the head of the queue has left it."""
        while self.slots and self.slots[0] < came:
            self.slots.popleft()
        if came > self.busy_until:
            self.slot_left = 0
        if self.slots:
            return self.busy_until if size <= self.slot_left else self.slots[0]
        return max(came, self.busy_until) + (8 * size / self.set["kbps"] if self.set["kbps"] else 0)

    def advance(self):
        """Returns when there is more to do."""
        wake = now_ms() + 500
        while self.queue and not self.set["paused"]:
            packet, came = self.queue[0]
            leaves = self.departure(len(packet), came)
            if leaves > now_ms():
                wake = leaves
                break
            if self.slots:
                if len(packet) > self.slot_left:
                    self.slots.popleft()
                    self.slot_left += SLOT_BYTES
                self.slot_left -= len(packet)
            self.queue.popleft()
            self.queued_bytes -= len(packet)
            self.busy_until = leaves
            self.flying.append((packet, leaves + self.set["delay_ms"]))
        while self.flying and self.flying[0][1] <= now_ms():
            packet, _ = self.flying.popleft()
            self.carried["control" if is_control(packet) else "other"] += len(packet)
            try:
                os.write(self.outlet, packet)
            except OSError:
                pass  # The device is down.
        return min(wake, self.flying[0][1]) if self.flying else wake


def main(seed):
    board, pilot = open_tun("board"), open_tun("pilot")
    directions = {"up": Direction(board, pilot, seed), "down": Direction(pilot, board, seed + 1)}
    unread = b""
    while True:
        wake = min(each.advance() for each in directions.values())
        ready, _, _ = select.select([0, board, pilot], [], [], max(0, wake - now_ms()) / 1000)
        for each in directions.values():
            if each.inlet in ready:
                each.receive()
        if 0 not in ready:
            continue
        more = os.read(0, 1 << 20)
        if not more:
            return
        *lines, unread = (unread + more).split(b"\n")
        for line in lines:
            for name, keys in json.loads(line).items():
                directions[name].change(keys)
            print(json.dumps({name: each.carried for name, each in directions.items()}), flush=True)


main(int(sys.argv[1]))
