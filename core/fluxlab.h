/* The solver's whole interface. The library never prints, exits or keeps mutable globals. */
#ifndef FLUXLAB_H
#define FLUXLAB_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
  FL_MAX_DEGREE = 32,
  FL_MAX_STAGES = 32,
  FL_MAX_VARIABLES = 4,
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

enum { FL_USES_X = 1, FL_USES_T = 2, FL_USES_U = 4 };
enum { FL_NO_POLYNOMIAL = 1000 }; /* as a degree in u */

typedef struct {
  const char *name;
  double value;
} fl_parameter;

typedef struct {
  unsigned variables; /* the FL_USES_ bits that are allowed */
  const fl_parameter *parameters;
  size_t parameter_count;
} fl_scope;

/* A batch of points; u is [variable][point]. An array that the reader does not use may be NULL. */
typedef struct {
  size_t count;
  const double *u, *x;
  double t;
} fl_points;

/* `text` is UTF-8. Returns NULL and names the cause and its position if it is no expression. */
fl_expression *fl_expression_parse(const char *text, const fl_scope *scope, fl_error *error);
void fl_expression_evaluate(const fl_expression *expression, const fl_points *points, double *values);
/* The FL_USES_ bits of the variables that it contains. */
unsigned fl_expression_variables(const fl_expression *expression);
void fl_expression_free(fl_expression *expression);
bool fl_check_parameter_name(const char *name, fl_error *error);

/* ---- Runge-Kutta methods ---- */

typedef struct {
  int stages;
  double a[FL_MAX_STAGES][FL_MAX_STAGES], b[FL_MAX_STAGES];
} fl_tableau;

/* The built-in methods' names by index; NULL past the last. */
const char *fl_method_name(int index);
void fl_method_tableau(int index, fl_tableau *tableau);

/* The classical order, up to 10; 0 if the weights do not sum to 1, and -1 without memory. */
int fl_tableau_order(const fl_tableau *tableau);
bool fl_tableau_is_explicit(const fl_tableau *tableau);
/* The largest r that makes the method a convex combination of Euler steps of dt / r; 0 if there is none. */
double fl_tableau_ssp_coefficient(const fl_tableau *tableau);
/* c_i, the sum of a row. */
double fl_tableau_node(const fl_tableau *tableau, int stage);

/* ---- A problem ---- */

typedef struct fl_equation fl_equation;
extern const fl_equation fl_advection, fl_burgers, fl_scalar;

typedef enum { FL_GAUSS, FL_LOBATTO, FL_LEGENDRE } fl_basis;
typedef enum { FL_UPWIND, FL_LLF, FL_CENTRAL, FL_GODUNOV, FL_EC } fl_flux;
typedef enum { FL_DIVERGENCE, FL_SPLIT } fl_form;
typedef enum { FL_UNSTABILIZED, FL_FILTER, FL_VISCOSITY, FL_PROJECTION, FL_RELAXATION } fl_stabilizer_type;
typedef enum { FL_ADAPTIVE, FL_EXACT, FL_FIXED } fl_strength;
typedef enum { FL_PERIODIC, FL_DIRICHLET, FL_OUTFLOW } fl_boundary_type;
typedef enum { FL_UNLIMITED, FL_SUBCELL, FL_BOUNDS } fl_limiter_type;
typedef enum { FL_LEFT, FL_RIGHT, FL_SIDES } fl_side;

/* What is given for one variable. */
typedef struct {
  fl_expression *initial; /* NULL: the table, joined linearly */
  struct {
    size_t count;  /* 2 or more */
    double *x, *u; /* x increases and spans the domain; an x that stands twice is a jump */
  } table;
  fl_expression *boundary[FL_SIDES]; /* at FL_DIRICHLET ends, in x and t */
  fl_expression *source, *exact;     /* each for all variables or for none; a source's u is this variable */
} fl_data;

