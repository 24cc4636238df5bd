/* Rewarp's state manager, for a simulator that has its own event loop. Build with `rewarp-cc --api=state`.
 *
 * Each logical process (LP) has a heap. While one of its events runs, malloc and its relatives use that heap, and the
 * library saves it whenever the log policy says so. The simulator keeps the events: after a restore it runs those again
 * that lie between the log and the straggler. Only the heap rolls back.
 *
 * An LP is used by one thread at a time; different LPs may run at once. None of these functions may be called from an
 * event. Misuse ends the process with a message.
 */
#pragma once

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct rewarp_state;

/* Chooses the tracker and the log policy by the names that --tracker and --log-policy take; NULL is the default. Call
 * it before starting the threads that run LPs. Returns NULL, or why it failed; then it may be called again. */
const char *rewarp_state_start(const char *tracker, const char *policy);

/* Makes an LP and calls `initialise(argument)` in its heap. That call is not an event, and is never undone. */
struct rewarp_state *rewarp_state_create(void (*initialise)(void *), void *argument);

/* Frees the LP's logs and ends the use of its heap, whose memory stays with the process. */
void rewarp_state_destroy(struct rewarp_state *lp);

/* Calls `event(argument)` as the LP's next event, after a log if one is due. `time` is not before the LP's last. */
void rewarp_state_run(struct rewarp_state *lp, double time, void (*event)(void *), void *argument);

/* Takes a log now, beside those of the policy. */
void rewarp_state_log(struct rewarp_state *lp);

/* Undoes every event at or after `time`, by going back to the newest log that holds none of them. Returns how many of
 * the LP's events the state still holds; the caller runs the others before `time` again. */
uint64_t rewarp_state_restore(struct rewarp_state *lp, double time);

/* Promises that the LP will never be restored to before `time`, and frees the logs that this makes useless. Returns how
 * many of the LP's first events will never run again. */
uint64_t rewarp_state_prune(struct rewarp_state *lp, double time);

#ifdef __cplusplus
}
#endif
