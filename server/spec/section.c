#include "server/spec/section.h"

#include "server/base/number.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const range any_number = {.least = -INFINITY, .most = INFINITY};
const range positive_number = {.least = 0, .most = INFINITY, .above_least = true};
const range any_time = {.least = -1e100, .most = 1e100};

static void check_keys(const section *in, const char *const *keys) {
  for (const cJSON *item = in->given->child; item; item = item->next) {
    const char *const *key = keys;
    while (*key && strcmp(*key, item->string) != 0) key++;
    if (*key) continue;
    const char *nearest = fl_nearest_name(item->string, keys);
    section_fault(in, item->string, "unknown key %s; %s%s%sallowed here are %s",
                  describe_text(item->string).text, nearest ? "did you mean \"" : "", nearest ? nearest : "",
                  nearest ? "\"? The keys " : "", list_names(keys, "and").text);
  }
}

static void enter(section *opened, const cJSON *given, const char *const *keys) {
  if (cJSON_IsObject(given)) {
    opened->given = given;
    if (keys) check_keys(opened, keys);
    return;
  }
  fault(opened->faults, opened->at.text, "%s%s; expected an object%s%s", given ? "found " : "is missing",
        given ? describe(given).text : "", keys ? " with keys among " : "",
        keys ? list_names(keys, "and").text : "");
  opened->broken = true;
}

section section_root(const cJSON *given, cJSON *filled, const char *const *keys, faults *list) {
  static const fl_scope no_names = {0};
  section root = {.filled = filled, .faults = list, .scope = &no_names};
  enter(&root, given, keys);
  return root;
}

static section child_section(const section *parent, const char *key, cJSON *filled) {
  return (section){.filled = filled,
                   .at = pointer_key(parent->at.text, key),
                   .faults = parent->faults,
                   .scope = parent->scope,
                   .broken = parent->broken};
}

section section_open(const section *parent, const char *key, const char *const *keys, presence need) {
  section opened = child_section(parent, key, cJSON_AddObjectToObject(parent->filled, key));
  const cJSON *given = section_get(parent, key);
  if (!opened.broken && (given || need == REQUIRED)) enter(&opened, given, keys);
  return opened;
}

/* The readers add to a filled-in list as to an object: cJSON appends the item, and its key is not printed. */
section section_open_list(const section *parent, const char *key) {
  section opened = child_section(parent, key, cJSON_AddArrayToObject(parent->filled, key));
  opened.given = section_get(parent, key);
  return opened;
}

bool section_open_axes(const section *parent, const char *key, int axes, const char *entries,
                       axis_fields *fields) {
  *fields = (axis_fields){*parent, {key}};
  if (axes == 1) return true;
  const cJSON *list = section_get(parent, key);
  if (cJSON_IsArray(list) && cJSON_GetArraySize(list) == axes) {
    *fields = (axis_fields){section_open_list(parent, key), {"0", "1"}};
    return true;
  }
  char wanted[200];
  snprintf(wanted, sizeof wanted, "a list of two %s, along x and along y, since the domain has two axes",
           entries);
  return section_expected(parent, key, wanted);
}

static const cJSON *field_or_null(const section *from, const char *key) {
  return cJSON_IsArray(from->given) ? cJSON_GetArrayItem(from->given, (int)strtol(key, NULL, 10))
                                    : json_get(from->given, key);
}

const cJSON *section_get(const section *from, const char *key) {
  const cJSON *value = field_or_null(from, key);
  return cJSON_IsNull(value) ? NULL : value;
}

bool section_fault(const section *in, const char *key, const char *format, ...) {
  if (in->broken) return false;
  buffer detail = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vformat(&detail, format, arguments);
  va_end(arguments);
  fault(in->faults, pointer_key(in->at.text, key).text, "%s", buffer_text(&detail));
  buffer_free(&detail);
  return false;
}

bool section_forbid(const section *in, const char *key, const char *reason) {
  const cJSON *value = section_get(in, key);
  return !value ||
         section_fault(in, key, "found %s, but %s does not apply: %s", describe(value).text, key, reason);
}

