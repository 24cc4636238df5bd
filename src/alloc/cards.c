#include "alloc/cards.h"

#include <asm/prctl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

uint8_t *card_table;

bool cards_start(void)
{
	if(!card_table) {
		const size_t size = SUMMARY_BYTES + ((size_t)1 << 32);
		uint8_t *summaries =
		    mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
		if(summaries == MAP_FAILED)
			return false;
		madvise(summaries, size, MADV_DONTDUMP);
		card_table = summaries + SUMMARY_BYTES;
	}
	return syscall(SYS_arch_prctl, ARCH_SET_GS, card_table) == 0;
}

void cards_mark_long(const void *start, size_t size)
{
	for(const char *next = start; size;) {
		const size_t left_in_page = PAGE_BYTES - (uintptr_t)next % PAGE_BYTES;
		const size_t length = size < left_in_page ? size : left_in_page;
		memset(card_of(next), 1, card_of(next + length - 1) - card_of(next) + 1);
		set_mark(summary_of(next));
		next += length;
		size -= length;
	}
}
