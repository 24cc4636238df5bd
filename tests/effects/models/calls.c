/* Scenarios that call libc. */
#include "ring.h"

#include <dirent.h>
#include <dlfcn.h>
#include <glob.h>
#include <math.h>
#include <pthread.h>
#include <search.h>
#include <semaphore.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>
#include <wchar.h>

enum { MOST_LPS = 64, PAGE = 4096, DAY = 86400 };

static unsigned long print_unlocked(struct lp *lp)
{
	flockfile(stdout);
	putchar_unlocked('a' + (int)lp->id);
	funlockfile(stdout);
	if(lp->count % 3 == 0)
		printf(" %lu\n", lp->count);
	if(lp->count % 7 == 0)
		fflush(NULL);
	return lp->count;
}

static void open_own_file(struct lp *lp)
{
	lp->stream = tmpfile();
	setvbuf(lp->stream, lp->text = calloc(1, BUFSIZ), _IOFBF, BUFSIZ);
}

static unsigned long print_to_own_file(struct lp *lp)
{
	fprintf(lp->stream, "%9lu\n", lp->count);
	assert(!*lp->text);
	return lp->count % 40 ? lp->count : (unsigned long)ftell(lp->stream) / 10;
}

static void fill_own_file(struct lp *lp)
{
	lp->stream = tmpfile();
	for(int i = 1; i < 256; i++)
		fputc(i, lp->stream);
	rewind(lp->stream);
}

static unsigned long read_unlocked(struct lp *lp)
{
	return lp->count % 20 ? lp->count : 20UL * getc_unlocked(lp->stream);
}

static unsigned long read_through_pointer(struct lp *lp)
{
	static int (*volatile const reader)(FILE *) = fgetc;
	return lp->count % 20 ? lp->count : 20UL * reader(lp->stream);
}

static void look_up_reader(struct lp *lp)
{
	fill_own_file(lp);
	lp->thing = dlsym(RTLD_DEFAULT, "fgetc");
	assert(!dlerror() && !dlsym(RTLD_DEFAULT, "no_such_function") && dlerror());
}

static unsigned long read_through_dlsym(struct lp *lp)
{
	return lp->count % 20 ? lp->count : 20UL * ((int (*)(FILE *))lp->thing)(lp->stream);
}

static void open_growing(struct lp *lp)
{
	lp->stream = open_memstream(&lp->text, &lp->size);
}

static unsigned long print_to_growing(struct lp *lp)
{
	putc_unlocked('x', lp->stream);
	fflush(lp->stream);
	assert(strlen(lp->text) == lp->size);
	return lp->size;
}

static void close_growing(struct lp *lp)
{
	fseek(lp->stream, 1, SEEK_SET);
	fputs("y", lp->stream);
	fclose(lp->stream);
	assert(lp->size == 2 && strcmp(lp->text, "xy") == 0);
	free(lp->text);
}

static void open_fixed(struct lp *lp)
{
	lp->stream = fmemopen(lp->text = calloc(1, PAGE), PAGE, "w");
}

/* Until the model flushes the stream, nobody else may. */
static unsigned long print_to_fixed(struct lp *lp)
{
	putc_unlocked('x', lp->stream);
	puts("something for a barrier to flush");
	if(lp->count % 5 == 0)
		fflush(lp->stream);
	return strlen(lp->text) + lp->count % 5;
}

static void open_wide(struct lp *lp)
{
	lp->stream = tmpfile();
}

static unsigned long print_wide(struct lp *lp)
{
	if(lp->count % 20)
		return lp->count;
	fwprintf(lp->stream, L"%20d", 0);
	fflush(lp->stream);
	return ftell(lp->stream);
}

