/* Packs a history's columns without loss, to less than half: they are smooth, so each value's bits are close
 * to the straight line through the two before. What is stored is the difference, without its leading zero
 * bytes:
 *
 *   a 32-bit end offset per column; then per column, for each two rows, a byte with both lengths and the two
 * differences */
#ifndef STORE_PACKING_H
#define STORE_PACKING_H

#include "server/result/series.h"

#include <stdint.h>

enum { PACKING_SLACK = 24 }; /* bytes that both functions may touch past the end of the packed data */

/* `out` has room for chunk_bytes and the slack. Returns the length, or 0 if packing gains nothing. */
size_t pack_chunk(const chunk *rows, uint8_t *out);
/* Rows `first` to `first + count - 1` from one column's bytes. False if those end too early. */
bool unpack_column(const uint8_t *bytes, size_t length, size_t first, size_t count, double *out);

#endif
