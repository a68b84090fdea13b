/* Vector code is one source, compiled once per instruction set with FL_LANES set to its width. Each copy's
 * external names end in the set's name. This header is for the code that chooses among the copies. */
#ifndef FL_ISA_H
#define FL_ISA_H

#include "core/base/arena.h"
#include "core/fluxlab.h"

enum { FL_MAX_LANES = 8 };

/* FL_EACH_ISA(name) lists the copies in the order of fl_isa, for a declaration or a table. */
#ifdef __x86_64__
#define FL_EACH_ISA(name) name##_portable, name##_avx2, name##_avx512
#else
#define FL_EACH_ISA(name) name##_portable
#endif

/* A vector of doubles, and one of lane numbers or masks, as code without a vector type stores them. */
typedef struct {
  _Alignas(FL_ALIGNMENT) double lane[FL_MAX_LANES];
} fl_lanes;

typedef struct {
  _Alignas(FL_ALIGNMENT) int64_t lane[FL_MAX_LANES];
} fl_lane_indices;

static inline int fl_isa_lanes(fl_isa isa) {
  static const int lanes[] = {[FL_PORTABLE] = 2, [FL_AVX2] = 4, [FL_AVX512] = 8};
  return lanes[isa];
}

#endif
