#include "server/jobs/events.h"

#include "server/base/clock.h"
#include "server/base/log.h"
#include "server/result/ending.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SAMPLED_ROWS = 64, LARGEST_READ = 1 << 16 };

void events_init(event_feed *feed) {
  memset(feed, 0, sizeof *feed);
  pthread_mutex_init(&feed->lock, NULL);
  condition_init(&feed->added);
}

void events_free(event_feed *feed) {
  for (size_t i = 0; i < EVENT_RING; i++) free(feed->ring[i].text);
  pthread_mutex_destroy(&feed->lock);
  pthread_cond_destroy(&feed->added);
}

static void publish(event_feed *feed, event_scope about, buffer *text) {
  pthread_mutex_lock(&feed->lock);
  size_t slot = feed->count++ % EVENT_RING;
  free(feed->ring[slot].text);
  feed->ring[slot].about = about;
  feed->ring[slot].text = buffer_take(text);
  pthread_cond_broadcast(&feed->added);
  pthread_mutex_unlock(&feed->lock);
}

static void begin_event(buffer *out, const char *type, event_scope about) {
  buffer_format(out, "event: %s\ndata: {", type);
  json_number(out, "id", (double)about.job);
  json_number(out, "sweep", about.sweep ? (double)about.sweep : NAN);
}

void write_status_event(buffer *out, event_scope about, const char *status) {
  begin_event(out, "status", about);
  json_string(out, "status", status);
  buffer_add(out, "}\n\n");
}

void events_status(event_feed *feed, event_scope about, const char *status) {
  log_line("job %" PRId64 " %s", about.job, status);
  if (feed->listeners == 0) return;
  buffer text = {0};
  write_status_event(&text, about, status);
  publish(feed, about, &text);
}

void events_progress(event_feed *feed, event_scope about, const progress_event *event) {
  if (feed->listeners == 0) return;
  buffer text = {0};
  begin_event(&text, "progress", about);
  json_number(&text, "progress", event->progress);
  json_number(&text, "seconds_left", event->seconds_left);
  json_number(&text, "snapshots", (double)event->snapshots);
  json_raw(&text, "history", event->history);
  buffer_add(&text, "}\n\n");
  publish(feed, about, &text);
}

char *events_sample_history(event_feed *feed, const fl_problem *problem, const chunk *rows) {
  if (feed->listeners == 0) return NULL;
  size_t stride = (rows->count + SAMPLED_ROWS - 1) / SAMPLED_ROWS;
  buffer out = {0};
  buffer_add(&out, "{");
  fl_column columns[FL_MAX_COLUMNS];
  size_t count = smaller((size_t)fl_history_columns(problem, columns), rows->columns);
  for (size_t column = 0; column < count; column++) {
    const double *values = rows->values + column * rows->count;
    json_open(&out, fl_column_name(problem, columns[column]).text, "[");
    for (size_t row = (rows->count - 1) % stride; row < rows->count; row += stride)
      json_number(&out, NULL, values[row]);
    buffer_add(&out, "]");
  }
  buffer_add(&out, "}");
  return buffer_take(&out);
}

listener events_listen(event_feed *feed, event_scope filter) {
  pthread_mutex_lock(&feed->lock);
  listener reader = {feed, filter, feed->count};
  feed->listeners++;
  pthread_mutex_unlock(&feed->lock);
  return reader;
}

void events_read(listener *reader, double seconds, buffer *out) {
  event_feed *feed = reader->feed;
  pthread_mutex_lock(&feed->lock);
  if (reader->next == feed->count) wait_until(&feed->added, &feed->lock, steady_time() + seconds);
  if (feed->count - reader->next > EVENT_RING) {
    buffer_add(out, "event: lagged\ndata: {}\n\n");
    reader->next = feed->count - EVENT_RING / 2;
  }
  for (; reader->next < feed->count && out->length < LARGEST_READ; reader->next++) {
    event_scope about = feed->ring[reader->next % EVENT_RING].about, wanted = reader->filter;
    const char *text = feed->ring[reader->next % EVENT_RING].text;
    if (text && (!wanted.job || wanted.job == about.job) && (!wanted.sweep || wanted.sweep == about.sweep))
      buffer_add(out, text);
  }
  pthread_mutex_unlock(&feed->lock);
}

void events_leave(listener *reader) {
  reader->feed->listeners--;
}
