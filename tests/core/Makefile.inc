check_PROGRAMS += tests/core/check

tests_core_check_SOURCES = \
  tests/core/comparison.c tests/core/comparison.h tests/core/describe.c tests/core/main.c \
  tests/core/problems.c tests/core/problems.h tests/core/random.c tests/core/random.h \
  tests/core/random_features.c tests/core/reference/euler.c tests/core/reference/fields.c \
  tests/core/reference/limiters.c tests/core/reference/physics.c tests/core/reference/physics.h \
  tests/core/reference/reference.c tests/core/reference/reference.h tests/core/reference/scalars.c \
  tests/core/reference/scheme.c tests/core/reference/scheme.h tests/core/reference/slope.c \
  tests/core/reference/stabilizers.c tests/core/reference/steps.c tests/core/reference/water.c \
  tests/core/runs.c tests/core/runs.h tests/core/support.c tests/core/support.h tests/core/systems.c \
  tests/core/systems.h tests/core/test_equivalence.c tests/core/test_euler.c tests/core/test_evaluator.c \
  tests/core/test_expression.c tests/core/test_expression_spellings.c tests/core/test_fluxes.c \
  tests/core/test_forcing.c tests/core/test_history.c tests/core/test_implicit.c \
  tests/core/test_interruption.c tests/core/test_limiters.c tests/core/test_methods.c \
  tests/core/test_modal_engine.c tests/core/test_nodal_engine.c tests/core/test_paper.c \
  tests/core/test_properties.c tests/core/test_scalar.c tests/core/test_solver.c tests/core/test_space.c \
  tests/core/test_step_control.c tests/core/test_threads.c tests/core/test_time_tiling.c \
  tests/core/test_system_filter.c tests/core/test_water.c \
  tests/core/test_cfl.c tests/core/test_embedded_pairs.c tests/core/test_exact.c tests/core/test_nodal_field.c \
  tests/core/test_riemann.c tests/core/test_slips.c
tests_core_check_CFLAGS = $(AM_CFLAGS) $(CHECK_CFLAGS)
tests_core_check_LDADD = $(core_libraries) $(OPENBLAS_LIBS) $(CHECK_LIBS) -lm
