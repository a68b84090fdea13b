#include "server/base/clock.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

static double read_clock(clockid_t id) {
  struct timespec now;
  clock_gettime(id, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static struct timespec split(double seconds) {
  return (struct timespec){(time_t)seconds, (long)((seconds - floor(seconds)) * 1e9)};
}

double steady_time(void) {
  return read_clock(CLOCK_MONOTONIC);
}

double calendar_time(void) {
  return read_clock(CLOCK_REALTIME);
}

short_text timestamp(double calendar_seconds) {
  struct timespec moment = split(calendar_seconds);
  struct tm fields;
  short_text result;
  size_t length =
      strftime(result.text, sizeof result.text, "%Y-%m-%dT%H:%M:%S", gmtime_r(&moment.tv_sec, &fields));
  snprintf(result.text + length, sizeof result.text - length, ".%03ldZ", moment.tv_nsec / 1000000);
  return result;
}

void pause_for(double seconds) {
  struct timespec span = split(seconds);
  nanosleep(&span, NULL);
}

void wait_until(pthread_cond_t *condition, pthread_mutex_t *lock, double deadline) {
  struct timespec moment = split(deadline);
  pthread_cond_timedwait(condition, lock,
                         &moment); /* NOLINT(bugprone-spuriously-wake-up-functions): callers loop */
}

void condition_init(pthread_cond_t *condition) {
  pthread_condattr_t attributes;
  pthread_condattr_init(&attributes);
  pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
  pthread_cond_init(condition, &attributes);
  pthread_condattr_destroy(&attributes);
}
