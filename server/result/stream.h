/* A document that is put together first, as text with gaps for views' numbers, and then read out bit by bit.
 */
#ifndef RESULT_STREAM_H
#define RESULT_STREAM_H

#include "server/base/buffer.h"
#include "server/result/view.h"

#include <sys/types.h>

/* It holds `count` items, such as numbers or rows, and is filled `batch` of them at a time. */
typedef struct gap {
  bool (*fill)(buffer *out, const struct gap *self, size_t first, size_t count);
  size_t count, batch;
  const view *table;
  int column;    /* for `fill` */
  size_t frame;  /* the same */
  size_t offset; /* in the text */
} gap;

/* Starts as {0}. */
typedef struct {
  buffer text;
  gap *gaps;
  size_t gap_count, gap_capacity;

  size_t next_gap, items_done, text_done;
  buffer ready;
  size_t ready_done;
} stream;

/* Leaves a gap at the present end of the text. */
void stream_gap(stream *out, gap numbers);
/* The number of bytes, 0 at the end, or -1 if the numbers cannot be read. */
ssize_t stream_read(stream *out, char *bytes, size_t size);
void stream_free(stream *out);

#endif
