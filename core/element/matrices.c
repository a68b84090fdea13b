#include "core/element/matrices.h"

/* Extended precision lets each entry be rounded just once. */
typedef long double precise_matrix[FL_MAX_MODES][FL_MAX_MODES];

static long double lagrange(const fl_rule *rule, int j, long double x) {
  long double above = 1, below = 1;
  for (int k = 0; k < rule->count; k++) {
    if (k == j) continue;
    above *= x - rule->node[k];
    below *= (long double)rule->node[j] - rule->node[k];
  }
  return above / below;
}

void fl_lagrange_values(const fl_rule *rule, long double x, double *values) {
  for (int j = 0; j < rule->count; j++) values[j] = (double)lagrange(rule, j, x);
}

void fl_resampling_matrix(fl_basis basis, int degree, int points, double *matrix) {
  fl_rule rule = fl_make_rule(basis, degree + 1);
  for (int i = 0; i < points; i++, matrix += rule.count)
    fl_lagrange_values(&rule, points > 1 ? 2.0L * i / (points - 1) - 1 : 0, matrix);
}

/* On [-1, 1], by the barycentric formula. Each row adds up to 0. */
static void find_derivative(const fl_rule *rule, precise_matrix derivative) {
  long double product[FL_MAX_MODES];
  for (int i = 0; i < rule->count; i++) {
    product[i] = 1;
    for (int k = 0; k < rule->count; k++)
      if (k != i) product[i] *= (long double)rule->node[i] - rule->node[k];
  }
  for (int i = 0; i < rule->count; i++) {
    derivative[i][i] = 0;
    for (int j = 0; j < rule->count; j++) {
      if (j == i) continue;
      derivative[i][j] = product[i] / product[j] / ((long double)rule->node[i] - rule->node[j]);
      derivative[i][i] -= derivative[i][j];
    }
  }
}

static void halve(int nodes, precise_matrix whole, fl_halved_matrix *halved) {
  for (int i = 0; 2 * i < nodes; i++) {
    for (int j = 0, mirror = nodes - 1; j <= mirror; j++, mirror--) {
      halved->to_even[i][j] = (double)((whole[i][j] - whole[i][mirror]) / 2);
      halved->to_odd[i][j] = (double)((whole[i][j] + whole[i][mirror]) / (j == mirror ? 4 : 2));
    }
  }
}

static void find_transforms(fl_matrices *matrices, const fl_element *element) {
  for (int n = 0; n < matrices->nodes; n++) {
    const long double scale = n == 0 ? 1 : (long double)matrices->weight[0] * element->nodes.value[0][n];
    matrices->squared_norm[n] = (double)(scale * scale);
    for (int i = 0; i < matrices->nodes; i++) {
      const long double orthonormal = element->nodes.value[i][n];
      matrices->from_modes[i][n] = (double)(orthonormal * scale);
      matrices->to_modes[n][i] = (double)(matrices->weight[i] * orthonormal / scale);
    }
  }
}

void fl_matrices_init(fl_matrices *matrices, const fl_element *element) {
  const fl_rule *rule = &element->nodes.rule;
  const int nodes = matrices->nodes = rule->count;
  matrices->has_end_nodes = nodes == 1 || element->basis == FL_LOBATTO;
  precise_matrix derivative, weak, per_width;
  find_derivative(rule, derivative);
  for (int i = 0; i < nodes; i++) {
    matrices->weight[i] = rule->weight[i] / 2;
    long double at_left = lagrange(rule, i, -1);
    matrices->trace[FL_LEFT][i] = matrices->trace[FL_RIGHT][nodes - 1 - i] = (double)at_left;
    matrices->lift[FL_LEFT][i] = matrices->lift[FL_RIGHT][nodes - 1 - i] =
        (double)(at_left / matrices->weight[i]);
    for (int j = 0; j < nodes; j++) {
      weak[i][j] = 2 * derivative[j][i] * rule->weight[j] / rule->weight[i];
      per_width[i][j] = 2 * derivative[i][j];
      matrices->pair[i][j] = (double)(weak[i][j] - per_width[i][j]);
    }
  }
  find_transforms(matrices, element);
  halve(nodes, weak, &matrices->weak);
  halve(nodes, per_width, &matrices->derivative);
}

void fl_overintegration_init(fl_overintegration *finer, const fl_element *element, int points) {
  const fl_rule *nodes = &element->nodes.rule;
  precise_matrix derivative;
  find_derivative(nodes, derivative);
  finer->rule = fl_make_rule(FL_GAUSS, points);
  for (int q = 0; q < points; q++) {
    double *value = &finer->interpolation[q * nodes->count];
    fl_lagrange_values(nodes, finer->rule.node[q], value);
    for (int i = 0; i < nodes->count; i++) {
      long double slope = 0, ratio = (long double)finer->rule.weight[q] / nodes->weight[i];
      for (int k = 0; k < nodes->count; k++) slope += value[k] * derivative[k][i];
      finer->weak[i * points + q] = (double)(2 * ratio * slope);
      finer->projection[i * points + q] = (double)(ratio * value[i]);
    }
  }
}
