#include "server/jobs/slurm/folder.h"

#include "server/base/buffer.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static const char script[] = "#!/bin/sh\n"
                             "# Usage: job.sh PROGRAM BATCH_FOLDER\n"
                             "task=$2/${SLURM_ARRAY_TASK_ID:-0}\n"
                             "exec \"$1\" run \"$task.json\" --journal \"$task.journal\" --threads 1\n";

file_path folder_path(const shared_folder *folder, const char *name) {
  file_path path;
  snprintf(path.text, sizeof path.text, "%s/%s", folder->root.text, name);
  return path;
}

file_path task_path(const shared_folder *folder, const char *batch, size_t task, const char *extension) {
  file_path path;
  snprintf(path.text, sizeof path.text, "%s/%s/%zu.%s", folder->root.text, batch, task, extension);
  return path;
}

/* By renaming, since a node may be running the file that it replaces. */
static bool write_file(const char *path, const char *bytes, size_t length, mode_t mode) {
  file_path draft;
  snprintf(draft.text, sizeof draft.text, "%s.partial", path);
  FILE *file = fopen(draft.text, "wbe");
  if (!file) return false;
  bool written = fwrite(bytes, 1, length, file) == length && fchmod(fileno(file), mode) == 0;
  written &= fclose(file) == 0;
  return written && rename(draft.text, path) == 0;
}

static bool copy_program(const shared_folder *folder) {
  buffer program = {0};
  bool copied = buffer_read_file(&program, "/proc/self/exe", SIZE_MAX) &&
                write_file(folder_path(folder, "fluxlab").text, program.data, program.length, 0700);
  buffer_free(&program);
  return copied;
}

bool folder_open(shared_folder *folder, const char *parent, const char *instance, bool with_program,
                 fl_error *error) {
  file_path absolute;
  folder->lock = -1;
  if ((mkdir(parent, 0777) != 0 && errno != EEXIST) || !realpath(parent, absolute.text))
    return fl_fail(error, "--slurm-dir: cannot use %s: %s", parent, strerror(errno));
  if (strpbrk(absolute.text, "%\\\n"))
    return fl_fail(error, "--slurm-dir: sbatch reads a meaning into %% and \\ in %s; choose another folder",
                   absolute.text);
  snprintf(folder->root.text, sizeof folder->root.text, "%s/%s", absolute.text, instance);
  if (mkdir(folder->root.text, 0700) == 0 || errno == EEXIST)
    folder->lock = open(folder_path(folder, "lock").text, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  if (folder->lock >= 0 && write_file(folder_path(folder, "job.sh").text, script, strlen(script), 0700) &&
      (!with_program || copy_program(folder)))
    return true;
  return fl_fail(error, "--slurm-dir: cannot write in %s: %s", parent, strerror(errno));
}

bool folder_claim(const shared_folder *folder) {
  return flock(folder->lock, LOCK_EX | LOCK_NB) == 0 ||
         errno != EWOULDBLOCK; /* some file systems have no locks */
}

void folder_close(shared_folder *folder) {
  if (folder->lock >= 0) close(folder->lock);
}

bool folder_write_spec(const shared_folder *folder, const char *batch, size_t task, const char *spec) {
  return (mkdir(folder_path(folder, batch).text, 0700) == 0 || errno == EEXIST) &&
         write_file(task_path(folder, batch, task, "json").text, spec, strlen(spec), 0600);
}

bool folder_last_words(const shared_folder *folder, const char *batch, size_t task, fl_error *line) {
  char tail[sizeof line->message];
  line->message[0] = '\0';
  int file = open(task_path(folder, batch, task, "log").text, O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  off_t start = lseek(file, 0, SEEK_END) - (off_t)sizeof tail + 1;
  ssize_t length = pread(file, tail, sizeof tail - 1, start > 0 ? start : 0);
  close(file);
  while (length > 0 && tail[length - 1] == '\n') length--;
  tail[length > 0 ? length : 0] = '\0';
  fl_fail(line, "%s", strrchr(tail, '\n') ? strrchr(tail, '\n') + 1 : tail);
  return true;
}

void folder_remove_task(const shared_folder *folder, const char *batch, size_t task) {
  static const char *const extensions[] = {"json", "journal", "log"};
  for (size_t i = 0; i < FL_COUNT(extensions); i++)
    unlink(task_path(folder, batch, task, extensions[i]).text);
}

void folder_remove_batch(const shared_folder *folder, const char *batch) {
  DIR *files = opendir(folder_path(folder, batch).text);
  if (!files) return;
  for (const struct dirent *entry; (entry = readdir(files));) unlinkat(dirfd(files), entry->d_name, 0);
  closedir(files);
  rmdir(folder_path(folder, batch).text);
}

void folder_tidy(const shared_folder *folder, bool (*is_wanted)(void *context, const char *batch),
                 void *context) {
  const char *instance = strrchr(folder->root.text, '/') + 1;
  DIR *batches = opendir(folder->root.text);
  if (!batches) return;
  for (const struct dirent *entry; (entry = readdir(batches));)
    if (strncmp(entry->d_name, instance, strlen(instance)) == 0 && !is_wanted(context, entry->d_name))
      folder_remove_batch(folder, entry->d_name);
  closedir(batches);
}
