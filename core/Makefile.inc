noinst_LIBRARIES += core/libcore.a core/libportable.a

# A new equation is one more line here.
equation_sources = \
  core/equations/advection.c \
  core/equations/burgers.c \
  core/equations/scalar.c \
  core/equations/euler.c \
  core/equations/shallow_water.c \
  core/equations/system.c

core_libcore_a_SOURCES = \
  core/fluxlab.h \
  core/base/arena.c core/base/arena.h core/base/interval.h core/base/isa.c core/base/isa.h \
  core/base/lapack.h core/base/messages.c core/base/subnormals.h core/base/sum.h core/base/thread_pool.c \
  core/base/thread_pool.h core/base/vector.h core/base/vector_math.h \
  core/element/element.c core/element/element.h core/element/even_odd.c core/element/even_odd.h \
  core/element/matrices.c core/element/matrices.h core/element/quadrature.c core/element/quadrature.h \
  core/equations/equation.h core/equations/flux_jump.c core/equations/flux_jump.h core/equations/list.c \
  core/equations/loops.h core/equations/model.c core/equations/model.h core/equations/physics.h \
  core/equations/point.h core/equations/quadratic.h core/equations/scalar_flux.c \
  core/equations/scalar_flux.h core/equations/standard_fluxes.h core/equations/turns.c \
  core/equations/turns.h core/equations/variables.c core/equations/variables.h \
  core/expression/calls.c core/expression/compile.c core/expression/compile.h core/expression/derivative.c \
  core/expression/enclose.c core/expression/enclose.h core/expression/evaluate.c core/expression/finish.c \
  core/expression/lexer.c core/expression/lexer.h core/expression/machine.h core/expression/mistakes.c \
  core/expression/parse.c core/expression/parser.h core/expression/program.c core/expression/program.h \
  core/expression/rewrite.c core/expression/spellings.c core/expression/spellings.h core/expression/table.c \
  core/expression/values.c core/expression/vocabulary.c core/expression/vocabulary.h \
  core/kernels/budget.h core/kernels/decay.h core/kernels/stage.h \
  core/kernels/modal/block.h core/kernels/modal/burgers.h core/kernels/modal/fused_steps.h \
  core/kernels/modal/grid.c core/kernels/modal/grid.h core/kernels/modal/kernels.h \
  core/kernels/modal/run_stage.h core/kernels/modal/stabilizer.h core/kernels/modal/stabilizer_loops.h \
  core/kernels/modal/surfaces.h core/kernels/modal/update.h \
  core/kernels/nodal/grid.c core/kernels/nodal/grid.h core/kernels/nodal/kernels.h \
  core/kernels/nodal/lines.h core/kernels/nodal/modes.h core/kernels/nodal/weak_form.h \
  core/mesh/layout.c core/mesh/layout.h core/mesh/mesh.c core/mesh/mesh.h core/mesh/nodal_field.c \
  core/operator/colouring.c core/operator/diagnosis.c core/operator/diagnosis.h core/operator/jacobian.h \
  core/operator/modal.c core/operator/modal.h core/operator/operator.c core/operator/operator.h \
  core/operator/parallel_for.c core/operator/parallel_for.h core/operator/time_tiling.c \
  core/operator/time_tiling.h \
  core/operator/nodal/engine.h core/operator/nodal/fields.c core/operator/nodal/phases.h \
  core/operator/nodal/setup.c core/operator/nodal/workspace.h \
  core/problem/data.c core/problem/data.h core/problem/exact.c core/problem/plan.h core/problem/release.c \
  core/problem/riemann.c core/problem/riemann.h core/problem/riemann_waves.c core/problem/slips.c \
  core/problem/slips.h core/problem/slips_entropy.c core/problem/slips_two_point.c \
  core/problem/slips_waves.c core/problem/state_sample.c core/problem/state_sample.h \
  core/solver/advance.c core/solver/checkpoint.c core/solver/divergence.c core/solver/doubts.c \
  core/solver/energy_limit.c core/solver/errors.c core/solver/estimates.c core/solver/forecast.c \
  core/solver/forecast.h core/solver/history.c core/solver/plan.c core/solver/plan.h core/solver/setup.c \
  core/solver/solver.h core/solver/step_control.c \
  core/stabilize/curves.h core/stabilize/relaxation.c core/stabilize/scaling.h core/stabilize/stabilizer.c \
  core/stabilize/stabilizer.h core/stabilize/strength.h \
  core/time/band.c core/time/band.h core/time/cfl.c core/time/cfl.h core/time/clock.c core/time/clock.h \
  core/time/condensation.h core/time/controller.c core/time/controller.h core/time/explicit.c \
  core/time/explicit.h core/time/forcing.c core/time/forcing.h core/time/fused_steps.c core/time/implicit.c \
  core/time/methods.c core/time/newton_matrix.c core/time/newton_matrix.h core/time/shu_osher.c \
  core/time/signal.c core/time/signal.h core/time/stability_polynomial.c core/time/stability_polynomial.h \
  core/time/step_limit.c core/time/step_limit.h core/time/stepper.h core/time/tableau.c core/time/tableau.h
core_libcore_a_CFLAGS = $(AM_CFLAGS) $(LOOP_CFLAGS)

# The list of equations comes from the names of their files.
nodist_core_libcore_a_SOURCES = core/equation_list.c
CLEANFILES += core/equation_list.c
core/equation_list.c: Makefile
	$(AM_V_GEN)$(MKDIR_P) core && $(srcdir)/build-aux/list-equations $(equation_sources) >$@
EXTRA_DIST += build-aux/list-equations

# One source, compiled once per instruction set. Only here may a * b + c become one rounding.
kernel_sources = \
  $(equation_sources) \
  core/equations/quadratic.c \
  core/expression/machine.c \
  core/kernels/array_ops.c \
  core/kernels/modal/advection.c core/kernels/modal/burgers.c core/kernels/modal/diagnostics.c \
  core/kernels/modal/even_odd_burgers.c core/kernels/modal/filter.c core/kernels/modal/install.c \
  core/kernels/modal/projection.c core/kernels/modal/viscosity.c \
  core/kernels/nodal/damping.c core/kernels/nodal/divergence.c core/kernels/nodal/transforms.c \
  core/kernels/nodal/update.c \
  core/operator/jacobian.c \
  core/operator/nodal/boundaries.c core/operator/nodal/diagnostics.c core/operator/nodal/faces.c \
  core/operator/nodal/overintegration.c core/operator/nodal/pairs.c core/operator/nodal/source_lift.c \
  core/operator/nodal/stage.c core/operator/nodal/strips.c core/operator/nodal/subcell.c \
  core/operator/nodal/workspace.c \
  core/stabilize/bounds.c core/stabilize/curves.c core/stabilize/nodal_damping.c \
  core/stabilize/positivity.c \
  core/time/condensation.c
kernel_cflags = $(AM_CFLAGS) $(KERNEL_CFLAGS) -ffp-contract=fast

core_libportable_a_SOURCES = $(kernel_sources) core/solver/survey.c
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

# The libraries use each other, so the linker must see the first two again.
core_libraries += core/libcore.a core/libportable.a
