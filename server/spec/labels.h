/* A job's or a sweep's name, notes and tags: the part of a spec that may change later. */
#ifndef SPEC_LABELS_H
#define SPEC_LABELS_H

#include "server/spec/section.h"

/* Each is owned, and NULL if it is not given. */
typedef struct {
  char *name, *notes;
  char *tags; /* a JSON list */
} labels;

void labels_read(const section *from, labels *read);
void labels_free(labels *owned);

/* Writes a spec: the labels that are given, then the members of `rest`. */
void write_labelled_spec(buffer *out, const char *key, const labels *given, const char *rest);

#endif
