AC_INIT([hearth], [1.1.0])
AC_CONFIG_SRCDIR([src/cli/main.c])
AC_CONFIG_AUX_DIR([build-aux])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_MAINTAINER_MODE([disable])
AM_SILENT_RULES([yes])

AC_SUBST([RELEASE_DATE], [2026-12-24])
dnl The same day as Unix time. A clock that shows less has not been set.
AC_DEFINE([RELEASE_TIME], [1798070400])

AC_PROG_AWK
AC_PROG_CC
dnl Only gcc's own wrappers are sure to read the objects of its link-time optimisation.
AC_CHECK_DECL([__clang__], [], [AC_CHECK_TOOL([AR], [gcc-ar]) AC_CHECK_TOOL([RANLIB], [gcc-ranlib])])
AC_PROG_RANLIB
AM_PROG_AR
AC_SYS_LARGEFILE
AC_SUBST([ARFLAGS], [cr])
AC_SUBST([AR_FLAGS], [cr])

dnl HEARTH_TRY_FLAGS(VARIABLE, FLAGS): adds each flag that the toolchain takes.
AC_DEFUN([HEARTH_TRY_FLAGS], [
for flag in $2; do
  AC_MSG_CHECKING([whether $CC takes $flag])
  saved_CFLAGS=$CFLAGS
  CFLAGS="$CFLAGS -Werror $flag"
  AC_LINK_IFELSE([AC_LANG_PROGRAM([#include <string.h>])], [takes=yes; $1="$$1 $flag"], [takes=no])
  CFLAGS=$saved_CFLAGS
  AC_MSG_RESULT([$takes])
done
AC_SUBST([$1])])

HEARTH_TRY_FLAGS([HARDENING_CFLAGS],
  [-fPIE -fstack-protector-strong -fstack-clash-protection -fcf-protection -D_FORTIFY_SOURCE=2])
HEARTH_TRY_FLAGS([HARDENING_LDFLAGS], [-pie -Wl,-z,relro -Wl,-z,now -Wl,-z,noexecstack])
dnl Older C libraries cannot load packed relocations.
AC_CHECK_DECL([__GLIBC__], [AC_COMPILE_IFELSE(
  [AC_LANG_PROGRAM([#include <features.h>], [_Static_assert(__GLIBC_PREREQ(2, 36), "");])],
  [HEARTH_TRY_FLAGS([HARDENING_LDFLAGS], [-Wl,-z,pack-relative-relocs])])])

dnl Small functions in small files are only inlined at link time.
AC_ARG_ENABLE([lto], [AS_HELP_STRING([--disable-lto], [leave out link-time optimisation])])
AS_IF([test "$enable_lto" != no], [HEARTH_TRY_FLAGS([SPEED_CFLAGS], [-flto=auto -fno-plt])])
dnl Most of the code seldom runs, and copies of it cost memory.
HEARTH_TRY_FLAGS([SPEED_CFLAGS], [-fno-inline-functions])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [make warnings errors])])
AS_IF([test "$enable_werror" = yes], [AC_SUBST([WERROR], [-Werror])])

AC_CHECK_FUNCS([recvmmsg sendmmsg], [], [AC_MSG_ERROR([hearth needs recvmmsg and sendmmsg])])

PKG_CHECK_MODULES([YAML], [yaml-0.1 >= 0.2.5], [],
  [AC_MSG_ERROR([libyaml 0.2.5 or later is missing; on Debian, install libyaml-dev])])
PKG_CHECK_MODULES([EVENT], [libevent_core >= 2.1 libevent_openssl], [],
  [AC_MSG_ERROR([libevent 2.1 is missing; on Debian, install libevent-dev])])

PKG_CHECK_MODULES([OPENSSL], [openssl >= 3.0], [],
  [AC_MSG_ERROR([OpenSSL 3 is missing; on Debian, install libssl-dev])])
AC_CHECK_HEADERS([sys/inotify.h], [], [AC_MSG_ERROR([hearth needs inotify])])

dnl Only its headers are needed: it is loaded when such a name is first met.
AC_ARG_WITH([libidn2], [AS_HELP_STRING([--without-libidn2], [leave out international names])])
AS_IF([test "$with_libidn2" != no],
  [PKG_CHECK_MODULES([IDN2], [libidn2], [AC_DEFINE([HAVE_LIBIDN2])],
    [AC_MSG_WARN([without libidn2 (libidn2-dev), international names must be written as xn--])])])

dnl The same, when a URL is first fetched.
PKG_CHECK_MODULES([CURL], [libcurl >= 7.85], [AC_DEFINE([HAVE_LIBCURL])],
  [AC_MSG_WARN([without libcurl (libcurl4-openssl-dev), block lists cannot be downloaded])])
dnl The same, when a block list first has a regular expression.
PKG_CHECK_MODULES([PCRE2], [libpcre2-8], [AC_DEFINE([HAVE_LIBPCRE2])],
  [AC_MSG_WARN([without PCRE2 (libpcre2-dev), regular expressions in block lists are skipped])])
dnl The same, for JSON.
PKG_CHECK_MODULES([JANSSON], [jansson >= 2.7], [AC_DEFINE([HAVE_JANSSON])],
  [AC_MSG_WARN([without Jansson (libjansson-dev), there are no names from Docker or Traefik, and no ACME challenges over HTTP])])
dnl The same, for HTTP/2.
PKG_CHECK_MODULES([NGHTTP2], [libnghttp2 >= 1.41], [AC_DEFINE([HAVE_LIBNGHTTP2])],
  [AC_MSG_WARN([without libnghttp2 (libnghttp2-dev), only HTTP/1.1 is served, and there is no https:// forwarder])])
AC_SEARCH_LIBS([dlopen], [dl])

PKG_CHECK_MODULES([CHECK], [check >= 0.15], [have_check=yes], [have_check=no])
AM_CONDITIONAL([HAVE_CHECK], [test "$have_check" = yes])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