typedef struct {
  fl_stabilizer_type type;
  fl_strength strength;
  double fixed_strength;
  int order;
  bool global, mimic_implicit, every_stage, flatten;
} fl_stabilization;

/* The caller owns what this points to, keeps it alive for its solvers, and has checked the ranges. */
typedef struct {
  struct {
    const fl_equation *type;
    double speed;        /* of fl_advection */
    fl_expression *flux; /* of fl_scalar; else NULL */
  } equation;
  double left, right;
  fl_boundary_type boundary[FL_SIDES]; /* both periodic, or neither */
  fl_data data[FL_MAX_VARIABLES];
  struct {
    size_t elements;
    double *edges; /* elements + 1 increasing positions from left to right; NULL if they are even */
    int degree;
    fl_basis basis;
    fl_flux flux;
    fl_form form; /* flux differencing needs Lobatto nodes */
  } space;
  struct {
    double end;
    int64_t steps; /* just one of steps, dt and cfl is positive */
    double dt, cfl;
    fl_tableau method;
    double energy_limit;
  } time;
  fl_stabilization stabilization;
  struct {
    fl_limiter_type type; /* both watch the first variable; FL_SUBCELL needs Lobatto nodes */
    double alpha_max;
    double min, max; /* may be infinite */
  } limiter;
  struct {
    int64_t samples; /* 0: every step */
    size_t snapshot_count;
    double *snapshot_times; /* increasing */
  } output;
} fl_problem;

int fl_problem_variables(const fl_problem *problem);
size_t fl_problem_unknowns(const fl_problem *problem);
/* How many threads would make its run faster; 1 for a small or an implicit one. */
int fl_problem_useful_threads(const fl_problem *problem);

/* What can be told of a run without starting it. */
typedef struct {
  double energy;        /* of the initial data */
  double min, max;      /* of its first variable at the nodes */
  double dt, steps;     /* with cfl, as the initial data gives them */
  double crossing_rate; /* the fastest wave's speed over its element's width */
  double seconds;       /* a rough estimate */
  double bytes;         /* the solver's memory */
} fl_forecast;

/* Fails if the initial data is not finite at some node. Allocates nothing that grows with the mesh. */
bool fl_problem_forecast(const fl_problem *problem, fl_forecast *forecast, fl_error *error);
/* The step beyond which the fastest modes grow quickly. Infinite if there is none, or if a quick estimate
 * shows that it is above `dt`. */
double fl_problem_step_limit(const fl_problem *problem, double crossing_rate, double dt);
/* Fails if the given exact solution is not finite where the errors are measured. */
bool fl_problem_check_exact(const fl_problem *problem, fl_error *error);
/* The left edge of an element; index `elements` is the domain's right end. */
double fl_mesh_edge(const fl_problem *problem, size_t index);
/* Positions of the nodes of `count` elements from `first` on. */
void fl_problem_nodes(const fl_problem *problem, size_t first, size_t count, double *x);
void fl_initial_values(const fl_data *data, size_t count, const double *x, double *u);

/* A variable's exact solution at one time: given, or derived from the initial data along characteristics. */
typedef struct {
  const fl_problem *problem;
  const fl_data *data;
  double t;
  double low, high; /* bounds on a derived Burgers solution */
} fl_exact;

/* False if it is not known at t. */
bool fl_exact_init(fl_exact *exact, const fl_problem *problem, int variable, double t);
void fl_exact_evaluate(const fl_exact *exact, size_t count, const double *x, double *u);

/* Evaluates elements, given by their values at the nodes, at `points` evenly spaced points each, both ends
 * included. The matrix is [point][node]. */
void fl_resampling_matrix(fl_basis basis, int degree, int points, double *matrix);

/* ---- The solver ---- */

typedef enum { FL_PORTABLE, FL_AVX2, FL_AVX512 } fl_isa;

extern const char *const fl_isa_names[]; /* NULL-terminated */
/* The best instruction set that this processor has, at most `cap`. */
fl_isa fl_best_isa(fl_isa cap);

