#include "classic.h"

#include "agents/travel.h"
#include "library/hidden_events.h"

#include <sys/mman.h>
#include <unistd.h>

struct _topology_settings_t topology_settings;
struct _abm_settings_t abm_settings;
fake_handler *model_handler;

void ProcessEvent(unsigned me, double now, unsigned type, void *content, unsigned size, void *state)
{
	if(model_handler)
		model_handler(me, now, type, content, size, state);
}

void start_map(unsigned lps, struct _topology_settings_t settings)
{
	jmp_buf *const on_failure = fake.on_failure;
	fake_start(lps);
	fake.on_failure = on_failure;
	memcpy(&topology_settings, &settings, sizeof settings);
	rewarp_topology_setup();
}

void start_agents(unsigned lps, struct _topology_settings_t topology, struct _abm_settings_t agents)
{
	start_map(lps, topology);
	memcpy(&abm_settings, &agents, sizeof agents);
	cr_assert(rewarp_library_wants_events());
	for(fake.running = 0; fake.running < lps; fake.running++)
		rewarp_library_dispatch(fake.running, 0, INIT, NULL, 0, NULL);
	fake.running = 0;
}

void run_events(void)
{
	fake_run(rewarp_library_dispatch);
}

const char *temporary_file(const void *bytes, size_t size)
{
	static int file = -1;
	static char path[32];
	if(file < 0)
		file = memfd_create("topology", 0);
	cr_assert(ftruncate(file, 0) == 0 && pwrite(file, bytes, size, 0) == (ssize_t)size);
	snprintf(path, sizeof path, "/proc/self/fd/%d", file);
	return path;
}

void start_map_from_text(unsigned lps, enum _topology_type_t type, const char *json)
{
	start_map(lps,
	          (struct _topology_settings_t){.topology_path = temporary_file(json, strlen(json)), .type = type});
}
