AC_INIT([Fluxlab], [1.1.0], [], [fluxlab])
AC_CONFIG_SRCDIR([core/fluxlab.h])
AC_CONFIG_AUX_DIR([build-aux])

dnl Autoconf's checks remove core dumps with "rm -f core ...", which trips over the folder core/.
rm() {
  if test "$1 $2" = "-f core"; then shift 2; set -- -f "$@"; fi
  command rm "$@"
}

AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])
AC_CANONICAL_HOST
AC_PROG_CC
AM_PROG_AR
AC_PROG_RANLIB
AC_SYS_LARGEFILE
AC_SEARCH_LIBS([dlopen], [dl])

dnl Every missing package is named at once, at the end.
missing_packages=
m4_ifndef([PKG_PROG_PKG_CONFIG], [m4_fatal([pkg.m4 is missing: install the package pkg-config])])
PKG_PROG_PKG_CONFIG
AS_IF([test -z "$PKG_CONFIG"], [AC_MSG_ERROR([pkg-config is missing: install the package pkg-config])])

dnl NEED(VARIABLE, pkg-config module, Debian package)
AC_DEFUN([NEED], [PKG_CHECK_MODULES([$1], [$2], [], [missing_packages="$missing_packages $3"])])
NEED([OPENBLAS], [openblas], [libopenblas-dev])
NEED([CJSON], [libcjson], [libcjson-dev])
NEED([SQLITE], [sqlite3 >= 3.38], [libsqlite3-dev])
NEED([MICROHTTPD], [libmicrohttpd >= 0.9.75], [libmicrohttpd-dev])
NEED([GNUTLS], [gnutls], [libgnutls28-dev])
NEED([CURL], [libcurl], [libcurl4-gnutls-dev])
NEED([CHECK], [check], [check])

AC_ARG_WITH([dygraphs],
  [AS_HELP_STRING([--with-dygraphs=DIR], [the folder with dygraph.min.js @<:@/usr/share/javascript/dygraphs@:>@])],
  [DYGRAPHS=$withval], [DYGRAPHS=/usr/share/javascript/dygraphs])
AC_MSG_CHECKING([for dygraphs])
AS_IF([test -r "$DYGRAPHS/dygraph.min.js" && test -r "$DYGRAPHS/dygraph.css"],
  [AC_MSG_RESULT([$DYGRAPHS])],
  [AC_MSG_RESULT([no; --with-dygraphs names another folder])
   missing_packages="$missing_packages libjs-dygraphs"])
AC_SUBST([DYGRAPHS])

AS_IF([test -n "$missing_packages"],
  [AC_MSG_ERROR([libraries are missing. On Debian or Ubuntu: sudo apt-get install$missing_packages])])

dnl glibc has all the vector functions that are needed from version 2.35 on.
AS_IF([test "$host_cpu" = x86_64],
  [AC_CHECK_LIB([mvec], [_ZGVbN2v_erfc], [AC_DEFINE([HAVE_LIBMVEC]) LIBS="-lmvec -lm $LIBS"], [], [-lm])])

dnl TRY_FLAG(VARIABLE, flag) appends the flag if the compiler knows it.
AC_DEFUN([TRY_FLAG], [
  AC_MSG_CHECKING([whether $CC accepts $2])
  users_cflags=$CFLAGS
  CFLAGS="-Werror $2"
  AC_COMPILE_IFELSE([AC_LANG_PROGRAM()], [AC_MSG_RESULT([yes]); $1="[$]$1 $2"], [AC_MSG_RESULT([no])])
  CFLAGS=$users_cflags
  AC_SUBST([$1])])
TRY_FLAG([LOOP_CFLAGS], [-fvect-cost-model=dynamic])
TRY_FLAG([KERNEL_CFLAGS], [-fno-math-errno])
dnl The kernels are vector code already. Joining their pointers and counts into vectors only stalls loads.
TRY_FLAG([KERNEL_CFLAGS], [-fno-tree-vectorize])
dnl Debug information for hundreds of unrolled copies would double the build time.
TRY_FLAG([KERNEL_CFLAGS], [-fno-var-tracking-assignments])

WARNING_CFLAGS="-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wno-format-nonliteral"
TRY_FLAG([WARNING_CFLAGS], [-Wno-format-truncation])
AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat compiler warnings as errors])])
AS_IF([test "$enable_werror" = yes], [WARNING_CFLAGS="$WARNING_CFLAGS -Werror"])

AM_CONDITIONAL([X86_64], [test "$host_cpu" = x86_64])
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
