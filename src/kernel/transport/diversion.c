#include "kernel/transport/diversion.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static void redirect(int descriptor, int target)
{
	dup3(target, descriptor, fcntl(descriptor, F_GETFD) & FD_CLOEXEC ? O_CLOEXEC : 0);
}

void diversion_begin(struct diversion *diversion, int descriptor)
{
	const int original = fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
	const int sink = original < 0 ? -1 : memfd_create("rewarp", MFD_CLOEXEC);
	*diversion = (struct diversion){sink >= 0, original, sink};
	if(sink >= 0)
		redirect(descriptor, sink);
	else if(original >= 0)
		close(original);
}

void diversion_end(struct diversion *diversion)
{
	struct stat sink, other;
	if(!diversion->is_active || fstat(diversion->sink, &sink))
		return;
	for(int i = 0; i < DESCRIPTORS; i++)
		if(i != diversion->sink && !fstat(i, &other) && other.st_dev == sink.st_dev &&
		   other.st_ino == sink.st_ino)
			redirect(i, diversion->original);
	close(diversion->original);
	close(diversion->sink);
	diversion->is_active = false;
}
