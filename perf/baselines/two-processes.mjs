// A UV4L receiver of two Node processes that only wake each other and echo. Usage: two-processes.mjs SOCKET
import { addon, inbox, onReadable, startSecondProcess } from './second-process.mjs';

const wake = startSecondProcess();
const listener = addon.listenSeqpacket(process.argv[2]);
onReadable(listener, () => {
  const fd = addon.accept(listener);
  onReadable(fd, () => {
    const length = addon.receive(fd, inbox);
    if (length <= 0) process.exit();
    wake();
    addon.send(fd, inbox.subarray(0, length));
  });
});
console.log('listening');
