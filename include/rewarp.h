/* Rewarp's additions to the two model interfaces. A model that does without them also builds on ROOT-Sim. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Gives a classic model its own defaults for --lp and --simulation-time; 0 gives none. Call it from the model's argp
 * parser, no later than ARGP_KEY_END. */
void rewarp_set_defaults(unsigned lps, double simulation_time);

/* True in the last round of OnGVT, which always takes place, and in LP_FINI. */
bool rewarp_run_is_ending(void);

/* Adds an LP's share to total number `slot`, 0 to 15, and returns the sum so far. In the last round of OnGVT and in
 * LP_FINI the totals pass from rank to rank, and the LP with the highest id comes last and sees the whole sum. */
double rewarp_total(unsigned slot, double share);

/* Records one of the model's own results, for the statistics and for studies. A later value for the same name replaces
 * the earlier one. It may be called anywhere, after the run too; an event that calls it runs alone. The name is 1 to 63
 * letters, digits, spaces or any of _-%/(). */
void rewarp_result(const char *name, double value);

/* Declares, before the run, that the model reports its own writes. Events then run as compiled, with no tracker, and
 * an incremental log holds only what was reported. */
void rewarp_use_manual_marks(void);

/* Reports a write to the running LP's heap. */
void rewarp_mark_written(const void *start, size_t size);

#ifdef __cplusplus
}
#endif
