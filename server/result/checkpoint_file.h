/* A checkpoint in a file beside a journal. A server puts an earlier run's there for this run to start from,
 * and the run replaces it with later ones. */
#ifndef RESULT_CHECKPOINT_FILE_H
#define RESULT_CHECKPOINT_FILE_H

#include "core/fluxlab.h"
#include "server/result/checkpoint.h"

/* The file's name is the journal's, followed by this. */
#define CHECKPOINT_SUFFIX ".checkpoint"

typedef struct {
  checkpoint *saved;
  double progress; /* the share of the end time that was reached */
  fl_isa isa;      /* the run's instruction set, on which its last bits depend */
} checkpoint_file;

/* Replaces the file in one step. False, with errno, on failure; the old file is then still there. */
bool checkpoint_file_write(const char *journal, const checkpoint_file *content);
/* The caller owns `saved`. False if there is no such file, or if it is damaged. */
bool checkpoint_file_read(const char *journal, checkpoint_file *content);
/* The same without the solver's data, which can be large: `saved` has the length 0, and is not verified. */
bool checkpoint_file_peek(const char *journal, checkpoint_file *content);
void checkpoint_file_remove(const char *journal);

#endif
