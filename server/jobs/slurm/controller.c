/* Slurm's commands, one at a time. */
#include "server/jobs/slurm/cluster.h"

#include "server/base/clock.h"
#include "server/base/log.h"

#include <stdlib.h>

/* Before a submission, the site's limits are read again if they are older than this. */
#define SURVEY_SECONDS 600.0

static void read_partitions(cluster *self, char *text) {
  const char *names = self->options.partition ? self->options.partition : getenv("SBATCH_PARTITION");
  site_read_partitions(&self->site, text, names);
  self->next_survey = NO_CALL;
  self->surveyed_at = steady_time();
}

/* Returns whether Slurm gave an answer. */
static bool read_answer(cluster *self) {
  command *call = &self->call;
  if (self->calling == SUBMIT_BATCH) return read_submission(self);
  if (self->calling == CANCEL_STRAYS) return true;
  /* A site may hide its partitions. Their limits then show as objections. */
  bool is_hidden = self->calling == ASK_PARTITIONS && !call->succeeded && !call->cut_short &&
                   objection_in(command_complaint(call)) != OBJECTION_UNAVAILABLE;
  buffer_append(&call->output, "", 0);
  if ((!call->succeeded && !is_hidden) || call->output.failed) return false;
  if (self->calling == LIST_JOBS) {
    read_listing(self, call->output.data);
  } else if (self->calling == ASK_CONFIG) {
    self->site = site_read_config(call->output.data);
    self->next_survey = ASK_PARTITIONS;
  } else {
    read_partitions(self, call->output.data);
  }
  return true;
}

static void take_answer(cluster *self) {
  if (read_answer(self)) {
    self->trouble.message[0] = '\0';
  } else {
    if (!self->trouble.message[0]) log_line("slurm: no answer: %s", command_complaint(&self->call));
    fl_fail(&self->trouble, "its controller does not answer (%.300s)", command_complaint(&self->call));
    self->next_call = steady_time() + RETRY_SECONDS;
  }
  self->calling = NO_CALL;
}

static call_kind ask_for_limits(cluster *self) {
  if (self->next_survey == ASK_CONFIG)
    command_add_all(&self->call, NAMES("scontrol", "show", "config"));
  else
    command_add_all(&self->call, NAMES("scontrol", "--all", "--oneliner", "show", "partition"));
  return self->next_survey;
}

static call_kind choose_call(cluster *self) {
  if (self->strays.word_count > 0) {
    command_free(&self->call);
    self->call = self->strays;
    self->strays = (command){0};
    return CANCEL_STRAYS;
  }
  if (self->next_survey != NO_CALL) return ask_for_limits(self);
  if (steady_time() >= self->next_listing && (self->batches || self->has_strays)) {
    ask_for_listing(self);
    return LIST_JOBS;
  }
  remote *first = next_to_submit(self);
  if (!first) return NO_CALL;
  if (steady_time() - self->surveyed_at > SURVEY_SECONDS) {
    self->next_survey = ASK_CONFIG;
    return ask_for_limits(self);
  }
  if (ask_to_submit(self, first)) return SUBMIT_BATCH;
  self->next_submission = steady_time() + RETRY_SECONDS;
  return NO_CALL;
}

void talk_to_slurm(cluster *self) {
  /* While sbatch waits for room, nothing else could be asked of Slurm, and no smaller array be tried. */
  if (self->calling == SUBMIT_BATCH && command_has_said(&self->call, SBATCH_RETRY_NOTICE))
    command_kill(&self->call);
  if (!command_poll(&self->call)) return;
  if (self->calling != NO_CALL) take_answer(self);
  for (batch *group = self->batches; group; group = group->next)
    if (group->slurm_id && !group->id_stored) store_batch(self, group);
  if (steady_time() < self->next_call) return;
  self->calling = choose_call(self);
  if (self->calling != NO_CALL)
    command_start(&self->call, self->calling == SUBMIT_BATCH ? self->folder.lock : -1);
}
