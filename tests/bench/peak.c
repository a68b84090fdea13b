/* What one core can do at best, with vectors of LANES doubles.
 *
 *   cc -O2 -march=native -ffp-contract=fast -DLANES=8 peak.c -o peak
 *   ./peak BYTES
 *
 * Prints, as JSON, the floating-point operations per second of independent multiply-adds, and the bytes per
 * second that are read and written when an array of BYTES is updated in place. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#ifndef LANES
#define LANES 2
#endif

typedef double vec __attribute__((vector_size(8 * LANES)));

enum { CHAINS = 12, ROUNDS = 1000000, TRIALS = 15, BYTES_PER_TRIAL = 1 << 27 };

static volatile double almost_one = 0.999999, sink;

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

static double flops(void) {
  vec chain[CHAINS], factor = almost_one + (vec){0};
  for (int i = 0; i < CHAINS; i++) chain[i] = factor * (double)i;
  double start = now();
  for (int round = 0; round < ROUNDS; round++) {
#pragma GCC unroll 12
    for (int i = 0; i < CHAINS; i++) chain[i] = chain[i] * factor + factor;
  }
  for (int i = 0; i < CHAINS; i++) sink += chain[i][0] + chain[i][LANES - 1];
  return 2.0 * LANES * CHAINS * ROUNDS / (now() - start);
}

static double bandwidth(vec *array, size_t bytes) {
  size_t passes = BYTES_PER_TRIAL / bytes + 1;
  double start = now();
  for (size_t pass = 0; pass < passes; pass++) {
    double step = almost_one;
#pragma GCC unroll 4
    for (size_t i = 0; i < bytes / sizeof(vec); i++) array[i] += step;
    sink += array[0][0];
  }
  return 2.0 * (double)(passes * bytes) / (now() - start);
}

int main(int argc, char **argv) {
  size_t bytes = argc == 2 ? strtoull(argv[1], NULL, 10) / sizeof(vec) * sizeof(vec) : 0;
  if (bytes == 0) return fputs("usage: peak BYTES\n", stderr), 2;
  vec *array = aligned_alloc(sizeof(vec), bytes);
  if (!array) return perror("peak"), 1;
  memset(array, 0, bytes);
  double most_flops = 0, most_bytes = 0;
  for (int trial = 0; trial < TRIALS; trial++) {
    double computed = flops(), moved = bandwidth(array, bytes);
    if (computed > most_flops) most_flops = computed;
    if (moved > most_bytes) most_bytes = moved;
  }
  printf("{\"flops\": %.4g, \"bytes\": %.4g}\n", most_flops, most_bytes);
  free(array);
}
