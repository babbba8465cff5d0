/* What stands in for a timer: every so much work, the program looks at the clock. */
#include "runtime.h"

#define FULL_TANK 32768

int64_t bfx_fuel;

#if defined(BFX_STOPS) && !defined(BFX_OWNS_PROCESS)
static uint64_t alarm_time;

void bfx_system_set_alarm(uint64_t delay) { alarm_time = delay ? bfx_system_clock() + delay : 0; }

/* Nothing can interrupt such a program. */
void bfx_system_obey_interrupt(void) { bfx_system_exit(130); }
#endif

void bfx_refuel(void) {
    bfx_fuel = FULL_TANK;
#if defined(BFX_STOPS) && !defined(BFX_OWNS_PROCESS)
    if (alarm_time && bfx_system_clock() >= alarm_time) bfx_on_alarm();
#endif
#if defined(BFX_ON_JAVASCRIPT)
    bfx_system_rest();
#endif
}
