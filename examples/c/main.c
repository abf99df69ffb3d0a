/*
 * Shows a translucent card on a coloured backdrop, with libwayland-client and
 * bindings generated from gsflinger's XML. It runs until it is stopped.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "gs_allocator.h"
#include "gs_composer.h"

enum { WIDTH = 400, HEIGHT = 300 };
#define DRM_FORMAT_XRGB8888 0x34325258

static struct gs_composer *composer;
static struct gs_allocator *allocator;

static void fail(const char *message)
{
	fprintf(stderr, "c-client: %s\n", message);
	exit(EXIT_FAILURE);
}

/* The protocol carries a float as its bits. */
static uint32_t bits(float value)
{
	uint32_t out;
	memcpy(&out, &value, sizeof out);
	return out;
}

static void on_global(void *data, struct wl_registry *registry, uint32_t name, const char *interface, uint32_t version)
{
	if (strcmp(interface, gs_composer_interface.name) == 0)
		composer = wl_registry_bind(registry, name, &gs_composer_interface, 1);
	else if (strcmp(interface, gs_allocator_interface.name) == 0)
		allocator = wl_registry_bind(registry, name, &gs_allocator_interface, 1);
}

static void on_global_remove(void *data, struct wl_registry *registry, uint32_t name) {}

static const struct wl_registry_listener registry_listener = {on_global, on_global_remove};

static void on_layout(void *data, struct gs_allocation *allocation, int32_t width, int32_t height, uint32_t format,
		      uint32_t encoding, uint32_t modifier_hi, uint32_t modifier_lo, uint32_t usage, uint32_t memory) {}

/* Paints the buffer: red grows to the right, and green downwards. */
static void on_plane(void *data, struct gs_allocation *allocation, int32_t fd, uint32_t offset, uint32_t stride)
{
	size_t size = offset + (size_t)stride * HEIGHT;
	char *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	if (memory == MAP_FAILED)
		fail("cannot map the buffer");
	for (uint32_t y = 0; y < HEIGHT; y++) {
		uint32_t *row = (uint32_t *)(memory + offset + y * stride);
		for (uint32_t x = 0; x < WIDTH; x++)
			row[x] = (x * 256 / WIDTH) << 16 | (y * 256 / HEIGHT) << 8 | 0xff;
	}
	munmap(memory, size);
	close(fd);
}

static void on_done(void *data, struct gs_allocation *allocation)
{
	*(struct wl_buffer **)data = gs_allocation_create_buffer(allocation);
	gs_allocation_destroy(allocation);
}

static void on_failed(void *data, struct gs_allocation *allocation, uint32_t reason, const char *message)
{
	fail(message);
}

static const struct gs_allocation_listener allocation_listener = {on_layout, on_plane, on_done, on_failed};

static struct wl_buffer *paint_card(struct wl_display *display)
{
	struct wl_buffer *buffer = NULL;
	struct gs_allocation *allocation = gs_allocator_allocate(allocator, WIDTH, HEIGHT, DRM_FORMAT_XRGB8888,
								 GS_ALLOCATOR_ENCODING_BT601_LIMITED, GS_ALLOCATOR_USAGE_CPU);
	gs_allocation_add_listener(allocation, &allocation_listener, &buffer);
	while (!buffer)
		if (wl_display_dispatch(display) < 0)
			fail("the server has gone");
	return buffer;
}

int main(void)
{
	struct wl_display *display = wl_display_connect(NULL);
	if (!display)
		fail("no server; run this as `gsflinger -- c-client`");
	wl_registry_add_listener(wl_display_get_registry(display), &registry_listener, NULL);
	wl_display_roundtrip(display);
	if (!composer || !allocator)
		fail("the server is not gsflinger; run this as `gsflinger -- c-client`");

	/* The backdrop hides its child too, until one transaction shows both. */
	struct gs_layer *backdrop = gs_composer_create_layer(composer, "backdrop", GS_COMPOSER_KIND_COLOR, GS_COMPOSER_CREATE_FLAGS_HIDDEN, NULL);
	struct gs_layer *card = gs_composer_create_layer(composer, "card", GS_COMPOSER_KIND_BUFFER, GS_COMPOSER_CREATE_FLAGS_NONE, backdrop);

	struct gs_transaction *tx = gs_composer_create_transaction(composer);
	gs_transaction_set_color(tx, backdrop, bits(0.0f), bits(0.2f), bits(0.4f), bits(1.0f));
	gs_transaction_set_z(tx, backdrop, 100000);
	gs_transaction_set_flags(tx, backdrop, 0, GS_TRANSACTION_FLAGS_HIDDEN);
	gs_transaction_set_buffer(tx, card, paint_card(display));
	gs_transaction_set_position(tx, card, wl_fixed_from_int(100), wl_fixed_from_int(100));
	gs_transaction_set_corner_radius(tx, card, wl_fixed_from_int(24));
	gs_transaction_set_alpha(tx, card, bits(0.75f));
	gs_transaction_apply(tx, 0);

	while (wl_display_dispatch(display) >= 0)
		continue;
	return EXIT_SUCCESS;
}