static unsigned long convert_dates(struct lp *lp)
{
	const time_t when = (time_t)lp->count * DAY + lp->id;
	const struct tm *date = gmtime(&when);
	struct tm local;
	assert(date->tm_sec == (int)lp->id && strncmp(asctime(date) + 20, "1970", 4) == 0);
	assert(mktime(localtime_r(&when, &local)) == when && lgamma((double)lp->count) >= 0);
	fputs(ctime(&when), stdout);
	/* In the zone of the test, 02:00 comes twice on that day. */
	printf("%ld\n", mktime(&(struct tm){.tm_year = 120, .tm_mon = 9, .tm_mday = 25, .tm_hour = 2, .tm_isdst = -1}));
	return gmtime(&when)->tm_yday;
}

static int compare_keys(const void *left, const void *right)
{
	return (left > right) - (left < right);
}

static unsigned long grow_tree(struct lp *lp)
{
	unsigned long key = 1;
	while(tfind((void *)key, &lp->thing, compare_keys))
		key++;
	assert(*(unsigned long *)tsearch((void *)key, &lp->thing, compare_keys) == key);
	tsearch((void *)(key + 1), &lp->thing, compare_keys);
	tdelete((void *)(key + 1), &lp->thing, compare_keys);
	return key;
}

static void *common_tree;

static unsigned long grow_common_tree(struct lp *lp)
{
	const unsigned long key = lp->count / 20 * MOST_LPS + lp->id;
	assert((lp->count == 1 || lp->count % 20 == 0) == !tfind((void *)key, &common_tree, compare_keys));
	if(lp->count == 1 || lp->count % 20 == 0)
		tsearch((void *)key, &common_tree, compare_keys);
	return lp->count;
}

static void make_own_table(struct lp *lp)
{
	hcreate_r(10, lp->thing = calloc(1, sizeof(struct hsearch_data)));
}

static unsigned long count_in_own_table(struct lp *lp)
{
	ENTRY *entry;
	hsearch_r((ENTRY){"count", NULL}, ENTER, &entry, lp->thing);
	return (unsigned long)(entry->data = (void *)((unsigned long)entry->data + 1));
}

static void destroy_own_table(struct lp *lp)
{
	hdestroy_r(lp->thing);
}

static void make_common_table(struct lp *lp)
{
	if(lp->id == 0)
		hcreate(100);
	assert(asprintf(&lp->text, "%u", lp->id) > 0);
}

static unsigned long count_in_common_table(struct lp *lp)
{
	ENTRY *entry = hsearch((ENTRY){lp->text, NULL}, ENTER);
	return (unsigned long)(entry->data = (void *)((unsigned long)entry->data + 1));
}

/* The first byte of each block counts the events. */
static void take_blocks(struct lp *lp)
{
	struct dirent **entries;
	glob_t found;
	char **blocks = lp->thing = calloc(8, sizeof *blocks);
	size_t room = 0;
	FILE *lines = fmemopen("one\ntwo\n", 8, "r");
	assert(scandir("/", &entries, NULL, alphasort) > 0 && glob("/", 0, NULL, &found) == 0);
	assert(getline(&blocks[0], &room, lines) == 4 && fscanf(lines, "%ms", &blocks[1]) == 1);
	assert(sscanf("1 three", "%*d %m[a-z]", &blocks[2]) == 1 && strcmp(blocks[2], "three") == 0);
	blocks[3] = realpath(".", NULL);
	blocks[4] = getcwd(NULL, 0);
	blocks[5] = (char *)wcsdup(L"wide");
	blocks[6] = entries[0]->d_name;
	blocks[7] = found.gl_pathv[0];
	for(int i = 0; i < 8; i++)
		*blocks[i] = 0;
	assert(glob("/", 0, NULL, &found) == 0 && glob("/", GLOB_APPEND, NULL, &found) == 0 && found.gl_pathc == 2);
	globfree(&found);
	fclose(lines);
}

static unsigned long count_in_blocks(struct lp *lp)
{
	unsigned char **blocks = lp->thing;
	for(int i = 0; i < 8; i++)
		assert(++*blocks[i] == (unsigned char)lp->count);
	return lp->count;
}

