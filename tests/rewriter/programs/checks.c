/* Each round makes accesses, and tells the harness what the checked version should have reported. */
#undef NDEBUG
#include <assert.h>
#include <errno.h>
#include <stdbool.h>
#include <stddef.h>

void harness_expect_check(const volatile void *address, size_t size, bool writes);
void harness_expect_caller(const void *return_address);

#define WRITE(object) ((object) = 5, harness_expect_check(&(object), sizeof(object), true))
#define READ(object) ((void)(object), harness_expect_check(&(object), sizeof(object), false))
#define USE(object) (WRITE(object), READ(object))

volatile short exported[9];
static volatile int own[9];
static volatile long large[99999];
_Thread_local volatile long exported_local[9];
static _Thread_local volatile char own_local[9];
static _Thread_local volatile double other_local;

static __attribute__((noinline)) void increment(volatile unsigned char *byte)
{
	++*byte;
}

unsigned long exercise(unsigned char *heap, unsigned long round)
{
	USE(exported[3]), USE(exported[round]);
	USE(own[3]), USE(own[round]);
	USE(large[3]), USE(large[round]);
	USE(exported_local[3]), USE(exported_local[round]);
	USE(own_local[3]), USE(own_local[round]), USE(other_local);

	volatile int *error = &errno;
	harness_expect_caller(__builtin_return_address(0));
	*error = 0;
	increment(heap + round);
	assert(*error == 0);
	return round < 8;
}
