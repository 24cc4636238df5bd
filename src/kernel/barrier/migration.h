/* Moving LPs between the threads of a rank. The leader changes the placement, and then each member moves its events. */
#pragma once

#include "kernel/barrier/member.h"

/* Divides the LPs anew among the active workers, if their measured work says that this is worth `price` seconds.
 * Returns whether it did. */
bool migration_rebalance(struct leader *leader, struct balance *balance, double price);

/* Divides the LPs among the first `workers`. */
void migration_set_workers(struct leader *leader, struct balance *balance, uint32_t workers, bool speculates);

/* For the leaders of all ranks together, after either of those or neither. */
void migration_agree(struct leader *leader);

/* For all members together, if the decision is to move LPs. */
void migration_move(struct member *member);

/* The leader's task after that. */
void migration_finish(struct leader *leader);

/* Frees the cancelled events in the queue. */
void migration_sift_queue(struct scheduler *scheduler);
