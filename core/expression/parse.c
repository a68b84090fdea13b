/* Recursive descent, loosest binding first:
 *   ?: and if-else, or, and, not, |, &, comparisons, + -, * / and factors side by side, signs and !,
 *   ^ (to the right), and then numbers, names, calls and brackets.
 * Text that Python, Julia, MATLAB, C and print would group in different ways is refused. */
#include "core/expression/parser.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* How a part of the text was written, which decides what may stand beside it. */
typedef enum {
  SINGLE,       /* a number, a name, a call or a bracket, perhaps after ! */
  POWER,        /* a^b */
  DOTTED_POWER, /* a.^b */
  BARE_ROOT,    /* √a without brackets */
  COMPARISON,   /* a < b, where neither side is itself a condition */
  BITWISE,      /* a & b, or a | b */
  COMPOUND,
} shape;

typedef struct {
  int node;
  shape shape;
} term;

typedef term rule(fl_parser *p);

static rule parse_conditional, parse_sum, parse_signed, parse_power;

static term failure(int node) {
  return (term){node, SINGLE};
}

void fl_parser_advance(fl_parser *p) {
  p->previous = p->token;
  p->token = fl_next_token(&p->lexer);
  p->token.after_number = p->previous.kind == TOKEN_NUMBER && !p->token.after_blank;
}

bool fl_parser_at(const fl_parser *p, const char *text) {
  return !p->failed && p->token.kind != TOKEN_TOO_LONG && strcasecmp(p->token.text, text) == 0;
}

bool fl_parser_accept(fl_parser *p, const char *text) {
  if (!fl_parser_at(p, text)) return false;
  fl_parser_advance(p);
  return true;
}

static term nested(fl_parser *p, rule *inner) {
  if (p->depth == FL_MAX_EXPRESSION_DEPTH)
    return failure(fl_fail_at(p, p->token.position, "nested too deeply; the limit on depth is %d levels",
                              FL_MAX_EXPRESSION_DEPTH));
  p->depth++;
  term result = inner(p);
  p->depth--;
  return result;
}

int fl_parse_nested(fl_parser *p) {
  return nested(p, parse_conditional).node;
}

static term binary(fl_parser *p, fl_opcode op, term left, term right) {
  return (term){fl_emit_binary(p->expression, op, left.node, right.node), COMPOUND};
}

static term apply(fl_parser *p, const char *formula, term argument) {
  return (term){fl_emit_formula(p->expression, formula, (int[]){argument.node, 0, 0}), SINGLE};
}

/* ---- Operands ---- */

const char *fl_parse_opening_bracket(fl_parser *p) {
  if (fl_parser_accept(p, "(")) return ")";
  if (fl_parser_accept(p, "[")) return "]";
  return fl_parser_accept(p, "{") ? "}" : NULL;
}

static term parse_until(fl_parser *p, rule *inner, const char *closing) {
  int node = nested(p, inner).node;
  return (term){fl_parser_accept(p, closing) ? node : fl_fail_after_operand(p, closing), SINGLE};
}

static term parse_fraction(fl_parser *p) {
  term parts[2];
  for (size_t i = 0; i < FL_COUNT(parts); i++) {
    if (!fl_parser_accept(p, "{")) return failure(fl_fail_at(p, p->token.position, "write \\frac{a}{b}"));
    parts[i] = parse_until(p, parse_conditional, "}");
  }
  return (term){binary(p, OP_DIVIDE, parts[0], parts[1]).node, SINGLE};
}

static term parse_root(fl_parser *p, const char *formula) {
  bool bracketed = fl_parser_at(p, "(");
  term radicand = nested(p, parse_power);
  return (term){apply(p, formula, radicand).node, bracketed && radicand.shape == SINGLE ? SINGLE : BARE_ROOT};
}

