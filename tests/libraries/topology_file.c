#include "classic.h"
#include "laws.h"

#include <criterion/redirect.h>
#include <unistd.h>

static const char clean[] = "{\n"
                            "  \"regions_count\": 3,\n"
                            "  \"type\": \"costs\",\n"
                            "  \"geometry\": \"bidring\",\n"
                            "  \"values\": [\n"
                            "    [1, 9],\n"
                            "    [2.5, -1],\n"
                            "    [4,\n"
                            "     0]\n"
                            "  ]\n"
                            "}\n";

static void load(const void *bytes, size_t size)
{
	start_map(3, MAP(TOPOLOGY_STAR, .type = TOPOLOGY_COSTS, .topology_path = temporary_file(bytes, size)));
}

static void expect_clean_map(void)
{
	const double costs[3][2] = {{1, 9}, {2.5, INFTY}, {4, 0}};
	for(unsigned region = 0; region < 3; region++)
		for(unsigned direction = 0; direction < 2; direction++)
			cr_expect_eq(GetValueTopology(region, direction), costs[region][direction]);
	unsigned path[3];
	cr_expect_eq(ComputeMinTour(1, 0, path), 6.5);
}

/* The clean text, with every `old` replaced. */
static const char *edited(const char *old, const char *replacement)
{
	static char text[512];
	char *end = text;
	const char *rest = clean;
	for(const char *found; (found = strstr(rest, old)); rest = found + strlen(old))
		end = stpcpy(mempcpy(end, rest, found - rest), replacement);
	stpcpy(end, rest);
	return text;
}

static void load_edited(const char *old, const char *replacement)
{
	const char *text = edited(old, replacement);
	load(text, strlen(text));
}

static size_t widen(unsigned char *wide, size_t unit_size, bool big_endian, bool marked)
{
	size_t size = 0;
	for(int i = marked ? -1 : 0; i < (int)strlen(clean); i++) {
		const uint32_t unit = i < 0 ? 0xfeff : clean[i];
		for(size_t byte = 0; byte < unit_size; byte++)
			wide[size++] = unit >> 8 * (big_endian ? unit_size - 1 - byte : byte);
	}
	return size;
}

Test(file, overrides_the_default_geometry_and_gives_costs)
{
	load(clean, strlen(clean));
	expect_clean_map();
}

Test(file, may_have_a_mark_other_line_ends_and_other_letter_case)
{
	const char *const edits[][2] = {{"{", "\xef\xbb\xbf{"}, {"\n", "\r\n"},         {"\n", "\r"},
	                                {"values", "VALUES"},   {"bidring", "BidRing"}, {"costs", "Costs"},
	                                {": 3", ": 3.0"},       {"{", "{\"note\": 1,"}};
	for(size_t i = 0; i < sizeof edits / sizeof *edits; i++) {
		load_edited(edits[i][0], edits[i][1]);
		expect_clean_map();
	}
}

Test(file, may_be_in_any_wide_encoding)
{
	unsigned char wide[4 * sizeof clean];
	for(int form = 0; form < 8; form++) {
		load(wide, widen(wide, form & 4 ? 4 : 2, form & 2, form & 1));
		expect_clean_map();
	}
	expect_failure(load(wide, widen(wide, 2, false, true) - 1), ":11: this is not valid UTF-16LE");
}

