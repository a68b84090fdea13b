/* The solver's whole interface. The library never prints, exits or keeps mutable globals. */
#ifndef FLUXLAB_H
#define FLUXLAB_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
  FL_MAX_AXES = 2,
  FL_MAX_DEGREE = 32,
  FL_MAX_STAGES = 32,
  FL_MAX_VARIABLES = 16,
  FL_MAX_PROBES = 32,
  FL_MAX_STABILIZER_ORDER = 8,
  FL_MAX_EXPRESSION_LENGTH = 10000, /* characters */
  FL_MAX_EXPRESSION_DEPTH = 64,
  FL_MAX_UNKNOWNS = 50000000,
  FL_MAX_HISTORY_ROWS = 10000000,
};

#define FL_COUNT(array) (sizeof(array) / sizeof((array)[0]))

typedef struct {
  char message[512];
} fl_error;

/* Fills in the message. Returns false, for `return fl_fail(...)`. */
bool fl_fail(fl_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The insertions, deletions, changes and swaps of neighbours that turn a into b, ignoring case. */
size_t fl_edit_distance(const char *a, const char *b);
/* The name in the NULL-terminated list that `word` most likely misspells, or NULL. */
const char *fl_nearest_name(const char *word, const char *const *names);

/* ---- Expressions ---- */

typedef struct fl_expression fl_expression;

/* FL_USES_U stands for any variable of the state. */
enum { FL_USES_X = 1, FL_USES_T = 2, FL_USES_U = 4, FL_USES_Y = 8 };

typedef struct {
  const char *name;
  double value;
} fl_parameter;

/* A name for an expression. Whatever uses it gets a copy. */
typedef struct {
  const char *name;
  const fl_expression *value;
} fl_definition;

typedef struct {
  unsigned variables; /* the FL_USES_ bits that are allowed */
  const fl_parameter *parameters;
  size_t parameter_count;
  const char *const *state_names; /* NULL-terminated; NULL for the one variable u */
  const fl_definition *definitions;
  size_t definition_count;
  /* For a flux between two states: variables, and definitions that use them, end in _l or _r. */
  bool two_states;
} fl_scope;

/* A batch of points. u is [variable][point], and x is [axis][point]. With two states, the variables of the
 * right one follow those of the left. An array that the reader does not use may be NULL. */
typedef struct {
  size_t count;
  const double *u, *x;
  double t;
} fl_points;

/* `text` is UTF-8. Returns NULL and names the cause and its position if it is no expression. */
fl_expression *fl_expression_parse(const char *text, const fl_scope *scope, fl_error *error);
/* The function of x that joins two or more points linearly. Their x must not fall, and a repeated x is a
 * jump. It keeps a copy of the arrays. */
fl_expression *fl_expression_from_table(size_t count, const double *x, const double *values, fl_error *error);
fl_expression *fl_expression_copy(const fl_expression *expression, fl_error *error);
void fl_expression_evaluate(const fl_expression *expression, const fl_points *points, double *values);
/* The FL_USES_ bits of the variables that it contains. */
unsigned fl_expression_variables(const fl_expression *expression);
void fl_expression_free(fl_expression *expression);
bool fl_check_parameter_name(const char *name, fl_error *error);

/* ---- Runge-Kutta methods ---- */

typedef struct {
  int stages;
  double a[FL_MAX_STAGES][FL_MAX_STAGES], b[FL_MAX_STAGES];
  /* The weights of a method of lower order, which estimates the error. The entry after the last stage's is
   * for the slope at the step's result, which is also the next step's first. */
  bool has_embedded;
  double b_embedded[FL_MAX_STAGES + 1];
  double controller[3]; /* the exponents of the PID controller, times the order; all 0 for the usual ones */
} fl_tableau;

/* The built-in methods' names by index; NULL past the last. */
const char *fl_method_name(int index);
void fl_method_tableau(int index, fl_tableau *tableau);

/* The classical order, up to 10; 0 if the weights do not sum to 1, and -1 without memory. */
int fl_tableau_order(const fl_tableau *tableau);
int fl_tableau_embedded_order(const fl_tableau *tableau);
bool fl_tableau_is_explicit(const fl_tableau *tableau);
/* The largest r that makes the method a convex combination of Euler steps of dt / r; 0 if there is none. */
double fl_tableau_ssp_coefficient(const fl_tableau *tableau);
/* c_i, the sum of a row. */
double fl_tableau_node(const fl_tableau *tableau, int stage);

/* ---- Equations ---- */

typedef enum {
  FL_UPWIND,
  FL_LLF,
  FL_CENTRAL,
  FL_GODUNOV,
  FL_EC,
  FL_HLL,
  FL_LLF_NAIVE,
  FL_HLLE,
  FL_HLLC,
  FL_CHANDRASHEKAR,
  FL_SHIMA,
  FL_KENNEDY_GRUBER,
  FL_FJORDHOLM,
  FL_FLUX_KINDS
} fl_flux;

extern const char *const fl_flux_names[]; /* NULL-terminated */

enum { FL_MAX_FURTHER_VARIABLES = 4, FL_MAX_POSITIVE_VARIABLES = 2 };

/* A variable that is not conserved, such as a pressure. A state may give it in place of a conserved one. The
 * formulas may use the conserved variables, the equation's constant and `bottom`. */
typedef struct {
  const char *name, *formula;
  int replaces;        /* the conserved variable's index */
  const char *inverse; /* that variable, from this one and the conserved ones before it */
} fl_further_variable;

/* Each list ends with a NULL name. */
typedef struct {
  const char *conserved[FL_MAX_VARIABLES + 1];
  fl_further_variable further[FL_MAX_FURTHER_VARIABLES + 1];
} fl_variables;

typedef struct {
  const char *name;
  bool is_system; /* its budget is one of entropy, and not of energy */
  bool is_typed;  /* the problem gives its flux; and for a system, its variables and its speed */
  bool has_bottom, has_walls;
  struct {
    const char *name; /* NULL if it has none */
    double usual, above;
    bool per_axis;
  } constant;
  unsigned fluxes, volume_fluxes;                      /* bit k is set if it has the fl_flux k */
  fl_variables variables[FL_MAX_AXES];                 /* in one dimension, and in two */
  const char *positive[FL_MAX_POSITIVE_VARIABLES + 1]; /* the variables that must stay above 0 */
  const char *indicator;                               /* what `subcell` watches; NULL: the first variable */
  const struct fl_physics *physics;
} fl_equation;

/* NULL past the last. */
const fl_equation *fl_equation_at(int index);
const fl_equation *fl_equation_named(const char *name);
extern const fl_equation fl_advection, fl_burgers, fl_scalar;

/* ---- A problem ---- */

typedef enum { FL_GAUSS, FL_LOBATTO, FL_LEGENDRE } fl_basis;
typedef enum { FL_DIVERGENCE, FL_SPLIT } fl_form;
typedef enum { FL_UNSTABILIZED, FL_FILTER, FL_VISCOSITY, FL_PROJECTION, FL_RELAXATION } fl_stabilizer_type;
typedef enum { FL_ADAPTIVE, FL_EXACT, FL_FIXED } fl_strength;
typedef enum { FL_PERIODIC, FL_DIRICHLET, FL_OUTFLOW, FL_WALL } fl_boundary_type;
typedef enum { FL_LEFT, FL_RIGHT, FL_SIDES } fl_side; /* along y, the bottom and the top */

/* One expression for each conserved variable. */
typedef fl_expression *fl_expressions[FL_MAX_VARIABLES];

typedef struct {
  fl_boundary_type type;
  fl_expressions value; /* of FL_DIRICHLET; a system's may use the state inside */
} fl_boundary;

typedef struct {
  double left, right;
  size_t elements;
  double *edges;                  /* elements + 1 increasing positions from left to right; NULL if even */
  fl_boundary boundary[FL_SIDES]; /* both periodic, or neither */
} fl_axis;

typedef struct {
  fl_stabilizer_type type;
  fl_strength strength;
  double fixed_strength;
  int order;
  bool global, mimic_implicit, every_stage, flatten;
} fl_stabilization;

typedef struct {
  bool subcell; /* needs Lobatto nodes */
  double alpha_min, alpha_max;
  fl_expression *indicator; /* NULL: the equation's */
  bool bounds;              /* for scalars */
  double min, max;          /* may be infinite */
  bool positivity;          /* for an equation with positive variables, and an SSP method */
  double floor;             /* 0: 1e-6 of each variable's least initial value */
} fl_limiters;

/* The caller owns what this points to, keeps it alive for its solvers, and has checked the ranges. */
typedef struct {
  struct {
    const fl_equation *type;
    double constant[FL_MAX_AXES]; /* the first, unless there is one per axis */
    fl_expression *bottom;        /* optional; needs Lobatto nodes and the split form */
    /* Of a typed equation. A scalar has only the flux. */
    char *names[FL_MAX_VARIABLES + 1];
    fl_expressions flux[FL_MAX_AXES], two_point_flux[FL_MAX_AXES];
    fl_expression *speed[FL_MAX_AXES], *entropy;
  } equation;
  int axes;
  fl_axis axis[FL_MAX_AXES];
  fl_expressions initial; /* at time.start */
  fl_expressions source;  /* each is optional */
  fl_expressions exact;   /* for all variables or for none */
  bool exact_is_riemann;  /* in place of `exact`: that of the Riemann problem which the initial data poses */
  struct {
    int degree;
    fl_basis basis; /* FL_LEGENDRE is for scalars in one dimension */
    fl_flux flux;
    fl_form form;        /* FL_SPLIT needs Lobatto nodes, except for a scalar flux of degree 2 or less */
    fl_flux volume_flux; /* of a system's split form */
  } space;
  struct {
    double start, end;
    int64_t steps; /* just one of steps, dt, cfl and tolerance is positive */
    double dt, cfl;
    struct {
      double absolute,
          relative; /* one of them may be 0; the method must be explicit and have an embedded one */
    } tolerance;
    double max_dt;     /* for cfl and tolerance; 0: none */
    double steady;     /* the run ends once the largest |du/dt| is below this; 0: it does not */
    fl_tableau method; /* implicit ones are for scalars in one dimension */
    double energy_limit;
  } time;
  fl_stabilization stabilization;
  fl_limiters limiter;
  struct {
    int64_t samples; /* 0: every step */
    size_t snapshot_count;
    double *snapshot_times; /* increasing */
    int probe_count;
    double probes[FL_MAX_PROBES][FL_MAX_AXES]; /* in the domain; on an interface, the element above counts */
  } output;
} fl_problem;

/* Frees all that a problem points to, for a caller that has taken it from malloc and the functions above. */
void fl_problem_release(fl_problem *problem);

/* Elements are numbered with x running fastest, and so are the nodes within each. */
size_t fl_problem_elements(const fl_problem *problem);
size_t fl_problem_nodes_per_element(const fl_problem *problem);
size_t fl_problem_nodes(const fl_problem *problem);
/* The nodes times the conserved variables. */
size_t fl_problem_unknowns(const fl_problem *problem);
/* The left edge of an element; index `elements` is the right end. */
double fl_axis_edge(const fl_axis *axis, size_t index);
/* The element that holds x. On an interface it is the one to the right. */
size_t fl_axis_element_at(const fl_axis *axis, double x);
/* One coordinate of the nodes of `count` elements from `first` on. */
void fl_node_positions(const fl_problem *problem, int axis, size_t first, size_t count, double *x);
/* Evaluates a polynomial along one axis, given by its values at the nodes, at `points` evenly spaced points,
 * both ends included. The matrix is [point][node]. */
void fl_resampling_matrix(fl_basis basis, int degree, int points, double *matrix);

/* sum weights_i values_i, for weights that add up to 1. Differences from the first value keep a constant
 * exact. */
static inline double fl_interpolate(const double *weights, int nodes, const double *values, int step) {
  double change = 0;
  for (int i = 1; i < nodes; i++) change += weights[i] * (values[i * step] - values[0]);
  // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): there is at least one node
  return values[0] + change;
}

/* A polynomial in each element of a mesh, as a run leaves it. */
typedef struct {
  int axes;
  fl_axis axis[FL_MAX_AXES]; /* their boundaries do not matter */
  int degree;
  fl_basis basis;
  const double *values; /* at the nodes */
} fl_nodal_field;

/* At positions [axis][point]. A point on an interface takes the element above it, and one within round-off of
 * a node takes that node's value. */
void fl_nodal_field_evaluate(const fl_nodal_field *field, size_t count, const double *x, double *values);
/* The same as an expression, which keeps a copy of the field. */
fl_expression *fl_expression_from_field(const fl_nodal_field *field, fl_error *error);

static inline bool fl_has_tolerance(const fl_problem *problem) {
  return problem->time.tolerance.absolute > 0 || problem->time.tolerance.relative > 0;
}

/* The conserved variables come first, and the further ones after them. */
int fl_problem_variables(const fl_problem *problem);
int fl_problem_all_variables(const fl_problem *problem);
const char *fl_variable_name(const fl_problem *problem, int variable);
/* Any variable as an expression in the conserved ones and the position. The caller frees it. */
fl_expression *fl_variable_expression(const fl_problem *problem, int variable, fl_error *error);
/* Turns a state into the conserved variables. `given` is indexed like all variables, and has either each
 * conserved one or the further one that replaces it; the rest are NULL. The caller frees both lists. */
bool fl_conserved_state(const fl_problem *problem, fl_expression *const *given, fl_expressions conserved,
                        fl_error *error);

/* ---- Before a run ---- */

/* What may make a run's result wrong. Each is 0 or false if there is no such doubt. */
typedef struct {
  double stable_dt;   /* the step is far beyond this stability limit of the waves */
  double resolved_dt; /* fixed steps are far beyond this, which resolves the source and the data in time */
  bool waves_enter;   /* through an outflow boundary, at the start */
  bool not_convex;    /* the flux, over the values of the data */
  bool flux_jumps_inside_element;
  double jump_position;
  double riemann_reaches_boundary; /* when a wave of the exact solution does, if that is before the end */
} fl_doubts;

/* What can be told of a run without starting it. */
typedef struct {
  double energy;       /* of the initial data; for a system, its entropy */
  double energy_limit; /* a default that allows for what sources and boundaries bring */
  double min, max;     /* of the first variable at the nodes */
  double dt, steps;    /* with cfl, as the initial data gives them */
  double seconds;      /* a rough estimate */
  double bytes;        /* the solver's memory */
  fl_doubts doubts;
} fl_forecast;

/* What a pass over the initial data finds. It does not depend on the time's settings, the stabiliser, the
 * limiters or the output, so jobs that differ only in those can share it. */
typedef struct {
  double energy;
  double min[FL_MAX_VARIABLES], max[FL_MAX_VARIABLES];
  double speed, crossing_rate;
} fl_survey;

/* Fails if the initial data is not finite at some node, or not positive where it must be. */
bool fl_problem_survey(const fl_problem *problem, fl_survey *survey, fl_error *error);
/* Takes a time that does not grow with the mesh, unless its edges are listed. */
void fl_problem_forecast(const fl_problem *problem, const fl_survey *survey, fl_forecast *forecast);
/* Fails if the given exact solution is not finite where the errors are measured, or if a Riemann problem's is
 * asked for and the problem is none. */
bool fl_problem_check_exact(const fl_problem *problem, fl_error *error);

enum { FL_MAX_SLIPS = 8 };

/* Tries a typed system's formulas against each other on the initial data. Writes a sentence for each slip,
 * with a state that shows it, and returns their number. It is 0 for any other equation. */
int fl_problem_slips(const fl_problem *problem, fl_error slips[FL_MAX_SLIPS]);
/* How many threads would make its run faster; 1 for a small or an implicit one. */
int fl_problem_useful_threads(const fl_problem *problem);

/* Water counts as a gas with the density h, the pressure g h^2 / 2 and gamma = 2. */
typedef struct {
  double density, velocity, pressure;
} fl_fluid_state;

/* A shock or a rarefaction. Its head borders on the initial state, and its tail on the star state. */
typedef struct {
  fl_fluid_state initial, star;
  double head_speed, tail_speed;
} fl_riemann_wave;

typedef struct {
  bool is_water;
  double gamma, position;
  fl_riemann_wave wave[FL_SIDES];
} fl_riemann;

/* The exact solution at one time: given, or derived from the initial data. */
typedef struct {
  const fl_problem *problem;
  double t;
  double low, high;   /* bounds on a derived Burgers solution */
  fl_riemann riemann; /* with exact_is_riemann */
} fl_exact;

/* False if it is not known at t. */
bool fl_exact_init(fl_exact *exact, const fl_problem *problem, double t);
/* One conserved variable, at positions [axis][point]. */
void fl_exact_evaluate(const fl_exact *exact, int variable, size_t count, const double *x, double *u);

/* ---- The history ---- */

typedef enum {
  FL_STEP,
  FL_TIME,
  FL_ENERGY, /* for a system, the entropy */
  FL_MASS,   /* the integral of a variable */
  FL_MIN,
  FL_MAX,
  FL_STRENGTH,
  FL_BUDGET_SPACE,
  FL_BUDGET_TIME,
  FL_BUDGET_STABILIZATION,
  FL_BUDGET_SOURCE,
  FL_BUDGET_LIMITER,
  FL_DT,    /* of the latest step, where a tolerance chooses it */
  FL_PROBE, /* a variable at a point */
  FL_QUANTITIES
} fl_quantity;

typedef struct {
  fl_quantity quantity;
  int index; /* of the conserved variable for FL_MASS; of a system's positive variable for the extremes */
  int probe; /* for FL_PROBE, whose index is that among all variables */
} fl_column;

enum { FL_MAX_COLUMNS = 32 + FL_MAX_PROBES * FL_MAX_VARIABLES };

typedef struct {
  char text[96];
} fl_name;

/* Lists the columns of the problem's history, and returns how many there are. */
int fl_history_columns(const fl_problem *problem, fl_column columns[FL_MAX_COLUMNS]);
fl_name fl_column_name(const fl_problem *problem, fl_column column);

/* ---- The solver ---- */

typedef enum { FL_PORTABLE, FL_AVX2, FL_AVX512 } fl_isa;

extern const char *const fl_isa_names[]; /* NULL-terminated */
/* The best instruction set that this processor has, at most `cap`. */
fl_isa fl_best_isa(fl_isa cap);

/* Ways to the same result that are quicker where they apply. Without any, the nodal engine takes a step stage
 * by stage. */
typedef enum {
  FL_MODAL_ENGINE,
  FL_EVEN_ODD,
  FL_STABILITY_POLYNOMIAL,
  FL_FUSED_STEPS,
  FL_TIME_TILING,
  FL_FAST_PATHS
} fl_fast_path;

extern const char *const fl_fast_path_names[]; /* NULL-terminated */

typedef struct {
  fl_isa isa;               /* one that fl_best_isa gave */
  unsigned forbidden_paths; /* bit k keeps the plan from the fl_fast_path k */
  /* Optional. Asked now and then, by the calling thread, within a long set-up or step; true abandons that. */
  bool (*interrupted)(void *context);
  void *context;
} fl_solver_options;

typedef enum { FL_RUNNING, FL_FINISHED, FL_DIVERGED, FL_FAILED, FL_STOPPED } fl_outcome;

/* Why a run has diverged or failed. */
typedef enum {
  FL_NO_CAUSE,
  FL_UNSTABLE_STEP,    /* the time stepping made the energy grow */
  FL_UNSTABLE_SPACE,   /* the semidiscretisation did */
  FL_GROWING_SOLUTION, /* the source or a boundary did: the solution itself grows */
  FL_NEWTON_FAILED,
  FL_OUTSIDE_DOMAIN, /* the state has left the values for which an expression is defined */
  FL_UNDEFINED_DATA, /* an expression has no value at some x and t, whatever the state */
  FL_INFINITE_SPEED, /* the flux has a value, but no finite slope */
  FL_LOST_POSITIVITY,
  FL_HISTORY_FULL,
  FL_STEP_COLLAPSED, /* the error controller found no step that is small enough */
} fl_cause;

/* What did not go as it should, short of ending the run. The counts are of element updates. */
typedef struct {
  double no_root, constant; /* the stabiliser had to leave excess energy in place */
  double energy;            /* how much */
  double out_of_bounds;     /* the mean, which the limiter keeps, lay outside the bounds */
  double entered;           /* how far a scalar's waves came in through outflow boundaries, in elements */
} fl_shortfall;

/* A row of the history by quantity. Where there is one per variable, it is that of the first. */
typedef struct {
  double value[FL_QUANTITIES];
} fl_row;

typedef struct {
  fl_outcome outcome;
  fl_cause cause; /* of FL_DIVERGED and FL_FAILED, with a sentence that says what happened, where and when */
  fl_error report;
  int64_t steps, rejected_steps, rhs_evaluations;
  double t;
  bool steady; /* it has finished early, by time.steady */
  fl_row first, latest;
  fl_shortfall shortfall;
} fl_progress;

typedef struct {
  double l1, l2, linf;
} fl_norms;

typedef struct fl_solver fl_solver;

/* Does all of the run's allocation, apart from that for further threads. NULL also if it is interrupted. */
fl_solver *fl_solver_new(const fl_problem *problem, const fl_solver_options *options, fl_error *error);
void fl_solver_free(fl_solver *solver);
/* The path that it takes, such as "modal/legendre/burgers/explicit/fused_steps". */
fl_name fl_solver_plan(const fl_solver *solver);

/* Lets later steps use up to `threads` threads, the caller's included, and returns how many they will. The
 * others sleep between calls. Their number does not change the run's bits. */
int fl_solver_use_threads(fl_solver *solver, int threads);

/* A large grid takes up to this many steps in one trip through memory, so calls for fewer are slower. */
enum { FL_STEPS_PER_TRIP = 8 };

/* Takes up to `steps` steps, fewer if the run ends or its output must be collected. How a run is cut into
 * calls does not change its bits. */
fl_outcome fl_solver_advance(fl_solver *solver, int64_t steps);
/* Ends a running solver where it stands, with a last history row. */
void fl_solver_stop(fl_solver *solver);
const fl_progress *fl_solver_progress(const fl_solver *solver);
size_t fl_solver_bytes(const fl_solver *solver);

/* The history since the last call, as [row][column]. It is valid until the solver moves. */
const double *fl_solver_take_rows(fl_solver *solver, size_t *count);
/* Whether the last advance ended on a snapshot; it can be read until the next one. */
bool fl_solver_take_snapshot(fl_solver *solver, double *t);

typedef enum { FL_STATE, FL_SNAPSHOT } fl_field;

/* A conserved variable's values at the nodes of `count` elements from `first` on. */
void fl_solver_values(const fl_solver *solver, fl_field field, int variable, size_t first, size_t count,
                      double *u);
/* The share of finite volumes that the subcell limiter gives each of `count` elements from `first` on. */
void fl_solver_blending(fl_solver *solver, fl_field field, size_t first, size_t count, double *alpha);
/* One entry per conserved variable. False if the exact solution is not known at the solver's time. */
bool fl_solver_errors(const fl_solver *solver, fl_norms *errors);

/* A checkpoint is an array of doubles. Collect the output before saving. */
size_t fl_solver_checkpoint_length(const fl_solver *solver);
void fl_solver_save(const fl_solver *solver, double *checkpoint);
bool fl_solver_restore(fl_solver *solver, const double *checkpoint, size_t length, fl_error *error);

#endif
