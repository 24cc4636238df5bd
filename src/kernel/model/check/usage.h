/* How the events of a sequential run use each byte of shared memory, by the rules of sharing/claims.h. */
#pragma once

#include "kernel/model/sharing.h"
#include "kernel/report/treatments.h"
#include "tracking/access.h"

/* The listener of the checked version. */
void usage_note(const void *address, size_t size, enum access access, const void *instruction);

void usage_end_event(void);

void usage_conclude(const struct sharing *sharing, struct treatments *treatments);
