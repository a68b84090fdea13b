#include "server/jobs/slurm/folder.h"

#include "server/base/buffer.h"
#include "server/result/checkpoint_file.h"
#include "server/result/state_file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#define CHECKPOINT_EXTENSION ("journal" CHECKPOINT_SUFFIX)
#define INITIAL_STATE_EXTENSION ("journal" INITIAL_STATE_SUFFIX)

static const char script[] = "#!/bin/sh\n"
                             "# Usage: job.sh PROGRAM BATCH_FOLDER THREADS\n"
                             "task=$2/${SLURM_ARRAY_TASK_ID:-0}\n"
                             "exec \"$1\" run \"$task.json\" --journal \"$task.journal\" --threads \"$3\"\n";

__attribute__((format(printf, 1, 2))) static file_path format_path(const char *format, ...) {
  file_path path;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(path.text, sizeof path.text, format, arguments);
  va_end(arguments);
  return path;
}

/* The length of INSTANCE in INSTANCE-NUMBER. */
static size_t instance_length(const char *batch) {
  const char *dash = strrchr(batch, '-');
  return dash ? (size_t)(dash - batch) : 0;
}

bool folder_owns(const shared_folder *folder, const char *batch) {
  size_t length = instance_length(batch);
  return folder->claimed && length == strlen(folder->instance.text) &&
         strncmp(batch, folder->instance.text, length) == 0;
}

file_path folder_path(const shared_folder *folder, const char *name) {
  return format_path("%s/%s/%s", folder->root.text, folder->instance.text, name);
}

file_path task_path(const shared_folder *folder, const char *batch, size_t task, const char *extension) {
  return format_path("%s/%.*s/%s/%zu.%s", folder->root.text, (int)instance_length(batch), batch, batch, task,
                     extension);
}

/* Writes a draft and renames it, since a node may be running the file that it replaces. */
static bool write_file(const char *path, const char *bytes, size_t length, mode_t mode) {
  file_path draft = format_path("%s.partial", path);
  FILE *file = fopen(draft.text, "wbe");
  if (!file) return false;
  bool written = fwrite(bytes, 1, length, file) == length && fchmod(fileno(file), mode) == 0;
  written &= fclose(file) == 0;
  return written && rename(draft.text, path) == 0;
}

static bool copy_file(const char *from, const char *to, mode_t mode) {
  int input = open(from, O_RDONLY | O_CLOEXEC);
  if (input < 0) return false;
  int output = open(to, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, mode);
  ssize_t count = output < 0 ? -1 : 1;
  while (count > 0) count = sendfile(output, input, NULL, INT_MAX);
  bool copied = output >= 0 && close(output) == 0 && count == 0;
  close(input);
  return copied;
}

static bool make_folder(const char *path, mode_t mode) {
  return mkdir(path, mode) == 0 || errno == EEXIST;
}

bool folder_open(shared_folder *folder, const char *path, fl_error *error) {
  if (!make_folder(path, 0777) || !realpath(path, folder->root.text))
    return fl_fail(error, "--slurm-dir: cannot use %s: %s", path, strerror(errno));
  if (strpbrk(folder->root.text, "%\\\n"))
    return fl_fail(error, "--slurm-dir: sbatch reads a meaning into %% and \\ in %s; choose another folder",
                   folder->root.text);
  return access(format_path("%s/.", folder->root.text).text, W_OK) == 0 ||
         fl_fail(error, "--slurm-dir: cannot write in %s: %s", path, strerror(errno));
}

void folder_close(shared_folder *folder) {
  if (folder->lock >= 0) close(folder->lock);
  folder->lock = -1;
}

/* The lock is made first, and never written to. */
double folder_made_at(const shared_folder *folder, const slurm_name *instance) {
  struct stat lock;
  if (stat(format_path("%s/%s/lock", folder->root.text, instance->text).text, &lock) != 0) return NAN;
  return (double)lock.st_mtim.tv_sec + 1e-9 * (double)lock.st_mtim.tv_nsec;
}

