#include "kernel/saving/save_format.h"

#include "alloc/memory.h"
#include "kernel/settings/usage.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { ABOVE_THE_MODELS = 900 }; /* a descriptor that it is unlikely to need back */

/* The model's memory may be half restored, so none of its handlers for the exit may run. */
void save_refuse(const struct save_file *file, const char *format, ...)
{
	char cause[PATH_MAX + 400];
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(cause, sizeof cause, format, arguments);
	va_end(arguments);
	usage_refuse_abruptly("cannot resume from %s: %s", file->name.path, cause);
}

static void read_at(const struct save_file *file, void *bytes, size_t size, uint64_t offset)
{
	for(size_t done = 0; done < size;) {
		const ssize_t got = pread(file->descriptor, (char *)bytes + done, size - done, (off_t)(offset + done));
		if(!got || (got < 0 && errno != EINTR))
			save_refuse(file, "%s", got ? strerror(errno) : "it is cut short");
		done += got > 0 ? got : 0;
	}
}

static struct save_header open_and_read_header(struct save_file *file, const char *path)
{
	struct stat status;
	struct save_header header = {0};
	const int low = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if(low < 0 || fstat(low, &status))
		save_refuse(file, "%s%s%s", path == file->name.path ? "" : path, path == file->name.path ? "" : ": ",
		            strerror(errno));
	file->descriptor = fcntl(low, F_DUPFD_CLOEXEC, ABOVE_THE_MODELS);
	if(file->descriptor < 0)
		file->descriptor = low;
	else
		close(low);

	const uint64_t size = status.st_size;
	if(S_ISREG(status.st_mode))
		read_at(file, &header, size < sizeof header ? size : sizeof header, 0);
	if(memcmp(header.magic, SAVE_MAGIC, sizeof header.magic) != 0)
		save_refuse(file, "it is %s", S_ISREG(status.st_mode) && !size ? "empty" : "not a save of Rewarp's");
	if(size < sizeof header)
		save_refuse(file, "it is cut short");
	if(header.checksum != save_header_checksum(&header))
		save_refuse(file, "its header is damaged");
	if(header.version != SAVE_VERSION)
		save_refuse(file, "it has format %u, and this program reads %d; use the binary that wrote it",
		            header.version, SAVE_VERSION);
	if(size != header.size)
		save_refuse(file, "it is %s: %s has %" PRIu64 " bytes, not %" PRIu64,
		            size < header.size ? "cut short" : "damaged", path, size, header.size);
	return header;
}

void save_open(struct save_file *file, struct save_name name)
{
	*file = (struct save_file){.name = name, .offset = sizeof(struct save_header)};
	struct save_header header = open_and_read_header(file, name.path);
	if(header.rank)
		save_refuse(file, "it is the part of rank %u; give the name that --save had", header.rank);
	if(header.ranks != name.ranks)
		save_refuse(file, "it was saved by %u rank%s, not %u, and each rank's memory is its own", header.ranks,
		            header.ranks == 1 ? "" : "s", name.ranks);
	file->name.id = header.id;
	if(name.rank) {
		char path[SAVE_PATH_BYTES];
		save_path_of_rank(path, &file->name);
		close(file->descriptor);
		header = open_and_read_header(file, path);
		if(header.id != file->name.id || header.rank != name.rank)
			save_refuse(file, "%s belongs to another save or rank", path);
	}
	file->size = header.size;
	file->checksum = checksum_extend(0, &header.id, sizeof header.id);
}

static void read_block(struct save_file *file)
{
	const uint64_t left = file->size - file->offset;
	const size_t size = left < sizeof save_block ? left : sizeof save_block;
	read_at(file, &save_block, size, file->offset);
	if(size <= BLOCK_HEADER_BYTES || save_block.size != size - BLOCK_HEADER_BYTES ||
	   save_block.checksum != checksum_extend(file->checksum, save_block.bytes, save_block.size))
		save_refuse(file, "it is damaged: the block at byte %" PRIu64 " of rank %u has the wrong checksum",
		            file->offset, file->name.rank);
	file->checksum = save_block.checksum;
	file->offset += size;
	file->filled = save_block.size;
	file->taken = 0;
}

void save_get(struct save_file *file, void *bytes, size_t size)
{
	for(size_t done = 0; done < size;) {
		if(file->taken == file->filled)
			read_block(file);
		const size_t left = file->filled - file->taken, part = size - done < left ? size - done : left;
		copy_unseen((char *)bytes + done, save_block.bytes + file->taken, part);
		file->taken += part;
		done += part;
	}
}

char *save_get_text(struct save_file *file)
{
	const size_t size = save_get_number(file);
	char *text = size ? memory_zeroed(size, 1) : NULL;
	save_get(file, text, size);
	return text;
}

void save_check_rest(struct save_file *file)
{
	if(file->offset == file->size)
		return;
	for(struct save_file ahead = *file; ahead.offset < ahead.size;)
		read_block(&ahead);
	read_at(file, &save_block, sizeof save_block, file->offset - sizeof save_block);
}

void save_close(struct save_file *file)
{
	close(file->descriptor);
	file->descriptor = -1;
}
