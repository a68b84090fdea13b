/* Owns a solver's memory, so that set-up checks for failure once and tear-down is one call. */
#ifndef FL_ARENA_H
#define FL_ARENA_H

#include <stdbool.h>
#include <stddef.h>

enum { FL_ALIGNMENT = 64 };

typedef struct {
  void *newest; /* each allocation starts with a link to the one before */
  size_t bytes;
  bool exhausted, gave_up;            /* an interruption sets both */
  bool (*interrupted)(void *context); /* optional */
  void *context;
} fl_arena;

/* Zeroed and aligned for any vector. NULL, and `exhausted` from then on, if memory runs out. */
void *fl_allocate(fl_arena *arena, size_t count, size_t size);
/* For long stretches of set-up. True if it is to end. */
bool fl_arena_interrupted(fl_arena *arena);
void fl_arena_free(fl_arena *arena);

#endif
