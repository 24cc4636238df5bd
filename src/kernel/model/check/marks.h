/* Rehearsals of --check in the tracked version, which is many times faster than the checked one. It does not ask before
 * it writes, so sealed shared memory and the card table have to tell whether it kept to the real run's granules. */
#pragma once

#include "alloc/heap.h"

/* Whether that is cheaper for the trial that has just run for real. Reading a heap's marks takes time too. */
bool marks_pay(const struct heap *heap);

/* After the real run. */
void marks_keep(const struct heap *heap);

/* After a rehearsal. If it is true, the heap may be damaged. */
bool marks_show_stray_write(const struct heap *heap);

void marks_stop(void);
