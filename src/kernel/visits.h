/* Calls of the model for every LP, in the order of their ids and one at a time in each rank. All workers call these
 * together, while nothing is uncommitted. An incident ends the round, and the run. */
#pragma once

#include "kernel/worker.h"

void visit_with_init(struct worker *worker);

/* Asks the LPs whether to end, and ends the run if all agree. */
void visit_with_question(struct worker *worker);

/* The last question, and the final events. */
void visit_at_end(struct worker *worker);
