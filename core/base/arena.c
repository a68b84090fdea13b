#include "core/base/arena.h"

#include <stdlib.h>
#include <string.h>

void *fl_allocate(fl_arena *arena, size_t count, size_t size) {
  size_t bytes = (count * size / FL_ALIGNMENT + 2) * FL_ALIGNMENT;
  void **link = arena->exhausted ? NULL : aligned_alloc(FL_ALIGNMENT, bytes);
  if (!link) {
    arena->exhausted = true;
    return NULL;
  }
  memset(link, 0, bytes); /* also takes the page faults out of the time loop */
  *link = arena->newest;
  arena->newest = link;
  arena->bytes += bytes;
  return (char *)link + FL_ALIGNMENT;
}

void fl_arena_free(fl_arena *arena) {
  while (arena->newest) {
    void **link = arena->newest;
    arena->newest = *link;
    free(link);
  }
}
