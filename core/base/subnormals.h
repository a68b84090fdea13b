/* Subnormal numbers are slow, and jumps breed them. */
#ifndef FL_SUBNORMALS_H
#define FL_SUBNORMALS_H

#ifdef __x86_64__
#include <pmmintrin.h>

/* Returns the calling thread's mode, to restore. */
static inline unsigned fl_flush_subnormals(void) {
  unsigned mode = _mm_getcsr();
  _mm_setcsr(mode | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON);
  return mode;
}

static inline void fl_restore_subnormals(unsigned mode) {
  _mm_setcsr(mode);
}

#else

static inline unsigned fl_flush_subnormals(void) {
  return 0;
}

static inline void fl_restore_subnormals(unsigned mode) {
  (void)mode;
}

#endif
#endif
