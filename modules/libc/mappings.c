/* What the model and its libraries map is shared memory, for as long as it is writable. */
#include "tracking/mappings.h"
#include "alloc/allowance.h"
#include "alloc/memory.h"
#include "kernel/saving/kept.h"
#include "libc/effect.h"
#include "tracking/shared.h"

#include <errno.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <unistd.h>

static const char mapping[] = "a mapping";

static void before_mapping(const char *function)
{
	handler_before_effect(function);
	if(running.is_watched)
		shared_open();
}

static size_t whole_pages(size_t size)
{
	return round_up(size, PAGE_BYTES);
}

/* The model may also protect its variables and its blocks. */
static void note_protection(void *start, size_t size, int protection)
{
	const struct range *mapped = mappings_at(start);
	if(mapped)
		mappings_note(start, size, protection | (mapped->protection & MAPPING_IS_SHARED), mapped->name);
	else if(!region_contains(start))
		shared_add(start, whole_pages(size), protection | PROT_READ, shared_name_at(start) ?: mapping);
}

REWARP_EXPORT void *rewarp_libc_mmap(void *wanted, size_t size, int protection, int flags, int file, off_t offset)
{
	before_mapping("mmap");
	void *start = mmap(wanted, size, protection, flags, file, offset);
	if(start != MAP_FAILED && !region_contains(start))
		mappings_note(start, size, protection | (flags & MAP_SHARED ? MAPPING_IS_SHARED : 0), mapping);
	return start;
}

REWARP_EXPORT int rewarp_libc_munmap(void *start, size_t size)
{
	before_mapping("munmap");
	const int result = munmap(start, size);
	if(!result)
		mappings_forget(start, size);
	return result;
}

REWARP_EXPORT int rewarp_libc_mprotect(void *start, size_t size, int protection)
{
	before_mapping("mprotect");
	const int result = mprotect(start, size, protection);
	if(!result)
		note_protection(start, size, protection);
	return result;
}

REWARP_EXPORT void *rewarp_libc_mremap(void *old, size_t old_size, size_t size, int flags, ...)
{
	before_mapping("mremap");
	va_list arguments;
	va_start(arguments, flags);
	void *start = mremap(old, old_size, size, flags, flags & MREMAP_FIXED ? va_arg(arguments, void *) : NULL);
	va_end(arguments);
	if(start == MAP_FAILED)
		return start;
	const struct range *mapped = mappings_at(old);
	const int protection = mapped ? mapped->protection : shared_protection_at(old);
	if(!(flags & ~(MREMAP_MAYMOVE | MREMAP_FIXED))) /* or else the old pages stay */
		mappings_forget(old, old_size);
	mappings_note(start, size, protection, mapping);
	return start;
}

/* shmdt is not told the size. */
static struct segment {
	const void *start;
	size_t size;
	struct segment *next;
} * segments;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* of those, and of the break */

REWARP_EXPORT void *rewarp_libc_shmat(int id, const void *wanted, int flags)
{
	before_mapping("shmat");
	void *start = shmat(id, wanted, flags);
	struct shmid_ds status;
	if(start == MAP_FAILED || flags & SHM_RDONLY || shmctl(id, IPC_STAT, &status))
		return start;
	mappings_note(start, status.shm_segsz, PROT_WRITE | MAPPING_IS_SHARED | (flags & SHM_EXEC ? PROT_EXEC : 0),
	              mapping);
	struct segment *segment = memory_zeroed(1, sizeof *segment);
	pthread_mutex_lock(&lock);
	*segment = (struct segment){start, status.shm_segsz, segments};
	segments = segment;
	pthread_mutex_unlock(&lock);
	return start;
}

REWARP_EXPORT int rewarp_libc_shmdt(const void *start)
{
	before_mapping("shmdt");
	pthread_mutex_lock(&lock);
	struct segment **link = &segments;
	while(*link && (*link)->start != start)
		link = &(*link)->next;
	struct segment *segment = *link;
	if(segment) {
		mappings_forget((void *)start, segment->size);
		*link = segment->next;
		free(segment);
	}
	pthread_mutex_unlock(&lock);
	return shmdt(start);
}

/* The real break shares its pages with libc's heap, so the model has one of its own. */
static KEPT struct {
	char *start;
	size_t reserved, used;
} data_segment;

static void reserve_data_segment(void)
{
	if(data_segment.start)
		return;
	const size_t largest = (size_t)1 << 38, share = whole_pages(allowance_room(allowance_now()) / 4);
	for(size_t size = share < largest ? share : largest; !data_segment.start && size >= PAGE_BYTES; size /= 4) {
		void *start = mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
		data_segment.start = start == MAP_FAILED ? NULL : start;
		data_segment.reserved = start == MAP_FAILED ? 0 : size;
	}
}

static bool move_break(size_t used)
{
	char *start = data_segment.start;
	const size_t before = whole_pages(data_segment.used), after = whole_pages(used);
	if(used > data_segment.reserved || mprotect(start, after, PROT_READ | PROT_WRITE))
		return false;
	if(after < before)
		madvise(start + after, before - after, MADV_DONTNEED);
	mappings_note(start, data_segment.reserved, PROT_NONE, mapping);
	mappings_note(start, after, PROT_READ | PROT_WRITE, "memory from sbrk");
	data_segment.used = used;
	return true;
}

REWARP_EXPORT void *rewarp_libc_sbrk(intptr_t change)
{
	before_mapping("sbrk");
	pthread_mutex_lock(&lock);
	reserve_data_segment();
	char *old_break = data_segment.start + data_segment.used;
	const bool has_moved = move_break(data_segment.used + change);
	pthread_mutex_unlock(&lock);
	if(!has_moved)
		errno = ENOMEM;
	return has_moved ? old_break : MAP_FAILED;
}

REWARP_EXPORT int rewarp_libc_brk(void *end)
{
	return rewarp_libc_sbrk((char *)end - (char *)rewarp_libc_sbrk(0)) == MAP_FAILED ? -1 : 0;
}

ALSO_AS(mmap64, mmap);
