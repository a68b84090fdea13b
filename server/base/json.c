#include "server/base/json.h"

#include "server/base/number.h"
#include "server/base/utf8.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

/* Writes the text as a JSON string. Bytes that are not valid UTF-8, as at the end of a message that was
 * cut short, become U+FFFD. */
static void quote(buffer *out, const char *text) {
  buffer_add(out, "\"");
  while (*text) {
    const char *plain = text;
    for (size_t length;
         (unsigned char)*text >= ' ' && *text != '"' && *text != '\\' && (length = utf8_length(text));)
      text += length;
    buffer_append(out, plain, (size_t)(text - plain));
    unsigned char special = (unsigned char)*text;
    if (!special) break;
    if (special == '"' || special == '\\' || special == '\n')
      buffer_format(out, "\\%c", special == '\n' ? 'n' : special);
    else
      buffer_format(out, "\\u%04x", special < ' ' ? special : 0xfffd);
    text++;
  }
  buffer_add(out, "\"");
}

static void begin_value(buffer *out, const char *key) {
  if (out->length && !strchr("{[:, \n", out->data[out->length - 1])) buffer_add(out, ",");
  if (!key) return;
  quote(out, key);
  buffer_add(out, ":");
}

void json_raw(buffer *out, const char *key, const char *json) {
  begin_value(out, key);
  buffer_add(out, json ? json : "null");
}

void json_open(buffer *out, const char *key, const char *bracket) {
  json_raw(out, key, bracket);
}

void json_string(buffer *out, const char *key, const char *value) {
  json_raw(out, key, value ? "" : NULL);
  if (value) quote(out, value);
}

void json_number(buffer *out, const char *key, double value) {
  json_raw(out, key, isfinite(value) ? number_text(value).text : NULL);
}

void json_bool(buffer *out, const char *key, bool value) {
  json_raw(out, key, value ? "true" : "false");
}

void json_members(buffer *out, const char *json) {
  size_t length = json ? strlen(json) : 0;
  if (length <= 2) return;
  begin_value(out, NULL);
  buffer_append(out, json + 1, length - 2);
}

void json_tree(buffer *out, const char *key, const cJSON *tree) {
  if (cJSON_IsObject(tree) || cJSON_IsArray(tree)) {
    bool object = cJSON_IsObject(tree);
    json_open(out, key, object ? "{" : "[");
    for (const cJSON *item = tree->child; item; item = item->next)
      json_tree(out, object ? item->string : NULL, item);
    buffer_add(out, object ? "}" : "]");
  } else if (cJSON_IsNumber(tree)) {
    json_number(out, key, tree->valuedouble);
  } else if (cJSON_IsBool(tree)) {
    json_bool(out, key, cJSON_IsTrue(tree));
  } else {
    json_string(out, key, cJSON_GetStringValue(tree));
  }
}

char *json_print(const cJSON *tree) {
  buffer out = {0};
  json_tree(&out, NULL, tree);
  return buffer_take(&out);
}

cJSON *json_parse(const char *json) {
  static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* every parse writes a global */
  if (!json) return NULL;
  pthread_mutex_lock(&lock);
  cJSON *tree = cJSON_Parse(json);
  pthread_mutex_unlock(&lock);
  return tree;
}
