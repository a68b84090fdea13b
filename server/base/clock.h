/* Time, in seconds. */
#ifndef BASE_CLOCK_H
#define BASE_CLOCK_H

#include "server/base/number.h"

#include <pthread.h>

/* A clock that never jumps, for durations and deadlines. */
double steady_time(void);
/* Seconds since 1970. */
double calendar_time(void);
/* RFC 3339, in UTC. */
short_text timestamp(double calendar_seconds);

void pause_for(double seconds);
/* Waits for the condition, at most until the steady time `deadline`. */
void wait_until(pthread_cond_t *condition, pthread_mutex_t *lock, double deadline);
/* Prepares a condition for wait_until. */
void condition_init(pthread_cond_t *condition);

#endif
