#include "libc/adoption.h"

#include "alloc/memory.h"
#include "kernel/model/system_calls.h"
#include "libc/lending.h"
#include "libc/stand_ins.h"
#include "tracking/gate.h"
#include "tracking/rewritten.h"
#include "tracking/shared.h"

#include <dlfcn.h>
#include <gnu/libc-version.h>
#include <link.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/mman.h>

struct library {
	struct loaded object;
	struct pages extent; /* of its variables */
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct library *libraries;
static size_t library_count, library_capacity;

static bool starts_with(const char *text, const char *prefix)
{
	return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool is_adopted(const struct loaded *object)
{
	for(size_t i = 0; i < library_count; i++)
		if(libraries[i].object.dynamic == object->dynamic)
			return true;
	return false;
}

/* These run threads of their own, or the engine runs on them. So does any library that provides malloc. */
static bool is_the_systems(const struct loaded *object)
{
	static const char *const prefixes[] = {
	    "ld-",         "libc.",      "libc-2.",      "libm.",       "libm-2.",  "libmvec",    "libpthread",
	    "libdl.",      "libdl-2.",   "librt.",       "librt-2.",    "libutil.", "libutil-2.", "libanl",
	    "libresolv",   "libnss_",    "libgcc_s.",    "libasan.",    "liblsan.", "libtsan.",   "libubsan.",
	    "libclang_rt", "vgpreload_", "libsigsegv.",  "libgomp.",    "libomp.",  "libiomp5.",  "libmpi.",
	    "libmpi_",     "libmpich.",  "libopen-pal.", "libopen-rte."};
	for(size_t i = 0; i < COUNT_OF(prefixes); i++)
		if(starts_with(basename(object->path), prefixes[i]))
			return true;
	return loaded_segment_at(object, dlsym(RTLD_NEXT, "malloc"));
}

/* Every program needs Jansson, for the engine. The engine can use an adopted one, but it is slower to seal. */
static bool serves_only_the_engine(const char *name)
{
	if(!starts_with(name, "libjansson."))
		return false;
	for(const char *const *import = rewarp_import_names; *import; import++)
		if(starts_with(*import, "json_"))
			return false;
	return true;
}

static void enlist(const struct loaded *object)
{
	if(!*object->path || is_adopted(object) || is_the_systems(object))
		return;
	MEMORY_RESERVE(libraries, library_count, library_capacity);
	libraries[library_count++] = (struct library){.object = *object};
}

static void enlist_needs(struct loaded user)
{
	const char *name;
	struct loaded needed;
	for(size_t i = 0; (name = loaded_need(&user, i)); i++)
		if((*user.path || !serves_only_the_engine(name)) && loaded_named(name, &needed))
			enlist(&needed);
}

/* dlvsym passes over a definition without a version, which the dynamic linker would take if it came first. */
static void *look_up(void *scope, const struct slot *slot)
{
	void *newest = dlsym(scope, slot->name);
	void *exact = slot->version ? dlvsym(scope, slot->name, slot->version) : NULL;
	struct loaded holder;
	return !newest || (exact && loaded_holding(newest, &holder) && loaded_segment_at(&holder, exact)) ? exact
	                                                                                                  : newest;
}

/* The program may stand in front of the system, with a sanitizer's function or an entry of its own linkage table. */
static bool is_system_function(const char *name, void *address)
{
	struct loaded holder;
	if(rewritten_contains(address) || !loaded_holding(address, &holder))
		return false;
	if(!*holder.path && !((address = dlsym(RTLD_NEXT, name)) && loaded_holding(address, &holder)))
		return false;
	return loaded_segment_at(&holder, address)->p_flags & PF_X && !is_adopted(&holder);
}

struct binding {
	const struct loaded *library;
	void *handle; /* by which it was opened, or NULL */
};

/* Lazy slots are all filled now, as they are about to be read-only. */
static void *choose_function(const struct slot *slot, void *context)
{
	const struct binding *binding = context;
	const unsigned type = ELF64_ST_TYPE(slot->symbol->st_info);
	const bool is_call = slot->relocation == R_X86_64_JUMP_SLOT;
	const bool is_address = slot->relocation == R_X86_64_GLOB_DAT || slot->relocation == R_X86_64_64;
	if(!is_call && (!is_address || type == STT_OBJECT || slot->symbol->st_shndx != SHN_UNDEF))
		return NULL;
	void *held, *function;
	memcpy(&held, slot->place, sizeof held);
	if(is_call && !loaded_segment_at(binding->library, held))
		function = held;
	else if(!(function = look_up(RTLD_DEFAULT, slot)) && binding->handle)
		function = look_up(binding->handle, slot);
	if(!function || (!is_call && function != held)) /* a constructor has changed it */
		return NULL;
	if(!loaded_segment_at(binding->library, function) && is_system_function(slot->name, function))
		return stand_in_for(slot->name, function, binding->library);
	return function == held ? NULL : function;
}

static void share_variables(struct library *library)
{
	const struct loaded *object = &library->object;
	char *name;
	if(asprintf(&name, "the variables of %s", basename(object->path)) < 0)
		memory_exhausted(strlen(object->path));
	for(const Elf64_Phdr *segment = object->segments; segment < object->segments + object->segment_count;
	    segment++) {
		const struct pages pages = loaded_writable_pages(object, segment);
		if(segment->p_type == PT_LOAD && segment->p_flags & PF_X)
			system_calls_suspect((const void *)(object->base + segment->p_vaddr), segment->p_memsz);
		if(pages.start == pages.end)
			continue;
		shared_add(pages.start, pages.end - pages.start,
		           PROT_READ | PROT_WRITE | (segment->p_flags & PF_X ? PROT_EXEC : 0), name);
		library->extent = (struct pages){library->extent.start ?: pages.start, pages.end};
	}
}

/* To tell a library's functions from the system's, all must be enlisted before any is bound. */
static void adopt_enlisted(size_t first, void *handle)
{
	for(size_t i = first; i < library_count; i++)
		enlist_needs(libraries[i].object);
	for(size_t i = first; i < library_count; i++) {
		loaded_bind(&libraries[i].object, choose_function, &(struct binding){&libraries[i].object, handle});
		share_variables(&libraries[i]);
	}
	dlerror(); /* forget the names that were not found */
}

static bool is_used_by_engine(const char *variable)
{
	static const char *const prefixes[] = {
	    "argp_", "stdin", "stdout", "stderr", "environ", "__environ", "program_invocation_", "__progname"};
	for(size_t i = 0; i < COUNT_OF(prefixes); i++)
		if(starts_with(variable, prefixes[i]))
			return true;
	return false;
}

/* The linker copies the variables that the program uses out of their libraries, into pages that the engine's own data
 * keeps clear of. The engine's copies alone are not worth sealing. */
static void *share_copied_variable(const struct slot *slot, void *context)
{
	const struct loaded *program = context;
	if(slot->relocation != R_X86_64_COPY || is_used_by_engine(slot->name))
		return NULL;
	char *start = (char *)slot->place - (uintptr_t)slot->place % PAGE_BYTES;
	const struct pages writable = loaded_writable_pages(program, loaded_segment_at(program, slot->place));
	if(start >= writable.start && start < writable.end)
		shared_add(start, round_up((char *)slot->place + slot->symbol->st_size - start, PAGE_BYTES),
		           PROT_READ | PROT_WRITE, "the variables of the model's libraries");
	return NULL;
}

static void adopt_at_start(void)
{
	struct loaded program = loaded_program(), libc;
	if(!loaded_holding(gnu_get_libc_version(), &libc) || !*libc.path)
		return;
	lending_start(&libc);
	loaded_bind(&program, share_copied_variable, &program);
	enlist_needs(program);
	adopt_enlisted(0, NULL);
}

__attribute__((section(".preinit_array"), used)) static void (*const before_constructors)(void) = adopt_at_start;

void adopt_opened(void *handle)
{
	const struct link_map *map;
	struct loaded object;
	if(dlinfo(handle, RTLD_DI_LINKMAP, &map) || !loaded_holding(map->l_ld, &object))
		return;
	pthread_mutex_lock(&lock);
	const size_t first = library_count;
	enlist(&object);
	adopt_enlisted(first, handle);
	pthread_mutex_unlock(&lock);
}

void adoption_forget_closed(void)
{
	pthread_mutex_lock(&lock);
	for(size_t i = library_count; i--;) {
		struct loaded object;
		if(loaded_holding(libraries[i].object.dynamic, &object))
			continue;
		shared_remove(libraries[i].extent.start, libraries[i].extent.end - libraries[i].extent.start);
		libraries[i] = libraries[--library_count];
	}
	pthread_mutex_unlock(&lock);
}

void *adoption_translate(const char *name, void *address)
{
	if(!address)
		return NULL;
	pthread_mutex_lock(&lock);
	void *translated = is_system_function(name, address) ? stand_in_for(name, address, NULL) : address;
	pthread_mutex_unlock(&lock);
	dlerror();
	return translated;
}
