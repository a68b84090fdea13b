/* Names that stand for values: a parameter, else a variable, else a definition, else a constant. */
#include "core/expression/parser.h"
#include "core/expression/vocabulary.h"

#include <stdio.h>
#include <string.h>

static const struct {
  const char *name;
  fl_opcode op;
  unsigned bit;
} coordinates[] = {{"x", OP_X, FL_USES_X}, {"y", OP_Y, FL_USES_Y}, {"t", OP_T, FL_USES_T}};

typedef struct {
  fl_node node; /* unless it is a definition */
  const fl_definition *definition;
  bool has_side;      /* the name ends in _l or _r */
  int first_variable; /* of that side's state */
} meaning;

static size_t count_state_variables(const fl_scope *scope) {
  if (!(scope->variables & FL_USES_U)) return 0;
  size_t count = 1;
  while (scope->state_names && scope->state_names[count - 1] && scope->state_names[count]) count++;
  return count;
}

const char *fl_scope_name(const fl_scope *scope, size_t index) {
  size_t variables = count_state_variables(scope);
  if (index < variables) return scope->state_names ? scope->state_names[index] : "u";
  return index - variables < scope->definition_count ? scope->definitions[index - variables].name : NULL;
}

void fl_list_variables(const fl_scope *scope, char *text, size_t size) {
  text[0] = '\0';
  for (size_t i = 0; i < count_state_variables(scope); i++)
    snprintf(text + strlen(text), size - strlen(text), scope->two_states ? "%s_l, %s_r, " : "%s, ",
             fl_scope_name(scope, i), fl_scope_name(scope, i));
  for (size_t i = 0; i < FL_COUNT(coordinates); i++)
    if (scope->variables & coordinates[i].bit)
      snprintf(text + strlen(text), size - strlen(text), "%s, ", coordinates[i].name);
}

/* Among the state's variables and the definitions, by the first `length` bytes of the word. */
static bool find_in_scope(const fl_scope *scope, const char *word, size_t length, meaning *found) {
  size_t variables = count_state_variables(scope);
  for (size_t i = 0; i < variables + scope->definition_count; i++) {
    const char *name = fl_scope_name(scope, i);
    if (!name || strncmp(name, word, length) != 0 || name[length]) continue;
    found->node = (fl_node){.op = OP_U, .variable = found->first_variable + (int)i};
    found->definition = i < variables ? NULL : &scope->definitions[i - variables];
    return true;
  }
  return false;
}

static bool find_with_side(const fl_scope *scope, const char *word, meaning *found) {
  size_t length = strlen(word);
  if (!scope->two_states || length < 3 || word[length - 2] != '_' || !strchr("lr", word[length - 1]))
    return false;
  found->has_side = true;
  found->first_variable = word[length - 1] == 'r' ? (int)count_state_variables(scope) : 0;
  return find_in_scope(scope, word, length - 2, found);
}

static bool find_meaning(const fl_scope *scope, const fl_token *name, meaning *found) {
  *found = (meaning){.node.op = OP_CONSTANT};
  if (name->module) return fl_find_constant(name, &found->node.constant);
  const fl_parameter *parameter = fl_find_parameter(scope, name->text);
  if (parameter) {
    found->node.constant = parameter->value;
    return true;
  }
  if (find_in_scope(scope, name->text, strlen(name->text), found) || find_with_side(scope, name->text, found))
    return true;
  for (size_t i = 0; i < FL_COUNT(coordinates); i++) {
    if (strcmp(name->text, coordinates[i].name) != 0) continue;
    found->node.op = coordinates[i].op;
    return scope->variables & coordinates[i].bit;
  }
  return fl_find_constant(name, &found->node.constant);
}

bool fl_is_value(const fl_scope *scope, const fl_token *name) {
  return find_meaning(scope, name, &(meaning){0});
}

static const char *describe_use(unsigned uses) {
  if (uses & FL_USES_U) return "the solution";
  if (uses & FL_USES_T) return "t";
  return uses & FL_USES_X ? "x" : "y";
}

static int emit_definition(fl_parser *p, const fl_token *name, const meaning *found) {
  const fl_expression *value = found->definition->value;
  unsigned forbidden = value->variables & ~p->scope->variables;
  if (forbidden)
    return fl_fail_at(p, name->position, "%s depends on %s, which is not allowed here", name->text,
                      describe_use(forbidden));
  int state[FL_MAX_VARIABLES], result = 0;
  for (int k = 0; found->has_side && k < FL_MAX_VARIABLES; k++)
    state[k] = fl_emit_variable(p->expression, found->first_variable + k);
  result = fl_emit_expression(p->expression, value, found->has_side ? state : NULL);
  if (p->expression->count <= FL_MOST_PARSED_NODES) return result;
  return fl_fail_at(p, name->position, "with %s written out, the expression has more than %d operations",
                    name->text, FL_MOST_PARSED_NODES);
}

int fl_emit_value(fl_parser *p, const fl_token *name) {
  meaning found;
  find_meaning(p->scope, name, &found);
  bool uses_state = found.definition ? found.definition->value->variables & FL_USES_U : found.node.op == OP_U;
  if (uses_state && p->scope->two_states && !found.has_side)
    return fl_fail_at(p, name->position, "there are two states here; write %s_l or %s_r", name->text,
                      name->text);
  return found.definition ? emit_definition(p, name, &found) : fl_emit(p->expression, found.node);
}

bool fl_check_parameter_name(const char *name, fl_error *error) {
  fl_lexer lexer = {.rest = name, .scope = &(fl_scope){0}};
  fl_token token = fl_next_token(&lexer);
  if (token.kind != TOKEN_NAME || strcmp(token.text, name) != 0)
    return fl_fail(error, "a name is up to %d letters, digits and _, and starts with no digit",
                   FL_LONGEST_TOKEN);
  return !fl_is_reserved(name) ||
         fl_fail(error, "'%s' already has a meaning in expressions; choose another name", name);
}
