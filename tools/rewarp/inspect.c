#include "rewarp/commands.h"
#include "rewriter/report.h"

#include <stdio.h>
#include <string.h>

static const char usage[] = "Usage: rewarp inspect PROGRAM\n";

static const char legend[] = "marked    the store marks its cards\n"
                             "merged    it shares the mark of a store nearby\n"
                             "stack     skipped: it writes the stack\n"
                             "global    skipped: it writes a global variable, which does not roll back\n"
                             "thread    skipped: it writes a thread-local variable, which does not roll back\n"
                             "unseen    its extent is unknown, so it forces a full log\n"
                             "full log  when this code runs, the LP's next log is a full one\n"
                             "runs alone: an event that makes this call waits until it is the earliest of all\n";

static const Elf_Data *find_report(Elf *elf)
{
	size_t names;
	if(elf_getshdrstrndx(elf, &names))
		return NULL;
	for(Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
		const Elf64_Shdr *header = elf64_getshdr(section);
		const char *name = header ? elf_strptr(elf, names, header->sh_name) : NULL;
		if(name && strcmp(name, REPORT_SECTION) == 0)
			return elf_rawdata(section, NULL);
	}
	return NULL;
}

int inspect_command(int count, char **words)
{
	if(count != 2) {
		fputs(usage, stderr);
		return WRONG_USAGE;
	}
	if(strcmp(words[1], "--help") == 0) {
		printf("%sCount the stores of each function of a model, by how they are tracked.\n\n%s", usage, legend);
		return 0;
	}
	const Elf_Data *report = find_report(open_elf(words[1]));
	if(!report || !report->d_buf)
		fail("%s was not linked by rewarp-cc", words[1]);
	fwrite(report->d_buf, 1, report->d_size, stdout);
	printf("\n%s", legend);
	return 0;
}
