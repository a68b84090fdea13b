check_PROGRAMS += tests/server/check
tests_server_check_SOURCES = \
  tests/server/main.c tests/server/support.h tests/server/test_journal.c tests/server/test_scheduler.c \
  tests/server/test_packing.c tests/server/test_text.c
tests_server_check_CFLAGS = $(AM_CFLAGS) $(CHECK_CFLAGS)
tests_server_check_LDADD = $(server_libraries) $(system_libraries) $(CHECK_LIBS)

# The tests from outside, which ./quickstart check runs.
EXTRA_DIST += package.json package-lock.json tests/api tests/browser tests/fuzz tests/lint tests/slurm tests/support

# A short, seeded run of libFuzzer on each parser. Only the parsers are built again, with clang.
FUZZ_RUNS = 60000
fuzzed_sources = $(filter-out %/machine.c,$(wildcard $(srcdir)/core/expression/*.c)) $(srcdir)/server/spec/*.c \
  $(srcdir)/server/base/buffer.c $(srcdir)/server/base/json.c $(srcdir)/server/base/number.c $(srcdir)/server/base/utf8.c \
  $(srcdir)/server/base/secret.c
fuzz_flags = -std=c11 -g -O1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all

.PHONY: fuzz
fuzz: $(core_libraries)
	rm -rf fuzz && $(MKDIR_P) fuzz/spec fuzz/expression
	cd fuzz && clang $(fuzz_flags) -c $(subst -I$(top_srcdir),-I$(abs_top_srcdir),$(AM_CPPFLAGS)) $(abspath $(wildcard $(fuzzed_sources)))
	for parser in expression spec; do \
	  clang $(fuzz_flags) $(AM_CPPFLAGS) $(srcdir)/tests/fuzz/$$parser.c fuzz/*.o $(core_libraries) $(system_libraries) \
	    $$(test $$parser = expression || echo -Wl,--wrap=fl_problem_survey,--wrap=fl_problem_check_exact) \
	    -o fuzz/$$parser/fuzzer && mkdir fuzz/$$parser/corpus && \
	  fuzz/$$parser/fuzzer -seed=1 -runs=$(FUZZ_RUNS) -max_len=2000 -verbosity=0 -print_final_stats=1 \
	    -dict=$(srcdir)/tests/fuzz/words.dict fuzz/$$parser/corpus \
	    $$(test $$parser = expression || echo $(srcdir)/schema/examples $(srcdir)/tests/fuzz/seeds) 2>fuzz/log || { cat fuzz/log; exit 1; }; \
	  echo "fuzzed the $$parser parser $$(sed -n 's/.*executed_units: //p' fuzz/log) times"; \
	done
