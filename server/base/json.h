/* Writes JSON with exact numbers, which cJSON's printer does not. A comma is put in wherever a value
 * precedes. A NULL key writes the bare value, for arrays. */
#ifndef BASE_JSON_H
#define BASE_JSON_H

#include "server/base/buffer.h"

#include <cJSON.h>

/* `bracket` is "{" or "["; close it with buffer_add. */
void json_open(buffer *out, const char *key, const char *bracket);
/* These write null for NULL and for numbers that are not finite. */
void json_string(buffer *out, const char *key, const char *value);
void json_number(buffer *out, const char *key, double value);
void json_raw(buffer *out, const char *key, const char *json);
void json_tree(buffer *out, const char *key, const cJSON *tree);
void json_bool(buffer *out, const char *key, bool value);
/* Writes the members of the JSON object `json` into the object that is open in `out`. */
void json_members(buffer *out, const char *json);

/* The tree as a new string of compact JSON, or NULL without memory. */
char *json_print(const cJSON *tree);
/* cJSON's parser, made safe for threads. It is lenient: users' text goes through document_parse. */
cJSON *json_parse(const char *json);

static inline cJSON *json_get(const cJSON *object, const char *key) {
  return cJSON_IsObject(object) ? cJSON_GetObjectItemCaseSensitive(object, key) : NULL;
}

#endif
