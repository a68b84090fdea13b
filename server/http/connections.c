#include "server/http/connections.h"

#include "server/base/clock.h"
#include "server/base/log.h"

#include <linux/tcp.h>
#include <math.h>
#include <netinet/in.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

/* A client that has been silent for less than this may just be far away. */
#define SHORTEST_STALL 0.25
/* A transfer that is slower than this counts as stalled for the time that it lags behind. */
#define SLOWEST_BYTES_PER_SECOND 16384.0
#define LOG_INTERVAL 1.0

struct client {
  connection_table *table;
  client *previous, *next;
  int socket;
  bool has_request, working, held, streaming, dropped;
  const char *user;
  double stalled_since;
  double bytes_moved, checked_at; /* at the last look at the socket */
};

/* Something that can happen thousands of times a second, and is logged at most once in that time. */
typedef struct {
  double next_line;
  unsigned long count;
} repeated_event;

struct connection_table {
  pthread_mutex_t lock;
  client *first;
  int limit;
  int open, requests; /* without the dropped ones */
  int closing;        /* dropped, but not removed yet */
  bool stopping;
  repeated_event drops, server_full, user_full;
};

static bool is_due_in_log(repeated_event *event) {
  event->count++;
  if (steady_time() < event->next_line) return false;
  event->next_line = steady_time() + LOG_INTERVAL;
  return true;
}

connection_table *connections_new(int limit) {
  connection_table *table = calloc(1, sizeof *table);
  if (!table) return NULL;
  table->limit = limit;
  pthread_mutex_init(&table->lock, NULL);
  return table;
}

void connections_free(connection_table *table) {
  pthread_mutex_destroy(&table->lock);
  free(table);
}

int connections_open(connection_table *table) {
  pthread_mutex_lock(&table->lock);
  int open = table->open;
  pthread_mutex_unlock(&table->lock);
  return open;
}

int connections_request_limit(const connection_table *table) {
  return table->limit - table->limit / 8;
}

/* On Linux, connecting to no address sends a reset and wakes the socket's thread, and the descriptor stays
 * valid. */
static void reset(const client *self) {
  struct sockaddr nowhere = {.sa_family = AF_UNSPEC};
  if (connect(self->socket, &nowhere, sizeof nowhere) != 0) shutdown(self->socket, SHUT_RDWR);
}

void connections_abort_streams(connection_table *table) {
  pthread_mutex_lock(&table->lock);
  table->stopping = true;
  for (const client *other = table->first; other; other = other->next)
    if (other->streaming) reset(other);
  pthread_mutex_unlock(&table->lock);
}

/* Moves the start of the stall forward by the time that the bytes since the last look are worth, but not
 * past the last of those bytes. */
static void credit_transfer(client *self, double now) {
  struct tcp_info info = {0};
  self->checked_at = now;
  if (getsockopt(self->socket, IPPROTO_TCP, TCP_INFO, &info, &(socklen_t){sizeof info}) != 0) return;
  double bytes = (double)(info.tcpi_bytes_acked + info.tcpi_bytes_received);
  double last_byte = now - 1e-3 * fmin(info.tcpi_last_data_sent, info.tcpi_last_data_recv);
  double earned = self->stalled_since + (bytes - self->bytes_moved) / SLOWEST_BYTES_PER_SECOND;
  self->stalled_since = fmax(self->stalled_since, fmin(earned, last_byte));
  self->bytes_moved = bytes;
}

static client *longest_stalled(const connection_table *table, bool with_request) {
  for (double now = steady_time();;) {
    client *oldest = NULL;
    for (client *other = table->first; other; other = other->next) {
      if (other->working || other->dropped || (with_request && !other->has_request)) continue;
      if (!oldest || other->stalled_since < oldest->stalled_since) oldest = other;
    }
    if (!oldest || oldest->checked_at == now) return oldest;
    credit_transfer(oldest, now);
  }
}

static void drop(client *self) {
  connection_table *table = self->table;
  if (self->streaming)
    reset(self);
  else
    shutdown(self->socket, SHUT_RDWR);
  self->dropped = true;
  table->open--;
  table->closing++;
  table->requests -= self->has_request;
  if (is_due_in_log(&table->drops))
    log_line("connections: dropped one that had stalled for %.1f s, to stay within %d (%lu so far)",
             steady_time() - self->stalled_since, table->limit, table->drops.count);
}

static bool is_full(const connection_table *table, bool of_requests) {
  return of_requests ? table->requests >= connections_request_limit(table) : table->open >= table->limit;
}

/* Makes room for one more request or connection, if a stalled one can be dropped now or in a moment. Called
 * with the lock, which it gives up while it waits. */
