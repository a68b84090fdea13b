#include "server/jobs/scheduler.h"

#include <math.h>
#include <stdlib.h>

enum { SUSPICIOUS_CRASHES = 3 };

/* The longest estimated time in each length class, in seconds. A job that has run OVERRUN times that long
 * moves to the next class. */
static const double class_limits[LENGTH_CLASSES] = {0.05, 5, 300, INFINITY};
#define OVERRUN 4
#define IDLE_CREDIT 0.2 /* seconds */
/* Before it is swapped out, a job stays in memory for at least a second. A large one stays a second for
 * each so many bytes, so that swapping takes only a small part of its time. */
#define BYTES_PER_SECOND_IN_MEMORY 2e7

/* Makes two entries neighbours. NULL stands for the queue's start or end. */
static void link_entries(job_queue *queue, queue_entry *before, queue_entry *after) {
  if (before)
    before->after = after;
  else
    queue->first = after;
  if (after)
    after->before = before;
  else
    queue->last = before;
}

static void leave_queue(queue_entry *entry) {
  if (entry->queue) link_entries(entry->queue, entry->before, entry->after);
  entry->queue = NULL;
}

/* Jobs that have begun stand in front of those that have not. */
static void join_queue(queue_entry *entry, job_queue *queue) {
  leave_queue(entry);
  queue_entry *after = entry->begun ? queue->first : NULL;
  while (after && after->begun) after = after->after;
  entry->queue = queue;
  link_entries(queue, after ? after->before : queue->last, entry);
  link_entries(queue, entry, after);
}

static job_queue *own_queue(const queue_entry *entry) {
  return &entry->share->queues[2 * entry->length_class + (entry->job->sweep != 0)];
}

static owner_share *share_of(scheduler *self, const account *owner) {
  owner_share **link = &self->shares;
  while (*link && (*link)->owner != owner && *link != &self->spare_share) link = &(*link)->next;
  if (*link) return *link;
  owner_share *made = calloc(1, sizeof *made);
  if (made) made->owner = owner;
  return *link = made ? made : &self->spare_share;
}

void scheduler_add(scheduler *self, queue_entry *entry, active_job *job) {
  *entry = (queue_entry){
      .job = job, .share = share_of(self, job->owner), .suspect = job->crash_count >= SUSPICIOUS_CRASHES};
  while (entry->length_class + 1 < LENGTH_CLASSES && job->seconds > class_limits[entry->length_class])
    entry->length_class++;
  join_queue(entry, own_queue(entry));
}

void scheduler_free(scheduler *self) {
  for (owner_share *share = self->shares, *next = NULL; share && share != &self->spare_share; share = next) {
    next = share->next;
    free(share);
  }
}

/* Among the queues that this search has not visited, picks those of the owner who has had the least time,
 * and of these the queue that has had the least. */
static job_queue *least_served_queue(scheduler *self, int queues) {
  owner_share *best_share = NULL;
  job_queue *best = NULL;
  for (owner_share *share = self->shares; share; share = share->next) {
    share->used = fmax(share->used, self->floor);
    for (job_queue *queue = share->queues; queue < share->queues + queues; queue++) {
      if (!queue->first || queue->visit == self->visit) continue;
      queue->used = fmax(queue->used, share->floor);
      if (best && (share == best_share ? queue->used >= best->used : share->used >= best_share->used))
        continue;
      best_share = share;
      best = queue;
    }
  }
  if (best) best->visit = self->visit;
  return best;
}

/* The queue's first job that can run now. `*unfitting` is the first job in this search that did not fit
 * into memory. Once there is one, only jobs of the shortest class may be loaded ahead of it. */
static queue_entry *next_in_queue(const scheduler *self, job_queue *queue, const queue_entry **unfitting) {
  queue->short_of_memory = false;
  for (queue_entry *entry = queue->first; entry; entry = entry->after) {
    if (entry->running || (entry->suspect && self->running_suspect && self->running_suspect != entry))
      continue;
    if (entry->in_memory) return entry;
    bool fits = self->memory_used + entry->job->bytes <= self->memory_budget || self->memory_used == 0;
    if (fits && (!*unfitting || entry->length_class == 0)) return entry;
    queue->short_of_memory = true;
    if (!*unfitting) *unfitting = entry;
    if (!entry->begun) break;
  }
  return NULL;
}

static turn find_turn(scheduler *self, double now, bool only_quick) {
  for (queue_entry *entry = self->urgent.first; entry; entry = entry->after)
    if (!entry->running) return (turn){entry, false};
  const queue_entry *unfitting = NULL;
  self->visit++;
  for (job_queue *queue = NULL; (queue = least_served_queue(self, only_quick ? 2 : QUEUES_PER_OWNER));) {
    queue_entry *entry = next_in_queue(self, queue, &unfitting);
    if (!entry) continue;
    if (!unfitting || !entry->in_memory || unfitting->queue == queue) return (turn){entry, false};
    double least_time_in_memory =
        unfitting->length_class == 0 ? 1 : fmax(1, entry->job->bytes / BYTES_PER_SECOND_IN_MEMORY);
    return (turn){entry, now - entry->loaded_at >= least_time_in_memory};
  }
  return (turn){0};
}

turn scheduler_take(scheduler *self, double now, bool only_quick) {
  turn next = find_turn(self, now, only_quick);
  queue_entry *entry = next.entry;
  if (!entry) return next;
  entry->running = true;
  if (entry->queue == &self->urgent) return next;
  self->floor = fmax(self->floor, entry->share->used - IDLE_CREDIT);
  entry->share->floor = fmax(entry->share->floor, entry->queue->used - IDLE_CREDIT);
  if (entry->in_memory) return next;
  entry->begun = entry->in_memory = true;
  entry->loaded_at = now;
  self->memory_used += entry->job->bytes;
  if (entry->suspect) self->running_suspect = entry;
  return next;
}

bool scheduler_has_work(scheduler *self, double now) {
  return find_turn(self, now, false).entry != NULL;
}

void scheduler_return(queue_entry *entry, double seconds, double now) {
  entry->running = false;
  entry->last_turn = now;
  entry->used += seconds;
  entry->share->used += seconds;
  own_queue(entry)->used += seconds;
  if (entry->queue != own_queue(entry) || entry->used <= OVERRUN * class_limits[entry->length_class]) return;
  entry->length_class++;
  join_queue(entry, own_queue(entry));
}

void scheduler_unloaded(scheduler *self, queue_entry *entry) {
  if (entry->in_memory) self->memory_used -= entry->job->bytes; /* whole numbers: no round-off gathers */
  entry->in_memory = false;
  if (self->running_suspect == entry) self->running_suspect = NULL;
}

void scheduler_clear_suspicion(scheduler *self, queue_entry *entry) {
  entry->suspect = false;
  if (self->running_suspect == entry) self->running_suspect = NULL;
}

void scheduler_remove(scheduler *self, queue_entry *entry) {
  scheduler_unloaded(self, entry);
  leave_queue(entry);
}

void scheduler_make_urgent(scheduler *self, queue_entry *entry) {
  join_queue(entry, &self->urgent);
}

void scheduler_wait_for_room(scheduler *self, queue_entry *entry) {
  join_queue(entry, &self->waiting_for_room);
}

void scheduler_retry_waiting(scheduler *self) {
  while (self->waiting_for_room.first)
    join_queue(self->waiting_for_room.first, own_queue(self->waiting_for_room.first));
}
