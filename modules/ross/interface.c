/* The engine's part of the ROSS interface. */
#include "kernel/kernel.h"
#include "kernel/settings/options.h"
#include "libc/chance.h"
#include "ross/engine.h"

static KEPT uint32_t lp_count;

static void configure(bool is_sequential)
{
	chance_stays_with_libc = true;
	options.lps = lp_count;
	options.sequential = is_sequential;
	options.constant_count = 0;
	options_read_environment();
	options_check();
}

/* A resumed run may choose otherwise than the saved one. */
static bool is_resumed_sequentially;

static bool chooses_protocol(const char *argument)
{
	return strncmp(argument, "--synch=", strlen("--synch=")) == 0 ||
	       strncmp(argument, "--sync=", strlen("--sync=")) == 0;
}

__attribute__((constructor)) static void refuse_ranks(void)
{
	if(launcher_ranks() > 1)
		launcher_refuse(
		    "a ROSS model sees one rank, and keeps its configuration and totals in that process's memory; "
		    "start it without a launcher, and it uses all cores of the machine");
}

static void preview(int count, char **arguments)
{
	refuse_ranks();
	options_read_environment();
	for(int i = 1; i < count; i++) {
		if(chooses_protocol(arguments[i]))
			is_resumed_sequentially = strcmp(strchr(arguments[i], '='), "=1") == 0;
		else
			launch_note_option(NULL, arguments[i]);
	}
}

static void configure_again(void)
{
	configure(is_resumed_sequentially);
}

static const struct interface interface = {preview, configure_again, false};
LAUNCH_WITH(interface)

struct run_totals rewarp_ross_run(const struct model *model, uint32_t lps, bool is_sequential)
{
	lp_count = lps;
	configure(is_sequential);
	if(!kernel_run(model, &options))
		exit(EXIT_FAILURE); /* main cannot be told, and would report as if the run were whole */
	return kernel_totals();
}
