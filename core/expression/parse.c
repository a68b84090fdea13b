/* Recursive descent, loosest binding first:
 *   or, and, not, one comparison, + -, * /, sign, ^ (to the right), numbers, names, calls and brackets.
 * Each rule returns a node's index, or -1 once an error has been written. */
#include "core/expression/lexer.h"
#include "core/expression/program.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_SUGGESTIONS = 128 };

typedef struct {
  fl_lexer lexer;
  fl_token token;
  const fl_scope *scope;
  fl_expression *expression;
  fl_error *error;
  bool failed;
  int depth;
} parser;

static const struct {
  const char *name;
  fl_opcode op;
  unsigned bit;
} variables[] = {{"u", OP_U, FL_USES_U}, {"x", OP_X, FL_USES_X}, {"t", OP_T, FL_USES_T}};

/* What people write in other languages. */
static const struct {
  const char *found, *advice;
} habits[] = {
    {"=", "compare with =="},         {"&", "write and"},
    {"|", "write or, or abs(...)"},   {"!", "write not, or != to compare"},
    {"%", "write mod(a, b)"},         {"?", "write if(condition, a, b)"},
    {",", "decimals take a point"},   {"[", "use round brackets"},
    {"{", "use round brackets"},      {")", "it closes no bracket"},
    {"ln", "log is the natural one"}, {"pow", "write a^b"},
    {"√", "write sqrt(...)"},
};

static int parse_or(parser *p);
static int parse_signed(parser *p);

__attribute__((format(printf, 3, 4))) static int fail_at(parser *p, int position, const char *format, ...) {
  if (p->failed) return -1;
  char cause[sizeof p->error->message];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  fl_fail(p->error, "at position %d: %s", position, cause);
  p->failed = true;
  return -1;
}

static const char *advice_for(const char *text) {
  for (size_t i = 0; i < FL_COUNT(habits); i++)
    if (strcmp(text, habits[i].found) == 0) return habits[i].advice;
  return NULL;
}

static int fail_unexpected(parser *p, const char *expected) {
  const fl_token *token = &p->token;
  if (token->kind == TOKEN_END) return fail_at(p, token->position, "expected %s, found the end", expected);
  if (token->kind == TOKEN_TOO_LONG)
    return fail_at(p, token->position, "a number or name may have at most %d characters", FL_LONGEST_TOKEN);
  return fail_at(p, token->position, "expected %s, found '%s'", expected, token->text);
}

/* After a whole operand, where the next token continues nothing. */
static int fail_after_operand(parser *p, const char *expected) {
  const fl_token *token = &p->token;
  const char *advice = advice_for(token->text);
  if (token->kind == TOKEN_NAME || token->kind == TOKEN_NUMBER || strcmp(token->text, "(") == 0)
    advice = "write * to multiply";
  if (!advice) return fail_unexpected(p, expected);
  return fail_at(p, token->position, "expected %s, found '%s'; %s", expected, token->text, advice);
}

static bool accept(parser *p, const char *text) {
  if (p->failed || p->token.kind == TOKEN_TOO_LONG || strcasecmp(p->token.text, text) != 0) return false;
  p->token = fl_next_token(&p->lexer);
  return true;
}

static int nested(parser *p, int (*rule)(parser *)) {
  if (p->depth == FL_MAX_EXPRESSION_DEPTH)
    return fail_at(p, p->token.position, "nested too deeply; the limit on depth is %d levels",
                   FL_MAX_EXPRESSION_DEPTH);
  p->depth++;
  int node = rule(p);
  p->depth--;
  return node;
}

static const fl_function *find_function(const char *name) {
  for (const fl_function *function = fl_functions; function->name; function++)
    if (strcasecmp(name, function->name) == 0) return function;
  return NULL;
}

static int parse_call(parser *p, const fl_function *function, int position) {
  fl_node node = {.op = function->op, .function = function};
  int wanted = fl_operand_count(node.op), given = 0;
  if (!accept(p, "("))
    return fail_at(p, position, "%s is a function; write %s(...)", function->name, function->name);
  do {
    int argument = nested(p, parse_or);
    if (given < wanted) node.operand[given] = argument;
    given++;
  } while (accept(p, ","));
  if (!accept(p, ")")) return fail_after_operand(p, "an operator, ',' or ')'");
  if (given != wanted)
    return fail_at(p, position, "%s takes %d argument%s, found %d", function->name, wanted,
                   wanted == 1 ? "" : "s", given);
  return fl_emit(p->expression, node);
}

