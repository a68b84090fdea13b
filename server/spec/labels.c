#include "server/spec/labels.h"

#include "server/base/utf8.h"

#include <stdlib.h>
#include <string.h>

static bool check_text(faults *list, const char *at, const cJSON *value, size_t longest) {
  if (!cJSON_IsString(value))
    return fault(list, at, "found %s; expected text in quotes", describe(value).text);
  size_t length = utf8_count(value->valuestring, strlen(value->valuestring));
  return length <= longest || fault(list, at, "has %zu characters; the limit is %zu", length, longest);
}

static char *read_text(const section *from, const char *key, size_t longest) {
  const cJSON *value = section_get(from, key);
  if (!value || !check_text(from->faults, pointer_key(from->at.text, key).text, value, longest)) return NULL;
  return strdup(value->valuestring);
}

static char *read_tags(const section *from) {
  const cJSON *tags = section_get(from, "tags");
  if (!tags) return NULL;
  if (!cJSON_IsArray(tags) || cJSON_GetArraySize(tags) > MAX_TAGS) {
    section_fault(from, "tags", "found %s; expected a list of at most %d texts", describe(tags).text,
                  MAX_TAGS);
    return NULL;
  }
  size_t index = 0;
  for (const cJSON *tag = tags->child; tag; tag = tag->next) {
    pointer at = pointer_index(pointer_key(from->at.text, "tags").text, index++);
    if (check_text(from->faults, at.text, tag, MAX_TAG_LENGTH) && !*tag->valuestring)
      fault(from->faults, at.text, "is empty; a tag has 1 to %d characters", MAX_TAG_LENGTH);
  }
  return json_print(tags);
}

void labels_read(const section *from, labels *read) {
  read->name = read_text(from, "name", MAX_NAME_LENGTH);
  read->notes = read_text(from, "notes", MAX_NOTES_LENGTH);
  read->tags = read_tags(from);
}

void labels_free(labels *owned) {
  free(owned->name);
  free(owned->notes);
  free(owned->tags);
  *owned = (labels){0};
}

void write_labelled_spec(buffer *out, const char *key, const labels *given, const char *rest) {
  json_open(out, key, "{");
  if (given->name) json_string(out, "name", given->name);
  if (given->notes) json_string(out, "notes", given->notes);
  if (given->tags) json_raw(out, "tags", given->tags);
  json_members(out, rest);
  buffer_add(out, "}");
}
