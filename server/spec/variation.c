#include "server/spec/variation.h"

#include "server/base/utf8.h"

#include <stdio.h>
#include <string.h>

static const cJSON *first_path(const variation *job) {
  return job->vary ? job->vary->child : NULL;
}

void variation_first(variation *job, const cJSON *base, const cJSON *cases, const cJSON *vary) {
  *job = (variation){.base = base, .vary = vary, .patch = cases ? cases->child : NULL};
  size_t k = 0;
  for (const cJSON *path = first_path(job); path; path = path->next) job->value[k++] = path->child;
}

bool variation_next(variation *job) {
  for (int k = cJSON_GetArraySize(job->vary) - 1; k >= 0; k--) {
    job->index[k]++;
    job->value[k] = job->value[k]->next;
    if (job->value[k]) return true;
    job->index[k] = 0;
    job->value[k] = cJSON_GetArrayItem(job->vary, k)->child;
  }
  job->case_index++;
  job->patch = job->patch ? job->patch->next : NULL;
  return job->patch != NULL;
}

/* The member or item that one step of a pointer names: `step` is "/" and `length` bytes in all. */
static cJSON *child_at(const cJSON *node, const char *step, size_t length) {
  size_t index = 0;
  for (cJSON *item = node->child; item; item = item->next, index++) {
    pointer own = cJSON_IsArray(node) ? pointer_index("", index) : pointer_key("", item->string);
    if (strlen(own.text) == length && strncmp(own.text, step, length) == 0) return item;
  }
  return NULL;
}

static bool has_field(const cJSON *node, const char *at) {
  for (size_t length = 0; node && *at; at += length) {
    length = 1 + strcspn(at + 1, "/");
    node = child_at(node, at, length);
  }
  return node != NULL;
}

static void put(cJSON *object, const char *key, cJSON *value) {
  bool placed = json_get(object, key) ? cJSON_ReplaceItemInObjectCaseSensitive(object, key, value)
                                      : cJSON_AddItemToObject(object, key, value);
  if (!placed) cJSON_Delete(value);
}

/* Objects on the way are made as needed; a number steps into a list, as in "domain.1". */
static void set_path(cJSON *node, const char *path, const cJSON *value) {
  char key[128];
  size_t length = strcspn(path, ".");
  snprintf(key, sizeof key, "%.*s", (int)length, path);
  pointer step = pointer_key("", key);
  cJSON *child = child_at(node, step.text, strlen(step.text));
  bool last = !path[length];
  const char *rest = last ? "" : path + length + 1;
  bool enters_list = cJSON_IsArray(child) && *rest >= '0' && *rest <= '9';
  if (last || !(cJSON_IsObject(child) || enters_list)) {
    cJSON *fresh = last ? cJSON_Duplicate(value, true) : cJSON_CreateObject();
    if (!fresh) return;
    if (!cJSON_IsArray(node))
      put(node, key, fresh);
    else if (!(child ? cJSON_ReplaceItemViaPointer(node, child, fresh) : cJSON_AddItemToArray(node, fresh)))
      cJSON_Delete(fresh);
    child = fresh;
  }
  if (!last) set_path(child, rest, value);
}

/* RFC 7396. It keeps the order of keys, on which parameters depend. */
static void merge(cJSON *target, const cJSON *patch) {
  for (const cJSON *item = patch->child; item; item = item->next) {
    if (cJSON_IsNull(item)) {
      cJSON_DeleteItemFromObjectCaseSensitive(target, item->string);
    } else if (cJSON_IsObject(item)) {
      if (!cJSON_IsObject(json_get(target, item->string))) put(target, item->string, cJSON_CreateObject());
      merge(json_get(target, item->string), item);
    } else {
      put(target, item->string, cJSON_Duplicate(item, true));
    }
  }
}

cJSON *variation_spec(const variation *job) {
  cJSON *spec = cJSON_Duplicate(job->base, true);
  if (spec && job->patch) merge(spec, job->patch);
  size_t k = 0;
  for (const cJSON *path = first_path(job); spec && path; path = path->next)
    set_path(spec, path->string, job->value[k++]);
  return spec;
}

static void flatten(cJSON *values, const char *path, const cJSON *value) {
  if (!cJSON_IsObject(value)) {
    bool is_label = strcmp(path, "name") == 0 || strcmp(path, "notes") == 0 || strcmp(path, "tags") == 0;
    if (!is_label) put(values, path, cJSON_Duplicate(value, true));
    return;
  }
  for (const cJSON *item = value->child; item; item = item->next) {
    char longer[256];
    snprintf(longer, sizeof longer, "%s%s%s", path, *path ? "." : "", item->string);
    flatten(values, longer, item);
  }
}

cJSON *variation_values(const variation *job) {
  cJSON *values = cJSON_CreateObject();
  if (job->patch) flatten(values, "", job->patch);
  size_t k = 0;
  for (const cJSON *path = first_path(job); path; path = path->next)
    put(values, path->string, cJSON_Duplicate(job->value[k++], true));
  return values;
}

char *variation_name(const variation *job, const cJSON *values, const char *stem) {
  const char *own = cJSON_GetStringValue(json_get(job->patch, "name")), *separator = "";
  buffer name = {0};
  if (own || stem) {
    buffer_add(&name, own ? own : stem);
    separator = ": ";
  }
  for (const cJSON *value = values->child; value; value = value->next) {
    if (own && !json_get(job->vary, value->string)) continue;
    const char *dot = strrchr(value->string, '.');
    bool speaks_alone = dot && dot[1] > '9' && strcmp(dot, ".type") != 0;
    buffer_format(&name, "%s%s ", separator, speaks_alone ? dot + 1 : value->string);
    if (cJSON_IsString(value))
      buffer_add(&name, value->valuestring);
    else
      json_tree(&name, NULL, value);
    separator = ", ";
  }
  if (name.length == 0) {
    buffer_free(&name);
    return NULL;
  }
  name.length = utf8_prefix(name.data, MAX_NAME_LENGTH);
  return buffer_take(&name);
}

pointer variation_origin(const variation *job, const char *at) {
  pointer origin;
  size_t k = 0;
  for (const cJSON *path = first_path(job); path; path = path->next, k++) {
    pointer field = pointer_key("", path->string);
    for (char *dot = field.text; (dot = strchr(dot, '.'));) *dot = '/';
    size_t length = strlen(field.text), depth = strlen(at);
    bool inside = strncmp(at, field.text, length) == 0 && (at[length] == '/' || !at[length]);
    bool made_by_path = depth > 0 && strncmp(at, field.text, depth) == 0 && field.text[depth] == '/' &&
                        !has_field(job->base, at);
    if (!inside && !made_by_path) continue;
    snprintf(origin.text, sizeof origin.text, "%s%s",
             pointer_index(pointer_key("/vary", path->string).text, job->index[k]).text,
             inside ? at + length : "");
    return origin;
  }
  if (job->patch && has_field(job->patch, at))
    snprintf(origin.text, sizeof origin.text, "/cases/%zu%s", job->case_index, at);
  else
    snprintf(origin.text, sizeof origin.text, "/base%s", at);
  return origin;
}
