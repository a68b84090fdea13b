#include "core/base/team.h"

#include "core/base/arena.h"
#include "core/base/subnormals.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <time.h>

/* A wait spins this long before it blocks: about what a wake-up costs. */
enum { SPIN_NANOSECONDS = 100000 };

/* Only grows. Each has a cache line of its own. */
typedef struct {
  _Alignas(FL_ALIGNMENT) _Atomic uint64_t value;
} counter;

/* A counter that threads wait for. */
typedef struct {
  counter count;
  atomic_int sleepers;
  pthread_cond_t grown;
} milestone;

typedef struct {
  fl_team *team;
  int index;
  pthread_t thread;
} helper;

struct fl_team {
  milestone round, shares_done;
  fl_share_work *work; /* of the round; read only by whoever has claimed a share */
  void *context;
  counter *claimed; /* per share: the last round in which it was */
  int shares, started;
  atomic_int size; /* 0 dismisses the helpers */
  pthread_mutex_t lock;
  pthread_cond_t resized;
  helper helpers[FL_MAX_THREADS];
  fl_arena arena;
};

static int64_t nanoseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static bool spin_until(const counter *count, uint64_t goal) {
  for (int64_t deadline = 0;;) {
    for (int look = 0; look < 64; look++) {
      if (count->value >= goal) return true;
#ifdef __x86_64__
      __builtin_ia32_pause();
#endif
    }
    if (!deadline) deadline = nanoseconds() + SPIN_NANOSECONDS;
    if (nanoseconds() > deadline) return false;
  }
}

static void await(fl_team *team, milestone *stone, uint64_t goal) {
  if (spin_until(&stone->count, goal)) return;
  pthread_mutex_lock(&team->lock);
  stone->sleepers++;
  while (stone->count.value < goal) pthread_cond_wait(&stone->grown, &team->lock);
  stone->sleepers--;
  pthread_mutex_unlock(&team->lock);
}

static void wake(fl_team *team, pthread_cond_t *condition) {
  pthread_mutex_lock(&team->lock); /* a sleeper has now either seen the change or begun to wait */
  pthread_mutex_unlock(&team->lock);
  pthread_cond_broadcast(condition);
}

static void add_to(fl_team *team, milestone *stone, uint64_t amount) {
  stone->count.value += amount;
  if (stone->sleepers > 0) wake(team, &stone->grown);
}

static bool try_share(fl_team *team, uint64_t round, int share, int member) {
  uint64_t before = round - 1;
  if (!atomic_compare_exchange_strong(&team->claimed[share].value, &before, round)) return false;
  team->work(team->context, share, member);
  return true;
}

/* A member takes its own shares from the front, and those of the others from the back. */
static void take_part(fl_team *team, uint64_t round, int member, int size) {
  uint64_t done = 0;
  for (int turn = 0; turn < size; turn++) {
    int owner = (member + turn) % size;
    int first = team->shares * owner / size, last = team->shares * (owner + 1) / size - 1;
    for (int i = 0; first + i <= last; i++) {
      bool taken = try_share(team, round, turn == 0 ? first + i : last - i, member);
      if (!taken && turn > 0) break;
      done += taken;
    }
  }
  if (done > 0) add_to(team, &team->shares_done, done);
}

/* Returns the team's size, once it includes this helper or is 0. */
static int await_place(const helper *self) {
  fl_team *team = self->team;
  pthread_mutex_lock(&team->lock);
  int size = team->size;
  for (; size > 0 && size <= self->index; size = team->size) pthread_cond_wait(&team->resized, &team->lock);
  pthread_mutex_unlock(&team->lock);
  return size;
}

static void *help(void *context) {
  const helper *self = context;
  fl_team *team = self->team;
  fl_flush_subnormals();
  for (;;) {
    uint64_t round = team->round.count.value;
    int size = team->size;
    if (size > self->index) {
      take_part(team, round, self->index, size);
      await(team, &team->round, round + 1);
    } else if (await_place(self) == 0) {
      return NULL;
    }
  }
}

fl_team *fl_team_new(int shares) {
  fl_arena arena = {0};
  fl_team *team = fl_allocate(&arena, 1, sizeof *team);
  counter *claimed = fl_allocate(&arena, (size_t)shares, sizeof *claimed);
  if (!claimed) {
    fl_arena_free(&arena);
    return NULL;
  }
  team->arena = arena;
  team->claimed = claimed;
  team->shares = shares;
  team->size = team->started = 1;
  pthread_mutex_init(&team->lock, NULL);
  pthread_cond_init(&team->resized, NULL);
  pthread_cond_init(&team->round.grown, NULL);
  pthread_cond_init(&team->shares_done.grown, NULL);
  return team;
}

static void do_nothing(void *context, int share, int member) {
  (void)context, (void)share, (void)member;
}

void fl_team_free(fl_team *team) {
  if (!team) return;
  team->size = 0;
  team->work = do_nothing;
  add_to(team, &team->round, 1);
  wake(team, &team->resized);
  for (int i = 1; i < team->started; i++) pthread_join(team->helpers[i].thread, NULL);
  pthread_mutex_destroy(&team->lock);
  pthread_cond_destroy(&team->resized);
  pthread_cond_destroy(&team->round.grown);
  pthread_cond_destroy(&team->shares_done.grown);
  fl_arena arena = team->arena; /* it holds the team itself */
  fl_arena_free(&arena);
}

/* Signals are left to the program's own threads. */
static bool start_helper(fl_team *team) {
  helper *recruit = &team->helpers[team->started];
  *recruit = (helper){.team = team, .index = team->started};
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  bool started = pthread_create(&recruit->thread, NULL, help, recruit) == 0;
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  return started;
}

int fl_team_resize(fl_team *team, int size) {
  while (team->started < size && start_helper(team)) team->started++;
  if (size > team->started) size = team->started;
  if (atomic_exchange(&team->size, size) < size) wake(team, &team->resized);
  return size;
}

void fl_team_run(fl_team *team, fl_share_work *work, void *context) {
  uint64_t round = team->round.count.value + 1;
  team->work = work;
  team->context = context;
  add_to(team, &team->round, 1);
  take_part(team, round, 0, team->size);
  await(team, &team->shares_done, round * (uint64_t)team->shares);
}