static term parse_operand(fl_parser *p) {
  fl_token token = p->token;
  if (p->expression->count > FL_MOST_PARSED_NODES && !p->arguments)
    return failure(fl_fail_at(p, token.position, "written out, the expression has more than %d operations",
                              FL_MOST_PARSED_NODES));
  if (token.kind == TOKEN_NAME) return (term){fl_parse_name(p), SINGLE};
  if (token.kind == TOKEN_NUMBER) {
    if (isinf(token.number))
      return failure(fl_fail_at(p, token.position, "%s is too large for a double", token.text));
    fl_parser_advance(p);
    return (term){fl_emit_constant(p->expression, token.number), SINGLE};
  }
  const char *closing = fl_parse_opening_bracket(p);
  if (closing) return parse_until(p, parse_conditional, closing);
  if (fl_parser_accept(p, "|")) return apply(p, "abs(a)", parse_until(p, parse_sum, "|"));
  if (fl_parser_accept(p, "⌊")) return apply(p, "floor(a)", parse_until(p, parse_sum, "⌋"));
  if (fl_parser_accept(p, "⌈")) return apply(p, "ceil(a)", parse_until(p, parse_sum, "⌉"));
  if (fl_parser_accept(p, "√")) return parse_root(p, "sqrt(a)");
  if (fl_parser_accept(p, "∛")) return parse_root(p, "cbrt(a)");
  if (fl_parser_accept(p, "\\frac")) return parse_fraction(p);
  return failure(fl_fail_before_operand(p));
}

/* ---- Arithmetic ---- */

static term parse_power(fl_parser *p) {
  term base = parse_operand(p);
  fl_token sign = p->token;
  if (sign.kind == TOKEN_SUPERSCRIPT) {
    fl_parser_advance(p);
    return binary(p, OP_POWER, base, (term){fl_emit_constant(p->expression, sign.number), SINGLE});
  }
  if (!fl_parser_accept(p, "^")) return base;
  term exponent = nested(p, parse_signed);
  if (exponent.shape == DOTTED_POWER || (sign.dotted && exponent.shape == POWER))
    return failure(
        fl_fail_at(p, sign.position, "MATLAB and Julia group powers differently; write (a^b)^c or a^(b^c)"));
  return (term){binary(p, OP_POWER, base, exponent).node, sign.dotted ? DOTTED_POWER : POWER};
}

/* Moves past C's (double), (float) or (int), and returns its formula. Else NULL. */
static const char *accept_cast(fl_parser *p) {
  if (!fl_parser_at(p, "(")) return NULL;
  fl_lexer ahead = p->lexer;
  fl_token type = fl_next_token(&ahead);
  bool truncates = strcmp(type.text, "int") == 0;
  if (!truncates && strcmp(type.text, "double") != 0 && strcmp(type.text, "float") != 0) return NULL;
  if (fl_is_value(p->scope, &type) || strcmp(fl_next_token(&ahead).text, ")") != 0) return NULL;
  p->lexer = ahead;
  fl_parser_advance(p);
  return truncates ? "trunc(a)" : "a";
}

static term parse_signed(fl_parser *p) {
  if (fl_parser_accept(p, "+")) return nested(p, parse_signed);
  const char *cast = accept_cast(p);
  bool negates = !cast && fl_parser_accept(p, "-");
  if (!cast && !negates && !fl_parser_accept(p, "!") && !fl_parser_accept(p, "~")) return parse_power(p);
  term operand = nested(p, parse_signed);
  if (cast) return (term){apply(p, cast, operand).node, operand.shape};
  return (term){fl_emit_unary(p->expression, negates ? OP_NEGATE : OP_NOT, operand.node), operand.shape};
}

/* Whether a factor follows without a *, as in 2x or sin(x)cos(t). u(1 - u) could be a call, and (x)2 a power
 * that lost its height. */
static bool at_adjacent_factor(const fl_parser *p) {
  static const char *const keywords[] = {"and", "or", "not", "if", "else"};
  for (size_t i = 0; i < FL_COUNT(keywords); i++)
    if (fl_parser_at(p, keywords[i])) return false;
  bool after_name = p->previous.kind == TOKEN_NAME && strcasecmp(p->previous.text, "pi") != 0;
  if (fl_parser_at(p, "(")) return !after_name;
  if (fl_parser_at(p, "[")) return p->previous.kind == TOKEN_NUMBER;
  return (!p->failed && p->token.kind == TOKEN_NAME) || fl_parser_at(p, "√") || fl_parser_at(p, "\\frac");
}

