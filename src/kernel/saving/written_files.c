#include "kernel/saving/written_files.h"

#include "alloc/memory.h"
#include "kernel/saving/appended_files.h"
#include "kernel/saving/checksum.h"
#include "kernel/saving/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { SMALL_FILE = 1 << 20, FINGERPRINT_BYTES = 4096, PIECE_BYTES = 16 << 10 };

struct written_file {
	char *path;
	struct {
		int64_t size;
		uint32_t fingerprint;
		uint16_t writing, is_whole;
	} was;
};

uint32_t written_files_fingerprint(const char *path, uint64_t end)
{
	return checksum_of_file(path, end > FINGERPRINT_BYTES ? end - FINGERPRINT_BYTES : 0, end);
}

static char *copy_of(const char *path)
{
	return memcpy(memory_zeroed(strlen(path) + 1, 1), path, strlen(path));
}

void written_files_add(struct written_files *files, const char *path, enum writing writing)
{
	for(size_t i = 0; i < files->count; i++)
		if(strcmp(files->all[i].path, path) == 0 && writing != WRITTEN_ANYWHERE)
			return;
	const int64_t size = length_of_file(path);
	const bool is_small = size != FILE_IS_ABSENT && size <= SMALL_FILE && !access(path, R_OK);
	const bool is_whole = writing == WRITTEN_ANYWHERE || (is_small && writing != WRITTEN_AS_OUTPUT);
	MEMORY_RESERVE(files->all, files->count, files->capacity);
	files->all[files->count++] = (struct written_file){
	    copy_of(path),
	    {size, size == FILE_IS_ABSENT ? 0 : written_files_fingerprint(path, size), writing, is_whole}};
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
	for(const struct kept_text *path = appended_files_all(); path; path = path->next)
		written_files_add(files, folder_lengthen(path->text).text, WRITTEN_BY_APPENDING);
	for(size_t i = 0; i < files->count; i++) {
		const struct written_file *written = &files->all[i];
		save_put_text(file, folder_shorten(written->path));
		SAVE_PUT(file, written->was);
		if(!written->was.is_whole)
			write_to_disk(written->path);
	}
	save_put_text(file, NULL);
}

static bool still_begins_alike(const struct written_file *written)
{
	return length_of_file(written->path) >= written->was.size &&
	       written_files_fingerprint(written->path, written->was.size) == written->was.fingerprint;
}

void written_files_read_list(struct save_file *file, struct written_files *files)
{
	for(char *path; (path = save_get_text(file)); free(path)) {
		struct written_file written = {copy_of(folder_lengthen(path).text), {0}};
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
	appended_files_cut_back(file, written->path, written->was.size);
	lseek(STDOUT_FILENO, 0, SEEK_END);
}

static void skip_contents(struct save_file *file, const struct written_file *written)
{
	char piece[PIECE_BYTES];
	for(int64_t done = 0; written->was.is_whole && done < written->was.size; done += PIECE_BYTES)
		save_get(file, piece, next_piece(done, written->was.size));
}

static void put_appended_back(struct save_file *file, const struct written_file *written)
{
	if(written->was.size == FILE_IS_ABSENT || still_begins_alike(written)) {
		skip_contents(file, written);
		appended_files_cut_back(file, written->path, written->was.size);
	} else if(written->was.is_whole) {
		read_whole(file, written);
	} else {
		fprintf(stderr, "rewarp: warning: %s no longer begins with what the model had appended to it\n",
		        written->path);
	}
}

void written_files_put_back(struct save_file *file, struct written_files *files)
{
	appended_files_begin_resuming(file);
	for(size_t i = 0; i < files->count; i++) {
		const struct written_file *written = &files->all[i];
		if(written->was.writing == WRITTEN_AS_OUTPUT)
			cut_output_back(file, written);
		else if(written->was.writing == WRITTEN_BY_APPENDING)
			put_appended_back(file, written);
		else if(written->was.is_whole)
			read_whole(file, written);
		else if(truncate(written->path, written->was.size))
			save_refuse(file, "cannot cut %s back: %s", written->path, strerror(errno));
	}
	appended_files_end_resuming(file);
	free_list(files);
}
