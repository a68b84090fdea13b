/* Makes finished expressions, and frees them. */
#include "core/expression/program.h"

#include <stdlib.h>
#include <string.h>

fl_expression *fl_expression_new(void) {
  return calloc(1, sizeof(fl_expression));
}

void fl_expression_free(fl_expression *expression) {
  if (!expression) return;
  for (const fl_node *node = expression->nodes; node && node < expression->nodes + expression->count; node++)
    if (node->lookup && node->lookup->users-- == 1) free(node->lookup);
  free(expression->text);
  free(expression->by_hash);
  free(expression->nodes);
  free(expression);
}

unsigned fl_expression_variables(const fl_expression *expression) {
  return expression->variables;
}

/* Sets each node's last user; 0 marks a node that the result does not need. Returns how many it needs. */
static size_t find_last_users(const fl_expression *expression, int result, int *last_user) {
  size_t needed = 1;
  last_user[result] = result + 1;
  for (int i = result; i >= 0; i--) {
    const fl_node *node = &expression->nodes[i];
    for (int k = 0; last_user[i] && k < fl_operand_count(node->op); k++) {
      if (last_user[node->operand[k]]) continue;
      last_user[node->operand[k]] = i;
      needed++;
    }
  }
  return needed;
}

/* `work` has room for three numbers per node up to the result. */
static bool copy_needed_nodes(fl_expression *to, const fl_expression *from, int result, int *work) {
  int *last_user = work, *new_index = last_user + result + 1, *busy_until = new_index + result + 1;
  to->nodes = calloc(find_last_users(from, result, last_user), sizeof *to->nodes);
  if (!to->nodes) return false;
  for (int i = 0; i <= result && to->slots <= FL_EVALUATION_SPACE; i++) {
    if (!last_user[i]) continue;
    fl_node node = fl_renumbered(from->nodes[i], new_index);
    node.slot = 0;
    while (node.slot < to->slots && busy_until[node.slot] >= i) node.slot++;
    if (node.slot == to->slots) to->slots++;
    busy_until[node.slot] = last_user[i];
    if (node.lookup) node.lookup->users++;
    new_index[i] = to->count;
    to->nodes[to->count++] = node;
  }
  to->variables = from->nodes[result].uses;
  to->degree = from->nodes[result].degree;
  return to->slots <= FL_EVALUATION_SPACE;
}

fl_expression *fl_extract(const fl_expression *expression, int result, fl_error *error) {
  fl_expression *extracted = expression && result >= 0 ? fl_expression_new() : NULL;
  int *work = extracted ? calloc(3 * ((size_t)result + 1), sizeof *work) : NULL;
  bool copied = work && copy_needed_nodes(extracted, expression, result, work);
  free(work);
  if (copied) return extracted;
  fl_expression_free(extracted);
  fl_fail(error, "the expression is too involved for the memory at hand");
  return NULL;
}

fl_expression *fl_finish(fl_expression *expression, int result, fl_error *error) {
  fl_expression *finished = fl_extract(expression, result, error);
  fl_expression_free(expression);
  return finished;
}

fl_expression *fl_substitute(const fl_expression *expression, fl_expression *const *state, int count,
                             fl_error *error) {
  if (!expression) return NULL;
  fl_expression *whole = fl_expression_new();
  int nodes[2 * FL_MAX_VARIABLES];
  for (int k = 0; whole && k < (int)FL_COUNT(nodes); k++)
    nodes[k] = k < count && state[k] ? fl_emit_expression(whole, state[k], NULL) : fl_emit_variable(whole, k);
  whole = fl_finish(whole, whole ? fl_emit_expression(whole, expression, nodes) : -1, error);
  if (whole && expression->text) whole->text = strdup(expression->text);
  return whole;
}

fl_expression *fl_expression_copy(const fl_expression *expression, fl_error *error) {
  return fl_substitute(expression, NULL, 0, error);
}

fl_expression *fl_expression_from_lookup(fl_lookup *lookup, unsigned variables, fl_error *error) {
  fl_expression *expression = fl_expression_new();
  int result = -1;
  lookup->users = 0;
  if (expression) {
    int x = fl_emit(expression, (fl_node){.op = OP_X});
    int y = variables & FL_USES_Y ? fl_emit(expression, (fl_node){.op = OP_Y}) : x;
    result = fl_emit(expression, (fl_node){.op = OP_LOOKUP, .operand = {x, y}, .lookup = lookup});
  }
  if (result < 0) free(lookup);
  return fl_finish(expression, result, error);
}
