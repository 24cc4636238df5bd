/* What the guarded and the checked version of the model tell the engine about its loads and stores.
 *
 * Both are the tracked version with more added, and speak before the access. The guarded one speaks only of LP heaps
 * that alloc/owners.h does not allow the running LP to use, and may let one access speak for others to the same object.
 * The checked one speaks of every access that is not plainly to the stack, other than those to the global offset table
 * and the thread's control block. An unknown access has no size, and does not go to the filter; no other is empty.
 *
 * The undoable version calls the same wrappers of libc and speaks of the same unknown accesses, so that all it does not
 * write itself is saved in time too.
 */
#pragma once

#include "alloc/owners.h"
#include "alloc/undo_log.h"
#include "tracking/rewritten.h"

enum access {
	ACCESS_READ,
	ACCESS_WRITE,   /* which may read too */
	ACCESS_UNKNOWN, /* code is about to run that may touch anything; the address is that code's, or NULL */
	ACCESS_SAVE,    /* a write that the undoable version cannot save in line; no listener hears of it */
};

/* One for each thread. The engine sets it before it calls a handler. */
struct access_watch {
	uint32_t tag;              /* the running LP's */
	enum code_version version; /* CODE_GUARDED stands for CODE_UNMARKED too */
	/* Optional. It uses general registers only, so it is cheap to call,
	 * and returns true if the listener need not hear of the access. */
	bool (*filter)(const void *address, size_t size, enum access access);
	/* It may leave the handler. `instruction` lies in the model's code, or is NULL. */
	void (*listener)(const void *address, size_t size, enum access access, const void *instruction);
	/* Optional, and in assembly. It comes before the filter, and is entered like the thunks of report.S. It either
	 * returns as they do, or jumps to report_ask_filter. */
	void (*shortcut)(void);
};

extern REWARP_EXPORT _Thread_local struct access_watch rewarp_access;

/* The undoable version's filter. It saves a short write, if the undo log has room. */
bool access_save_quickly(const void *address, size_t size, enum access access);

/* For the engine's code, before it uses memory on the model's behalf. */
static inline void access_note(const void *address, size_t size, enum access access)
{
	const enum code_version version = rewarp_access.version;
	if(likely(version < CODE_UNDOABLE))
		return;
	if(version == CODE_UNDOABLE) {
		if(access == ACCESS_WRITE)
			undo_log_save(address, size);
		else if(access == ACCESS_UNKNOWN)
			undo_log_save_heap();
	} else if(version == CODE_CHECKED || access == ACCESS_UNKNOWN ||
	          (size && !owners_allow(address, rewarp_access.tag, access == ACCESS_WRITE))) {
		rewarp_access.listener(address, size, access, NULL);
	}
}
