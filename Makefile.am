AM_CPPFLAGS = -I$(srcdir)/src -I. -D_GNU_SOURCE $(PATHS) \
	$(YAML_CFLAGS) $(EVENT_CFLAGS) $(OPENSSL_CFLAGS) $(IDN2_CFLAGS) $(CURL_CFLAGS) $(PCRE2_CFLAGS) \
	$(NGHTTP2_CFLAGS) $(JANSSON_CFLAGS) $(CHECK_CFLAGS)
AM_CFLAGS = -std=c11 -pthread -Wall -Wextra -Wshadow -Wconversion -Wformat=2 \
	-Wstrict-prototypes -Wmissing-prototypes -Wvla $(WERROR) $(HARDENING_CFLAGS) $(SPEED_CFLAGS)
AM_LDFLAGS = -pthread $(HARDENING_LDFLAGS)
LDADD = libhearth.a $(YAML_LIBS) $(EVENT_LIBS) $(OPENSSL_LIBS)

bin_PROGRAMS = hearth
noinst_LIBRARIES = libhearth.a
include src/sources.am

# The paths are compiled in, so a new --prefix must rebuild what holds them.
KNOW_PATHS = src/config/config.$(OBJEXT) src/cli/import.$(OBJEXT)
$(KNOW_PATHS): Makefile
$(KNOW_PATHS) tidy-flags: private PATHS = -DDATADIR='"$(datadir)"' \
	-DSYSCONFDIR='"$(sysconfdir)"' -DLOCALSTATEDIR='"$(localstatedir)"'

# The status page is compiled in, as lists of bytes.
PAGE_BYTES = page.html.inc page.css.inc page.js.inc queries.js.inc
src/admin/page_files.$(OBJEXT): $(PAGE_BYTES)
$(PAGE_BYTES): %.inc: src/admin/page/%
	$(AM_V_GEN)od -An -v -tu1 $< | sed 's/[0-9][0-9]*/&,/g' >$@

include tests/sources.am
check_PROGRAMS = tests/replay/replay
if HAVE_CHECK
check_PROGRAMS += tests/unit/unit
tests_unit_unit_LDADD = $(LDADD) $(CHECK_LIBS)
endif

