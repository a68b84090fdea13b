#include "server/result/stream.h"

#include <stdlib.h>
#include <string.h>

void stream_gap(stream *out, gap numbers) {
  if (out->gap_count == out->gap_capacity) {
    size_t capacity = 2 * out->gap_capacity + 32;
    gap *gaps = reallocarray(out->gaps, capacity, sizeof *gaps);
    out->text.failed |= !gaps;
    if (!gaps) return;
    out->gaps = gaps;
    out->gap_capacity = capacity;
  }
  numbers.offset = out->text.length;
  out->gaps[out->gap_count++] = numbers;
}

/* Makes the next text or the next batch of numbers ready; nothing at the end. */
static bool prepare(stream *out) {
  buffer_clear(&out->ready);
  out->ready_done = 0;
  for (;; out->next_gap++, out->items_done = 0) {
    const gap *numbers = out->next_gap < out->gap_count ? &out->gaps[out->next_gap] : NULL;
    size_t text_end = numbers ? numbers->offset : out->text.length;
    if (out->text_done < text_end || !numbers) {
      buffer_append(&out->ready, buffer_text(&out->text) + out->text_done, text_end - out->text_done);
      out->text_done = text_end;
      return !out->ready.failed;
    }
    size_t first = out->items_done, count = smaller(numbers->count - first, numbers->batch);
    out->items_done += count;
    if (count > 0) return numbers->fill(&out->ready, numbers, first, count);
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
  free(out->gaps);
  buffer_free(&out->text);
  buffer_free(&out->ready);
}
