/* Sums of arrays, which need not know their layout. */
#include "core/base/vector.h"
#include "core/kernels/stage.h"

void ISA_NAME(fl_combine)(const fl_combination *shared_sum, fl_span span) {
  const fl_combination sum = *shared_sum;
  for (size_t i = span.first; i < span.end; i++) {
    vec start = sum.base ? const_vectors(sum.base)[i] : splat(0);
    vec origin = sum.relative ? start : splat(0), change = splat(0);
    for (const fl_term *term = sum.terms; term < sum.terms + sum.count; term++)
      change += term->factor * (const_vectors(term->array)[i] - origin);
    vectors(sum.out)[i] = start + change;
  }
}
