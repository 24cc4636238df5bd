/* Files, as plain sequences of bytes. */
#include "ross/mpi/rank.h"

#include <fcntl.h>
#include <sys/stat.h>

struct rewarp_mpi_file {
	int descriptor;
	MPI_Offset position;
};

static int descriptor_of(MPI_File file)
{
	return file ? file->descriptor : -1;
}

static int outcome_of(long result)
{
	return result < 0 ? errno : MPI_SUCCESS;
}

int MPI_File_open(MPI_Comm comm, const char *path, int mode, MPI_Info info, MPI_File *file)
{
	(void)info;
	ross_mpi_check_rank(0, comm);
	const int access = mode & MPI_MODE_RDWR ? O_RDWR : mode & MPI_MODE_WRONLY ? O_WRONLY : O_RDONLY;
	const int descriptor = open(
	    path, access | O_CLOEXEC | (mode & MPI_MODE_CREATE ? O_CREAT : 0) | (mode & MPI_MODE_EXCL ? O_EXCL : 0),
	    DEFFILEMODE);
	*file = MPI_FILE_NULL;
	if(descriptor < 0)
		return errno;
	(*file = ross_allocate(1, sizeof **file))->descriptor = descriptor;
	return mode & MPI_MODE_APPEND ? MPI_File_seek(*file, 0, MPI_SEEK_END) : MPI_SUCCESS;
}

int MPI_File_close(MPI_File *file)
{
	const int outcome = outcome_of(close(descriptor_of(*file)));
	free(*file);
	*file = MPI_FILE_NULL;
	return outcome;
}

int MPI_File_delete(const char *path, MPI_Info info)
{
	(void)info;
	return outcome_of(unlink(path));
}

int MPI_File_sync(MPI_File file)
{
	return outcome_of(fsync(descriptor_of(file)));
}

int MPI_File_get_size(MPI_File file, MPI_Offset *size)
{
	struct stat status = {0};
	const int outcome = outcome_of(fstat(descriptor_of(file), &status));
	*size = status.st_size;
	return outcome;
}

int MPI_File_set_size(MPI_File file, MPI_Offset size)
{
	return outcome_of(ftruncate(descriptor_of(file), size));
}

int MPI_File_seek(MPI_File file, MPI_Offset offset, int whence)
{
	MPI_Offset size;
	if(!file || MPI_File_get_size(file, &size))
		return EBADF;
	offset += whence == MPI_SEEK_END ? size : whence == MPI_SEEK_CUR ? file->position : 0;
	if(offset < 0)
		return EINVAL;
	file->position = offset;
	return MPI_SUCCESS;
}

int MPI_File_get_position(MPI_File file, MPI_Offset *offset)
{
	*offset = file ? file->position : 0;
	return file ? MPI_SUCCESS : EBADF;
}

/* At the file's position if `offset` is NULL. */
static int transfer(MPI_File file, const MPI_Offset *offset, struct buffer buffer, bool writes, MPI_Status *status)
{
	if(!file)
		return EBADF;
	const size_t size = ross_mpi_size(buffer);
	const MPI_Offset start = offset ? *offset : file->position;
	char *bytes = writes ? ross_mpi_pack(buffer) : ross_allocate(1, size + 1);
	size_t done = 0;
	ssize_t step = 1;
	while(done < size && (step > 0 || (step < 0 && errno == EINTR))) {
		step = writes ? pwrite(file->descriptor, bytes + done, size - done, start + (MPI_Offset)done)
		              : pread(file->descriptor, bytes + done, size - done, start + (MPI_Offset)done);
		done += step > 0 ? step : 0;
	}
	const int outcome = outcome_of(step);
	if(!writes)
		ross_mpi_unpack(buffer, bytes, done);
	free(bytes);
	file->position += offset ? 0 : (MPI_Offset)done;
	if(status)
		*status = (MPI_Status){.MPI_ERROR = outcome, .rewarp_bytes = done};
	return outcome;
}

int MPI_File_read(MPI_File file, void *data, int count, MPI_Datatype type, MPI_Status *status)
{
	return transfer(file, NULL, (struct buffer){data, count, type}, false, status);
}

int MPI_File_read_at(MPI_File file, MPI_Offset offset, void *data, int count, MPI_Datatype type, MPI_Status *status)
{
	return transfer(file, &offset, (struct buffer){data, count, type}, false, status);
}

int MPI_File_write(MPI_File file, const void *data, int count, MPI_Datatype type, MPI_Status *status)
{
	return transfer(file, NULL, (struct buffer){data, count, type}, true, status);
}

int MPI_File_write_at(MPI_File file, MPI_Offset offset, const void *data, int count, MPI_Datatype type,
                      MPI_Status *status)
{
	return transfer(file, &offset, (struct buffer){data, count, type}, true, status);
}
