/* The scheduler, driven by simulated workers and a simulated clock. */
#include "tests/server/support.h"

#include "server/jobs/scheduler.h"

#include <math.h>

enum { MOST_JOBS = 300, MOST_WORKERS = 4 };

#define SLICE 0.05

typedef struct {
  queue_entry entry;
  active_job active;
  double left, done;
} job;

static struct {
  scheduler scheduler;
  account owners[3];
  job jobs[MOST_JOBS];
  int count, unfinished;
  double now;
} lab;

static job *submit(int owner, double estimate, double seconds, double bytes) {
  job *added = &lab.jobs[lab.count++];
  added->active =
      (active_job){.id = lab.count, .owner = &lab.owners[owner], .seconds = estimate, .bytes = bytes};
  added->left = seconds;
  scheduler_add(&lab.scheduler, &added->entry, &added->active);
  lab.unfinished++;
  return added;
}

static void end_turn(turn taken) {
  job *at = (job *)taken.entry;
  double worked = taken.swap_out ? 0 : SLICE;
  at->left -= worked;
  at->done += worked;
  scheduler_return(taken.entry, SLICE, lab.now);
  if (taken.swap_out) scheduler_unloaded(&lab.scheduler, taken.entry);
  if (at->left > 0) return;
  scheduler_remove(&lab.scheduler, taken.entry);
  lab.unfinished--;
}

/* Returns how many workers found something to do in the last slice. */
static int pass(double seconds, int workers) {
  int busy = 0;
  for (long slices = lround(seconds / SLICE); slices > 0; slices--) {
    turn taken[MOST_WORKERS];
    for (busy = 0; busy < workers && (taken[busy] = scheduler_take(&lab.scheduler, lab.now, false)).entry;)
      busy++;
    if (lab.scheduler.memory_used > lab.scheduler.memory_budget) ck_abort_msg("over the budget");
    lab.now += SLICE;
    for (int i = 0; i < busy; i++) end_turn(taken[i]);
  }
  return busy;
}

static void open_lab(void) {
  lab.scheduler.memory_budget = 100;
}

static void close_lab(void) {
  scheduler_free(&lab.scheduler);
}

START_TEST(owners_share_evenly_whatever_they_queued_or_used_before) {
  for (int i = 0; i < 100; i++) submit(0, 1e6, 1e6, 1);
  job *lone = submit(1, 1e6, 1e6, 1);
  pass(1000, 4);
  ck_assert_double_eq_tol(lone->done, 1000, 1);
  job *late[] = {submit(1, 1e6, 1e6, 1), submit(1, 1e6, 1e6, 1), submit(1, 1e6, 1e6, 1)};
  pass(100, 4);
  ck_assert_double_eq_tol(lone->done - 1000 + late[0]->done + late[1]->done + late[2]->done, 200, 1);
  ck_assert_double_eq(lab.jobs[4].done, 0);
}
END_TEST

START_TEST(a_short_job_gets_past_long_ones_even_if_they_claimed_to_be_short) {
  submit(0, 1e6, 1e6, 1);
  submit(0, 0.001, 1e6, 1);
  job *quick = submit(0, 0.001, 0.001, 1);
  pass(1, 1);
  ck_assert_double_le(quick->left, 0);
}
END_TEST

START_TEST(a_large_job_is_not_starved_by_small_ones) {
  for (int i = 0; i < 200; i++) submit(0, 100, 100, 30);
  pass(1, 3);
  job *large = submit(1, 100, 5, 90);
  pass(30, 3);
  ck_assert_double_le(large->left, 0);
}
END_TEST

START_TEST(suspects_run_one_at_a_time) {
  for (int i = 0; i < 2; i++) {
    job *suspect = submit(i, 1e6, 1e6, 1);
    scheduler_remove(&lab.scheduler, &suspect->entry);
    suspect->active.crash_count = 3;
    scheduler_add(&lab.scheduler, &suspect->entry, &suspect->active);
  }
  ck_assert_int_eq(pass(1, 2), 1);
  scheduler_clear_suspicion(&lab.scheduler, &lab.jobs[0].entry);
  ck_assert_int_eq(pass(1, 2), 2);
}
END_TEST

START_TEST(any_mix_of_jobs_ends_within_the_budget) {
  uint64_t state = 7919 * (uint64_t)(_i + 1);
  int workers = 1 + _i % MOST_WORKERS;
  while (lab.count < 80) {
    double estimate = pow(10, (double)(next_random(&state) % 6) - 2),
           seconds = (double)(next_random(&state) % 300) / 10;
    job *added =
        submit((int)(next_random(&state) % 3), estimate, seconds, (double)(1 + next_random(&state) % 100));
    if (lab.count % 7 == 0) scheduler_wait_for_room(&lab.scheduler, &added->entry);
    pass((double)(next_random(&state) % 3), workers);
  }
  scheduler_retry_waiting(&lab.scheduler);
  for (int slices = 0; lab.unfinished > 0; slices++)
    if (pass(SLICE, workers) == 0 || slices > 100000) ck_abort_msg("%d jobs are stuck", lab.unfinished);
  ck_assert_double_eq(lab.scheduler.memory_used, 0);
}
END_TEST

void add_scheduler_tests(TCase *tests) {
  tcase_add_checked_fixture(tests, open_lab, close_lab);
  tcase_add_test(tests, owners_share_evenly_whatever_they_queued_or_used_before);
  tcase_add_test(tests, a_short_job_gets_past_long_ones_even_if_they_claimed_to_be_short);
  tcase_add_test(tests, a_large_job_is_not_starved_by_small_ones);
  tcase_add_test(tests, suspects_run_one_at_a_time);
  tcase_add_loop_test(tests, any_mix_of_jobs_ends_within_the_budget, 0, 24);
}
