/* Words for addresses, for messages. They are not safe in a signal handler. */
#pragma once

#include "kernel/model/sharing.h"
#include "kernel/report/treatments.h"
#include "tracking/rewritten.h"

struct words {
	char text[320];
};

/* Such as "the global variable total", "the memory of LP 3", or "the block that the global variable load points to". */
struct words naming_place(const struct sharing *sharing, const void *address);

/* The variable or the block from outside events that holds an address. If there is none, its size is 0. */
struct model_variable naming_object_at(const void *address);

/* Gives each its name, which for a variable is the bare one, and settles them. */
void naming_treated(const struct sharing *sharing, struct treatments *treatments);

/* What an event does, as a predicate: "writes the global variable total in ProcessEvent". */
struct words naming_reason(const struct sharing *sharing, const struct reason *reason);

/* What the model's author can do about it. */
const char *naming_remedy(const struct reason *reason);
