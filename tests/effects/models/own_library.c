/* A library that keeps counts in every way that it can. Each function returns the new count of LP `id`. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { MOST_LPS = 64 };

static unsigned long statics[MOST_LPS], *early_block;
static FILE *files[MOST_LPS];

__attribute__((constructor)) static void construct(void)
{
	early_block = calloc(MOST_LPS, sizeof *early_block);
}

unsigned long in_static(unsigned id)
{
	return ++statics[id];
}

unsigned long in_early_block(unsigned id)
{
	return ++early_block[id];
}

void open_file(unsigned id)
{
	files[id] = tmpfile();
}

unsigned long in_file(unsigned id)
{
	static off_t (*volatile const seek)(int, off_t, int) = lseek;
	printf("the library prints too\n");
	return seek(fileno(files[id]), 1, SEEK_CUR);
}

unsigned long by_system_call(unsigned id)
{
	long result = SYS_lseek;
	__asm__ volatile("syscall"
	                 : "+a"(result)
	                 : "D"((long)fileno(files[id])), "S"(1L), "d"((long)SEEK_CUR)
	                 : "rcx", "r11", "memory");
	return result;
}