Test(file, a_fault_gets_its_line_and_cause)
{
	expect_failure(load_edited(": 3", ": 4"), ":2: \"regions_count\" is 4, but the run has 3 regions");
	expect_failure(load_edited(": 3", ": \"3\""), ":2: \"regions_count\" must be a number");
	expect_failure(load_edited("costs", "obstacles"), ":3: \"type\" must be \"costs\"");
	expect_failure(load_edited("bidring", "cube"), ":4: \"geometry\" must be \"hexagons\"");
	expect_failure(load_edited("geometry", "shape"), ":1: the key \"geometry\" is missing");
	expect_failure(load_edited("geometry", "Type"), ":4: \"Type\" repeats \"type\"");
	expect_failure(load_edited("[1, 9],", ""), ":5: \"values\" must be an array of 3 items");
	expect_failure(load_edited("2.5", "2,5"), ":7: region 1 needs an array of 2 numbers");
	expect_failure(load_edited("0]", "-2]"), ":9: value 1 of region 2 must be a number, 0 or more, or -1");
	expect_failure(load_edited("9", "null"), ":6: value 1 of region 0");
	expect_failure(load_edited("-1],", "-1]"), ":8: this is not valid JSON");
	expect_failure(load_edited("costs", "co\xfbts"), ":3: this is not valid JSON");
	expect_failure(load("", 0), ":1: this is not valid JSON");
	expect_failure(load("[]", 2), ":1: the file must hold one object");
}

Test(file, that_cannot_be_read_is_named)
{
	expect_failure(start_map(3, MAP(0, .topology_path = "/nonexistent/map.json")), "/map.json: No such file");
	expect_failure(start_map(3, MAP(0, .topology_path = "/")), "/: Is a directory");
	const char *path = temporary_file(clean, strlen(clean));
	cr_assert_eq(truncate(path, (64 << 20) + 1), 0);
	expect_failure(start_map(3, MAP(0, .topology_path = path)), "larger than the limit of 64 MiB");
}

Test(file, blocks_the_regions_marked_one)
{
	start_map_from_text(
	    4, TOPOLOGY_OBSTACLES,
	    "{\"regions_count\":4, \"type\":\"obstacles\", \"geometry\":\"squares\", \"values\":[0,1,2,0]}");
	unsigned path[4];
	cr_expect(ComputeMinTour(0, 3, path) == 2 && path[0] == 2);
	cr_expect_eq(ComputeMinTour(0, 1, path), -1);
}

Test(file, an_obstacle_that_is_neither_zero_nor_one_gets_a_warning, .init = cr_redirect_stderr)
{
	start_map_from_text(
	    4, TOPOLOGY_OBSTACLES,
	    "{\"regions_count\":4, \"type\":\"obstacles\", \"geometry\":\"squares\", \"values\":[0,1,\n-1,2]}");
	char line[512] = "";
	fclose(stderr);
	cr_assert(fgets(line, sizeof line, cr_get_redirected_stderr()));
	cr_expect(strstr(line, ":2: region 2 has the value -1 and counts as free") && strstr(line, "0 and 1: 2"), "%s",
	          line);
}

Test(file, gives_each_region_its_own_weights)
{
	start_map_from_text(3, TOPOLOGY_PROBABILITIES,
	                    "{\"regions_count\":3, \"type\":\"probabilities\", \"geometry\":\"graph\","
	                    " \"values\":[[1,0,0], [1,2,3], [4,0,1]]}");
	fake.running = 1;
	expect_weights(FindReceiver(), 1, 2, 3);
	fake.running = 2;
	expect_weights(FindReceiver(), 4, 0, 1);
}

Test(file, may_give_the_hub_of_a_star_a_nominal_or_a_whole_row)
{
	start_map_from_text(4, TOPOLOGY_PROBABILITIES,
	                    "{\"regions_count\":4, \"type\":\"probabilities\", \"geometry\":\"star\","
	                    " \"values\":[[1,2,3,4], [0,1,0], [0,1,0], [3,1,9]]}");
	expect_weights(FindReceiver(), 1, 2, 3, 4);
	fake.running = 3;
	expect_weights(FindReceiver(), 1, 0, 0, 3);

	start_map_from_text(4, TOPOLOGY_COSTS,
	                    "{\"regions_count\":4, \"type\":\"costs\", \"geometry\":\"star\","
	                    " \"values\":[[2,3], [5,0], [6,0], [7,0]]}");
	unsigned path[4];
	cr_expect(ComputeMinTour(3, 2, path) == 7 + 3 && ComputeMinTour(1, 3, path) == 5 + 1);
}
