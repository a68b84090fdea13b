/* Slurm's commands, one at a time. Their arguments are numbers, the server's flags and names that it made
 * itself. */
#include "server/jobs/slurm/cluster.h"

#include "server/base/clock.h"
#include "server/base/log.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LARGEST_ARRAY = 1000 };

#define RETRY_SECONDS 2.0
/* Listings come quickly after a change, and then ever more rarely, to spare the controller. */
#define SHORTEST_INTERVAL 0.5
#define LONGEST_INTERVAL 10.0
/* Requests are the estimate, times this, plus that. */
#define TIME_FACTOR 4
#define TIME_MARGIN 300
#define MEMORY_MARGIN 0x1p28

/* sbatch has one exit code for all failures. These are the ones that pass. */
static bool is_passing(const char *complaint) {
  static const char *const signs[] = {"Unable to contact", "timed out",          "temporarily",   "onnection",
                                      "Zero Bytes",        "Transport endpoint", "uthentication", "standby",
                                      "MaxSubmit",         "missing socket"};
  for (size_t i = 0; i < FL_COUNT(signs); i++)
    if (strstr(complaint, signs[i])) return true;
  return false;
}

static void list_soon(cluster *self) {
  self->listing_interval = SHORTEST_INTERVAL;
  self->next_listing = fmin(self->next_listing, steady_time() + SHORTEST_INTERVAL);
}

static void ask_to_submit(cluster *self, const batch *group) {
  double seconds = 0, bytes = 0;
  for (size_t task = 0; task < group->count; task++) {
    if (!group->tasks[task]) continue;
    seconds = fmax(seconds, group->tasks[task]->seconds);
    bytes = fmax(bytes, group->tasks[task]->bytes);
  }
  command *call = &self->call;
  static const char *const fixed[] = {"sbatch",    "--parsable", "--no-requeue",
                                      "--nodes=1", "--ntasks=1", "--export=ALL"};
  for (size_t i = 0; i < FL_COUNT(fixed); i++) command_add(call, "%s", fixed[i]);
  command_add(call, "--job-name=%s", group->name.text);
  command_add(call, "--chdir=%s", folder_path(&self->folder, group->name.text).text);
  command_add(call, "--output=%s.log", group->is_array ? "%a" : "0");
  command_add(call, "--time=%.0f", ceil(fmin(TIME_FACTOR * seconds + TIME_MARGIN, self->time_limit) / 60));
  if (self->nodes_have_memory) command_add(call, "--mem=%.0fM", ceil((bytes + MEMORY_MARGIN) / 0x1p20));
  if (group->is_array) command_add(call, "--array=0-%zu", group->count - 1);
  if (self->options.partition) command_add(call, "--partition=%s", self->options.partition);
  if (self->options.account) command_add(call, "--account=%s", self->options.account);
  command_add(call, "%s", folder_path(&self->folder, "job.sh").text);
  command_add(call, "%s",
              self->options.program ? self->options.program : folder_path(&self->folder, "fluxlab").text);
  command_add(call, "%s", folder_path(&self->folder, group->name.text).text);
  self->submitting = group->name;
}

static void reject(batch *group, const char *complaint) {
  group->rejection = strdup(complaint);
  for (size_t task = 0; task < group->count; task++)
    if (group->tasks[task]) set_phase(group->tasks[task], REJECTED);
}

/* Returns whether Slurm gave an answer. */
static bool read_submission(cluster *self) {
  command *call = &self->call;
  batch *group = find_batch(self, self->submitting.text);
  int64_t id = call->succeeded ? strtoll(buffer_text(&call->output), NULL, 10) : 0;
  bool rejected = !call->succeeded && !call->timed_out && !is_passing(command_complaint(call));
  list_soon(self);
  if (!group) {
    self->has_strays = true;
  } else if (id > 0) {
    group->slurm_id = id;
    log_line("slurm: %s is job %" PRId64, group->name.text, id);
  } else if (rejected) {
    reject(group, command_complaint(call));
  } else {
    group->may_be_there = true;
  }
  return id > 0 || rejected;
}

