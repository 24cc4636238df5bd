/* It is compiled to use general registers only, so it calls nothing. */
#include "tracking/access.h"

typedef uint64_t __attribute__((may_alias, aligned(1))) any_word;

bool access_save_quickly(const void *address, size_t size, enum access access)
{
	(void)access;
	if(!region_contains(address) || undo_log_covers(address, size))
		return true;
	if(size % sizeof(any_word) || size > UNDO_SLACK - sizeof(any_word) || !undo_log_has_room())
		return false;
	any_word *saved = (any_word *)rewarp_undo.cursor;
	for(size_t i = 0; i < size / sizeof *saved; i++) {
		saved[i] = ((const any_word *)address)[i];
		__asm__("" : "+r"(i)); /* or the compiler turns the loop into a call */
	}
	rewarp_undo.cursor = undo_put_tag((char *)saved + size, (uintptr_t)address, size);
	return true;
}
