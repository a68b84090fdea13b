# Migrations run, and examples are shown, in this order.
schema_files = \
  schema/migrations/001_jobs.sql schema/migrations/002_slurm.sql schema/migrations/003_slurm_owner.sql \
  schema/migrations/004_initial_states.sql \
  schema/migrations/005_storage.sql \
  schema/job.schema.json schema/openapi.json \
  schema/examples/figure-2a.json schema/examples/figure-2b.json schema/examples/figure-3a.json \
  schema/examples/figure-3b.json schema/examples/figure-3c.json schema/examples/figure-3d.json \
  schema/examples/figure-4a.json schema/examples/figure-4b.json \
  schema/examples/adaptive-filter.json schema/examples/convergence.json schema/examples/exact-filter.json \
  schema/examples/energy-conserving.json schema/examples/shock-without-oscillations.json \
  schema/examples/traffic-light.json schema/examples/buckley-leverett.json \
  schema/examples/variable-speed.json schema/examples/manufactured-solution.json \
  schema/examples/sod.json schema/examples/shu-osher.json schema/examples/woodward-colella.json \
  schema/examples/euler-convergence.json schema/examples/blast-wave-filter.json schema/examples/dam-break.json \
  schema/examples/lake-at-rest.json schema/examples/flow-over-a-bump.json schema/examples/tide-gauges.json \
  schema/examples/error-control.json schema/examples/acoustics.json schema/examples/isothermal-gas.json \
  schema/examples/brio-wu.json schema/examples/kelvin-helmholtz.json schema/examples/isentropic-vortex.json \
  schema/examples/four-quadrants.json schema/examples/sedov-blast.json schema/examples/circular-dam-break.json \
  schema/examples/solid-body-rotation.json
