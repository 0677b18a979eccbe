import { driverShares } from '../driver-shares.ts';
import type { Config } from '../parse.ts';
import { pinsOf } from '../pins.ts';

/** The header's pins that are numbered higher than any of its GPIOs. */
const GPIO_ON_PIN: Record<number, number> = {
  28: 1,
  29: 5,
  31: 6,
  32: 12,
  33: 13,
  35: 19,
  36: 16,
  37: 26,
  38: 20,
  40: 21,
};

/** For a Raspberry Pi, where `pin` is the GPIO's number and not its place on the header. */
export function headerPinWarnings(config: Config): string[] {
  const onHeader = driverShares(config).filter(({ output }) =>
    ['auto', 'pigpio', 'pigpiod', 'pwm'].includes(output.driver),
  );
  return onHeader.flatMap(({ vehicle }) =>
    vehicle.channels.flatMap((channel) =>
      pinsOf(channel).flatMap(({ pin, key }) => {
        const gpio = GPIO_ON_PIN[pin];
        const cure = `header pin ${pin} is GPIO ${gpio}, so write ${gpio}. Check the other pins too.`;
        return gpio === undefined
          ? []
          : [`channels.${channel.name}.${key}: on a Raspberry Pi this is a GPIO number, and ${cure}`];
      }),
    ),
  );
}