/* Why the adjacent factor that follows `last` has two readings, or NULL. */
static const char *doubt_about_factor(const fl_parser *p, term last, bool is_divisor) {
  if (is_divisor) return "a/b c has two readings; write a/(b*c) or a/b*c";
  if (last.shape == BARE_ROOT) return "√a b has two readings; write sqrt(a*b) or sqrt(a)*b";
  bool exponent_ended =
      strcmp(p->previous.text, "}") == 0 || (p->token.after_blank && p->previous.kind != TOKEN_NAME);
  if ((last.shape == POWER || last.shape == DOTTED_POWER) && !exponent_ended)
    return "a^b c has two readings; write a^(b*c) or a^b*c";
  if (p->token.after_number && fl_parser_at(p, "e") && *p->lexer.rest != '^')
    return "the exponent after e has no digits; write 2e-3 for a number, or 2*exp(...)";
  return NULL;
}

static term parse_product(fl_parser *p) {
  term product = parse_signed(p), last = product;
  for (fl_opcode op = OP_MULTIPLY;;) {
    if (at_adjacent_factor(p)) {
      const char *doubt = doubt_about_factor(p, last, op == OP_DIVIDE);
      if (doubt) return failure(fl_fail_at(p, p->token.position, "%s", doubt));
    } else if (fl_parser_accept(p, "*")) {
      op = OP_MULTIPLY;
    } else if (fl_parser_accept(p, "/")) {
      op = OP_DIVIDE;
    } else {
      return product;
    }
    last = parse_signed(p);
    product = binary(p, op, product, last);
  }
}

typedef struct {
  const char *text;
  fl_opcode op;
} infix;

/* `operators` ends with a NULL text. */
static const infix *accept_infix(fl_parser *p, const infix *operators) {
  for (; operators->text; operators++)
    if (fl_parser_accept(p, operators->text)) return operators;
  return NULL;
}

/* operand (operator operand)*, from the left. */
static term parse_chain(fl_parser *p, rule *operand, const infix *operators) {
  term left = operand(p);
  for (const infix *found; (found = accept_infix(p, operators));)
    left = binary(p, found->op, left, operand(p));
  return left;
}

static term parse_sum(fl_parser *p) {
  return parse_chain(p, parse_product, (const infix[]){{"+", OP_ADD}, {"-", OP_SUBTRACT}, {0}});
}

/* ---- Conditions ---- */

static bool is_truth_value(const fl_expression *expression, int index) {
  if (index < 0) return true; /* its own error stands */
  switch (expression->nodes[index].op) {
  case OP_NOT:
  case OP_LESS:
  case OP_LESS_EQUAL:
  case OP_EQUAL:
  case OP_NOT_EQUAL:
  case OP_AND:
  case OP_OR: return true;
  default: return fl_is_constant(expression, index, 0) || fl_is_constant(expression, index, 1);
  }
}

/* For the term that was just passed. */
static bool is_bracketed_condition(const fl_parser *p, term passed) {
  return strcmp(p->previous.text, ")") == 0 && is_truth_value(p->expression, passed.node);
}

/* a < x <= b means a < x and x <= b. Only C's programmers write a < b == c, and they mean (a < b) == c. */
static term parse_comparison(fl_parser *p) {
  static const infix comparisons[] = {{"<", OP_LESS},
                                      {"<=", OP_LESS_EQUAL},
                                      {">", OP_LESS},
                                      {">=", OP_LESS_EQUAL},
                                      {"==", OP_EQUAL},
                                      {"!=", OP_NOT_EQUAL},
                                      {0}};
  term left = parse_sum(p), all = left;
  bool compares_conditions = is_bracketed_condition(p, left);
  char first = '\0';
  for (const infix *found; (found = accept_infix(p, comparisons));) {
    char direction = found->text[0];
    if (first && (direction != first || !strchr("<>", direction)))
      return failure(fl_fail_at(p, p->previous.position,
                                "comparisons chain in one direction only, as in a < x <= b; join these with "
                                "and, or put one in brackets"));
    term right = parse_sum(p);
    compares_conditions |= is_bracketed_condition(p, right);
    term link = direction == '>' ? binary(p, found->op, right, left) : binary(p, found->op, left, right);
    all = first ? binary(p, OP_AND, all, link) : link;
    all.shape = compares_conditions ? COMPOUND : COMPARISON;
    first = direction;
    left = right;
  }
  return all;
}

/* & and | bind tighter than comparisons in Python and Julia, and looser in MATLAB and C. On numbers they work
 * bit by bit, except in MATLAB. All agree on conditions in brackets, and x > 0 & x < 1 has only MATLAB's
 * reading, since the other would take the bits of a real number. */
