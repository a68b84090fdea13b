/* Where a command writes: the standard output, or a file that replaces an earlier one only once it is whole.
 */
#ifndef CLI_OUTPUT_FILE_H
#define CLI_OUTPUT_FILE_H

#include "server/result/stream.h"

#include <stdio.h>

typedef struct {
  FILE *file;
  const char *path;
  char *target, *draft; /* NULL where writing is direct */
  int failure;          /* the first errno */
} output_file;

/* `path` may be NULL or "-". Each of these complains itself. */
bool output_open(output_file *out, const char *path);
bool output_close(output_file *out);
/* Closes it, and leaves an earlier file as it was. */
void output_discard(output_file *out);

void output_bytes(output_file *out, const char *bytes, size_t length);
void output_text(output_file *out, const buffer *text);
void output_stream(output_file *out, stream *document);

#endif
