//go:build wlcs

// The tables of functions that wlcs looks for. Each entry calls package main.
#include <stdlib.h>
#include <wayland-client.h>
#include <wlcs/display_server.h>
#include <wlcs/pointer.h>
#include <wlcs/touch.h>

#include "_cgo_export.h"

// Each of these is a wlcs object followed by the handle of the Go value behind it.
struct server { WlcsDisplayServer base; uintptr_t handle; WlcsIntegrationDescriptor descriptor; };
struct pointer { WlcsPointer base; uintptr_t handle; };
struct touch { WlcsTouch base; uintptr_t handle; };

#define HANDLE(type, object) (((struct type *)(object))->handle)

static void move_absolute(WlcsPointer *p, wl_fixed_t x, wl_fixed_t y) { pointerMoveTo(HANDLE(pointer, p), x, y); }
static void move_relative(WlcsPointer *p, wl_fixed_t x, wl_fixed_t y) { pointerMoveBy(HANDLE(pointer, p), x, y); }
static void button_up(WlcsPointer *p, int button) { pointerButton(HANDLE(pointer, p), button, 0); }
static void button_down(WlcsPointer *p, int button) { pointerButton(HANDLE(pointer, p), button, 1); }

static void destroy_pointer(WlcsPointer *p) {
	removeDevice(HANDLE(pointer, p));
	free(p);
}

static WlcsPointer *create_pointer(WlcsDisplayServer *s) {
	struct pointer *p = malloc(sizeof *p);
	*p = (struct pointer){
		{WLCS_POINTER_VERSION, move_absolute, move_relative, button_up, button_down, destroy_pointer},
		addDevice(HANDLE(server, s)),
	};
	return &p->base;
}

static void touch_down(WlcsTouch *t, wl_fixed_t x, wl_fixed_t y) { touchDown(HANDLE(touch, t), x, y); }
static void touch_move(WlcsTouch *t, wl_fixed_t x, wl_fixed_t y) { touchMove(HANDLE(touch, t), x, y); }
static void touch_up(WlcsTouch *t) { touchUp(HANDLE(touch, t)); }

static void destroy_touch(WlcsTouch *t) {
	removeDevice(HANDLE(touch, t));
	free(t);
}

static WlcsTouch *create_touch(WlcsDisplayServer *s) {
	struct touch *t = malloc(sizeof *t);
	*t = (struct touch){{WLCS_TOUCH_VERSION, touch_down, touch_move, touch_up, destroy_touch}, addDevice(HANDLE(server, s))};
	return &t->base;
}

// The server runs from its creation to its destruction.
static void start_or_stop(WlcsDisplayServer *s) {}

static int create_client_socket(WlcsDisplayServer *s) { return connectClient(HANDLE(server, s)); }

static void position_window(WlcsDisplayServer *s, wl_display *client, wl_surface *surface, int x, int y) {
	moveWindow(HANDLE(server, s), wl_display_get_fd(client), wl_proxy_get_id((struct wl_proxy *)surface), x, y);
}

static WlcsIntegrationDescriptor const *get_descriptor(WlcsDisplayServer const *s) { return &((struct server *)s)->descriptor; }

static WlcsDisplayServer *create_server(int argc, char const **argv) {
	struct server *s = malloc(sizeof *s);
	*s = (struct server){
		{WLCS_DISPLAY_SERVER_VERSION, start_or_stop, start_or_stop, create_client_socket, position_window,
			create_pointer, create_touch, get_descriptor},
		startServer(),
		{WLCS_INTEGRATION_DESCRIPTOR_VERSION},
	};
	size_t count = s->descriptor.num_extensions = countGlobals(s->handle);
	WlcsExtensionDescriptor *extensions = calloc(count, sizeof *extensions);
	for (size_t i = 0; i < count; i++)
		extensions[i].name = describeGlobal(s->handle, i, &extensions[i].version);
	s->descriptor.supported_extensions = extensions;
	return &s->base;
}

static void destroy_server(WlcsDisplayServer *s) {
	stopServer(HANDLE(server, s));
	WlcsIntegrationDescriptor const *descriptor = get_descriptor(s);
	for (size_t i = 0; i < descriptor->num_extensions; i++)
		free((void *)descriptor->supported_extensions[i].name);
	free((void *)descriptor->supported_extensions);
	free(s);
}

WlcsServerIntegration const wlcs_server_integration = {WLCS_SERVER_INTEGRATION_VERSION, create_server, destroy_server};
