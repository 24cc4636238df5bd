#include "kernel/saving/descriptors.h"

#include "alloc/memory.h"
#include "kernel/saving/folder.h"
#include "kernel/saving/kept.h"
#include "kernel/saving/open_streams.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum origin { FROM_PATH, FROM_NOWHERE, FROM_STANDARD_STREAM, FROM_TWIN, INHERITED, FROM_ENDED_PIPE };

struct saved_descriptor {
	int32_t number; /* -1 ends the list */
	int32_t origin, flags, twin;
	int64_t offset, size;
	uint32_t fingerprint, closes_on_exec;
};

struct opened {
	int number;
	struct stat status;
};

struct opened_list {
	struct opened *all;
	size_t count, capacity;
};

static struct opened_list inherited, engines, before_engine;
static bool was_read_directly[16];

static struct opened_list list_opened(void)
{
	struct opened_list list = {0};
	DIR *folder = opendir("/proc/self/fd");
	for(const struct dirent *entry; folder && (entry = readdir(folder));) {
		struct opened opened = {.number = (int)strtol(entry->d_name, NULL, 10)};
		MEMORY_RESERVE(list.all, list.count, list.capacity);
		if(*entry->d_name != '.' && opened.number != dirfd(folder) && !fstat(opened.number, &opened.status))
			list.all[list.count++] = opened;
	}
	if(folder)
		closedir(folder);
	return list;
}

/* The first that leads to the same file, and has the same number unless `any_number`; or NULL. */
static const struct opened *find(const struct opened_list *list, const struct opened *wanted, bool any_number)
{
	for(const struct opened *opened = list->all; opened && opened < list->all + list->count; opened++)
		if((any_number || opened->number == wanted->number) && opened->status.st_dev == wanted->status.st_dev &&
		   opened->status.st_ino == wanted->status.st_ino)
			return opened;
	return NULL;
}

void descriptors_note_inherited(void)
{
	inherited = list_opened();
}

void descriptors_begin_engines(void)
{
	if(keeps_records)
		before_engine = list_opened();
}

void descriptors_end_engines(void)
{
	const struct opened_list now = keeps_records ? list_opened() : (struct opened_list){0};
	for(size_t i = 0; i < now.count; i++) {
		MEMORY_RESERVE(engines.all, engines.count, engines.capacity);
		if(!find(&before_engine, &now.all[i], false))
			engines.all[engines.count++] = now.all[i];
	}
	free(now.all);
	free(before_engine.all);
	before_engine = (struct opened_list){0};
}

void descriptors_note_reading(int number)
{
	if(number >= 0 && number < (int)COUNT_OF(was_read_directly))
		was_read_directly[number] = true;
}

static bool has_no_writer(int pipe)
{
	struct pollfd end = {pipe, POLLIN, 0};
	return poll(&end, 1, 0) == 1 && end.revents & POLLHUP;
}

/* What its stream has read ahead, and then what is left in the pipe, which stays there. */
static void write_rest_of_pipe(struct save_file *file, int number)
{
	char piece[4096];
	int size = 0, copy[2];
	open_stream_write_unread(file, number);
	if(ioctl(number, FIONREAD, &size) || pipe2(copy, O_CLOEXEC)) {
		save_give_up(file, "cannot look into the pipe on descriptor %d: %s", number, strerror(errno));
		return;
	}
	fcntl(copy[1], F_SETPIPE_SZ, fcntl(number, F_GETPIPE_SZ));
	if(size && tee(number, copy[1], size, SPLICE_F_NONBLOCK) != size)
		save_give_up(file, "the model is reading a pipe as descriptor %d; give it a file instead", number);
	close(copy[1]);
	save_put_number(file, size);
	for(ssize_t got; (got = read(copy[0], piece, sizeof piece)) > 0;)
		save_put(file, piece, got);
	close(copy[0]);
}

/* An earlier one of which it is a duplicate, so that they share their flags and their offset; or NULL. */
static const struct opened *twin_of(const struct opened_list *list, const struct opened *opened)
{
	const int flags = fcntl(opened->number, F_GETFL);
	const struct opened *twin = NULL;
	for(const struct opened *other = list->all; !twin && other < opened; other++) {
		if(other->status.st_ino != opened->status.st_ino || fcntl(other->number, F_GETFL) != flags ||
		   find(&engines, other, false))
			continue;
		fcntl(opened->number, F_SETFL, flags ^ O_NONBLOCK);
		twin = fcntl(other->number, F_GETFL) != flags ? other : NULL;
		fcntl(opened->number, F_SETFL, flags);
	}
	return twin;
}

