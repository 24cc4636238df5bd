#include "kernel/saving/appended_files.h"

#include "kernel/saving/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum note_kind { PROCESS_ENDED, RESUMED, LENGTH_WHEN_RESUMED, LENGTH_WHEN_OPENED };

struct note {
	uint64_t id, kind;
	int64_t length;
	struct path path; /* shortened */
};

static KEPT struct kept_text *appended;
static struct save_name resumed, last_written; /* either may be resumed after this process; no path for none */
static bool is_first_resumption;
static uint64_t cut_bytes, cut_files;

int64_t length_of_file(const char *path)
{
	struct stat status;
	return stat(path, &status) || !S_ISREG(status.st_mode) ? FILE_IS_ABSENT : status.st_size;
}

static struct path beside(const struct save_name *name, const char *kind)
{
	struct path path;
	snprintf(path.text, sizeof path.text, "%s.%s.%u", name->path, kind, name->rank);
	return path;
}

static void add_note(const struct save_name *name, enum note_kind kind, const char *path)
{
	if(!name->path)
		return;
	struct note note = {name->id, kind, length_of_file(path), {""}};
	snprintf(note.path.text, sizeof note.path.text, "%s", folder_shorten(path));
	const struct path notes = beside(name, "appended");
	const int descriptor = open(notes.text, O_WRONLY | O_APPEND | O_CREAT | O_DSYNC | O_CLOEXEC, 0666);
	if(write(descriptor, &note, sizeof note) != sizeof note)
		fprintf(stderr, "rewarp: warning: cannot write %s, so a resumed run may append some lines twice\n",
		        notes.text);
	close(descriptor);
}

/* Finds the next note of that kind, from `*offset` on. */
static bool find_note(const struct save_name *name, enum note_kind kind, off_t *offset, struct note *note)
{
	const int descriptor = open(beside(name, "appended").text, O_RDONLY | O_CLOEXEC);
	bool is_found = false;
	for(; descriptor >= 0 && !is_found && pread(descriptor, note, sizeof *note, *offset) == sizeof *note;
	    *offset += sizeof *note)
		is_found =
		    note->id == name->id && note->kind == kind && memchr(note->path.text, 0, sizeof note->path.text);
	if(descriptor >= 0)
		close(descriptor);
	return is_found;
}

void appended_files_add(const char *path)
{
	struct path whole = {""};
	const bool is_special = length_of_file(path) == FILE_IS_ABSENT && !access(path, F_OK);
	if(is_special || !strncmp(path, "/dev/std", 8) || !strncmp(path, "/dev/fd/", 8) ||
	   (*path != '/' && !getcwd(whole.text, sizeof whole.text)))
		return;
	const size_t length = strlen(whole.text);
	snprintf(whole.text + length, sizeof whole.text - length, "%s%s", length ? "/" : "", path);
	if(!kept_text_add(&appended, folder_shorten(whole.text)))
		return;
	add_note(&resumed, LENGTH_WHEN_OPENED, whole.text);
	add_note(&last_written, LENGTH_WHEN_OPENED, whole.text);
}

const struct kept_text *appended_files_all(void)
{
	return appended;
}

void appended_files_after_save(const struct save_name *name, bool ends_the_process)
{
	last_written = *name;
	if(resumed.path && strcmp(resumed.path, name->path) == 0)
		resumed.path = NULL;
	unlink(beside(name, "appended").text);
	if(ends_the_process && (appended || length_of_file("/proc/self/fd/1") != FILE_IS_ABSENT))
		add_note(name, PROCESS_ENDED, "");
}

void appended_files_begin_resuming(const struct save_file *file)
{
	struct note note;
	resumed = file->name;
	is_first_resumption =
	    find_note(&resumed, PROCESS_ENDED, &(off_t){0}, &note) && !find_note(&resumed, RESUMED, &(off_t){0}, &note);
}

static bool keep_rest(const char *path, int64_t start)
{
	const int from = open(path, O_RDONLY | O_CLOEXEC),
	          to = open(beside(&resumed, "cut").text, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0666);
	bool is_kept = dprintf(to, "==> %s from byte %" PRId64 " <==\n", path, start) > 0;
	char piece[16 << 10];
	for(ssize_t size; is_kept && (size = pread(from, piece, sizeof piece, start)) > 0;
	    start += size, cut_bytes += size)
		is_kept = write(to, piece, size) == size;
	close(from);
	return !close(to) && is_kept;
}

static void cut(const struct save_file *file, const char *path, int64_t length)
{
	if(length_of_file(path) <= length)
		return;
	cut_files++;
	if(!keep_rest(path, length > 0 ? length : 0))
		save_refuse(file, "cannot keep the end of %s in %s: %s", path, beside(&resumed, "cut").text,
		            strerror(errno));
	if((length == FILE_IS_ABSENT ? unlink(path) : truncate(path, length)) && errno != ENOENT)
		save_refuse(file, "cannot cut %s back: %s", path, strerror(errno));
}

void appended_files_cut_back(const struct save_file *file, const char *path, int64_t length)
{
	struct note note;
	if(is_first_resumption)
		add_note(&resumed, LENGTH_WHEN_RESUMED, path);
	for(off_t offset = 0; find_note(&resumed, LENGTH_WHEN_RESUMED, &offset, &note);)
		length = strcmp(note.path.text, folder_shorten(path)) ? length : note.length;
	cut(file, path, length);
}

void appended_files_end_resuming(const struct save_file *file)
{
	struct note note;
	for(off_t offset = 0; find_note(&resumed, LENGTH_WHEN_OPENED, &offset, &note);)
		cut(file, folder_lengthen(note.path.text).text, note.length);
	if(is_first_resumption)
		add_note(&resumed, RESUMED, "");
	if(cut_files)
		fprintf(stderr,
		        "rewarp: %" PRIu64 " bytes that were appended after the save have been cut from %" PRIu64
		        " file%s, and are kept in %s\n",
		        cut_bytes, cut_files, cut_files == 1 ? "" : "s", beside(&resumed, "cut").text);
}
