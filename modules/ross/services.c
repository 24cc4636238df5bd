/* Output, errors and memory. The engine holds output back until its event commits, as it does for printf. */
#include "ross/world.h"

#define PRINT_REST(format)                                                                                             \
	do {                                                                                                           \
		va_list arguments;                                                                                     \
		va_start(arguments, format);                                                                           \
		vprintf(format, arguments);                                                                            \
		va_end(arguments);                                                                                     \
	} while(0)

int tw_output(tw_lp *lp, const char *format, ...)
{
	(void)lp;
	PRINT_REST(format);
	return 0;
}

void tw_printf(const char *file, int line, const char *format, ...)
{
	printf("%s:%d: ", file, line);
	PRINT_REST(format);
	putchar('\n');
}

void tw_warning(const char *file, int line, const char *format, ...)
{
	printf("node: 0: warning: %s:%d: ", file, line);
	PRINT_REST(format);
	putchar('\n');
}

void tw_error(const char *file, int line, const char *format, ...)
{
	printf("node: 0: error: %s:%d: ", file, line);
	PRINT_REST(format);
	putchar('\n');
	exit(EXIT_FAILURE);
}

void tw_fprint_binary_array(FILE *file, const char *prefix, const void *bytes, size_t size)
{
	enum { ROW = 16 };
	for(size_t i = 0; i < size; i++) {
		if(i % ROW == 0)
			fprintf(file, "%s%08zx ", prefix, i);
		fprintf(file, " %02x%s", ((const unsigned char *)bytes)[i],
		        i % ROW == ROW - 1 || i == size - 1 ? "\n" : "");
	}
}

void *tw_calloc(const char *file, int line, const char *purpose, size_t size, size_t count)
{
	if(!size || !count)
		return NULL;
	void *block = size < SIZE_MAX / 2 ? calloc(count, round_up(size, sizeof(uint64_t))) : NULL;
	if(!block)
		tw_error(file, line, "there is no memory for %zu times %zu bytes of %s", count, size, purpose);
	return block;
}

void *ross_allocate(size_t count, size_t size)
{
	void *block = calloc(count, size);
	if(!block)
		ross_fail("ran out of memory for %zu times %zu bytes of LPs or events", count, size);
	return block;
}
