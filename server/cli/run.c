/* fluxlab run: a job or a sweep, without a server. */
#include "server/cli/commands.h"

#include "server/cli/flags.h"
#include "server/cli/from_file.h"
#include "server/cli/output_file.h"
#include "server/cli/progress_bar.h"
#include "server/cli/run_journal.h"
#include "server/cli/spec_file.h"
#include "server/jobs/run.h"
#include "server/result/recording.h"
#include "server/result/result.h"
#include "server/result/state_file.h"
#include "server/result/study.h"
#include "server/spec/sweep.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#define SLICE_SECONDS 0.1

/* A state up to this size is written into the result's spec, which can then be run again on its own. */
enum { MOST_VALUES_IN_SPEC = 100000 };

typedef struct {
  const char *input, *output, *journal, *from;
  int format, part, threads;
  fl_isa isa;
  unsigned forbidden_paths;
  from_file earlier; /* the state that specs refer to; without a path there is none */
  output_file out;
  progress_bar bar;
} session;

/* A job that has been run. */
typedef struct {
  job_spec *spec;
  recording output;
  ending ending;
} finished_job;

static atomic_bool stop_requested;

static void request_stop(int signal_number) {
  (void)signal_number;
  stop_requested = true;
}

/* The first Ctrl-C ends the run with its history so far; a second one ends the program. */
static void catch_signals(void) {
  struct sigaction action = {.sa_handler = request_stop, .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
  sigaction(SIGINT, &action, NULL);
  sigaction(SIGTERM, &action, NULL);
}

/* Slurm may send SIGTERM more than once, and no repeat must cut the last checkpoint short. */
static void catch_repeated_sigterm(void) {
  sigaction(SIGTERM, &(struct sigaction){.sa_handler = request_stop, .sa_flags = SA_RESTART}, NULL);
}

static bool is_stopped(void *context) {
  (void)context;
  return stop_requested;
}

static bool keep_output(void *context, chunk *rows) {
  return recording_add(context, rows);
}

static const state_source *states_of(const session *self) {
  return self->earlier.path ? &self->earlier.source : NULL;
}

/* The last job has its own copy of the state, so the file's makes room for the solver. */
static job_spec *reload_spec(session *self, const job_order *order, bool is_last) {
  job_spec *spec = spec_reload(order->spec, states_of(self));
  if (!spec) exit(complain(EXIT_FAILURE, "there is not enough memory to read the spec"));
  if (is_last) from_file_unload(&self->earlier);
  return spec;
}

/* The job is number `index` of `count`. */
static void solve(session *self, const job_order *order, size_t index, size_t count, finished_job *job) {
  fl_error error = {"Cancelled by a signal before it started."};
  recording_init(&job->output);
  job->spec = reload_spec(self, order, index + 1 == count);
  run_host host = {.isa = self->isa,
                   .forbidden_paths = self->forbidden_paths,
                   .keep = keep_output,
                   .interrupted = is_stopped,
                   .context = &job->output};
  run *solver = stop_requested ? NULL : run_new(job->spec, order->warnings, NULL, &host, &error);
  if (!solver) {
    job->ending = ending_plain(stop_requested ? CANCELLED : FAILED, error.message);
    return;
  }
  bool goes_on = true;
  while (goes_on && !stop_requested) {
    goes_on = run_advance(solver, SLICE_SECONDS, self->threads);
    progress_bar_update(&self->bar, ((double)index + run_progress_of(solver).share) / (double)count);
  }
  job->ending = goes_on ? run_abandon(solver, CANCELLED, "Cancelled by a signal.") : run_finish(solver);
  run_free(solver);
}

static void release(finished_job *job) {
  spec_free(job->spec);
  recording_free(&job->output);
  ending_free(&job->ending);
}

static void write_result(session *self, const job_order *order, const finished_job *job,
                         const char *first_members) {
  job_result result = {&order->labels, order->spec, &job->spec->problem, &job->ending, &job->output.source};
  result_writer writer = {0};
  part_id usual = self->format == FORMAT_VTU ? PART_STATE : PART_HISTORY;
  view_options part = whole_part(result.problem, self->part < 0 ? usual : (part_id)self->part);
  bool whole = self->part < 0 && self->format == FORMAT_JSON;
  if (part.part == PART_STATE && !result_has_state(&result)) return;
  if (whole ? result_begin_document(&writer, &result, first_members)
            : result_begin_part(&writer, &result, &part, (format_id)self->format))
    output_stream(&self->out, &writer.stream);
  else
    self->out.failure = ENOMEM;
  result_writer_free(&writer);
}

static job_status run_job(session *self, const job_order *order) {
  finished_job job;
  solve(self, order, 0, 1, &job);
  progress_bar_erase(&self->bar);
  write_result(self, order, &job, NULL);
  cJSON *warnings = json_parse(job.ending.warnings);
  for (const cJSON *warning = warnings ? warnings->child : NULL; warning; warning = warning->next)
    complain(0, "warning: %s", warning->valuestring);
  cJSON_Delete(warnings);
  if (job.ending.message) complain(0, "%s", job.ending.message);
  job_status status = job.ending.status;
  release(&job);
  return status;
}

/* Writes a job's result as soon as it is there, so that a sweep needs the memory of one job. */
static job_status run_sweep_job(session *self, const submission *sweep, size_t index, study *jobs) {
  const job_order *order = &sweep->jobs[index];
  finished_job job;
  solve(self, order, index, sweep->count, &job);
  if (!study_add(jobs, (int64_t)index + 1, order->labels.name, order->varies, &job.ending))
    self->out.failure = ENOMEM;
  if (self->format == FORMAT_JSON) {
    buffer own = {0};
    buffer_format(&own, "{\"id\":%zu", index + 1);
    json_string(&own, "name", order->labels.name);
    json_raw(&own, "varies", order->varies);
    buffer_add(&own, "}");
    if (index > 0) fputc(',', self->out.file);
    write_result(self, order, &job, buffer_text(&own));
    buffer_free(&own);
  }
  job_status status = job.ending.status;
  if (status == DIVERGED || status == FAILED) {
    progress_bar_erase(&self->bar);
    complain(0, "job %zu: %s", index + 1, job.ending.message);
  }
  release(&job);
  return status;
}

static job_status run_sweep(session *self, const submission *sweep) {
  buffer text = {0};
  study jobs = {0};
  size_t counts[STATUS_COUNT] = {0};
  if (self->format == FORMAT_JSON) {
    buffer_add(&text, "{");
    json_string(&text, "name", sweep->labels.name);
    json_string(&text, "notes", sweep->labels.notes);
    json_open(&text, "jobs", "[\n");
    output_text(&self->out, &text);
    buffer_clear(&text);
  }
  for (size_t i = 0; i < sweep->count && !self->out.failure; i++)
    counts[run_sweep_job(self, sweep, i, &jobs)]++;
  progress_bar_erase(&self->bar);
  if (self->format == FORMAT_JSON) {
    buffer_add(&text, "]");
    json_string(&text, "status", status_names[sweep_status(counts)]);
    study_write_convergence(&text, "convergence", &jobs);
    buffer_add(&text, "}\n");
  } else {
    study_write_csv(&text, &jobs);
  }
  output_text(&self->out, &text);
  buffer_free(&text);
  study_free(&jobs);
  return sweep_status(counts);
}

static bool load_submission(session *self, submission *read) {
  buffer bytes = {0};
  cJSON *document = spec_file_load(self->input, &bytes);
  buffer_free(&bytes);
  if (!document) return false;
  bool sweep = is_sweep(document);
  faults list = {0};
  bool sound = !self->from || from_file_apply(&self->earlier, document, sweep ? 0 : MOST_VALUES_IN_SPEC);
  if (sound) {
    sound =
        (sweep ? submission_read_sweep : submission_read_job)(read, document, NULL, states_of(self), &list);
    if (!sound) spec_file_complain(self->input, &list);
  }
  faults_free(&list);
  cJSON_Delete(document);
  return sound;
}

static int run_on_node(session *self, const submission *read) {
  if (read->sweep || self->output || self->part >= 0 || self->format != FORMAT_JSON)
    return complain(EXIT_USAGE, "--journal takes a single job, and no other output");
  catch_signals();
  catch_repeated_sigterm();
  job_spec *spec = reload_spec(self, read->jobs, true);
  int status = run_into_journal(read->jobs, spec,
                                &(journal_options){self->journal, self->input, self->isa,
                                                   self->forbidden_paths, self->threads, &stop_requested});
  spec_free(spec);
  return status;
}

static int run_submission(session *self, const submission *read) {
  if (self->journal) return run_on_node(self, read);
  if (read->sweep && (self->format == FORMAT_NPY || self->format == FORMAT_VTU || self->part >= 0))
    return complain(
        EXIT_USAGE,
        "a sweep is written whole, as json or as a csv table; npy, vtu and --part are for single jobs");
  if (self->format == FORMAT_VTU && self->part == PART_HISTORY)
    return complain(EXIT_USAGE, "vtu holds the state or the snapshots; a history has no mesh");
  if (!output_open(&self->out, self->output)) return EXIT_USAGE;
  catch_signals();
  self->bar = progress_bar_start();
  job_status status = read->sweep ? run_sweep(self, read) : run_job(self, read->jobs);
  return output_close(&self->out) && status == SUCCEEDED ? EXIT_SUCCESS : EXIT_FAILURE;
}

int command_run(int argc, char **argv) {
  session self = {.format = FORMAT_JSON, .part = -1, .threads = available_cores()};
  const flag flags[] = {
      {"output", FLAG_TEXT, &self.output, "FILE", "write there, not to the standard output", .letter = 'o'},
      {"format", FLAG_CHOICE, &self.format, "FORMAT", "json (default), or one part as csv, npy or vtu",
       .choices = format_names},
      {"part", FLAG_CHOICE, &self.part, "PART",
       "only the history (default for csv, npy), state (for vtu) or snapshots", .choices = part_names},
      FROM_FLAG(self.from),
      {"threads", FLAG_COUNT, &self.threads, "N", "the most that a large job may use (default: one per core)",
       .least = 1, .most = MOST_THREADS},
      {"journal", FLAG_TEXT, &self.journal, "FILE",
       .help = "write there for a server to follow; servers use this on Slurm's nodes"},
      {0}};
  command_line command = {
      "run",
      "SPEC",
      "Runs the job or sweep in the file SPEC (- is the standard input) and prints its result.\n"
      "Exits with 0 if it succeeded, 1 if it diverged or failed, 2 for a bad spec or usage.",
      1,
      1,
      flags};
  self.input = parse_command_line(&command, argc, argv)[0];
  self.isa = chosen_isa();
  self.forbidden_paths = forbidden_paths();
  buffer beside_journal = {0};
  if (self.journal) buffer_format(&beside_journal, "%s" INITIAL_STATE_SUFFIX, self.journal);
  from_file_open(&self.earlier, self.from ? self.from : beside_journal.data);
  submission read = {0};
  int status = load_submission(&self, &read) ? run_submission(&self, &read) : EXIT_USAGE;
  submission_free(&read);
  from_file_unload(&self.earlier);
  buffer_free(&beside_journal);
  return status;
}
