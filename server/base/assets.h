/* The files of web/ and schema/, compiled into the program. */
#ifndef BASE_ASSETS_H
#define BASE_ASSETS_H

#include <stddef.h>

typedef struct {
  const char *path;        /* as in the source tree */
  const char *start, *end; /* *end is 0 */
} asset;

extern const asset assets[]; /* in the order of the makefile; ends with a NULL path */

const asset *asset_find(const char *path);
/* The first asset after `previous` (NULL: the first of all) whose path starts with `folder`. */
const asset *asset_next(const char *folder, const asset *previous);

static inline size_t asset_size(const asset *file) {
  return (size_t)(file->end - file->start);
}

#endif
