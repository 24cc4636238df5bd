/* A descriptor that leads to a file in memory for a while, so that what a rank writes to it stays private. */
#pragma once

#include <stdbool.h>

/* The descriptors that the engine looks at. */
enum { DESCRIPTORS = 1024 };

/* It starts as zeros. */
struct diversion {
	bool is_active;
	int original, sink;
};

/* Does nothing if the system has no descriptors to spare. */
void diversion_begin(struct diversion *diversion, int descriptor);

/* Leads every descriptor that is still on the sink back, including copies that the model has made. */
void diversion_end(struct diversion *diversion);
