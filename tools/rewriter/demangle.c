#include "rewriter/demangle.h"

#include "rewriter/support.h"

#include <dlfcn.h>
#include <string.h>

enum { LONGEST_BRIEF_NAME = 80 };

typedef char *(*demangler)(const char *name, char *buffer, size_t *size, int *status);

/* Whoever has C++ symbols has this library. Nobody else should need it. */
static demangler find_demangler(void)
{
	static bool has_looked;
	static demangler found;
	if(!has_looked) {
		void *library = dlopen("libstdc++.so.6", RTLD_LAZY);
		found = library ? (demangler)dlsym(library, "__cxa_demangle") : NULL;
		has_looked = true;
	}
	return found;
}

static void shorten_strings(char *name)
{
	static const char full[] = "std::__cxx11::basic_string<char, std::char_traits<char>, std::allocator<char> >",
	                  usual[] = "std::string";
	for(char *found; (found = strstr(name, full));)
		memmove(mempcpy(found, usual, strlen(usual)), found + strlen(full), strlen(found + strlen(full)) + 1);
}

const char *demangled(const char *symbol)
{
	if(!starts_with(symbol, "_Z") || !find_demangler())
		return symbol;
	const int length = (int)strcspn(symbol, ".");
	char *name = find_demangler()(text_of("%.*s", length, symbol), NULL, NULL, NULL);
	if(!name)
		return symbol;
	shorten_strings(name);
	return text_of("%s%s", name, symbol + length);
}

/* Leaves the outermost pairs of these brackets, with nothing between them. */
static const char *emptied(const char *name, const char brackets[2])
{
	static const char keyword[] = "operator", anonymous[] = "(anonymous namespace)";
	char *brief = text_of("%s", name), *end = brief;
	size_t depth = 0;
	for(const char *next = name; *next;) {
		size_t length = 1;
		if(starts_with(next, keyword))
			length = strlen(keyword) + strspn(next + strlen(keyword), "<>-=");
		else if(starts_with(next, anonymous))
			length = strlen(anonymous);
		depth -= depth && length == 1 && *next == brackets[1];
		if(!depth)
			end = mempcpy(end, next, length);
		depth += length == 1 && *next == brackets[0];
		next += length;
	}
	*end = '\0';
	return brief;
}

const char *demangled_briefly(const char *symbol)
{
	const char *name = demangled(symbol);
	if(name != symbol && strlen(name) > LONGEST_BRIEF_NAME)
		name = emptied(name, "<>");
	return name != symbol && strlen(name) > LONGEST_BRIEF_NAME ? emptied(name, "()") : name;
}
