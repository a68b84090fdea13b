/* What is wrong with a document, each fault with the JSON Pointer (RFC 6901) of its field. */
#ifndef SPEC_FAULTS_H
#define SPEC_FAULTS_H

#include "server/base/json.h"
#include "server/spec/limits.h"

typedef struct {
  char text[256];
} pointer;

pointer pointer_key(const char *parent, const char *key);
pointer pointer_index(const char *parent, size_t index);

/* Starts as {0}. Keeps the first MAX_FAULTS different faults. */
typedef struct {
  size_t found; /* all of them, kept or not */
  size_t count;
  struct {
    char *pointer, *detail;
  } items[MAX_FAULTS];
} faults;

/* Returns false, for `return fault(...)`. */
bool fault(faults *list, const char *at, const char *format, ...) __attribute__((format(printf, 3, 4)));
void faults_free(faults *list);

/* Reports each key that an object anywhere in the tree has twice. */
void find_duplicate_keys(const cJSON *tree, const char *at, faults *list);

/* A value as a message shows it: 3, "text", a list. */
typedef struct {
  char text[192];
} description;

description describe(const cJSON *value);
description describe_text(const char *text);
/* "a, b or c", from a NULL-terminated list. */
typedef struct {
  char text[384];
} name_list;

name_list list_names(const char *const *names, const char *conjunction);

#endif
