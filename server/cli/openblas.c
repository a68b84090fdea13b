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
  __typeof__(dgbtrf_) *dgbtrf;
  __typeof__(dgbtrs_) *dgbtrs;
  __typeof__(dgeev_) *dgeev;
  __typeof__(dgesv_) *dgesv;
  __typeof__(cblas_dgemv) *dgemv;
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
  static const library_function functions[] = {{"dgbtrf_", &openblas.dgbtrf},
                                               {"dgbtrs_", &openblas.dgbtrs},
                                               {"dgeev_", &openblas.dgeev},
                                               {"dgesv_", &openblas.dgesv},
                                               {"cblas_dgemv", &openblas.dgemv},
                                               {"cblas_dtbsv", &openblas.dtbsv},
                                               {NULL, NULL}};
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

void dgbtrf_(const int *m, const int *n, const int *below, const int *above, double *band, const int *rows,
             int *pivots, int *info) {
  require_openblas();
  openblas.dgbtrf(m, n, below, above, band, rows, pivots, info);
}

void dgbtrs_(const char *transpose, const int *n, const int *below, const int *above, const int *columns,
             const double *band, const int *rows, const int *pivots, double *b, const int *ldb, int *info,
             size_t transpose_length) {
  require_openblas();
  openblas.dgbtrs(transpose, n, below, above, columns, band, rows, pivots, b, ldb, info, transpose_length);
}

void dgeev_(const char *left, const char *right, const int *n, double *a, const int *lda, double *real,
            double *imaginary, double *vl, const int *ldvl, double *vr, const int *ldvr, double *work,
            const int *work_length, int *info, size_t left_length, size_t right_length) {
  require_openblas();
  openblas.dgeev(left, right, n, a, lda, real, imaginary, vl, ldvl, vr, ldvr, work, work_length, info,
                 left_length, right_length);
}

void dgesv_(const int *n, const int *columns, double *a, const int *lda, int *pivots, double *b,
            const int *ldb, int *info) {
  require_openblas();
  openblas.dgesv(n, columns, a, lda, pivots, b, ldb, info);
}

void cblas_dgemv(enum CBLAS_ORDER order, enum CBLAS_TRANSPOSE trans, blasint m, blasint n, double alpha,
                 const double *a, blasint lda, const double *x, blasint incx, double beta, double *y,
                 blasint incy) {
  require_openblas();
  openblas.dgemv(order, trans, m, n, alpha, a, lda, x, incx, beta, y, incy);
}
