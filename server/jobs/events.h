/* The events of jobs, for the clients that listen to /events. A ring buffer holds the latest ones. A
 * listener that falls behind misses some, and so cannot hold up anyone else. */
#ifndef JOBS_EVENTS_H
#define JOBS_EVENTS_H

#include "server/base/buffer.h"
#include "server/result/series.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

enum { EVENT_RING = 1 << 14 };

typedef struct {
  /* In an event, a sweep of 0 means none. In a filter, 0 means any. */
  int64_t job, sweep;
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

/* Publishes a change of status, and writes it to the log. */
void events_status(event_feed *feed, event_scope about, const char *status);
void write_status_event(buffer *out, event_scope about, const char *status);

typedef struct {
  double progress, seconds_left;
  size_t snapshots;
  const char *history; /* a JSON object, or NULL */
} progress_event;

void events_progress(event_feed *feed, event_scope about, const progress_event *event);
/* The `history` for a progress event, as a new string: evenly spaced rows of the chunk, including its
 * last. NULL if no one is listening. */
char *events_sample_history(event_feed *feed, const fl_problem *problem, const chunk *rows);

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
