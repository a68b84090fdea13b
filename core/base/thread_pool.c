#include "core/base/thread_pool.h"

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
} awaited_counter;

typedef struct {
  fl_thread_pool *pool;
  int index;
  pthread_t thread;
} pool_thread;

struct fl_thread_pool {
  awaited_counter round, partitions_done;
  fl_pool_work *work; /* of the round; read only by whoever has claimed a partition */
  void *context;
  counter *claimed; /* per partition: the last round in which it was */
  int partitions, started;
  atomic_int size; /* 0 ends the threads */
  pthread_mutex_t lock;
  pthread_cond_t resized;
  pool_thread threads[FL_MAX_THREADS];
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

static void await(fl_thread_pool *pool, awaited_counter *awaited, uint64_t goal) {
  if (spin_until(&awaited->count, goal)) return;
  pthread_mutex_lock(&pool->lock);
  awaited->sleepers++;
  while (awaited->count.value < goal) pthread_cond_wait(&awaited->grown, &pool->lock);
  awaited->sleepers--;
  pthread_mutex_unlock(&pool->lock);
}

static void wake(fl_thread_pool *pool, pthread_cond_t *condition) {
  pthread_mutex_lock(&pool->lock); /* a sleeper has now either seen the change or begun to wait */
  pthread_mutex_unlock(&pool->lock);
  pthread_cond_broadcast(condition);
}

static void add_to(fl_thread_pool *pool, awaited_counter *awaited, uint64_t amount) {
  awaited->count.value += amount;
  if (awaited->sleepers > 0) wake(pool, &awaited->grown);
}

static bool try_partition(fl_thread_pool *pool, uint64_t round, int partition, int worker) {
  uint64_t before = round - 1;
  if (!atomic_compare_exchange_strong(&pool->claimed[partition].value, &before, round)) return false;
  pool->work(pool->context, partition, worker);
  return true;
}

/* A worker takes its own partitions from the front, and those of the others from the back. */
static void take_part(fl_thread_pool *pool, uint64_t round, int worker, int size) {
  uint64_t done = 0;
  for (int turn = 0; turn < size; turn++) {
    int owner = (worker + turn) % size;
    int first = pool->partitions * owner / size, last = pool->partitions * (owner + 1) / size - 1;
    for (int i = 0; first + i <= last; i++) {
      bool taken = try_partition(pool, round, turn == 0 ? first + i : last - i, worker);
      if (!taken && turn > 0) break;
      done += taken;
    }
  }
  if (done > 0) add_to(pool, &pool->partitions_done, done);
}

/* Returns the pool's size, once it includes this thread or is 0. */
static int await_admission(const pool_thread *self) {
  fl_thread_pool *pool = self->pool;
  pthread_mutex_lock(&pool->lock);
  int size = pool->size;
  for (; size > 0 && size <= self->index; size = pool->size) pthread_cond_wait(&pool->resized, &pool->lock);
  pthread_mutex_unlock(&pool->lock);
  return size;
}

static void *serve(void *context) {
  const pool_thread *self = context;
  fl_thread_pool *pool = self->pool;
  fl_flush_subnormals();
  for (;;) {
    uint64_t round = pool->round.count.value;
    int size = pool->size;
    if (size > self->index) {
      take_part(pool, round, self->index, size);
      await(pool, &pool->round, round + 1);
    } else if (await_admission(self) == 0) {
      return NULL;
    }
  }
}

fl_thread_pool *fl_thread_pool_new(int partitions) {
  fl_arena arena = {0};
  fl_thread_pool *pool = fl_allocate(&arena, 1, sizeof *pool);
  counter *claimed = fl_allocate(&arena, (size_t)partitions, sizeof *claimed);
  if (!claimed) {
    fl_arena_free(&arena);
    return NULL;
  }
  pool->arena = arena;
  pool->claimed = claimed;
  pool->partitions = partitions;
  pool->size = pool->started = 1;
  pthread_mutex_init(&pool->lock, NULL);
  pthread_cond_init(&pool->resized, NULL);
  pthread_cond_init(&pool->round.grown, NULL);
  pthread_cond_init(&pool->partitions_done.grown, NULL);
  return pool;
}

static void do_nothing(void *context, int partition, int worker) {
  (void)context, (void)partition, (void)worker;
}

void fl_thread_pool_free(fl_thread_pool *pool) {
  if (!pool) return;
  pool->size = 0;
  pool->work = do_nothing;
  add_to(pool, &pool->round, 1);
  wake(pool, &pool->resized);
  for (int i = 1; i < pool->started; i++) pthread_join(pool->threads[i].thread, NULL);
  pthread_mutex_destroy(&pool->lock);
  pthread_cond_destroy(&pool->resized);
  pthread_cond_destroy(&pool->round.grown);
  pthread_cond_destroy(&pool->partitions_done.grown);
  fl_arena arena = pool->arena; /* it holds the pool itself */
  fl_arena_free(&arena);
}

/* Signals are left to the program's own threads. */
static bool start_thread(fl_thread_pool *pool) {
  pool_thread *added = &pool->threads[pool->started];
  *added = (pool_thread){.pool = pool, .index = pool->started};
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  bool started = pthread_create(&added->thread, NULL, serve, added) == 0;
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  return started;
}

int fl_thread_pool_resize(fl_thread_pool *pool, int size) {
  while (pool->started < size && start_thread(pool)) pool->started++;
  if (size > pool->started) size = pool->started;
  if (atomic_exchange(&pool->size, size) < size) wake(pool, &pool->resized);
  return size;
}

void fl_thread_pool_run(fl_thread_pool *pool, fl_pool_work *work, void *context) {
  uint64_t round = pool->round.count.value + 1;
  pool->work = work;
  pool->context = context;
  add_to(pool, &pool->round, 1);
  take_part(pool, round, 0, pool->size);
  await(pool, &pool->partitions_done, round * (uint64_t)pool->partitions);
}