static int fail_unknown_name(parser *p, const fl_token *name) {
  const char *known[MOST_SUGGESTIONS] = {"pi", "e"};
  char allowed[16] = "";
  size_t count = 2;
  for (size_t i = 0; i < FL_COUNT(variables); i++) {
    if (!(p->scope->variables & variables[i].bit)) continue;
    known[count++] = variables[i].name;
    snprintf(allowed + strlen(allowed), sizeof allowed - strlen(allowed), "%s, ", variables[i].name);
  }
  for (const fl_function *function = fl_functions; function->name; function++)
    known[count++] = function->name;
  for (size_t i = 0; i < p->scope->parameter_count && count + 1 < MOST_SUGGESTIONS; i++)
    known[count++] = p->scope->parameters[i].name;

  const char *advice = advice_for(name->text), *nearest = fl_nearest_name(name->text, known);
  if (advice) return fail_at(p, name->position, "unknown name '%s'; %s", name->text, advice);
  if (nearest)
    return fail_at(p, name->position, "unknown name '%s'; did you mean '%s'?", name->text, nearest);
  return fail_at(p, name->position, "unknown name '%s'; allowed here are %spi, e, functions and parameters",
                 name->text, allowed);
}

static int parse_name(parser *p) {
  fl_token name = p->token;
  p->token = fl_next_token(&p->lexer);
  for (size_t i = 0; i < p->scope->parameter_count; i++)
    if (strcmp(name.text, p->scope->parameters[i].name) == 0)
      return fl_emit_constant(p->expression, p->scope->parameters[i].value);
  for (size_t i = 0; i < FL_COUNT(variables); i++)
    if (strcmp(name.text, variables[i].name) == 0 && p->scope->variables & variables[i].bit)
      return fl_emit(p->expression, (fl_node){.op = variables[i].op});
  if (strcasecmp(name.text, "pi") == 0) return fl_emit_constant(p->expression, M_PI);
  if (strcmp(name.text, "e") == 0) return fl_emit_constant(p->expression, M_E);
  const fl_function *function = find_function(name.text);
  return function ? parse_call(p, function, name.position) : fail_unknown_name(p, &name);
}

static int parse_operand(parser *p) {
  fl_token token = p->token;
  if (token.kind == TOKEN_NAME) return parse_name(p);
  if (token.kind == TOKEN_NUMBER) {
    if (isinf(token.number)) return fail_at(p, token.position, "%s is too large for a double", token.text);
    p->token = fl_next_token(&p->lexer);
    return fl_emit_constant(p->expression, token.number);
  }
  if (!accept(p, "(")) return fail_unexpected(p, "a number, a name or '('");
  int inner = nested(p, parse_or);
  return accept(p, ")") ? inner : fail_after_operand(p, "an operator or ')'");
}

static int parse_power(parser *p) {
  int base = parse_operand(p);
  if (accept(p, "²"))
    return fl_emit_binary(p->expression, OP_POWER, base, fl_emit_constant(p->expression, 2));
  if (accept(p, "³"))
    return fl_emit_binary(p->expression, OP_POWER, base, fl_emit_constant(p->expression, 3));
  return accept(p, "^") ? fl_emit_binary(p->expression, OP_POWER, base, nested(p, parse_signed)) : base;
}

static int parse_signed(parser *p) {
  if (accept(p, "-")) return fl_emit_unary(p->expression, OP_NEGATE, nested(p, parse_signed));
  return accept(p, "+") ? nested(p, parse_signed) : parse_power(p);
}

typedef struct {
  const char *text;
  fl_opcode op;
} infix;

/* operand (operator operand)*, from the left. `operators` ends with a NULL text. */
static int parse_chain(parser *p, int (*operand)(parser *), const infix *operators) {
  int left = operand(p);
  for (;;) {
    const infix *found = operators;
    while (found->text && !accept(p, found->text)) found++;
    if (!found->text) return left;
    left = fl_emit_binary(p->expression, found->op, left, operand(p));
  }
}

