#include "server/result/stream.h"

#include "server/base/number.h"

#include <endian.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

void stream_gap(stream *out, gap numbers) {
  numbers.offset = out->text.length;
  out->text.failed |= out->gap_count == MOST_GAPS;
  if (!out->text.failed) out->gaps[out->gap_count++] = numbers;
}

static bool fill_list(buffer *out, const gap *numbers, size_t first, size_t count) {
  double values[VIEW_BATCH];
  char *start = buffer_reserve(out, count * (NUMBER_SIZE + 3)), *end = start;
  if (!start || !view_read(numbers->table, numbers->column, first * numbers->stride, count, values))
    return false;
  size_t frame = numbers->kind == FILL_LIST_PER_FRAME ? numbers->table->rows : 0;
  for (size_t i = 0, row = first; i < count; i++, row++) {
    if (row > 0) *end++ = ',';
    if (frame && row % frame == 0) *end++ = '[';
    end = isfinite(values[i]) ? end + number_print(values[i], end) : mempcpy(end, "null", 4);
    if (frame && (row + 1) % frame == 0) *end++ = ']';
  }
  buffer_commit(out, (size_t)(end - start));
  return true;
}

static char *put_little_endian(char *out, double value) {
  uint64_t bits = 0;
  memcpy(&bits, &value, sizeof bits);
  bits = htole64(bits);
  return mempcpy(out, &bits, sizeof bits);
}

static bool fill_rows(buffer *out, const gap *numbers, size_t first, size_t count) {
  size_t columns = (size_t)numbers->table->columns;
  double *values = calloc(columns * count, sizeof *values);
  char *start = buffer_reserve(out, columns * count * NUMBER_SIZE), *end = start;
  bool read = values && start;
  for (size_t c = 0; read && c < columns; c++)
    read = view_read(numbers->table, (int)c, first, count, values + c * count);
  for (size_t i = 0; read && i < count; i++) {
    for (size_t c = 0; c < columns; c++) {
      if (numbers->kind == FILL_BINARY_ROWS) {
        end = put_little_endian(end, values[c * count + i]);
        continue;
      }
      end += number_print(values[c * count + i], end);
      *end++ = c + 1 < columns ? ',' : '\n';
    }
  }
  if (read) buffer_commit(out, (size_t)(end - start));
  free(values);
  return read;
}

/* Makes the next text or the next batch of numbers ready; nothing at the end. */
static bool prepare(stream *out) {
  buffer_clear(&out->ready);
  out->ready_done = 0;
  for (;; out->next_gap++, out->rows_done = 0) {
    const gap *numbers = out->next_gap < out->gap_count ? &out->gaps[out->next_gap] : NULL;
    size_t text_end = numbers ? numbers->offset : out->text.length;
    if (out->text_done < text_end || !numbers) {
      buffer_append(&out->ready, buffer_text(&out->text) + out->text_done, text_end - out->text_done);
      out->text_done = text_end;
      return !out->ready.failed;
    }
    size_t first = out->rows_done, batch = numbers->stride == 1 ? VIEW_BATCH : 1;
    size_t count = numbers->count - first < batch ? numbers->count - first : batch;
    out->rows_done += count;
    if (count > 0)
      return (numbers->kind <= FILL_LIST_PER_FRAME ? fill_list : fill_rows)(&out->ready, numbers, first,
                                                                            count);
  }
}

ssize_t stream_read(stream *out, char *bytes, size_t size) {
  size_t done = 0;
  while (done < size) {
    if (out->text.failed || (out->ready_done == out->ready.length && !prepare(out))) return -1;
    size_t left = out->ready.length - out->ready_done, taken = left < size - done ? left : size - done;
    if (taken == 0) break;
    memcpy(bytes + done, out->ready.data + out->ready_done, taken);
    out->ready_done += taken;
    done += taken;
  }
  return (ssize_t)done;
}

void stream_free(stream *out) {
  buffer_free(&out->text);
  buffer_free(&out->ready);
}
