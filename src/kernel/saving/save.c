#include "kernel/saving/save.h"

#include "kernel/model/streams.h"
#include "kernel/saving/command.h"
#include "kernel/saving/descriptors.h"
#include "kernel/saving/layout.h"
#include "kernel/saving/memory_image.h"
#include "kernel/saving/open_streams.h"
#include "kernel/saving/own_stack.h"
#include "kernel/saving/surroundings.h"
#include "kernel/settings/launcher.h"

#include <errno.h>
#include <unistd.h>

static struct save_file resumed;
static struct written_files files_to_put_back;

const char *save_write(struct save_file *file, const struct scheduler *schedulers, const struct run_progress *progress)
{
	if(streams_flush_all(true))
		save_give_up(file, "the model's output could not be written: %s", strerror(errno));
	struct contents_writer writer = {file, libc_blocks_now(), NULL};
	struct written_files written = {0};
	layout_write(file);
	command_write(file);
	descriptors_write(file, &written);
	written_files_write_list(file, &written);
	memory_image_write(&writer);
	surroundings_write(file);
	open_streams_write(file);
	run_image_write(&writer, schedulers, progress);
	written_files_write_contents(file, &written);
	free(writer.blocks.starts);
	return writer.doubt;
}

void save_resume_process(const char *path)
{
	save_open(&resumed, (struct save_name){.path = path, .rank = launcher_rank(), .ranks = launcher_ranks()});
	layout_read(&resumed);
	command_read(&resumed);
	descriptors_read(&resumed);
	written_files_read_list(&resumed, &files_to_put_back);
	char **const environment = environ; /* it may share a page with the model's copies of libc's variables */
	memory_image_read(&resumed);
	environ = environment;
	surroundings_read(&resumed);
	open_streams_read(&resumed);
	own_stack_go_on();
}

struct run_progress save_resume_run(struct scheduler *schedulers)
{
	const struct run_progress progress = run_image_read(&resumed, schedulers);
	save_check_rest(&resumed);
	return progress;
}

void save_resume_files(void)
{
	written_files_put_back(&resumed, &files_to_put_back);
	save_close(&resumed);
}
