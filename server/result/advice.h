/* What to try after a run has diverged or failed. It offers only what can help with the cause, what the
 * problem allows, and what the job does not have already. */
#ifndef RESULT_ADVICE_H
#define RESULT_ADVICE_H

#include "core/fluxlab.h"
#include "server/base/buffer.h"

/* Appends whole sentences, each after a space. */
void write_advice(buffer *out, const fl_problem *problem, fl_cause cause);

#endif
