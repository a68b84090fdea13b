/* The semidiscretisation du/dt = k(u, t), on the engine that the plan has chosen. It knows no time method. */
#ifndef FL_OPERATOR_H
#define FL_OPERATOR_H

#include "core/element/element.h"
#include "core/equations/model.h"
#include "core/kernels/stage.h"
#include "core/mesh/layout.h"
#include "core/problem/plan.h"

typedef struct fl_operator fl_operator;

/* What is done to each tile of a step's result while it is in the cache. */
typedef struct fl_post_step {
  void (*apply)(const fl_operator *op, const struct fl_post_step *post, fl_span blocks, void *workspace,
                fl_step_budget *budget);
  const fl_stabilizer_params *params;
  fl_damping damping;
} fl_post_step;

typedef struct {
  double energy; /* a system's entropy */
  double mass[FL_MAX_VARIABLES];
  fl_interval range[FL_MAX_POSITIVE_VARIABLES]; /* of a scalar, or of a system's positive variables */
} fl_measures;

/* Over the nodes. */
typedef struct {
  double speed;         /* the fastest wave's */
  double crossing_rate; /* the largest sum over the axes of speed / width */
  fl_interval range;    /* of the first variable */
  double source_rate;   /* how fast the source changes with the state */
  double source_size;   /* a scalar's largest |s|, if it has such a rate */
  double source_growth; /* the part of that rate at which it rises with u */
  bool undefined;       /* some speed has no finite value */
} fl_waves;

/* Of a system's entropy, from u to u + gamma d. */
typedef struct {
  double change, slope; /* the second by gamma */
  double round_off;
} fl_entropy_change;

/* A post-step may be NULL. */
typedef struct {
  void (*run_stage)(fl_operator *op, const fl_stage *stage, const fl_post_step *post, fl_step_budget *budget);
  void (*apply)(fl_operator *op, const fl_post_step *post, fl_step_budget *budget);
  void (*measure)(fl_operator *op, const double *u, fl_measures *measures);
  fl_waves (*waves)(fl_operator *op, const double *u);
  double (*inner_product)(fl_operator *op, const double *a, const double *b);

  /* The rest is the nodal engine's. */
  void *(*new_workspace)(fl_operator *op, fl_arena *arena);
  /* What a stage with `ends_step` does to its output. */
  void (*end_step)(fl_operator *op, const fl_stage *stage, const fl_post_step *post, fl_step_budget *budget);
  /* Finds the subcell limiter's alpha for a state, and returns its largest rise. */
  double (*indicate)(fl_operator *op, const double *u, bool only_raise);
  /* The crossing rate of the states that Dirichlet boundaries give. */
  double (*boundary_rate)(fl_operator *op, const double *u);
  fl_entropy_change (*entropy_change)(fl_operator *op, const double *u, const double *d, double gamma);
  /* The root mean square of error / tolerance, for the error `sum` of the result `u`. */
  double (*error_norm)(fl_operator *op, const fl_combination *sum, const double *u);
  double (*largest_magnitude)(fl_operator *op, const double *array);
} fl_engine;

/* Why the step at hand cannot be completed. */
typedef struct {
  bool interrupted;
  const double *undefined; /* this state gave a value that is not finite; or NULL */
  double t;                /* of that state */
  bool overwritten;        /* by the output of its stage */
} fl_halt;

struct fl_operator {
  const fl_problem *problem;
  fl_solver_options options;
  fl_plan plan;
  const fl_engine *engine;
  fl_model model;
  fl_element element;
  fl_layout layout;
  size_t stride, length;          /* in doubles: from one variable to the next, and of an array */
  double viscosity[FL_MAX_MODES]; /* a fixed one's rate for each mode */
  bool has_viscosity;
  fl_halt halt;
  struct fl_parallel *parallel;
  struct fl_modal *modal; /* one of these two */
  struct fl_nodal *nodal;
};

/* `data` is as for fl_model_init. */
void fl_operator_init(fl_operator *op, const fl_problem *problem, const fl_plan *plan, fl_interval data,
                      const fl_solver_options *options, fl_arena *arena);
/* Frees what is not the arena's. */
void fl_operator_free(fl_operator *op);
/* A zeroed array on the operator's grid, and one with a number per element. */
double *fl_operator_array(const fl_operator *op, fl_arena *arena);
double *fl_per_element_array(const fl_operator *op, size_t rows, fl_arena *arena);

/* Where the numbers of an element's variable start in an array. They are `layout.lanes` apart. */
size_t fl_slot_offset(const fl_operator *op, fl_slot slot, int variable);
/* An element's numbers for one variable, as they are stored. */
void fl_get_stored(const fl_operator *op, const double *array, fl_slot slot, int variable, double *numbers);
void fl_set_stored(const fl_operator *op, double *array, fl_slot slot, int variable, const double *numbers);
/* The same as values at the nodes. */
void fl_get_values(const fl_operator *op, const double *array, fl_slot slot, int variable, double *values);
void fl_set_values(const fl_operator *op, double *array, fl_slot slot, int variable, const double *values);

/* Does nothing once the operator has halted. */
void fl_run_stage(fl_operator *op, const fl_stage *stage, const fl_post_step *post, fl_step_budget *budget);
/* Sets the time that the model's formulas see. */
void fl_operator_set_time(fl_operator *op, double t);
void fl_combine(fl_operator *op, fl_combination sum);

static inline void fl_add(fl_operator *op, double *array, double factor, const double *other) {
  fl_combine(op, (fl_combination){array, array, 1, &(fl_term){.array = other, .factor = factor}, false});
}

static inline double fl_inner_product(fl_operator *op, const double *a, const double *b) {
  return op->engine->inner_product(op, a, b);
}

static inline bool fl_operator_halted(const fl_operator *op) {
  return op->halt.interrupted || op->halt.undefined;
}

/* Asks the caller, and halts if the answer is yes. */
bool fl_operator_interrupted(fl_operator *op);

/* The same, for use between stages. On small grids asking would cost more than it gains. */
static inline bool fl_stage_interrupted(fl_operator *op) {
  return op->length > 65536 && fl_operator_interrupted(op);
}

/* lambda_n^s of the filter, or the eigenvalues of A^s for viscosity. */
void fl_damping_eigenvalues(const fl_problem *problem, double *eigenvalues);

static inline bool fl_has_fixed_viscosity(const fl_problem *problem) {
  return problem->stabilization.type == FL_VISCOSITY && problem->stabilization.strength == FL_FIXED;
}

#endif
