/* Packs a history's columns without loss, usually to less than half their size.
 *
 * A history is smooth. So each value's 64 bits, read as an integer, lie close to the straight line through
 * the two values before it. Only the difference from that line is stored, without its leading zero bytes.
 *
 * The data starts with a 32-bit end offset for each column. The columns follow. For each two rows, a
 * column has one byte with the lengths of both differences, and then the two differences. */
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
