/* Chooses the instruction set at run time. */
#include "core/base/isa.h"

const char *const fl_isa_names[] = {"portable", "avx2", "avx512", NULL};

fl_isa fl_best_isa(fl_isa cap) {
#ifdef __x86_64__
  if (cap == FL_PORTABLE || !__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
    return FL_PORTABLE;
  bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
  return cap == FL_AVX512 && wide ? FL_AVX512 : FL_AVX2;
#else
  (void)cap;
  return FL_PORTABLE;
#endif
}
