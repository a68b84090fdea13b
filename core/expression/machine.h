/* Runs the programs of compile.h. */
#ifndef FL_MACHINE_H
#define FL_MACHINE_H

#include "core/base/vector.h"
#include "core/expression/compile.h"

/* A batch of `count` vectors of points. */
typedef struct {
  size_t count;
  rows u, fields;
} states;

#define run_program ISA_NAME(fl_run_program)

/* `second` is the right state of a program of two; `scratch` has fl_program_scratch bytes. */
void run_program(const fl_program *program, const states *at, rows second, rows outputs, void *scratch);

#endif
