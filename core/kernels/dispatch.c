/* Chooses the instruction set at run time. */
#include "core/kernels/kernels.h"

#include <string.h>

const char *const fl_isa_names[] = {"portable", "avx2", "avx512", NULL};

#ifdef __x86_64__
#include <pmmintrin.h>

static void (*const installers[])(fl_kernels *, int) = {fl_install_portable, fl_install_avx2,
                                                        fl_install_avx512};

fl_isa fl_best_isa(fl_isa cap) {
  if (cap < FL_AVX2 || !__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return FL_PORTABLE;
  bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
  return cap >= FL_AVX512 && wide ? FL_AVX512 : FL_AVX2;
}

unsigned fl_flush_subnormals(void) {
  unsigned mode = _mm_getcsr();
  _mm_setcsr(mode | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON);
  return mode;
}

void fl_restore_subnormals(unsigned mode) {
  _mm_setcsr(mode);
}

#else

static void (*const installers[])(fl_kernels *, int) = {fl_install_portable};

fl_isa fl_best_isa(fl_isa cap) {
  (void)cap;
  return FL_PORTABLE;
}

unsigned fl_flush_subnormals(void) {
  return 0;
}

void fl_restore_subnormals(unsigned mode) {
  (void)mode;
}

#endif

void fl_kernels_init(fl_kernels *kernels, fl_isa isa, int modes, bool general) {
  memset(kernels, 0, sizeof *kernels);
  installers[isa](kernels, general ? 0 : modes);
  if (general) memset(kernels->stage, 0, sizeof kernels->stage);
}
