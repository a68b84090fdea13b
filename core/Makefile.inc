noinst_LIBRARIES += core/libcore.a core/libportable.a

core_libcore_a_SOURCES = \
  core/fluxlab.h \
  core/base/arena.c core/base/arena.h core/base/lapack.h core/base/messages.c core/base/subnormals.h \
  core/base/sum.h core/base/team.c core/base/team.h \
  core/equations/advection.c core/equations/burgers.c core/equations/equation.h core/equations/range.c \
  core/equations/scalar.c \
  core/expression/derivative.c core/expression/evaluate.c core/expression/lexer.c core/expression/lexer.h \
  core/expression/mistakes.c core/expression/names.c core/expression/parse.c core/expression/parser.h \
  core/expression/program.c core/expression/program.h core/expression/spellings.c core/expression/spellings.h \
  core/expression/vocabulary.c core/expression/vocabulary.h \
  core/kernels/budget.h core/kernels/dispatch.c core/kernels/kernels.h \
  core/solver/advance.c core/solver/checkpoint.c core/solver/errors.c core/solver/exact.c \
  core/solver/forecast.c core/solver/setup.c core/solver/solver.h \
  core/space/crew.c core/space/crew.h core/space/element.c core/space/element.h core/space/fault.c \
  core/space/fault.h core/space/general.c core/space/general.h core/space/grid.c core/space/grid.h \
  core/space/indicator.c core/space/jacobian.c core/space/jacobian.h core/space/mesh.c core/space/mesh.h \
  core/space/nodal.c core/space/nodal.h core/space/operator.c core/space/operator.h core/space/pairs.c \
  core/space/passes.c core/space/passes.h core/space/positions.c core/space/quadrature.c \
  core/space/quadrature.h core/space/relay.c core/space/relay.h core/space/sweep.c core/space/sweep.h \
  core/space/waves.c core/space/waves.h \
  core/stabilization/stabilizer.c core/stabilization/stabilizer.h \
  core/time/band.c core/time/band.h core/time/clock.c core/time/clock.h core/time/convex.c \
  core/time/explicit.c core/time/explicit.h core/time/implicit.c core/time/marches.c core/time/methods.c \
  core/time/newton_matrix.c core/time/newton_matrix.h core/time/powers.c core/time/powers.h \
  core/time/step_limit.c core/time/stepper.h core/time/tableau.c core/time/tableau.h
core_libcore_a_CFLAGS = $(AM_CFLAGS) $(LOOP_CFLAGS)

# One source, compiled once per instruction set. Only here may a * b + c become one rounding.
kernel_sources = \
  core/kernels/advection.c core/kernels/algebra.c core/kernels/block.h core/kernels/bounds.c \
  core/kernels/burgers.c core/kernels/burgers.h core/kernels/filter.c core/kernels/install.c \
  core/kernels/march.h core/kernels/nodal_burgers.c core/kernels/probes.c core/kernels/projection.c \
  core/kernels/removal.h core/kernels/stabilizer.h core/kernels/surfaces.h core/kernels/sweep.h core/kernels/update.h \
  core/kernels/vector.h core/kernels/viscosity.c
kernel_cflags = $(AM_CFLAGS) $(KERNEL_CFLAGS) -ffp-contract=fast

core_libportable_a_SOURCES = $(kernel_sources)
core_libportable_a_CFLAGS = $(kernel_cflags) -DFL_LANES=2
core_libraries = core/libcore.a core/libportable.a

if X86_64
noinst_LIBRARIES += core/libavx2.a core/libavx512.a
core_libavx2_a_SOURCES = $(kernel_sources)
core_libavx2_a_CFLAGS = $(kernel_cflags) -DFL_LANES=4 -mavx2 -mfma
core_libavx512_a_SOURCES = $(kernel_sources)
core_libavx512_a_CFLAGS = $(kernel_cflags) -DFL_LANES=8 -mavx512f -mavx512dq -mfma
core_libraries += core/libavx2.a core/libavx512.a
endif
