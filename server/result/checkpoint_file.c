/* The file is a header, followed by the checkpoint as it lies in memory. */
#include "server/result/checkpoint_file.h"

#include "server/result/journal.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAGIC = 0x31434c46 /* "FLC1" */ };

typedef struct {
  uint32_t magic, isa;
  double progress;
  uint64_t checksum; /* of the checkpoint */
} header;

typedef struct {
  char text[PATH_MAX];
} file_name;

static file_name name_beside(const char *journal, const char *suffix) {
  file_name name;
  snprintf(name.text, sizeof name.text, "%s" CHECKPOINT_SUFFIX "%s", journal, suffix);
  return name;
}

static size_t checkpoint_bytes(const checkpoint *saved) {
  return sizeof *saved + saved->length * sizeof(double);
}

bool checkpoint_file_write(const char *journal, const checkpoint_file *content) {
  file_name draft = name_beside(journal, ".partial");
  FILE *file = fopen(draft.text, "wbe");
  if (!file) return false;
  size_t bytes = checkpoint_bytes(content->saved);
  header head = {MAGIC, content->isa, content->progress, journal_checksum(content->saved, bytes)};
  bool written = fwrite(&head, sizeof head, 1, file) == 1 && fwrite(content->saved, bytes, 1, file) == 1 &&
                 fflush(file) == 0 && fsync(fileno(file)) == 0;
  written &= fclose(file) == 0;
  if (written && rename(draft.text, name_beside(journal, "").text) == 0) return true;
  int cause = errno;
  unlink(draft.text);
  errno = cause;
  return false;
}

/* Reads what follows the header. NULL unless the file has the size that the checkpoint calls for. */
static checkpoint *read_checkpoint(FILE *file, bool with_data) {
  struct stat facts;
  checkpoint start;
  if (fstat(fileno(file), &facts) != 0 || fread(&start, sizeof start, 1, file) != 1 ||
      start.length > (size_t)facts.st_size ||
      (size_t)facts.st_size != sizeof(header) + checkpoint_bytes(&start))
    return NULL;
  if (!with_data) start.length = 0;
  checkpoint *saved = malloc(checkpoint_bytes(&start));
  if (!saved) return NULL;
  *saved = start;
  if (fread(saved->solver, sizeof(double), start.length, file) == start.length) return saved;
  free(saved);
  return NULL;
}

static bool read_file(const char *journal, checkpoint_file *content, bool with_data) {
  FILE *file = fopen(name_beside(journal, "").text, "rbe");
  if (!file) return false;
  header head;
  bool is_known = fread(&head, sizeof head, 1, file) == 1 && head.magic == MAGIC && head.isa <= FL_AVX512;
  checkpoint *saved = is_known ? read_checkpoint(file, with_data) : NULL;
  fclose(file);
  if (!saved || (with_data && journal_checksum(saved, checkpoint_bytes(saved)) != head.checksum)) {
    free(saved);
    return false;
  }
  *content = (checkpoint_file){saved, head.progress, (fl_isa)head.isa};
  return true;
}

bool checkpoint_file_read(const char *journal, checkpoint_file *content) {
  return read_file(journal, content, true);
}

bool checkpoint_file_peek(const char *journal, checkpoint_file *content) {
  return read_file(journal, content, false);
}

void checkpoint_file_remove(const char *journal) {
  unlink(name_beside(journal, "").text);
}
