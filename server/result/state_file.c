#include "server/result/state_file.h"

#include "server/base/number.h"
#include "server/spec/document.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Walks through JSON one character ahead. It checks what it keeps, and only counts brackets in the rest. */
typedef struct {
  FILE *file;
  int next;
  buffer *copy;      /* if set, gets each character that is passed */
  const char *fault; /* completes "FILE ..."; NULL means bad syntax */
  saved_state *state;
  size_t x_count;
  bool is_in_state;
} scanner;

static bool refuse(scanner *in, const char *fault) {
  in->fault = fault;
  return false;
}

static void advance(scanner *in) {
  if (in->copy) buffer_append(in->copy, &(char){(char)in->next}, 1);
  in->next = getc_unlocked(in->file);
}

static int peek(scanner *in) {
  while (isspace(in->next)) advance(in);
  return in->next;
}

static bool take(scanner *in, char wanted) {
  if (peek(in) != wanted) return false;
  advance(in);
  return true;
}

/* Keeps the string's first characters, with its escapes as they are. */
static bool read_string(scanner *in, fl_name *start) {
  if (!take(in, '"')) return false;
  size_t length = 0;
  for (bool escaped = false; in->next != EOF && (escaped || in->next != '"'); advance(in)) {
    escaped = !escaped && in->next == '\\';
    if (length + 1 < sizeof start->text) start->text[length++] = (char)in->next;
  }
  start->text[length] = '\0';
  return take(in, '"');
}

/* A number, true, false or null. */
static bool read_word(scanner *in, fl_name *word) {
  size_t length = 0;
  for (peek(in); isalnum(in->next) || in->next == '-' || in->next == '+' || in->next == '.'; advance(in)) {
    if (length + 1 == sizeof word->text) return false;
    word->text[length++] = (char)in->next;
  }
  word->text[length] = '\0';
  return length > 0;
}

static bool skip_value(scanner *in) {
  size_t depth = 0;
  do {
    fl_name unused;
    if (take(in, '{') || take(in, '['))
      depth++;
    else if (depth > 0 && (take(in, '}') || take(in, ']')))
      depth--;
    else if (depth > 0 && (take(in, ',') || take(in, ':')))
      continue;
    else if (in->next == '"' ? !read_string(in, &unused) : !read_word(in, &unused))
      return false;
  } while (depth > 0);
  return true;
}

static bool read_object(scanner *in, bool (*read_member)(scanner *in, const char *key)) {
  if (!take(in, '{')) return false;
  if (take(in, '}')) return true;
  do {
    fl_name key;
    if (!read_string(in, &key) || !take(in, ':') || !read_member(in, key.text)) return false;
  } while (take(in, ','));
  return take(in, '}');
}

static bool read_list(scanner *in, double **values, size_t *count) {
  size_t capacity = 0;
  *count = 0;
  if (!take(in, '[')) return false;
  do {
    if (*count == FL_MAX_UNKNOWNS) return refuse(in, "has a state with more nodes than a job may have");
    if (*count == capacity) {
      capacity = 2 * capacity + 1024;
      double *more = reallocarray(*values, capacity, sizeof *more);
      if (!more) return refuse(in, "does not fit into memory");
      *values = more;
    }
    fl_name word;
    if (peek(in) == '[') return refuse(in, "holds several snapshots, and not one state");
    if (!read_word(in, &word)) return false;
    if (!number_parse(word.text, &(*values)[(*count)++]))
      return refuse(in, "has a state with values that are not finite numbers");
  } while (take(in, ','));
  return take(in, ']');
}

static bool read_variable(scanner *in, const char *name) {
  saved_state *state = in->state;
  if (state->variables == MAX_STATE_VARIABLES) return refuse(in, "has a state with too many variables");
  int variable = state->variables++;
  size_t count = 0;
  state->names[variable] = strdup(name);
  if (!state->names[variable]) return refuse(in, "does not fit into memory");
  if (!read_list(in, &state->values[variable], &count)) return false;
  if (variable == 0) state->nodes = count;
  return count == state->nodes || refuse(in, "has a state whose variables differ in length");
}

static bool read_into_head(scanner *in, const char *key) {
  buffer text = {0};
  syntax_error error;
  in->copy = &text;
  cJSON *value = skip_value(in) ? document_parse(buffer_text(&text), text.length, &error) : NULL;
  in->copy = NULL;
  buffer_free(&text);
  return value && cJSON_AddItemToObject(in->state->head, key, value);
}

