#include "core/time/tableau.h"

#include <math.h>
#include <stdlib.h>

enum { HIGHEST_ORDER = 10, TREES = 1205 /* rooted, with up to ten vertices */ };

/* Published tables are often good to ten digits only. */
#define ORDER_TOLERANCE 1e-9
#define SHARE_TOLERANCE 1e-13

bool fl_tableau_is_explicit(const fl_tableau *tableau) {
  for (int i = 0; i < tableau->stages; i++)
    for (int j = i; j < tableau->stages; j++)
      if (tableau->a[i][j] != 0) return false;
  return true;
}

double fl_tableau_node(const fl_tableau *tableau, int stage) {
  double sum = 0;
  for (int j = 0; j < tableau->stages; j++) sum += tableau->a[stage][j];
  return sum;
}

double fl_tableau_cross(const fl_tableau *tableau, int i, int j) {
  const double *b = tableau->b;
  return (i == j ? 1 : 2) * (b[i] * b[j] - b[i] * tableau->a[i][j] - b[j] * tableau->a[j][i]);
}

bool fl_tableau_shares(const fl_tableau *tableau, double r, fl_shares share) {
  bool convex = true;
  /* share = r K (I + r K)^-1 for the rows K of A and b, by substitution. */
  for (int i = 0; i <= tableau->stages; i++) {
    double of_start = 1;
    for (int j = i - 1; j >= 0; j--) {
      double value = r * fl_tableau_row(tableau, i)[j];
      for (int k = j + 1; k < i; k++) value -= r * share[i][k] * tableau->a[k][j];
      share[i][j] = value;
      of_start -= value;
    }
    for (int j = 0; j < i; j++) {
      if (fabs(share[i][j]) < SHARE_TOLERANCE * r) share[i][j] = 0;
      convex &= share[i][j] >= 0;
    }
    convex &= of_start > -SHARE_TOLERANCE;
  }
  return convex;
}

double fl_tableau_ssp_coefficient(const fl_tableau *tableau) {
  fl_shares share;
  double low = 1e-3, high = tableau->stages + 1;
  if (!fl_tableau_is_explicit(tableau) || !fl_tableau_shares(tableau, low, share)) return 0;
  while (high - low > 1e-15 * high) {
    double middle = (low + high) / 2;
    *(fl_tableau_shares(tableau, middle, share) ? &low : &high) = middle;
  }
  double whole = round(low);
  return fabs(low - whole) < 1e-6 && fl_tableau_shares(tableau, whole, share) ? whole : low;
}

/* A rooted tree with its stage weights Phi and A Phi. Its order condition is density * b . Phi = 1. */
typedef struct {
  int order, last_child;
  double density, weight[FL_MAX_STAGES], integral[FL_MAX_STAGES];
} tree;

/* Completes a tree whose weights are set. */
static bool satisfies(const fl_tableau *tableau, tree *new_tree) {
  double sum = 0;
  for (int i = 0; i < tableau->stages; i++) {
    sum += tableau->b[i] * new_tree->weight[i];
    new_tree->integral[i] = 0;
    for (int j = 0; j < tableau->stages; j++) new_tree->integral[i] += tableau->a[i][j] * new_tree->weight[j];
  }
  return fabs(new_tree->density * sum - 1) < ORDER_TOLERANCE;
}

/* Appends the trees of one order, each once: a smaller tree with one more child, which is its latest. */
static bool satisfies_order(const fl_tableau *tableau, int order, tree *trees, int *count) {
  int smaller = *count;
  for (const tree *trunk = trees; trunk < trees + smaller; trunk++) {
    for (int child = trunk->last_child; child < smaller; child++) {
      if (trunk->order + trees[child].order != order) continue;
      tree *grafted = &trees[(*count)++];
      grafted->order = order;
      grafted->last_child = child;
      grafted->density = trunk->density * trees[child].density * order / trunk->order;
      for (int i = 0; i < tableau->stages; i++)
        grafted->weight[i] = trunk->weight[i] * trees[child].integral[i];
      if (!satisfies(tableau, grafted)) return false;
    }
  }
  return true;
}

int fl_tableau_order(const fl_tableau *tableau) {
  tree *trees = malloc(TREES * sizeof *trees);
  if (!trees) return -1;
  trees[0] = (tree){.order = 1, .density = 1};
  for (int i = 0; i < tableau->stages; i++) trees[0].weight[i] = 1;
  int count = 1, order = satisfies(tableau, &trees[0]);
  while (order > 0 && order < HIGHEST_ORDER && satisfies_order(tableau, order + 1, trees, &count)) order++;
  free(trees);
  return order;
}

double fl_tableau_growth(const fl_tableau *tableau, double step_norm) {
  double growth[FL_MAX_STAGES + 1] = {1};
  for (int i = 1; i <= tableau->stages; i++) {
    growth[i] = 1;
    for (int j = 0; j < i; j++) growth[i] += step_norm * fabs(fl_tableau_row(tableau, i)[j]) * growth[j];
  }
  return growth[tableau->stages];
}
