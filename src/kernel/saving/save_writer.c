#include "kernel/saving/save_format.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdarg.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

struct save_block save_block;

static void path_of_draft(char path[SAVE_PATH_BYTES], const struct save_name *name)
{
	if(name->rank)
		save_path_of_rank(path, name);
	else
		snprintf(path, SAVE_PATH_BYTES, "%s.part", name->path);
}

static bool holds_something_else(const char *path)
{
	char magic[sizeof SAVE_MAGIC - 1];
	const int file = open(path, O_RDONLY | O_CLOEXEC);
	const ssize_t size = read(file, magic, sizeof magic);
	close(file);
	return size < 0 || memcmp(magic, SAVE_MAGIC, size) != 0;
}

const char *save_try_path(const char *path)
{
	struct stat status;
	if(!stat(path, &status) && (!S_ISREG(status.st_mode) || holds_something_else(path)))
		return "it exists, and is not a save";
	char folder[PATH_MAX];
	snprintf(folder, sizeof folder, "%s", path);
	return access(dirname(folder), W_OK | X_OK) ? strerror(errno) : NULL;
}

void save_give_up(struct save_file *file, const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	if(!*file->problem)
		vsnprintf(file->problem, sizeof file->problem, format, arguments);
	va_end(arguments);
}

static void give_up_if(struct save_file *file, bool has_failed)
{
	if(has_failed)
		save_give_up(file, "%s", strerror(errno));
}

void save_begin(struct save_file *file, struct save_name name)
{
	char path[SAVE_PATH_BYTES];
	path_of_draft(path, &name);
	*file = (struct save_file){.name = name,
	                           .descriptor = open(path, O_WRONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666),
	                           .checksum = checksum_extend(0, &name.id, sizeof name.id),
	                           .offset = sizeof(struct save_header)};
	give_up_if(file, file->descriptor < 0);
	if(file->descriptor >= 0 && flock(file->descriptor, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK) {
		save_give_up(file, "another run is saving there");
		close(file->descriptor);
		file->descriptor = -1;
	}
	give_up_if(file, !*file->problem && ftruncate(file->descriptor, 0));
}

static void write_at(struct save_file *file, const void *bytes, size_t size, uint64_t offset)
{
	for(size_t done = 0; done < size && !*file->problem;) {
		const ssize_t written =
		    pwrite(file->descriptor, (const char *)bytes + done, size - done, (off_t)(offset + done));
		give_up_if(file, written < 0 && errno != EINTR);
		done += written > 0 ? written : 0;
	}
}

/* The disk starts on it at once, so that little is left to wait for at the end. */
static void write_block(struct save_file *file)
{
	const size_t size = BLOCK_HEADER_BYTES + file->filled, stride = 32 * BLOCK_BYTES;
	save_block.size = file->filled;
	save_block.checksum = file->checksum = checksum_extend(file->checksum, save_block.bytes, file->filled);
	write_at(file, &save_block, size, file->offset);
	if(file->offset / stride != (file->offset + size) / stride)
		sync_file_range(file->descriptor, (off_t)(file->offset / stride * stride), (off_t)stride,
		                SYNC_FILE_RANGE_WRITE);
	file->offset += size;
	file->filled = 0;
}

void save_put(struct save_file *file, const void *bytes, size_t size)
{
	for(size_t done = 0; done < size && !*file->problem;) {
		const size_t room = BLOCK_BYTES - file->filled, part = size - done < room ? size - done : room;
		copy_unseen(save_block.bytes + file->filled, (const char *)bytes + done, part);
		file->filled += part;
		done += part;
		if(file->filled == BLOCK_BYTES)
			write_block(file);
	}
}

void save_put_text(struct save_file *file, const char *text)
{
	const size_t size = text ? strlen(text) + 1 : 0;
	save_put_number(file, size);
	save_put(file, text, size);
}

void save_end(struct save_file *file)
{
	if(file->filled)
		write_block(file);
	const struct save_name *name = &file->name;
	struct save_header header = {SAVE_MAGIC, SAVE_VERSION, name->rank, name->id, file->offset, name->ranks, 0};
	header.checksum = save_header_checksum(&header);
	write_at(file, &header, sizeof header, 0);
	give_up_if(file, !*file->problem && fsync(file->descriptor));
}

static DIR *open_folder_of(const char *path)
{
	char folder[PATH_MAX];
	snprintf(folder, sizeof folder, "%s", path);
	return opendir(dirname(folder));
}

void save_publish(struct save_file *file)
{
	char draft[SAVE_PATH_BYTES];
	path_of_draft(draft, &file->name);
	give_up_if(file, rename(draft, file->name.path));
	DIR *folder = open_folder_of(file->name.path);
	if(folder) {
		fsync(dirfd(folder));
		closedir(folder);
	}
}

/* Those of the last save, and of any that was killed half way. */
static void remove_other_files_of_rank(const struct save_name *name)
{
	enum { ID_DIGITS = 16 };
	char path[SAVE_PATH_BYTES];
	save_path_of_rank(path, name);
	const char *own = strrchr(path, '/') + 1;
	const size_t id_end = strrchr(own, '.') - own, id_start = id_end - ID_DIGITS;
	DIR *folder = open_folder_of(name->path);
	for(const struct dirent *entry; folder && (entry = readdir(folder));) {
		const char *other = entry->d_name;
		if(!strncmp(other, own, id_start) && strspn(other + id_start, "0123456789abcdef") == ID_DIGITS &&
		   !strcmp(other + id_end, own + id_end) && strcmp(other, own) != 0)
			unlinkat(dirfd(folder), other, 0);
	}
	if(folder)
		closedir(folder);
}

void save_clean_up(struct save_file *file, bool is_published)
{
	if(file->descriptor < 0)
		return;
	char draft[SAVE_PATH_BYTES];
	path_of_draft(draft, &file->name);
	if(!is_published)
		unlink(draft);
	else if(file->name.rank)
		remove_other_files_of_rank(&file->name);
	close(file->descriptor);
}