static bool is_plain_condition(const fl_parser *p, term side) {
  bool groups_one_way = side.shape == SINGLE || side.shape == COMPARISON || side.shape == BITWISE;
  return groups_one_way && is_truth_value(p->expression, side.node);
}

static term parse_bitwise(fl_parser *p, rule *operand, const infix *symbol, const char *advice) {
  term left = operand(p);
  while (fl_parser_accept(p, symbol->text)) {
    int position = p->previous.position;
    term sides[] = {left, operand(p)};
    for (size_t i = 0; i < FL_COUNT(sides); i++)
      if (!is_plain_condition(p, sides[i]))
        return failure(
            fl_fail_at(p, position, "languages read this %s differently; %s", symbol->text, advice));
    left = (term){binary(p, symbol->op, sides[0], sides[1]).node, BITWISE};
  }
  return left;
}

static term parse_bitwise_and(fl_parser *p) {
  return parse_bitwise(p, parse_comparison, &(infix){"&", OP_AND},
                       "write && or and, or put each condition in brackets");
}

static term parse_bitwise_or(fl_parser *p) {
  return parse_bitwise(p, parse_bitwise_and, &(infix){"|", OP_OR},
                       "write || or or, or put each condition in brackets; for a factor |a| write *abs(a)");
}

static term parse_not(fl_parser *p) {
  int position = p->token.position;
  if (!fl_parser_accept(p, "not")) return parse_bitwise_or(p);
  term operand = nested(p, parse_not);
  if (operand.shape == BITWISE)
    return failure(
        fl_fail_at(p, position, "not before & or | has two readings; write !(a) & (b) or !((a) & (b))"));
  return (term){fl_emit_unary(p->expression, OP_NOT, operand.node), COMPOUND};
}

static term parse_and(fl_parser *p) {
  return parse_chain(p, parse_not, (const infix[]){{"and", OP_AND}, {"&&", OP_AND}, {0}});
}

static term parse_or(fl_parser *p) {
  return parse_chain(p, parse_and, (const infix[]){{"or", OP_OR}, {"||", OP_OR}, {0}});
}

/* condition ? a : b, or Python's a if condition else b. */
static term parse_conditional(fl_parser *p) {
  term first = parse_or(p), condition = first, chosen = first;
  if (fl_parser_accept(p, "?"))
    chosen = parse_until(p, parse_conditional, ":");
  else if (fl_parser_accept(p, "if"))
    condition = parse_until(p, parse_or, "else");
  else
    return first;
  fl_node choice = {.op = OP_IF, .operand = {condition.node, chosen.node, fl_parse_nested(p)}};
  return (term){fl_emit(p->expression, choice), COMPOUND};
}

/* ---- Whole texts ---- */

static int parse_text(fl_parser *p, const char *text) {
  p->lexer = (fl_lexer){.rest = text, .scope = p->scope};
  fl_parser_advance(p);
  int result = parse_conditional(p).node;
  if (p->token.kind != TOKEN_END) fl_fail_after_operand(p, NULL);
  return p->failed ? -1 : result;
}

int fl_emit_formula(fl_expression *expression, const char *formula, const int arguments[3]) {
  if (arguments[0] < 0 || arguments[1] < 0 || arguments[2] < 0) return -1;
  fl_error error;
  fl_parser p = {.scope = &(fl_scope){0}, .arguments = arguments, .expression = expression, .error = &error};
  return parse_text(&p, formula);
}

static bool check_length(const char *text, fl_error *error) {
  return fl_text_length(text, FL_MAX_EXPRESSION_LENGTH + 1) <= FL_MAX_EXPRESSION_LENGTH ||
         fl_fail(error, "too long; the limit on an expression's length is %d characters",
                 FL_MAX_EXPRESSION_LENGTH);
}

fl_expression *fl_expression_parse(const char *text, const fl_scope *scope, fl_error *error) {
  if (!check_length(text, error)) return NULL;
  fl_parser p = {.scope = scope, .expression = fl_expression_new(), .error = error};
  int result = p.expression ? parse_text(&p, text) : -1;
  if (p.failed) {
    fl_expression_free(p.expression);
    return NULL;
  }
  fl_expression *expression = fl_finish(p.expression, result, error);
  if (expression) expression->text = strdup(text);
  if (!expression || expression->text) return expression;
  fl_fail(error, "out of memory");
  fl_expression_free(expression);
  return NULL;
}
