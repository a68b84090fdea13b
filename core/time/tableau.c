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
    if (fl_tableau_shares(tableau, middle, share))
      low = middle;
    else
      high = middle;
  }
  double whole = round(low);
  return fabs(low - whole) < 1e-6 && fl_tableau_shares(tableau, whole, share) ? whole : low;
}

/* A tableau's stages with one set of weights. Embedded weights have one stage more, whose row of A is b. */
typedef struct {
  const fl_tableau *tableau;
  int stages;
  const double *b;
} weighted_stages;

static int count_remaining(const fl_tableau *tableau, int i, double reuse) {
  const double *next = fl_tableau_row(tableau, i + 1);
  int count = 0;
  for (int j = 0; j < i; j++)
    count += fabs(next[j] - reuse * tableau->a[i][j]) > FL_TABLEAU_ROUND_OFF * fabs(next[j]);
  return count;
}

double fl_tableau_reuse(const fl_tableau *tableau, int i) {
  double best = 0;
  for (int j = 0; j < i; j++) {
    double reuse = tableau->a[i][j] == 0 ? 0 : fl_tableau_row(tableau, i + 1)[j] / tableau->a[i][j];
    if (fabs(reuse) <= 2 && count_remaining(tableau, i, reuse) < count_remaining(tableau, i, best))
      best = reuse;
  }
  return best;
}

bool fl_tableau_two_registers(const fl_tableau *tableau, double *kept, double *factor) {
  double q[FL_MAX_STAGES]; /* the register, by increment */
  for (int i = 0; i < tableau->stages; i++) {
    const double *next = fl_tableau_row(tableau, i + 1);
    factor[i] = next[i];
    if (factor[i] == 0) return false;
    kept[i] = i == 0 ? 0 : (next[i - 1] - tableau->a[i][i - 1]) / factor[i];
    for (int j = 0; j < i; j++) {
      q[j] *= kept[i];
      if (fabs(tableau->a[i][j] + factor[i] * q[j] - next[j]) > FL_TABLEAU_ROUND_OFF) return false;
    }
    q[i] = 1;
  }
  return true;
}

/* A rooted tree with its stage weights Phi and A Phi. Its order condition is density * b . Phi = 1. */
typedef struct {
  int order, last_child;
  double density, weight[FL_MAX_STAGES + 1], integral[FL_MAX_STAGES + 1];
} tree;

/* Completes a tree whose weights are set. */
static bool satisfies(const weighted_stages *method, tree *new_tree) {
  double sum = 0;
  for (int i = 0; i < method->stages; i++) {
    const double *row = fl_tableau_row(method->tableau, i);
    sum += method->b[i] * new_tree->weight[i];
    new_tree->integral[i] = 0;
    for (int j = 0; j < method->tableau->stages; j++) new_tree->integral[i] += row[j] * new_tree->weight[j];
  }
  return fabs(new_tree->density * sum - 1) < ORDER_TOLERANCE;
}

/* Appends the trees of one order, each once: a smaller tree with one more child, which is its latest. */
static bool satisfies_order(const weighted_stages *method, int order, tree *trees, int *count) {
  int smaller = *count;
  for (const tree *trunk = trees; trunk < trees + smaller; trunk++) {
    for (int child = trunk->last_child; child < smaller; child++) {
      if (trunk->order + trees[child].order != order) continue;
      tree *grafted = &trees[(*count)++];
      grafted->order = order;
      grafted->last_child = child;
      grafted->density = trunk->density * trees[child].density * order / trunk->order;
      for (int i = 0; i < method->stages; i++)
        grafted->weight[i] = trunk->weight[i] * trees[child].integral[i];
      if (!satisfies(method, grafted)) return false;
    }
  }
  return true;
}

static int order_of(const weighted_stages *method) {
  tree *trees = malloc(TREES * sizeof *trees);
  if (!trees) return -1;
  trees[0] = (tree){.order = 1, .density = 1};
  for (int i = 0; i < method->stages; i++) trees[0].weight[i] = 1;
  int count = 1, order = satisfies(method, &trees[0]);
  while (order > 0 && order < HIGHEST_ORDER && satisfies_order(method, order + 1, trees, &count)) order++;
  free(trees);
  return order;
}

int fl_tableau_order(const fl_tableau *tableau) {
  return order_of(&(weighted_stages){tableau, tableau->stages, tableau->b});
}

int fl_tableau_embedded_order(const fl_tableau *tableau) {
  if (!tableau->has_embedded) return 0;
  return order_of(&(weighted_stages){tableau, tableau->stages + 1, tableau->b_embedded});
}

double fl_tableau_growth(const fl_tableau *tableau, double step_norm) {
  double growth[FL_MAX_STAGES + 1] = {1};
  for (int i = 1; i <= tableau->stages; i++) {
    growth[i] = 1;
    for (int j = 0; j < i; j++) growth[i] += step_norm * fabs(fl_tableau_row(tableau, i)[j]) * growth[j];
  }
  return growth[tableau->stages];
}
