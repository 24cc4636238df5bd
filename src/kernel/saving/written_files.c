#include "kernel/saving/written_files.h"

#include "alloc/memory.h"
#include "kernel/saving/checksum.h"
#include "kernel/saving/kept.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { SMALL_FILE = 1 << 20, FINGERPRINT_BYTES = 4096, PIECE_BYTES = 16 << 10, ABSENT = -1 };

struct written_file {
	char *path;
	struct {
		int64_t size;
		uint32_t fingerprint;
		uint16_t writing, is_whole;
	} was;
};

/* An entry of the file beside a save. */
struct late_file {
	uint64_t id;
	int64_t size;
	char path[PATH_MAX];
};

static KEPT struct kept_text *appended;
static struct save_name last_save;

/* Of a regular file. */
static int64_t size_of(const char *path)
{
	struct stat status;
	return stat(path, &status) || !S_ISREG(status.st_mode) ? ABSENT : status.st_size;
}

uint32_t written_files_fingerprint(const char *path, uint64_t end)
{
	return checksum_of_file(path, end > FINGERPRINT_BYTES ? end - FINGERPRINT_BYTES : 0, end);
}

void written_files_add(struct written_files *files, const char *path, enum writing writing)
{
	for(size_t i = 0; i < files->count; i++)
		if(strcmp(files->all[i].path, path) == 0 && writing != WRITTEN_ANYWHERE)
			return;
	const int64_t size = size_of(path);
	const bool is_small = size != ABSENT && size <= SMALL_FILE && !access(path, R_OK);
	const bool is_whole = writing == WRITTEN_ANYWHERE || (is_small && writing != WRITTEN_AS_OUTPUT);
	MEMORY_RESERVE(files->all, files->count, files->capacity);
	files->all[files->count++] = (struct written_file){
	    memcpy(memory_zeroed(strlen(path) + 1, 1), path, strlen(path)),
	    {size, size == ABSENT ? 0 : written_files_fingerprint(path, size), writing, is_whole}};
}

/* A save must not outlast the bytes that it counts on, if the machine fails. */
static void write_to_disk(const char *path)
{
	const int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if(descriptor < 0)
		return;
	fdatasync(descriptor);
	close(descriptor);
}

void written_files_write_list(struct save_file *file, struct written_files *files)
{
	for(const struct kept_text *path = appended; path; path = path->next)
		written_files_add(files, path->text, WRITTEN_AND_CLOSED);
	for(const struct written_file *written = files->all; written < files->all + files->count; written++) {
		save_put_text(file, written->path);
		SAVE_PUT(file, written->was);
		if(!written->was.is_whole)
			write_to_disk(written->path);
	}
	save_put_text(file, NULL);
}

static bool still_begins_alike(const struct written_file *written)
{
	return size_of(written->path) >= written->was.size &&
	       written_files_fingerprint(written->path, written->was.size) == written->was.fingerprint;
}

void written_files_read_list(struct save_file *file, struct written_files *files)
{
	for(struct written_file written; (written.path = save_get_text(file));) {
		SAVE_GET(file, written.was);
		MEMORY_RESERVE(files->all, files->count, files->capacity);
		files->all[files->count++] = written;
		if(written.was.writing == WRITTEN_IN_ORDER && !written.was.is_whole && !still_begins_alike(&written))
			save_refuse(file,
			            "%s no longer begins with the %" PRId64 " bytes that the model had written to it",
			            written.path, written.was.size);
	}
}

static void free_list(struct written_files *files)
{
	while(files->count)
		free(files->all[--files->count].path);
	free(files->all);
	*files = (struct written_files){0};
}

static size_t next_piece(int64_t done, int64_t size)
{
	return size - done < PIECE_BYTES ? size - done : PIECE_BYTES;
}

static void write_whole(struct save_file *file, const struct written_file *written)
{
	char piece[PIECE_BYTES];
	const int descriptor = open(written->path, O_RDONLY | O_CLOEXEC);
	for(int64_t done = 0; done < written->was.size && !*file->problem; done += PIECE_BYTES) {
		const size_t size = next_piece(done, written->was.size);
		if(pread(descriptor, piece, size, done) != (ssize_t)size)
			save_give_up(file, "cannot read %s", written->path);
		save_put(file, piece, size);
	}
	close(descriptor);
}

