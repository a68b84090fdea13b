/* The phases of the right-hand side on a tile, in the order in which stage.c calls them, and the engine's
 * other passes. */
#ifndef FL_PHASES_H
#define FL_PHASES_H

#include "core/operator/nodal/workspace.h"

/* Faces of one kind, which follow each other in the rows of `beside`. */
typedef struct {
  int axis;
  size_t face, across; /* the first one's index along the axis, and that of its block across it */
  size_t count;
  size_t first; /* its place in the rows */
} face_run;

#define find_fluxes ISA_NAME(fl_find_fluxes)
#define find_seams ISA_NAME(fl_find_seams)
#define find_face_fluxes ISA_NAME(fl_find_face_fluxes)
#define set_outer_states ISA_NAME(fl_set_outer_states)
#define set_wall_fluxes ISA_NAME(fl_set_wall_fluxes)
#define find_boundary_rate ISA_NAME(fl_boundary_rate)
#define find_alpha ISA_NAME(fl_indicate)
#define find_blending ISA_NAME(fl_find_blending)
#define add_flux_differences ISA_NAME(fl_add_flux_differences)
#define add_subcell_fluxes ISA_NAME(fl_add_subcell_fluxes)
#define overintegrate_flux ISA_NAME(fl_overintegrate_flux)
#define overintegrate_source ISA_NAME(fl_overintegrate_source)
#define record_means ISA_NAME(fl_record_means)
#define discount_source_lift ISA_NAME(fl_discount_source_lift)
#define measure_state ISA_NAME(fl_measure)
#define find_waves ISA_NAME(fl_find_waves)
#define multiply_arrays ISA_NAME(fl_nodal_inner_product)
#define find_entropy_change ISA_NAME(fl_entropy_change_along)
#define find_error_norm ISA_NAME(fl_error_norm)
#define find_largest ISA_NAME(fl_largest_entry)

/* faces.c */
void find_fluxes(workspace *ws, const fl_stage *stage, const face_run *whole, rows flux,
                 fl_step_budget *budget);

/* strips.c. The first is a pass of its own, before the tiles. */
void find_seams(fl_operator *op, const fl_stage *stage, fl_step_budget *budget);
void find_face_fluxes(workspace *ws, const fl_stage *stage, end_fluxes *ends, fl_step_budget *budget);

/* boundaries.c. The runs are at that end of the domain. */
void set_outer_states(workspace *ws, const fl_stage *stage, const face_run *run, fl_side side,
                      fl_step_budget *budget);
void set_wall_fluxes(workspace *ws, const face_run *run, fl_side side, rows flux);
double find_boundary_rate(fl_operator *op, const double *u);

/* subcell.c. The second sets `share`, and returns the tile's blocks from the first to the last that blends.
 */
double find_alpha(fl_operator *op, const double *u, bool only_raise);
fl_span find_blending(workspace *ws);

/* pairs.c */
void add_flux_differences(workspace *ws, const double *u);
void add_subcell_fluxes(workspace *ws, const double *u, fl_span blocks);

/* overintegration.c */
void overintegrate_flux(workspace *ws, const double *u, const divergence *job);
void overintegrate_source(workspace *ws, const double *u);

/* source_lift.c */
void record_means(workspace *ws, const fl_stage *stage);
void discount_source_lift(workspace *ws, const fl_stage *stage);

/* diagnostics.c */
void measure_state(fl_operator *op, const double *u, fl_measures *measures);
fl_waves find_waves(fl_operator *op, const double *u);
double multiply_arrays(fl_operator *op, const double *a, const double *b);
fl_entropy_change find_entropy_change(fl_operator *op, const double *u, const double *d, double gamma);
double find_error_norm(fl_operator *op, const fl_combination *sum, const double *u);
double find_largest(fl_operator *op, const double *array);

/* The index of a run's first vector among the faces of its axis. */
INLINE size_t face_index(const workspace *ws, const face_run *run) {
  size_t row_length = ws->grid->layout.runs[0].blocks;
  size_t entry =
      run->axis == 0 ? run->across * (row_length + 1) + run->face : run->face * row_length + run->across;
  return entry * (size_t)ws->grid->lines;
}

/* One side's states at the faces of a run. */
INLINE states face_states(const workspace *ws, const face_run *run, fl_side side) {
  return (states){run->count * (size_t)ws->grid->lines, shifted(ws->beside[side], run->first),
                  field_rows(&ws->nodal->axis[run->axis].at_faces[side], face_index(ws, run))};
}

/* An array from the block with this index along the run's axis on. */
INLINE rows rows_along(const workspace *ws, const double *array, const face_run *run, size_t index) {
  size_t row_length = ws->grid->layout.runs[0].blocks;
  return array_rows(ws, array,
                    run->axis == 0 ? run->across * row_length + index : index * row_length + run->across);
}

/* The variable whose flux differs between the two sides of a face, or -1. */
INLINE int two_sided_variable(const workspace *ws, int axis) {
  return ws->op->problem->equation.bottom ? MOMENTUM + axis : -1;
}

#endif
