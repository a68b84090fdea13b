/* The size of a sweep's specs, found without writing them out. */
#ifndef SPEC_SWEEP_SIZE_H
#define SPEC_SWEEP_SIZE_H

#include "server/spec/variation.h"

/* The bytes of all the jobs' specs as compact JSON. It stops counting once it has passed `limit`. The
 * arguments are those of variation_first. Negative without memory. */
double sweep_bytes(const cJSON *base, const cJSON *cases, const cJSON *vary, double limit);

#endif
