/* It is compiled to use general registers only, so it calls nothing. */
#include "tracking/access.h"

typedef uint64_t __attribute__((may_alias, aligned(1))) any_word;

bool access_save_quickly(const void *address, size_t size, enum access access)
{
	(void)access;
	if(!size || !region_contains(address) || undo_log_covers(address, size))
		return true;
	if(size > UNDO_SLACK - sizeof(any_word) || !undo_log_has_room())
		return false;
	char *saved = rewarp_undo.cursor;
	size_t copied = 0;
	while(copied + sizeof(any_word) <= size) {
		*(any_word *)(saved + copied) = *(const any_word *)((const char *)address + copied);
		copied += sizeof(any_word);
		__asm__("" : "+r"(copied)); /* or the compiler turns the loop into a call */
	}
	for(; copied < size; copied++)
		saved[copied] = ((const volatile char *)address)[copied];
	rewarp_undo.cursor = undo_put_tag(saved + round_up(size, sizeof(any_word)), (uintptr_t)address, size);
	return true;
}
