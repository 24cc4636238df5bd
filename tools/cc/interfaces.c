#include "cc/interfaces.h"

#include <string.h>

static const struct interface interfaces[] = {
    {"classic", .handlers = {"ProcessEvent", "OnGVT"}},
    {.name = "v3"},
    {"ross", .has_c99_inline = true},
    /* clang may turn a block into a global variable. The kernel would see that; the state library would not. */
    {"state", .flags = {"-fno-builtin-malloc", "-fno-builtin-calloc"}},
};

const struct interface *interface_named(const char *name)
{
	for(size_t i = 0; i < COUNT_OF(interfaces); i++)
		if(strcmp(interfaces[i].name, name) == 0)
			return &interfaces[i];
	return NULL;
}

const char *interface_names(void)
{
	const char *names = interfaces[0].name;
	for(size_t i = 1; i < COUNT_OF(interfaces); i++)
		names = text_of("%s%s%s", names, i + 1 < COUNT_OF(interfaces) ? ", " : " or ", interfaces[i].name);
	return names;
}
