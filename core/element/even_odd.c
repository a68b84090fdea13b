#include "core/element/even_odd.h"

#include <math.h>

/* In y = x^2, the even polynomial of pair k is a Lagrange polynomial. The odd one has the further factor x.
 * To vanish at a middle node, the even one then needs the factor y. */
void fl_even_odd_basis(const fl_element *element, double x, double *value, double *slope) {
  const int modes = element->modes;
  const double *last = &element->nodes.rule.node[modes - 1];
  for (int k = 0, n = 0; n < modes; k++, n += 2) {
    /* The product over the other pairs, as a function of y, and its value at the own node. */
    double own = last[-k], product = 1, by_y = 0, at_own = 1;
    for (int i = 0; i < modes / 2; i++) {
      if (i == k) continue;
      double factor = (x - last[-i]) * (x + last[-i]);
      by_y = by_y * factor + product;
      product *= factor;
      at_own *= (own - last[-i]) * (own + last[-i]);
    }
    double even = element->peak[n] * (product / at_own),
           even_slope = element->peak[n] * (2 * x * by_y / at_own);
    value[n] = even, slope[n] = even_slope;
    if (n + 1 == modes) break;
    double ratio = x / own;
    value[n + 1] = ratio * even, slope[n + 1] = even / own + ratio * even_slope;
    if (modes % 2) value[n] = ratio * value[n + 1], slope[n] = value[n + 1] / own + ratio * slope[n + 1];
  }
}

/* Summation by parts fixes its symmetric part, which is set from that so that the energy sees no bias. */
static void find_derivative(fl_element *element) {
  const fl_basis_table *nodes = &element->nodes;
  for (int n = 0; n < element->modes; n += 2) {
    for (int j = 1; j < element->modes; j += 2) {
      const double *at_n = nodes->slope[element->modes - 1 - n / 2],
                   *at_j = nodes->slope[element->modes - 1 - j / 2];
      double skew = at_n[j] / element->peak[n] - at_j[n] / element->peak[j];
      double symmetric = element->scale[n] * element->scale[j];
      element->derivative[j][n] = symmetric + skew;
      element->derivative[n][j] = symmetric - skew;
    }
  }
}

void fl_use_even_odd_basis(fl_element *element) {
  const fl_rule rule = element->nodes.rule;
  element->even_odd = true;
  for (int n = 0; n < element->modes; n++) {
    int node = element->modes - 1 - n / 2;
    double root = sqrt(rule.weight[node] / (2 * node + 1 == element->modes ? 2 : 1));
    element->peak[n] = 1 / root;
    element->mean[n] = n % 2 ? 0 : root;
  }
  double unused[FL_MAX_MODES];
  fl_even_odd_basis(element, 1, element->scale, unused);
  fl_element_tabulate(element, &rule, &element->nodes);
  find_derivative(element);
}