bool section_expected(const section *in, const char *key, const char *wanted) {
  const cJSON *value = field_or_null(in, key);
  if (!value) return section_fault(in, key, "is missing; expected %s", wanted);
  return section_fault(in, key, "found %s; expected %s", describe(value).text, wanted);
}

/* The length of the plain or no-break space at `text`, or 0. */
static size_t space_at(const char *text) {
  return isspace((unsigned char)*text) ? 1 : strncmp(text, "\u00a0", 2) == 0 ? 2 : 0;
}

static const char *skip_spaces(const char *text) {
  while (space_at(text)) text += space_at(text);
  return text;
}

int match_name(const char *text, const char *const *names) {
  text = skip_spaces(text);
  for (int i = 0; names[i]; i++) {
    size_t length = strlen(names[i]);
    if (strncasecmp(text, names[i], length) == 0 && !*skip_spaces(text + length)) return i;
  }
  return NO_CHOICE;
}

int match_choice(const cJSON *value, const char *const *names) {
  const char *text = cJSON_GetStringValue(value);
  return text ? match_name(text, names) : NO_CHOICE;
}

int read_choice(const section *from, const char *key, const char *const *names, int fallback) {
  const cJSON *value = section_get(from, key);
  int choice = value ? match_choice(value, names) : fallback;
  if (choice != NO_CHOICE) {
    cJSON_AddStringToObject(from->filled, key, names[choice]);
    return choice;
  }
  const char *text = cJSON_GetStringValue(value), *nearest = text ? fl_nearest_name(text, names) : NULL;
  if (nearest)
    section_fault(from, key, "found %s; did you mean \"%s\"? Allowed are %s", describe(value).text, nearest,
                  list_names(names, "and").text);
  else
    section_expected(from, key, list_names(names, "or").text);
  return NO_CHOICE;
}

bool range_holds(const range *allowed, double value) {
  bool high_enough = allowed->above_least ? value > allowed->least : value >= allowed->least;
  return isfinite(value) && high_enough && value <= allowed->most &&
         (!allowed->whole || value == floor(value));
}

description describe_range(const range *allowed) {
  description result;
  char bounds[96] = "";
  if (isfinite(allowed->most))
    snprintf(bounds, sizeof bounds, allowed->above_least ? " above %s, up to %s" : " from %s to %s",
             number_text(allowed->least).text, number_text(allowed->most).text);
  else if (isfinite(allowed->least))
    snprintf(bounds, sizeof bounds, allowed->above_least ? " above %s" : " of at least %s",
             number_text(allowed->least).text);
  snprintf(result.text, sizeof result.text, "a %s number%s%s%s", allowed->whole ? "whole" : "finite", bounds,
           allowed->alternative ? ", or " : "", allowed->alternative ? allowed->alternative : "");
  return result;
}

/* Returns the value's filled-in form, or NULL and the cause. An expression stays as typed, so that it still
 * follows its parameters. */
static cJSON *convert_number(const section *in, const cJSON *given, const range *allowed, double *value,
                             fl_error *cause) {
  bool is_expression = cJSON_IsString(given) && !number_parse(given->valuestring, value);
  if (is_expression) {
    fl_error error;
    fl_scope constants = *in->scope;
    constants.variables = 0;
    fl_expression *expression = fl_expression_parse(given->valuestring, &constants, &error);
    if (!expression) {
      fl_fail(cause, "found %s; expected %s (as an expression, %s)", describe(given).text,
              describe_range(allowed).text, error.message);
      return NULL;
    }
    fl_expression_evaluate(expression, &(fl_points){.count = 1}, value);
    fl_expression_free(expression);
    /* "0.3 / 0.1" is meant as 3. */
    if (allowed->whole && fabs(*value - round(*value)) <= 1e-15 * fabs(*value)) *value = round(*value);
  } else if (!cJSON_IsString(given)) {
    *value = cJSON_GetNumberValue(given);
  }
  if (range_holds(allowed, *value))
    return is_expression ? cJSON_CreateString(given->valuestring) : cJSON_CreateNumber(*value);
  fl_fail(cause, "found %s%s%s; expected %s", describe(given).text, is_expression ? ", which is " : "",
          is_expression ? number_text(*value).text : "", describe_range(allowed).text);
  return NULL;
}

