#include "alloc/cards.h"

#include <asm/prctl.h>
#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { PIECE_BYTES = 64 << 10, BYTES_PER_PIECE = PIECE_BYTES * CARD_SIZE };

static const size_t table_bytes = SUMMARY_BYTES + ((size_t)1 << 32);

/* Linux maps nothing here by itself. */
#define SPARSE_START ((uint8_t *)0x410000000000)

uint8_t *card_table;

static uint8_t *map_whole_table(void)
{
	uint8_t *start =
	    mmap(NULL, table_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	if(start == MAP_FAILED)
		return NULL;
	madvise(start, table_bytes, MADV_DONTDUMP);
	return start;
}

bool cards_start(bool is_sparse)
{
	if(!card_table)
		card_table = ((is_sparse ? NULL : map_whole_table()) ?: SPARSE_START) + SUMMARY_BYTES;
	return syscall(SYS_arch_prctl, ARCH_SET_GS, card_table) == 0;
}

bool cards_are_sparse(void)
{
	return card_table == SPARSE_START + SUMMARY_BYTES;
}

/* If the piece is there already, with marks that must stay, Linux offers another place. */
static bool map_piece(const void *mark)
{
	void *wanted = (void *)((uintptr_t)mark / PIECE_BYTES * PIECE_BYTES);
	void *piece = mmap(wanted, PIECE_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if(piece != wanted && piece != MAP_FAILED)
		munmap(piece, PIECE_BYTES);
	return piece != MAP_FAILED;
}

bool cards_cover(const void *start, size_t size)
{
	for(size_t offset = 0; cards_are_sparse() && offset <= size + BYTES_PER_PIECE; offset += BYTES_PER_PIECE) {
		const char *address = (const char *)start + offset;
		if(!map_piece(card_of(address)) || !map_piece(summary_of(address)))
			return false;
	}
	return true;
}

bool cards_resolve_fault(const void *address)
{
	const int error = errno;
	const bool is_resolved =
	    cards_are_sparse() && (uintptr_t)address - (uintptr_t)SPARSE_START < table_bytes && map_piece(address);
	errno = error;
	return is_resolved;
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