static bool make_room(connection_table *table, bool for_request) {
  for (double deadline = steady_time() + SHORTEST_STALL; is_full(table, for_request);) {
    client *oldest = longest_stalled(table, for_request);
    double droppable_at = oldest ? oldest->stalled_since + SHORTEST_STALL : INFINITY, now = steady_time();
    if (oldest && droppable_at <= now) {
      drop(oldest);
      continue;
    }
    if (droppable_at > deadline) return false;
    pthread_mutex_unlock(&table->lock);
    pause_for(fmin(droppable_at - now, SHORTEST_STALL / 16));
    pthread_mutex_lock(&table->lock);
  }
  return true;
}

client *client_add(connection_table *table, int socket) {
  client *self = calloc(1, sizeof *self);
  if (!self) return NULL;
  pthread_mutex_lock(&table->lock);
  make_room(table, false); /* if that fails, this one is over the limit until the next arrives */
  *self = (client){.table = table, .next = table->first, .socket = socket, .stalled_since = steady_time()};
  if (table->first) table->first->previous = self;
  table->first = self;
  table->open++;
  bool many_closing = table->closing > CLOSING_CONNECTIONS / 4;
  pthread_mutex_unlock(&table->lock);
  if (many_closing) pause_for(0.01); /* lets their threads end */
  return self;
}

void client_remove(client *self) {
  connection_table *table = self->table;
  pthread_mutex_lock(&table->lock);
  if (self->previous)
    self->previous->next = self->next;
  else
    table->first = self->next;
  if (self->next) self->next->previous = self->previous;
  if (self->dropped)
    table->closing--;
  else
    table->open--;
  pthread_mutex_unlock(&table->lock);
  free(self);
}

bool client_begin_request(client *self) {
  connection_table *table = self->table;
  pthread_mutex_lock(&table->lock);
  self->working = true; /* so that it is not dropped while it waits for room */
  self->has_request = !self->dropped && make_room(table, true);
  table->requests += self->has_request;
  self->working = false;
  self->stalled_since = steady_time();
  if (!self->has_request && !self->dropped && is_due_in_log(&table->server_full))
    log_line("connections: full, with %d requests under way and none stalled; answering 503 (%lu so far)",
             table->requests, table->server_full.count);
  pthread_mutex_unlock(&table->lock);
  return self->has_request;
}

/* Whether the user has fewer than `most` other requests at work, or held. Needs the lock. */
static bool is_within_share(const client *self, bool held, int most) {
  connection_table *table = self->table;
  int count = 0;
  for (const client *other = table->first; other; other = other->next) {
    if (other == self || !other->working || (held && !other->held)) continue;
    count += self->user && other->user ? strcmp(self->user, other->user) == 0 : self->user == other->user;
  }
  if (count >= most && is_due_in_log(&table->user_full))
    log_line("connections: %s has %d %s; answering 429 (%lu so far)",
             self->user ? self->user : "the local user", count,
             held ? "waits and event streams" : "requests at work", table->user_full.count);
  return count < most;
}

bool client_begin_work(client *self, const char *user) {
  connection_table *table = self->table;
  pthread_mutex_lock(&table->lock);
  self->user = user;
  self->working = true;
  bool allowed = !self->dropped && (!user || is_within_share(self, false, table->limit / 2));
  pthread_mutex_unlock(&table->lock);
  return allowed;
}

bool client_hold(client *self, int most) {
  pthread_mutex_lock(&self->table->lock);
  self->held = is_within_share(self, true, most);
  pthread_mutex_unlock(&self->table->lock);
  return self->held;
}

void client_end_work(client *self, bool is_event_stream) {
  pthread_mutex_lock(&self->table->lock);
  self->working = self->held = is_event_stream;
  self->stalled_since = steady_time();
  pthread_mutex_unlock(&self->table->lock);
}

void client_end_request(client *self) {
  client_end_stream(self, false);
  pthread_mutex_lock(&self->table->lock);
  if (!self->dropped) self->table->requests -= self->has_request;
  self->has_request = self->working = self->held = false;
  self->user = NULL;
  self->stalled_since = steady_time();
  pthread_mutex_unlock(&self->table->lock);
}

/* With a lingering time of zero, closing the socket resets the connection. */
static void set_streaming(client *self, bool streaming) {
  pthread_mutex_lock(&self->table->lock);
  self->streaming = streaming;
  if (streaming && self->table->stopping) reset(self);
  pthread_mutex_unlock(&self->table->lock);
  setsockopt(self->socket, SOL_SOCKET, SO_LINGER, &(struct linger){.l_onoff = streaming},
             sizeof(struct linger));
}

void client_begin_stream(client *self) {
  set_streaming(self, true);
}

void client_end_stream(client *self, bool whole) {
  if (!self->streaming) return;
  if (!whole) reset(self);
  set_streaming(self, false);
}
