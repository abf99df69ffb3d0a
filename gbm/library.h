// The functions of libEGL and libgbm, found at run time. cgo cannot call
// through a pointer, so each one gets a wrapper named with a leading "call_".
#pragma once
#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <gbm.h>
#include <stdint.h>

// F(result, name, parameters, arguments)
#define EGL_FUNCTIONS(F) \
	F(void *, eglGetProcAddress, (const char *name), (name)) \
	F(EGLint, eglGetError, (void), ()) \
	F(const char *, eglQueryString, (void *d, EGLint name), (d, name)) \
	F(EGLBoolean, eglInitialize, (void *d, EGLint *major, EGLint *minor), (d, major, minor)) \
	F(EGLBoolean, eglTerminate, (void *d), (d)) \
	F(EGLBoolean, eglChooseConfig, (void *d, EGLint *want, void **list, EGLint room, EGLint *n), (d, want, list, room, n)) \
	F(void *, eglCreateContext, (void *d, void *config, void *share, EGLint *want), (d, config, share, want)) \
	F(EGLBoolean, eglDestroyContext, (void *d, void *c), (d, c)) \
	F(EGLBoolean, eglMakeCurrent, (void *d, void *draw, void *read, void *c), (d, draw, read, c)) \
	F(void *, eglCreateWindowSurface, (void *d, void *config, uintptr_t window, EGLint *want), (d, config, window, want)) \
	F(EGLBoolean, eglDestroySurface, (void *d, void *s), (d, s)) \
	F(EGLBoolean, eglSwapInterval, (void *d, EGLint interval), (d, interval)) \
	F(EGLBoolean, eglSwapBuffers, (void *d, void *s), (d, s))

// These may be called only if their extension is listed.
#define EXTENSION_FUNCTIONS(F) \
	F(void *, eglGetPlatformDisplayEXT, (EGLenum platform, void *native, EGLint *want), (platform, native, want)) \
	F(EGLBoolean, eglQueryDisplayAttribEXT, (void *d, EGLint name, void **value), (d, name, value)) \
	F(const char *, eglQueryDeviceStringEXT, (void *device, EGLint name), (device, name)) \
	F(EGLBoolean, eglQueryDmaBufFormatsEXT, (void *d, EGLint room, EGLint *list, EGLint *n), (d, room, list, n)) \
	F(EGLBoolean, eglQueryDmaBufModifiersEXT, \
		(void *d, EGLint format, EGLint room, uint64_t *list, EGLBoolean *external, EGLint *n), (d, format, room, list, external, n)) \
	F(void *, eglCreateImageKHR, (void *d, void *c, EGLenum target, void *buffer, EGLint *want), (d, c, target, buffer, want)) \
	F(EGLBoolean, eglDestroyImageKHR, (void *d, void *image), (d, image)) \
	F(void *, eglCreateSyncKHR, (void *d, EGLenum type, EGLint *want), (d, type, want)) \
	F(EGLBoolean, eglDestroySyncKHR, (void *d, void *sync), (d, sync)) \
	F(EGLint, eglDupNativeFenceFDANDROID, (void *d, void *sync), (d, sync)) \
	F(void, glFlush, (void), ()) \
	F(void, glFinish, (void), ()) \
	F(unsigned, glGetGraphicsResetStatusEXT, (void), ()) \
	F(void, glEGLImageTargetTexture2DOES, (unsigned target, void *image), (target, image)) \
	F(void, glEGLImageTargetRenderbufferStorageOES, (unsigned target, void *image), (target, image))

#define GBM_FUNCTIONS(F) \
	F(void *, gbm_create_device, (int fd), (fd)) \
	F(void, gbm_device_destroy, (void *d), (d)) \
	F(void *, gbm_bo_create, (void *d, uint32_t w, uint32_t h, uint32_t format, uint32_t flags), (d, w, h, format, flags)) \
	F(void *, gbm_bo_create_with_modifiers2, \
		(void *d, uint32_t w, uint32_t h, uint32_t format, uint64_t *list, unsigned n, uint32_t flags), (d, w, h, format, list, n, flags)) \
	F(uint64_t, gbm_bo_get_modifier, (void *bo), (bo)) \
	F(int, gbm_bo_get_plane_count, (void *bo), (bo)) \
	F(int, gbm_bo_get_fd_for_plane, (void *bo, int plane), (bo, plane)) \
	F(uint32_t, gbm_bo_get_offset, (void *bo, int plane), (bo, plane)) \
	F(uint32_t, gbm_bo_get_stride_for_plane, (void *bo, int plane), (bo, plane)) \
	F(void, gbm_bo_destroy, (void *bo), (bo))

#define DECLARE(result, name, parameters, arguments) result call_##name parameters;
EGL_FUNCTIONS(DECLARE)
EXTENSION_FUNCTIONS(DECLARE)
GBM_FUNCTIONS(DECLARE)

// Each returns NULL, or what went wrong.
const char *gsflinger_load_egl(void);
const char *gsflinger_load_gbm(void);
