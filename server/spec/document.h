/* Bytes, as people save them, to a JSON tree. */
#ifndef SPEC_DOCUMENT_H
#define SPEC_DOCUMENT_H

#include "server/base/json.h"

typedef struct {
  size_t line, column; /* from 1, in characters */
  char message[256];   /* with the place */
} syntax_error;

/* Takes UTF-8, -16 or -32, with or without a byte-order mark. NULL if it is not strict JSON within the
 * limits. */
cJSON *document_parse(const char *bytes, size_t length, syntax_error *error);

#endif
