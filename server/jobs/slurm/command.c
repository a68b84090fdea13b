#include "server/jobs/slurm/command.h"

#include "server/base/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define LONGEST_COMMAND_SECONDS 300.0

void command_add(command *call, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  buffer_vformat(&call->words, format, arguments);
  va_end(arguments);
  buffer_append(&call->words, "", 1);
  call->word_count++;
}

void command_add_all(command *call, const char *const *words) {
  for (; *words; words++) command_add(call, "%s", *words);
}

/* Without the variables that filter what squeue shows and what scancel ends. */
static char **plain_environment(void) {
  size_t count = 0, kept = 0;
  while (environ[count]) count++;
  char **variables = calloc(count + 1, sizeof(char *));
  for (size_t i = 0; variables && i < count; i++)
    if (strncmp(environ[i], "SQUEUE_", 7) != 0 && strncmp(environ[i], "SCANCEL_", 8) != 0)
      variables[kept++] = environ[i];
  return variables;
}

static int spawn(command *call, char **words, char **variables, int kept_file) {
  enum { KEPT_AS = 3 };
  posix_spawn_file_actions_t files;
  posix_spawnattr_t attributes;
  sigset_t all;
  sigfillset(&all);
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&files, call->output_file, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&files, call->error_file, STDERR_FILENO);
  if (kept_file >= 0) posix_spawn_file_actions_adddup2(&files, kept_file, KEPT_AS);
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigdefault(&attributes, &all);
  posix_spawnattr_setflags(&attributes,
                           POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETPGROUP); /* out of Ctrl-C's reach */
  int code = posix_spawnp(&call->child, words[0], &files, &attributes, words, variables);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  return code;
}

static void read_and_close(int file, buffer *text) {
  enum { BLOCK = 65536 };
  if (file < 0) return;
  ssize_t count = 0;
  for (char *end;
       (end = buffer_reserve(text, BLOCK)) && (count = pread(file, end, BLOCK, (off_t)text->length)) > 0;)
    buffer_commit(text, (size_t)count);
  close(file);
}

static void conclude(command *call, bool succeeded) {
  read_and_close(call->output_file, &call->output);
  read_and_close(call->error_file, &call->errors);
  call->child = 0;
  call->succeeded = succeeded && !call->output.failed;
}

void command_start(command *call, int kept_file) {
  buffer_free(&call->output);
  buffer_free(&call->errors);
  call->cut_short = false;
  call->deadline = steady_time() + LONGEST_COMMAND_SECONDS;
  call->output_file = memfd_create("output", MFD_CLOEXEC);
  call->error_file = memfd_create("errors", MFD_CLOEXEC);
  char **words = calloc(call->word_count + 1, sizeof(char *)), **variables = plain_environment();
  bool ready = words && variables && call->word_count > 0 && call->words.data && !call->words.failed &&
               call->output_file >= 0 && call->error_file >= 0;
  for (size_t i = 0; ready && i < call->word_count; i++)
    words[i] = i ? words[i - 1] + strlen(words[i - 1]) + 1 : call->words.data;
  int code = ready ? spawn(call, words, variables, kept_file) : ENOMEM;
  if (code != 0) {
    conclude(call, false);
    call->cut_short = true;
    buffer_format(&call->errors, "%s cannot be started: %s", buffer_text(&call->words), strerror(code));
  }
  free(words);
  free(variables);
  buffer_free(&call->words);
  call->word_count = 0;
}

bool command_has_said(const command *call, const char *text) {
  char said[4096];
  ssize_t length = call->child ? pread(call->error_file, said, sizeof said, 0) : 0;
  return length > 0 && memmem(said, (size_t)length, text, strlen(text));
}

void command_kill(const command *call) {
  if (call->child) kill(call->child, SIGKILL);
}

bool command_poll(command *call) {
  if (!call->child) return true;
  if (steady_time() > call->deadline) command_kill(call);
  int status = 0;
  pid_t ended = waitpid(call->child, &status, WNOHANG);
  if (ended == 0) return false;
  call->cut_short = ended < 0 || WIFSIGNALED(status);
  conclude(call, !call->cut_short && WEXITSTATUS(status) == 0);
  return true;
}

const char *command_complaint(command *call) {
  buffer *text = &call->errors;
  if (text->length == 0) return "it gave no answer";
  while (text->length > 1 && text->data[text->length - 1] == '\n') text->data[--text->length] = '\0';
  for (char *at = text->data; (at = strchr(at, '\n'));) *at = ' ';
  return text->data;
}

void command_free(command *call) {
  if (call->child) {
    command_kill(call);
    waitpid(call->child, NULL, 0);
    conclude(call, false);
  }
  buffer_free(&call->words);
  buffer_free(&call->output);
  buffer_free(&call->errors);
}

bool command_exists(const char *name) {
  bool found = false;
  for (const char *folder = getenv("PATH"); folder && *folder && !found; folder += strspn(folder, ":")) {
    size_t length = strcspn(folder, ":");
    buffer path = {0};
    buffer_format(&path, "%.*s/%s", (int)length, folder, name);
    folder += length;
    found = access(buffer_text(&path), X_OK) == 0;
    buffer_free(&path);
  }
  return found;
}
