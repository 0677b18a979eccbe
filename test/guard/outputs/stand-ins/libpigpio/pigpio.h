// As much of libpigpio's interface as the npm addon needs in order to compile.
#pragma once
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

int gpioCfgInterfaces(unsigned flags);
int gpioCfgClock(unsigned micros, unsigned peripheral, unsigned source);
int gpioInitialise(void);
void gpioTerminate(void);
int gpioSetMode(unsigned gpio, unsigned mode);
int gpioServo(unsigned gpio, unsigned width);
int gpioWrite(unsigned gpio, unsigned level);
int gpioPWM(unsigned gpio, unsigned duty);
int gpioSetPWMrange(unsigned gpio, unsigned range);
int gpioSetPWMfrequency(unsigned gpio, unsigned hz);

#ifdef __cplusplus
#define PI_MAX_GPIO 53
#define PI_MAX_USER_GPIO 31
#define PI_WAVE_NOT_FOUND 9998

typedef void (*gpioISRFunc_t)(int gpio, int level, uint32_t tick);
typedef gpioISRFunc_t gpioAlertFunc_t;
struct gpioPulse_t {
  uint32_t gpioOn, gpioOff, usDelay;
};

// Never defined, so a call to one ends the program.
typedef int Unused(...);
Unused gpioCfgSocketPort, gpioGetMode, gpioGetPWMdutycycle, gpioGetPWMfrequency, gpioGetPWMrange,
    gpioGetPWMrealRange, gpioGetServoPulsewidth, gpioGlitchFilter, gpioHardwarePWM, gpioHardwareRevision,
    gpioNotifyBegin, gpioNotifyClose, gpioNotifyOpen, gpioNotifyOpenWithSize, gpioNotifyPause,
    gpioRead, gpioRead_Bits_0_31, gpioRead_Bits_32_53, gpioSetAlertFunc, gpioSetISRFunc,
    gpioSetPullUpDown, gpioTick, gpioTrigger, gpioWaveAddGeneric, gpioWaveAddNew,
    gpioWaveChain, gpioWaveClear, gpioWaveCreate, gpioWaveDelete, gpioWaveGetCbs, gpioWaveGetHighCbs,
    gpioWaveGetHighMicros, gpioWaveGetHighPulses, gpioWaveGetMaxCbs, gpioWaveGetMaxMicros,
    gpioWaveGetMaxPulses, gpioWaveGetMicros, gpioWaveGetPulses, gpioWaveTxAt, gpioWaveTxBusy, gpioWaveTxSend,
    gpioWaveTxStop, gpioWrite_Bits_0_31_Clear, gpioWrite_Bits_0_31_Set, gpioWrite_Bits_32_53_Clear,
    gpioWrite_Bits_32_53_Set;
}
#endif
