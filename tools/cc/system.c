#include "cc/system.h"

#include "cc/process.h"
#include "rewriter/imports.h"

#include <fcntl.h>
#include <gelf.h>
#include <string.h>
#include <unistd.h>

static const char system_libraries[] = "c c_nonshared m mvec pthread dl rt util anl resolv gcc gcc_eh gcc_s gcov gomp "
                                       "omp iomp5 mpi asan lsan tsan ubsan sigsegv";

/* Of each row, the first file that exists. Older releases of glibc keep more in the companions. */
static const char *const system_files[][2] = {
    {"libc.so.6", "libc.a"},
    {"libc_nonshared.a"},
    {"libm.so.6", "libm.a"},
    {"libmvec.so.1", "libmvec.a"},
    {"libpthread.so.0", "libpthread.a"},
    {"libdl.so.2", "libdl.a"},
    {"librt.so.1", "librt.a"},
    {"libutil.so.1", "libutil.a"},
    {"libanl.so.1", "libanl.a"},
    {"libresolv.so.2", "libresolv.a"},
    {"ld-linux-x86-64.so.2"},
    {"libgcc_s.so.1", "libgcc_eh.a"},
};

bool is_system_library(const char *name)
{
	if(starts_with(name, ":lib"))
		name = text_of("%.*s", (int)strcspn(name + 4, "."), name + 4);
	return is_among(name, system_libraries);
}

word_list system_folders(const char *compiler, const word_list *flags)
{
	word_list command = {0}, folders = {0};
	bool has_sysroot = false;
	APPEND(command, compiler);
	foreach(flag, *flags) {
		if(!starts_with(*flag, "--sysroot") && !starts_with(*flag, "-B") && !starts_with(*flag, "--gcc-"))
			continue;
		has_sysroot |= starts_with(*flag, "--sysroot");
		APPEND(command, *flag);
		if(is_among(*flag, "--sysroot -B"))
			APPEND(command, *++flag);
	}
	APPEND(command, "-print-search-dirs");

	char *line = output_line(command, "libraries: =");
	for(const char *folder; (folder = strsep(&line, ":"));)
		APPEND(folders, folder);
	if(!has_sysroot) { /* the linker's own */
		APPEND(folders, "/usr/local/lib/x86_64-linux-gnu");
		APPEND(folders, "/usr/local/lib64");
		APPEND(folders, "/usr/local/lib");
	}
	return folders;
}

static void add_functions(word_list *names, Elf *elf, uint32_t table_type)
{
	for(Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
		const Elf64_Shdr *header = elf64_getshdr(section);
		Elf_Data *data = header && header->sh_type == table_type ? elf_getdata(section, NULL) : NULL;
		GElf_Sym symbol;
		for(int i = 0; data && gelf_getsym(data, i, &symbol); i++) {
			const int type = GELF_ST_TYPE(symbol.st_info);
			const char *name = elf_strptr(elf, header->sh_link, symbol.st_name);
			if(name && symbol.st_shndx != SHN_UNDEF && GELF_ST_BIND(symbol.st_info) != STB_LOCAL &&
			   (type == STT_FUNC || type == STT_GNU_IFUNC))
				APPEND(*names, text_of("%s", name));
		}
	}
}

/* Returns false if no folder has the file. */
static bool read_library(word_list *names, const word_list *folders, const char *name)
{
	int file = -1;
	foreach(folder, *folders)
		file = file < 0 ? open(text_of("%s/%s", *folder, name), O_RDONLY | O_CLOEXEC) : file;
	if(file < 0)
		return false;
	Elf *library = elf_begin(file, ELF_C_READ_MMAP, NULL), *member;
	add_functions(names, library, SHT_DYNSYM);
	Elf_Cmd next = elf_kind(library) == ELF_K_AR ? ELF_C_READ_MMAP : ELF_C_NULL;
	while((member = elf_begin(file, next, library))) {
		add_functions(names, member, SHT_SYMTAB);
		next = elf_next(member);
		elf_end(member);
	}
	elf_end(library);
	close(file);
	return true;
}

word_list system_functions(const word_list *folders)
{
	word_list names = {0};
	elf_version(EV_CURRENT);
	for(size_t i = 0; i < COUNT_OF(system_files); i++) {
		if(!read_library(&names, folders, system_files[i][0]) && system_files[i][1])
			read_library(&names, folders, system_files[i][1]);
		if(!names.count)
			fail("cannot find libc where the compiler says that it keeps its libraries "
			     "(-print-search-dirs)");
	}
	SORT(names, compare_words);
	return names;
}
