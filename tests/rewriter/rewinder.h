/* Runs the undoable version on the heap of witness.h, for harness.c, and takes back what it did. */
#pragma once

#include <stdbool.h>

void rewinder_begin(void);

/* Returns whether the whole heap had to be saved. */
bool rewinder_rewind(void);
