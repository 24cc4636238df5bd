#include "kernel/transport/shared_files.h"

#include "alloc/memory.h"
#include "kernel/transport/diversion.h"

#include <fcntl.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

struct shared_files {
	uint32_t rank;
	uint64_t own_paths[DESCRIPTORS];
	int16_t numbers[DESCRIPTORS]; /* for each descriptor here, rank 0's; 0 for none */
	FILE *streams[DESCRIPTORS];   /* on rank 0: its own copies, which outlast the model's fclose */
};

static struct diversion between_runs[DESCRIPTORS];

/* A hash of the path of a regular file that is open for writing; otherwise 0. */
static uint64_t path_hash(int descriptor)
{
	struct stat status;
	if(fstat(descriptor, &status) || !S_ISREG(status.st_mode) ||
	   (fcntl(descriptor, F_GETFL) & O_ACCMODE) == O_RDONLY)
		return 0;
	char link[40], path[PATH_MAX];
	snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
	uint64_t hash = 0;
	for(ssize_t length = readlink(link, path, sizeof path); length > 0;)
		hash = (hash + (unsigned char)path[--length]) * 0x100000001b3U;
	return hash;
}

void shared_files_give_back(void)
{
	for(int i = 0; i < DESCRIPTORS; i++) {
		if(between_runs[i].is_active)
			fflush(NULL);
		diversion_end(&between_runs[i]);
	}
}

struct shared_files *shared_files_open(struct transport *transport)
{
	if(transport->ranks == 1)
		return NULL;
	fflush(NULL);
	struct shared_files *files = memory_zeroed(1, sizeof *files);
	files->rank = transport->rank;
	for(int i = STDERR_FILENO + 1; i < DESCRIPTORS; i++)
		files->own_paths[i] = path_hash(i);
	uint64_t leading_paths[DESCRIPTORS], flushed = 1;
	transport->methods->add(transport, &flushed, 1); /* no rank's header may land after rank 0's first record */
	memcpy(leading_paths, files->own_paths, sizeof leading_paths);
	transport->methods->broadcast(transport, leading_paths, sizeof leading_paths, 0);

	for(int i = 0; i < DESCRIPTORS; i++) {
		for(int k = 0; files->own_paths[i] && !files->numbers[i] && k < DESCRIPTORS; k++)
			files->numbers[i] = (int16_t)(leading_paths[k] == files->own_paths[i] ? k : 0);
		if(transport->rank == 0 && files->numbers[i] == i && i)
			files->streams[i] = fdopen(dup(i), "w");
	}
	return files;
}

void shared_files_close(struct shared_files *files)
{
	for(int i = 0; files && i < DESCRIPTORS; i++) {
		if(files->streams[i])
			fclose(files->streams[i]);
		if(files->rank && files->numbers[i] && path_hash(i) == files->own_paths[i])
			diversion_begin(&between_runs[i], i);
	}
	free(files);
}

void shared_files_forget(struct shared_files *files, FILE *stream)
{
	const int descriptor = files ? fileno(stream) : -1;
	if(descriptor >= 0 && descriptor < DESCRIPTORS)
		files->numbers[descriptor] = 0;
}

int shared_files_number(const struct shared_files *files, FILE *stream)
{
	const int descriptor = files ? fileno(stream) : -1;
	if(descriptor == STDOUT_FILENO || descriptor == STDERR_FILENO)
		return descriptor;
	return descriptor >= 0 && descriptor < DESCRIPTORS && files->numbers[descriptor] ? files->numbers[descriptor]
	                                                                                 : -1;
}

FILE *shared_files_stream(struct shared_files *files, int number)
{
	return number == STDOUT_FILENO ? stdout : number == STDERR_FILENO ? stderr : files->streams[number];
}
