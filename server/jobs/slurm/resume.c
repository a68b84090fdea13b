/* Carries a job's checkpoint from one run to the next. The solver's data stays in the shared folder, however
 * large it is. The database gets a checkpoint without data, which marks the output that the next run builds
 * on. */
#include "server/jobs/slurm/cluster.h"

#include "server/result/checkpoint_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

output_match match_stored_output(const cluster *self, const remote *job, const checkpoint *lengths) {
  checkpoint stored;
  recorder_sync(self->shared.recorder);
  if (store_checkpoint_header(self->shared.db, job->id, &stored) != STORE_OK) return OUTPUT_UNKNOWN;
  bool is_equal = stored.history_rows == lengths->history_rows && stored.snapshots == lengths->snapshots &&
                  stored.snapshot_values == lengths->snapshot_values;
  return is_equal ? OUTPUT_MATCHES : OUTPUT_DIFFERS;
}

static bool has_imported(const remote *job, const checkpoint *lengths) {
  return job->started && job->imported[SERIES_HISTORY] >= lengths->history_rows &&
         job->imported[SERIES_SNAPSHOT_TIMES] >= lengths->snapshots &&
         job->imported[SERIES_SNAPSHOTS] >= lengths->snapshot_values;
}

bool pass_checkpoint(cluster *self, remote *job, const char *batch_name, size_t task) {
  if (!job->batch) return true;
  if (!folder_pass_checkpoint(&self->folder, job->batch->name.text, job->task, batch_name, task))
    return fl_fail(&self->trouble, "a checkpoint cannot be copied: %s", strerror(errno));
  file_path journal = task_path(&self->folder, batch_name, task, "journal");
  checkpoint_file passed;
  if (!checkpoint_file_peek(journal.text, &passed)) {
    checkpoint_file_remove(journal.text);
    return true;
  }

  /* A node that Slurm has given up may have written more since the last look. */
  while (!read_journal(self, job)) continue;
  checkpoint lengths = *passed.saved;
  bool is_imported = has_imported(job, &lengths);
  if (is_imported) {
    post_update(
        self, job,
        (job_update){.kind = UPDATE_CHECKPOINT, .saved = passed.saved, .ending.progress = passed.progress});
    post_update(self, job, (job_update){.kind = UPDATE_START, .ending.provenance = print_provenance(job)});
  } else {
    free(passed.saved);
  }

  output_match match = match_stored_output(self, job, &lengths);
  if (match == OUTPUT_MATCHES) {
    job->solved_seconds = lengths.solve_seconds;
    return true;
  }
  checkpoint_file_remove(journal.text);
  return match == OUTPUT_DIFFERS && !is_imported; /* the output before it is lost, so the job starts over */
}
