#include "core/base/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20, BYTES_BETWEEN_QUESTIONS = 16 << 20 };

static void ask_for_huge_pages(char *memory, size_t bytes) {
#ifdef MADV_HUGEPAGE
  size_t skipped = -(uintptr_t)memory % HUGE_PAGE;
  if (bytes >= skipped + HUGE_PAGE)
    madvise(memory + skipped, (bytes - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#endif
}

/* Also takes the page faults out of the time loop. */
static bool clear(fl_arena *arena, char *memory, size_t bytes) {
  for (; bytes > BYTES_BETWEEN_QUESTIONS;
       bytes -= BYTES_BETWEEN_QUESTIONS, memory += BYTES_BETWEEN_QUESTIONS) {
    if (fl_arena_interrupted(arena)) return false;
    memset(memory, 0, BYTES_BETWEEN_QUESTIONS);
  }
  memset(memory, 0, bytes);
  return true;
}

void *fl_allocate(fl_arena *arena, size_t count, size_t size) {
  size_t bytes = (count * size / FL_ALIGNMENT + 2) * FL_ALIGNMENT;
  char *memory = arena->exhausted ? NULL : aligned_alloc(FL_ALIGNMENT, bytes);
  if (memory) ask_for_huge_pages(memory, bytes);
  if (!memory || !clear(arena, memory, bytes)) {
    free(memory);
    arena->exhausted = true;
    return NULL;
  }
  *(void **)memory = arena->newest;
  arena->newest = memory;
  arena->bytes += bytes;
  return memory + FL_ALIGNMENT;
}

bool fl_arena_interrupted(fl_arena *arena) {
  if (arena->interrupted && arena->interrupted(arena->context)) arena->exhausted = arena->gave_up = true;
  return arena->exhausted;
}

void fl_arena_free(fl_arena *arena) {
  while (arena->newest) {
    void **link = arena->newest;
    arena->newest = *link;
    free(link);
  }
}
