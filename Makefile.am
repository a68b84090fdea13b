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