void written_files_write_contents(struct save_file *file, struct written_files *files)
{
	for(size_t i = 0; i < files->count; i++)
		if(files->all[i].was.is_whole)
			write_whole(file, &files->all[i]);
	free_list(files);
}

/* Several ranks may do this to one file at once, so it is never shorter than it should be. */
static void read_whole(struct save_file *file, const struct written_file *written)
{
	char piece[PIECE_BYTES];
	const int descriptor = open(written->path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
	bool has_failed = descriptor < 0;
	for(int64_t done = 0; done < written->was.size && !has_failed; done += PIECE_BYTES) {
		const size_t size = next_piece(done, written->was.size);
		save_get(file, piece, size);
		errno = ENOSPC;
		has_failed = pwrite(descriptor, piece, size, done) != (ssize_t)size;
	}
	if(has_failed || ftruncate(descriptor, written->was.size) || close(descriptor))
		save_refuse(file, "cannot write %s: %s", written->path, strerror(errno));
}

static void cut_back(const struct save_file *file, const char *path, int64_t size)
{
	if(size_of(path) > size && (size == ABSENT ? unlink(path) : truncate(path, size)) && errno != ENOENT)
		save_refuse(file, "cannot cut %s back: %s", path, strerror(errno));
}

static bool is_open_as(const char *path, int descriptor)
{
	struct stat named, opened;
	return !stat(path, &named) && !fstat(descriptor, &opened) && named.st_dev == opened.st_dev &&
	       named.st_ino == opened.st_ino;
}

/* A file that takes the errors too is a log, which others write as well. */
static void cut_output_back(const struct save_file *file, const struct written_file *written)
{
	if(!is_open_as(written->path, STDOUT_FILENO) || is_open_as(written->path, STDERR_FILENO))
		return;
	if(!still_begins_alike(written)) {
		fprintf(stderr,
		        "rewarp: warning: %s has lost what was printed before the save; resume with >> to keep that\n",
		        written->path);
		return;
	}
	cut_back(file, written->path, written->was.size);
	lseek(STDOUT_FILENO, written->was.size, SEEK_SET);
}

static void put_back(struct save_file *file, const struct written_file *written)
{
	if(written->was.is_whole)
		read_whole(file, written);
	else if(written->was.writing == WRITTEN_AS_OUTPUT)
		cut_output_back(file, written);
	else if(written->was.size == ABSENT || still_begins_alike(written))
		cut_back(file, written->path, written->was.size);
	else
		fprintf(stderr, "rewarp: warning: %s no longer begins with what the model had appended to it\n",
		        written->path);
}

static const char *path_of_late_files(const struct save_name *name)
{
	static char path[PATH_MAX + 32];
	snprintf(path, sizeof path, "%s.appended.%u", name->path, name->rank);
	return path;
}

void written_files_put_back(struct save_file *file, struct written_files *files)
{
	for(size_t i = 0; i < files->count; i++)
		put_back(file, &files->all[i]);
	free_list(files);

	const int descriptor = open(path_of_late_files(&file->name), O_RDONLY | O_CLOEXEC);
	if(descriptor < 0)
		return;
	for(struct late_file late; read(descriptor, &late, sizeof late) == sizeof late;)
		if(late.id == file->name.id && memchr(late.path, 0, sizeof late.path))
			cut_back(file, late.path, late.size);
	close(descriptor);
}

void written_files_follow(const struct save_name *name, bool is_new)
{
	last_save = *name;
	if(is_new)
		unlink(path_of_late_files(name));
}

void written_files_before_appending(const char *path)
{
	struct late_file late = {last_save.id, size_of(path), ""};
	if(!keeps_records || (late.size == ABSENT && !access(path, F_OK)) || !strncmp(path, "/dev/", 5) ||
	   (*path != '/' && !getcwd(late.path, sizeof late.path)))
		return;
	const size_t length = strlen(late.path);
	snprintf(late.path + length, sizeof late.path - length, "%s%s", length ? "/" : "", path);
	if(!kept_text_add(&appended, late.path) || !last_save.path)
		return;
	const int descriptor =
	    open(path_of_late_files(&last_save), O_WRONLY | O_APPEND | O_CREAT | O_DSYNC | O_CLOEXEC, 0666);
	if(write(descriptor, &late, sizeof late) != sizeof late)
		fprintf(stderr,
		        "rewarp: warning: cannot write %s, so a resumed run may append to %s what it has already\n",
		        path_of_late_files(&last_save), path);
	close(descriptor);
}