static void read_limits(cluster *self, const char *text) {
  const char *line = strstr(text, "\nMaxArraySize"), *value = line ? strchr(line, '=') : NULL;
  self->largest_array = value ? (size_t)fmin(strtod(value + 1, NULL), LARGEST_ARRAY) : LARGEST_ARRAY;
  self->next_survey = ASK_MEMORY;
}

/* Nodes without RealMemory count as having 1 MB, and Slurm rejects any request for more. */
static void read_memory(cluster *self, const char *text) {
  self->nodes_have_memory = false;
  for (const char *line = text; line; line = strchr(line + 1, '\n'))
    self->nodes_have_memory |= strtol(line, NULL, 10) > 1;
  self->next_survey = NO_CALL;
}

static void take_answer(cluster *self) {
  command *call = &self->call;
  bool answered = self->calling == SUBMIT_BATCH ? read_submission(self)
                                                : call->succeeded || self->calling == CANCEL_STRAYS;
  if (answered) {
    self->trouble.message[0] = '\0';
    buffer_append(&call->output, "", 0);
    if (self->calling == ASK_LIMITS) read_limits(self, buffer_text(&call->output));
    if (self->calling == ASK_MEMORY) read_memory(self, buffer_text(&call->output));
    if (self->calling == LIST_JOBS && !call->output.failed) read_listing(self, call->output.data);
  } else {
    if (!self->trouble.message[0]) log_line("slurm: no answer: %s", command_complaint(call));
    fl_fail(&self->trouble, "its controller does not answer (%.300s)", command_complaint(call));
    self->next_call = steady_time() + RETRY_SECONDS;
  }
  self->calling = NO_CALL;
}

/* Has not been submitted, as far as anything shows. */
static bool is_ready(const cluster *self, const batch *group) {
  if (group->slurm_id || group->rejection || group->may_be_there) return false;
  bool wanted = false;
  for (size_t task = 0; task < group->count; task++) {
    if (access(task_path(&self->folder, group->name.text, task, "journal").text, F_OK) == 0) return false;
    wanted |= group->tasks[task] && !group->tasks[task]->cancelled_at;
  }
  return wanted;
}

static call_kind choose_call(cluster *self) {
  if (self->strays.word_count > 0) {
    command_free(&self->call);
    self->call = self->strays;
    self->strays = (command){0};
    return CANCEL_STRAYS;
  }
  if (self->next_survey == ASK_LIMITS) {
    for (const char *const *word = NAMES("scontrol", "show", "config"); *word; word++)
      command_add(&self->call, "%s", *word);
    return ASK_LIMITS;
  }
  if (self->next_survey == ASK_MEMORY) {
    for (const char *const *word = NAMES("sinfo", "--all", "--noheader", "--exact", "--format=%m"); *word;
         word++)
      command_add(&self->call, "%s", *word);
    return ASK_MEMORY;
  }
  if (steady_time() >= self->next_listing && (self->batches || self->has_strays)) {
    self->listing_interval = fmin(fmax(1.1 * self->listing_interval, SHORTEST_INTERVAL), LONGEST_INTERVAL);
    self->next_listing = steady_time() + self->listing_interval;
    ask_for_listing(self);
    return LIST_JOBS;
  }
  form_batches(self);
  for (const batch *group = self->batches; group; group = group->next) {
    if (!is_ready(self, group)) continue;
    ask_to_submit(self, group);
    return SUBMIT_BATCH;
  }
  return NO_CALL;
}

void talk_to_slurm(cluster *self) {
  if (!command_poll(&self->call)) return;
  if (self->calling != NO_CALL) take_answer(self);
  for (batch *group = self->batches; group; group = group->next)
    if (group->slurm_id && !group->id_stored) store_batch(self, group);
  if (steady_time() < self->next_call) return;
  self->calling = choose_call(self);
  if (self->calling != NO_CALL)
    command_start(&self->call, self->calling == SUBMIT_BATCH ? self->folder.lock : -1);
}
