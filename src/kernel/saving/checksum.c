#include "kernel/saving/checksum.h"

#include <fcntl.h>
#include <unistd.h>

typedef uint64_t loose_word __attribute__((aligned(1), may_alias));

__attribute__((target("sse4.2"), no_sanitize("address", "thread"))) uint32_t
checksum_extend(uint32_t before, const void *bytes, size_t size)
{
	const unsigned char *next = bytes;
	uint64_t remainder = ~before;
	for(; size >= sizeof(loose_word); size -= sizeof(loose_word), next += sizeof(loose_word))
		remainder = __builtin_ia32_crc32di(remainder, *(const loose_word *)next);
	while(size--)
		remainder = __builtin_ia32_crc32qi((uint32_t)remainder, *next++);
	return ~(uint32_t)remainder;
}

uint32_t checksum_of_file(const char *path, uint64_t start, uint64_t end)
{
	const int file = open(path, O_RDONLY | O_CLOEXEC);
	uint32_t checksum = 0;
	char piece[16 << 10];
	for(ssize_t size;
	    start < end &&
	    (size = pread(file, piece, end - start < sizeof piece ? end - start : sizeof piece, (off_t)start)) > 0;
	    start += size)
		checksum = checksum_extend(checksum, piece, size);
	if(file >= 0)
		close(file);
	return checksum;
}
