web_files = \
  web/chart/areas.js web/chart/axis.js web/chart/chart.js web/chart/color-map.js web/chart/drawing.js \
  web/chart/frame.js web/chart/gestures.js web/chart/image.js web/chart/legend.js web/chart/map-renderer.js \
  web/chart/palette.js web/chart/renderer.js web/chart/table.js web/chart/true-shape.js web/chart/zoom.js \
  web/css/base.css web/css/chart.css web/css/form.css web/css/parts.css web/css/views.css \
  web/form/continuation.js web/form/controls.js web/form/conversion.js web/form/draft.js web/form/editor.js \
  web/form/entries.js web/form/examples.js web/form/fields.js web/form/form.js web/form/formulas.js \
  web/form/model.js web/form/origin.js web/form/preview.js web/form/problem-fields.js web/form/rules.js \
  web/form/schema.js web/form/scheme-fields.js web/form/starters.js web/form/state-fields.js \
  web/form/switch-memory.js web/form/values.js web/form/variables.js web/icon.svg web/index.html \
  web/lib/api.js web/lib/dom.js web/lib/download.js web/lib/events.js web/lib/format.js web/lib/route.js \
  web/lib/session.js web/lib/spec.js web/lib/storage.js web/lib/theme.js web/lib/timing.js web/main.js \
  web/parts/comparison.js web/parts/differences.js web/parts/figures.js web/parts/labels.js \
  web/parts/repeat.js web/parts/thumbnail.js web/parts/work.js web/plots/chart-sets.js web/plots/columns.js \
  web/plots/convergence.js web/plots/curves.js web/plots/cut.js web/plots/grids.js web/plots/heat-map.js \
  web/plots/history.js web/plots/maps.js web/plots/plane.js web/plots/player.js web/plots/profiles.js \
  web/plots/quantities.js web/plots/solution.js web/views/compare.js web/views/home.js web/views/new-run.js \
  web/views/run-list.js web/views/run.js web/views/sign-in.js web/views/sweep.js web/widgets/dialog.js \
  web/widgets/feedback.js web/widgets/settings.js web/widgets/status.js web/widgets/table.js

# Read by the type checker only.
EXTRA_DIST += web/types.js web/chart/types.js web/form/types.js
