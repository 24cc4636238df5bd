/* The exception table of a function (its LSDA), which says where an exception lands when it passes each call. A clone
 * needs its own, as the table holds places in the code. */
#pragma once

#include "rewriter/object.h"

struct call_site {
	uint32_t start, end, pad; /* positions in the code */
	bool has_pad;
	uint32_t action;
};

struct handlers {
	uint16_t section;
	uint64_t start;
	uint32_t code_start, code_end;

	bool is_understood; /* otherwise the fields below are empty */
	LIST(struct call_site) sites;
	uint8_t type_encoding;
	uint64_t actions, types, end; /* in the section. What follows the sites says nothing about the code */
};

/* The first four fields must be set. The table ends no later than at `end`, or with its section. */
void handlers_read(struct handlers *table, const struct object *object, uint64_t end);

/* Appends a copy to the table's section, and returns where it starts. The code at position p has moved to `moved[p]`
 * past the symbol `text`. */
uint64_t handlers_append_moved(struct object *object, const struct handlers *table, uint32_t text,
                               const uint32_t *moved);
