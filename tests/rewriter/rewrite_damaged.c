/* Usage: rewrite-damaged RUNTIME FIRST_SEED COUNT OBJECT...
 *
 * Rewrites truncated and corrupted copies of the objects, each in a process of its own, under AddressSanitizer. Each
 * must be rewritten or refused with a message. Prints the seeds of those that are not.
 */
#include "rewriter/instruction.h"
#include "rewriter/rewriter.h"
#include "support/chance.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SECONDS_UNTIL_HANG = 30 };

enum result { REWRITTEN, REFUSED, CRASHED };

const char *__asan_default_options(void)
{
	return "detect_leaks=0:exitcode=99:quarantine_size_mb=8";
}

static byte_list read_file(const char *path)
{
	byte_list bytes = {0};
	FILE *file = fopen(path, "r");
	if(!file)
		fail("cannot open %s", path);
	char block[4096];
	for(size_t size; (size = fread(block, 1, sizeof block, file));)
		append_bytes(&bytes, block, size);
	fclose(file);
	return bytes;
}

/* Headers and tables are a small part of a file, so they are aimed at as often as any other section. */
static size_t pick_offset(const byte_list *sound, uint64_t *seed)
{
	const Elf64_Ehdr *header = (const Elf64_Ehdr *)sound->items;
	const Elf64_Shdr *sections = (const Elf64_Shdr *)(sound->items + header->e_shoff);
	const Elf64_Shdr *section = &sections[chance_below(seed, header->e_shnum)];
	if(section->sh_type == SHT_NULL || section->sh_type == SHT_NOBITS || !section->sh_size)
		return chance_below(seed, sizeof *header);
	if(chance_below(seed, 4) == 0)
		return (const uint8_t *)section - sound->items + chance_below(seed, sizeof *section);
	return section->sh_offset + chance_below(seed, section->sh_size);
}

static void write_damaged(const byte_list *sound, uint64_t seed)
{
	static const uint64_t extremes[] = {0, 1, 0x7f, 0xff00, INT32_MAX, 1u << 31, INT64_MAX, 1ull << 63, UINT64_MAX};
	byte_list bytes = {0};
	append_bytes(&bytes, sound->items, sound->count);
	if(chance_below(&seed, 8) == 0)
		bytes.count = chance_below(&seed, bytes.count);
	for(uint64_t changes = 1 + chance_below(&seed, 8); changes--;) {
		const size_t width = 1u << chance_below(&seed, 4), offset = pick_offset(sound, &seed) & -width;
		const uint64_t value =
		    chance_bits(&seed) & 1 ? chance_bits(&seed) : extremes[chance_below(&seed, COUNT_OF(extremes))];
		if(offset + width <= bytes.count)
			memcpy(bytes.items + offset, &value, width);
	}
	FILE *file = fopen("damaged.o", "w");
	if(!file || fwrite(bytes.items, 1, bytes.count, file) != bytes.count || fclose(file))
		abort();
}

static enum result try_seed(const byte_list *sound, const struct object *runtime, uint64_t seed)
{
	fflush(stdout);
	const pid_t child = fork();
	if(child == 0) {
		alarm(SECONDS_UNTIL_HANG);
		dup2(open("messages", O_WRONLY | O_CREAT | O_TRUNC, 0600), STDERR_FILENO);
		write_damaged(sound, seed);
		struct object *model = object_read("damaged.o");
		rewrite(model, runtime, &(struct rewrite_options){0});
		object_write(model, "rewritten.o");
		_exit(0);
	}
	int status;
	if(waitpid(child, &status, 0) != child)
		fail("cannot start a process");
	if(status == 0)
		return REWRITTEN;
	byte_list messages = read_file("messages");
	APPEND(messages, 0);
	if(WIFEXITED(status) && WEXITSTATUS(status) == 1 && strstr((char *)messages.items, ": error: "))
		return REFUSED;
	printf("seed %lu ended with wait status %#x:\n%.1500s\n", seed, status, (char *)messages.items);
	return CRASHED;
}

int main(int count, char **words)
{
	if(count < 5)
		return 2;
	const struct object *runtime = object_read(words[1]);
	const uint64_t first = strtoul(words[2], NULL, 10), cases = strtoul(words[3], NULL, 10);
	LIST(byte_list) objects = {0};
	for(int i = 4; i < count; i++)
		APPEND(objects, read_file(words[i]));
	/* The decoder's tables are built once, here, and not in every child. */
	instruction_decode(&(struct instruction){0}, (const uint8_t *)"\x90", 1);

	unsigned results[CRASHED + 1] = {0};
	for(uint64_t seed = first; seed < first + cases; seed++)
		results[try_seed(&objects.items[seed % objects.count], runtime, seed)]++;
	printf("%u rewritten, %u refused, %u crashed\n", results[REWRITTEN], results[REFUSED], results[CRASHED]);
	return results[CRASHED] != 0;
}
