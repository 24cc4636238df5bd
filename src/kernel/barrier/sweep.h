/* A sweep calls the model for every LP, in the order of their ids and one at a time in each rank. All members call
 * these together, while nothing is uncommitted. An incident ends the sweep, and the run. */
#pragma once

#include "kernel/barrier/member.h"

void sweep_with_init(struct member *member);

/* Asks the LPs whether to end, and ends the run if all agree. */
void sweep_with_question(struct member *member);

/* The last question, and the final events. */
void sweep_at_end(struct member *member);
