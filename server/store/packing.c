#include "server/store/packing.h"

#include <string.h>

/* A column's latest value and its latest change, as integers that wrap around. */
typedef struct {
  uint64_t bits, slope;
} trend;

/* Writes the value's difference from the trend, and returns its length without leading zero bytes. The
 * sign goes into the lowest bit, so that small negative differences are short too. */
static unsigned put_value(trend *line, double value, uint8_t *out) {
  uint64_t bits = 0;
  memcpy(&bits, &value, sizeof bits);
  uint64_t difference = bits - line->bits - line->slope, folded = difference << 1 ^ (0 - (difference >> 63));
  *line = (trend){bits, bits - line->bits};
  memcpy(out, &folded, sizeof folded);
  return folded ? 8 - (unsigned)__builtin_clzll(folded) / 8 : 0;
}

static double get_value(trend *line, const uint8_t *bytes, unsigned length) {
  uint64_t folded = 0;
  memcpy(&folded, bytes, sizeof folded);
  if (length < 8) folded &= ((uint64_t)1 << 8 * length) - 1;
  line->slope += folded >> 1 ^ (0 - (folded & 1));
  line->bits += line->slope;
  double value = 0;
  memcpy(&value, &line->bits, sizeof value);
  return value;
}

size_t pack_chunk(const chunk *rows, uint8_t *out) {
  size_t columns = rows->columns, limit = chunk_bytes(rows), end = columns * sizeof(uint32_t);
  for (size_t column = 0; column < columns; column++) {
    const double *values = rows->values + column * rows->count;
    trend line = {0};
    for (size_t row = 0; row < rows->count; row += 2) {
      unsigned first = put_value(&line, values[row], out + end + 1);
      unsigned second = row + 1 < rows->count ? put_value(&line, values[row + 1], out + end + 1 + first) : 0;
      out[end] = (uint8_t)(first | second << 4);
      end += 1 + first + second;
      if (end >= limit) return 0;
    }
    memcpy(out + column * sizeof(uint32_t), &(uint32_t){(uint32_t)end}, sizeof(uint32_t));
  }
  return end;
}

bool unpack_column(const uint8_t *bytes, size_t length, size_t first, size_t count, double *out) {
  trend line = {0};
  unsigned lengths = 0;
  for (size_t row = 0, at = 0; row < first + count; row++, lengths >>= 4) {
    if (row % 2 == 0) lengths = bytes[at++];
    double value = get_value(&line, bytes + at, lengths & 15);
    at += lengths & 15;
    if (at > length) return false;
    if (row >= first) out[row - first] = value;
  }
  return true;
}
