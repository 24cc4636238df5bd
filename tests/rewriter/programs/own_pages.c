/* The model's variables, of every kind, lie in its own pages, and nobody else's do. */
#undef NDEBUG
#include <assert.h>
#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

bool harness_is_model_data(const void *address);
extern void (*harness_increment)(unsigned char *byte);

int tentative, initialised = 5;
char large_zeros[100000], large[100000] = {1, [99999] = 2};
_Alignas(16384) char aligned[3] = "ab";
int *pointer = &initialised;
int *const constant_pointer = &tentative;
static _Thread_local int own;
static int constructed;

__attribute__((section("entries"), used)) static int first_entry = 3;
__attribute__((section("entries"), used)) static int second_entry = 4;
__attribute__((section(".with.dots"))) int dotted = 6;
extern int __start_entries[], __stop_entries[];

__attribute__((constructor)) static void construct(void)
{
	constructed = getppid() >= 0;
}

unsigned long exercise(unsigned char *heap, unsigned long round)
{
	const void *const inside[] = {&tentative,   &initialised,    large_zeros, large_zeros + 99999,
	                              large,        large + 99999,   aligned,     &pointer,
	                              &constructed, __start_entries, &dotted};
	const void *const outside[] = {heap, &harness_increment, &stdout, stdout, &optind, &constant_pointer, &own};
	for(size_t i = 0; i < sizeof inside / sizeof *inside; i++)
		assert(harness_is_model_data(inside[i]));
	for(size_t i = 0; i < sizeof outside / sizeof *outside; i++)
		assert(!harness_is_model_data(outside[i]));

	assert(__stop_entries - __start_entries == 2 && __start_entries[0] + __start_entries[1] == 7);
	assert(*pointer == 5 && large[0] + large[99999] == 3 && dotted == 6 && constructed);
	assert((size_t)inside[6] % 16384 == 0 && aligned[1] == 'b');
	return round < 5;
}
