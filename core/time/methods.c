/* The built-in Runge-Kutta methods, as Butcher tableaux. */
#include "core/element/quadrature.h"

#include <string.h>

#define SQRT3 1.7320508075688772935
#define SQRT15 3.8729833462074168852

enum { LISTED_STAGES = 6, MOST_EMBEDDED_WEIGHTS = 10 };

typedef struct {
  const char *name;
  int size; /* the stages of a listed tableau, or the argument of `build` */
  void (*build)(int size, fl_tableau *tableau);
  double a[LISTED_STAGES][LISTED_STAGES], b[LISTED_STAGES];
  double b_embedded[MOST_EMBEDDED_WEIGHTS], controller[3]; /* of a pair */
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

/* RK4(3)9F[3S*+] of Ranocha, Dalcin, Parsani and Ketcheson (2021), from its three-register form:
 *
 *   S2 += delta_i S1      S1 = gamma1_i S1 + gamma2_i S2 + gamma3_i u + beta_i dt k_i
 *
 * S1 is the stage's state. Only the slopes' shares are followed, so gamma3 is not needed. The coefficients
 * are those of RDPK3SpFSAL49 in OrdinaryDiffEq.jl. */
static void build_rdpk49(int stages, fl_tableau *tableau) {
  static const struct {
    long double gamma1, gamma2, delta, beta;
  } stage[] = {
      {0, 1, 1, 0.283634300518436527516L},
      {-4.65564144733506855268L, 2.49926279257449500934L, 1.26292387664811443287L, 0.973650010465474122372L},
      {-0.772026509964587182925L, 0.586682037771887557745L, 0.757496718968591155831L,
       0.338235922524251528877L},
      {-4.02443669051980608674L, 1.20514608652309456993L, 0.516358945314072810467L,
       -0.358494361110618335704L},
      {-0.0212967628401853096622L, 0.347479372218673278003L, -0.0274632742180260955703L,
       -0.00411394406847152821163L},
      {-2.43502250979010954620L, 1.32134606096511310932L, -0.438267317812794414224L, 1.42796889404858636342L},
      {0.0198562729713198700058L, 0.311963646469419361595L, 1.27358729460265652265L,
       0.0180847094839431401767L},
      {-0.281079114679103856695L, 0.435141953968437926137L, -0.629474028392740032655L,
       0.160577064594680221393L},
      {0.168943416875485964435L, 0.235969813002875357250L, 0, 0.295222701596459164878L},
  };
  long double s1[FL_COUNT(stage)] = {0}, s2[FL_COUNT(stage)] = {0};
  tableau->stages = stages;
  for (int i = 0; i < stages; i++) {
    for (int j = 0; j < i; j++) {
      tableau->a[i][j] = (double)s1[j];
      s2[j] += stage[i].delta * s1[j];
      s1[j] = stage[i].gamma1 * s1[j] + stage[i].gamma2 * s2[j];
    }
    s1[i] = stage[i].beta;
  }
  for (int j = 0; j < stages; j++) tableau->b[j] = (double)s1[j];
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
    /* Pairs, with the controllers that Ranocha, Dalcin, Parsani and Ketcheson (2021) use for them. */
    /* Kraaijevanger (1991), with the embedded weights of Conde, Fekete and Shadid (2018). */
    {"ssprk43", 4, .a = {{0}, {0.5}, {0.5, 0.5}, {1.0 / 6, 1.0 / 6, 1.0 / 6}},
     .b = {1.0 / 6, 1.0 / 6, 1.0 / 6, 0.5}, .b_embedded = {0.25, 0.25, 0.25, 0.25},
     .controller = {0.55, -0.27, 0.05}},
    /* Bogacki and Shampine (1989). */
    {"bs3", 3, .a = {{0}, {0.5}, {0, 0.75}}, .b = {2.0 / 9, 1.0 / 3, 4.0 / 9},
     .b_embedded = {7.0 / 24, 0.25, 1.0 / 3, 0.125}, .controller = {0.6, -0.2}},
    /* Dormand and Prince (1980). */
    {"dp5", 6,
     .a = {{0},
           {1.0 / 5},
           {3.0 / 40, 9.0 / 40},
           {44.0 / 45, -56.0 / 15, 32.0 / 9},
           {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
           {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656}},
     .b = {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84},
     .b_embedded = {5179.0 / 57600, 0, 7571.0 / 16695, 393.0 / 640, -92097.0 / 339200, 187.0 / 2100,
                    1.0 / 40},
     .controller = {0.7, -0.4}},
    {"rdpk49", 9, .build = build_rdpk49,
     .b_embedded = {0.02483675912451591197, 0.1866327774562103797, 0.05671080795936984496,
                    -0.003447695439149287703, 0.003602245056516636472, 0.4545570622145088937,
                    -0.0002434665289427612408, 0.06642755361103549972, 0.1613697079523505006,
                    0.04955424859358438183},
     .controller = {0.38, -0.18, 0.01}},
};

const char *fl_method_name(int index) {
  return (size_t)index < FL_COUNT(methods) ? methods[index].name : NULL;
}

void fl_method_tableau(int index, fl_tableau *tableau) {
  const method *chosen = &methods[index];
  memset(tableau, 0, sizeof *tableau);
  tableau->has_embedded = chosen->controller[0] != 0;
  memcpy(tableau->b_embedded, chosen->b_embedded, sizeof chosen->b_embedded);
  memcpy(tableau->controller, chosen->controller, sizeof chosen->controller);
  if (chosen->build) {
    chosen->build(chosen->size, tableau);
    return;
  }
  tableau->stages = chosen->size;
  memcpy(tableau->b, chosen->b, sizeof chosen->b);
  for (int i = 0; i < chosen->size; i++) memcpy(tableau->a[i], chosen->a[i], sizeof chosen->a[i]);
}
