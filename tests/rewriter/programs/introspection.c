/* Each round checks one thing that the runtime or an unwinder knows about the program, in both versions. */
#undef NDEBUG
#include <assert.h>
#include <stddef.h>
#include <string.h>
#include <unistd.h>
#include <unwind.h>

const char *harness_caller_name(void);
size_t harness_variable_size(const char *name, const void *address);
extern void (*harness_increment)(unsigned char *byte);

long table[7];
static volatile short hidden = 1;
const int constant = 3;
int rewarp_library_variable;

static _Unwind_Reason_Code count_frame(struct _Unwind_Context *context, void *count)
{
	(void)context;
	++*(int *)count;
	return _URC_NO_REASON;
}

static __attribute__((noinline)) int count_frames(volatile unsigned char *heap, int depth)
{
	int count = 0;
	for(int i = 0; i < 5; i++)
		heap[100 * i + depth] = i;
	if(depth)
		count = count_frames(heap, depth - 1);
	else
		_Unwind_Backtrace(count_frame, &count);
	heap[depth]++;
	return count;
}

static __attribute__((noinline)) void check_own_name(void)
{
	assert(strcmp(harness_caller_name(), "check_own_name") == 0);
}

unsigned long exercise(unsigned char *heap, unsigned long round)
{
	static volatile int depth = 6;
	switch(round) {
	case 0:
		check_own_name();
		return 1;
	case 1:
		assert(harness_variable_size("table", table) == sizeof table);
		assert(harness_variable_size("hidden", (void *)&hidden) == sizeof hidden);
		assert(!harness_variable_size("constant", &constant));
		assert(!harness_variable_size("rewarp_library_variable", &rewarp_library_variable));
		return 1;
	case 2:
		assert(getpid() == -7);
		return 1;
	case 3:
		harness_increment(heap);
		return 1;
	case 4:
		assert(count_frames(heap, depth) == count_frames(heap, depth - 6) + 6);
		return count_frames(heap, depth);
	default:
		return 0;
	}
}
