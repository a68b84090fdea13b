noinst_LIBRARIES += server/libserver.a
server_libserver_a_SOURCES = \
  server/base/assets.c server/base/assets.h server/base/buffer.c server/base/buffer.h server/base/clock.c \
  server/base/clock.h server/base/json.c server/base/json.h server/base/log.c server/base/log.h \
  server/base/number.c server/base/number.h server/base/secret.c server/base/secret.h server/base/utf8.c \
  server/base/utf8.h \
  server/spec/assess.c server/spec/boundary.c server/spec/document.c server/spec/document.h \
  server/spec/faults.c server/spec/faults.h server/spec/initial.c server/spec/labels.c \
  server/spec/labels.h server/spec/limiter.c server/spec/limits.h server/spec/output.c \
  server/spec/parts.h server/spec/physics.c server/spec/section.c server/spec/section.h \
  server/spec/space.c server/spec/spec.c server/spec/spec.h server/spec/stabilization.c \
  server/spec/sweep.c server/spec/sweep.h server/spec/syntax.c server/spec/syntax.h server/spec/time.c \
  server/spec/variation.c server/spec/variation.h \
  server/result/checkpoint.h server/result/convergence.c server/result/convergence.h \
  server/result/ending.c server/result/ending.h server/result/result.c server/result/result.h \
  server/result/series.c server/result/series.h server/result/stream.c server/result/stream.h \
  server/result/study.c server/result/study.h server/result/study_csv.c server/result/thin.c \
  server/result/thin.h server/result/view.c server/result/view.h \
  server/jobs/run.c server/jobs/run.h \
  server/cli/commands.h server/cli/flags.c server/cli/flags.h server/cli/machine.c \
  server/cli/output_file.c server/cli/output_file.h server/cli/progress_bar.c server/cli/progress_bar.h \
  server/cli/run.c
nodist_server_libserver_a_SOURCES = embedded.c

server_libraries = server/libserver.a $(core_libraries)
system_libraries = $(MICROHTTPD_LIBS) $(GNUTLS_LIBS) $(SQLITE_LIBS) $(CJSON_LIBS) $(OPENBLAS_LIBS) -lm

bin_PROGRAMS = fluxlab
fluxlab_SOURCES = server/main.c
fluxlab_LDADD = $(server_libraries) $(system_libraries)

embedded_files = $(schema_files) $(web_files)
EXTRA_DIST += build-aux/embed $(embedded_files)
CLEANFILES += embedded.c

embedded.c: build-aux/embed $(embedded_files) Makefile
	$(AM_V_GEN)$(SHELL) $(srcdir)/build-aux/embed '$(srcdir)' '$(DYGRAPHS)' $(embedded_files) >$@.new && mv $@.new $@