# For a cross build, RUNNER names an emulator.
check-local: $(check_PROGRAMS)
	$(RUNNER) tests/replay/replay $(srcdir)/tests/replay/*.replay
if HAVE_CHECK
	$(RUNNER) tests/unit/unit
else
	@echo "The unit tests need Check: install the package 'check', then run ./configure again." >&2
	@exit 1
endif

# The config and the example zone become the user's own, and are never overwritten. The example
# is left out beside an existing config, so that it does not return once it has been deleted.
configdir = $(sysconfdir)/hearth
dist_config_DATA = etc/hearth.schema.json etc/zone.schema.json
INSTALLED_EXAMPLE = sed 's|=\.\./etc/|=../|' $(srcdir)/zones/example.yaml
install-data-local:
	$(MKDIR_P) "$(DESTDIR)$(configdir)/zones" "$(DESTDIR)$(localstatedir)/lib/hearth"
	@if test -e "$(DESTDIR)$(configdir)/hearth.yaml"; then \
		echo "keeping the config and zones in $(DESTDIR)$(configdir)"; \
	else \
		$(INSTALL_DATA) $(srcdir)/etc/hearth.yaml "$(DESTDIR)$(configdir)/hearth.yaml" && \
		{ test -e "$(DESTDIR)$(configdir)/zones/example.yaml" || \
		  (umask 022 && $(INSTALLED_EXAMPLE) >"$(DESTDIR)$(configdir)/zones/example.yaml"); }; \
	fi

uninstall-hook:
	@cmp -s $(srcdir)/etc/hearth.yaml "$(DESTDIR)$(configdir)/hearth.yaml" && \
		rm "$(DESTDIR)$(configdir)/hearth.yaml" || true
	@$(INSTALLED_EXAMPLE) | cmp -s - "$(DESTDIR)$(configdir)/zones/example.yaml" && \
		rm "$(DESTDIR)$(configdir)/zones/example.yaml" || true
	-@rmdir "$(DESTDIR)$(configdir)/zones" "$(DESTDIR)$(configdir)" \
		"$(DESTDIR)$(localstatedir)/lib/hearth" 2>/dev/null || true
	@test ! -d "$(DESTDIR)$(configdir)" || echo "keeping your own files in $(DESTDIR)$(configdir)"

EXTRA_PROGRAMS = bench/own bench/load bench/floor bench/parse tests/fuzz/fuzz
tests_fuzz_fuzz_LDFLAGS = $(AM_LDFLAGS) -fsanitize=fuzzer -Wl,--wrap=file_read,--wrap=crypto_verify
fuzz:
	$(srcdir)/scripts/fuzz $(ARGS)

bench_own_SOURCES = bench/own.c bench/queries.h
bench_load_LDADD =
bench_floor_LDADD =
bench:
	$(srcdir)/scripts/bench $(ARGS)

# The man pages are the manual's own pages.
man_MANS = hearth.8 hearth.yaml.5 hearth-zone.5
TO_MAN = $(AM_V_GEN)$(AWK) -v page=$@ -v version=$(VERSION) -v date=$(RELEASE_DATE) \
	-f $(srcdir)/scripts/man.awk $(filter %.md,$^) >$@.new && mv $@.new $@
hearth.8: docs/commands.md docs/monitoring.md docs/state.md scripts/man.awk
	$(TO_MAN)
hearth.yaml.5: docs/config.md docs/network.md docs/encryption.md docs/transfers.md docs/signing.md scripts/man.awk
	$(TO_MAN)
hearth-zone.5: docs/zones.md scripts/man.awk
	$(TO_MAN)

importerdir = $(pkgdatadir)/importer
dist_importer_DATA = importer/__main__.py importer/adguard.py importer/adguard_clients.py \
	importer/bind.py importer/dnsmasq.py \
	importer/gravity.py importer/model.py importer/named_conf.py importer/output.py importer/pihole.py \
	importer/sources.py importer/zones.py

unitdir = $(prefix)/lib/systemd/system
unit_DATA = hearth.service
hearth.service: etc/hearth.service.in Makefile
	$(AM_V_GEN)sed -e 's|@bindir[@]|$(bindir)|' -e 's|@statedir[@]|$(localstatedir)/lib/hearth|' $< >$@

sysusersdir = $(prefix)/lib/sysusers.d
dist_sysusers_DATA = etc/sysusers/hearth.conf
completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = etc/completion/hearth

CLEANFILES = $(PAGE_BYTES) $(EXTRA_PROGRAMS) $(man_MANS) $(unit_DATA)

EXTRA_DIST = LICENSE README.md NEWS .clang-format .clang-tidy .flake8 .dockerignore Containerfile compose.yaml \
	debian docs etc scripts zones \
	$(PAGE_BYTES:%.inc=src/admin/page/%) \
	$(patsubst $(srcdir)/%,%,$(wildcard $(srcdir)/bench/*.py)) \
	tests/system tests/replay/README.md tests/fuzz/seeds.py tests/fuzz/findings \
	$(patsubst $(srcdir)/%,%,$(wildcard $(srcdir)/tests/replay/*.replay $(srcdir)/tests/replay/*.inc))

dist-hook:
	find $(distdir) -name __pycache__ -prune -exec rm -rf {} +
	if test -f $(srcdir)/build-aux/configure; then \
		cp -f $(srcdir)/build-aux/configure $(distdir)/configure; \
	fi

# What clang-tidy needs to read the sources as they are built.
tidy-flags:
	@echo -std=c11 $(filter -DHAVE_% -DRELEASE_% -DVERSION=% -DPACKAGE_VERSION=% -D_FILE_%,$(DEFS)) $(AM_CPPFLAGS)

.PHONY: bench fuzz tidy-flags