/* Returns false if there is nothing to restore. */
static bool describe_inherited(struct save_file *file, const struct opened *opened, struct saved_descriptor *saved)
{
	const FILE *stream = open_stream_on(opened->number);
	const bool reads = (saved->flags & O_ACCMODE) == O_RDONLY;
	const bool was_read =
	    reads && ((stream && stream->_IO_buf_base) ||
	              (opened->number < (int)COUNT_OF(was_read_directly) && was_read_directly[opened->number]));
	saved->origin = S_ISREG(opened->status.st_mode) ? INHERITED : FROM_ENDED_PIPE;
	if(saved->origin == INHERITED)
		return reads && saved->offset > 0;
	if(was_read && S_ISFIFO(opened->status.st_mode) && !has_no_writer(opened->number))
		save_give_up(file, "the model is reading a pipe as descriptor %d; give it a file instead",
		             opened->number);
	return was_read && S_ISFIFO(opened->status.st_mode);
}

/* MPI opens sockets when it first needs them, and maps other ranks' memory through files. */
static bool is_the_engines(const struct save_file *file, const struct opened *opened, const char *path)
{
	const bool may_be_mpis =
	    S_ISSOCK(opened->status.st_mode) || !strncmp(path, "anon_inode:", 11) || !strncmp(path, "/dev/shm/", 9);
	return find(&engines, opened, false) ||
	       (file->name.ranks > 1 && may_be_mpis && !open_stream_on(opened->number));
}

static void describe_own(struct save_file *file, const struct opened *opened, struct saved_descriptor *saved,
                         const char *path)
{
	const mode_t mode = opened->status.st_mode;
	const struct opened *twin = find(&inherited, opened, true);
	if(twin && twin->number <= STDERR_FILENO && (saved->flags & O_ACCMODE) != O_RDONLY &&
	   (!S_ISCHR(mode) || isatty(opened->number))) {
		saved->origin = FROM_STANDARD_STREAM;
		saved->twin = twin->number;
	} else if(S_ISREG(mode) && !opened->status.st_nlink) {
		saved->origin = FROM_NOWHERE;
	} else if(!S_ISREG(mode) && !S_ISDIR(mode) && !S_ISCHR(mode)) {
		save_give_up(file, "the model has %s open as descriptor %d",
		             S_ISFIFO(mode)   ? "a pipe"
		             : S_ISSOCK(mode) ? "a socket"
		                              : path,
		             opened->number);
	}
}

static void write_descriptor(struct save_file *file, const struct opened_list *all, const struct opened *opened,
                             struct written_files *written)
{
	char link[32], path[PATH_MAX] = "";
	snprintf(link, sizeof link, "/proc/self/fd/%d", opened->number);
	if(readlink(link, path, sizeof path - 1) < 0 || is_the_engines(file, opened, path))
		return;
	struct saved_descriptor saved = {.number = opened->number,
	                                 .flags = fcntl(opened->number, F_GETFL),
	                                 .offset = open_stream_position(opened->number),
	                                 .size = opened->status.st_size,
	                                 .closes_on_exec = fcntl(opened->number, F_GETFD) & FD_CLOEXEC};
	const bool is_file = S_ISREG(opened->status.st_mode), is_inherited = find(&inherited, opened, false);
	const int access = saved.flags & O_ACCMODE;
	if(is_inherited && is_file && opened->number == STDOUT_FILENO)
		written_files_add(written, path, WRITTEN_AS_OUTPUT);
	if(is_inherited && !describe_inherited(file, opened, &saved))
		return;
	if(!is_inherited)
		describe_own(file, opened, &saved, path);
	const struct opened *twin = is_file && saved.origin <= FROM_NOWHERE ? twin_of(all, opened) : NULL;
	if(twin) {
		saved.origin = FROM_TWIN;
		saved.twin = twin->number;
	}

