/* The LPs' heaps as --check sees them: how to take the real run of a trial back and put it in place again, and which
 * bytes are in doubt. The cost is that of the granules that the trial touches, whatever the size of the heap. */
#pragma once

#include "kernel/model/check/origin.h"
#include "kernel/model/check/trial.h"

/* The bytes of a granule that a rehearsal left otherwise. */
struct doubt {
	struct granule difference; /* exclusive or */
	struct origin origin;
	uint32_t epoch;
};

void undo_start(uint32_t lp_count);
void undo_stop(void);

/* For the cells of these bytes, of which there is one at least: all flags that any has, and a change to each. */
uint32_t undo_flags_in(const void *address, size_t size);
void undo_change_flags(const void *address, size_t size, uint32_t clear, uint32_t set);

/* In the real run. The first comes before a write; the second, before a read, opens only what is in doubt. */
void undo_open(const void *address, size_t size);
void undo_open_doubts(const void *address, size_t size);

/* The doubts that the real run has met. */
size_t undo_doubt_count(void);
const struct doubt *undo_doubt(size_t index);

/* Once, after the real run, if there are to be rehearsals. */
void undo_keep_result(void);

/* Goes back to before the real run, but with the other values for the doubts from `first` to before `end`. */
void undo_rewind(size_t first, size_t end);

/* A hash of how the heaps differ from the real result; 0 if they do not. */
uint64_t undo_differences(void);

/* Those differences are in doubt from now on. The real result returns. */
void undo_adopt_differences(void);

/* Or only the real result returns. */
void undo_restore_result(void);

/* Where there was no rehearsal: anything may have overwritten the LP's doubts. */
void undo_drop_doubts(void);

/* Ends the trial. */
void undo_close(void);
