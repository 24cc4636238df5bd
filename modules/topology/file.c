#include "topology/file.h"

#include "library/allocation.h"
#include "topology/map.h"
#include "topology/text.h"

#include <jansson.h>
#include <strings.h>

static const char *const type_names[] = {
    [TOPOLOGY_OBSTACLES] = "obstacles", [TOPOLOGY_COSTS] = "costs", [TOPOLOGY_PROBABILITIES] = "probabilities"};

static const char *const shape_names[] = {
    [SHAPE_HEXAGON] = "hexagons", [SHAPE_SQUARE] = "squares", [SHAPE_TORUS] = "torus",    [SHAPE_RING] = "ring",
    [SHAPE_BIDRING] = "bidring",  [SHAPE_STAR] = "star",      [SHAPE_COMPLETE] = "graph",
};

/* A member of the file's one object. */
struct field {
	const struct text *text;
	const char *key; /* as the file spells it */
	const json_t *value;
};

static size_t field_offset(const struct field *field)
{
	return json_member_offset(field->text, 0, field->key);
}

static size_t row_offset(const struct field *rows, uint32_t region)
{
	return json_element_offset(rows->text, field_offset(rows), region);
}

static struct field find_field(const struct text *text, json_t *root, const char *name)
{
	struct field field = {.text = text};
	for(void *member = json_object_iter(root); member; member = json_object_iter_next(root, member)) {
		const char *key = json_object_iter_key(member);
		if(strcasecmp(key, name) != 0)
			continue;
		if(field.key)
			text_fail(text, json_member_offset(text, 0, key), "\"%s\" repeats \"%s\"", key, field.key);
		field.key = key;
		field.value = json_object_iter_value(member);
	}
	if(!field.key)
		text_fail(text, 0, "the key \"%s\" is missing", name);
	return field;
}

static bool is_word(const struct field *field, const char *word)
{
	return json_is_string(field->value) && strcasecmp(json_string_value(field->value), word) == 0;
}

static void check_regions(struct field field, uint32_t regions)
{
	if(!json_is_number(field.value))
		text_fail(field.text, field_offset(&field), "\"%s\" must be a number, without quotes", field.key);
	if(json_number_value(field.value) != regions)
		text_fail(field.text, field_offset(&field), "\"%s\" is %.15g, but the run has %u regions; check --lp",
		          field.key, json_number_value(field.value), regions);
}

static void check_type(struct field field, enum _topology_type_t type)
{
	if(!is_word(&field, type_names[type]))
		text_fail(field.text, field_offset(&field),
		          "\"%s\" must be \"%s\", as in the model's topology_settings", field.key, type_names[type]);
}

static enum shape read_shape(struct field field)
{
	for(enum shape shape = 0; shape < COUNT_OF(shape_names); shape++)
		if(is_word(&field, shape_names[shape]))
			return shape;
	text_fail(field.text, field_offset(&field),
	          "\"%s\" must be \"hexagons\", \"squares\", \"torus\", \"ring\", \"bidring\", \"star\" or \"graph\"",
	          field.key);
}

/* A row has the nominal length, or else a value for each direction that its region really has. */
static void check_row(const struct field *rows, const struct map *map, uint32_t region)
{
	const json_t *row = json_array_get(rows->value, region);
	if(map->type == TOPOLOGY_OBSTACLES) {
		if(!json_is_number(row))
			text_fail(rows->text, row_offset(rows, region),
			          "region %u needs a number: 1 for blocked, 0 for free", region);
		return;
	}
	const size_t length = json_array_size(row);
	const uint32_t nominal = map_nominal_directions(map) + (map->type == TOPOLOGY_PROBABILITIES);
	if(!json_is_array(row) || (length != nominal && length != map_row_length(map, region)))
		text_fail(rows->text, row_offset(rows, region), "region %u needs an array of %u numbers", region,
		          map_row_length(map, region));
}

/* Files with such values have always run, with those regions free, so they are not refused. */
static void warn_of_odd_obstacles(const struct field *rows, uint32_t regions)
{
	uint32_t first = 0, count = 0;
	for(uint32_t region = 0; region < regions; region++) {
		const double value = json_number_value(json_array_get(rows->value, region));
		if(value != 0 && value != 1 && !count++)
			first = region;
	}
	if(count)
		text_warn(rows->text, row_offset(rows, first),
		          "region %u has the value %.15g and counts as free, since only 1 blocks; values other than 0 "
		          "and 1: %u",
		          first, json_number_value(json_array_get(rows->value, first)), count);
}

static double read_value(const struct field *rows, const struct map *map, uint32_t region, uint32_t slot)
{
	const json_t *row = json_array_get(rows->value, region);
	if(map->type == TOPOLOGY_OBSTACLES)
		return json_number_value(row) == 1;

	const json_t *item = json_array_get(row, slot);
	if(!item)
		return map_default_value(map, region, slot);
	const double value = json_number_value(item);
	if(json_is_number(item) && value >= 0)
		return value;
	if(map->type == TOPOLOGY_COSTS && value == -1)
		return IMPASSABLE;
	text_fail(rows->text, json_element_offset(rows->text, row_offset(rows, region), slot),
	          "value %u of region %u must be a number, 0 or more%s", slot, region,
	          map->type == TOPOLOGY_COSTS ? ", or -1 for impassable" : "");
}

/* Gives NULL if the file only spells out the defaults, which keeps the map on its fast paths. */
static double *read_values(struct field rows, const struct map *map)
{
	const uint32_t regions = map->geometry.regions;
	if(!json_is_array(rows.value) || json_array_size(rows.value) != regions)
		text_fail(rows.text, field_offset(&rows),
		          "\"%s\" must be an array of %u items, one for each region, not %zu", rows.key, regions,
		          json_array_size(rows.value));
	for(uint32_t region = 0; region < regions; region++)
		check_row(&rows, map, region);
	if(map->type == TOPOLOGY_OBSTACLES)
		warn_of_odd_obstacles(&rows, regions);

	double *values = allocate_zeros(map_value_index(map, regions, 0) * sizeof *values);
	bool all_default = true;
	for(uint32_t region = 0; region < regions; region++) {
		for(uint32_t slot = 0; slot < map_row_length(map, region); slot++) {
			const double value = read_value(&rows, map, region, slot);
			values[map_value_index(map, region, slot)] = value;
			all_default &= value == map_default_value(map, region, slot);
		}
	}
	if(!all_default)
		return values;
	free(values);
	return NULL;
}

void rewarp_topology_file_read(const char *path, struct map *map)
{
	const struct text text = text_read(path);
	json_error_t error;
	json_t *root = json_loadb(text.bytes, text.length, JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL, &error);
	if(!root)
		text_fail(&text, error.position > 0 ? error.position - 1 : 0, "this is not valid JSON: %s", error.text);
	if(!json_is_object(root))
		text_fail(&text, 0, "the file must hold one object, not an array");

	check_regions(find_field(&text, root, "regions_count"), map->geometry.regions);
	check_type(find_field(&text, root, "type"), map->type);
	map->geometry.shape = read_shape(find_field(&text, root, "geometry"));
	map->values = read_values(find_field(&text, root, "values"), map);
	json_decref(root);
	free(text.bytes);
}
