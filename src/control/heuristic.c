#include "control/heuristic.h"

extern const struct sync_heuristic arrival_pattern_heuristic, global_order_heuristic, local_order_heuristic;

const struct sync_heuristic *const sync_heuristics[] = {
    &arrival_pattern_heuristic,
    &global_order_heuristic,
    &local_order_heuristic,
    NULL,
};
