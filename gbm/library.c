#include "library.h"

#include <dlfcn.h>
#include <string.h>

#define DEFINE(result, name, parameters, arguments) \
	static result(*found_##name) parameters; \
	result call_##name parameters { return found_##name arguments; }
EGL_FUNCTIONS(DEFINE)
EXTENSION_FUNCTIONS(DEFINE)
GBM_FUNCTIONS(DEFINE)

// dlerror's own string belongs to the thread, which Go may change.
#define REQUIRE(found) if (!(found)) return strdup(dlerror());
#define FIND(result, name, parameters, arguments) REQUIRE(found_##name = dlsym(library, #name))
#define FIND_EXTENSION(result, name, parameters, arguments) found_##name = found_eglGetProcAddress(#name);

const char *gsflinger_load_egl(void) {
	void *library;
	REQUIRE(library = dlopen("libEGL.so.1", RTLD_NOW | RTLD_GLOBAL))
	EGL_FUNCTIONS(FIND)
	EXTENSION_FUNCTIONS(FIND_EXTENSION)
	return NULL;
}

const char *gsflinger_load_gbm(void) {
	void *library;
	REQUIRE(library = dlopen("libgbm.so.1", RTLD_NOW | RTLD_GLOBAL))
	GBM_FUNCTIONS(FIND)
	return NULL;
}

// go-gl's default loader, which ProcAddress replaces, refers to this one symbol
// of libGL. Defining it lets the linker drop libGL and GLX from the program.
__attribute__((weak, visibility("hidden"))) void *glXGetProcAddress(const char *name) {
	return gsflinger_load_egl() ? NULL : found_eglGetProcAddress(name);
}