static bool read_member(scanner *in, const char *key) {
  if (strcmp(key, "t") == 0 || strcmp(key, "mesh") == 0) return read_into_head(in, key);
  if (strcmp(key, "variables") == 0) return read_object(in, read_variable);
  if (strcmp(key, "x") == 0 && !json_get(in->state->head, "mesh"))
    return read_list(in, &in->state->x, &in->x_count);
  if (strcmp(key, "jobs") == 0)
    return refuse(in, "is the result of a sweep, and a run continues from that of one job");
  if (strcmp(key, "state") != 0 || in->is_in_state) return skip_value(in);
  if (peek(in) != '{') return refuse(in, "is the result of a job that ended without a state");
  in->is_in_state = true;
  return read_object(in, read_member);
}

static bool read_document(scanner *in) {
  saved_state *state = in->state;
  advance(in);
  for (const char *mark = "\xef\xbb\xbf"; *mark && in->next == (unsigned char)*mark; mark++) advance(in);
  if (!read_object(in, read_member) || peek(in) != EOF) return false;
  if (state->variables == 0) return refuse(in, "holds no state; expected a result, or its state, as JSON");
  if (!json_get(state->head, "mesh"))
    return in->x_count == state->nodes ||
           refuse(in, "has a state with neither a mesh nor an x for each value");
  free(state->x);
  state->x = NULL;
  return true;
}

bool state_file_read(const char *path, saved_state *state, fl_error *error) {
  *state = (saved_state){.head = cJSON_CreateObject()};
  scanner in = {.file = state->head ? fopen(path, "re") : NULL, .state = state};
  if (!in.file) return fl_fail(error, "cannot read %s: %s", path, strerror(errno));
  bool read = read_document(&in);
  if (!read && ferror(in.file))
    fl_fail(error, "cannot read %s: %s", path, strerror(errno));
  else if (!read && in.fault)
    fl_fail(error, "%s %s", path, in.fault);
  else if (!read)
    fl_fail(error, "%s is not a result as JSON in UTF-8: %s", path,
            in.next == EOF ? "it ends too early" : "it has something else in its place");
  fclose(in.file);
  return read;
}

/* Empties the buffer into the file once it is large, or if that is `forced`. */
static bool spill(buffer *text, FILE *file, bool forced) {
  enum { BYTES_AT_ONCE = 1 << 16 };
  if (!forced && text->length < BYTES_AT_ONCE) return true;
  bool written = !text->failed && fwrite(text->data, 1, text->length, file) == text->length;
  buffer_clear(text);
  return written;
}

static bool write_state(FILE *file, const saved_state *state) {
  buffer text = {0};
  bool written = true;
  buffer_add(&text, "{");
  for (const cJSON *member = state->head->child; member; member = member->next)
    json_tree(&text, member->string, member);
  json_open(&text, "variables", "{");
  for (int variable = 0; written && variable < state->variables; variable++) {
    json_open(&text, state->names[variable], "[");
    for (size_t node = 0; written && node < state->nodes; node++) {
      written = spill(&text, file, false);
      if (node > 0) buffer_add(&text, ",");
      buffer_add(&text, number_text(state->values[variable][node]).text);
    }
    buffer_add(&text, "]");
  }
  buffer_add(&text, "}}\n");
  written = written && spill(&text, file, true);
  buffer_free(&text);
  return written;
}

bool state_file_write(const char *path, const saved_state *state) {
  FILE *file = fopen(path, "we");
  if (!file) return false;
  bool written = write_state(file, state);
  return fclose(file) == 0 && written;
}

cJSON *state_to_json(const saved_state *state) {
  cJSON *tree = cJSON_Duplicate(state->head, true);
  bool whole =
      !state->x || cJSON_AddItemToObject(tree, "x", cJSON_CreateDoubleArray(state->x, (int)state->nodes));
  cJSON *variables = cJSON_AddObjectToObject(tree, "variables");
  for (int variable = 0; whole && variable < state->variables; variable++)
    whole = cJSON_AddItemToObject(variables, state->names[variable],
                                  cJSON_CreateDoubleArray(state->values[variable], (int)state->nodes));
  if (whole) return tree;
  cJSON_Delete(tree);
  return NULL;
}
