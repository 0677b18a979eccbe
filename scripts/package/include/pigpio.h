// Just enough of libpigpio.so.1's interface (v79) to compile the npm package's addon.
// Debian has neither the library nor its header; the board's own library is loaded at run time.
#pragma once
#include <stdint.h>

enum { PI_MAX_USER_GPIO = 31, PI_WAVE_NOT_FOUND = 9998 };

struct gpioPulse_t {
  uint32_t gpioOn, gpioOff, usDelay;
};

extern "C" {
using gpioAlertFunc_t = void (*)(int, int, uint32_t);
using gpioISRFunc_t = gpioAlertFunc_t;

// Most calls differ only in how many numbers they take.
using PigpioCall0 = int();
using PigpioCall1 = int(unsigned);
using PigpioCall2 = int(unsigned, unsigned);
using PigpioCall3 = int(unsigned, unsigned, unsigned);
using PigpioReading = uint32_t();

PigpioCall0 gpioInitialise, gpioNotifyOpen, gpioWaveAddNew, gpioWaveClear, gpioWaveCreate, gpioWaveGetCbs,
    gpioWaveGetHighCbs, gpioWaveGetHighMicros, gpioWaveGetHighPulses, gpioWaveGetMaxCbs,
    gpioWaveGetMaxMicros, gpioWaveGetMaxPulses, gpioWaveGetMicros, gpioWaveGetPulses, gpioWaveTxAt,
    gpioWaveTxBusy, gpioWaveTxStop;
PigpioCall1 gpioCfgInterfaces, gpioCfgSocketPort, gpioGetMode, gpioGetPWMdutycycle, gpioGetPWMfrequency,
    gpioGetPWMrange, gpioGetPWMrealRange, gpioGetServoPulsewidth, gpioNotifyClose, gpioNotifyPause, gpioRead,
    gpioWaveDelete, gpioWrite_Bits_0_31_Clear, gpioWrite_Bits_0_31_Set, gpioWrite_Bits_32_53_Clear,
    gpioWrite_Bits_32_53_Set;
PigpioCall2 gpioGlitchFilter, gpioNotifyBegin, gpioPWM, gpioServo, gpioSetMode, gpioSetPWMfrequency,
    gpioSetPWMrange, gpioSetPullUpDown, gpioWaveTxSend, gpioWrite;
PigpioCall3 gpioCfgClock, gpioHardwarePWM, gpioTrigger;
PigpioReading gpioHardwareRevision, gpioRead_Bits_0_31, gpioRead_Bits_32_53, gpioTick;

void gpioTerminate();
int gpioNotifyOpenWithSize(int);
int gpioSetAlertFunc(unsigned, gpioAlertFunc_t);
int gpioSetISRFunc(unsigned, unsigned, int, gpioISRFunc_t);
int gpioWaveAddGeneric(unsigned, gpioPulse_t*);
int gpioWaveChain(char*, unsigned);
}
