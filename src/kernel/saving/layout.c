#include "kernel/saving/layout.h"

#include "alloc/memory.h"
#include "alloc/poison.h"
#include "kernel/saving/checksum.h"

#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/personality.h>
#include <sys/resource.h>
#include <unistd.h>

/* It passes the user's limit to the program that starts again, and tells it that it has. */
#define LIMIT_VARIABLE "REWARP_STACK_LIMIT"

enum { USUAL_STACK_LIMIT = 8 << 20, STANDARD_STREAMS = 3 };

struct object {
	uintptr_t start, end;
	uint32_t checksum;
	char name[60];
};

/* The program comes first. */
struct layout {
	struct object *objects;
	size_t count, capacity;
	uintptr_t streams[STANDARD_STREAMS];
};

static struct layout here, shifted; /* the second has the libraries of the save that are not here */
static bool is_random;

static int add_object(struct dl_phdr_info *info, size_t size, void *unused)
{
	(void)size, (void)unused;
	struct object object = {.start = UINTPTR_MAX};
	for(const ElfW(Phdr) *segment = info->dlpi_phdr; segment < info->dlpi_phdr + info->dlpi_phnum; segment++) {
		const uintptr_t start = info->dlpi_addr + segment->p_vaddr;
		if(segment->p_type != PT_LOAD)
			continue;
		object.start = start < object.start ? start : object.start;
		object.end = start + segment->p_memsz;
		if(here.count && (segment->p_flags & (PF_R | PF_W)) == PF_R)
			object.checksum = checksum_extend(object.checksum, (const void *)start, segment->p_filesz);
	}
	if(!here.count)
		object.checksum = checksum_of_file("/proc/self/exe", 0, UINT64_MAX);
	snprintf(object.name, sizeof object.name, "%s", basename(info->dlpi_name));
	MEMORY_RESERVE(here.objects, here.count, here.capacity);
	if(object.start != getauxval(AT_SYSINFO_EHDR))
		here.objects[here.count++] = object;
	return 0;
}

/* Where Linux puts libraries depends on the limit of the stack too. */
static void start_again(char **arguments, int persona, struct rlimit limit)
{
	char text[24];
	snprintf(text, sizeof text, "%llu", (unsigned long long)limit.rlim_cur);
	if(personality(persona | ADDR_NO_RANDOMIZE) < 0)
		return;
	setenv(LIMIT_VARIABLE, text, true);
	setrlimit(RLIMIT_STACK, &(struct rlimit){USUAL_STACK_LIMIT, limit.rlim_max});
	execv((const char *)getauxval(AT_EXECFN), arguments);
	setrlimit(RLIMIT_STACK, &limit);
	unsetenv(LIMIT_VARIABLE);
	personality(persona);
}

static bool system_randomises(void)
{
	return checksum_of_file("/proc/sys/kernel/randomize_va_space", 0, 1) != checksum_extend(0, "0", 1);
}

void layout_fix(char **arguments)
{
	const int persona = personality(UINT32_MAX);
	const char *users_limit = getenv(LIMIT_VARIABLE);
	struct rlimit limit;
	getrlimit(RLIMIT_STACK, &limit);
	if(users_limit) { /* the model's children should find all as it was */
		setrlimit(RLIMIT_STACK, &(struct rlimit){strtoull(users_limit, NULL, 10), limit.rlim_max});
		personality(persona & ~ADDR_NO_RANDOMIZE);
		unsetenv(LIMIT_VARIABLE);
	} else if(!poison_has_memcheck()) {
		start_again(arguments, persona, limit);
	}
	is_random = (persona < 0 || !(persona & ADDR_NO_RANDOMIZE)) && system_randomises();
	here = (struct layout){.streams = {(uintptr_t)stdin, (uintptr_t)stdout, (uintptr_t)stderr}};
	dl_iterate_phdr(add_object, NULL);
}

void layout_write(struct save_file *file)
{
	if(is_random && here.objects->start > UINT32_MAX)
		save_give_up(
		    file, "this system does not let a program turn random addresses off; link the model without -pie");
	SAVE_PUT(file, *here.objects);
	SAVE_PUT(file, here.streams);
	save_put_number(file, here.count - 1);
	save_put(file, here.objects + 1, (here.count - 1) * sizeof *here.objects);
}

static bool is_here(const struct object *saved)
{
	for(const struct object *object = here.objects; object < here.objects + here.count; object++)
		if(object->start == saved->start && object->end == saved->end && object->checksum == saved->checksum)
			return true;
	return false;
}

void layout_read(struct save_file *file)
{
	struct object object;
	SAVE_GET(file, object);
	if(object.checksum != here.objects->checksum)
		save_refuse(file, "another binary wrote it, and a save belongs to its binary");
	if(!is_here(&object))
		save_refuse(file, "the program lies at another address than it did; link the model without -pie");
	SAVE_GET(file, shifted.streams);
	for(size_t left = save_get_number(file); left; left--) {
		SAVE_GET(file, object);
		MEMORY_RESERVE(shifted.objects, shifted.count, shifted.capacity);
		if(!is_here(&object))
			shifted.objects[shifted.count++] = object;
	}
}

static const struct object *object_at(const struct layout *layout, uintptr_t address)
{
	for(const struct object *object = layout->objects; object < layout->objects + layout->count; object++)
		if(address >= object->start && address < object->end)
			return object;
	return NULL;
}

bool layout_holds(uintptr_t address)
{
	return object_at(&here, address);
}

bool layout_has_shifts(bool is_writing)
{
	return is_writing ? is_random && here.count > 1 : shifted.count;
}

const char *layout_shifted_at(uintptr_t address, bool is_writing)
{
	const struct layout *layout = is_writing ? &here : &shifted;
	for(size_t i = 0; i < STANDARD_STREAMS; i++)
		if(address == layout->streams[i])
			return NULL;
	const struct object *object = layout_has_shifts(is_writing) ? object_at(layout, address) : NULL;
	return object && object != here.objects ? object->name : NULL;
}

uintptr_t layout_translate(uintptr_t word)
{
	for(size_t i = 0; i < STANDARD_STREAMS; i++)
		if(word == shifted.streams[i])
			return here.streams[i];
	return word;
}