bool read_number(const section *from, const char *key, const range *allowed, double fallback, double *value) {
  const cJSON *given = section_get(from, key);
  if (!given && isnan(fallback)) return section_expected(from, key, describe_range(allowed).text);
  fl_error cause = {"out of memory"};
  double number = fallback;
  cJSON *filled =
      given ? convert_number(from, given, allowed, &number, &cause) : cJSON_CreateNumber(fallback);
  if (!filled) return section_fault(from, key, "%s", cause.message);
  if (!cJSON_AddItemToObject(from->filled, key, filled)) cJSON_Delete(filled);
  *value = number;
  return true;
}

bool read_items(const section *in, const cJSON *list, const char *at, const range *allowed, double *values,
                cJSON *filled) {
  size_t index = 0, faulty = 0;
  for (const cJSON *item = list->child; item && faulty < MAX_FAULTS; item = item->next, index++) {
    fl_error cause;
    cause.message[0] = '\0';
    cJSON *number = convert_number(in, item, allowed, &values[index], &cause);
    if (!number) faulty += !fault(in->faults, pointer_index(at, index).text, "%s", cause.message);
    if (!cJSON_AddItemToArray(filled, number)) cJSON_Delete(number);
  }
  return faulty == 0;
}

double *read_numbers(const section *from, const char *key, const range *allowed, size_t fewest, size_t most,
                     size_t *count) {
  const cJSON *list = section_get(from, key);
  *count = (size_t)cJSON_GetArraySize(list);
  if (!cJSON_IsArray(list) || *count < fewest || *count > most) {
    char wanted[80];
    snprintf(wanted, sizeof wanted, fewest == most ? "a list of %zu numbers" : "a list of %zu to %zu numbers",
             fewest, most);
    section_expected(from, key, wanted);
    return NULL;
  }
  double *values = calloc(*count + 1, sizeof *values);
  if (!values) section_fault(from, key, "there is not enough memory for this list");
  if (values && read_items(from, list, pointer_key(from->at.text, key).text, allowed, values,
                           cJSON_AddArrayToObject(from->filled, key)))
    return values;
  free(values);
  return NULL;
}

bool check_increasing(const section *in, const char *key, const double *values, size_t count) {
  for (size_t i = 1; i < count; i++) {
    if (values[i] <= values[i - 1])
      return fault(in->faults, pointer_index(pointer_key(in->at.text, key).text, i).text,
                   "found %s after %s; the list must increase", number_text(values[i]).text,
                   number_text(values[i - 1]).text);
  }
  return true;
}

fl_expression *read_expression(const section *from, const char *key, unsigned variables, presence need) {
  const cJSON *given = section_get(from, key);
  if (!given && need == OPTIONAL) return NULL;
  short_text constant = number_text(cJSON_GetNumberValue(given));
  const char *text = isfinite(cJSON_GetNumberValue(given)) ? constant.text : cJSON_GetStringValue(given);
  if (!text) {
    bool of_u = variables & FL_USES_U && !from->scope->state_names;
    section_expected(from, key,
                     of_u ? "an expression such as \"u^2/2\"" : "an expression such as \"sin(pi*x)\"");
    return NULL;
  }
  fl_scope scope = *from->scope;
  scope.variables &= variables;
  fl_error error;
  fl_expression *expression = fl_expression_parse(text, &scope, &error);
  if (!expression) section_fault(from, key, "in %s, %s", describe(given).text, error.message);
  cJSON_AddStringToObject(from->filled, key, text);
  return expression;
}

bool mentions(const char *text, const char *name) {
  for (const char *at = text; *name && (at = strstr(at, name)); at++) {
    unsigned char before = at == text ? ' ' : at[-1], after = at[strlen(name)];
    if (!isalpha(before) && before != '_' && !isalnum(after) && after != '_') return true;
  }
  return false;
}
