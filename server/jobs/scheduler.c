#include "server/jobs/scheduler.h"

#include <math.h>
#include <stdlib.h>

enum { SUSPICIOUS_STRIKES = 3 };

/* The longest estimate in each tier, in seconds. A job that runs OVERRUN times as long moves down. */
static const double tier_limits[TIERS] = {0.05, 5, 300, INFINITY};
#define OVERRUN 4
#define IDLE_CREDIT 0.2 /* seconds */
/* A job stays in memory for a second, and for so long that swapping it out and in is a small part. */
#define BYTES_PER_SECOND_OF_STAY 2e7

static void leave_lane(seat *place) {
  if (!place->lane) return;
  *(place->before ? &place->before->after : &place->lane->first) = place->after;
  *(place->after ? &place->after->before : &place->lane->last) = place->before;
  place->lane = NULL;
}

/* Jobs that have begun stand in front of those that have not. */
static void join_lane(seat *place, lane *line) {
  leave_lane(place);
  seat *after = place->begun ? line->first : NULL;
  while (after && after->begun) after = after->after;
  place->lane = line;
  place->after = after;
  place->before = after ? after->before : line->last;
  *(place->before ? &place->before->after : &line->first) = place;
  *(after ? &after->before : &line->last) = place;
}

static lane *own_lane(const seat *place) {
  return &place->share->lanes[2 * place->tier + (place->job->sweep != 0)];
}

static share *share_of(scheduler *queue, const account *owner) {
  share **link = &queue->shares;
  while (*link && (*link)->owner != owner && *link != &queue->spare_share) link = &(*link)->next;
  if (*link) return *link;
  share *made = calloc(1, sizeof *made);
  if (made) made->owner = owner;
  return *link = made ? made : &queue->spare_share;
}

void scheduler_add(scheduler *queue, seat *place, ticket *job) {
  *place =
      (seat){.job = job, .share = share_of(queue, job->owner), .suspect = job->strikes >= SUSPICIOUS_STRIKES};
  while (place->tier + 1 < TIERS && job->seconds > tier_limits[place->tier]) place->tier++;
  join_lane(place, own_lane(place));
}

void scheduler_free(scheduler *queue) {
  for (share *part = queue->shares, *next = NULL; part && part != &queue->spare_share; part = next) {
    next = part->next;
    free(part);
  }
}

/* The lane not yet visited whose owner, and then which itself, has had the least. */
static lane *neediest_lane(scheduler *queue, int lanes) {
  share *best_share = NULL;
  lane *best = NULL;
  for (share *part = queue->shares; part; part = part->next) {
    part->used = fmax(part->used, queue->floor);
    for (lane *line = part->lanes; line < part->lanes + lanes; line++) {
      if (!line->first || line->visit == queue->visit) continue;
      line->used = fmax(line->used, part->floor);
      if (best && (part == best_share ? line->used >= best->used : part->used >= best_share->used)) continue;
      best_share = part;
      best = line;
    }
  }
  if (best) best->visit = queue->visit;
  return best;
}

/* `kept_out` is a job of a needier lane that does not fit: no long job may overtake it into memory. */
static seat *next_in_lane(const scheduler *queue, lane *line, const seat **kept_out) {
  line->short_of_memory = false;
  for (seat *place = line->first; place; place = place->after) {
    if (place->running || (place->suspect && queue->on_trial && queue->on_trial != place)) continue;
    if (place->in_memory) return place;
    bool fits = queue->memory_used + place->job->bytes <= queue->memory_budget || queue->memory_used == 0;
    if (fits && (!*kept_out || place->tier == 0)) return place;
    line->short_of_memory = true;
    if (!*kept_out) *kept_out = place;
    if (!place->begun) break;
  }
  return NULL;
}

static turn find_turn(scheduler *queue, double now, bool only_quick) {
  for (seat *place = queue->urgent.first; place; place = place->after)
    if (!place->running) return (turn){place, false};
  const seat *kept_out = NULL;
  queue->visit++;
  for (lane *line = NULL; (line = neediest_lane(queue, only_quick ? 2 : LANES));) {
    seat *place = next_in_lane(queue, line, &kept_out);
    if (!place) continue;
    if (!kept_out || !place->in_memory || kept_out->lane == line) return (turn){place, false};
    double shortest_stay = kept_out->tier == 0 ? 1 : fmax(1, place->job->bytes / BYTES_PER_SECOND_OF_STAY);
    return (turn){place, now - place->loaded_at >= shortest_stay};
  }
  return (turn){0};
}

turn scheduler_take(scheduler *queue, double now, bool only_quick) {
  turn next = find_turn(queue, now, only_quick);
  seat *place = next.seat;
  if (!place) return next;
  place->running = true;
  if (place->lane == &queue->urgent) return next;
  queue->floor = fmax(queue->floor, place->share->used - IDLE_CREDIT);
  place->share->floor = fmax(place->share->floor, place->lane->used - IDLE_CREDIT);
  if (place->in_memory) return next;
  place->begun = place->in_memory = true;
  place->loaded_at = now;
  queue->memory_used += place->job->bytes;
  if (place->suspect) queue->on_trial = place;
  return next;
}

bool scheduler_has_work(scheduler *queue, double now) {
  return find_turn(queue, now, false).seat != NULL;
}

void scheduler_return(seat *place, double seconds, double now) {
  place->running = false;
  place->last_turn = now;
  place->used += seconds;
  place->share->used += seconds;
  own_lane(place)->used += seconds;
  if (place->lane != own_lane(place) || place->used <= OVERRUN * tier_limits[place->tier]) return;
  place->tier++;
  join_lane(place, own_lane(place));
}

void scheduler_unloaded(scheduler *queue, seat *place) {
  if (place->in_memory) queue->memory_used -= place->job->bytes; /* whole numbers: no round-off gathers */
  place->in_memory = false;
  if (queue->on_trial == place) queue->on_trial = NULL;
}

void scheduler_acquit(scheduler *queue, seat *place) {
  place->suspect = false;
  if (queue->on_trial == place) queue->on_trial = NULL;
}

void scheduler_remove(scheduler *queue, seat *place) {
  scheduler_unloaded(queue, place);
  leave_lane(place);
}

void scheduler_hurry(scheduler *queue, seat *place) {
  join_lane(place, &queue->urgent);
}

void scheduler_park(scheduler *queue, seat *place) {
  join_lane(place, &queue->parked);
}

void scheduler_unpark_all(scheduler *queue) {
  while (queue->parked.first) join_lane(queue->parked.first, own_lane(queue->parked.first));
}