static void map_memory(struct lp *lp)
{
	void *page = mmap(NULL, PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	mprotect(page, PAGE, PROT_READ | PROT_WRITE);
	if(lp->id % 4 == 1) {
		page = (char *)mremap(page, PAGE, 64 * PAGE, MREMAP_MAYMOVE) + 63 * PAGE;
	} else if(lp->id % 4 == 2) {
		munmap(page, PAGE);
		page = sbrk(sizeof(long));
	} else if(lp->id % 4 == 3) {
		const int segment = shmget(IPC_PRIVATE, PAGE, 0600);
		shmdt(shmat(segment, NULL, 0));
		page = shmat(segment, NULL, 0);
		shmctl(segment, IPC_RMID, NULL);
	}
	lp->thing = page;
}

static unsigned long count_in_mapping(struct lp *lp)
{
	unsigned long *count = lp->thing;
	return lp->count % 30 ? lp->count : (*count += 30);
}

static void make_own_mutex(struct lp *lp)
{
	pthread_mutex_init(lp->thing = malloc(sizeof(pthread_mutex_t)), NULL);
}

static unsigned long toggle_own_mutex(struct lp *lp)
{
	if(lp->count % 2)
		pthread_mutex_lock(lp->thing);
	else
		pthread_mutex_unlock(lp->thing);
	return lp->count;
}

static pthread_mutex_t common_mutex = PTHREAD_MUTEX_INITIALIZER;

static unsigned long hold_mutex_round_a_file(struct lp *lp)
{
	if(lp->count % 30 == 0) {
		pthread_mutex_lock(&common_mutex);
		fclose(fopen("/dev/null", "w"));
		pthread_mutex_unlock(&common_mutex);
	}
	return lp->count;
}

static unsigned long keep_mutex(struct lp *lp)
{
	pthread_mutex_lock(&common_mutex);
	return lp->count;
}

static unsigned long wait_for_nobody(struct lp *lp)
{
	sem_t never;
	sem_init(&never, 0, 0);
	sem_wait(&never);
	return lp->count;
}

static void crash_inside_stdio(struct lp *lp)
{
	static char *volatile nowhere;
	fill_own_file(lp);
	if(lp->id == 7)
		assert(fgets(nowhere, 80, lp->stream));
}

static unsigned long read_by_system_call(struct lp *lp)
{
	static unsigned char bytes[MOST_LPS];
	if(lp->count % 20)
		return lp->count;
	long result = SYS_read;
	__asm__ volatile("syscall"
	                 : "+a"(result)
	                 : "D"((long)fileno(lp->stream)), "S"(&bytes[lp->id]), "d"(1L)
	                 : "rcx", "r11", "memory");
	return 20UL * bytes[lp->id];
}

const struct scenario scenarios[] = {
    {"print-unlocked", .step = print_unlocked},
    {"own-file", print_to_own_file, .start = open_own_file},
    {"read-unlocked", read_unlocked, .start = fill_own_file},
    {"pointer", read_through_pointer, .start = fill_own_file},
    {"dlsym", read_through_dlsym, .start = look_up_reader},
    {"open_memstream", print_to_growing, open_growing, close_growing},
    {"fmemopen", print_to_fixed, .start = open_fixed},
    {"wide", print_wide, .start = open_wide},
    {"dates", .step = convert_dates},
    {"own-tree", .step = grow_tree},
    {"common-tree", .step = grow_common_tree},
    {"own-table", count_in_own_table, make_own_table, destroy_own_table},
    {"common-table", count_in_common_table, .start = make_common_table},
    {"blocks", count_in_blocks, .start = take_blocks},
    {"mappings", count_in_mapping, .start = map_memory},
    {"own-mutex", toggle_own_mutex, .start = make_own_mutex},
    {"common-mutex", .step = hold_mutex_round_a_file},
    {"kept-mutex", .step = keep_mutex},
    {"semaphore", .step = wait_for_nobody},
    {"crash", read_unlocked, .start = crash_inside_stdio},
    {"system-call", read_by_system_call, .start = fill_own_file},
    {0},
};
