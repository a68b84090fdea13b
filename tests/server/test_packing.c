#include "tests/server/support.h"

#include "server/store/packing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { COLUMNS = 4, ROWS = 300 };

/* A count, a smooth curve through zero, special values, and any bits at all. */
static chunk *make_rows(size_t count, uint64_t *state) {
  static const double special[] = {0, -0.0, INFINITY, -INFINITY, NAN, 5e-324};
  chunk *rows = chunk_new(SERIES_HISTORY, 4, 0, count);
  for (size_t i = 0; i < count; i++) {
    uint64_t bits = next_random(state);
    rows->values[i] = (double)i;
    rows->values[count + i] = cos((double)i / 50);
    rows->values[2 * count + i] = special[i / 20 % 6];
    memcpy(&rows->values[3 * count + i], &bits, sizeof bits);
  }
  return rows;
}

START_TEST(any_rows_come_back_with_the_same_bits) {
  uint64_t state = 5;
  for (size_t count = 1; count <= ROWS; count++) {
    chunk *rows = make_rows(count, &state);
    uint8_t *packed = calloc(chunk_bytes(rows) + PACKING_SLACK, 1);
    size_t length = pack_chunk(rows, packed), first = next_random(&state) % count;
    ck_assert(length < chunk_bytes(rows) && (length > 0 || count < 20));
    for (uint32_t column = 0, start = COLUMNS * sizeof start, end = 0; length && column < COLUMNS;
         column++, start = end) {
      double back[ROWS];
      memcpy(&end, packed + column * sizeof end, sizeof end);
      ck_assert(unpack_column(packed + start, end - start, first, count - first, back));
      ck_assert_mem_eq(back, rows->values + column * count + first, (count - first) * sizeof(double));
      ck_assert(!unpack_column(packed + start, end - start - 1, 0, count, back));
    }
    free(packed);
    free(rows);
  }
}
END_TEST

void add_packing_tests(TCase *tests) {
  tcase_add_test(tests, any_rows_come_back_with_the_same_bits);
}
