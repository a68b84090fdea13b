/* fluxlab run --journal: how a job runs on a cluster's node. The run goes on from the checkpoint file beside
 * its journal, if there is one, and keeps that file up to date. */
#ifndef CLI_RUN_JOURNAL_H
#define CLI_RUN_JOURNAL_H

#include "server/spec/spec.h"

#include <stdatomic.h>

typedef struct {
  const char *journal;   /* must not exist, so that it never has two writers */
  const char *spec_file; /* removing it cancels the run */
  fl_isa isa;
  unsigned forbidden_paths;
  int threads;
  const atomic_bool *stop_requested;
} journal_options;

/* Returns the exit code. */
int run_into_journal(const job_order *order, const job_spec *spec, const journal_options *options);

#endif
