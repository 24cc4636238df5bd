/* What undoable code calls in place of the commonest writers of libc. For the others it calls the guarded wrapper,
 * which leaves marks that nobody needs. */
#include "tracking/access.h"

#define UNDOABLE(name, source)                                                                                         \
	REWARP_EXPORT void *rewarp_undoable_##name(void *to, source from, size_t size)                                 \
	{                                                                                                              \
		if(region_contains(to)) /* most small copies go to the stack */                                        \
			undo_log_save(to, size);                                                                       \
		return name(to, from, size);                                                                           \
	}

UNDOABLE(memcpy, const void *)
UNDOABLE(memmove, const void *)
UNDOABLE(memset, int)
