AM_CPPFLAGS = -I$(top_srcdir) -D_GNU_SOURCE $(OPENBLAS_CFLAGS) $(CJSON_CFLAGS) $(SQLITE_CFLAGS) \
  $(MICROHTTPD_CFLAGS) $(GNUTLS_CFLAGS) $(CURL_CFLAGS)
AM_CFLAGS = -std=c11 -pthread -ffp-contract=off $(WARNING_CFLAGS)
ARFLAGS = cr

noinst_LIBRARIES =
check_PROGRAMS =
TESTS = $(check_PROGRAMS)
EXTRA_DIST = README.md docs quickstart
CLEANFILES =

include core/Makefile.inc
include schema/Makefile.inc
include web/Makefile.inc
include server/Makefile.inc
include install/Makefile.inc
include tests/Makefile.inc
include tests/bench/Makefile.inc
include tests/core/Makefile.inc

# The version and the compiler's flags come from configure.ac, by the command line.
$(core_libcore_a_OBJECTS) $(core_libportable_a_OBJECTS) $(core_libavx2_a_OBJECTS) $(core_libavx512_a_OBJECTS) \
  $(server_libserver_a_OBJECTS) $(fluxlab_OBJECTS): $(srcdir)/configure.ac
