#include <libinput.h>
#include <libudev.h>
#include <stdint.h>
#include <stdio.h>

#include "_cgo_export.h"

static int open_device(const char *path, int flags, void *handle) {
	return gsflingerOpenInput((uintptr_t)handle, (char *)path);
}

static void close_device(int fd, void *handle) { gsflingerCloseInput((uintptr_t)handle, fd); }

static void log_message(struct libinput *context, enum libinput_log_priority priority, const char *format, va_list arguments) {
	char text[512];
	vsnprintf(text, sizeof text, format, arguments);
	gsflingerLogInput((uintptr_t)libinput_get_user_data(context), text);
}

struct libinput *gsflinger_new_libinput(uintptr_t handle) {
	static const struct libinput_interface interface = {open_device, close_device};
	struct udev *udev = udev_new();
	if (!udev) return NULL;
	struct libinput *context = libinput_udev_create_context(&interface, (void *)handle, udev);
	udev_unref(udev);
	if (context) libinput_log_set_handler(context, log_message);
	return context;
}
