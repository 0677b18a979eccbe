/** The stand-in pigpiod, alone in a process so that the benchmark's own work cannot delay it. Prints its port, then each write's time. */
import { startPigpiod } from '../test/guard/outputs/stand-ins/pigpiod.ts';

const daemon = await startPigpiod();
console.log(daemon.port);
setInterval(() => {
  daemon.requests.length = 0;
  const times = daemon.servos
    .splice(0)
    .filter(({ widthUs }) => widthUs > 0)
    .map(({ t }) => t);
  if (times.length > 0) console.log(times.join('\n'));
}, 100);