bool folder_enter(shared_folder *folder, const slurm_name *instance) {
  folder_close(folder);
  folder->instance = *instance;
  if (make_folder(folder_path(folder, "").text, 0700))
    folder->lock = open(folder_path(folder, "lock").text, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  return folder->lock >= 0;
}

/* Any other error means that the file system has no locks. */
bool folder_lock(const shared_folder *folder) {
  return flock(folder->lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

static bool copy_program(const shared_folder *folder) {
  file_path draft = folder_path(folder, "fluxlab.partial");
  return copy_file("/proc/self/exe", draft.text, 0700) &&
         rename(draft.text, folder_path(folder, "fluxlab").text) == 0;
}

bool folder_install(const shared_folder *folder, bool with_program) {
  return write_file(folder_path(folder, "job.sh").text, script, strlen(script), 0700) &&
         (!with_program || copy_program(folder));
}

int64_t folder_last_batch(const shared_folder *folder) {
  buffer text = {0};
  buffer_read_file(&text, folder_path(folder, "last-batch").text, 32);
  int64_t number = strtoll(buffer_text(&text), NULL, 10);
  buffer_free(&text);
  return number;
}

bool folder_write_last_batch(const shared_folder *folder, int64_t number) {
  char text[32];
  snprintf(text, sizeof text, "%" PRId64 "\n", number);
  return write_file(folder_path(folder, "last-batch").text, text, strlen(text), 0600);
}

bool folder_write_spec(const shared_folder *folder, const char *batch, size_t task, const char *spec) {
  return folder_owns(folder, batch) && make_folder(folder_path(folder, batch).text, 0700) &&
         write_file(task_path(folder, batch, task, "json").text, spec, strlen(spec), 0600);
}

bool folder_write_initial_state(const shared_folder *folder, const char *batch, size_t task,
                                const saved_state *state) {
  return folder_owns(folder, batch) &&
         state_file_write(task_path(folder, batch, task, INITIAL_STATE_EXTENSION).text, state);
}

/* A run replaces its checkpoint by renaming, so a hard link is as good as a copy. */
bool folder_pass_checkpoint(const shared_folder *folder, const char *from_batch, size_t from_task,
                            const char *batch, size_t task) {
  file_path from = task_path(folder, from_batch, from_task, CHECKPOINT_EXTENSION);
  file_path to = task_path(folder, batch, task, CHECKPOINT_EXTENSION);
  unlink(to.text);
  return access(from.text, R_OK) != 0 || link(from.text, to.text) == 0 || copy_file(from.text, to.text, 0600);
}

bool folder_has(const shared_folder *folder, const char *batch, size_t task, const char *extension) {
  return access(task_path(folder, batch, task, extension).text, F_OK) == 0;
}

bool folder_last_log_line(const shared_folder *folder, const char *batch, size_t task, fl_error *line) {
  char tail[sizeof line->message];
  line->message[0] = '\0';
  int file = open(task_path(folder, batch, task, "log").text, O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  off_t start = lseek(file, 0, SEEK_END) - (off_t)sizeof tail + 1;
  ssize_t length = pread(file, tail, sizeof tail - 1, start > 0 ? start : 0);
  close(file);
  if (length < 0) length = 0;
  while (length > 0 && tail[length - 1] == '\n') length--;
  tail[length] = '\0';
  const char *line_break = strrchr(tail, '\n');
  fl_fail(line, "%s", line_break ? line_break + 1 : tail);
  return true;
}

void folder_remove_spec(const shared_folder *folder, const char *batch, size_t task) {
  if (folder_owns(folder, batch)) unlink(task_path(folder, batch, task, "json").text);
}

void folder_withdraw_spec(const shared_folder *folder, const char *batch, size_t task) {
  if (folder_owns(folder, batch))
    rename(task_path(folder, batch, task, "json").text, task_path(folder, batch, task, "withdrawn").text);
}

void folder_remove_task(const shared_folder *folder, const char *batch, size_t task) {
  static const char *const extensions[] = {
      "json", "journal", "withdrawn", "log", CHECKPOINT_EXTENSION, INITIAL_STATE_EXTENSION};
  if (!folder_owns(folder, batch)) return;
  for (size_t i = 0; i < FL_COUNT(extensions); i++)
    unlink(task_path(folder, batch, task, extensions[i]).text);
}

void folder_remove_batch(const shared_folder *folder, const char *batch) {
  DIR *files = folder_owns(folder, batch) ? opendir(folder_path(folder, batch).text) : NULL;
  if (!files) return;
  for (const struct dirent *entry; (entry = readdir(files));) unlinkat(dirfd(files), entry->d_name, 0);
  closedir(files);
  rmdir(folder_path(folder, batch).text);
}

void folder_tidy(const shared_folder *folder, bool (*is_wanted)(void *context, const char *batch),
                 void *context) {
  DIR *batches = opendir(folder_path(folder, "").text);
  if (!batches) return;
  for (const struct dirent *entry; (entry = readdir(batches));)
    if (!is_wanted(context, entry->d_name)) folder_remove_batch(folder, entry->d_name);
  closedir(batches);
}
