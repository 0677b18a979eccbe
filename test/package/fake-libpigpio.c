// Stands where a Pi has libpigpio.so.1, and prints what reaches it.
#include <stdio.h>

int gpioCfgInterfaces(unsigned flags) { return dprintf(1, "gpioCfgInterfaces %u\n", flags) < 0; }
int gpioInitialise(void) { return 79; }
int gpioSetMode(unsigned gpio, unsigned mode) { return dprintf(1, "gpioSetMode %u %u\n", gpio, mode) < 0; }
int gpioServo(unsigned gpio, unsigned us) { return dprintf(1, "gpioServo %u %u\n", gpio, us) < 0; }
void gpioTerminate(void) {}
