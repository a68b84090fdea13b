EXTRA_DIST += tests/bench/baseline.c tests/bench/baseline_euler.c tests/bench/jobs.js tests/bench/measure.js \
  tests/bench/paper.js tests/bench/peak.c tests/bench/service.js tests/bench/steps.js tests/bench/systems.js \
  tests/bench/typed.js

# Prints the tables of docs/performance.md. It asserts no time.
PARTS = paper systems typed steps service
.PHONY: bench
bench: fluxlab$(EXEEXT)
	@for part in $(PARTS); do \
	  FLUXLAB=./fluxlab$(EXEEXT) CC='$(CC)' node $(srcdir)/tests/bench/$$part.js || exit; \
	done