/* The energy is that of all variables; the mass and the extremes are the first one's. */
typedef enum {
  FL_STEP,
  FL_TIME,
  FL_ENERGY,
  FL_MASS,
  FL_MIN,
  FL_MAX,
  FL_STRENGTH,
  FL_BUDGET_SPACE,
  FL_BUDGET_TIME,
  FL_BUDGET_STABILIZATION,
  FL_BUDGET_SOURCE,
  FL_BUDGET_LIMITER,
  FL_COLUMNS
} fl_column;

typedef struct {
  double value[FL_COLUMNS];
} fl_row;

/* Bit c is set if the problem's history has column c. */
unsigned fl_problem_columns(const fl_problem *problem);

typedef enum { FL_RUNNING, FL_FINISHED, FL_DIVERGED, FL_FAILED, FL_STOPPED } fl_outcome;

/* Counts of element updates that fell short of their aim. */
typedef struct {
  double no_root, constant; /* the stabiliser had to leave excess energy in place */
  double energy;            /* how much */
  double out_of_bounds;     /* the mean, which the limiter keeps, lay outside the bounds */
} fl_shortfall;

typedef struct {
  fl_outcome outcome;
  fl_error cause; /* of FL_DIVERGED and FL_FAILED */
  int64_t steps, rhs_evaluations;
  double t;
  fl_row first, latest; /* of the history */
  fl_shortfall shortfall;
} fl_progress;

typedef struct {
  fl_isa isa;        /* one that fl_best_isa gave */
  bool general_path; /* use no specialised kernel */
  /* Optional. Asked now and then, by the calling thread, within a long set-up or step; true abandons that. */
  bool (*interrupted)(void *context);
  void *context;
} fl_solver_options;

typedef struct {
  double l1, l2, linf;
} fl_norms;

typedef struct fl_solver fl_solver;

/* Does all of the run's allocation, apart from that for further threads. NULL also if it is interrupted. */
fl_solver *fl_solver_new(const fl_problem *problem, const fl_solver_options *options, fl_error *error);
void fl_solver_free(fl_solver *solver);

/* Lets later steps use up to `threads` threads, the caller's included, and returns how many they will. The
 * others sleep between calls. Their number does not change the run's bits. */
int fl_solver_use_threads(fl_solver *solver, int threads);

enum { FL_STEPS_PER_TRIP = 8 }; /* through memory, at best; so calls for fewer are slower on a large grid */

/* Takes up to `steps` steps, fewer if the run ends or its output must be collected. How a run is cut into
 * calls does not change its bits. */
fl_outcome fl_solver_advance(fl_solver *solver, int64_t steps);
/* Ends a running solver where it stands, with a last history row. */
void fl_solver_stop(fl_solver *solver);
const fl_progress *fl_solver_progress(const fl_solver *solver);
size_t fl_solver_bytes(const fl_solver *solver);

/* The history rows since the last call, valid until the solver moves. */
const fl_row *fl_solver_take_rows(fl_solver *solver, size_t *count);
/* Whether the last advance ended on a snapshot; it can be read until the next one. */
bool fl_solver_take_snapshot(fl_solver *solver, double *t);

typedef enum { FL_STATE, FL_SNAPSHOT } fl_field;

/* A variable's values at the nodes of `count` elements from `first` on. */
void fl_solver_values(const fl_solver *solver, fl_field field, int variable, size_t first, size_t count,
                      double *u);
/* False if the exact solution is not known at the solver's time. */
bool fl_solver_errors(const fl_solver *solver, int variable, fl_norms *errors);

/* A checkpoint is an array of doubles. Collect the output before saving. */
size_t fl_solver_checkpoint_length(const fl_solver *solver);
void fl_solver_save(const fl_solver *solver, double *checkpoint);
bool fl_solver_restore(fl_solver *solver, const double *checkpoint, size_t length, fl_error *error);

#endif
