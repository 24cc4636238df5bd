/* Words for addresses, for messages. They are not safe in a signal handler. */
#pragma once

#include "kernel/model/sharing.h"

struct words {
	char text[320];
};

/* Such as "the global variable total", "the memory of LP 3", or "the block that the global variable load points to". */
struct words naming_place(const struct sharing *sharing, const void *address);

/* What an event does, as a predicate: "writes the global variable total in ProcessEvent". */
struct words naming_reason(const struct sharing *sharing, const struct reason *reason);

/* What the model's author can do about it. */
const char *naming_remedy(const struct reason *reason);
