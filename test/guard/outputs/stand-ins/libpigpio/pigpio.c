// Appends each call to $LIBPIGPIO_DIR/calls. A file there named fail-init or fail-GPIO makes that call fail.
#include "pigpio.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static int folder = -1, calls = -1, initialised;

__attribute__((constructor)) static void open_files(void) {
  folder = open(getenv("LIBPIGPIO_DIR"), O_RDONLY | O_CLOEXEC);
  calls = openat(folder, "calls", O_WRONLY | O_APPEND | O_CLOEXEC);
}

static int exists(const char *name) { return faccessat(folder, name, F_OK, 0) == 0; }

// As the real library: a few signals are swallowed, and any other ends the process with the pins as they are.
static void on_signal(int number) {
  if (number == SIGUSR1 || number == SIGUSR2 || number == SIGPIPE || number == SIGWINCH || number == SIGCHLD) return;
  dprintf(calls, "killed by signal %d\n", number);
  _exit(255);
}

int gpioCfgInterfaces(unsigned flags) {
  dprintf(calls, "gpioCfgInterfaces(%u)\n", flags);
  return initialised ? -32 : 0;
}

int gpioCfgClock(unsigned micros, unsigned peripheral, unsigned source) {
  dprintf(calls, "gpioCfgClock(%u, %u, %u)\n", micros, peripheral, source);
  return initialised ? -32 : 0;
}

int gpioInitialise(void) {
  dprintf(calls, "gpioInitialise()\n");
  if (exists("fail-init")) return -1;
  struct sigaction action = {.sa_handler = on_signal};
  for (int number = 1; number < 64; number++) sigaction(number, &action, NULL);
  initialised = 1;
  return 79;
}

void gpioTerminate(void) {
  dprintf(calls, "gpioTerminate()\n");
  initialised = 0;
}

int gpioSetMode(unsigned gpio, unsigned mode) {
  dprintf(calls, "gpioSetMode(%u, %u)\n", gpio, mode);
  return initialised ? 0 : -31;
}

int gpioServo(unsigned gpio, unsigned width) {
  char failure[20];
  snprintf(failure, sizeof failure, "fail-%u", gpio);
  if (!initialised) return -31;
  if (gpio > 31 || exists(failure)) return -2;
  if (width != 0 && (width < 500 || width > 2500)) return -7;
  dprintf(calls, "gpioServo(%u, %u)\n", gpio, width);
  return 0;
}

static int record(const char *name, unsigned gpio, unsigned value) {
  if (!initialised) return -31;
  dprintf(calls, "%s(%u, %u)\n", name, gpio, value);
  return 0;
}

int gpioWrite(unsigned gpio, unsigned level) { return level > 1 ? -5 : record("gpioWrite", gpio, level); }
int gpioPWM(unsigned gpio, unsigned duty) { return record("gpioPWM", gpio, duty); }
int gpioSetPWMrange(unsigned gpio, unsigned range) { return record("gpioSetPWMrange", gpio, range); }
int gpioSetPWMfrequency(unsigned gpio, unsigned hz) { return record("gpioSetPWMfrequency", gpio, hz); }
