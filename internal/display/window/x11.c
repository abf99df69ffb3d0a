//go:build !nowindow

#include "_cgo_export.h"

// Xlib's own handlers end the process, which would leave the apps running.
static int ignore_error(Display *display, XErrorEvent *error) { return 0; }

static int on_connection_lost(Display *display) {
	gsflingerX11Lost();
	return 0;
}

void gsflinger_x11_catch_errors(void) {
	XSetErrorHandler(ignore_error);
	XSetIOErrorHandler(on_connection_lost);
}

void gsflinger_x11_put(Display *display, Window window, void *pixels, int stride, int x, int y, int width, int height) {
	XImage image = {
		.width = width, .height = height, .data = pixels, .bytes_per_line = stride,
		.format = ZPixmap, .depth = 24, .bits_per_pixel = 32, .byte_order = LSBFirst,
		.bitmap_unit = 32, .bitmap_pad = 32, .bitmap_bit_order = LSBFirst,
	};
	if (XInitImage(&image)) {
		XPutImage(display, window, DefaultGC(display, DefaultScreen(display)), &image, 0, 0, x, y, width, height);
	}
}
