/* Another program, run without a shell and without waiting for it. */
#ifndef SLURM_COMMAND_H
#define SLURM_COMMAND_H

#include "server/base/buffer.h"

#include <sys/types.h>

/* Starts as {0}. */
typedef struct {
  buffer words; /* each ends with a 0 */
  size_t word_count;
  pid_t child; /* 0: none is running */
  int output_file, error_file;
  double deadline;

  bool succeeded, timed_out;
  buffer output, errors;
} command;

void command_add(command *call, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Runs the words added so far. The child inherits `kept_file`. A command that cannot be started has ended at
 * once. */
void command_start(command *call, int kept_file);
/* Whether it has ended; then its results are there until the next start. */
bool command_poll(command *call);
/* The lines of `errors` on one line. */
const char *command_complaint(command *call);
/* Ends the child, if there is one. */
void command_free(command *call);

bool command_exists(const char *name);

#endif
