/* A rank without input gets an empty file in its place, whose time of access shows a read by any means. */
#include "kernel/transport/standard_input.h"

#include "kernel/settings/launcher.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

static struct stat stand_in;

/* Open MPI gives /dev/null, and MPICH's mpiexec a pipe that never ends. A process that has started itself again has
 * an earlier stand-in. */
static bool lacks_input(void)
{
	struct stat input;
	if(launcher_rank() == 0 || fstat(STDIN_FILENO, &input))
		return false;
	return (S_ISCHR(input.st_mode) && input.st_rdev == makedev(1, 3)) ||
	       (S_ISFIFO(input.st_mode) && getenv("MPI_LOCALNRANKS")) ||
	       (S_ISREG(input.st_mode) && !input.st_nlink && !input.st_size);
}

static void replace_missing_input(void)
{
	const int empty = lacks_input() ? memfd_create("no input", 0) : -1;
	if(empty < 0)
		return;
	futimens(empty, (struct timespec[2]){{0}});
	fstat(empty, &stand_in);
	dup2(empty, STDIN_FILENO);
	close(empty);
}

/* Before a process that saves takes note of the descriptors that it has inherited. */
__attribute__((section(".init_array.00040"), used)) static void (*early_constructor)(void) = replace_missing_input;

void standard_input_check(struct transport *transport)
{
	static bool has_warned;
	struct stat status;
	uint64_t readers = !fstat(STDIN_FILENO, &status) && status.st_dev == stand_in.st_dev &&
	                   status.st_ino == stand_in.st_ino && status.st_atime;
	transport->methods->add(transport, &readers, 1);
	if(readers && !has_warned && transport->rank == 0)
		fputs("rewarp: warning: a rank other than 0 has read standard input, which only rank 0 gets, so the "
		      "result may differ from that of one rank; read a file instead\n",
		      stderr);
	has_warned |= readers > 0;
}
