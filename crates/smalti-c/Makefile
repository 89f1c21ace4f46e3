# Builds and installs the C library on Linux. `install` builds nothing, so that it can run as root.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
PROFILE ?= release
CARGO_TARGET_DIR ?= $(CURDIR)/../../target

built := $(abspath $(CARGO_TARGET_DIR))/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
version := $(shell sed -n 's/^version = "\(.*\)"/\1/p' ../../Cargo.toml)
soname := libsmalti.so.0
system_libs := $(built)/smalti-system-libs.txt
cbindgen := cbindgen --quiet --config cbindgen.toml src/lib.rs

.PHONY: all install header check-header
.NOTPARALLEL:

# With nodelete, dlclose cannot unmap the code under threads that are still ending.
all:
	cargo rustc --locked -p smalti-c --lib --profile $(PROFILE) --target-dir '$(abspath $(CARGO_TARGET_DIR))' -- \
	  -C link-arg=-Wl,-soname,$(soname),-z,nodelete --print 'native-static-libs=$(system_libs)'
	ln -sf libsmalti.so '$(built)/$(soname)'

install:
	@test -f '$(system_libs)' || { echo 'error: the library is not built yet; run make first' >&2; exit 1; }
	install -D -m 644 include/smalti.h '$(DESTDIR)$(PREFIX)/include/smalti.h'
	install -D -m 644 '$(built)/libsmalti.a' '$(DESTDIR)$(LIBDIR)/libsmalti.a'
	install -m 755 '$(built)/libsmalti.so' '$(DESTDIR)$(LIBDIR)/$(soname)'
	ln -sf $(soname) '$(DESTDIR)$(LIBDIR)/libsmalti.so'
	install -d '$(DESTDIR)$(LIBDIR)/pkgconfig'
	sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@VERSION@|$(version)|' \
	  -e "s|@SYSTEM_LIBS@|$$(cat '$(system_libs)')|" smalti.pc.in >'$(DESTDIR)$(LIBDIR)/pkgconfig/smalti.pc'

header:
	$(cbindgen) --output include/smalti.h

check-header:
	$(cbindgen) | diff -u include/smalti.h - || { echo 'error: the header is outdated; run make header' >&2; exit 1; }
