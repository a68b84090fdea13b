#include "core/element/element.h"

#include "core/element/even_odd.h"

#include <math.h>

void fl_element_init(fl_element *element, fl_basis basis, int degree) {
  element->modes = degree + 1;
  element->basis = basis;
  element->even_odd = false;
  for (int n = 0; n <= degree; n++) element->scale[n] = sqrt(2 * n + 1);
  /* Lobatto's rule gives P_p the norm 2 / p, not 2 / (2p + 1). */
  if (basis == FL_LOBATTO && degree > 0) element->scale[degree] = sqrt(degree);
  fl_rule rule = fl_make_rule(basis, degree + 1);
  fl_element_tabulate(element, &rule, &element->nodes);
}

void fl_element_tabulate(const fl_element *element, const fl_rule *rule, fl_basis_table *table) {
  table->rule = *rule;
  for (int q = 0, mirror = rule->count - 1; q <= mirror; q++, mirror--) {
    if (element->even_odd)
      fl_even_odd_basis(element, rule->node[q], table->value[q], table->slope[q]);
    else
      fl_scaled_legendre(element->modes - 1, rule->node[q], element->scale, table->value[q], table->slope[q]);
    for (int n = 0; q < mirror && n < element->modes; n++) {
      table->value[mirror][n] = n % 2 ? -table->value[q][n] : table->value[q][n];
      table->slope[mirror][n] = n % 2 ? table->slope[q][n] : -table->slope[q][n];
    }
  }
}

void fl_element_interpolate(const fl_element *element, const double *values, double *coefficients) {
  const fl_basis_table *nodes = &element->nodes;
  double offset = element->even_odd ? 0 : values[element->modes / 2];
  for (int n = 0; n < element->modes; n++) coefficients[n] = 0;
  for (int q = 0; q < element->modes; q++) {
    double weighted = nodes->rule.weight[q] / 2 * (values[q] - offset);
    for (int n = 0; n < element->modes; n++) coefficients[n] += weighted * nodes->value[q][n];
  }
  coefficients[0] += offset;
}

void fl_element_evaluate(const fl_element *element, const fl_basis_table *table, const double *coefficients,
                         double *values) {
  for (int q = 0; q < table->rule.count; q++) {
    double sum = 0;
    for (int n = element->modes - 1; n >= 0; n--) sum += table->value[q][n] * coefficients[n];
    values[q] = sum;
  }
}
