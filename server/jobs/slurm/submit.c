/* Feeds Slurm as fast as it accepts jobs. Slurm refuses a whole array that would pass a limit on submitted
 * jobs, and does not say how much room is left. So arrays are halved after a refusal, and doubled after a
 * success. Once a single job is refused, the next try comes when a job has ended, or after a pause that
 * grows. */
#include "server/jobs/slurm/cluster.h"

#include "server/base/clock.h"
#include "server/base/log.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SHORTEST_PAUSE 1.0
#define LONGEST_PAUSE 10.0

remote *next_to_submit(cluster *self) {
  if (!self->jobs) {
    self->array_room = SIZE_MAX;
    self->refusal.message[0] = '\0';
  }
  if (steady_time() < self->next_submission) return NULL;
  remote *chosen = NULL;
  for (remote *job = self->jobs; job; job = job->next)
    if (is_ready(job) && (!chosen || turns_comes_before(job->group, chosen->group))) chosen = job;
  return chosen;
}

/* The arguments are numbers, the server's flags and names that it made itself. */
bool ask_to_submit(cluster *self, remote *first) {
  const batch *group = form_batch(self, first);
  if (!group) return false;
  command *call = &self->call;
  file_path files = folder_path(&self->folder, group->name.text),
            copy = folder_path(&self->folder, "fluxlab");
  command_add_all(call,
                  NAMES("sbatch", "--parsable", "--no-requeue", "--nodes=1", "--ntasks=1", "--export=ALL"));
  command_add(call, "--job-name=%s", group->name.text);
  command_add(call, "--chdir=%s", files.text);
  command_add(call, "--output=%s.log", group->is_array ? "%a" : "0");
  command_add(call, "--time=%.0f", group->request.minutes);
  command_add(call, "--cpus-per-task=%.0f", group->request.cores);
  if (group->request.megabytes > 0) command_add(call, "--mem=%.0fM", group->request.megabytes);
  if (group->is_array) command_add(call, "--array=0-%zu", group->count - 1);
  if (self->options.partition) command_add(call, "--partition=%s", self->options.partition);
  if (self->options.account) command_add(call, "--account=%s", self->options.account);
  command_add(call, "%s", folder_path(&self->folder, "job.sh").text);
  command_add(call, "%s", self->options.program ? self->options.program : copy.text);
  command_add(call, "%s", files.text);
  command_add(call, "%.0f", group->request.cores);
  self->submitting = group->name;
  return true;
}

/* A batch lives only as long as it has one. */
static remote *first_member(const batch *group) {
  size_t task = 0;
  while (!group->tasks[task]) task++;
  return group->tasks[task];
}

static void withdraw_all(cluster *self, const batch *group) {
  for (size_t task = 0; task < group->count; task++)
    if (group->tasks[task]) withdraw_job(self, group->tasks[task]);
}

static void note_acceptance(cluster *self, batch *group, int64_t id) {
  group->slurm_id = id;
  log_line("slurm: %s is job %" PRId64, group->name.text, id);
  turns_take(&self->turns, first_member(group)->group);
  if (group->count == self->array_room) self->array_room *= 2;
  self->submission_pause = 0;
  self->refusal.message[0] = '\0';
}

static void note_full_queue(cluster *self, const batch *group, const char *complaint) {
  withdraw_all(self, group);
  fl_fail(&self->refusal, "%.300s", complaint);
  self->array_room = (group->count + 1) / 2;
  if (group->count > 1) return;
  self->submission_pause = fmin(fmax(2 * self->submission_pause, SHORTEST_PAUSE), LONGEST_PAUSE);
  self->next_submission = steady_time() + self->submission_pause;
}

/* An array asks for the memory of its largest job, so the smaller ones may yet be accepted. */
static void note_rejection(cluster *self, batch *group, objection why, const char *complaint) {
  group->rejection = strdup(complaint);
  bool may_be_memory = why == OBJECTION_MEMORY || why == OBJECTION_CORES;
  for (size_t task = 0; task < group->count; task++) {
    remote *job = group->tasks[task];
    if (!job) continue;
    if (may_be_memory && request_for(self, job).megabytes < group->request.megabytes)
      withdraw_job(self, job);
    else
      set_phase(job, REJECTED);
  }
  /* Asking for fewer cores did not help, so later jobs need not. */
  if (why == OBJECTION_CORES) first_member(group)->group->most_cores = INFINITY;
}

bool read_submission(cluster *self) {
  command *call = &self->call;
  batch *group = find_batch(self, self->submitting.text);
  int64_t id = call->succeeded ? strtoll(buffer_text(&call->output), NULL, 10) : 0;
  const char *complaint = command_complaint(call);
  objection why = objection_in(complaint);
  bool is_unclear =
      call->succeeded || why == OBJECTION_UNAVAILABLE || (call->cut_short && why != OBJECTION_QUEUE_FULL);
  if (id > 0 || is_unclear) list_soon(self);
  if (!group)
    self->has_strays = true;
  else if (id > 0)
    note_acceptance(self, group, id);
  else if (is_unclear)
    return false; /* the next listing shows whether it got through */
  else if (why == OBJECTION_QUEUE_FULL)
    note_full_queue(self, group, complaint);
  else if (lower_request(self, first_member(group), why))
    withdraw_all(self, group);
  else
    note_rejection(self, group, why, complaint);
  return true;
}
