#include "tracking/mappings.h"

#include "alloc/cards.h"
#include "alloc/size_class.h"
#include "tracking/shared.h"

#include <pthread.h>
#include <sys/mman.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct ranges mappings;

void mappings_note(void *start, size_t size, int protection, const char *name)
{
	size = round_up(size, PAGE_BYTES);
	pthread_mutex_lock(&lock);
	ranges_add(&mappings, (struct range){start, (char *)start + size, protection, name});
	pthread_mutex_unlock(&lock);
	shared_add(start, size, (protection & ~MAPPING_IS_SHARED) | PROT_READ, name);
}

void mappings_forget(void *start, size_t size)
{
	size = round_up(size, PAGE_BYTES);
	pthread_mutex_lock(&lock);
	ranges_cut_out(&mappings, start, (char *)start + size);
	pthread_mutex_unlock(&lock);
	shared_remove(start, size);
}

const struct range *mappings_at(const void *address)
{
	return ranges_at(&mappings, address);
}

size_t mappings_all(const struct range **all)
{
	*all = mappings.all;
	return mappings.count;
}
