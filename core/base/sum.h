#ifndef FL_SUM_H
#define FL_SUM_H

/* A sum that carries its own rounding error along (Kahan). */
typedef struct {
  double value, lost;
} fl_sum;

/* The kernels are large enough to exhaust the compiler's allowance for inlining. */
static inline __attribute__((always_inline)) void fl_sum_add(fl_sum *sum, double term) {
  double corrected = term + sum->lost, value = sum->value + corrected;
  sum->lost = corrected - (value - sum->value);
  sum->value = value;
}

#endif
