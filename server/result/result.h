/* The result document, and its parts in each format. */
#ifndef RESULT_RESULT_H
#define RESULT_RESULT_H

#include "server/result/ending.h"
#include "server/result/stream.h"

typedef enum { FORMAT_JSON, FORMAT_CSV, FORMAT_NPY } format_id;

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

/* `first_members` is a JSON object whose members open the document, or NULL. */
bool result_begin_document(result_writer *writer, const job_result *result, const char *first_members);
bool result_begin_part(result_writer *writer, const job_result *result, const view_options *options,
                       format_id format);
void result_writer_free(result_writer *writer);

#endif
