#include "server/cli/output_file.h"

#include "server/cli/flags.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void open_draft(output_file *out, const struct stat *earlier) {
  buffer draft = {0};
  out->target = earlier ? realpath(out->path, NULL) : strdup(out->path);
  if (!out->target || (earlier && access(out->target, W_OK) != 0)) return;
  buffer_format(&draft, "%s.%d.partial", out->target, (int)getpid());
  out->draft = buffer_take(&draft);
  out->file = out->draft ? fopen(out->draft, "wbxe") : NULL;
  if (out->file && earlier) fchmod(fileno(out->file), earlier->st_mode & 0777);
}

bool output_open(output_file *out, const char *path) {
  *out = (output_file){.file = stdout, .path = "the standard output"};
  if (!path || strcmp(path, "-") == 0) return true;
  *out = (output_file){.path = path};
  struct stat earlier;
  bool exists = stat(path, &earlier) == 0;
  if (exists && (!S_ISREG(earlier.st_mode) || strncmp(path, "/dev/", 5) == 0))
    out->file = fopen(path, "wbe");
  else
    open_draft(out, exists ? &earlier : NULL);
  if (out->file) return true;
  complain(0, "cannot write %s: %s", path, strerror(errno));
  free(out->target);
  free(out->draft);
  return false;
}

static void check(output_file *out, bool succeeded) {
  if (!succeeded && !out->failure) out->failure = errno ? errno : EIO;
}

void output_bytes(output_file *out, const char *bytes, size_t length) {
  if (!out->failure) check(out, fwrite(bytes, 1, length, out->file) == length);
}

void output_text(output_file *out, const buffer *text) {
  if (text->failed) out->failure = ENOMEM;
  output_bytes(out, buffer_text(text), text->length);
}

void output_stream(output_file *out, stream *document) {
  char block[65536];
  for (ssize_t length = 0; !out->failure && (length = stream_read(document, block, sizeof block)) != 0;)
    check(out, length > 0 && fwrite(block, 1, (size_t)length, out->file) == (size_t)length);
}

bool output_close(output_file *out) {
  check(out, fclose(out->file) == 0);
  if (out->draft && !out->failure) check(out, rename(out->draft, out->target) == 0);
  if (out->draft && out->failure) unlink(out->draft);
  if (out->failure && out->failure != EPIPE)
    complain(0, "cannot write %s: %s", out->path, strerror(out->failure));
  free(out->target);
  free(out->draft);
  return !out->failure;
}

void output_discard(output_file *out) {
  fclose(out->file);
  if (out->draft) unlink(out->draft);
  free(out->target);
  free(out->draft);
}
