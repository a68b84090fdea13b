#include "server/cli/spec_file.h"

#include "server/cli/flags.h"
#include "server/spec/document.h"

#include <errno.h>
#include <string.h>

static const char *name_of(const char *path) {
  return strcmp(path, "-") == 0 ? "the standard input" : path;
}

cJSON *spec_file_load(const char *path, buffer *bytes) {
  syntax_error error;
  cJSON *document = NULL;
  if (!buffer_read_file(bytes, path, MAX_DOCUMENT_BYTES + 1))
    complain(0, "cannot read %s: %s", name_of(path), strerror(errno));
  else if (bytes->length > MAX_DOCUMENT_BYTES)
    complain(0, "%s is too large; the limit on a spec is 8 MiB", name_of(path));
  else if ((document = document_parse(buffer_text(bytes), bytes->length, &error)) == NULL)
    complain(0, "%s: %s", name_of(path), error.message);
  return document;
}

void spec_file_complain(const char *path, const faults *list) {
  complain(0, "%s has %s%zu fault%s:", name_of(path), list->count == MAX_FAULTS ? "at least " : "",
           list->count, list->count == 1 ? "" : "s");
  for (size_t i = 0; i < list->count; i++)
    fprintf(stderr, "  %s: %s\n", *list->items[i].pointer ? list->items[i].pointer : "the document",
            list->items[i].detail);
}
