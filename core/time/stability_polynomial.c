#include "core/time/stability_polynomial.h"

#include "core/time/tableau.h"

#include <math.h>

enum { SIZE = FL_MOST_POWERS + 1 };

/* Quadratic forms are stored for j <= k, with both orders added up. */
typedef struct {
  double gamma[SIZE];                           /* from 1 on */
  double space[SIZE][SIZE], excess[SIZE][SIZE]; /* by B(w_j, w_k) */
  double products[SIZE][SIZE];                  /* more of the excess, by <w_j, w_k> */
} expansion;

static void add_entry(double (*form)[SIZE], int j, int k, double value) {
  form[j < k ? j : k][j < k ? k : j] += value;
}

static void expand(const fl_tableau *tableau, expansion *sums) {
  int stages = tableau->stages;
  double value[SIZE][SIZE] = {{0}}; /* u_i = sum value[i][k] w_k; the last row is the result */
  for (int i = 0; i <= stages; i++) {
    value[i][0] = 1;
    for (int j = 0; j < i; j++)
      for (int k = 0; k <= j; k++) value[i][k + 1] += fl_tableau_row(tableau, i)[j] * value[j][k];
  }
  for (int j = 0; j < stages; j++) {
    sums->gamma[j + 1] = value[stages][j + 1];
    for (int k = 0; k < stages; k++) {
      for (int i = 0; i < stages; i++) {
        add_entry(sums->space, j, k, tableau->b[i] * value[i][j] * value[i][k]);
        for (int m = 0; m <= i; m++)
          add_entry(sums->products, j + 1, k + 1,
                    fl_tableau_cross(tableau, i, m) * value[i][j] * value[m][k]);
      }
    }
  }
}

/* Moves the products towards the diagonal until only norms are left. */
static void sum_by_parts(int stages, expansion *sums) {
  for (int distance = stages - 1; distance > 0; distance--) {
    for (int j = 1, k = j + distance; k <= stages; j++, k++) {
      sums->excess[j][k - 1] += sums->products[j][k] / (distance == 1 ? 2 : 1);
      if (distance > 1) sums->products[j + 1][k - 1] -= sums->products[j][k];
    }
  }
}

/* The order conditions make the first norms' weights 0, which spares their sums. */
static double without_round_off(double weight) {
  return fabs(weight) < 1e-15 ? 0 : weight;
}

void fl_plan_stability_polynomial(const fl_operator *op, double *work, fl_stage *stages,
                                  fl_term (*terms)[FL_MAX_STAGES], fl_arena *arena) {
  const fl_tableau *tableau = &op->problem->time.method;
  expansion sums = {0};
  expand(tableau, &sums);
  sum_by_parts(tableau->stages, &sums);
  for (int k = 0; k < tableau->stages; k++) {
    bool adds = (tableau->stages - k) % 2;
    stages[k] = (fl_stage){.increment = k + 1 < tableau->stages ? work : NULL,
                           .jumps = fl_per_element_array(op, 1, arena),
                           .weight = 0.5,
                           .factor = adds ? sums.gamma[k + 1] : 0,
                           .input_factor = adds ? sums.gamma[k] : 0,
                           .cross = without_round_off(sums.products[k + 1][k + 1]),
                           .term_count = k + 1,
                           .terms = terms[k]};
    for (int j = 0; j <= k; j++)
      terms[k][j] = (fl_term){stages[j].jumps, sums.space[j][k], sums.excess[j][k]};
  }
}
