/* Chooses the instruction set at run time. */
#include "core/kernels/kernels.h"

#include <string.h>

const char *const fl_isa_names[] = {"portable", "avx2", "avx512", NULL};

#ifdef __x86_64__

static void (*const installers[])(fl_kernels *, int) = {fl_install_portable, fl_install_avx2,
                                                        fl_install_avx512};

fl_isa fl_best_isa(fl_isa cap) {
  if (cap < FL_AVX2 || !__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return FL_PORTABLE;
  bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
  return cap >= FL_AVX512 && wide ? FL_AVX512 : FL_AVX2;
}

#else

static void (*const installers[])(fl_kernels *, int) = {fl_install_portable};

fl_isa fl_best_isa(fl_isa cap) {
  (void)cap;
  return FL_PORTABLE;
}

#endif

void fl_kernels_init(fl_kernels *kernels, fl_isa isa, int modes, bool general) {
  memset(kernels, 0, sizeof *kernels);
  installers[isa](kernels, general ? 0 : modes);
  if (general) memset(kernels->equation, 0, sizeof kernels->equation);
}
