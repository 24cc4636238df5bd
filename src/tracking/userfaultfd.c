#include "tracking/userfaultfd.h"

#include "alloc/compiler.h"
#include "tracking/tracker.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/userfaultfd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The interface of Linux 6.7, under names of our own because older headers lack it. */
enum {
	USER_MODE_ONLY = 1,
	FEATURE_UNPOPULATED = 1 << 13,
	FEATURE_ASYNCHRONOUS = 1 << 15,
	SCAN_AND_PROTECT = 1 << 0,
	PAGE_WAS_WRITTEN = 1 << 1,
};

struct scanned_range {
	uint64_t start, end, categories;
};

struct scan_request {
	uint64_t size, flags, start, end, walk_end, ranges, range_count, most_pages;
	uint64_t inverted_categories, required_categories, any_categories, returned_categories;
};

#define SCAN_PAGEMAP _IOWR('f', 16, struct scan_request)

static int fault_file = -1, pagemap_file = -1;

/* A descriptor serves one handshake, which returns all that the kernel offers in `features`. */
static int shake_hands(uint64_t *features)
{
	int file = (int)syscall(SYS_userfaultfd, O_CLOEXEC | USER_MODE_ONLY);
	if(file < 0 && errno == EINVAL)
		file = (int)syscall(SYS_userfaultfd, O_CLOEXEC);
	struct uffdio_api handshake = {.api = UFFD_API, .features = *features};
	if(file >= 0 && ioctl(file, UFFDIO_API, &handshake)) {
		close(file);
		return -1;
	}
	*features = handshake.features;
	return file;
}

static uint64_t offered_features(void)
{
	static uint64_t features;
	static bool known;
	if(!known) {
		const int file = shake_hands(&features);
		if(file >= 0)
			close(file);
		if(getenv("REWARP_TEST_OLD_KERNEL"))
			features &= ~(uint64_t)(FEATURE_UNPOPULATED | FEATURE_ASYNCHRONOUS);
		known = true;
	}
	return features;
}

bool userfaultfd_can_scan(void)
{
	return offered_features() & FEATURE_ASYNCHRONOUS;
}

static const char *refusal(const char *step)
{
	static char text[200];
	const bool forbidden = errno == EPERM || errno == EACCES;
	snprintf(text, sizeof text, "%s failed: %s%s", step, strerror(errno),
	         forbidden ? " (a container's seccomp profile often forbids it)" : "");
	return text;
}

static bool register_range(char *start, size_t size)
{
	struct uffdio_register registration = {.range = {(uintptr_t)start, size}, .mode = UFFDIO_REGISTER_MODE_WP};
	return !size || !ioctl(fault_file, UFFDIO_REGISTER, &registration);
}

static const char *start_with(uint64_t features)
{
	if(fault_file >= 0)
		close(fault_file);
	features |= UFFD_FEATURE_PAGEFAULT_FLAG_WP | (offered_features() & FEATURE_UNPOPULATED);
	fault_file = shake_hands(&features);
	if(fault_file < 0)
		return refusal("the userfaultfd system call");
	const size_t mapped = heap_region.is_reserved ? heap_region.size : heap_region.used;
	if(!register_range(heap_region.start, mapped))
		return refusal("registering for write protection");
	region_adopt_slab = register_range;
	return NULL;
}

static const char *start_synchronous(void)
{
	return start_with(UFFD_FEATURE_SIGBUS);
}

static const char *start_asynchronous(void)
{
	if(pagemap_file < 0)
		pagemap_file = open("/proc/self/pagemap", O_RDONLY | O_CLOEXEC);
	return pagemap_file < 0 ? refusal("opening /proc/self/pagemap") : start_with(FEATURE_ASYNCHRONOUS);
}

static void change(const char *start, size_t size, uint64_t mode)
{
	struct uffdio_writeprotect request = {.range = {(uintptr_t)start, size}, .mode = mode};
	while(ioctl(fault_file, UFFDIO_WRITEPROTECT, &request))
		if(errno != EAGAIN)
			guard_die("UFFDIO_WRITEPROTECT");
}

static void protect(char *start, size_t size)
{
	/* An older kernel protects only the pages that are mapped. */
	if(!(offered_features() & FEATURE_UNPOPULATED))
		for(size_t offset = 0; offset < size; offset += PAGE_BYTES)
			(void)*(volatile char *)(start + offset);
	change(start, size, UFFDIO_WRITEPROTECT_MODE_WP);
}

static void release(char *start, size_t size)
{
	change(start, size, UFFDIO_WRITEPROTECT_MODE_DONTWAKE);
}

void userfaultfd_scan(char *start, size_t size)
{
	struct scanned_range written[64];
	struct scan_request request = {
	    .size = sizeof request,
	    .flags = SCAN_AND_PROTECT,
	    .start = (uintptr_t)start,
	    .end = (uintptr_t)start + size,
	    .ranges = (uintptr_t)written,
	    .range_count = COUNT_OF(written),
	    .required_categories = PAGE_WAS_WRITTEN,
	    .returned_categories = PAGE_WAS_WRITTEN,
	};
	for(; request.start < request.end; request.start = request.walk_end) {
		const int count = ioctl(pagemap_file, SCAN_PAGEMAP, &request);
		if(count < 0)
			guard_die("PAGEMAP_SCAN");
		for(const struct scanned_range *range = written; range < written + count; range++) {
			cards_mark((const void *)range->start, range->end - range->start);
			tracking_costs.faults += (range->end - range->start) / PAGE_BYTES;
		}
	}
}

const struct guard userfaultfd_guard = {"userfaultfd", SIGBUS, start_synchronous, protect, release, NULL};
const struct guard userfaultfd_scan_guard = {"userfaultfd", 0, start_asynchronous, protect, release, NULL};