static int parse_product(parser *p) {
  return parse_chain(p, parse_signed, (const infix[]){{"*", OP_MULTIPLY}, {"/", OP_DIVIDE}, {0}});
}

static int parse_sum(parser *p) {
  return parse_chain(p, parse_product, (const infix[]){{"+", OP_ADD}, {"-", OP_SUBTRACT}, {0}});
}

static const infix *accept_comparison(parser *p) {
  static const infix comparisons[] = {{"<", OP_LESS},        {"<=", OP_LESS_EQUAL}, {">", OP_LESS},
                                      {">=", OP_LESS_EQUAL}, {"==", OP_EQUAL},      {"!=", OP_NOT_EQUAL}};
  for (size_t i = 0; i < FL_COUNT(comparisons); i++)
    if (accept(p, comparisons[i].text)) return &comparisons[i];
  return NULL;
}

static int parse_comparison(parser *p) {
  int left = parse_sum(p);
  const infix *comparison = accept_comparison(p);
  if (!comparison) return left;
  int right = parse_sum(p), position = p->token.position;
  if (accept_comparison(p)) return fail_at(p, position, "comparisons do not chain; write a < x and x < b");
  bool swap = comparison->text[0] == '>';
  return fl_emit_binary(p->expression, comparison->op, swap ? right : left, swap ? left : right);
}

static int parse_not(parser *p) {
  return accept(p, "not") ? fl_emit_unary(p->expression, OP_NOT, nested(p, parse_not)) : parse_comparison(p);
}

static int parse_and(parser *p) {
  return parse_chain(p, parse_not, (const infix[]){{"and", OP_AND}, {0}});
}

static int parse_or(parser *p) {
  return parse_chain(p, parse_and, (const infix[]){{"or", OP_OR}, {0}});
}

fl_expression *fl_parse(const char *text, const fl_scope *scope, fl_error *error) {
  if (fl_text_length(text, FL_MAX_EXPRESSION_LENGTH + 1) > FL_MAX_EXPRESSION_LENGTH) {
    fl_fail(error, "too long; the limit on an expression's length is %d characters",
            FL_MAX_EXPRESSION_LENGTH);
    return NULL;
  }
  parser p = {
      .lexer = {text, 0}, .scope = scope, .expression = calloc(1, sizeof *p.expression), .error = error};
  int result = -1;
  if (p.expression) {
    p.token = fl_next_token(&p.lexer);
    result = parse_or(&p);
    if (p.token.kind != TOKEN_END) fail_after_operand(&p, "an operator");
  }
  if (!p.failed && result < 0) fl_fail(error, "out of memory");
  if (!p.failed && result >= 0 && fl_expression_finish(p.expression, result, error)) return p.expression;
  fl_expression_free(p.expression);
  return NULL;
}

fl_expression *fl_expression_parse(const char *text, const fl_scope *scope, fl_error *error) {
  fl_expression *expression = fl_parse(text, scope, error), *last = expression;
  for (int order = 1; last && order <= 2 && scope->variables & FL_USES_U; order++)
    last = last->slope = fl_differentiate(last, error);
  if (last) expression->text = strdup(text);
  if (last && (expression->text || fl_fail(error, "out of memory"))) return expression;
  fl_expression_free(expression);
  return NULL;
}

bool fl_check_parameter_name(const char *name, fl_error *error) {
  fl_lexer lexer = {name, 0};
  fl_token token = fl_next_token(&lexer);
  if (token.kind != TOKEN_NAME || strcmp(token.text, name) != 0)
    return fl_fail(error, "a name is up to %d letters, digits and _, and starts with no digit",
                   FL_LONGEST_TOKEN);
  bool taken = find_function(name) || (strlen(name) == 1 && strchr("uxte", name[0]));
  static const char *const words[] = {"pi", "and", "or", "not"};
  for (size_t i = 0; i < FL_COUNT(words); i++) taken |= strcasecmp(name, words[i]) == 0;
  return !taken || fl_fail(error, "'%s' already has a meaning in expressions; choose another name", name);
}
