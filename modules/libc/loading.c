/* Libraries that are loaded while the program runs, and the settings that libraries read. */
#include "alloc/memory.h"
#include "kernel/saving/command.h"
#include "libc/adoption.h"
#include "libc/effect.h"
#include "tracking/formats.h"
#include "tracking/rewritten.h"
#include "tracking/shared.h"

#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>
#include <unistd.h>

static void before_loading(const char *function)
{
	before_opaque_effect(function);
	if(running.is_watched)
		shared_open();
}

/* dlopen would search the program's own run path, and not that of the library that called. Returns `path`, set to the
 * file that the library would find there; or `name`. */
static const char *find_for(const void *caller, const char *name, char path[PATH_MAX])
{
	Dl_info symbol;
	Dl_serinfo size;
	struct link_map *library;
	if(!name || strchr(name, '/') || !dladdr1(caller, &symbol, (void **)&library, RTLD_DL_LINKMAP) ||
	   !*library->l_name || dlinfo(library, RTLD_DI_SERINFOSIZE, &size))
		return name;
	bool has_run_path = false;
	for(const Elf64_Dyn *entry = library->l_ld; entry->d_tag != DT_NULL; entry++)
		has_run_path |= entry->d_tag == DT_RUNPATH || entry->d_tag == DT_RPATH;
	Dl_serinfo *folders = memcpy(memory_zeroed(size.dls_size + sizeof size, 1), &size, sizeof size);
	const unsigned count = has_run_path && !dlinfo(library, RTLD_DI_SERINFO, folders) ? folders->dls_cnt : 0;
	const Dl_serpath *folder = folders->dls_serpath;
	for(unsigned i = 0; i < count && name != path; i++)
		if(snprintf(path, PATH_MAX, "%s/%s", folder[i].dls_name, name) < PATH_MAX && access(path, R_OK) == 0)
			name = path;
	free(folders);
	return name;
}

/* While dlopen runs: what was last in the list of loaded objects. The one that is being opened comes next. */
static _Thread_local struct link_map *last_before_opening;

static struct link_map *last_loaded(void)
{
	struct link_map *object = NULL;
	dlinfo(dlopen(NULL, RTLD_LAZY), RTLD_DI_LINKMAP, &object);
	while(object && object->l_next)
		object = object->l_next;
	return object;
}

/* A library's start-up code calls this hook of the profiler's, once all is relocated and before any constructor runs.
 * To glibc, an entry of the list is a handle. */
REWARP_EXPORT __attribute__((weak)) void __gmon_start__(void)
{
	struct link_map *opened = last_before_opening ? last_before_opening->l_next : NULL;
	last_before_opening = NULL;
	if(opened)
		adopt_opened(opened);
}

REWARP_EXPORT void *rewarp_libc_dlopen(const char *name, int flags)
{
	before_loading("dlopen");
	char path[PATH_MAX];
	name = find_for(__builtin_return_address(0), name, path);
	last_before_opening = last_loaded();
	void *handle = dlopen(name, flags);
	last_before_opening = NULL;
	if(handle)
		adopt_opened(handle);
	return handle;
}

REWARP_EXPORT int rewarp_libc_dlclose(void *handle)
{
	before_loading("dlclose");
	const int error = dlclose(handle);
	adoption_forget_closed();
	return error;
}

REWARP_EXPORT void *rewarp_libc_dlsym(void *handle, const char *name)
{
	before_opaque_effect("dlsym");
	return adoption_translate(name, dlsym(handle, name));
}

REWARP_EXPORT void *rewarp_libc_dlvsym(void *handle, const char *name, const char *version)
{
	before_opaque_effect("dlvsym");
	return adoption_translate(name, dlvsym(handle, name, version));
}

/* Before 2.76, GLib keeps freed blocks for each thread unless it is told not to, and would pass them from LP to LP. */
REWARP_EXPORT char *rewarp_libc_getenv(const char *name)
{
	note_string(name);
	if(rewritten_contains(__builtin_return_address(0)))
		command_note_variable(name);
	return strcmp(name, "G_SLICE") == 0 ? "always-malloc" : getenv(name);
}
