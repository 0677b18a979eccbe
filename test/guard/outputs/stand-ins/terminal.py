"""Makes a pseudo-terminal, links argv[1] to it, and joins its far end to stdin and stdout."""
import os
import select
import sys
import termios

far, near = os.openpty()
modes = termios.tcgetattr(near)
modes[0] = modes[1] = modes[3] = 0
termios.tcsetattr(near, termios.TCSANOW, modes)
os.symlink(os.ttyname(near), sys.argv[1])
while True:
    for source in select.select([0, far], [], [])[0]:
        data = os.read(source, 4096)
        if not data:
            sys.exit()
        os.write(far if source == 0 else 1, data)
