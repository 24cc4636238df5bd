#include "libc/observed.h"

#include "kernel/saving/appended_files.h"
#include "kernel/saving/descriptors.h"
#include "kernel/saving/surroundings.h"
#include "libc/lending.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int __cxa_atexit(void (*handler)(void *), void *argument, void *dso);      // NOLINT: the C++ ABI's name
ssize_t __read_chk(int descriptor, void *bytes, size_t size, size_t room); // NOLINT: glibc's name

#define ALSO_OBSERVED_AS(other, name)                                                                                  \
	REWARP_EXPORT __typeof__(rewarp_observed_##name) rewarp_observed_##other                                       \
	    __attribute__((alias("rewarp_observed_" #name)))

static void *allocate_stream(size_t size)
{
	return kept_allocate_stream(size) ?: calloc(size, 1);
}

static void keep_next_stream(void)
{
	lend_next_block(keeps_records ? allocate_stream : NULL);
}

static FILE *after_opening(FILE *stream)
{
	lend_next_block(NULL);
	return stream;
}

REWARP_EXPORT FILE *rewarp_observed_fopen(const char *path, const char *mode)
{
	if(keeps_records && path && *mode == 'a')
		appended_files_add(path);
	keep_next_stream();
	return after_opening(fopen(path, mode));
}

REWARP_EXPORT FILE *rewarp_observed_freopen(const char *path, const char *mode, FILE *stream)
{
	if(keeps_records && path && *mode == 'a')
		appended_files_add(path);
	return freopen(path, mode, stream);
}

REWARP_EXPORT FILE *rewarp_observed_fdopen(int descriptor, const char *mode)
{
	keep_next_stream();
	return after_opening(fdopen(descriptor, mode));
}

REWARP_EXPORT FILE *rewarp_observed_tmpfile(void)
{
	keep_next_stream();
	return after_opening(tmpfile());
}

/* The mode is passed in a register, so it does no harm to take one that was not given. */
REWARP_EXPORT int rewarp_observed_openat(int folder, const char *path, int flags, mode_t mode)
{
	if(keeps_records && flags & O_APPEND && (folder == AT_FDCWD || *path == '/'))
		appended_files_add(path);
	return openat(folder, path, flags, mode);
}

REWARP_EXPORT int rewarp_observed_open(const char *path, int flags, mode_t mode)
{
	return rewarp_observed_openat(AT_FDCWD, path, flags, mode);
}

REWARP_EXPORT ssize_t rewarp_observed_read(int descriptor, void *bytes, size_t size)
{
	descriptors_note_reading(descriptor);
	return read(descriptor, bytes, size);
}

REWARP_EXPORT ssize_t rewarp_observed___read_chk(int descriptor, void *bytes, size_t size, size_t room)
{
	descriptors_note_reading(descriptor);
	return __read_chk(descriptor, bytes, size, room);
}

REWARP_EXPORT int rewarp_observed_setenv(const char *name, const char *value, int replaces)
{
	surroundings_note_variable(name);
	return setenv(name, value, replaces);
}

REWARP_EXPORT int rewarp_observed_putenv(char *assignment)
{
	surroundings_note_variable(assignment);
	return putenv(assignment);
}

REWARP_EXPORT int rewarp_observed_unsetenv(const char *name)
{
	surroundings_note_variable(name);
	return unsetenv(name);
}

REWARP_EXPORT int rewarp_observed___cxa_atexit(void (*handler)(void *), void *argument, void *dso)
{
	surroundings_note_exit_handler(handler, argument, dso);
	return __cxa_atexit(handler, argument, dso);
}

REWARP_EXPORT int rewarp_observed_atexit(void (*handler)(void))
{
	surroundings_note_exit_handler((void (*)(void *))handler, NULL, NULL);
	return atexit(handler);
}

REWARP_EXPORT int rewarp_observed_on_exit(void (*handler)(int, void *), void *argument)
{
	surroundings_note_status_handler(handler, argument);
	return on_exit(handler, argument);
}

ALSO_OBSERVED_AS(fopen64, fopen);
ALSO_OBSERVED_AS(freopen64, freopen);
ALSO_OBSERVED_AS(tmpfile64, tmpfile);
ALSO_OBSERVED_AS(open64, open);
ALSO_OBSERVED_AS(openat64, openat);

void *observer_of(const char *name, void *function)
{
#define OBSERVER(name)                                                                                                 \
	{                                                                                                              \
#name, (void *)rewarp_observed_##name                                                                  \
	}
	static const struct {
		const char *name;
		void *address;
	} observers[] = {OBSERVER(fopen),  OBSERVER(fopen64),   OBSERVER(freopen),      OBSERVER(freopen64),
	                 OBSERVER(fdopen), OBSERVER(tmpfile),   OBSERVER(tmpfile64),    OBSERVER(open),
	                 OBSERVER(open64), OBSERVER(openat),    OBSERVER(openat64),     OBSERVER(setenv),
	                 OBSERVER(putenv), OBSERVER(unsetenv),  OBSERVER(__cxa_atexit), OBSERVER(on_exit),
	                 OBSERVER(read),   OBSERVER(__read_chk)};
	for(size_t i = 0; i < COUNT_OF(observers); i++)
		if(strcmp(observers[i].name, name) == 0)
			return observers[i].address;
	return function;
}
