/* What happens to jobs, for those who listen. A ring holds the latest events, so a slow listener holds up no
 * one. */
#ifndef JOBS_EVENTS_H
#define JOBS_EVENTS_H

#include "server/base/buffer.h"
#include "server/result/series.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

enum { EVENT_RING = 1 << 14 };

typedef struct {
  int64_t job, sweep; /* 0: none, or in a filter any */
} event_scope;

typedef struct {
  pthread_mutex_t lock;
  pthread_cond_t added;
  atomic_int listeners;
  uint64_t count;
  struct {
    event_scope about;
    char *text; /* as a server-sent event */
  } ring[EVENT_RING];
} event_feed;

void events_init(event_feed *feed);
void events_free(event_feed *feed);

/* Also logs it. */
void events_status(event_feed *feed, event_scope about, const char *status);
void write_status_event(buffer *out, event_scope about, const char *status);
/* `history` is a JSON object, or NULL. */
void events_progress(event_feed *feed, event_scope about, double progress, double seconds_left,
                     const char *history);
/* Some of the chunk's rows for such an event, the last among them, as a new string. NULL if no one listens.
 */
char *events_sample_history(event_feed *feed, const chunk *rows);

typedef struct {
  event_feed *feed;
  event_scope filter;
  uint64_t next;
} listener;

listener events_listen(event_feed *feed, event_scope filter);
/* Waits up to `seconds` for an event, and appends those that pass the filter. */
void events_read(listener *reader, double seconds, buffer *out);
void events_leave(listener *reader);

#endif
