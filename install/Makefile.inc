dist_man1_MANS = install/fluxlab.1

completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = install/completion/fluxlab

# systemd looks in lib, also where libraries go to lib64.
unitdir = $(prefix)/lib/systemd/system
nodist_unit_DATA = install/fluxlab.service
sysusersdir = $(prefix)/lib/sysusers.d
dist_sysusers_DATA = install/fluxlab.conf

EXTRA_DIST += install/fluxlab.service.in
CLEANFILES += install/fluxlab.service

# Made anew at each install, whose prefix may differ from configure's.
install/fluxlab.service: install/fluxlab.service.in FORCE
	@$(MKDIR_P) install && sed 's|@bindir[@]|$(bindir)|' $(srcdir)/install/fluxlab.service.in >$@.new
	@if cmp -s $@.new $@; then rm $@.new; else mv -f $@.new $@; fi
FORCE:
