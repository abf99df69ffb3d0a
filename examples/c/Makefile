# Builds the C client with bindings that wayland-scanner makes from gsflinger's XML.
#
#	make -C examples/c OUT=/path/to/c-client

OUT ?= ../../bin/c-client
PROTOCOL_DIR ?= ../../protocol
CFLAGS ?= -O2 -Wall -Wextra -Werror -Wno-unused-parameter

# gs_composer names xdg_toplevel, so xdg-shell's bindings are needed too.
XML := $(PROTOCOL_DIR)/gs_composer.xml $(PROTOCOL_DIR)/gs_allocator.xml \
	$(shell pkg-config --variable=pkgdatadir wayland-protocols)/stable/xdg-shell/xdg-shell.xml

$(OUT): main.c $(XML)
	@set -e; generated=$$(mktemp -d); trap 'rm -r "$$generated"' EXIT; \
	for xml in $(XML); do \
		name=$$generated/$$(basename "$$xml" .xml); \
		wayland-scanner --strict client-header "$$xml" "$$name.h"; \
		wayland-scanner --strict private-code "$$xml" "$$name.c"; \
	done; \
	mkdir -p '$(dir $@)'; \
	$(CC) $(CFLAGS) -I"$$generated" -o '$@' main.c "$$generated"/*.c $$(pkg-config --cflags --libs wayland-client)
