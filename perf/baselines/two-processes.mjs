// A UV4L receiver of two Node processes that do nothing but wake each other. Usage: two-processes.mjs SOCKET
import { addon, inbox, onReadable, startSecondProcess } from './second-process.mjs';

const wake = startSecondProcess();
const listener = addon.listenSeqpacket(process.argv[2]);
onReadable(listener, () => {
  const fd = addon.accept(listener);
  onReadable(fd, () => (addon.receive(fd, inbox) > 0 ? wake() : process.exit()));
});
console.log('listening');
