/* The result document, and its parts in each format. */
#ifndef RESULT_RESULT_H
#define RESULT_RESULT_H

#include "server/result/ending.h"
#include "server/result/stream.h"

typedef enum { FORMAT_JSON, FORMAT_CSV, FORMAT_NPY, FORMAT_VTU } format_id;

extern const char *const format_names[]; /* NULL-terminated */

/* What it points to must outlive the writer. */
typedef struct {
  const labels *labels;
  const char *spec; /* filled in */
  const fl_problem *problem;
  const ending *ending;
  const source *source;
} job_result;

/* Starts as {0}, and does not move once it is begun. Read `stream`. */
typedef struct {
  stream stream;
  view views[PART_SNAPSHOTS + 1];
} result_writer;

bool result_has_state(const job_result *result);
/* The time that a summary gives, or NaN. */
double summary_time(const char *summary);

/* Reads the conserved variables of a whole state into memory. `state` must be freed either way. */
bool saved_state_read(saved_state *state, const fl_problem *problem, const source *from, series_id series,
                      double t);

/* `first_members` is a JSON object whose members open the document, or NULL. */
bool result_begin_document(result_writer *writer, const job_result *result, const char *first_members);
/* FORMAT_VTU is not for the history. */
bool result_begin_part(result_writer *writer, const job_result *result, const view_options *options,
                       format_id format);
void result_writer_free(result_writer *writer);

#endif
