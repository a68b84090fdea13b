/* The built-in Runge-Kutta methods, as Butcher tableaux. */
#include "core/space/quadrature.h"

#include <string.h>

#define SQRT3 1.7320508075688772935
#define SQRT15 3.8729833462074168852

enum { LISTED_STAGES = 4 };

typedef struct {
  const char *name;
  int size; /* the stages of a listed tableau, or the argument of `build` */
  void (*build)(int size, fl_tableau *tableau);
  double a[LISTED_STAGES][LISTED_STAGES], b[LISTED_STAGES];
} method;

/* Ketcheson (2008): Euler steps of dt / 6, restarted after the fifth from 3/5 u + 2/5 of its result. */
static void build_ssprk104(int stages, fl_tableau *tableau) {
  tableau->stages = stages;
  for (int i = 0; i < stages; i++) {
    for (int j = 0; j < i; j++) tableau->a[i][j] = i >= 5 && j < 5 ? 1.0 / 15 : 1.0 / 6;
    tableau->b[i] = 1.0 / 10;
  }
}

/* Carpenter and Kennedy (1994), from its two-register form: q = keep_i q + dt k_i, u += step_i q. */
static void build_ck54(int stages, fl_tableau *tableau) {
  static const double keep[] = {0, -567301805773.0 / 1357537059087, -2404267990393.0 / 2016746695238,
                                -3550918686646.0 / 2091501179385, -1275806237668.0 / 842570457699};
  static const double step[] = {1432997174477.0 / 9575080441755, 5161836677717.0 / 13612068292357,
                                1720146321549.0 / 2090206949498, 3134564353537.0 / 4481467310338,
                                2277821191437.0 / 14882151754819};
  double q[FL_COUNT(keep)] = {0};
  tableau->stages = stages;
  for (int i = 0; i < stages; i++) {
    for (int j = 0; j <= i; j++) {
      tableau->a[i][j] = tableau->b[j];
      q[j] = j == i ? 1 : keep[i] * q[j];
      tableau->b[j] += step[i] * q[j];
    }
  }
}

/* The integral of the rule's j-th Lagrange polynomial up to its m-th node, on a step of length 1. */
static double lagrange_integral(const fl_rule *rule, int m, int j) {
  double length = (rule->node[m] + 1) / 2, sum = 0;
  for (int q = 0; q < rule->count; q++) {
    double x = length * (rule->node[q] + 1) - 1, product = 1;
    for (int k = 0; k < rule->count; k++)
      if (k != j) product *= (x - rule->node[k]) / (rule->node[j] - rule->node[k]);
    sum += rule->weight[q] / 2 * product;
  }
  return length * sum;
}

/* Deferred correction (Abgrall, 2017) on the fewest Lobatto nodes that carry the order: Euler steps to the
 * nodes, then order - 1 corrections, each integrating the slopes before it. The last needs only the end. */
static void build_dec(int order, fl_tableau *tableau) {
  int intervals = (order + 1) / 2;
  fl_rule rule = fl_make_rule(FL_LOBATTO, intervals + 1);
  tableau->stages = 1 + (order - 1) * intervals;
  for (int m = 1; m <= intervals; m++) tableau->a[m][0] = (rule.node[m] + 1) / 2;
  for (int correction = 1; correction < order; correction++) {
    bool last = correction == order - 1;
    for (int m = last ? intervals : 1; m <= intervals; m++) {
      double *row = last ? tableau->b : tableau->a[correction * intervals + m];
      for (int j = 0; j <= intervals; j++)
        row[j == 0 ? 0 : (correction - 1) * intervals + j] = lagrange_integral(&rule, m, j);
    }
  }
}

static const method methods[] = {
    {"euler", 1, .b = {1}},
    {"ssprk22", 2, .a = {{0}, {1}}, .b = {0.5, 0.5}},
    {"ssprk33", 3, .a = {{0}, {1}, {0.25, 0.25}}, .b = {1.0 / 6, 1.0 / 6, 2.0 / 3}},
    {"ssprk104", 10, .build = build_ssprk104},
    {"rk4", 4, .a = {{0}, {0.5}, {0, 0.5}, {0, 0, 1}}, .b = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}},
    {"ck54", 5, .build = build_ck54},
    {"dec2", 2, .build = build_dec},
    {"dec3", 3, .build = build_dec},
    {"dec4", 4, .build = build_dec},
    {"dec5", 5, .build = build_dec},
    {"dec6", 6, .build = build_dec},
    {"dec7", 7, .build = build_dec},
    {"dec8", 8, .build = build_dec},
    {"implicit_euler", 1, .a = {{1}}, .b = {1}},
    {"gauss2", 1, .a = {{0.5}}, .b = {1}},
    {"gauss4", 2, .a = {{0.25, 0.25 - SQRT3 / 6}, {0.25 + SQRT3 / 6, 0.25}}, .b = {0.5, 0.5}},
    {"gauss6", 3,
     .a = {{5.0 / 36, 2.0 / 9 - SQRT15 / 15, 5.0 / 36 - SQRT15 / 30},
           {5.0 / 36 + SQRT15 / 24, 2.0 / 9, 5.0 / 36 - SQRT15 / 24},
           {5.0 / 36 + SQRT15 / 30, 2.0 / 9 + SQRT15 / 15, 5.0 / 36}},
     .b = {5.0 / 18, 4.0 / 9, 5.0 / 18}},
    {"lobatto3c2", 2, .a = {{0.5, -0.5}, {0.5, 0.5}}, .b = {0.5, 0.5}},
    {"lobatto3c4", 3,
     .a = {{1.0 / 6, -1.0 / 3, 1.0 / 6}, {1.0 / 6, 5.0 / 12, -1.0 / 12}, {1.0 / 6, 2.0 / 3, 1.0 / 6}},
     .b = {1.0 / 6, 2.0 / 3, 1.0 / 6}},
};

const char *fl_method_name(int index) {
  return (size_t)index < FL_COUNT(methods) ? methods[index].name : NULL;
}

void fl_method_tableau(int index, fl_tableau *tableau) {
  const method *chosen = &methods[index];
  memset(tableau, 0, sizeof *tableau);
  if (chosen->build) {
    chosen->build(chosen->size, tableau);
    return;
  }
  tableau->stages = chosen->size;
  memcpy(tableau->b, chosen->b, sizeof chosen->b);
  for (int i = 0; i < chosen->size; i++) memcpy(tableau->a[i], chosen->a[i], sizeof chosen->a[i]);
}
