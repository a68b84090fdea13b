#include "server/spec/faults.h"

#include "server/base/number.h"
#include "server/base/utf8.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_QUOTE = 40 };

pointer pointer_key(const char *parent, const char *key) {
  pointer result;
  size_t length = strnlen(parent, sizeof result.text - 4);
  memcpy(result.text, parent, length);
  result.text[length++] = '/';
  for (; *key && length < sizeof result.text - 3; key++) {
    bool escaped = *key == '~' || *key == '/';
    result.text[length++] = (char)(escaped ? '~' : *key);
    if (escaped) result.text[length++] = (char)('0' + (*key == '/'));
  }
  result.text[length] = '\0';
  return result;
}

pointer pointer_index(const char *parent, size_t index) {
  return pointer_key(parent, number_text((double)index).text);
}

bool fault(faults *list, const char *at, const char *format, ...) {
  list->found++;
  if (list->count == MAX_FAULTS) return false;
  buffer text = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vformat(&text, format, arguments);
  va_end(arguments);
  char *detail = buffer_take(&text), *place = strdup(at);

  bool wanted = detail && place;
  for (size_t i = 0; wanted && i < list->count; i++)
    wanted = strcmp(list->items[i].pointer, at) != 0 || strcmp(list->items[i].detail, detail) != 0;
  if (wanted) {
    list->items[list->count].pointer = place;
    list->items[list->count++].detail = detail;
  } else {
    free(place);
    free(detail);
  }
  return false;
}

void faults_free(faults *list) {
  for (size_t i = 0; i < list->count; i++) {
    free(list->items[i].pointer);
    free(list->items[i].detail);
  }
  list->found = list->count = 0;
}

void find_duplicate_keys(const cJSON *tree, const char *at, faults *list) {
  bool object = cJSON_IsObject(tree);
  size_t index = 0;
  for (const cJSON *item = tree->child; item; item = item->next, index++) {
    if (object && json_get(tree, item->string) != item)
      fault(list, pointer_key(at, item->string).text, "duplicate key %s; give it once",
            describe_text(item->string).text);
    if (item->child)
      find_duplicate_keys(item, (object ? pointer_key(at, item->string) : pointer_index(at, index)).text,
                          list);
  }
}

description describe_text(const char *text) {
  description result;
  size_t length = utf8_prefix(text, LONGEST_QUOTE);
  snprintf(result.text, sizeof result.text, "\"%.*s%s\"", (int)length, text, text[length] ? "..." : "");
  for (char *at = result.text; *at; at++)
    if ((unsigned char)*at < ' ') *at = ' ';
  return result;
}

description describe(const cJSON *value) {
  if (cJSON_IsString(value)) return describe_text(value->valuestring);
  description result = {"null"};
  if (cJSON_IsNumber(value))
    snprintf(result.text, sizeof result.text, "%s",
             isfinite(value->valuedouble) ? number_text(value->valuedouble).text
                                          : "a number too large to be finite");
  if (cJSON_IsArray(value))
    snprintf(result.text, sizeof result.text, "a list of %d", cJSON_GetArraySize(value));
  if (cJSON_IsObject(value)) result = (description){"an object"};
  if (cJSON_IsBool(value))
    snprintf(result.text, sizeof result.text, "%s", cJSON_IsTrue(value) ? "true" : "false");
  return result;
}

name_list list_names(const char *const *names, const char *conjunction) {
  name_list result = {""};
  for (const char *const *name = names; *name; name++) {
    size_t length = strlen(result.text), room = sizeof result.text - length;
    if (name > names && !name[1])
      snprintf(result.text + length, room, " %s %s", conjunction, *name);
    else
      snprintf(result.text + length, room, "%s%s", name > names ? ", " : "", *name);
  }
  return result;
}
