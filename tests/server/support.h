#ifndef TESTS_SERVER_SUPPORT_H
#define TESTS_SERVER_SUPPORT_H

#include <check.h>
#include <stdint.h>

void add_journal_tests(TCase *tests);
void add_packing_tests(TCase *tests);
void add_scheduler_tests(TCase *tests);
void add_text_tests(TCase *tests);

/* Marsaglia's xorshift; the state is never 0. */
static inline uint64_t next_random(uint64_t *state) {
  *state ^= *state << 13;
  *state ^= *state >> 7;
  return *state ^= *state << 17;
}

#endif
