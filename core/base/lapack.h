/* The LAPACK routines that Fluxlab takes from OpenBLAS, which ships no header for them. Matrices are stored
 * by column; a trailing size_t is the length of a Fortran string. */
#ifndef FL_LAPACK_H
#define FL_LAPACK_H

#include <stddef.h>

void dgeev_(const char *left, const char *right, const int *n, double *a, const int *lda, double *real,
            double *imaginary, double *vl, const int *ldvl, double *vr, const int *ldvr, double *work,
            const int *work_length, int *info, size_t, size_t);

#endif
