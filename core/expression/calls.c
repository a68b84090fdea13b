/* Calls of functions. A name that is a value hides a function. */
#include "core/expression/parser.h"
#include "core/expression/vocabulary.h"

#include <assert.h>
#include <math.h>
#include <string.h>
#include <strings.h>

enum { MOST_ARGUMENTS = 64 };

typedef struct {
  fl_token name;
  int count;
  int arguments[MOST_ARGUMENTS];
} call;

static const fl_function *find_primitive(const char *name) {
  for (const fl_function *function = fl_functions; function->name; function++)
    if (strcasecmp(name, function->name) == 0) return function;
  return NULL;
}

static bool is_function(const fl_token *name) {
  return find_primitive(name->text) || fl_find_compound_function(name, 1);
}

/* Turns C's sinf and powf into sin and pow. */
static bool drop_float_suffix(fl_token *name) {
  size_t last = strlen(name->text) - 1;
  if (last < 3 || name->text[last] != 'f') return false;
  name->text[last] = '\0';
  return is_function(name);
}

static bool parse_arguments(fl_parser *p, call *called) {
  const char *name = called->name.text, *closing = fl_parse_opening_bracket(p);
  if (!closing) {
    const char *arguments = strcasecmp(name, "if") == 0 ? "condition, a, b" : "...";
    fl_fail_at(p, called->name.position, "%s is a function; write %s(%s)", name, name, arguments);
    return false;
  }
  do {
    if (called->count == MOST_ARGUMENTS)
      fl_fail_at(p, called->name.position, "a call may have at most %d arguments", MOST_ARGUMENTS);
    else
      called->arguments[called->count++] = fl_parse_nested(p);
  } while (fl_parser_accept(p, ","));
  if (!fl_parser_accept(p, closing)) fl_fail_after_operand(p, closing);
  for (int i = 0; i < called->count; i++)
    if (called->arguments[i] < 0) return false;
  return !p->failed;
}

static int fail_argument_count(fl_parser *p, const call *called, int wanted) {
  const fl_token *name = &called->name;
  if (wanted == FL_TWO_OR_MORE)
    return fl_fail_at(p, name->position, "%s takes 2 or more arguments, found 1", name->text);
  return fl_fail_at(p, name->position, "%s takes %d argument%s, found %d", name->text, wanted,
                    wanted == 1 ? "" : "s", called->count);
}

/* Languages round 2.5 differently. In a field that moves one point, but in a constant it changes the problem.
 */
static bool rounds_a_disputed_half(const fl_parser *p, const call *called) {
  const fl_node *argument = &p->expression->nodes[called->arguments[0]];
  return strcasecmp(called->name.text, "round") == 0 && !called->name.module && argument->op == OP_CONSTANT &&
         fmod(fabs(argument->constant), 2) == 0.5;
}

static int emit_compound(fl_parser *p, const call *called, const fl_compound_function *compound) {
  const fl_token *name = &called->name;
  if (compound->arguments == FL_TWO_OR_MORE && called->count >= 2) {
    int result = called->arguments[0];
    for (int i = 1; i < called->count; i++)
      result = fl_emit_formula(p->expression, compound->formula, (int[]){result, called->arguments[i], 0});
    return result;
  }
  if (compound->arguments != called->count) return fail_argument_count(p, called, compound->arguments);
  if (rounds_a_disputed_half(p, called))
    return fl_fail_at(p, name->position,
                      "languages round this half differently; write rint(a) for the even neighbour, or "
                      "std::round(a) for the one away from 0");
  return fl_emit_formula(p->expression, compound->formula, called->arguments);
}

static int emit_primitive(fl_parser *p, const call *called, const fl_function *function) {
  fl_node node = {.op = function->op, .function = function};
  if (called->count != fl_operand_count(node.op))
    return fail_argument_count(p, called, fl_operand_count(node.op));
  memcpy(node.operand, called->arguments, (size_t)called->count * sizeof *node.operand);
  return fl_emit(p->expression, node);
}

static int emit_call(fl_parser *p, const call *called) {
  const fl_token *name = &called->name;
  const fl_function *primitive = find_primitive(name->text);
  bool primitive_fits = primitive && fl_operand_count(primitive->op) == called->count;
  if (primitive_fits && !name->module) return emit_primitive(p, called, primitive);

  const fl_compound_function *compound = fl_find_compound_function(name, called->count);
  assert(primitive || compound); /* the name is that of a function */
  bool compound_fits =
      compound && (compound->arguments == called->count || compound->arguments == FL_TWO_OR_MORE);
  if (primitive && !compound_fits && (primitive->op == OP_FUNCTION || !compound))
    return emit_primitive(p, called, primitive);
  if (compound->formula) return emit_compound(p, called, compound);
  return fl_fail_at(p, name->position, "%s is ambiguous here: %s", name->text, compound->advice);
}

/* The 2 of sin²(x) or sin^2(x); 1 if there is none. */
static double parse_power_of_function(fl_parser *p, const fl_token *name) {
  if (p->token.kind != TOKEN_SUPERSCRIPT && !fl_parser_accept(p, "^")) return 1;
  bool braced = fl_parser_accept(p, "{");
  double power = p->token.number;
  fl_parser_advance(p);
  if (power < 2 || power != floor(power) || (braced && !fl_parser_accept(p, "}")))
    fl_fail_at(p, name->position,
               "write %s(...)^n for a power, or the inverse function's own name, such as asin", name->text);
  return power;
}

static int parse_call(fl_parser *p, const fl_token *name) {
  call called = {.name = *name};
  double power = parse_power_of_function(p, name);
  if (!parse_arguments(p, &called)) return -1;
  int result = emit_call(p, &called);
  const fl_node *node = result < 0 ? NULL : &p->expression->nodes[result];
  if (!p->arguments && node && node->op == OP_FUNCTION && node->function->apply == tgamma && node->degree > 0)
    return fl_fail_at(p, name->position, "%s has no derivative here, so it may use x and t, but not u",
                      name->text);
  if (power == 1) return result;
  return fl_emit_binary(p->expression, OP_POWER, result, fl_emit_constant(p->expression, power));
}

int fl_parse_name(fl_parser *p) {
  fl_token name = p->token;
  fl_parser_advance(p);
  if (p->arguments && name.text[1] == '\0' && strchr("abc", name.text[0]))
    return p->arguments[name.text[0] - 'a'];
  if (fl_is_value(p->scope, &name)) return fl_emit_value(p, &name);
  /* Without a bracket, gamma or step is most likely a parameter that was not given. */
  bool is_call = fl_is_reserved(name.text) || name.module || fl_parser_at(p, "(") || fl_parser_at(p, "[") ||
                 fl_parser_at(p, "{") || fl_parser_at(p, "^") || p->token.kind == TOKEN_SUPERSCRIPT;
  if (is_call && (is_function(&name) || drop_float_suffix(&name))) return parse_call(p, &name);
  return fl_fail_unknown_name(p);
}
