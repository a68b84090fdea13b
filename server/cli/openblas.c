#include "server/cli/openblas.h"

#include "core/base/lapack.h"
#include "server/base/library.h"
#include "server/cli/flags.h"

#include <cblas.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>

/* Address space, most of which is never touched. The library's code takes about 40 MiB. */
enum { WORKSPACE_MIB = 129, CODE_MIB = 64 };

static struct {
  __typeof__(dgeev_) *dgeev;
  __typeof__(cblas_dtbsv) *dtbsv;
} openblas;

static void require_address_space(size_t mebibytes) {
  void *space = mmap(NULL, mebibytes << 20, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (space == MAP_FAILED)
    exit(complain(EXIT_FAILURE,
                  "there is not enough memory for OpenBLAS, which maps %zu MiB more; raise ulimit -v",
                  mebibytes));
  munmap(space, mebibytes << 20);
}

static void open_openblas(void) {
  static const library_function functions[] = {
      {"dgeev_", &openblas.dgeev}, {"cblas_dtbsv", &openblas.dtbsv}, {NULL, NULL}};
  setenv("OPENBLAS_NUM_THREADS", "1", true);
  setenv("OMP_NUM_THREADS", "1", true);
  /* The OpenMP build maps one workspace as it is loaded, and another when it is called. */
  require_address_space(CODE_MIB + WORKSPACE_MIB);
  fl_error error;
  if (!library_open((const char *const[]){"libopenblas.so.0", NULL}, functions, &error))
    exit(complain(EXIT_FAILURE, "cannot load OpenBLAS: %s", error.message));
  /* Solving 1 x = 1 makes it map its workspace now, and it keeps that. */
  require_address_space(WORKSPACE_MIB);
  openblas.dtbsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, 1, 0, &(double){1}, 1, &(double){1},
                 1);
}

void require_openblas(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, open_openblas);
}

/* ---- The routines that the core calls ---- */

void dgeev_(const char *left, const char *right, const int *n, double *a, const int *lda, double *real,
            double *imaginary, double *vl, const int *ldvl, double *vr, const int *ldvr, double *work,
            const int *work_length, int *info, size_t left_length, size_t right_length) {
  require_openblas();
  openblas.dgeev(left, right, n, a, lda, real, imaginary, vl, ldvl, vr, ldvr, work, work_length, info,
                 left_length, right_length);
}
