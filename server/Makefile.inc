noinst_LIBRARIES += server/libserver.a
server_libserver_a_SOURCES = \
  server/base/assets.c server/base/assets.h server/base/buffer.c server/base/buffer.h server/base/clock.c \
  server/base/clock.h server/base/json.c server/base/json.h server/base/log.c server/base/log.h \
  server/base/number.c server/base/number.h server/base/secret.c server/base/secret.h server/base/utf8.c \
  server/base/utf8.h \
  server/spec/assess.c server/spec/boundary.c server/spec/document.c server/spec/document.h \
  server/spec/faults.c server/spec/faults.h server/spec/table.c server/spec/labels.c \
  server/spec/labels.h server/spec/limiter.c server/spec/limits.h server/spec/output.c server/spec/parts.h \
  server/spec/equation.c server/spec/section.c server/spec/section.h server/spec/space.c server/spec/spec.c \
  server/spec/spec.h server/spec/stabilization.c server/spec/sweep.c server/spec/sweep.h \
  server/spec/syntax.c server/spec/syntax.h server/spec/time.c server/spec/variation.c \
  server/spec/variation.h server/spec/survey_cache.c server/spec/survey_cache.h server/spec/sweep_size.c \
  server/spec/sweep_size.h server/spec/continuation.c server/spec/data.c server/spec/mesh.c \
  server/spec/mesh_of_nodes.c server/spec/method.c server/spec/names.c server/spec/names.h \
  server/spec/state.c server/spec/state.h server/spec/typed.c server/spec/warnings.c \
  server/spec/saved_state.c server/spec/saved_state.h \
  server/result/checkpoint.h server/result/checkpoint_file.c server/result/checkpoint_file.h \
  server/result/convergence.c server/result/convergence.h \
  server/result/ending.c server/result/ending.h server/result/journal.c server/result/journal.h \
  server/result/result.c server/result/result.h server/result/series.c server/result/series.h \
  server/result/stream.c server/result/stream.h server/result/study.c server/result/study.h \
  server/result/study_csv.c server/result/thin.c server/result/thin.h server/result/view.c \
  server/result/view.h \
  server/result/advice.c server/result/advice.h server/result/field.c server/result/field.h \
  server/result/format_json.c server/result/format_rows.c server/result/format_vtu.c \
  server/result/format_vtu_series.c server/result/formats.h server/result/grid.c server/result/grid.h \
  server/result/preview.c server/result/preview.h server/result/recording.c server/result/recording.h \
  server/result/state_file.c server/result/state_file.h \
  server/store/saved_states.c server/store/saved_states.h server/http/view_query.c server/http/view_query.h \
  server/cli/from_file.c server/cli/from_file.h \
  server/store/access.h server/store/backup.c server/store/cluster.c server/store/cluster.h \
  server/store/connection.c server/store/connection.h server/store/jobs.c server/store/jobs.h \
  server/store/migrate.c server/store/output.c server/store/output.h server/store/packing.c \
  server/store/packing.h server/store/store.c server/store/store.h server/store/submit.c \
  server/store/submit.h server/store/sweeps.c server/store/sweeps.h server/store/updates.c \
  server/store/updates.h server/store/users.c server/store/users.h server/store/write.c \
  server/store/reserve.c server/store/reserve.h server/store/room.c server/store/room.h \
  server/jobs/job_table.c server/jobs/job_table.h server/jobs/events.c server/jobs/events.h server/jobs/executor.h \
  server/jobs/pool.c server/jobs/pool.h server/jobs/recorder.c server/jobs/recorder.h server/jobs/run.c \
  server/jobs/run.h server/jobs/scheduler.c server/jobs/scheduler.h server/jobs/service.c \
  server/jobs/service.h server/jobs/task.c server/jobs/task.h server/jobs/active_job.h \
  server/jobs/slurm/batches.c server/jobs/slurm/cluster.h server/jobs/slurm/command.c \
  server/jobs/slurm/command.h server/jobs/slurm/controller.c server/jobs/slurm/folder.c \
  server/jobs/slurm/folder.h server/jobs/slurm/follow.c server/jobs/slurm/listing.c \
  server/jobs/slurm/objection.c server/jobs/slurm/objection.h server/jobs/slurm/outcome.c \
  server/jobs/slurm/ownership.c server/jobs/slurm/request.c server/jobs/slurm/resume.c \
  server/jobs/slurm/site.c server/jobs/slurm/site.h server/jobs/slurm/slurm.c server/jobs/slurm/slurm.h \
  server/jobs/slurm/submit.c server/jobs/slurm/turns.c server/jobs/slurm/turns.h \
  server/http/equations.c \
  server/http/event_stream.c server/http/files.c server/http/guard.c server/http/guard.h \
  server/http/http.c server/http/http.h server/http/jobs.c server/http/monitoring.c server/http/paging.c \
  server/http/reply.c server/http/request.c server/http/request.h server/http/results.c \
  server/http/routes.c server/http/routes.h server/http/session.c server/http/submit.c \
  server/http/sweeps.c server/http/connections.c server/http/connections.h \
  server/cli/backup.c server/cli/commands.h server/cli/flags.c server/cli/flags.h server/cli/listen.c \
  server/cli/listen.h server/cli/machine.c server/cli/output_file.c server/cli/output_file.h \
  server/cli/progress_bar.c server/cli/progress_bar.h server/cli/run.c server/cli/run_journal.c \
  server/cli/run_journal.h server/cli/serve.c server/cli/user.c
server_libserver_a_SOURCES += \
  server/base/library.c server/base/library.h \
  server/client/client.c server/client/client.h server/client/curl.c server/client/curl.h \
  server/cli/cancel.c server/cli/get.c server/cli/jobs.c server/cli/remote.c server/cli/remote.h \
  server/cli/remote_result.c server/cli/remote_result.h server/cli/spec_file.c server/cli/spec_file.h \
  server/cli/submit.c
nodist_server_libserver_a_SOURCES = embedded.c

server_libraries = server/libserver.a $(core_libraries)
linked_libraries = $(MICROHTTPD_LIBS) $(GNUTLS_LIBS) $(SQLITE_LIBS) $(CJSON_LIBS) -lm
system_libraries = $(OPENBLAS_LIBS) $(linked_libraries)

bin_PROGRAMS = fluxlab
# The program opens OpenBLAS and libcurl when it needs them. Each BLAS or LAPACK routine that the core calls
# has a forwarding function in openblas.c.
fluxlab_SOURCES = server/main.c server/cli/openblas.c server/cli/openblas.h
fluxlab_LDADD = $(server_libraries) $(linked_libraries)

embedded_files = $(schema_files) $(web_files)
EXTRA_DIST += build-aux/embed $(embedded_files)
CLEANFILES += embedded.c

embedded.c: build-aux/embed $(embedded_files) Makefile
	$(AM_V_GEN)$(SHELL) $(srcdir)/build-aux/embed '$(srcdir)' '$(DYGRAPHS)' $(embedded_files) >$@.new && mv $@.new $@
