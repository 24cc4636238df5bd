#include "cc/cxx_library.h"

#include "cc/words.h"

#include <string.h>
#include <unistd.h>

static bool is_shared_form(const char *path)
{
	return starts_with(basename(path), "libstdc++.so");
}

static bool has_shared_form(const word_list *paths)
{
	foreach(path, *paths)
		if(is_shared_form(*path))
			return true;
	return false;
}

/* Two copies of the library would each have their own locales and exceptions in flight. */
struct cxx_library cxx_library_choose(const struct arguments *arguments, const struct symbols *shared)
{
	if(arguments->cxx_archive || !arguments->uses_cxx_library || has_shared_form(&arguments->shared_libraries))
		return (struct cxx_library){.archive = arguments->cxx_archive};
	if(has_shared_form(&shared->needed) && !arguments->wants_static_cxx_library)
		return (struct cxx_library){.obstacle = "one of the model's shared libraries needs libstdc++.so"};
	foreach(folder, arguments->library_folders) {
		const char *path = text_of("%s/libstdc++.a", *folder);
		if(access(path, R_OK) == 0)
			return (struct cxx_library){.archive = path};
	}
	return (struct cxx_library){.obstacle = "libstdc++.a is not installed"};
}

const char *cxx_library_script(const struct cxx_library *library, const struct symbols *program)
{
	/* Compilers refer to the first weakly, and the runtime to the others. */
	static const char always[] =
	    "__cxa_pure_virtual __cxa_get_globals __cxa_demangle _ZSt13set_terminatePFvvE _ZTISt9exception";
	struct symbols offered = {0};
	byte_list needs = {0};
	if(library->archive)
		symbols_add(&offered, library->archive);
	foreach(name, program->undefined) {
		if(is_listed(&offered.defined, *name)) {
			append_bytes(&needs, *name, strlen(*name));
			append_bytes(&needs, " ", 1);
		}
	}
	if(!needs.count)
		return NULL;
	return text_of("EXTERN(%.*s%s)\n"
	               "SECTIONS {\n"
	               "  .text.additions 0 : { KEEP(*/cxx.a:*(.text .text.*)) }\n"
	               "  .eh_frame 0 : { KEEP(*(.eh_frame)) }\n"
	               "}\n",
	               (int)needs.count, (const char *)needs.items, always);
}

void cxx_library_append_to_link(word_list *command, const struct cxx_library *library,
                                const struct arguments *arguments)
{
	if(library->archive && arguments->is_cxx)
		APPEND(*command, "-static-libstdc++");
	else if(library->obstacle)
		APPEND(*command, "-lstdc++");
}

const char *cxx_compiler_for(const char *compiler)
{
	static const char *const pairs[][2] = {{"clang", "clang++"}, {"gcc", "g++"}, {"cc", "c++"}};
	const char *name = basename(compiler);
	for(size_t i = 0; i < COUNT_OF(pairs) && !strstr(name, "++"); i++) {
		const char *found = strstr(name, pairs[i][0]), *rest = found ? found + strlen(pairs[i][0]) : NULL;
		if(found && (found == name || found[-1] == '-') && strchr("-", *rest))
			return text_of("%.*s%s%s", (int)(found - compiler), compiler, pairs[i][1], rest);
	}
	return compiler;
}
