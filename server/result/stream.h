/* A document that is put together first, as text with gaps for views' numbers, and then read out bit by bit.
 */
#ifndef RESULT_STREAM_H
#define RESULT_STREAM_H

#include "server/base/buffer.h"
#include "server/result/view.h"

#include <sys/types.h>

enum { MOST_GAPS = 24 };

typedef enum { FILL_LIST, FILL_LIST_PER_FRAME, FILL_CSV_ROWS, FILL_BINARY_ROWS } filling;

typedef struct {
  filling kind;
  const view *table;
  int column;           /* of a list */
  size_t count, stride; /* rows 0, stride, 2 stride, ... */
  size_t offset;        /* in the text */
} gap;

/* Starts as {0}. */
typedef struct {
  buffer text;
  gap gaps[MOST_GAPS];
  size_t gap_count;

  size_t next_gap, rows_done, text_done;
  buffer ready;
  size_t ready_done;
} stream;

/* Leaves a gap at the present end of the text. */
void stream_gap(stream *out, gap numbers);
/* The number of bytes, 0 at the end, or -1 if the numbers cannot be read. */
ssize_t stream_read(stream *out, char *bytes, size_t size);
void stream_free(stream *out);

#endif
