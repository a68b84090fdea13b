EXTRA_DIST += tests/bench/baseline.c tests/bench/jobs.js tests/bench/measure.js tests/bench/peak.c \
  tests/bench/service.js tests/bench/solver.js

# Prints the tables of docs/performance.md. It asserts no time.
.PHONY: bench
bench: fluxlab$(EXEEXT)
	@FLUXLAB=./fluxlab$(EXEEXT) CC='$(CC)' node $(srcdir)/tests/bench/solver.js
	@FLUXLAB=./fluxlab$(EXEEXT) node $(srcdir)/tests/bench/service.js