	if(saved.origin == FROM_NOWHERE)
		written_files_add(written, link, WRITTEN_ANYWHERE);
	else if(is_file && access == O_RDONLY)
		saved.fingerprint = written_files_fingerprint(link, saved.offset);
	else if(is_file && saved.origin == FROM_PATH)
		written_files_add(written, path,
		                  saved.flags & O_APPEND ? WRITTEN_BY_APPENDING
		                  : access == O_RDWR     ? WRITTEN_ANYWHERE
		                                         : WRITTEN_IN_ORDER);
	saved.size = is_file ? saved.size : -1;
	SAVE_PUT(file, saved);
	save_put_text(file, folder_shorten(path));
	if(saved.origin == FROM_ENDED_PIPE)
		write_rest_of_pipe(file, opened->number);
}

void descriptors_write(struct save_file *file, struct written_files *written)
{
	const struct opened_list now = list_opened();
	if(!now.count)
		save_give_up(file, "/proc is not mounted");
	for(size_t i = 0; i < now.count; i++)
		if(now.all[i].number != file->descriptor)
			write_descriptor(file, &now, &now.all[i], written);
	SAVE_PUT(file, ((struct saved_descriptor){.number = -1}));
	free(now.all);
}

static int open_what_was_unread(struct save_file *file)
{
	int ends[2] = {-1, -1};
	bool is_whole = !pipe2(ends, O_NONBLOCK);
	for(int part = 0, total = 0; part < 2; part++) {
		const size_t size = save_get_number(file);
		char *bytes = memory_zeroed(size, 1);
		save_get(file, bytes, size);
		fcntl(ends[1], F_SETPIPE_SZ, (total += (int)size) + 2 * PIPE_BUF);
		is_whole &= write(ends[1], bytes, size) == (ssize_t)size;
		free(bytes);
	}
	close(ends[1]);
	return is_whole ? ends[0] : -1;
}

/* `standard` has copies of the first three as this process inherited them. */
static int open_again(struct save_file *file, const struct saved_descriptor *saved, const char *path,
                      const int *standard)
{
	const bool writes = (saved->flags & O_ACCMODE) != O_RDONLY && saved->size >= 0;
	switch(saved->origin) {
	case FROM_NOWHERE:
		return memfd_create("unlinked", 0);
	case FROM_STANDARD_STREAM:
		return dup(standard[saved->twin]);
	case FROM_TWIN:
		return dup(saved->twin);
	case FROM_ENDED_PIPE:
		return open_what_was_unread(file);
	case INHERITED:
		return dup(saved->number);
	default:
		return open(path, (saved->flags & ~O_NOFOLLOW) | (writes ? O_CREAT : 0), 0666);
	}
}

/* A file that has grown may be one that the model writes too. */
static void expect_same_input(const struct save_file *file, const struct saved_descriptor *saved, const char *path)
{
	char link[32];
	struct stat status;
	snprintf(link, sizeof link, "/proc/self/fd/%d", saved->number);
	if(!fstat(saved->number, &status) && S_ISREG(status.st_mode) && status.st_size >= saved->size &&
	   written_files_fingerprint(link, saved->offset) == saved->fingerprint)
		return;
	if(saved->origin == INHERITED)
		save_refuse(file, "the model was reading %s as %s; give it the same again", path,
		            saved->number ? "an inherited descriptor" : "standard input");
	save_refuse(file, "%s, which the model was reading, has changed", path);
}

void descriptors_read(struct save_file *file)
{
	int standard[STDERR_FILENO + 1];
	for(int i = 0; i <= STDERR_FILENO; i++)
		standard[i] = fcntl(i, F_DUPFD_CLOEXEC, file->descriptor);
	for(struct saved_descriptor saved; SAVE_GET(file, saved), saved.number >= 0;) {
		char *shortened = save_get_text(file);
		const struct path whole = folder_lengthen(shortened);
		const char *path = whole.text;
		const int opened = open_again(file, &saved, path, standard);
		if(opened < 0 || saved.number == file->descriptor || dup2(opened, saved.number) < 0)
			save_refuse(file, "cannot open %s again: %s", path, strerror(errno));
		if(opened != saved.number)
			close(opened);
		fcntl(saved.number, F_SETFD, saved.closes_on_exec);
		if(saved.size >= 0 && (saved.flags & O_ACCMODE) == O_RDONLY &&
		   (saved.origin == FROM_PATH || saved.origin == INHERITED))
			expect_same_input(file, &saved, path);
		if(saved.size >= 0 && saved.origin != FROM_STANDARD_STREAM && saved.origin != FROM_TWIN)
			lseek(saved.number, saved.offset, SEEK_SET);
		free(shortened);
	}
	for(int i = 0; i <= STDERR_FILENO; i++)
		close(standard[i]);
}
