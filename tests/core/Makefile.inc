check_PROGRAMS += tests/core/check

tests_core_check_SOURCES = \
  tests/core/main.c tests/core/random.c tests/core/random.h tests/core/support.c tests/core/support.h \
  tests/core/systems.c tests/core/systems.h tests/core/test_expression.c tests/core/test_forcing.c \
  tests/core/test_implicit.c tests/core/test_interruption.c tests/core/test_kernels.c \
  tests/core/test_limiters.c tests/core/test_methods.c tests/core/test_paper.c tests/core/test_properties.c \
  tests/core/test_relay.c tests/core/test_scalar.c tests/core/test_solver.c tests/core/test_space.c \
  tests/core/test_systems.c tests/core/test_threads.c tests/core/test_expression_spellings.c
tests_core_check_CFLAGS = $(AM_CFLAGS) $(CHECK_CFLAGS)
tests_core_check_LDADD = $(core_libraries) $(OPENBLAS_LIBS) $(CHECK_LIBS) -lm
