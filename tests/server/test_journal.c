/* A journal as its reader may see it: cut anywhere, or with content that has not arrived. */
#include "tests/server/support.h"

#include "server/result/journal.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static int write_journal(off_t ends[2]) {
  int file = memfd_create("journal", 0);
  chunk *rows = chunk_new(SERIES_STATE, 1, 5, 2);
  rows->values[0] = 0.1 + 0.2;
  rows->values[1] = -1;
  ck_assert(journal_write_chunk(file, rows));
  ends[0] = lseek(file, 0, SEEK_CUR);
  ck_assert(
      journal_write_ending(file, &(ending){.status = DIVERGED, .summary = "{\"t\":0.30000000000000004}"}));
  ends[1] = lseek(file, 0, SEEK_CUR);
  free(rows);
  return file;
}

static off_t readable_bytes(int file) {
  off_t offset = 0;
  for (journal_record record; journal_read(file, &offset, &record);) {
    if (record.kind == RECORD_CHUNK)
      ck_assert(record.rows->first == 5 && record.rows->values[0] == 0.1 + 0.2);
    else
      ck_assert_str_eq(record.ending.summary, "{\"t\":0.30000000000000004}");
    free(record.rows);
    ending_free(&record.ending);
  }
  return offset;
}

START_TEST(only_whole_records_are_read) {
  off_t ends[2];
  int file = write_journal(ends);
  ck_assert_int_eq(readable_bytes(file), ends[1]);
  for (off_t length = ends[1] - 1; length >= 0; length--) {
    off_t whole = length >= ends[0] ? ends[0] : 0;
    ck_assert_int_eq(ftruncate(file, length), 0);
    ck_assert_int_eq(readable_bytes(file), whole);
    ck_assert_int_eq(ftruncate(file, ends[1]), 0); /* zeros in place of the rest */
    ck_assert_int_eq(readable_bytes(file), whole);
  }
  close(file);
}
END_TEST

void add_journal_tests(TCase *tests) {
  tcase_add_test(tests, only_whole_records_are_read);
}
