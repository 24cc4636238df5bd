/* Says where each address in a table of libc's functions leads. The test writes the table. */
#include "ring.h"

#include <stdint.h>

extern const struct entry {
	const unsigned char *address;
	const char *name;
} table[];

extern const unsigned char __executable_start[], etext[];

static const char *place_of(const unsigned char *code)
{
	static const unsigned char gate[] = {0xf3, 0x0f, 0x1e, 0xfa, 0x4c, 0x8d, 0x1d};
	if(code < __executable_start || code >= etext)
		return "direct";
	return memcmp(code, gate, sizeof gate) == 0 ? "gated" : "replaced";
}

static void locate(struct lp *lp)
{
	for(const struct entry *entry = table; entry->name; entry++)
		printf("%s %s\n", entry->name, place_of(entry->address));
	exit((int)lp->id);
}

const struct scenario scenarios[] = {{"locate", .start = locate}, {0}};
