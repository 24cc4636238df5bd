/* libstdc++ as C sees it. These layouts are part of its ABI, as the inline functions of old binaries use them too;
 * tests/cxx compares them with the library's headers.
 *
 * The files of this folder are merged with a model beside libstdc++.a, and rewritten with it. Their references to it
 * are weak, so that they bring no streams into a model that has none.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#define FROM_LIBRARY extern __attribute__((weak))

/* Declares `name`, which the file must define, to stand in front of the library's `symbol`, and original_`name` to
 * reach that (rewriter/overrides.h). */
#define OVERRIDE(type, name, parameters, symbol)                                                                       \
	FROM_LIBRARY type original_##name parameters __asm__("rewarp_original_" symbol);                               \
	type name parameters __asm__("rewarp_override_" symbol)

/* The start of an object with virtual functions. */
struct object {
	const ptrdiff_t *methods;
};

/* In a table of virtual functions, objects point behind the offset to their top and their type. */
enum { FIRST_METHOD = 2, VIRTUAL_BASE_OFFSET = -3 };

static inline bool is_exactly(const struct object *object, const ptrdiff_t *table)
{
	return object && table && object->methods == table + FIRST_METHOD;
}

/* std::basic_ios<char>, which an ostream has as a virtual base. */
struct ios {
	struct object object;
	ptrdiff_t precision, width;
	int flags, exception_mask, state;
	char callbacks_words_and_locale[180];
	struct object *tie;
	char fill;
	bool has_fill;
	struct object *buffer, *ctype, *num_put, *num_get;
};

enum open_mode { OPEN_TO_APPEND = 1, OPEN_TO_READ = 8, OPEN_TO_WRITE = 16 };

/* std::__basic_file<char> */
struct basic_file {
	FILE *stream;
	bool owns_stream;
};

/* The start of std::basic_filebuf<char>. */
struct filebuf {
	struct object object;
	char *get_area[3], *put_area[3];
	char locale_and_lock[48];
	struct basic_file file;
	enum open_mode mode;
	char conversion_and_buffer[76];
	struct object *codecvt;
};
