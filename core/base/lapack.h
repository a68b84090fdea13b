/* The LAPACK routines that Fluxlab takes from OpenBLAS, which ships no header for them. Matrices are stored
 * by column; a trailing size_t is the length of a Fortran string. */
#ifndef FL_LAPACK_H
#define FL_LAPACK_H

#include <stddef.h>

void dgbtrf_(const int *m, const int *n, const int *below, const int *above, double *band, const int *rows,
             int *pivots, int *info);
void dgbtrs_(const char *transpose, const int *n, const int *below, const int *above, const int *columns,
             const double *band, const int *rows, const int *pivots, double *b, const int *ldb, int *info,
             size_t);
void dgeev_(const char *left, const char *right, const int *n, double *a, const int *lda, double *real,
            double *imaginary, double *vl, const int *ldvl, double *vr, const int *ldvr, double *work,
            const int *work_length, int *info, size_t, size_t);
void dgesv_(const int *n, const int *columns, double *a, const int *lda, int *pivots, double *b,
            const int *ldb, int *info);

#endif
