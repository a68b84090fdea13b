/* A run's output as a file that only grows, for a server to follow from another machine. A record is a
 * header, then either a chunk's values or a note: a JSON object that tells where the run is, how far it is,
 * or how it ended. */
#ifndef RESULT_JOURNAL_H
#define RESULT_JOURNAL_H

#include "server/result/ending.h"
#include "server/result/series.h"

#include <sys/types.h>

/* The first record: where the run is, and how much output earlier runs of the job have left. */
typedef struct {
  char node[64];
  int64_t slurm_id;                                /* of the job or its array, or 0 */
  size_t history_rows, snapshots, snapshot_values; /* all 0 unless it goes on from a checkpoint */
} journal_start;

/* These return false, with errno, if the record could not be written. */
bool journal_write_chunk(int file, const chunk *rows);
bool journal_write_start(int file, const journal_start *start);
bool journal_write_progress(int file, double progress, double seconds_left);
bool journal_write_ending(int file, const ending *end);

typedef enum { RECORD_CHUNK, RECORD_START, RECORD_PROGRESS, RECORD_ENDING } record_kind;

/* The reader owns `rows` and `ending`. */
typedef struct {
  record_kind kind;
  chunk *rows;
  journal_start start;
  double progress, seconds_left;
  ending ending;
} journal_record;

/* Reads the record at *offset and moves past it. False if it is not there in full, yet. */
bool journal_read(int file, off_t *offset, journal_record *record);

/* FNV-1a. A network file system may show a file's length before its content, so readers check this. */
uint64_t journal_checksum(const void *data, size_t bytes);

#endif
